//! The items that are present in a recording, to measure a run with no model on.

use std::hint::black_box;
use std::time::{Duration, Instant};

use selfimp::compare::{Counting, Exact, Natural};
use selfimp::{Error, Learning, Options, SelfImprovingSorter, SelfImprovingTriangulator, Strategy};

use crate::input::bits::Rank;

/// Under `classic` nothing is predicted, and under any other strategy each frame is by id.
pub trait ById {
    fn time(&self, strategy: Strategy) -> Result<Duration, Error>;

    /// The comparisons or predicates.
    fn count(&self, strategy: Strategy) -> Result<u64, Error>;
}

pub struct Frames<T>(Vec<Frame<T>>);

struct Frame<T> {
    ids: Vec<u64>,
    items: Vec<T>,
}

impl<T: Copy> Frames<T> {
    pub fn of(items: &[T], present: &[bool], n: usize) -> Self {
        let frame = |(items, present): (&[T], &[bool])| {
            let ids: Vec<u64> = (0..n as u64).filter(|&id| present[id as usize]).collect();
            Frame { items: ids.iter().map(|&id| items[id as usize]).collect(), ids }
        };
        Self(items.chunks(n).zip(present.chunks(n)).map(frame).collect())
    }

    fn run(
        &self,
        answer: &mut dyn FnMut(&Frame<T>) -> Result<(), Error>,
    ) -> Result<Duration, Error> {
        let start = Instant::now();
        self.0.iter().try_for_each(answer).map(|()| start.elapsed())
    }
}

fn learning(strategy: Strategy) -> Learning {
    Learning::default().with_options(Options::default().with_strategy(strategy))
}

impl ById for Frames<Rank> {
    fn time(&self, strategy: Strategy) -> Result<Duration, Error> {
        let mut sorter = SelfImprovingSorter::new(learning(strategy))?;
        self.run(&mut |frame| black_box(sorter.argsort_by_id(&frame.ids, &frame.items)).map(drop))
    }

    fn count(&self, strategy: Strategy) -> Result<u64, Error> {
        let mut sorter =
            SelfImprovingSorter::with_comparator(Counting::new(Natural), learning(strategy))?;
        self.run(&mut |frame| sorter.argsort_by_id(&frame.ids, &frame.items).map(drop))?;
        Ok(sorter.sorter().comparator().count())
    }
}

impl ById for Frames<[f64; 2]> {
    fn time(&self, strategy: Strategy) -> Result<Duration, Error> {
        let mut mesher = SelfImprovingTriangulator::new(learning(strategy))?;
        self.run(&mut |frame| {
            black_box(mesher.triangulate_by_id(&frame.ids, &frame.items)).map(drop)
        })
    }

    fn count(&self, strategy: Strategy) -> Result<u64, Error> {
        let mut mesher =
            SelfImprovingTriangulator::with_predicates(Counting::new(Exact), learning(strategy))?;
        self.run(&mut |frame| mesher.triangulate_by_id(&frame.ids, &frame.items).map(drop))?;
        Ok(mesher.triangulator().predicates().count())
    }
}
