//! A table as instances of points, in any layout.

use selfimp::{Error, MAX_ITEMS, Model};

use super::census::{Census, Summary, counted};
use super::frames::{Frames, Numbering};
use super::gaps::Gaps;
use super::labels::Labels;
use super::matching::fit_model;
use super::sighting::Observed;
use super::source::Input;
use crate::failure::Failure;
use crate::input::form::{self, Columns, Form, Hints, Long};
use crate::input::table::Table;
use crate::input::value::Codec;
use crate::terminal::warn;

enum Rows {
    Wide {
        pairs: Vec<[usize; 2]>,
        columns: Columns,
    },
    Long {
        frames: Box<Frames>,
        point: [usize; 2],
    },
    /// Whether the one instance, which has been read, is still to be given out.
    List(bool),
}

pub struct Points {
    pub table: Table,
    pub codec: Codec,
    /// With its items in the table's order.
    pub model: Option<Model>,
    /// One for each point, or none. If the points have `ids`, they change with each instance.
    pub names: Vec<String>,
    /// For a long table that is not read as [all](Numbering::All) its ids: one for each point.
    pub ids: Option<Vec<u64>>,
    /// With `ids`: each point's place among all of the table's, if they are numbered.
    pub numbers: Vec<u32>,
    pub labels: Labels,
    pub points: Vec<[f64; 2]>,
    pub present: Vec<bool>,
    /// Where the instance starts.
    line: u64,
    /// The most points that an instance has had, if there has been one.
    most_present: Option<usize>,
    summary: Summary,
    rows: Rows,
    gaps: Gaps,
}

/// NaN for a gap.
fn read_point(
    table: &mut Table,
    codec: &Codec,
    columns: [usize; 2],
    point: Option<usize>,
    gaps: &mut Gaps,
) -> Result<[f64; 2], Failure> {
    let mut values = [None; 2];
    for (value, column) in values.iter_mut().zip(columns) {
        *value = table.value(column, |text| codec.coordinate(text))?;
        if let Some(value) = value.filter(|value| !value.is_finite()) {
            let cause = point.map_or("the coordinate is not finite".into(), |point| {
                Error::NotFinite { sample: None, point }.to_string()
            });
            let hint = if value.is_nan() { "; if that marks a gap, say --gap nan" } else { "" };
            return Err(table.at_cell(column, cause + hint));
        }
    }
    if let [Some(x), Some(y)] = values {
        return Ok([x, y]);
    }
    gaps.add(|| table.cell_place(columns[usize::from(values[0].is_some())]));
    Ok([f64::NAN; 2])
}

fn observe(
    table: &mut Table,
    codec: &Codec,
    point: [usize; 2],
    gaps: &mut Gaps,
) -> Result<Observed, Failure> {
    let point = read_point(table, codec, point, None, gaps)?;
    Ok(Observed {
        words: (!point[0].is_nan()).then(|| point.map(f64::to_bits)),
        text: String::new(),
    })
}

impl Points {
    pub fn new(input: Input, hints: &Hints, numbering: Numbering) -> Result<Self, Failure> {
        Self::quietly(input, hints, numbering).inspect(|this| this.summary.tell(&this.table))
    }

    /// Without saying how the table is read.
    pub fn quietly(
        Input { mut table, codec, model }: Input,
        hints: &Hints,
        numbering: Numbering,
    ) -> Result<Self, Failure> {
        let form = form::of_points(&mut table, hints)?;
        let summary = Summary::new(&table, &form);
        let mut this = Self {
            table,
            codec,
            model,
            names: Vec::new(),
            ids: None,
            numbers: Vec::new(),
            labels: Labels::default(),
            points: Vec::new(),
            present: Vec::new(),
            line: 1,
            most_present: None,
            summary,
            rows: Rows::List(false),
            gaps: Gaps::default(),
        };
        this.rows = match form {
            Form::Wide { items, names, columns } => this.start_wide(items, names, columns),
            Form::Long { index, item } => this.start_long(item, index, numbering)?,
            Form::List { id, item } => this.read_list(item, id)?,
        };
        this.model = this
            .model
            .take()
            .map(|model| fit_model(model, this.points.len(), &this.names, &this.table))
            .transpose()?;
        Ok(this)
    }

    fn start_wide(&mut self, pairs: Vec<[usize; 2]>, names: Vec<String>, columns: Columns) -> Rows {
        (self.labels, self.names) = (Labels::new(&self.table, &columns.labels), names);
        self.points = vec![[0.0; 2]; pairs.len()];
        self.summary.items = counted(pairs.len() as u64, "point");
        if columns.labels.is_empty() {
            self.table.prefer_ranks(self.codec.number);
        }
        Rows::Wide { pairs, columns }
    }

