//! A table as instances of keys: a row each, or a frame of rows.

use selfimp::Model;

use super::frames::{Frames, Numbering};
use super::gaps::Gaps;
use super::labels::Labels;
use super::layout::{Index, Layout, at_first_row};
use super::matching::fit_model;
use super::sighting::Observed;
use super::source::Input;
use crate::failure::Failure;
use crate::input::table::{Columns, Reading, Record, Table, list};
use crate::input::value::{Codec, Rank};
use crate::terminal::note;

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
    /// Each key as it was written, but with a decimal point. A gap is empty.
    pub texts: Record,
    pub has_gaps: bool,
    pub long: Option<Long>,
    columns: Columns,
    gaps: Gaps,
}

/// A table of one key a row.
pub struct Long {
    pub frames: Frames,
    /// The name of the column of ids.
    pub id_name: String,
    value: usize,
}

/// The columns of a long table's frames, ids and values.
struct Tall {
    frame: usize,
    id: Option<usize>,
    value: usize,
}

fn tall(table: &Table, columns: &Columns, layout: Option<Layout>) -> Result<Option<Tall>, Failure> {
    let mut index = Index::named(table, &[]);
    if let [a, b] = columns.labels[..] {
        index.id = index.id.or([a, b].into_iter().find(|&column| !index.has(column)));
    }
    match layout {
        Some(Layout::Pairs | Layout::List) => {
            return Err(Failure::Usage(
                "this --layout is for points; keys are wide or long".into(),
            ));
        }
        Some(Layout::Long) if table.width() > 0 => {
            index = index.or_first(table, &columns.data[columns.data.len().saturating_sub(1)..])?
        }
        None if index.id.is_some() && index.recurs(table) => {}
        _ => return Ok(None),
    }
    let values: Vec<usize> =
        columns.data.iter().copied().filter(|&column| !index.has(column)).collect();
    match (index.frame, &values[..]) {
        (Some(frame), &[value]) => {
            let [of_frames, of_values] = [frame, value].map(|column| table.describe(column));
            note(
                &table.file,
                format_args!(
                    "read as {of_values} by {of_frames}, a key a row; --layout wide reads an instance a row"
                ),
            );
            index.note_unused(table, &values);
            Ok(Some(Tall { frame, id: index.id, value }))
        }
        _ if layout.is_none() => Ok(None),
        _ => {
            let found = list(values.iter().map(|&column| table.describe(column)));
            Err(at_first_row(
                table,
                format_args!(
                    "--layout long needs one column of values, not [{found}]; see --columns"
                ),
            ))
        }
    }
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
        reading: &Reading,
        layout: Option<Layout>,
        numbering: Numbering,
    ) -> Result<Self, Failure> {
        let (columns, mut gaps) = (Columns::choose(&table, reading)?, Gaps::default());
        let (long, labels, names, n);
        if let Some(Tall { frame, id, value }) = tall(&table, &columns, layout)? {
            let observe = &mut |table: &mut Table| observe(table, &codec, value, &mut gaps);
            let frames = Frames::open(&mut table, frame, id, numbering, observe)?;
            let id_name =
                id.map(|id| table.name(id)).filter(|name| !name.is_empty()).unwrap_or("id").into();
            (labels, names) = (Labels::new(&table, &[frame]), frames.all_ids(model.as_ref()));
            (long, n) = (Some(Long { frames, id_name, value }), names.len());
        } else {
            columns.report(&table);
            let named = columns.data.iter().filter(|_| table.has_names());
            names = named.map(|&column| table.name(column).into()).collect();
            (long, labels, n) = (None, Labels::new(&table, &columns.labels), columns.data.len());
        }
        Ok(Self {
            model: model.map(|model| fit_model(model, n, &names, &table)).transpose()?,
            ranks: vec![0; if long.is_some() { 0 } else { n }],
            texts: Record::default(),
            has_gaps: false,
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

    pub fn at_instance(&self, error: selfimp::Error) -> Failure {
        self.table.place(self.texts.line).fail(error)
    }

    pub fn report_gaps(&self, effect: &str) {
        self.gaps.report(effect);
    }
}
