//! The most profitable closed walk through the dock, at any profits for the lanes.

use super::automaton::Automaton;
use super::frontier::{Action, Balances};
use super::graph::LaneGraph;
use super::sweep::Sweep;
use crate::deadline::Deadline;

/// The bound of a shift solves it hundreds of times.
const MAX_STATES: usize = 150_000;

/// A profit for each use of a lane: none, a visit from end 0, from end 1 or from both, one pass, and
/// two passes.
pub type Profits = [f64; 6];

/// One-way lanes count as two-way.
pub struct ClosedWalks {
    /// Without one, for a network that is too wide, the lanes need not even connect.
    automaton: Option<Automaton>,
    completions: Vec<f64>,
}

impl ClosedWalks {
    /// Only the graph's shape counts.
    pub fn new(graph: &LaneGraph, time_is_up: &dyn Fn() -> bool) -> Self {
        let (sweep, deadline) = (Sweep::new(graph), &mut Deadline::new(time_is_up));
        let is_narrow = sweep.states(4.5) <= MAX_STATES as f64;
        let automaton =
            is_narrow.then(|| Automaton::new(graph, &sweep, Balances::Parity, deadline));
        let automaton = automaton.and_then(|built| built.ok().flatten());
        let states = automaton.as_ref().map_or(0, Automaton::state_count);
        Self { automaton, completions: vec![f64::NEG_INFINITY; states] }
    }

    /// The use of each lane, as an index into its profits.
    pub fn best(&mut self, profits: &[Profits]) -> Vec<usize> {
        let Some(automaton) = &self.automaton else {
            let best = |it: &Profits| (0..6).rev().max_by(|&a, &b| it[a].total_cmp(&it[b]));
            return profits.iter().filter_map(best).collect();
        };
        let use_of = |action: Action| match action {
            Action::Visit(ends) => ends.index(),
            Action::Through(1) => 4,
            Action::Through(_) => 5,
        };
        let table = &mut self.completions;
        if let Some(last) = automaton.final_state() {
            table[last] = 0.0;
        }
        let mut priced = Vec::new();
        for stage in automaton.stages.iter().rev() {
            priced.clear();
            priced.extend(
                stage.transitions.actions.iter().map(|&it| profits[stage.lane][use_of(it)]),
            );
            let (before, after) = table.split_at_mut(stage.after.start);
            for (state, best) in before[stage.before()].iter_mut().enumerate() {
                let onwards = stage.transitions.from(state).iter();
                *best = onwards.fold(f64::NEG_INFINITY, |best, next| {
                    let sum = priced[next.action as usize] + after[next.to as usize];
                    if sum > best { sum } else { best }
                });
            }
        }
        let (mut uses, mut state) = (vec![0; profits.len()], 0);
        for stage in &automaton.stages {
            let onwards = stage.transitions.from(state).iter().map(|next| {
                let used = use_of(stage.transitions.actions[next.action as usize]);
                let rest = table[stage.after.start + next.to as usize];
                (profits[stage.lane][used] + rest, used, next.to as usize)
            });
            let (_, used, next) =
                onwards.rev().max_by(|a, b| a.0.total_cmp(&b.0)).expect("the dock alone is a walk");
            (uses[stage.lane], state) = (used, next);
        }
        uses
    }
}