    fn start_long(
        &mut self,
        point: [usize; 2],
        index: Long,
        numbering: Numbering,
    ) -> Result<Rows, Failure> {
        self.labels = Labels::new(&self.table, &[index.frame]);
        let observe = &mut |table: &mut Table| observe(table, &self.codec, point, &mut self.gaps);
        let frames = Box::new(Frames::open(&mut self.table, index, "point", numbering, observe)?);
        self.summary.items = frames.extent().into();
        if numbering == Numbering::All {
            self.names = frames.all_ids(self.model.as_ref());
            self.points = vec![[0.0; 2]; self.names.len()];
        } else {
            self.ids = Some(Vec::new());
        }
        Ok(Rows::Long { frames, point })
    }

    fn read_list(&mut self, point: [usize; 2], id: Option<usize>) -> Result<Rows, Failure> {
        let mut census = Census::default();
        while self.table.advance()? {
            let number = self.points.len();
            if number == MAX_ITEMS {
                return Err(self.table.at_row(Error::TooManyItems { found: number + 1 }));
            }
            self.points
                .try_reserve(1)
                .map_err(|_| self.table.at_row("no memory for so many points"))?;
            self.points.push(read_point(
                &mut self.table,
                &self.codec,
                point,
                Some(number),
                &mut self.gaps,
            )?);
            self.names.extend(id.map(|id| self.table.cell(id).into()));
            id.inspect(|&id| census.add(&self.table, self.table.cell(id)));
        }
        self.summary.items = counted(self.points.len() as u64, "point");
        Ok(Rows::List(!self.points.is_empty()))
    }

    /// Reads the next instance. Returns false at the end.
    pub fn advance(&mut self) -> Result<bool, Failure> {
        match &mut self.rows {
            Rows::Wide { pairs, columns } => {
                if !self.table.advance()? {
                    return Ok(false);
                }
                columns.check(&self.table)?;
                self.labels.read(&self.table, &columns.labels);
                self.line = self.table.line();
                if let Some(ranks) = self.table.ranks() {
                    for (point, pair) in self.points.iter_mut().zip(&*pairs) {
                        *point = pair.map(|column| self.codec.bits.scalar(ranks[column]).widen());
                    }
                    // The cells are for the message.
                    if !self.points.as_flattened().iter().all(|value| value.is_finite()) {
                        self.table.spell()?;
                    }
                }
                let has_cells = self.table.ranks().is_none();
                for (number, (point, &pair)) in
                    self.points.iter_mut().zip(&*pairs).enumerate().filter(|_| has_cells)
                {
                    *point = read_point(
                        &mut self.table,
                        &self.codec,
                        pair,
                        Some(number),
                        &mut self.gaps,
                    )?;
                }
            }
            Rows::Long { frames, point } => {
                let observe =
                    &mut |table: &mut Table| observe(table, &self.codec, *point, &mut self.gaps);
                if !frames.advance(&mut self.table, observe)? {
                    return Ok(false);
                }
                (self.line, self.labels.cells[0]) = (frames.line, frames.frame().into());
                let seen =
                    frames.rows.iter().enumerate().filter_map(|(at, row)| {
                        Some((at, row.observed.words?.map(f64::from_bits)))
                    });
                if let Some(ids) = &mut self.ids {
                    self.points = seen.clone().map(|(_, point)| point).collect();
                    *ids = seen.clone().map(|(at, _)| frames.serials[at]).collect();
                    self.names =
                        seen.clone().map(|(at, _)| frames.rows[at].id.text.clone()).collect();
                    self.numbers =
                        seen.filter_map(|(at, _)| frames.numbers.get(at).copied()).collect();
                } else {
                    self.points.fill([f64::NAN; 2]);
                    seen.for_each(|(at, point)| self.points[frames.numbers[at] as usize] = point);
                }
            }
            Rows::List(is_waiting) if *is_waiting => *is_waiting = false,
            Rows::List(_) => return Ok(false),
        }
        self.present.clear();
        self.present.extend(self.points.iter().map(|point| !point[0].is_nan()));
        self.most_present =
            self.most_present.max(Some(self.present.iter().filter(|&&present| present).count()));
        Ok(true)
    }

    /// The points that an instance could have: for a long table, all its ids if they are numbered.
    pub fn places(&self) -> usize {
        match &self.rows {
            Rows::Long { frames, .. } => frames.id_count(),
            _ => self.points.len(),
        }
    }

    pub fn is_long(&self) -> bool {
        matches!(self.rows, Rows::Long { .. })
    }

    pub fn at_instance(&self, error: Error) -> Failure {
        self.table.place(self.line).fail(error)
    }

    /// Warns of gaps, and of a run that can have had no triangle, or is known to have had none.
    pub fn report(&self, lacks_triangles: bool) {
        self.gaps.report("makes its point absent");
        let cause = match self.most_present {
            Some(..3) => "none has three points",
            Some(_) if lacks_triangles => "the points of each lie on one line",
            _ => return,
        };
        warn(
            &self.table.file,
            format_args!(
                "no instance has a triangle, as {cause}; if the table was misread, see --layout"
            ),
        );
    }
}
