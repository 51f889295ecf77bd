//! The ways to use one lane whose tasks cost something: how deep, and which tasks to serve.
//!
//! This is label setting stop by stop, with a list for the near visit, the gap and the far visit.
//! A label holds only its *exceptions*: the tasks that it serves though they do not pay at λ, and
//! those that it skips though they do.

use std::cmp::Reverse;

use super::extensions::Extension;
use super::frontier::Action;
use super::label::scattered;
use super::lane::{Choice, Lane, Weights};
use crate::deadline::{Deadline, Expired};
use crate::multiplier::Point;

const NEAR: usize = 0;
const GAP: usize = 1;
const FAR: usize = 2;

/// Lists of exceptions. Each entry is the one before it and a stop; entry 0 is the empty list.
pub struct Exceptions(Vec<(u32, u32)>);

#[derive(Clone, Copy, Default)]
struct Partial {
    value: Point,
    depths: [u32; 2],
    exceptions: u32,
}

pub struct Selections<'a> {
    pub lane: &'a Lane,
    pub action: Action,
    pub weights: Weights,
    /// About how many are kept at a time.
    pub width: usize,
}

impl Exceptions {
    pub fn new() -> Self {
        Self(vec![(0, 0)])
    }

    /// The stops of a list, falling.
    pub fn stops(&self, list: u32) -> impl Iterator<Item = u32> {
        let entries = std::iter::successors(Some(list), |&it| Some(self.0[it as usize].0));
        entries.take_while(|&it| it > 0).map(|it| self.0[it as usize].1)
    }

    fn add(&mut self, list: u32, stop: usize) -> u32 {
        self.0.push((list, stop as u32));
        self.0.len() as u32 - 1
    }
}

