//! Beam search along the sweep, for networks too wide for the automaton.
//!
//! It solves the Lagrangian subproblem on the automaton's own states, but makes only the most
//! promising of each stage. A state promises what the lanes ahead would add if only parity counted,
//! less a guess at what joining its components will cost.

use rustc_hash::FxHashMap;

use super::frontier::{Action, Balances, MAX_SLOTS, Shape, State};
use super::graph::{LaneGraph, Tour};
use super::lane::{Choice, Ends, Weights};
use super::shapes::shapes;
use super::sweep::Sweep;
use crate::deadline::{Deadline, Expired};
use crate::multiplier::Point;

/// Over all stages, for the table of what parity promises.
const MAX_PARITY_STATES: f64 = 4e6;
/// No lane is driven more often in one direction.
const MAX_FLOW: i8 = 2;
const STEPS_FOR_A_LABEL: usize = 40;

pub struct Beam<'a> {
    graph: &'a LaneGraph,
    stages: Vec<Stage>,
    balances: Balances,
    /// What joining two components is guessed to cost: one pass through a mean row.
    joining_cost: f64,
}

struct Stage {
    lane: usize,
    shape: Shape,
    /// The size of the frontier before it.
    width: usize,
}

#[derive(Clone, Copy, Default)]
struct Label {
    state: State,
    total: Point,
    /// A bit for each slot whose balance is odd.
    parities: u16,
    /// Its choices, as an entry of the trail.
    trail: u32,
    /// The action in the latest lane.
    latest: u8,
    promise: f64,
}

impl<'a> Beam<'a> {
    /// `None` if the network is too wide even for this.
    pub fn new(graph: &'a LaneGraph, sweep: &Sweep) -> Option<Self> {
        if sweep.states(2.0) > MAX_PARITY_STATES
            || sweep.widths.iter().any(|&width| width >= MAX_SLOTS)
        {
            return None;
        }
        // Balances stay far below this limit, so every path of states is a walk.
        let [flows, balances] = if graph.has_one_way_lanes {
            [MAX_FLOW, i8::MAX / 2].map(Balances::Saturating)
        } else {
            [Balances::Parity; 2]
        };
        let widths = [0].into_iter().chain(sweep.widths.iter().copied());
        let stages = sweep.lanes.iter().zip(shapes(graph, sweep, flows)).zip(widths);
        let stages = stages.map(|((&lane, shape), width)| Stage { lane, shape, width }).collect();
        let rows =
            || graph.lanes.iter().filter(|lane| lane.is_row).filter_map(|lane| lane.pass_cost);
        let joining_cost = rows().sum::<u64>() as f64 / rows().count().max(1) as f64;
        Some(Self { graph, stages, balances, joining_cost })
    }

    /// Of the most profitable tours that end at each stage, the one that `score` likes best.
    pub fn run(
        &self,
        weights: Weights,
        width: usize,
        score: impl Fn(Point) -> f64,
        deadline: &mut Deadline,
    ) -> Result<Option<Tour>, Expired> {
        let choices: Vec<_> =
            self.stages.iter().map(|stage| self.best_choices(stage, weights)).collect();
        let promises = self.parity_promises(&choices, weights, deadline)?;
        let needs = |stage: &Stage| {
            !stage.shape.new_terminals.is_empty()
                || !self.graph.lanes[stage.lane].required.is_empty()
        };
        let earliest_end = self.stages.iter().rposition(needs).unwrap_or(0);

        let (mut labels, mut spread) = (vec![Label::default()], f64::INFINITY);
        let mut trail: Vec<(u32, u32, u8)> = vec![(0, 0, 0)];
        let mut best: Option<(f64, Label)> = None;
        for (index, stage) in self.stages.iter().enumerate() {
            deadline.tick(STEPS_FOR_A_LABEL * labels.len())?;
            labels =
                self.extend(stage, &labels, &choices[index], &promises[index + 1], weights, spread);
            let closed = labels.iter().position(|label| label.state == State::CLOSED);
            let closed = closed.map(|at| labels.swap_remove(at));
            spread = narrow(&mut labels, width).unwrap_or(spread * 1.1);
            let mut record = |label: &mut Label| {
                if label.latest > 0 {
                    trail.push((label.trail, index as u32, label.latest));
                    label.trail = trail.len() as u32 - 1;
                }
            };
            labels.iter_mut().for_each(&mut record);
            if let Some(mut closed) = closed.filter(|_| index >= earliest_end) {
                record(&mut closed);
                let score = score(closed.total);
                best = best.filter(|best| best.0 >= score).or(Some((score, closed)));
            }
        }

        Ok(best.map(|(_, label)| {
            let (mut tour, mut entry) = (vec![Choice::SKIP; self.graph.lanes.len()], label.trail);
            while entry > 0 {
                let (earlier, stage, action) = trail[entry as usize];
                tour[self.stages[stage as usize].lane] =
                    choices[stage as usize][usize::from(action)].unwrap_or(Choice::SKIP);
                entry = earlier;
            }
            self.graph.tour(tour)
        }))
    }

