//! `auto`: runs each candidate on the held-out samples and keeps the cheapest.

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use super::Learned;
use super::tries::{LearnedTries, is_constant};
use crate::compare::{Coordinate, Counting, Exact};
use crate::delaunay::{Workspace, workspace_words};
use crate::kernel::Engine;
use crate::model::Plan;
use crate::samples::Split;
use crate::{Error, Kernel, Objective, Output, Strategy, heap};

/// What a candidate cost with each kernel, in the order of [`Kernel::ALL`].
type Costs = [u64; 4];

// Work that is not counted in steps, in tenths of a step a point, for each kernel.
const FILTER: Costs = [50, 16, 7, 6];
const CURVE: Costs = [40, 30, 15, 12];

/// `tries` takes about this many predicates a point if a few points move, and more if many do. If
/// none does, it takes two.
const TRIES_A_POINT: usize = 32;

pub(super) fn choose<T: Coordinate, A: Allocator + Clone>(
    learned: &mut Learned<'_, T, A>,
    split: &Split<'_, [T; 2]>,
) -> Result<Plan, Error> {
    let budget = learned.options.budget;
    let mut plan = Plan::always(Strategy::Classic);
    let mut least = run(learned, Strategy::Classic, split)?;
    for strategy in [Strategy::Follow, Strategy::Template, Strategy::Scatter] {
        learned.learn(strategy, split.learn)?;
        let weighed =
            if strategy == Strategy::Template { weigh_loose(learned, split)? } else { None };
        let costs = weighed.map_or_else(|| run(learned, strategy, split), Ok)?;
        // The widest kernels have first claim on the budget.
        for &kernel in Kernel::ALL.iter().rev() {
            let mut wider = plan;
            Output::ALL.iter().for_each(|&output| wider.set(kernel, output, strategy));
            let (cost, least) = (costs[kernel as usize], &mut least[kernel as usize]);
            if cost < *least && learned.writer(wider).check_budget(budget).is_ok() {
                (plan, *least) = (wider, cost);
            }
        }
    }
    // `tries` is slow to learn, so first see whether it could pay. It serves every kernel or none.
    let is_still = (0..split.all.n()).all(|point| is_constant(split.all, point));
    let floor = 10 * (split.trial.items().len() * if is_still { 2 } else { TRIES_A_POINT }) as u64;
    if least.iter().all(|&least| floor < least) {
        learned.tries = Some(LearnedTries::learn(split, learned.options, learned.alloc.clone())?);
        let tries = Plan::always(Strategy::Tries);
        if learned.writer(tries).check_budget(budget).is_ok()
            && run(learned, Strategy::Tries, split)?
                .iter()
                .zip(least)
                .all(|(&cost, least)| cost < least)
        {
            plan = tries;
        }
    }
    Ok(plan)
}

/// Keeps the template's loose points only if it does better with them. Returns its costs, if there
/// were any to weigh.
pub(super) fn weigh_loose<T: Coordinate, A: Allocator + Clone>(
    learned: &mut Learned<'_, T, A>,
    split: &Split<'_, [T; 2]>,
) -> Result<Option<Costs>, Error> {
    if learned.loose.is_empty() {
        return Ok(None);
    }
    let with = run(learned, Strategy::Template, split)?;
    let loose = core::mem::replace(&mut learned.loose, Vec::new_in(learned.alloc.clone()));
    let without = run(learned, Strategy::Template, split)?;
    if with < without {
        learned.loose = loose;
    }
    Ok(Some(with.min(without)))
}

/// All vector kernels count the same steps, so one run on whichever is at hand prices them all,
/// and the plan is the same on every machine.
fn run<T: Coordinate, A: Allocator + Clone>(
    learned: &Learned<'_, T, A>,
    strategy: Strategy,
    split: &Split<'_, [T; 2]>,
) -> Result<Costs, Error> {
    let model = learned.writer(Plan::always(strategy)).finish(None, learned.alloc.clone())?;
    let mut workspace =
        Workspace::new(&model, heap::filled(0, workspace_words(&model), learned.alloc.clone())?)?;
    workspace.set_kernel(Engine::best_vector().kernel())?;
    if strategy == Strategy::Follow {
        workspace.triangulate(&model, &mut Exact, split.learn.last())?;
    }
    // `tries` uses no kernel, so its predicates are its steps.
    if learned.header.objective == Objective::Comparisons || strategy == Strategy::Tries {
        let mut counting = Counting::new(Exact);
        for points in split.trial.iter() {
            workspace.triangulate(&model, &mut counting, points)?;
        }
        return Ok([10 * counting.count(); 4]);
    }
    let before = workspace.stats();
    for points in split.trial.iter() {
        workspace.triangulate(&model, &mut Exact, points)?;
    }
    let stats = workspace.stats();
    let steps = stats.steps - before.steps;
    let unpredicted = stats.unpredicted - before.unpredicted;
    let filtered =
        if strategy == Strategy::Scatter { 0 } else { split.trial.count() as u64 - unpredicted };
    let n = model.n() as u64;
    Ok(core::array::from_fn(|kernel| {
        10 * steps + n * (filtered * FILTER[kernel] + (unpredicted + stats.missed) * CURVE[kernel])
    }))
}
