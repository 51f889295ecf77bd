//! The Lagrangian subproblem: the most profitable tour at given multipliers, whatever it costs.
//! It is a longest path through the automaton.

use std::ops::RangeInclusive;

use super::automaton::{Automaton, Stage};
use super::graph::{LaneGraph, Tour};
use super::lane::{Choice, Depths, Ends, Lane, Weights};
use super::work::Offers;
use crate::deadline::{Deadline, Expired};

/// Far above the relative rounding error of a sum over all lanes.
const RELATIVE_ERROR: f64 = 1e-12;

/// What the search branches on. Mixing tours that differ in these is what makes the bound weak.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// How often rows are driven through.
    Passes,
    /// The stage at which the tour first touches a joint.
    Opening,
    /// The stage at which it is whole.
    Closing,
}

/// The tours whose features lie in some ranges.
#[derive(Clone, Debug)]
pub struct Region([RangeInclusive<u64>; 3]);

/// A tour with its features, in the order of [`Feature::ALL`].
pub struct Column {
    pub tour: Tour,
    pub features: [u64; 3],
}

#[derive(Clone, Copy)]
pub struct Subproblem<'a> {
    pub graph: &'a LaneGraph,
    pub automaton: &'a Automaton,
    pub region: &'a Region,
}

/// A lane at some multipliers.
pub struct PricedLane<'a> {
    lane: &'a Lane,
    weights: Weights,
    /// See [`Lane::best_visits`].
    pub visits: [Option<Depths>; 4],
    offers: Option<Offers>,
}

impl Feature {
    pub const ALL: [Self; 3] = [Self::Passes, Self::Opening, Self::Closing];
}

impl Region {
    pub const EVERYTHING: Self = Self([0..=u64::MAX, 0..=u64::MAX, 0..=u64::MAX]);

    pub fn range(&self, feature: Feature) -> RangeInclusive<u64> {
        self.0[feature as usize].clone()
    }

    pub fn with(&self, feature: Feature, range: RangeInclusive<u64>) -> Self {
        let mut region = self.clone();
        region.0[feature as usize] = range;
        region
    }

    /// The limits on passes are kept by a multiplier, so a subproblem's tour may break them.
    pub fn admits(&self, features: [u64; 3]) -> bool {
        [Feature::Opening, Feature::Closing]
            .iter()
            .all(|&it| self.range(it).contains(&features[it as usize]))
    }

    /// What turns a subproblem's profit into an upper bound for the region, rounding included.
    pub fn offset(&self, weights: Weights, graph: &LaneGraph, capacity: u64) -> f64 {
        let passes = self.range(Feature::Passes);
        let limit = if weights.passes > 0.0 { *passes.end() } else { *passes.start() };
        let terms = [weights.cost * capacity as f64, weights.passes * limit as f64];
        let magnitude = weights.reward * graph.total_reward as f64 + terms[0] + terms[1].abs();
        terms[0] + terms[1] + RELATIVE_ERROR * magnitude
    }
}

pub fn profit(lane: &Lane, choice: Choice, weights: Weights) -> f64 {
    weights.profit(lane.value(choice)) - weights.passes * lane.row_passes(choice) as f64
}

impl<'a> PricedLane<'a> {
    #[inline]
    pub fn new(graph: &LaneGraph, lane: &'a Lane, weights: Weights) -> Self {
        let offers = graph.has_work.then(|| Offers::of(lane, weights));
        let visits = match &offers {
            Some(offers) => offers.visits.map(|visit| Some(visit?.0)),
            None => lane.best_visits(Ends::BOTH, weights),
        };
        Self { lane, weights, visits, offers }
    }

    /// Of a pass, or of one of the best visits.
    #[inline]
    pub fn profit(&self, choice: Choice) -> f64 {
        let (lane, weights) = (self.lane, self.weights);
        match (&self.offers, choice) {
            (None, _) => profit(lane, choice, weights),
            (Some(offers), Choice::Visit(_)) => {
                offers.visits[choice.ends_touched().index()].map_or(f64::NEG_INFINITY, |it| it.1)
            }
            (Some(offers), Choice::Through(_)) => {
                let passes = weights.passes * lane.row_passes(choice) as f64;
                offers.through(lane, choice, weights) - passes
            }
        }
    }
}

/// The best choice for each action of a stage, and its profit.
pub fn priced_actions<'a>(
    graph: &'a LaneGraph,
    stage: &'a Stage,
    weights: Weights,
) -> impl Iterator<Item = (Choice, f64)> + 'a {
    let lane = &graph.lanes[stage.lane];
    let priced = PricedLane::new(graph, lane, weights);
    stage.transitions.actions.iter().map(move |action| match action.best_choice(&priced.visits) {
        Some(choice) => (choice, priced.profit(choice)),
        None => (Choice::SKIP, f64::NEG_INFINITY),
    })
}