    fn best_choices(&self, stage: &Stage, weights: Weights) -> Vec<Option<Choice>> {
        let visits = self.graph.lanes[stage.lane].best_visits(Ends::BOTH, weights);
        stage.shape.actions.iter().map(|action| action.best_choice(&visits)).collect()
    }

    /// For each stage and the end, by the parities before it: the most that the rest could add.
    fn parity_promises(
        &self,
        choices: &[Vec<Option<Choice>>],
        weights: Weights,
        deadline: &mut Deadline,
    ) -> Result<Vec<Vec<f64>>, Expired> {
        let mut promises = vec![vec![0.0]];
        for (stage, choices) in self.stages.iter().zip(choices).rev() {
            deadline.tick(4 << stage.width)?;
            let mut best = [f64::NEG_INFINITY; 2];
            for &choice in choices.iter().flatten() {
                let best = &mut best[choice.passes() as usize % 2];
                *best = best.max(weights.profit(self.graph.lanes[stage.lane].value(choice)));
            }
            let after = &promises[promises.len() - 1];
            let promise = |parities, is_odd: bool| {
                let next = stage.shape.parities_after(parities, is_odd);
                next.map_or(f64::NEG_INFINITY, |next| {
                    best[usize::from(is_odd)] + after[usize::from(next)]
                })
            };
            let before = (0..1 << stage.width)
                .map(|parities| promise(parities, false).max(promise(parities, true)));
            promises.push(before.collect());
        }
        promises.reverse();
        Ok(promises)
    }

    /// The most profitable label of each state that promises within `spread` of the best.
    fn extend(
        &self,
        stage: &Stage,
        labels: &[Label],
        choices: &[Option<Choice>],
        promises: &[f64],
        weights: Weights,
        spread: f64,
    ) -> Vec<Label> {
        let (lane, debt) = (&self.graph.lanes[stage.lane], weights.cost * self.joining_cost);
        let mut options = Vec::new();
        for ((choice, &action), index) in choices.iter().zip(&stage.shape.actions).zip(0..) {
            let Some(choice) = *choice else { continue };
            let (value, parity) = (lane.value(choice), choice.passes() as usize % 2);
            options.push((index, action, value, weights.profit(value), parity));
        }
        let (mut next, mut top) =
            (Vec::<Label>::with_capacity(2 * labels.len()), f64::NEG_INFINITY);
        let mut places = FxHashMap::default();
        places.reserve(next.capacity());
        for label in labels {
            let after =
                [false, true].map(|is_odd| stage.shape.parities_after(label.parities, is_odd));
            let (profit, components) = (weights.profit(label.total), label.state.components());
            for &(latest, action, value, gain, parity) in &options {
                let Some(parities) = after[parity] else { continue };
                let promise = profit + gain + promises[usize::from(parities)];
                let joins = usize::from(matches!(action, Action::Through(_)));
                if promise - debt * components.saturating_sub(joins + 1) as f64 <= top - spread {
                    continue;
                }
                label.state.successors(&stage.shape, action, self.balances, |state| {
                    let promise = promise - debt * state.components().saturating_sub(1) as f64;
                    if state != State::CLOSED && state != State::default() {
                        top = top.max(promise);
                    }
                    let total = label.total + value;
                    let extended = Label { state, total, parities, latest, promise, ..*label };
                    if promise > top - spread {
                        let place = *places.entry(state).or_insert(next.len());
                        match next.get_mut(place) {
                            Some(rival) if rival.promise >= promise => {}
                            Some(rival) => *rival = extended,
                            None => next.push(extended),
                        }
                    }
                });
            }
        }
        next
    }
}

/// Keeps the most promising labels. If any had to go, says how far below the best to look next time.
fn narrow(labels: &mut Vec<Label>, width: usize) -> Option<f64> {
    if labels.len() <= width {
        return None;
    }
    labels.select_nth_unstable_by(width, |a, b| b.promise.total_cmp(&a.promise));
    let top = (0..width).max_by(|&a, &b| labels[a].promise.total_cmp(&labels[b].promise))?;
    labels.swap(0, top);
    let spread = labels[0].promise - labels[width].promise;
    labels.truncate(width);
    Some(1.2 * spread + 1e-6)
}
