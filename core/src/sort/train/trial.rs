//! `auto`: runs each candidate on the held-out samples and keeps the cheapest.

use allocator_api2::alloc::Allocator;

use super::cost::{Rates, Work};
use super::{Learned, Runner};
use crate::compare::{Codes, Comparator, Counting, WithPivots};
use crate::kernel::Engine;
use crate::model::Plan;
use crate::samples::{Samples, Split};
use crate::sort::pivot_sources;
use crate::{Error, Kernel, Objective, Options, Output, Strategy, heap};

pub(super) fn choose<T: Clone, C: Comparator<T>, A: Allocator + Clone>(
    learned: &mut Learned<A>,
    split: &Split<'_, T>,
    comparator: &mut C,
    options: &Options,
) -> Result<Plan, Error> {
    // Under a custom comparator, time goes into comparisons too.
    if learned.header.objective == Objective::Comparisons || C::CODES == Codes::None {
        fewest_comparisons(learned, split, comparator, options)
    } else {
        least_time(learned, split, comparator, options)
    }
}

/// `scatter` is no candidate: its look-ups do the work of comparisons without being counted.
fn fewest_comparisons<T: Clone, A: Allocator + Clone>(
    learned: &mut Learned<A>,
    split: &Split<'_, T>,
    comparator: &mut impl Comparator<T>,
    options: &Options,
) -> Result<Plan, Error> {
    let (mut best, mut fewest) = (Strategy::Classic, u64::MAX);
    let cost = |learned: &Learned<A>, strategy, comparator: &mut _| match learned
        .writer(Plan::always(strategy))
        .check_budget(options.budget)
    {
        Ok(()) => count_comparisons(learned, strategy, split, comparator),
        Err(_) => Ok(u64::MAX),
    };
    for strategy in [Strategy::Classic, Strategy::Template, Strategy::Follow] {
        learned.learn(strategy, split.learn, comparator)?;
        let count = cost(learned, strategy, comparator)?;
        if count < fewest {
            (best, fewest) = (strategy, count);
        }
    }
    // Tries are hundreds of times the size of the other tables, so they have to gain a little.
    let bar = fewest - fewest / 32;
    if bar > split.trial.items().len() as u64 {
        let complete = learned.learn_tries(split, true, comparator, options)?;
        if cost(learned, Strategy::Tries, comparator)? < bar {
            if !complete {
                learned.learn_tries(split, false, comparator, options)?;
            }
            best = Strategy::Tries;
        }
    }
    Ok(Plan::always(best))
}

fn count_comparisons<T: Clone, A: Allocator + Clone>(
    learned: &Learned<A>,
    strategy: Strategy,
    split: &Split<'_, T>,
    comparator: &mut impl Comparator<T>,
) -> Result<u64, Error> {
    let mut runner = Runner::new(learned.writer(Plan::always(strategy)), learned.alloc.clone())?;
    let pivots = pivot_sources(&runner.model).map(|source| split.all.items()[source].clone());
    let pivots = heap::collect(pivots, learned.alloc.clone())?;
    let mut counting = Counting::new(WithPivots::new(comparator, &pivots));
    for keys in split.trial.iter() {
        runner.argsort(&mut counting, keys)?;
    }
    Ok(counting.count())
}

