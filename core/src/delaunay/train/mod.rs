//! Learns a triangulator's tables from samples, and chooses among the strategies.

mod hints;
mod learned;
mod positions;
mod trial;
mod tries;

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use super::compiled::with_concrete;
use super::presence::Presence;
use crate::compare::Coordinate;
use crate::model::{Header, Plan};
use crate::training::samples::Samples;
use crate::{Error, ItemType, Job, Model, Objective, Options, Strategy};
use learned::Learned;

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
    let header = Header {
        job: Job::Delaunay,
        objective: options.objective.unwrap_or(Objective::Time),
        n,
        item_type: ItemType::Plain(T::NUMBER),
        plan: Plan::always(Strategy::Classic),
        samples: Samples::new(samples, n)?.count() as u64,
    };
    let scratch = alloc.clone();
    let mut learned = Learned::new(header, options, &scratch);
    let plan = with_concrete!(T as C => C::learn(&mut learned, bytemuck::cast_slice(samples)))?;
    learned.writer(plan).finish(options.budget, alloc)
}

/// Training is compiled once for each type of coordinate, in this crate.
trait Compiled: Sized {
    fn learn(learned: &mut Learned<'_>, samples: &[[Self; 2]]) -> Result<Plan, Error>;
}

macro_rules! compile {
    ($($type:ty),*) => {$(
        impl Compiled for $type {
            #[inline(never)]
            fn learn(learned: &mut Learned<'_>, samples: &[[Self; 2]]) -> Result<Plan, Error> {
                learn(learned, Samples::new(samples, learned.header.n)?)
            }
        }
    )*};
}
compile!(i16, i32, f32, f64);

/// Learns the tables that the options call for, and returns the plan that uses them.
fn learn<T: Coordinate>(
    learned: &mut Learned<'_>,
    samples: Samples<'_, [T; 2]>,
) -> Result<Plan, Error> {
    for (sample, points) in samples.iter().enumerate() {
        if let Some(point) = Presence::ALL.first_not_finite(points) {
            return Err(Error::NotFinite { sample: Some(sample), point });
        }
    }
    let (strategy, split) = (learned.options.strategy, samples.split());
    match strategy {
        Strategy::Auto => return trial::choose(learned, split),
        Strategy::Tries => learned.learn_tries(split)?,
        _ => {
            learned.learn(strategy, samples)?;
            trial::weigh_loose(learned, split)?;
        }
    }
    Ok(Plan::always(strategy))
}
