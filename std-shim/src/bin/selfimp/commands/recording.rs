//! A table's instances in memory, to train on and to measure with.

use std::hint::black_box;
use std::ops::Range;
use std::time::{Duration, Instant};

use selfimp::compare::{Coordinate, Counting, Exact, Natural};
use selfimp::{Error, Job, Model, Options, Samples, Sorter, Triangulator};

use super::by_id::{ById, Frames};
use crate::args::Source;
use crate::failure::Failure;
use crate::input::bits::Rank;
use crate::input::instances::{Input, Keys, Numbering, Points};
use crate::input::value::{Value, with_coordinate, with_key};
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
    /// Whether each item is in its instance. It is kept only under [`Excess::Stop`].
    pub present: Vec<bool>,
    /// Whether the table is long, and so would be run by id with no model.
    pub has_ids: bool,
}

/// Instances of `n` items, back to back. A range counts items.
pub trait Items {
    fn train(&self, range: Range<usize>, n: usize, options: &Options) -> Result<Model, Error>;

    /// The time that `model` takes to answer them, as `selfimp` would run it. `present` starts with the range.
    fn time(&self, range: Range<usize>, present: &[bool], model: &Model)
    -> Result<Duration, Error>;

    /// The comparisons or predicates that it takes.
    fn count(&self, range: Range<usize>, present: &[bool], model: &Model) -> Result<u64, Error>;

    /// Those that are `present`, with their places for ids.
    fn by_id(&self, range: Range<usize>, present: &[bool], n: usize) -> Box<dyn ById>;
}

struct KeyItems<T>(Vec<T>);

impl<T: Value> Items for KeyItems<T> {
    fn train(&self, range: Range<usize>, n: usize, options: &Options) -> Result<Model, Error> {
        Ok(Sorter::train(&self.0[range], n, options)?.model().clone())
    }

    fn by_id(&self, range: Range<usize>, present: &[bool], n: usize) -> Box<dyn ById> {
        let ranks: Vec<Rank> = self.0[range].iter().map(|key| key.rank()).collect();
        Box::new(Frames::of(&ranks, present, n))
    }

    /// An absent key is a gap, and is sorted as one.
    fn time(&self, range: Range<usize>, _: &[bool], model: &Model) -> Result<Duration, Error> {
        let (mut sorter, start) = (Sorter::from_model(model.clone())?, Instant::now());
        self.0[range]
            .chunks(model.n())
            .try_for_each(|keys| black_box(sorter.argsort(keys)).map(drop))?;
        Ok(start.elapsed())
    }

    fn count(&self, range: Range<usize>, _: &[bool], model: &Model) -> Result<u64, Error> {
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

    fn by_id(&self, range: Range<usize>, present: &[bool], n: usize) -> Box<dyn ById> {
        let points: Vec<[f64; 2]> =
            self.0[range].iter().map(|point| point.map(Into::into)).collect();
        Box::new(Frames::of(&points, present, n))
    }

    fn time(
        &self,
        range: Range<usize>,
        present: &[bool],
        model: &Model,
    ) -> Result<Duration, Error> {
        let (mut triangulator, start) = (Triangulator::from_model(model.clone())?, Instant::now());
        self.0[range].chunks(model.n()).zip(present.chunks(model.n())).try_for_each(
            |(points, present)| {
                black_box(triangulator.triangulate_present(points, present)).map(drop)
            },
        )?;
        Ok(start.elapsed())
    }

    fn count(&self, range: Range<usize>, present: &[bool], model: &Model) -> Result<u64, Error> {
        let mut triangulator = Triangulator::from_model_with(model.clone(), Counting::new(Exact))?;
        self.0[range].chunks(model.n()).zip(present.chunks(model.n())).try_for_each(
            |(points, present)| triangulator.triangulate_present(points, present).map(drop),
        )?;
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
        let input = Input::open(&source.samples, source.job, &source.hints.reading, None)?;
        let (file, number) = (input.table.file.clone(), input.codec.number);
        let (mut present, keeps_presence) = (Vec::new(), excess == Excess::Stop);
        if source.job == Job::Sort {
            let mut keys = Keys::new(input, &source.hints, Numbering::All)?;
            let (n, mut all, mut listed) = (keys.n, Vec::new(), Vec::new());
            let ranks = collect(source, &file, n, excess, |samples| {
                if !keys.advance()? {
                    return Ok(false);
                }
                keys.spread(keys.ranks.iter().copied(), Rank::MAX, &mut all);
                if keeps_presence {
                    keys.spread(keys.ranks.iter().map(|_| true), false, &mut listed);
                    present.extend(&listed);
                }
                samples.push(&all).map(|()| true).map_err(|error| keys.at_instance(error))
            })?;
            keys.report_gaps("sorts last");
            let (instances, has_ids) = (ranks.len() / n, keys.long.is_some());
            let items = with_key!(number, key_items(ranks))?;
            Ok(Self { file, n, instances, names: keys.names, items, present, has_ids })
        } else {
            let mut input = Points::new(input, &source.hints, Numbering::All)?;
            let n = input.points.len();
            let points = collect(source, &file, n, excess, |samples| {
                if !input.advance()? {
                    return Ok(false);
                }
                present.extend(input.present.iter().filter(|_| keeps_presence));
                let pushed = samples.push_present(&input.points, &input.present);
                pushed.map(|()| true).map_err(|error| input.at_instance(error))
            })?;
            input.report(false);
            let (instances, has_ids) = (points.len() / n, input.is_long());
            let items = with_coordinate!(number, point_items(points))?;
            Ok(Self { file, n, instances, names: input.names, items, present, has_ids })
        }
    }
}
