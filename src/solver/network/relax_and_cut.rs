//! An upper bound for networks too wide for the automaton.
//!
//! The subproblem keeps only the parity of each joint. The budget, the connectivity cuts and, where
//! lanes are one-way, the balance of each joint get Lagrange multipliers. The volume algorithm
//! (Barahona and Anbil) improves them, and violated cuts are added as it goes.

use std::collections::HashSet;
use std::ops::Range;

use super::cuts::{Cut, SweepCuts, Use, separate};
use super::graph::LaneGraph;
use super::lane::{Choice, Lane, Weights};
use super::parity::ParityProgram;
use super::potentials::{make_feasible, surpluses};
use super::subproblem::PricedLane;
use super::sweep::Sweep;
use super::work::paying;
use crate::deadline::{Deadline, Expired};

const ITERATIONS_BETWEEN_SEPARATIONS: usize = 10;
/// A balance counts the passes of about four lanes, and shares each with another balance.
const SCALE_OF_BALANCES: f64 = 0.125;
const PROBE_SCALES: [f64; 7] = [0.0, 0.5, 0.8, 1.25, 0.92, 1.08, 0.65];
/// How much the newest solution counts in the mean.
const NEWEST_SHARE: f64 = 0.08;
/// Far above the relative rounding error of a bound.
const RELATIVE_ERROR: f64 = 1e-10;

pub struct RelaxAndCut<'a> {
    graph: &'a LaneGraph,
    order: Vec<usize>,
    capacity: u64,
    parity: ParityProgram,
    sweep_cuts: SweepCuts,
    cuts: Vec<Cut>,
    /// Those with the lowest bound so far: for the budget, for each cut of the sweep, for each
    /// joint if some lane is one-way, and for `cuts`.
    multipliers: Vec<f64>,
    /// Where those of the joints lie among them. Only these may be negative.
    potentials: Range<usize>,
    /// For each stage, the bound at those multipliers on the tours whose last lane is that stage's.
    present: Vec<f64>,
    /// The same at the best multipliers for each stage.
    lowest: Vec<f64>,
    /// Stages whose lowest bound is below this are left out, until the others have come down too.
    /// That keeps the relaxation from mixing a short tour with a long one.
    level: f64,
    /// An exponential mean of the subproblem's solutions, which tends to the relaxation's optimum.
    mean: Option<Solution>,
    step_size: f64,
    iterations: usize,
    failures: usize,
}

struct Solution {
    uses: Vec<Use>,
    cost: f64,
    /// For each cut of the sweep, whether the tour goes beyond it.
    goes_beyond: Vec<f64>,
}

impl<'a> RelaxAndCut<'a> {
    pub fn new(graph: &'a LaneGraph, sweep: &Sweep, capacity: u64, multiplier: f64) -> Self {
        let sweep_cuts = SweepCuts::new(graph, sweep);
        let joints = if graph.has_one_way_lanes { graph.lanes_at.len() } else { 0 };
        let potentials = 1 + sweep_cuts.count..1 + sweep_cuts.count + joints;
        let mut multipliers = vec![0.0; potentials.end];
        multipliers[0] = multiplier;
        Self {
            graph,
            order: sweep.lanes.clone(),
            capacity,
            parity: ParityProgram::new(graph, sweep),
            sweep_cuts,
            cuts: Vec::new(),
            multipliers,
            potentials,
            present: vec![f64::INFINITY; sweep.lanes.len()],
            lowest: vec![f64::INFINITY; sweep.lanes.len()],
            level: 0.0,
            mean: None,
            step_size: 0.1,
            iterations: 0,
            failures: 0,
        }
    }

    /// λ of the lowest bound.
    pub fn multiplier(&self) -> f64 {
        self.multipliers[0]
    }

