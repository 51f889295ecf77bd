//! Simulated annealing on a tour's passes, for networks too wide for the automaton.
//!
//! The budget is kept by an exponential penalty, whose multiplier λ follows the tour's cost as in an
//! augmented Lagrangian method. The draws are seeded, so the same input gives the same tour.

use rand::RngExt;

use super::circulation::Circulation;
use super::fill::fill;
use super::graph::LaneGraph;
use super::incumbent::Context;
use super::lane::{Choice, Weights};
use super::neighbourhood::Neighbourhood;
use crate::deadline::{Deadline, Expired};
use crate::multiplier::Point;

/// In prices of a mean lane: where a run begins, where polishing does, and where both end.
const HOT: f64 = 1.0;
const WARM: f64 = 0.15;
const COLD: f64 = 0.02;
/// One percent over the budget raises the price of cost by this many percent.
const STIFFNESS: f64 = 6.0;
/// Between two updates of λ and the temperature, for each lane.
const MOVES_IN_A_BATCH: usize = 8;
const BATCHES_FOR_LEAST_COST: usize = 12;
const STEPS_FOR_A_MOVE: usize = 30;

pub struct Annealing<'a> {
    graph: &'a LaneGraph,
    neighbourhood: Neighbourhood<'a>,
    mean_lane_cost: f64,
    /// λ, which one run hands on to the next.
    pub multiplier: f64,
}

impl<'a> Annealing<'a> {
    pub fn new(graph: &'a LaneGraph) -> Self {
        let costs = || graph.lanes.iter().filter_map(|lane| lane.pass_cost);
        let all_lanes =
            costs().sum::<u64>() + graph.lanes.iter().map(|lane| lane.all_stops.cost).sum::<u64>();
        Self {
            graph,
            neighbourhood: Neighbourhood::new(graph),
            mean_lane_cost: costs().sum::<u64>() as f64 / costs().count().max(1) as f64,
            multiplier: graph.total_reward.max(1) as f64 / all_lanes.max(1) as f64,
        }
    }

    /// The cheapest passes found that serve the required stops, and the whole tour's cost. It ends
    /// early once the deadline has passed.
    pub fn shorten(
        &mut self,
        start: &[Choice],
        deadline: &mut Deadline,
    ) -> Option<(Vec<Choice>, u64)> {
        let mut tour = Circulation::new(self.graph, start, Weights::COST_ONLY);
        let mut best = (tour.total()?.cost, tour.passes().to_vec());
        let has_choice = self.graph.lanes.iter().any(|lane| !lane.required.is_empty());
        for batch in (0..BATCHES_FOR_LEAST_COST).filter(|_| has_choice) {
            let temperature = self.temperature(WARM, batch, BATCHES_FOR_LEAST_COST);
            let note = |total: Point, passes: &[Choice]| {
                if total.cost < best.0 {
                    best = (total.cost, passes.to_vec());
                }
            };
            let score = |total: Point| -(total.cost as f64);
            if self.batch(&mut tour, temperature, score, note, deadline).is_err() {
                break;
            }
        }
        Some((best.1, best.0))
    }

    /// Cools once, from the passes of `start`, and offers the best tours that it meets. A run that
    /// is to `polish` keeps the tour's shape, and begins at that λ.
    pub fn run(
        &mut self,
        start: &[Choice],
        polish: Option<f64>,
        batches: usize,
        Context { incumbent, deadline }: &mut Context,
    ) -> Result<(), Expired> {
        let first_temperature = if polish.is_some() { WARM } else { HOT };
        if let Some(multiplier) = polish {
            self.multiplier = multiplier.max(0.25 / (incumbent.capacity + 1) as f64);
        }
        let capacity = incumbent.capacity.max(1) as f64;
        let mut tour = Circulation::new(self.graph, start, Weights::with_cost(self.multiplier));
        // The best that fits, and the best once its visits are fitted to the budget.
        let mut best = [(); 2].map(|()| (f64::NEG_INFINITY, start.to_vec()));
        let outcome = (0..batches).try_for_each(|batch| {
            let multiplier = self.multiplier;
            let excess = |total: Point| (total.cost as f64 / capacity - 1.0).min(50.0);
            let penalty =
                |total| multiplier * capacity / STIFFNESS * (STIFFNESS * excess(total)).exp();
            let note = |total: Point, passes: &[Choice]| {
                let (reward, worth_of_excess) =
                    (total.reward as f64, multiplier * capacity * excess(total));
                let fitting =
                    if total.cost <= incumbent.capacity { reward } else { f64::NEG_INFINITY };
                let fitted = reward - worth_of_excess - worth_of_excess.abs() / 2.0;
                for (best, score) in best.iter_mut().zip([fitting, fitted]) {
                    if score > best.0 {
                        best.0 = score;
                        best.1.copy_from_slice(passes);
                    }
                }
            };
            let temperature = multiplier * self.temperature(first_temperature, batch, batches);
            let score = |total: Point| total.reward as f64 - penalty(total);
            self.batch(&mut tour, temperature, score, note, deadline)?;
            let factor = tour.total().map_or(1.0, |total| excess(total).clamp(-0.1, 0.1).exp());
            self.multiplier = (multiplier * factor).max(0.25 / capacity);
            tour.reprice(Weights::with_cost(self.multiplier));
            deadline.tick(20 * self.graph.lanes.len())
        });
        for passes in [start, &best[0].1, &best[1].1, tour.passes()] {
            if let Some(filled) = fill(self.graph, passes, incumbent.capacity) {
                incumbent.offer(&filled);
            }
        }
        outcome
    }

    /// In units of cost. It falls geometrically.
    fn temperature(&self, first: f64, batch: usize, batches: usize) -> f64 {
        self.mean_lane_cost * first * (COLD / first).powf(batch as f64 / batches as f64)
    }

    /// Metropolis steps that raise `score`. `note` is told of each tour that is accepted.
    fn batch(
        &mut self,
        tour: &mut Circulation,
        temperature: f64,
        score: impl Fn(Point) -> f64,
        mut note: impl FnMut(Point, &[Choice]),
        deadline: &mut Deadline,
    ) -> Result<(), Expired> {
        let mut present = tour.total().map_or(f64::NEG_INFINITY, &score);
        for _ in 0..MOVES_IN_A_BATCH * self.neighbourhood.size() {
            deadline.tick(STEPS_FOR_A_MOVE)?;
            if !self.neighbourhood.propose(tour) {
                continue;
            }
            let least = present + temperature * self.neighbourhood.rng.random::<f64>().ln();
            match tour.total().map(|total| (total, score(total))) {
                Some((total, score)) if score >= least && tour.is_connected() => {
                    tour.commit();
                    note(total, tour.passes());
                    present = score;
                }
                _ => tour.roll_back(),
            }
        }
        Ok(())
    }
}
