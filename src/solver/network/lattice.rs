//! The steps in which whole tours differ.
//!
//! Rows between two headlands are driven through in pairs, and a closed walk on a grid has an even
//! length. Rounding limits and bounds to such steps closes gaps that no search could.

use super::automaton::Automaton;
use super::frontier::Action;
use super::graph::LaneGraph;
use super::lane::{Choice, Lane};
use crate::graph::common_divisor;

/// The numbers `member + k·step`. A step of 0 leaves only the member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice {
    member: u64,
    step: u64,
}

impl Lattice {
    /// Holds the sum of `measure` over the lanes, for every tour.
    pub fn of(
        graph: &LaneGraph,
        automaton: &Automaton,
        measure: impl Fn(&Lane, Choice) -> u64,
    ) -> Self {
        let mut sums = vec![None; automaton.state_count()];
        if let Some(last) = automaton.final_state() {
            sums[last] = Some(0);
        }
        let mut step = 0;
        for stage in automaton.stages.iter().rev() {
            let lane = &graph.lanes[stage.lane];
            let near = (1..=lane.profiles[0].max_depth()).map(|depth| [depth, 0]);
            let far = (1..=lane.profiles[1].max_depth()).map(|depth| [0, depth]);
            let visits = near.chain(far).map(|depths| measure(lane, Choice::Visit(depths)));
            step = common_divisor([step].into_iter().chain(visits), 1);
            let of_action = |action: &Action| match *action {
                // Every visit is a whole number of steps by now.
                Action::Visit(_) => 0,
                Action::Through(flow) => measure(lane, Choice::Through(flow.into())),
            };
            let measures: Vec<u64> = stage.transitions.actions.iter().map(of_action).collect();
            for (state, index) in stage.before().enumerate() {
                for next in stage.transitions.from(state) {
                    let Some(rest) = sums[stage.after.start + next.to as usize] else { continue };
                    let sum: u64 = rest + measures[next.action as usize];
                    step = common_divisor([step, sum.abs_diff(*sums[index].get_or_insert(sum))], 1);
                }
            }
            if step == 1 {
                break;
            }
        }
        Self { member: sums[0].unwrap_or(0), step }
    }

    /// Also holds every sum of a member and some of these, added or taken off.
    pub fn with_steps(self, more: impl Iterator<Item = u64>) -> Self {
        Self { step: common_divisor([self.step].into_iter().chain(more), 1), ..self }
    }

    /// The greatest member up to a value, if there is one.
    pub fn floor(self, value: u64) -> Option<u64> {
        let least = self.member.checked_rem(self.step).unwrap_or(self.member);
        let above = value.checked_sub(least)?;
        Some(value - above.checked_rem(self.step).unwrap_or(above))
    }

    /// The least member above a value, if there is one.
    pub fn next_after(self, value: u64) -> Option<u64> {
        self.floor(value + self.step).or(Some(self.member)).filter(|&next| next > value)
    }
}