impl Subproblem<'_> {
    /// The best tour and its profit; `None` if the region holds no tour.
    pub fn solve(
        &self,
        weights: Weights,
        deadline: &mut Deadline,
    ) -> Result<Option<(Column, f64)>, Expired> {
        let stages = &self.automaton.stages;
        let mut priced = Vec::with_capacity(4 * stages.len());
        let price = |stage: &Stage, profits: &mut Vec<[f64; 1]>| {
            let first = priced.len();
            priced.extend(priced_actions(self.graph, stage, weights));
            profits.extend(priced[first..].iter().map(|&(_, profit)| [profit]));
        };
        let completions = self.backward_pass(price, deadline)?;
        let [best] = completions[0];
        if best == f64::NEG_INFINITY {
            return Ok(None);
        }

        let (mut choices, mut state) = (vec![Choice::SKIP; self.graph.lanes.len()], 0);
        let [mut passes, mut opening, mut closing] = [0; 3];
        for stage in stages {
            // They were priced from the last stage to the first.
            let actions = priced.drain(priced.len() - stage.transitions.actions.len()..);
            let (actions, after) = (actions.as_slice(), &completions[stage.after.clone()]);
            let onwards = stage.transitions.from(state).iter().map(|next| {
                let (choice, profit) = actions[next.action as usize];
                (profit + after[next.to as usize][0], choice, next.to as usize)
            });
            let Some((_, choice, next)) = onwards.rev().max_by(|a, b| a.0.total_cmp(&b.0)) else {
                return Ok(None);
            };
            (choices[stage.lane], state) = (choice, next);
            passes += self.graph.lanes[stage.lane].row_passes(choice);
            opening += u64::from(Some(state) == stage.transitions.unopened);
            closing += u64::from(Some(state) != stage.transitions.closed);
        }
        let features = [passes, opening, closing];
        Ok(Some((Column { tour: self.graph.tour_at(choices, weights), features }, best)))
    }

    /// For each state and each of `N` weights, the most profit that the stages after it can add.
    pub fn completions<const N: usize>(
        &self,
        weights: &[Weights; N],
        deadline: &mut Deadline,
    ) -> Result<Vec<[f64; N]>, Expired> {
        let price = |stage: &Stage, profits: &mut Vec<[f64; N]>| {
            profits.resize(stage.transitions.actions.len(), [0.0; N]);
            for (table, &weights) in weights.iter().enumerate() {
                let priced = priced_actions(self.graph, stage, weights);
                for (profits, (_, profit)) in profits.iter_mut().zip(priced) {
                    profits[table] = profit;
                }
            }
        };
        self.backward_pass(price, deadline)
    }

    /// `price` appends the profits of a stage's actions.
    fn backward_pass<const N: usize>(
        &self,
        mut price: impl FnMut(&Stage, &mut Vec<[f64; N]>),
        deadline: &mut Deadline,
    ) -> Result<Vec<[f64; N]>, Expired> {
        let mut table = vec![[f64::NEG_INFINITY; N]; self.automaton.state_count()];
        if let Some(last) = self.automaton.final_state() {
            table[last] = [0.0; N];
        }
        let mut profits = Vec::new();
        for (index, stage) in self.automaton.stages.iter().enumerate().rev() {
            let tasks = self.graph.lanes[stage.lane].tasks.len();
            deadline.tick(N * (stage.transitions.len() / 2 + 16 + 2 * tasks))?;
            profits.clear();
            price(stage, &mut profits);
            let (before, after) = table[..stage.after.end].split_at_mut(stage.after.start);
            self.exclude_states(index as u64, stage, after);
            for (state, best) in before[stage.before()].iter_mut().enumerate() {
                let mut most = [f64::NEG_INFINITY; N];
                for next in stage.transitions.from(state) {
                    let (profit, rest) = (&profits[next.action as usize], &after[next.to as usize]);
                    for table in 0..N {
                        let sum = profit[table] + rest[table];
                        most[table] = if sum > most[table] { sum } else { most[table] };
                    }
                }
                *best = most;
            }
        }
        Ok(table)
    }

    /// Rules out the states after a stage that open or close the tour outside the region.
    fn exclude_states<const N: usize>(&self, index: u64, stage: &Stage, after: &mut [[f64; N]]) {
        let (opening, closing) =
            (self.region.range(Feature::Opening), self.region.range(Feature::Closing));
        let (unopened, closed) = (stage.transitions.unopened, stage.transitions.closed);
        let forbidden = [
            unopened.filter(|_| index >= *opening.end()),
            closed.filter(|_| index < *closing.start()),
        ];
        for state in forbidden.into_iter().flatten() {
            after[state] = [f64::NEG_INFINITY; N];
        }
        let demanded = [
            (index < *opening.start()).then_some(unopened),
            (index >= *closing.end()).then_some(closed),
        ];
        for only in demanded.into_iter().flatten() {
            for state in (0..after.len()).filter(|&state| Some(state) != only) {
                after[state] = [f64::NEG_INFINITY; N];
            }
        }
    }
}
