//! `auto`: runs each candidate on the held-out samples and keeps the cheapest.

use allocator_api2::alloc::Allocator;

use super::cost::{Rates, Work};
use super::{Learned, Runner};
use crate::compare::{Codes, Comparator, Counting};
use crate::kernel::Engine;
use crate::model::Plan;
use crate::samples::{Samples, Split};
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
fn fewest_comparisons<T, A: Allocator + Clone>(
    learned: &mut Learned<A>,
    split: &Split<'_, T>,
    comparator: &mut impl Comparator<T>,
    options: &Options,
) -> Result<Plan, Error> {
    let (mut best, mut fewest) = (Plan::always(Strategy::Classic), u64::MAX);
    for strategy in [Strategy::Classic, Strategy::Template, Strategy::Follow] {
        learned.learn(strategy, split.learn, comparator)?;
        let writer = learned.writer(Plan::always(strategy));
        if writer.check_budget(options.budget).is_err() {
            continue;
        }
        let mut runner = Runner::new(writer, learned.alloc.clone())?;
        let mut counting = Counting::new(&mut *comparator);
        for keys in split.trial.iter() {
            runner.argsort(&mut counting, keys)?;
        }
        if counting.count() < fewest {
            (best, fewest) = (Plan::always(strategy), counting.count());
        }
    }
    Ok(best)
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
    let mut least = [0, 1, 2, 3].map(|kernel| {
        [0, 1].map(|output| rates(Kernel::ALL[kernel], Output::ALL[output]).price(&classic))
    });
    let mut plan = Plan::always(Strategy::Classic);
    for strategy in [Strategy::Template, Strategy::Follow, Strategy::Scatter] {
        learned.learn(strategy, split.learn, comparator)?;
        for &output in Output::ALL {
            let scalar =
                count_work(learned, strategy, Kernel::Scalar, output, split.trial, comparator)?;
            let vector = Engine::best_vector().kernel();
            let vector = count_work(learned, strategy, vector, output, split.trial, comparator)?;
            // The widest kernels have first claim on the budget.
            for &kernel in Kernel::ALL.iter().rev() {
                let price = rates(kernel, output).price(if kernel == Kernel::Scalar {
                    &scalar
                } else {
                    &vector
                });
                let least = &mut least[kernel as usize][output as usize];
                let mut wider = plan;
                wider.set(kernel, output, strategy);
                if price < *least && learned.writer(wider).check_budget(options.budget).is_ok() {
                    (plan, *least) = (wider, price);
                }
            }
        }
    }
    Ok(plan)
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
        steps: workspace.steps(),
        cdfs: learned.quantiles.cdfs.len() as u64,
    })
}
