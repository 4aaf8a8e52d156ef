//! `selfimp train`.

use selfimp::compare::Coordinate;
use selfimp::{Error, Job, Model, Options, Sorter, Triangulator};

use crate::args::Train;
use crate::failure::Failure;
use crate::table::Table;
use crate::tell;
use crate::value::{Value, with_coordinate, with_key};

pub fn run(arguments: &Train) -> Result<(), Failure> {
    let real_paths = [&arguments.samples, &arguments.output].map(|path| path.canonicalize().ok());
    if real_paths[0].is_some() && real_paths[0] == real_paths[1] {
        return Err(Failure::Usage(format!(
            "the model would overwrite its samples, {}",
            arguments.output.display()
        )));
    }
    let model = match arguments.job {
        Job::Delaunay => with_coordinate!(arguments.number, from_points(arguments)),
        _ => with_key!(arguments.number, from_keys(arguments)),
    }?;
    selfimp::save_model(&model, &arguments.output)?;
    tell(format_args!(
        "{}: {} for n = {}, from {} samples, {} bytes",
        arguments.output.display(),
        model.strategy(),
        model.n(),
        model.samples(),
        model.as_bytes().len()
    ));
    let needed = model.tries().map_or(0, |tries| tries.estimates().samples_needed);
    if model.samples() < needed {
        tell(format_args!(
            "note: finding groups takes {needed} samples, so each item is a group of its own"
        ));
    }
    Ok(())
}

pub fn sort_model<T: Value>(
    samples: &[T],
    width: usize,
    options: &Options,
) -> Result<Model, Error> {
    Ok(Sorter::train(samples, width, options)?.model().clone())
}

pub fn delaunay_model<T: Coordinate>(
    samples: &[T],
    width: usize,
    options: &Options,
) -> Result<Model, Error> {
    Ok(Triangulator::train(samples.as_chunks().0, width / 2, options)?.model().clone())
}

fn from_keys<T: Value>(arguments: &Train) -> Result<Model, Failure> {
    from_table(arguments, Table::read_values::<T>, sort_model)
}

fn from_points<T: Value + Coordinate>(arguments: &Train) -> Result<Model, Failure> {
    from_table(arguments, Table::read_coordinates::<T>, delaunay_model)
}

fn from_table<T: Value>(
    arguments: &Train,
    read: impl Fn(&mut Table, &mut Vec<T>) -> Result<bool, Failure>,
    train: impl Fn(&[T], usize, &Options) -> Result<Model, Error>,
) -> Result<Model, Failure> {
    let mut table = Table::open(&arguments.samples)?;
    let (mut samples, mut row, mut width) = (Vec::new(), Vec::new(), None);
    while read(&mut table, &mut row)? {
        samples.extend_from_slice(&row);
        width = Some(row.len());
    }
    let model = width
        .ok_or(Error::NoSamples)
        .and_then(|width| train(&samples, width, &arguments.options()));
    model.map_err(|error| Failure::at(table.name(), error))
}
