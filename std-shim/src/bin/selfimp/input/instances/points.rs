//! A table as instances of points, in any layout.

use std::collections::HashSet;

use selfimp::{Error, MAX_ITEMS, Model};

use super::axes::{Pair, Pairing, pair_by_name, pair_in_order};
use super::frames::{Frames, Numbering};
use super::gaps::Gaps;
use super::labels::Labels;
use super::layout::{Index, Layout, at_first_row};
use super::matching::fit_model;
use super::sighting::Observed;
use super::source::Input;
use crate::failure::Failure;
use crate::input::table::{Columns, Reading, Table, list};
use crate::input::value::Codec;
use crate::terminal::note;

enum Rows {
    Wide(Vec<Pair>),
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
    columns: Columns,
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

/// With no names: whole numbers in the first two of four columns, and a first frame of three or
/// more different ids.
fn looks_long(table: &Table) -> bool {
    let Some(first) = table.sample().next() else { return false };
    let mut seen = HashSet::new();
    table.width() == 4
        && table.sample().take_while(|row| row.cell(0) == first.cell(0)).count() > 2
        && table.sample().all(|row| {
            row.cell(0).parse::<u64>().is_ok()
                && !row.cell(1).contains(['.', ','])
                && seen.insert([row.cell(0), row.cell(1)])
        })
}

/// Where a table of one point a row has its coordinates, frames and ids.
struct Tall {
    point: [usize; 2],
    index: Index,
}

enum Shape {
    Wide(Vec<Pair>),
    Tall(Tall),
}

fn shape(table: &Table, data: &[usize], layout: Option<Layout>) -> Result<Shape, Failure> {
    let Pairing { mut pairs, single } = pair_by_name(table, data);
    let fail = |cause: String| at_first_row(table, cause);
    let is_bare = matches!(&pairs[..], [only] if only.name.is_empty());
    if pairs.is_empty()
        && table.width() == 4
        && (layout == Some(Layout::Long)
            || (layout.is_none() && !table.has_names() && looks_long(table)))
    {
        note(&table.file, "read as frame, id, x and y; --layout pairs reads two points a row");
        return Ok(Shape::Tall(Tall {
            point: [2, 3],
            index: Index { frame: Some(0), id: Some(1) },
        }));
    } else if pairs.is_empty() || layout == Some(Layout::Pairs) {
        if data.len() % 2 == 1 {
            return Err(fail(format!(
                "an odd number of columns, {}, cannot be x,y pairs; see --columns",
                data.len()
            )));
        }
        pairs = pair_in_order(table, data);
    } else if !single.is_empty() && !is_bare {
        let single = list(single.iter().map(|&column| table.describe(column)));
        return Err(Failure::at(
            &table.file,
            format_args!(
                "no x or y goes with {single}; select the points, as in --columns 'x_*,y_*'"
            ),
        ));
    }
    let point = match (&pairs[..], layout) {
        (_, Some(Layout::Wide | Layout::Pairs)) => return Ok(Shape::Wide(pairs)),
        ([only], _) if !table.has_point_axis() => only.columns,
        (_, None) => return Ok(Shape::Wide(pairs)),
        _ => return Err(fail("this --layout needs one x and one y column; see --columns".into())),
    };
    let named = Index::named(table, &point);
    let index = match layout {
        Some(Layout::Long) => named.or_first(table, &point)?,
        None if named.recurs(table) => named,
        _ => Index { frame: None, ..named },
    };
    if index.frame.is_none() && table.width() > 2 {
        note(&table.file, "read as one instance, a point a row; --layout long reads frames");
    }
    index.note_unused(table, &point);
    Ok(Shape::Tall(Tall { point, index }))
}

impl Points {
    pub fn new(
        Input { table, codec, model }: Input,
        reading: &Reading,
        layout: Option<Layout>,
        numbering: Numbering,
    ) -> Result<Self, Failure> {
        let columns = Columns::choose(&table, reading)?;
        let shape = shape(&table, &columns.data, layout)?;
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
            columns,
            rows: Rows::List(false),
            gaps: Gaps::default(),
        };
        this.rows = match shape {
            Shape::Wide(pairs) => this.start_wide(pairs),
            Shape::Tall(Tall { point, index: Index { frame: Some(frame), id } }) => {
                this.start_long(point, frame, id, numbering)?
            }
            Shape::Tall(Tall { point, index }) => this.read_list(point, index.id)?,
        };
        this.model = this
            .model
            .take()
            .map(|model| fit_model(model, this.points.len(), &this.names, &this.table))
            .transpose()?;
        Ok(this)
    }

    fn start_wide(&mut self, pairs: Vec<Pair>) -> Rows {
        self.columns.report(&self.table);
        self.labels = Labels::new(&self.table, &self.columns.labels);
        self.names =
            pairs.iter().filter(|_| self.table.has_names()).map(|pair| pair.name.clone()).collect();
        self.points = vec![[0.0; 2]; pairs.len()];
        Rows::Wide(pairs)
    }

    fn start_long(
        &mut self,
        point: [usize; 2],
        frame: usize,
        id: Option<usize>,
        numbering: Numbering,
    ) -> Result<Rows, Failure> {
        self.labels = Labels::new(&self.table, &[frame]);
        let observe = &mut |table: &mut Table| observe(table, &self.codec, point, &mut self.gaps);
        let frames = Box::new(Frames::open(&mut self.table, frame, id, numbering, observe)?);
        if numbering == Numbering::All {
            self.names = frames.all_ids(self.model.as_ref());
            self.points = vec![[0.0; 2]; self.names.len()];
        } else {
            self.ids = Some(Vec::new());
        }
        Ok(Rows::Long { frames, point })
    }

    fn read_list(&mut self, point: [usize; 2], id: Option<usize>) -> Result<Rows, Failure> {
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
        }
        Ok(Rows::List(!self.points.is_empty()))
    }

    /// Reads the next instance. Returns false at the end.
    pub fn advance(&mut self) -> Result<bool, Failure> {
        match &mut self.rows {
            Rows::Wide(pairs) => {
                if !self.table.advance()? {
                    return Ok(false);
                }
                self.columns.check(&self.table)?;
                self.labels.read(&self.table, &self.columns.labels);
                self.line = self.table.line();
                for (number, (point, pair)) in self.points.iter_mut().zip(pairs).enumerate() {
                    *point = read_point(
                        &mut self.table,
                        &self.codec,
                        pair.columns,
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

    pub fn report_gaps(&self) {
        self.gaps.report("makes its point absent");
    }
}
