//! `auto`: runs each candidate on the held-out samples and keeps the cheapest.

use allocator_api2::alloc::Allocator;

use super::cost::{Case, price_tries};
use super::{Learned, Runner};
use crate::compare::{Codes, Comparator, Counting, WithPivots};
use crate::kernel::Engine;
use crate::model::Plan;
use crate::samples::{Samples, Split};
use crate::sort::instance::Report;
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
    let mut choice = Choice {
        plan: Plan::always(Strategy::Classic),
        least: [[u64::MAX; 2]; 4],
        budget: options.budget,
    };
    for strategy in [Strategy::Classic, Strategy::Template, Strategy::Follow, Strategy::Scatter] {
        learned.learn(strategy, split.learn, comparator)?;
        for &output in Output::ALL {
            let prices = prices(learned, strategy, output, split.trial, comparator)?;
            for (kernel, _) in cases().filter(|case| case.1 == output) {
                choice.offer(learned, kernel, output, strategy, prices[kernel as usize]);
            }
        }
    }
    // Tries take long to learn and are large, so first see whether they could gain a third, at the
    // fewest comparisons possible.
    let keys = split.trial.items().len() as u64;
    let could_win = |(kernel, output): (Kernel, Output)| {
        price_tries(kernel, keys, keys) * 3 / 2 < choice.least[kernel as usize][output as usize]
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
                price_tries(kernel, keys, comparisons),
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

/// What the `trial` costs with each kernel, in the order of [`Kernel::ALL`].
fn prices<T: Clone, C: Comparator<T>, A: Allocator + Clone>(
    learned: &Learned<A>,
    strategy: Strategy,
    output: Output,
    trial: Samples<'_, T>,
    comparator: &mut C,
) -> Result<[u64; 4], Error> {
    let cdfs = learned.quantiles.cdfs.len();
    let case = Case { strategy, output, codes: C::CODES, n: trial.n(), cdfs };
    let mut prices = [0; 4];
    for (runs, priced) in
        [(Kernel::Scalar, &Kernel::ALL[..1]), (Engine::best_vector().kernel(), &Kernel::ALL[1..])]
    {
        let Runner { model, mut workspace } =
            Runner::new(learned.writer(Plan::always(strategy)), learned.alloc.clone())?;
        workspace.set_kernel(runs)?;
        for keys in trial.iter() {
            let report = if strategy == Strategy::Classic && runs == Kernel::Scalar {
                // Its price does not depend on the keys.
                Report {
                    indexed: output == Output::Indices || C::CODES == Codes::Lossy,
                    ..Report::default()
                }
            } else {
                workspace.run(&model, comparator, keys, output)?.1
            };
            priced
                .iter()
                .for_each(|&kernel| prices[kernel as usize] += case.price(kernel, &report));
        }
    }
    Ok(prices)
}
