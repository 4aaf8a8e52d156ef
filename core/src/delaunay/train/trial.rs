//! `auto`: runs each candidate on the held-out samples and keeps the cheapest.

use super::learned::Learned;
use super::tries::is_constant;
use crate::compare::{Coordinate, Counting, Exact};
use crate::cost::delaunay::{
    CURVE_TENTHS, FILTER_TENTHS, STILL_TRIES_STEPS_A_POINT, TRIES_STEPS_A_POINT,
};
use crate::cost::{ByTier, Tier};
use crate::delaunay::workspace::{Workspace, workspace_words};
use crate::kernel::Engine;
use crate::memory::heap::{self, Vec};
use crate::model::Plan;
use crate::training::samples::{Samples, Split};
use crate::{Error, Objective, Output, Strategy};

/// What a candidate cost, in tenths of a step.
type Costs = ByTier<u64>;

pub(super) fn choose<T: Coordinate>(
    learned: &mut Learned<'_>,
    split: Split<Samples<'_, [T; 2]>>,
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
        for tier in Tier::ALL.into_iter().rev() {
            let mut wider = plan;
            Output::ALL.iter().for_each(|&output| wider.set(tier, output, strategy));
            let (cost, least) = (costs[tier as usize], &mut least[tier as usize]);
            if cost < *least && learned.writer(wider).check_budget(budget).is_ok() {
                (plan, *least) = (wider, cost);
            }
        }
    }
    // `tries` is slow to learn, so first see whether it could pay. It serves every kernel or none.
    let is_still = (0..split.all.n()).all(|point| is_constant(split.all, point));
    let steps = if is_still { STILL_TRIES_STEPS_A_POINT } else { TRIES_STEPS_A_POINT };
    let floor = 10 * (split.trial.count() * split.trial.n()) as u64 * steps as u64;
    if least.iter().all(|&least| floor < least) {
        learned.learn_tries(split)?;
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
pub(super) fn weigh_loose<T: Coordinate>(
    learned: &mut Learned<'_>,
    split: Split<Samples<'_, [T; 2]>>,
) -> Result<Option<Costs>, Error> {
    if learned.loose.is_empty() {
        return Ok(None);
    }
    let with = run(learned, Strategy::Template, split)?;
    let loose = core::mem::replace(&mut learned.loose, Vec::new_in(learned.alloc));
    let without = run(learned, Strategy::Template, split)?;
    if with < without {
        learned.loose = loose;
    }
    Ok(Some(with.min(without)))
}

/// All vector kernels count the same steps, so one run on whichever is at hand prices them all,
/// and the plan is the same on every machine.
fn run<T: Coordinate>(
    learned: &Learned<'_>,
    strategy: Strategy,
    split: Split<Samples<'_, [T; 2]>>,
) -> Result<Costs, Error> {
    let model = learned.writer(Plan::always(strategy)).finish(None, learned.alloc)?;
    let mut workspace =
        Workspace::new(&model, heap::filled(0, workspace_words(&model), learned.alloc)?)?;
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
        return Ok([10 * counting.count(); Tier::ALL.len()]);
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
    Ok(core::array::from_fn(|tier| {
        10 * steps
            + n * (filtered * FILTER_TENTHS[tier]
                + (unpredicted + stats.missed) * CURVE_TENTHS[tier])
    }))
}
