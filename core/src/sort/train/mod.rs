//! Learns a sorter's tables from samples, and chooses among the strategies.

mod cost;
mod order;
mod quantiles;
mod trial;
mod tries;

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use super::{Workspace, workspace_words};
use crate::compare::{Codes, Comparator};
use crate::model::{Header, Plan, Section, StoredOrder, Writer};
use crate::partition::Groups;
use crate::samples::{Samples, Split};
use crate::{Error, Job, Model, Objective, Options, Strategy, heap};
use quantiles::Quantiles;
use tries::LearnedTries;

/// The most samples that `auto` tries each candidate on.
const TRIAL_SAMPLES: usize = 32;

/// The samples that show whether tries for lone keys are worth building in full.
const DRAFT_SAMPLES: usize = 64;

/// Trains a model on `samples`: instances of `n` keys, back to back, oldest first.
///
/// Every byte, the model's included, comes from `alloc`.
///
/// # Errors
/// [`Error::NoSamples`], [`Error::PartialSample`], [`Error::TooManyItems`],
/// [`Error::NeedsNumbers`], [`Error::OverBudget`] or [`Error::OutOfMemory`].
pub fn train<T: Clone, C: Comparator<T>, A: Allocator + Clone>(
    samples: &[T],
    n: usize,
    comparator: &mut C,
    options: &Options,
    alloc: A,
) -> Result<Model<Vec<u8, A>>, Error> {
    let samples = Samples::new(samples, n)?;
    let numeric = C::CODES != Codes::None;
    if options.strategy == Strategy::Scatter && !numeric {
        return Err(Error::NeedsNumbers(options.strategy));
    }
    let header = Header {
        job: Job::Sort,
        objective: options.objective.unwrap_or(if numeric {
            Objective::Time
        } else {
            Objective::Comparisons
        }),
        n,
        item_type: C::TYPE,
        plan: Plan::always(Strategy::Classic),
        samples: samples.count() as u64,
    };
    let mut learned = Learned::new(header, alloc.clone())?;
    let split = samples.split(TRIAL_SAMPLES);
    let plan = match options.strategy {
        Strategy::Auto => {
            let plan = trial::choose(&mut learned, &split, comparator, options)?;
            if plan.uses(Strategy::Follow) {
                learned.learn(Strategy::Follow, samples, comparator)?;
            }
            plan
        }
        Strategy::Tries => learned
            .learn_tries(&split, false, comparator, options)
            .map(|_| Plan::always(Strategy::Tries))?,
        strategy => {
            learned.learn(strategy, samples, comparator).map(|()| Plan::always(strategy))?
        }
    };
    learned.writer(plan).finish(options.budget, alloc)
}

/// A model with a workspace of its own.
struct Runner<A: Allocator> {
    model: Model<Vec<u8, A>>,
    workspace: Workspace<Vec<u64, A>>,
}

impl<A: Allocator + Clone> Runner<A> {
    fn new(writer: Writer<'_>, alloc: A) -> Result<Self, Error> {
        let model = writer.finish(None, alloc.clone())?;
        let workspace = Workspace::new(&model, heap::filled(0, workspace_words(&model), alloc)?)?;
        Ok(Self { model, workspace })
    }

    fn argsort<T>(
        &mut self,
        comparator: &mut impl Comparator<T>,
        keys: &[T],
    ) -> Result<&[u32], Error> {
        self.workspace.argsort(&self.model, comparator, keys)
    }
}

/// The tables learned so far.
struct Learned<A: Allocator> {
    header: Header,
    alloc: A,
    classic: Runner<A>,
    order: Vec<u8, A>,
    latest_order: Vec<u8, A>,
    quantiles: Quantiles<A>,
    groups: Option<Groups<A>>,
    tries: Option<LearnedTries<A>>,
}

impl<A: Allocator + Clone> Learned<A> {
    fn new(header: Header, alloc: A) -> Result<Self, Error> {
        Ok(Self {
            header,
            classic: Runner::new(Writer::new(header), alloc.clone())?,
            order: Vec::new_in(alloc.clone()),
            latest_order: Vec::new_in(alloc.clone()),
            quantiles: Quantiles::empty(alloc.clone()),
            groups: None,
            tries: None,
            alloc,
        })
    }

    fn learn<T>(
        &mut self,
        strategy: Strategy,
        samples: Samples<'_, T>,
        comparator: &mut impl Comparator<T>,
    ) -> Result<(), Error> {
        let alloc = self.alloc.clone();
        match strategy {
            Strategy::Classic | Strategy::Auto | Strategy::Tries => {}
            Strategy::Template => {
                self.order = order::usual(
                    samples,
                    comparator,
                    self.header.objective,
                    &mut self.classic,
                    alloc,
                )?;
            }
            Strategy::Follow => {
                let order = self.classic.argsort(comparator, samples.last())?;
                self.latest_order = StoredOrder::encode(order.iter().copied(), alloc)?;
            }
            Strategy::Scatter => self.quantiles = Quantiles::learn(samples, comparator, alloc)?,
        }
        Ok(())
    }

    /// Returns whether the tries have all the outcomes that they could. If most keys are groups of
    /// their own, a `draft` takes them from a few samples only.
    fn learn_tries<T: Clone>(
        &mut self,
        split: &Split<'_, T>,
        draft: bool,
        comparator: &mut impl Comparator<T>,
        options: &Options,
    ) -> Result<bool, Error> {
        let groups = match self.groups.take() {
            Some(groups) => groups,
            None => tries::find_groups(split.all, comparator, options.extrema, self.alloc.clone())?,
        };
        let most = if draft && 2 * groups.iter().len() > split.all.n() {
            DRAFT_SAMPLES
        } else {
            usize::MAX
        };
        self.tries = Some(LearnedTries::learn(&groups, split, most, comparator, options)?);
        self.groups = Some(groups);
        Ok(split.learn.count() <= most)
    }

    /// A model with the tables that `plan` uses.
    fn writer(&self, plan: Plan) -> Writer<'_> {
        let mut writer = Writer::new(Header { plan, ..self.header });
        if plan.uses(Strategy::Template) {
            writer.add(Section::Order, &self.order);
        }
        if plan.uses(Strategy::Follow) {
            writer.add(Section::LatestOrder, &self.latest_order);
        }
        if plan.uses(Strategy::Scatter) {
            writer.add(Section::KeyRange, &self.quantiles.range);
            writer.add(Section::Quantiles, &self.quantiles.cdfs);
        }
        if let Some(tries) = self.tries.as_ref().filter(|_| plan.uses(Strategy::Tries)) {
            tries.add_to(&mut writer);
        }
        writer
    }
}
