//! Opens a table and its model, and settles the type of the values.

use std::path::Path;

use selfimp::{Error, ItemType, Job, Model, Number};

use crate::failure::Failure;
use crate::input::table::{Reading, Table};
use crate::input::value::{Codec, with_coordinate};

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
