//! A table as instances of keys: a row each, or a frame of rows.

use selfimp::Model;

use super::census::{Summary, counted};
use super::frames::{Frames, Numbering};
use super::gaps::Gaps;
use super::labels::Labels;
use super::matching::fit_model;
use super::sighting::Observed;
use super::source::Input;
use crate::failure::Failure;
use crate::input::bits::Rank;
use crate::input::form::{self, Columns, Form, Hints};
use crate::input::table::{Record, Table};
use crate::input::value::Codec;

pub struct Keys {
    pub table: Table,
    pub codec: Codec,
    /// With its items in the table's order.
    pub model: Option<Model>,
    /// The keys that a model is for: the data columns, or a long table's ids if they are numbered.
    pub n: usize,
    /// One for each of those, or none.
    pub names: Vec<String>,
    pub labels: Labels,
    /// The current instance. A gap has the greatest rank.
    pub ranks: Vec<Rank>,
    /// Each key as it was written, but with a decimal point. A gap is empty. It has no cells if the
    /// table's own row will do.
    texts: Record,
    pub has_gaps: bool,
    pub long: Option<Long>,
    columns: Columns,
    /// Whether the keys are all columns, in their order.
    takes_all: bool,
    gaps: Gaps,
}

/// A table of one key a row.
pub struct Long {
    pub frames: Frames,
    /// The name of the column of ids.
    pub id_name: String,
    value: usize,
}

fn observe(
    table: &mut Table,
    codec: &Codec,
    column: usize,
    gaps: &mut Gaps,
) -> Result<Observed, Failure> {
    let key = table.value(column, |text| {
        Ok(Observed { words: Some([codec.key(text)?, 0]), text: text.into() })
    })?;
    if key.is_none() {
        gaps.add(|| table.cell_place(column));
    }
    Ok(key.unwrap_or_default())
}

impl Keys {
    pub fn new(
        Input { mut table, codec, model }: Input,
        hints: &Hints,
        numbering: Numbering,
    ) -> Result<Self, Failure> {
        let (form, mut gaps) = (form::of_keys(&mut table, hints)?, Gaps::default());
        let mut summary = Summary::new(&table, &form);
        let (long, labels, names, n, columns);
        match form {
            Form::Long { index, item: [value] } => {
                let observe = &mut |table: &mut Table| observe(table, &codec, value, &mut gaps);
                let frames = Frames::open(&mut table, index, "key", numbering, observe)?;
                let id_name = index
                    .id
                    .map(|id| table.name(id))
                    .filter(|name| !name.is_empty())
                    .unwrap_or("id")
                    .into();
                (labels, names) =
                    (Labels::new(&table, &[index.frame]), frames.all_ids(model.as_ref()));
                summary.items = frames.extent().into();
                (long, n, columns) =
                    (Some(Long { frames, id_name, value }), names.len(), Columns::default());
            }
            Form::Wide { names: own, columns: judged, .. } => {
                (long, n, names, columns) = (None, judged.data.len(), own, judged);
                (labels, summary.items) =
                    (Labels::new(&table, &columns.labels), counted(n as u64, "key"));
                if columns.labels.is_empty() {
                    table.prefer_ranks(codec.number);
                }
            }
            Form::List { .. } => unreachable!("only points come as a list"),
        }
        summary.tell(&table);
        Ok(Self {
            model: model.map(|model| fit_model(model, n, &names, &table)).transpose()?,
            ranks: vec![0; if long.is_some() { 0 } else { n }],
            texts: Record::default(),
            has_gaps: false,
            takes_all: columns.data.iter().copied().eq(0..table.width()),
            table,
            codec,
            n,
            names,
            labels,
            long,
            columns,
            gaps,
        })
    }

    /// Reads the next instance. Returns false at the end.
    pub fn advance(&mut self) -> Result<bool, Failure> {
        let Some(Long { frames, value, .. }) = &mut self.long else { return self.read_row() };
        let observe = &mut |table: &mut Table| observe(table, &self.codec, *value, &mut self.gaps);
        if !frames.advance(&mut self.table, observe)? {
            return Ok(false);
        }
        self.labels.cells[0] = frames.frame().into();
        self.texts.clear(frames.line);
        self.ranks.clear();
        self.has_gaps = false;
        for Observed { words, text } in frames.rows.iter().map(|row| &row.observed) {
            self.texts.push(text).map_err(|_| {
                self.table.place(frames.line).fail("no memory for so large a frame")
            })?;
            self.ranks.push(words.map_or(Rank::MAX, |[rank, _]| rank));
            self.has_gaps |= words.is_none();
        }
        Ok(true)
    }

    fn read_row(&mut self) -> Result<bool, Failure> {
        if !self.table.advance()? {
            return Ok(false);
        }
        self.columns.check(&self.table)?;
        self.labels.read(&self.table, &self.columns.labels);
        self.texts.clear(self.table.line());
        self.has_gaps = false;
        if let Some(ranks) = self.table.ranks() {
            match self.takes_all {
                true => self.ranks.copy_from_slice(ranks),
                false => self
                    .ranks
                    .iter_mut()
                    .zip(&self.columns.data)
                    .for_each(|(rank, &column)| *rank = ranks[column]),
            }
            return Ok(true);
        } else if let Some(row) = self.table.plain_row()
            && self.codec.keys(row, &self.columns.data, &mut self.ranks).is_some()
        {
            return Ok(true);
        }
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

    /// Adds these keys of the current instance to `text`, as they were written but with a decimal point, and a comma after each.
    pub fn spell(&self, keys: &[u32], text: &mut Vec<u8>) {
        let (keys, mut spelled) = (keys.iter().map(|&key| key as usize), String::new());
        match (self.texts.len(), self.table.ranks()) {
            (0, Some(_)) => keys.for_each(|key| {
                self.codec.bits.spell(self.ranks[key], &mut spelled);
                spelled.push(',');
            }),
            (0, None) => {
                keys.for_each(|key| self.table.row().copy_cell(self.columns.data[key], text))
            }
            _ => keys.for_each(|key| self.texts.copy_cell(key, text)),
        }
        text.extend(spelled.as_bytes());
    }

    /// The name of a key of the current instance. The keys must have names.
    pub fn name(&self, key: u32) -> &str {
        match &self.long {
            Some(long) => &long.frames.rows[key as usize].id.text,
            None => &self.names[key as usize],
        }
    }

    /// Its place among all [`n`](Self::n). A long table's ids must be numbered.
    pub fn number(&self, key: u32) -> u32 {
        self.long.as_ref().map_or(key, |long| long.frames.numbers[key as usize])
    }

    /// Writes the current instance's `values` to their places among all `n`, and `absent` to the others.
    pub fn spread<V: Copy>(&self, values: impl Iterator<Item = V>, absent: V, all: &mut Vec<V>) {
        all.clear();
        all.resize(self.n, absent);
        values.zip(0..).for_each(|(value, key)| all[self.number(key) as usize] = value);
    }

    pub fn at_instance(&self, error: impl std::fmt::Display) -> Failure {
        self.table.place(self.texts.line).fail(error)
    }

    pub fn report_gaps(&self, effect: &str) {
        self.gaps.report(effect);
    }
}
