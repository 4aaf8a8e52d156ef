//! A table as instances of points, in any layout.

use std::collections::HashSet;

use clap::ValueEnum;
use selfimp::{Error, MAX_ITEMS, Model};

use super::axes::{Pair, Pairing, pair_by_name, pair_in_order};
use super::frames::Frames;
use super::gaps::Gaps;
use super::labels::Labels;
use super::matching::fit_model;
use super::source::Input;
use crate::failure::Failure;
use crate::input::table::{Columns, Reading, Table, list};
use crate::input::value::Codec;
use crate::terminal::note;

const FRAME_NAMES: [&str; 11] = [
    "frame",
    "frame_id",
    "frameid",
    "instance",
    "step",
    "timestep",
    "t",
    "time",
    "timestamp",
    "datetime",
    "date",
];
const ID_NAMES: [&str; 12] = [
    "id", "point", "point_id", "particle", "track", "track_id", "trackid", "marker", "landmark",
    "player", "name", "label",
];

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Layout {
    /// A row is an instance: x0,y0,x1,y1,…, whatever the names
    Pairs,
    /// A row is a point of a frame: frame,id,x,y
    Long,
    /// A row is a point, and the table is one instance
    List,
}

enum Rows {
    Wide(Vec<Pair>),
    Long(Frames),
    /// Whether the one instance, which has been read, is still to be given out.
    List(bool),
}

pub struct Points {
    pub table: Table,
    pub codec: Codec,
    /// With its items in the table's order.
    pub model: Option<Model>,
    /// One for each point, or none.
    pub names: Vec<String>,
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
    frame: Option<usize>,
    id: Option<usize>,
}

enum Shape {
    Wide(Vec<Pair>),
    Tall(Tall),
}

fn shape(table: &Table, data: &[usize], layout: Option<Layout>) -> Result<Shape, Failure> {
    let Pairing { mut pairs, single } = pair_by_name(table, data);
    let fail =
        |cause: String| table.place(table.sample().next().map_or(1, |row| row.line)).fail(cause);
    let is_bare = matches!(&pairs[..], [only] if only.name.is_empty());
    if pairs.is_empty()
        && table.width() == 4
        && (layout == Some(Layout::Long)
            || (layout.is_none() && !table.has_names() && looks_long(table)))
    {
        note(&table.file, "read as frame, id, x and y; --layout pairs reads two points a row");
        return Ok(Shape::Tall(Tall { point: [2, 3], frame: Some(0), id: Some(1) }));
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
        (_, Some(Layout::Pairs)) => return Ok(Shape::Wide(pairs)),
        ([only], _) if !table.has_point_axis() => only.columns,
        (_, None) => return Ok(Shape::Wide(pairs)),
        _ => return Err(fail("this --layout needs one x and one y column; see --columns".into())),
    };
    let others = || (0..table.width()).filter(|column| !point.contains(column));
    let named = |names: &[&str]| {
        names.iter().find_map(|name| {
            others().find(|&column| {
                table
                    .name(column)
                    .split(['(', '['])
                    .next()
                    .is_some_and(|own| own.trim().replace(' ', "_").eq_ignore_ascii_case(name))
            })
        })
    };
    let repeats = |column: usize| {
        table.sample().map(|row| row.cell(column)).collect::<HashSet<_>>().len()
            < table.sample().len()
    };
    let (mut frame, mut id) = (named(&FRAME_NAMES), named(&ID_NAMES));
    match layout {
        Some(Layout::Long) => {
            frame = frame.or_else(|| others().find(|&column| Some(column) != id));
            id = id.or_else(|| others().find(|&column| Some(column) != frame));
            frame.ok_or_else(|| fail("--layout long needs a column of frames".into()))?;
        }
        Some(_) => frame = None,
        None => frame = frame.filter(|&frame| repeats(frame) || id.is_some_and(repeats)),
    }
    let unused = list(
        others()
            .filter(|&column| ![frame, id].contains(&Some(column)))
            .map(|column| table.describe(column)),
    );
    if frame.is_none() && table.width() > 2 {
        note(&table.file, "read as one instance, a point a row; --layout long reads frames");
    }
    if !unused.is_empty() {
        note(&table.file, format_args!("not used: {unused}"));
    }
    Ok(Shape::Tall(Tall { point, frame, id }))
}

impl Points {
    pub fn new(
        Input { table, codec, model }: Input,
        reading: &Reading,
        layout: Option<Layout>,
    ) -> Result<Self, Failure> {
        let columns = Columns::choose(&table, reading)?;
        let shape = shape(&table, &columns.data, layout)?;
        let mut this = Self {
            table,
            codec,
            model,
            names: Vec::new(),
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
            Shape::Tall(Tall { point, frame: Some(frame), id }) => {
                this.gather_frames(point, frame, id)?
            }
            Shape::Tall(Tall { point, id, .. }) => this.read_list(point, id)?,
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

    fn gather_frames(
        &mut self,
        point: [usize; 2],
        frame: usize,
        id: Option<usize>,
    ) -> Result<Rows, Failure> {
        self.labels = Labels::new(&self.table, &[frame]);
        let frames = Frames::gather(&mut self.table, frame, id, |table| {
            read_point(table, &self.codec, point, None, &mut Gaps::default())
        })?;
        self.names.clone_from(&frames.ids);
        // The model's other ids are absent throughout. They go last, where they shift no index.
        let own: HashSet<&str> = frames.ids.iter().map(String::as_str).collect();
        if let Some(model) = &self.model {
            let others = model.names().into_iter().flatten().filter(|name| !own.contains(name));
            self.names.extend(others.take(model.n().saturating_sub(own.len())).map(String::from));
        }
        self.points = vec![[0.0; 2]; self.names.len()];
        Ok(Rows::Long(frames))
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
            Rows::Long(frames) => {
                let Some(first) = frames.read(&self.table, &mut self.points)? else {
                    return Ok(false);
                };
                for (_, id) in
                    self.points.iter().zip(&self.names).filter(|(point, _)| point[0].is_nan())
                {
                    self.gaps.add(|| {
                        format!(
                            "{}, in the frame from here on, id {}",
                            self.table.place(first.line),
                            crate::input::table::quote(id)
                        )
                    });
                }
                (self.line, self.labels.cells[0]) = (first.line, first.frame);
            }
            Rows::List(is_waiting) if *is_waiting => *is_waiting = false,
            Rows::List(_) => return Ok(false),
        }
        self.present.clear();
        self.present.extend(self.points.iter().map(|point| !point[0].is_nan()));
        Ok(true)
    }

    pub fn at_instance(&self, error: Error) -> Failure {
        self.table.place(self.line).fail(error)
    }

    pub fn report_gaps(&self) {
        self.gaps.report("makes its point absent");
    }
}