    /// Below 0 if no tour fits.
    pub fn bound(&self) -> f64 {
        self.lowest.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    /// The stage with the highest of these bounds, among those that are not left out.
    fn highest(&self, bounds: &[f64]) -> (usize, f64) {
        let level = self.level.min(self.bound());
        let counted =
            bounds.iter().copied().enumerate().filter(|&(stage, _)| self.lowest[stage] >= level);
        counted.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::NEG_INFINITY))
    }

    /// One step of the volume algorithm. `reward` is that of a known tour.
    pub fn iterate(&mut self, reward: u64, deadline: &mut Deadline) -> Result<(), Expired> {
        let direction = self.mean.as_ref().map(|mean| self.violations(mean));
        let multipliers = match &direction {
            Some(direction) => {
                self.stepped(direction, self.highest(&self.present).1 - reward as f64)
            }
            None => self.multipliers.clone(),
        };
        let (bounds, solution) = self.solve(&multipliers);
        let is_better = self.highest(&bounds).1 < self.highest(&self.present).1;
        self.note(&bounds);
        if is_better {
            let pairs = direction.iter().flatten().zip(self.violations(&solution));
            let agreement: f64 = pairs.zip(self.scales()).map(|((a, b), by)| a * b * by).sum();
            self.step_size = (self.step_size * if agreement >= 0.0 { 1.15 } else { 1.0 }).min(2.0);
            (self.present, self.multipliers, self.failures) = (bounds, multipliers, 0);
        } else {
            self.failures += 1;
            if self.failures.is_multiple_of(8) {
                self.step_size = (self.step_size * 0.66).max(1e-3);
            }
        }
        self.iterations += 1;
        match &mut self.mean {
            Some(mean) => {
                mean.move_towards(&solution, NEWEST_SHARE.max(1.0 / self.iterations as f64));
            }
            None => self.mean = Some(solution),
        }
        if self.iterations.is_multiple_of(ITERATIONS_BETWEEN_SEPARATIONS) {
            self.renew_cuts();
            self.probe();
            self.level = reward as f64 + (self.bound() - reward as f64).max(0.0) / 2.0;
        }
        deadline.tick(self.parity.size() / 2 + 40 * self.order.len() + 20 * self.cuts.len())
    }

    fn note(&mut self, bounds: &[f64]) {
        for (lowest, &bound) in self.lowest.iter_mut().zip(bounds) {
            *lowest = lowest.min(bound);
        }
    }

    /// Tries the multipliers at another scale, which suits tours that end elsewhere.
    fn probe(&mut self) {
        let scale =
            PROBE_SCALES[self.iterations / ITERATIONS_BETWEEN_SEPARATIONS % PROBE_SCALES.len()];
        let scaled: Vec<f64> =
            self.multipliers.iter().map(|multiplier| multiplier * scale).collect();
        let (bounds, _) = self.solve(&scaled);
        self.note(&bounds);
    }

    /// Polyak's step, with each constraint scaled to unit length.
    fn stepped(&self, violations: &[f64], gap: f64) -> Vec<f64> {
        let least = |index| if self.potentials.contains(&index) { f64::NEG_INFINITY } else { 0.0 };
        let free = violations.iter().enumerate().map(|(index, &violation)| {
            if self.multipliers[index] > least(index) { violation } else { violation.max(0.0) }
        });
        let scaled: Vec<f64> =
            free.zip(self.scales()).map(|(violation, scale)| violation * scale).collect();
        let norm: f64 = scaled.iter().zip(violations).map(|(a, b)| a * b).sum();
        let length = if norm > 0.0 && gap.is_finite() { self.step_size * gap / norm } else { 0.0 };
        let stepped = |(index, step): (usize, f64)| {
            (self.multipliers[index] + length * step).max(least(index))
        };
        let mut multipliers: Vec<f64> = scaled.into_iter().enumerate().map(stepped).collect();
        if !self.potentials.is_empty() {
            make_feasible(self.graph, multipliers[0], &mut multipliers[self.potentials.clone()]);
        }
        multipliers
    }

    /// For each constraint, one over the sum of its squared coefficients.
    fn scales(&self) -> Vec<f64> {
        let cost = |lane: &Lane| {
            lane.pass_cost.unwrap_or(0)
                + lane.all_stops.cost
                + lane.work()
                + lane.profiles[0].at(lane.profiles[0].max_depth()).cost / 2
        };
        let costs: f64 = self.graph.lanes.iter().map(|lane| (cost(lane) as f64).powi(2)).sum();
        let crossings: usize = self.sweep_cuts.spans.iter().map(|[a, b]| b - a).sum();
        // The cuts of the sweep overlap, about as many at a time as lanes cross each.
        let of_sweep = (self.sweep_cuts.count as f64 / crossings.max(1) as f64).powi(2);
        let mut scales = vec![1.0 / costs.max(1.0)];
        scales.resize(self.potentials.start, of_sweep);
        scales.resize(self.potentials.end, SCALE_OF_BALANCES);
        scales.extend(self.cuts.iter().map(|cut| 1.0 / (cut.boundary.len() + 4) as f64));
        scales
    }

    fn violations(&self, solution: &Solution) -> Vec<f64> {
        let mut changes = vec![0.0; self.sweep_cuts.count];
        for (&[from, to], lane) in self.sweep_cuts.spans.iter().zip(&solution.uses) {
            changes[from] += lane.passes;
            changes[to] -= lane.passes;
        }
        let (mut violations, mut crossings) = (vec![solution.cost - self.capacity as f64], 0.0);
        for (cut, (change, beyond)) in changes.into_iter().zip(&solution.goes_beyond).enumerate() {
            crossings += change;
            let counts = cut >= self.sweep_cuts.first;
            violations.push(if counts { 2.0 * beyond - crossings } else { 0.0 });
        }
        violations.extend(&surpluses(self.graph, &solution.uses)[..self.potentials.len()]);
        violations.extend(self.cuts.iter().map(|cut| cut.violation(&solution.uses)));
        violations
    }

    /// Drops the cuts that neither bind nor are violated, and adds those that are.
    fn renew_cuts(&mut self) {
        let Some(mean) = &self.mean else { return };
        let multipliers = self.multipliers.split_off(self.potentials.end);
        let all = std::mem::take(&mut self.cuts).into_iter().zip(multipliers);
        for (cut, multiplier) in all {
            if multiplier > 0.0 || cut.violation(&mean.uses) > 0.0 {
                self.cuts.push(cut);
                self.multipliers.push(multiplier);
            }
        }
        let known: HashSet<_> = self.cuts.iter().collect();
        let mut found = separate(self.graph, &mean.uses);
        found.retain(|cut| !known.contains(cut));
        self.cuts.extend(found);
        self.multipliers.resize(self.potentials.end + self.cuts.len(), 0.0);
    }

    /// Each stage's bound at some multipliers, and the subproblem's solution.
    fn solve(&mut self, multipliers: &[f64]) -> (Vec<f64>, Solution) {
        let (graph, weights) = (self.graph, Weights::with_cost(multipliers[0]));
        let (of_sweep, of_cuts) =
            (&multipliers[1..self.potentials.start], &multipliers[self.potentials.end..]);
        let potentials = &multipliers[self.potentials.clone()];
        let potential = |joint: usize| potentials.get(joint).copied().unwrap_or(0.0);
        let mut before_cut = vec![0.0];
        for multiplier in of_sweep {
            before_cut.push(before_cut[before_cut.len() - 1] + multiplier);
        }
        // What each use of a lane earns from the cuts and the potentials.
        let price = |(&[from, to], lane): (&[usize; 2], &Lane)| Use {
            passes: before_cut[to] - before_cut[from],
            touches: [0.0; 2],
            flow: potential(lane.ends[0]) - potential(lane.ends[1]),
        };
        let mut prices: Vec<Use> =
            self.sweep_cuts.spans.iter().zip(&graph.lanes).map(price).collect();
        for (cut, multiplier) in
            self.cuts.iter().zip(of_cuts).filter(|(_, multiplier)| **multiplier > 0.0)
        {
            prices[cut.lane].touches[cut.end] -= 2.0 * multiplier;
            for &lane in &cut.boundary {
                prices[lane].passes += multiplier;
            }
        }

        let options_of =
            |&lane: &usize| even_and_odd(graph, &graph.lanes[lane], weights, prices[lane]);
        let options: Vec<_> = self.order.iter().map(options_of).collect();
        let gains: Vec<f64> = options.iter().map(|[even, odd]| odd.0 - even.0).collect();
        let (results, earliest_end) = (self.parity.solve(&gains), self.earliest_end());
        let reach = |stage: usize| self.sweep_cuts.spans[self.order[stage]][0];
        let of_budget = weights.cost * self.capacity as f64;
        let magnitude = graph.total_reward as f64
            + of_budget
            + multipliers[1..].iter().map(|it| it.abs()).sum::<f64>();
        let mut evens =
            of_budget + potential(graph.dock) - potential(graph.start) + RELATIVE_ERROR * magnitude;
        let bounds = options.iter().zip(results).enumerate().map(|(stage, ([even, _], gain))| {
            evens += even.0;
            if stage < earliest_end {
                f64::NEG_INFINITY
            } else {
                evens + gain - 2.0 * before_cut[reach(stage)]
            }
        });
        let bounds: Vec<f64> = bounds.collect();
        let (last, _) = self.highest(&bounds);

        let goes_beyond =
            (0..self.sweep_cuts.count).map(|cut| f64::from(cut < reach(last))).collect();
        let mut solution =
            Solution { uses: vec![Use::default(); graph.lanes.len()], cost: 0.0, goes_beyond };
        for ((&lane, options), is_odd) in
            self.order.iter().zip(&options).zip(self.parity.odd_stages(last))
        {
            let (_, choice) = options[usize::from(is_odd)];
            solution.uses[lane] = Use::of(choice);
            let lane = &graph.lanes[lane];
            solution.cost += lane.value(choice).cost as f64;
            if graph.has_work {
                let work = paying(lane, choice, weights).map(|stop| lane.tasks[stop].cost);
                solution.cost += work.sum::<u64>() as f64;
            }
        }
        (bounds, solution)
    }

    /// The first stage after which a tour may need no further lane.
    fn earliest_end(&self) -> usize {
        let lanes = || self.order.iter().map(|&lane| &self.graph.lanes[lane]);
        let meets = |joint| lanes().position(|lane| lane.ends.contains(&joint));
        let last_required = lanes().rposition(|lane| !lane.required.is_empty());
        meets(self.graph.start).max(meets(self.graph.dock)).max(last_required).unwrap_or(0)
    }
}