impl Selections<'_> {
    /// The undominated ones that earn at most `slack` less than the best, the most profitable first.
    /// The second result is how much less than the best those earn that the width left out.
    pub fn within(
        &self,
        mut slack: f64,
        exceptions: &mut Exceptions,
        deadline: &mut Deadline,
    ) -> Result<(Vec<Extension>, f64), Expired> {
        let (lane, weights, [first, last]) = (self.lane, self.weights, self.phases());
        let completions = self.completions();
        let mut least_loss = f64::INFINITY;
        let mut losses: Vec<f64> = lane.tasks.iter().map(|&it| weights.profit(it).abs()).collect();
        if losses.len() > 2 * self.width {
            let limit = *losses.select_nth_unstable_by(2 * self.width, f64::total_cmp).1;
            if limit < slack {
                (slack, least_loss) = (limit, limit);
            }
        }
        let best = completions[0][first];
        // Sums in another order differ in their last digits.
        let least = best - slack - 1e-9 * (best.abs() + lane.all_stops.reward as f64);

        let mut lists: [Vec<Partial>; 3] = Default::default();
        lists[first].push(Partial::default());
        for (stop, &task) in lane.tasks.iter().enumerate() {
            let (after, pays) = (completions[stop + 1], weights.profit(task) >= 0.0);
            let mut step = |from: &[Partial], to: &mut Vec<Partial>, phase, value, is_exception| {
                let needed = least - after[phase] - weights.profit(value);
                for old in from.iter().filter(|it| weights.profit(it.value) >= needed) {
                    let list = old.exceptions;
                    let exceptions = if is_exception { exceptions.add(list, stop) } else { list };
                    to.push(Partial { value: old.value + value, exceptions, ..*old });
                }
            };
            let mut next: [Vec<Partial>; 3] = Default::default();
            for end in 0..2 {
                let Some((depth, value)) = self.turn(end, stop) else { continue };
                step(&lists[end], &mut next[end + 1], end + 1, value, false);
                next[end + 1].iter_mut().for_each(|it| it.depths[end] = depth as u32);
            }
            for phase in [NEAR, FAR] {
                step(&lists[phase], &mut next[phase], phase, task, !pays);
                if task.cost > 0 {
                    step(&lists[phase], &mut next[phase], phase, Point::default(), pays);
                }
            }
            if lane.required.binary_search(&stop).is_err() {
                step(&lists[GAP], &mut next[GAP], GAP, Point::default(), false);
            }
            for (phase, list) in next.iter_mut().enumerate() {
                deadline.tick(8 + 4 * list.len())?;
                if let Some(profit) = self.prune(list) {
                    least_loss = least_loss.min(best - profit - after[phase]);
                }
            }
            lists = next;
        }
        let mut found: Vec<_> = lists[last].iter().map(|it| self.extension(it)).collect();
        found.sort_by(|a, b| b.profit.total_cmp(&a.profit));
        Ok((found, least_loss))
    }

    /// In which part of the lane a selection begins, and in which it ends.
    fn phases(&self) -> [usize; 2] {
        match self.action {
            Action::Through(_) => [NEAR, NEAR],
            Action::Visit(ends) => {
                [if ends.0[0] { NEAR } else { GAP }, if ends.0[1] { FAR } else { GAP }]
            }
        }
    }

    /// The depth of a visit from one end that turns at this stop, and its driving with that task.
    fn turn(&self, end: usize, stop: usize) -> Option<(usize, Point)> {
        let Action::Visit(ends) = self.action else { return None };
        let (profile, depth) = (&self.lane.profiles[end], [stop + 1, self.lane.stops - stop][end]);
        (ends.0[end] && depth <= profile.max_depth())
            .then(|| (depth, self.lane.tasks[stop] + Point::travel(profile.at(depth).cost)))
    }

    /// Before each stop and after the last, the most profit that each phase can still add.
    fn completions(&self) -> Vec<[f64; 3]> {
        let mut table = vec![[f64::NEG_INFINITY; 3]; self.lane.stops + 1];
        table[self.lane.stops][self.phases()[1]] = 0.0;
        for (stop, &task) in self.lane.tasks.iter().enumerate().rev() {
            let (after, gain) = (table[stop + 1], self.weights.profit(task).max(0.0));
            let is_required = self.lane.required.binary_search(&stop).is_ok();
            let gap = if is_required { f64::NEG_INFINITY } else { after[GAP] };
            table[stop] = [after[NEAR] + gain, gap, after[FAR] + gain];
            for end in 0..2 {
                if let Some((_, value)) = self.turn(end, stop) {
                    let turning = self.weights.profit(value) + after[end + 1];
                    table[stop][end] = table[stop][end].max(turning);
                }
            }
        }
        table
    }

    /// Drops the dominated, and then all past the width. Returns the highest profit among those.
    fn prune(&self, list: &mut Vec<Partial>) -> Option<f64> {
        list.sort_by_key(|it| (it.value.cost, Reverse(it.value.reward)));
        list.dedup_by(|next, kept| next.value.reward <= kept.value.reward);
        if list.len() <= 2 * self.width {
            return None;
        }
        let profit = |it: &Partial| self.weights.profit(it.value);
        list.select_nth_unstable_by(self.width, |a, b| {
            let by_profit = (profit(b) as f32).total_cmp(&(profit(a) as f32));
            by_profit.then_with(|| scattered(a.value.cost).cmp(&scattered(b.value.cost)))
        });
        list.drain(self.width..).map(|it| profit(&it)).max_by(f64::total_cmp)
    }

    fn extension(&self, partial: &Partial) -> Extension {
        let (choice, driving) = match self.action {
            Action::Visit(_) => (Choice::Visit(partial.depths.map(|it| it as usize)), 0),
            Action::Through(flow) => {
                let choice = Choice::Through(flow.into());
                (choice, self.lane.value(choice).cost)
            }
        };
        let (value, passes) =
            (partial.value + Point::travel(driving), self.lane.row_passes(choice));
        let profit = self.weights.profit(value) - self.weights.passes * passes as f64;
        Extension { profit, value, passes: passes as u32, choice, exceptions: partial.exceptions }
    }
}
