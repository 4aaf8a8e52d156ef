//! A row as the keys of one instance.

use selfimp::Model;

use super::gaps::Gaps;
use super::labels::Labels;
use super::matching::fit_model;
use super::source::Input;
use crate::failure::Failure;
use crate::input::table::{Columns, Reading, Record, Table};
use crate::input::value::{Codec, Rank};

pub struct Keys {
    pub table: Table,
    pub codec: Codec,
    /// With its items in the table's order.
    pub model: Option<Model>,
    /// One for each key, or none.
    pub names: Vec<String>,
    pub labels: Labels,
    /// A gap has the greatest rank.
    pub ranks: Vec<Rank>,
    /// Each key as it was written, but with a decimal point. A gap is empty.
    pub texts: Record,
    pub has_gaps: bool,
    columns: Columns,
    gaps: Gaps,
}

impl Keys {
    pub fn new(Input { table, codec, model }: Input, reading: &Reading) -> Result<Self, Failure> {
        let columns = Columns::choose(&table, reading)?;
        columns.report(&table);
        let named = columns.data.iter().filter(|_| table.has_names());
        let names: Vec<String> = named.map(|&column| table.name(column).into()).collect();
        Ok(Self {
            model: model
                .map(|model| fit_model(model, columns.data.len(), &names, &table))
                .transpose()?,
            labels: Labels::new(&table, &columns.labels),
            ranks: vec![0; columns.data.len()],
            texts: Record::default(),
            has_gaps: false,
            gaps: Gaps::default(),
            table,
            codec,
            names,
            columns,
        })
    }

    /// Reads the next instance. Returns false at the end.
    pub fn advance(&mut self) -> Result<bool, Failure> {
        if !self.table.advance()? {
            return Ok(false);
        }
        self.columns.check(&self.table)?;
        self.labels.read(&self.table, &self.columns.labels);
        self.texts.clear(self.table.line());
        self.has_gaps = false;
        for (rank, &column) in self.ranks.iter_mut().zip(&self.columns.data) {
            let mut kept = Ok(());
            let key = self.table.value(column, |text| {
                self.codec.key(text).inspect(|_| kept = self.texts.push(text))
            })?;
            if key.is_none() {
                self.gaps.add(|| self.table.cell_place(column));
                (self.has_gaps, kept) = (true, self.texts.push(""));
            }
            kept.map_err(|_| self.table.at_row("no memory for so long a row"))?;
            *rank = key.unwrap_or(Rank::MAX);
        }
        Ok(true)
    }

    pub fn is_gap(&self, key: u32) -> bool {
        self.has_gaps && self.texts.cell(key as usize).is_empty()
    }

    pub fn report_gaps(&self) {
        self.gaps.report("sorts last");
    }
}
