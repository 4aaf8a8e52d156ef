//! A table's instances in memory, to train on and to measure with.

use std::hint::black_box;
use std::ops::Range;
use std::time::{Duration, Instant};

use selfimp::compare::{Coordinate, Counting, Exact, Natural};
use selfimp::{Error, Job, Model, Options, Samples, Sorter, Triangulator};

use crate::args::Source;
use crate::failure::Failure;
use crate::input::instances::{Input, Keys, Points};
use crate::input::value::{Rank, Value, with_coordinate, with_key};
use crate::terminal::note;

/// What to do when the table is larger than `--sample-bytes`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Excess {
    /// Keep the latest instances, and a uniform sample of the others.
    Thin,
    /// Keep the first ones, so that none is left out between them.
    Stop,
}

pub struct Recording {
    pub file: String,
    pub n: usize,
    pub instances: usize,
    pub names: Vec<String>,
    pub items: Box<dyn Items>,
}

/// Instances of `n` items, back to back. A range counts items.
pub trait Items {
    fn train(&self, range: Range<usize>, n: usize, options: &Options) -> Result<Model, Error>;

    /// The time that `model` takes to answer them.
    fn time(&self, range: Range<usize>, model: &Model) -> Result<Duration, Error>;

    /// The comparisons or predicates that it takes.
    fn count(&self, range: Range<usize>, model: &Model) -> Result<u64, Error>;
}

struct KeyItems<T>(Vec<T>);

impl<T: Value> Items for KeyItems<T> {
    fn train(&self, range: Range<usize>, n: usize, options: &Options) -> Result<Model, Error> {
        Ok(Sorter::train(&self.0[range], n, options)?.model().clone())
    }

    fn time(&self, range: Range<usize>, model: &Model) -> Result<Duration, Error> {
        let (mut sorter, start) = (Sorter::from_model(model.clone())?, Instant::now());
        self.0[range]
            .chunks(model.n())
            .try_for_each(|keys| black_box(sorter.argsort(keys)).map(drop))?;
        Ok(start.elapsed())
    }

    fn count(&self, range: Range<usize>, model: &Model) -> Result<u64, Error> {
        let mut sorter = Sorter::from_model_with(model.clone(), Counting::new(Natural))?;
        self.0[range].chunks(model.n()).try_for_each(|keys| sorter.argsort(keys).map(drop))?;
        Ok(sorter.comparator().count())
    }
}

struct PointItems<T>(Vec<[T; 2]>);

impl<T: Coordinate> Items for PointItems<T> {
    fn train(&self, range: Range<usize>, n: usize, options: &Options) -> Result<Model, Error> {
        Ok(Triangulator::train(&self.0[range], n, options)?.model().clone())
    }

    fn time(&self, range: Range<usize>, model: &Model) -> Result<Duration, Error> {
        let (mut triangulator, start) = (Triangulator::from_model(model.clone())?, Instant::now());
        self.0[range]
            .chunks(model.n())
            .try_for_each(|points| black_box(triangulator.triangulate(points)).map(drop))?;
        Ok(start.elapsed())
    }

    fn count(&self, range: Range<usize>, model: &Model) -> Result<u64, Error> {
        let mut triangulator = Triangulator::from_model_with(model.clone(), Counting::new(Exact))?;
        self.0[range]
            .chunks(model.n())
            .try_for_each(|points| triangulator.triangulate(points).map(drop))?;
        Ok(triangulator.predicates().count())
    }
}

fn key_items<T: Value>(ranks: Vec<Rank>) -> Box<dyn Items> {
    Box::new(KeyItems(ranks.into_iter().map(T::from_rank).collect()))
}

fn point_items<T: Value + Coordinate>(points: Vec<[f64; 2]>) -> Box<dyn Items> {
    Box::new(PointItems(points.into_iter().map(|point| point.map(T::narrow)).collect()))
}

/// `push` adds the next instance, and returns false at the end.
fn collect<T: Clone>(
    source: &Source,
    file: &str,
    n: usize,
    excess: Excess,
    mut push: impl FnMut(&mut Samples<T>) -> Result<bool, Failure>,
) -> Result<Vec<T>, Failure> {
    let failure = |error: Error| Failure::at(file, error);
    let mut samples =
        Samples::new(n, source.sample_bytes.max(n * size_of::<T>() + 8)).map_err(failure)?;
    while push(&mut samples)? {
        if excess == Excess::Stop && samples.len() == samples.capacity() {
            note(
                file,
                format_args!("--sample-bytes has room for the first {} instances", samples.len()),
            );
            break;
        }
    }
    if samples.seen() > samples.len() as u64 {
        note(
            file,
            format_args!(
                "--sample-bytes has room for {} of the {} instances",
                samples.len(),
                samples.seen()
            ),
        );
    }
    if samples.is_empty() { Err(Error::NoSamples) } else { samples.to_vec() }.map_err(failure)
}

impl Recording {
    pub fn read(source: &Source, excess: Excess) -> Result<Self, Failure> {
        if source.job == Job::Sort && source.layout.is_some() {
            return Err(Failure::Usage("--layout is for points, not for keys".into()));
        }
        let input = Input::open(&source.samples, source.job, &source.reading, None)?;
        let (file, number) = (input.table.file.clone(), input.codec.number);
        if source.job == Job::Sort {
            let mut keys = Keys::new(input, &source.reading)?;
            let n = keys.ranks.len();
            let ranks = collect(source, &file, n, excess, |samples| {
                Ok(keys.advance()?
                    && samples
                        .push(&keys.ranks)
                        .map(|()| true)
                        .map_err(|error| keys.table.at_row(error))?)
            })?;
            keys.report_gaps();
            Ok(Self {
                file,
                n,
                instances: ranks.len() / n,
                names: keys.names,
                items: with_key!(number, key_items(ranks))?,
            })
        } else {
            let mut input = Points::new(input, &source.reading, source.layout)?;
            let n = input.points.len();
            let points = collect(source, &file, n, excess, |samples| {
                Ok(input.advance()?
                    && samples
                        .push_present(&input.points, &input.present)
                        .map(|()| true)
                        .map_err(|error| input.at_instance(error))?)
            })?;
            input.report_gaps();
            Ok(Self {
                file,
                n,
                instances: points.len() / n,
                names: input.names,
                items: with_coordinate!(number, point_items(points))?,
            })
        }
    }
}
