//! A table's rows as instances of keys or points, with their names and labels.

mod axes;
mod frames;
mod keys;
mod matching;
mod points;

use std::io::{self, Write};
use std::path::Path;

pub use keys::Keys;
pub use points::{Layout, Points};
use selfimp::{Error, ItemType, Job, Model, Number};

use crate::failure::Failure;
use crate::table::{Reading, Table};
use crate::terminal::warn;
use crate::text::{csv, json, write_list};
use crate::value::{Codec, with_coordinate};

/// A table, and what to read it as.
pub struct Input {
    pub table: Table,
    pub codec: Codec,
    pub model: Option<Model>,
}

impl Input {
    /// The type is the user's, the model's, an array's own, or f64.
    pub fn open(
        path: &Path,
        job: Job,
        reading: &Reading,
        model: Option<&Path>,
    ) -> Result<Self, Failure> {
        let model = model.map(|path| load(path, job, reading.number)).transpose()?;
        let settled = model.as_ref().map(|loaded| loaded.1).or(reading.number);
        settled.map(|number| check_type(job, number)).transpose()?;
        Self::new(
            Table::open(path, job, reading)?,
            job,
            reading,
            settled,
            model.map(|loaded| loaded.0),
        )
    }

    pub fn new(
        mut table: Table,
        job: Job,
        reading: &Reading,
        settled: Option<Number>,
        model: Option<Model>,
    ) -> Result<Self, Failure> {
        let own = table.array_type(settled)?.filter(|&number| check_type(job, number).is_ok());
        let codec = Codec::new(settled.or(own).unwrap_or(Number::F64), reading.number.is_some())?;
        Ok(Self { table, codec, model })
    }
}

fn check_type(job: Job, number: Number) -> Result<(), Failure> {
    if job == Job::Delaunay { with_coordinate!(number, size_of()).map(drop) } else { Ok(()) }
}

fn load(path: &Path, job: Job, asked: Option<Number>) -> Result<(Model, Number), Failure> {
    let model = selfimp::load_model(path)?;
    let (found, place) = (model.item_type(), path.display());
    match (found, asked.map(ItemType::Plain)) {
        _ if model.job() != job => {
            Err(Failure::at(place, Error::WrongJob { expected: job, found: model.job() }))
        }
        (_, Some(expected)) if expected != found => {
            Err(Failure::at(place, Error::WrongType { expected, found }))
        }
        (ItemType::Plain(number), _) => Ok((model, number)),
        _ => Err(Failure::at(
            place,
            format_args!("the model is for {found}, which only the library can sort"),
        )),
    }
}

/// The cells that are carried along with the current instance.
#[derive(Default)]
pub struct Labels {
    pub names: Vec<String>,
    pub cells: Vec<String>,
}

impl Labels {
    fn new(table: &Table, columns: &[usize]) -> Self {
        let name = |&column: &usize| match table.name(column) {
            "" => table.describe(column),
            name => name.into(),
        };
        Self {
            names: columns.iter().map(name).collect(),
            cells: vec![String::new(); columns.len()],
        }
    }

    fn read(&mut self, table: &Table, columns: &[usize]) {
        self.cells
            .iter_mut()
            .zip(columns)
            .for_each(|(cell, &column)| table.cell(column).clone_into(cell));
    }

    /// Each of `cells` as CSV, with `before` and `after` around it.
    pub fn join(cells: &[String], before: &str, after: &str) -> String {
        cells.iter().flat_map(|cell| [before.into(), csv(cell), after.into()]).collect()
    }

    /// A member of a JSON object, after a comma. Nothing if there are no labels.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.names.is_empty() {
            return Ok(());
        }
        write!(out, r#","labels":{{"#)?;
        write_list(out, self.names.iter().zip(&self.cells), |out, (name, cell)| {
            write!(out, "{}:{}", json(name), json(cell))
        })?;
        write!(out, "}}")
    }
}

/// The gaps so far, for one warning at the end.
#[derive(Default)]
struct Gaps {
    count: u64,
    first: String,
}

impl Gaps {
    fn add(&mut self, place: impl FnOnce() -> String) {
        if self.count == 0 {
            self.first = place();
        }
        self.count += 1;
    }

    fn report(&self, effect: &str) {
        match self.count {
            0 => {}
            1 => warn(&self.first, format_args!("a gap, which {effect}")),
            count => warn(&self.first, format_args!("the first of {count} gaps; a gap {effect}")),
        }
    }
}
