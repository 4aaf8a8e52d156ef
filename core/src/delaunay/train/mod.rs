//! Learns a triangulator's tables from samples, and chooses among the strategies.

mod hints;
mod positions;
mod trial;
mod tries;

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use super::predict::first_not_finite;
use super::presence::Presence;
use crate::compare::Coordinate;
use crate::model::{Header, Plan, Section, Word, Writer};
use crate::samples::Samples;
use crate::{Error, ItemType, Job, Model, Objective, Options, Strategy, heap};
use tries::LearnedTries;

/// The most samples that `auto` tries each candidate on.
const TRIAL_SAMPLES: usize = 32;

/// Trains a model on `samples`: instances of `n` points, back to back, oldest first.
///
/// Every byte, the model's included, comes from `alloc`.
///
/// # Errors
/// [`Error::NoSamples`], [`Error::PartialSample`], [`Error::TooManyItems`], [`Error::NotFinite`],
/// [`Error::OverBudget`] or [`Error::OutOfMemory`].
pub fn train<T: Coordinate, A: Allocator + Clone>(
    samples: &[[T; 2]],
    n: usize,
    options: &Options,
    alloc: A,
) -> Result<Model<Vec<u8, A>>, Error> {
    let samples = Samples::new(samples, n)?;

    for (sample, points) in samples.iter().enumerate() {
        if let Some(point) = first_not_finite(points, Presence::ALL) {
            return Err(Error::NotFinite { sample: Some(sample), point });
        }
    }
    let mut learned = Learned {
        header: Header {
            job: Job::Delaunay,
            objective: options.objective.unwrap_or(Objective::Time),
            n,
            item_type: ItemType::Plain(T::NUMBER),
            plan: Plan::always(Strategy::Classic),
            samples: samples.count() as u64,
        },
        options,
        tries: None,
        positions: Vec::new_in(alloc.clone()),
        loose: Vec::new_in(alloc.clone()),
        insertions: Vec::new_in(alloc.clone()),
        alloc: alloc.clone(),
    };
    let split = samples.split(TRIAL_SAMPLES);
    let plan = if options.strategy == Strategy::Auto {
        trial::choose(&mut learned, &split)?
    } else if options.strategy == Strategy::Tries {
        learned.tries = Some(LearnedTries::learn(&split, options, alloc.clone())?);
        Plan::always(Strategy::Tries)
    } else {
        learned.learn(options.strategy, samples)?;
        trial::weigh_loose(&mut learned, &split)?;
        Plan::always(options.strategy)
    };
    learned.writer(plan).finish(options.budget, alloc)
}

/// The tables learned so far.
struct Learned<'a, T, A: Allocator> {
    header: Header,
    options: &'a Options,
    tries: Option<LearnedTries<T, A>>,
    alloc: A,
    /// Little-endian.
    positions: Vec<[T; 2], A>,
    loose: Vec<[Word; 2], A>,
    insertions: Vec<[Word; 2], A>,
}

impl<T: Coordinate, A: Allocator + Clone> Learned<'_, T, A> {
    fn learn(&mut self, strategy: Strategy, samples: Samples<'_, [T; 2]>) -> Result<(), Error> {
        if !matches!(strategy, Strategy::Template | Strategy::Scatter) {
            return Ok(());
        }
        let alloc = self.alloc.clone();
        let usual = positions::mean(samples, alloc.clone())?;
        if strategy == Strategy::Scatter {
            self.insertions = hints::insertions(&usual, alloc)?;
        } else {
            let spreads = positions::spreads(samples, &usual, alloc.clone())?;
            self.loose = hints::loose(&usual, &spreads, self.options.seed, alloc.clone())?;
            self.positions =
                heap::collect(usual.iter().map(|point| point.map(T::little_endian)), alloc)?;
        }
        Ok(())
    }

    /// A model with the tables that `plan` uses.
    fn writer(&self, plan: Plan) -> Writer<'_> {
        let mut writer = Writer::new(Header { plan, ..self.header });
        if plan.uses(Strategy::Template) {
            writer.add(Section::Positions, &self.positions);
            writer.add(Section::Loose, &self.loose);
        }
        if plan.uses(Strategy::Scatter) {
            writer.add(Section::Insertions, &self.insertions);
        }
        if let Some(tries) = self.tries.as_ref().filter(|_| plan.uses(Strategy::Tries)) {
            tries.add_to(&mut writer);
        }
        writer
    }
}
