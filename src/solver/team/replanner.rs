//! Plans one of a team's tours again, with `optimal`, while the others stand.

use std::cell::Cell;
use std::ops::RangeInclusive;

use super::instance::Instance;
use super::plan::Plan;
use crate::graph::{AisleGraph, Stop};
use crate::optimal;

/// How often a search for one of many trial tours may check the deadline before it has to stop.
const CHECKS_FOR_A_TRIAL: u64 = 40;
/// Effort is counted in stops read. These are the rough equivalents of other things.
const EFFORT_OF_A_CHECK: u64 = 100;
const EFFORT_OF_A_ROW: u64 = 20;

/// The depths that a trial tour is held to in one row.
pub struct Limit {
    pub row: usize,
    pub depths: RangeInclusive<usize>,
}

pub struct Replanner<'a> {
    pub instance: &'a Instance,
    pub time_is_up: &'a dyn Fn() -> bool,
    /// Counted rather than timed, so that the same input gives the same plan.
    pub effort: Cell<u64>,
}

impl<'a> Replanner<'a> {
    pub fn new(instance: &'a Instance, time_is_up: &'a dyn Fn() -> bool) -> Self {
        Self { instance, time_is_up, effort: Cell::new(0) }
    }

    /// Makes one tour the best that the others leave room for.
    pub fn optimise(&self, plan: &mut Plan, tour: usize) {
        self.replan(plan, tour, &[], u64::MAX);
    }

    /// Like [`Self::optimise`] within `limits` (sorted by row), but quick. Says whether there is
    /// such a tour.
    pub fn trial(&self, plan: &mut Plan, tour: usize, limits: &[Limit]) -> bool {
        self.replan(plan, tour, limits, CHECKS_FOR_A_TRIAL)
    }

    /// Lets each tour use up what it has left.
    pub fn polish(&self, plan: &mut Plan) {
        for tour in (0..plan.depths.len()).take_while(|_| !(self.time_is_up)()) {
            let (reward, depths) = (plan.reward(self.instance), plan.depths[tour].clone());
            if !self.trial(plan, tour, &[]) || plan.reward(self.instance) < reward {
                plan.depths[tour] = depths;
            }
        }
    }

    fn replan(&self, plan: &mut Plan, tour: usize, limits: &[Limit], most_checks: u64) -> bool {
        let rows = self.instance.rows.iter().enumerate().map(|(row, team_row)| {
            let (served, depths) = self.open_depths(plan, tour, row, limits);
            self.spend(EFFORT_OF_A_ROW + (depths.end() + plan.depths.len()) as u64);
            let done = Stop { cost: team_row.work(served), reward: team_row.rewards[served] };
            team_row.residual(depths, done)
        });
        let graph = AisleGraph::residual(&rows.collect::<Vec<_>>());
        let Some(capacity) = graph.capacity(plan.capacities[tour]) else { return false };
        let checks = Cell::new(0);
        let must_stop = || checks.replace(checks.get() + 1) >= most_checks || (self.time_is_up)();
        let choices = optimal::choose(&graph, capacity, optimal::LABEL_LIMIT, &must_stop).choices;
        self.spend(EFFORT_OF_A_CHECK * checks.get());
        plan.depths[tour] = graph.tour(&choices).depths().to_vec();
        true
    }

    /// How deep earlier tours have served a row, and the depths that `tour` may choose in it.
    fn open_depths(
        &self,
        plan: &Plan,
        tour: usize,
        row: usize,
        limits: &[Limit],
    ) -> (usize, RangeInclusive<usize>) {
        let (team_row, served, own) =
            (&self.instance.rows[row], plan.served(tour, row), plan.depths[tour][row]);
        if plan.is_entered_after(tour, row) {
            // The later tour collects the reward anyway, but counts on any work that this one does.
            let does_work = team_row.work(own) > team_row.work(served);
            return (served, if does_work { own..=own } else { 0..=0 });
        }
        let first_from_here = limits.partition_point(|limit| limit.row < row);
        let limit = limits.get(first_from_here).filter(|limit| limit.row == row);
        let (least, most) =
            limit.map_or((0, team_row.deepest()), |limit| limit.depths.clone().into_inner());
        if most <= served || (served > 0 && !self.instance.rows_are_shared) {
            return (served, 0..=0);
        }
        let least = least.max(team_row.must_visit).min(most);
        (served, if least > served { least } else { 0 }..=most)
    }

    fn spend(&self, effort: u64) {
        self.effort.set(self.effort.get() + effort);
    }
}