impl Solution {
    fn move_towards(&mut self, other: &Self, share: f64) {
        self.cost += share * (other.cost - self.cost);
        for (lane, &other) in self.uses.iter_mut().zip(&other.uses) {
            lane.move_towards(other, share);
        }
        for (beyond, other) in self.goes_beyond.iter_mut().zip(&other.goes_beyond) {
            *beyond += share * (other - *beyond);
        }
    }
}

/// The best choice with an even number of passes and the best with an odd one, and their profits.
/// A cut counts at most two passes of a lane, and the potentials are feasible, so more than three
/// never pay.
fn even_and_odd(
    graph: &LaneGraph,
    lane: &Lane,
    weights: Weights,
    prices: Use,
) -> [(f64, Choice); 2] {
    let priced = PricedLane::new(graph, lane, weights);
    let with_profit = |choice: Choice| {
        let Use { passes, touches, flow } = Use::of(choice);
        let of_cuts = flow * prices.flow
            + passes * prices.passes
            + touches[0] * prices.touches[0]
            + touches[1] * prices.touches[1];
        (priced.profit(choice) + of_cuts, choice)
    };
    let best = |choices: &mut dyn Iterator<Item = Choice>| {
        choices
            .map(with_profit)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or((f64::NEG_INFINITY, Choice::SKIP))
    };
    let sign = if prices.flow < 0.0 && !lane.one_way { -1 } else { 1 };
    let passes = |flow: i32| lane.pass_cost.map(|_| Choice::Through(sign * flow));
    let visits = priced.visits.into_iter().flatten().map(Choice::Visit);
    [best(&mut visits.chain(passes(2))), best(&mut passes(1).into_iter().chain(passes(3)))]
}