/// Chooses for each kernel and output. All vector kernels count the same work, so one run on
/// whichever is at hand prices them all, and the plan is the same on every machine.
fn least_time<T: Clone, C: Comparator<T>, A: Allocator + Clone>(
    learned: &mut Learned<A>,
    split: &Split<'_, T>,
    comparator: &mut C,
    options: &Options,
) -> Result<Plan, Error> {
    let (n, instances) = (split.trial.n(), split.trial.count() as u64);
    let rates = |kernel, output| Rates::new(kernel, output, C::CODES, n);
    let classic = Work {
        strategy: Strategy::Classic,
        predicted: 0,
        from_scratch: instances,
        steps: 0,
        cdfs: 0,
    };
    let mut choice = Choice {
        plan: Plan::always(Strategy::Classic),
        least: [[0; 2]; 4],
        budget: options.budget,
    };
    for (kernel, output) in cases() {
        choice.least[kernel as usize][output as usize] = rates(kernel, output).price(&classic);
    }
    for strategy in [Strategy::Template, Strategy::Follow, Strategy::Scatter] {
        learned.learn(strategy, split.learn, comparator)?;
        for &output in Output::ALL {
            let mut work =
                |kernel| count_work(learned, strategy, kernel, output, split.trial, comparator);
            let (scalar, vector) = (work(Kernel::Scalar)?, work(Engine::best_vector().kernel())?);
            for (kernel, _) in cases().filter(|case| case.1 == output) {
                let price = rates(kernel, output).price(if kernel == Kernel::Scalar {
                    &scalar
                } else {
                    &vector
                });
                choice.offer(learned, kernel, output, strategy, price);
            }
        }
    }
    // Tries take long to learn and are large, so first see whether they could gain a third, at the
    // fewest comparisons possible.
    let price =
        |kernel, output, comparisons| rates(kernel, output).price_tries(instances, comparisons);
    let could_win = |(kernel, output)| {
        price(kernel, output, instances * n as u64) * 3 / 2
            < choice.least[kernel as usize][output as usize]
    };
    if cases().any(could_win) {
        learned.learn_tries(split, false, comparator, options)?;
        let comparisons = count_comparisons(learned, Strategy::Tries, split, comparator)?;
        for (kernel, output) in cases() {
            choice.offer(
                learned,
                kernel,
                output,
                Strategy::Tries,
                price(kernel, output, comparisons),
            );
        }
    }
    Ok(choice.plan)
}

/// The widest kernels come first, and so have first claim on the budget.
fn cases() -> impl Iterator<Item = (Kernel, Output)> {
    Kernel::ALL
        .iter()
        .rev()
        .flat_map(|&kernel| Output::ALL.iter().map(move |&output| (kernel, output)))
}

/// The best strategy so far for each kernel and output, and its price.
struct Choice {
    plan: Plan,
    least: [[u64; 2]; 4],
    budget: Option<usize>,
}

impl Choice {
    fn offer<A: Allocator + Clone>(
        &mut self,
        learned: &Learned<A>,
        kernel: Kernel,
        output: Output,
        strategy: Strategy,
        price: u64,
    ) {
        let (least, mut plan) = (&mut self.least[kernel as usize][output as usize], self.plan);
        plan.set(kernel, output, strategy);
        if price < *least && learned.writer(plan).check_budget(self.budget).is_ok() {
            (self.plan, *least) = (plan, price);
        }
    }
}

fn count_work<T: Clone, A: Allocator + Clone>(
    learned: &Learned<A>,
    strategy: Strategy,
    kernel: Kernel,
    output: Output,
    trial: Samples<'_, T>,
    comparator: &mut impl Comparator<T>,
) -> Result<Work, Error> {
    let Runner { model, mut workspace } =
        Runner::new(learned.writer(Plan::always(strategy)), learned.alloc.clone())?;
    workspace.set_kernel(kernel)?;
    let mut sorted = heap::collect(trial.last().iter().cloned(), learned.alloc.clone())?;
    for keys in trial.iter() {
        match output {
            Output::Keys => workspace.sort_into(&model, comparator, keys, &mut sorted)?,
            Output::Indices => _ = workspace.argsort(&model, comparator, keys)?,
        }
    }
    let stats = workspace.stats();
    Ok(Work {
        strategy,
        predicted: stats.instances() - stats.unpredicted,
        from_scratch: stats.missed + stats.unpredicted,
        steps: stats.steps,
        cdfs: learned.quantiles.cdfs.len() as u64,
    })
}
