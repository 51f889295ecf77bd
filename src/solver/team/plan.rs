//! A team's plan, and how one of its tours is planned again while the others stand.

use std::cell::Cell;
use std::ops::RangeInclusive;

use super::ground::Ground;
use crate::graph::{AisleGraph, Stop};
use crate::solver::optimal;

/// How often a search for one of many trial tours may ask for the time before it has to do.
const LOOKS_FOR_A_TRIAL: u64 = 40;
/// Effort is counted in stops read. These are the rough equivalents of other things.
const EFFORT_OF_A_LOOK: u64 = 100;
const EFFORT_OF_A_ROW: u64 = 20;

/// In each row, the depths of the tours that enter it rise with their order.
#[derive(Clone)]
pub struct Plan {
    pub capacities: Vec<u64>,
    /// By tour, then by row.
    pub depths: Vec<Vec<usize>>,
}

impl Plan {
    /// How deep the tours before `tour` go in `row`.
    pub fn served(&self, tour: usize, row: usize) -> usize {
        self.depths[..tour].iter().map(|depths| depths[row]).max().unwrap_or(0)
    }

    pub fn is_entered_after(&self, tour: usize, row: usize) -> bool {
        self.depths[tour + 1..].iter().any(|depths| depths[row] > 0)
    }

    pub fn reward(&self, ground: &Ground) -> u64 {
        ground.inwards.iter().map(|&row| ground.lanes[row].rewards[self.served(self.depths.len(), row)]).sum()
    }

    pub fn serves_must_visits(&self, ground: &Ground) -> bool {
        let mut lanes = ground.lanes.iter().enumerate();
        lanes.all(|(row, lane)| lane.must_visit == 0 || lane.must_visit <= self.served(self.depths.len(), row))
    }

    pub fn without_empty_tours(self) -> Self {
        let tours = self.capacities.into_iter().zip(self.depths);
        let (capacities, depths) = tours.filter(|(_, depths)| depths.iter().any(|&depth| depth > 0)).unzip();
        Self { capacities, depths }
    }
}

/// A row, and the depths that a trial tour is held to in it.
pub type Limit = (usize, RangeInclusive<usize>);

pub struct Planner<'a> {
    pub ground: &'a Ground,
    pub time_is_up: &'a dyn Fn() -> bool,
    /// Counted rather than timed, so that the same input gives the same plan.
    pub effort: Cell<u64>,
}

impl<'a> Planner<'a> {
    pub fn new(ground: &'a Ground, time_is_up: &'a dyn Fn() -> bool) -> Self {
        Self { ground, time_is_up, effort: Cell::new(0) }
    }

    /// Makes one tour the best that the others leave room for.
    pub fn optimise(&self, plan: &mut Plan, tour: usize) {
        self.replan(plan, tour, &[], u64::MAX);
    }

    /// Like [`Self::optimise`] within `limits` (sorted by row), but quick. Says whether there is such a tour.
    pub fn trial(&self, plan: &mut Plan, tour: usize, limits: &[Limit]) -> bool {
        self.replan(plan, tour, limits, LOOKS_FOR_A_TRIAL)
    }

    /// Lets each tour use up what it has left.
    pub fn polish(&self, plan: &mut Plan) {
        for tour in (0..plan.depths.len()).take_while(|_| !(self.time_is_up)()) {
            let before = (plan.reward(self.ground), plan.depths[tour].clone());
            if !self.trial(plan, tour, &[]) || plan.reward(self.ground) < before.0 {
                plan.depths[tour] = before.1;
            }
        }
    }

    fn replan(&self, plan: &mut Plan, tour: usize, limits: &[Limit], most_looks: u64) -> bool {
        let parts = self.ground.lanes.iter().enumerate().map(|(row, lane)| {
            let (served, depths) = self.open_depths(plan, tour, row, limits);
            self.spend(EFFORT_OF_A_ROW + (depths.end() + plan.depths.len()) as u64);
            lane.part(depths, Stop { cost: lane.work(served), reward: lane.rewards[served] })
        });
        let graph = AisleGraph::of_parts(&parts.collect::<Vec<_>>());
        let Some(capacity) = graph.capacity(plan.capacities[tour]) else { return false };
        let looks = Cell::new(0);
        let must_stop = || looks.replace(looks.get() + 1) >= most_looks || (self.time_is_up)();
        let choices = optimal::choose(&graph, capacity, optimal::ROOM, &must_stop).choices;
        self.spend(EFFORT_OF_A_LOOK * looks.get());
        plan.depths[tour] = graph.tour(&choices).depths().to_vec();
        true
    }

    /// How deep earlier tours have served a row, and the depths that `tour` may choose in it.
    fn open_depths(&self, plan: &Plan, tour: usize, row: usize, limits: &[Limit]) -> (usize, RangeInclusive<usize>) {
        let (lane, served, own) = (&self.ground.lanes[row], plan.served(tour, row), plan.depths[tour][row]);
        if plan.is_entered_after(tour, row) {
            // The later tour collects the reward anyway, but counts on any work that this one does.
            return (served, if lane.work(own) > lane.work(served) { own..=own } else { 0..=0 });
        }
        let limit = limits.get(limits.partition_point(|limit| limit.0 < row)).filter(|limit| limit.0 == row);
        let (least, most) = limit.map_or((0, lane.deepest()), |limit| limit.1.clone().into_inner());
        if most <= served || (served > 0 && !self.ground.rows_are_shared) {
            return (served, 0..=0);
        }
        let least = least.max(lane.must_visit).min(most);
        (served, if least > served { least } else { 0 }..=most)
    }

    fn spend(&self, effort: u64) {
        self.effort.set(self.effort.get() + effort);
    }
}
