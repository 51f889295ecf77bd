//! Label setting over the core, one row at a time: extend, drop the dominated, update the
//! incumbent, prune by bounds.

use super::break_solution::BreakSolution;
use super::change::ChangeId;
use super::completion_bound::Sweep;
use super::core::Core;
use super::dominance::DominanceFilter;
use super::label::Label;
use super::predecessors::Predecessors;
use super::{Incumbent, Search};
use crate::deadline::{Deadline, Expired};

/// Undominated labels by rising cost, and the stage that they meet next.
struct Front {
    stage: usize,
    labels: Vec<Label>,
}

struct LabelSetting<'a, 'd> {
    base: &'a BreakSolution<'a>,
    core: &'a Core,
    label_limit: usize,
    incumbent: &'a mut Incumbent,
    deadline: &'a mut Deadline<'d>,
    /// The least reward that is searched for, relative to the break solution like a label's.
    target: i64,
    dominance: DominanceFilter,
    predecessors: Predecessors,
    /// The number of predecessors after garbage was last collected.
    live_predecessors: usize,
    /// The fronts that wait for their turn.
    stack: Vec<Front>,
}

/// Makes the core's best tour the incumbent, if it earns `target`.
pub fn run(
    base: &BreakSolution,
    core: &Core,
    target: u64,
    search: &mut Search,
) -> Result<(), Expired> {
    let labels = LabelSetting {
        base,
        core,
        label_limit: search.label_limit,
        incumbent: &mut search.incumbent,
        deadline: &mut search.deadline,
        target: (target - base.total.reward).next_multiple_of(core.reward_step as u64) as i64,
        dominance: DominanceFilter::default(),
        predecessors: Predecessors::new(),
        live_predecessors: 0,
        stack: vec![Front { stage: 0, labels: vec![Label::ROOT] }],
    };
    labels.run()
}

impl LabelSetting<'_, '_> {
    /// A stage takes about its labels times its changes, and a front has at most one label for each
    /// cost. A front that would outgrow the label limit is halved, and one half waits. At worst
    /// that is a depth-first search, so the memory is bounded whatever the input.
    fn run(mut self) -> Result<(), Expired> {
        let mut waiting = 1;
        while let Some(mut front) = self.stack.pop() {
            waiting -= front.labels.len();
            self.skip_stages_that_add_nothing(&mut front);
            if front.stage == self.core.stages.len() || front.labels.is_empty() {
                continue;
            }
            let growth_limit = self.growth_limit(&front, waiting);
            if let Some(mut labels) = self.extend(&mut front, growth_limit)? {
                let feasible = labels.partition_point(|label| label.cost <= self.core.residual);
                if let Some(&richest) = labels[..feasible].last() {
                    self.update_incumbent(richest)?;
                }
                self.prune(&mut labels, feasible, front.stage)?;
                waiting += labels.len();
                self.stack.push(Front { stage: front.stage + 1, labels });
            } else {
                waiting += front.labels.len();
                self.push_halves(front);
            }
            self.collect_garbage_if_due()?;
        }
        Ok(())
    }

    /// Old labels meet only novel changes.
    fn skip_stages_that_add_nothing(&self, front: &mut Front) {
        if !front.labels.iter().any(Label::is_new) {
            let ahead = self.core.stages[front.stage..].iter();
            front.stage += ahead.take_while(|stage| stage.novel.is_empty()).count();
        }
    }

    /// How many labels a stage may add. A single label cannot be halved, and so has no limit.
    fn growth_limit(&self, front: &Front, waiting: usize) -> usize {
        let free = self.label_limit.saturating_sub(waiting + self.live_predecessors);
        if front.labels.len() > 1 { free / 8 } else { usize::MAX }
    }

    /// Extends each label by each change of the stage that its slack allows. Returns the
    /// undominated labels, old and new, or `None` if they grow past the limit.
    fn extend(
        &mut self,
        front: &mut Front,
        growth_limit: usize,
    ) -> Result<Option<Vec<Label>>, Expired> {
        let labels = &mut front.labels[..];
        if labels.len() > growth_limit {
            return Ok(None);
        }
        let (stage, changes) = (&self.core.stages[front.stage], &self.core.changes);
        let of_stage = &changes[stage.novel.start..stage.repeated.end];
        let (least, most) = of_stage
            .iter()
            .fold((0, 0), |(least, most), change| (change.cost.min(least), change.cost.max(most)));
        let costs = labels[0].cost + least..=labels[labels.len() - 1].cost + most;
        self.dominance.reset(labels, costs, labels.len() * of_stage.len(), self.deadline)?;

        for label in &*labels {
            let (slack, mut steps) = (self.slack(label), 1);
            // An old label met a repeated change in the stage before, so the result is known.
            // That keeps a zone of equal rows from costing the whole front for each of them.
            let repeated = if label.is_new() { stage.repeated.clone() } else { 0..0 };
            for range in [stage.novel.clone(), repeated] {
                let allowed =
                    changes[range.clone()].iter().take_while(|change| change.reduced_cost <= slack);
                for (change, index) in allowed.zip(range) {
                    let extended = Label {
                        cost: label.cost + change.cost,
                        reward: label.reward + change.reward,
                        path: label.path,
                        latest: stage.change_id(index),
                    };
                    self.dominance.insert(extended, self.deadline)?;
                    steps += 1;
                }
            }
            self.deadline.tick(steps)?;
            if self.dominance.longest_run() > growth_limit {
                return Ok(None);
            }
        }
        for label in &mut *labels {
            label.latest = ChangeId::NONE;
        }
        self.dominance.merge_with(labels, self.deadline).map(Some)
    }

    /// How far a label's Lagrangian bound lies above the target, scaled: the reduced cost that
    /// further changes may have.
    fn slack(&self, label: &Label) -> i128 {
        let multiplier = self.base.multiplier;
        i128::from(self.core.residual - label.cost) * i128::from(multiplier.reward as i64)
            - i128::from(self.target - label.reward) * i128::from(multiplier.cost as i64)
    }

    /// Takes a feasible label if it beats the incumbent, and raises the target above it.
    fn update_incumbent(&mut self, label: Label) -> Result<(), Expired> {
        let reward = self.base.total.reward.saturating_add_signed(label.reward);
        if reward <= self.incumbent.reward {
            return Ok(());
        }
        self.target = self.target.max(label.reward + self.core.reward_step);
        self.incumbent.reward = reward;
        self.incumbent.choices.copy_from_slice(&self.base.choices);
        let latest = label.is_new().then_some(label.latest);
        for change in self.predecessors.changes(label.path).chain(latest) {
            let (row, choice) = self.core.row_and_choice(change);
            self.incumbent.choices[row] = choice;
        }
        self.deadline.tick(self.incumbent.choices.len() / 16)
    }

    /// Drops the labels that cannot reach the target after `stage`. The first `feasible` ones fit.
    fn prune(
        &mut self,
        labels: &mut Vec<Label>,
        feasible: usize,
        stage: usize,
    ) -> Result<(), Expired> {
        // Both sweeps go away from the capacity, and what stays gathers around that point.
        let (mut first, mut end) = (feasible, feasible);
        let mut bound = self.core.completion_bound.for_feasible_labels(stage);
        for index in (0..feasible).rev() {
            if let Some(label) = self.keep_if_promising(labels[index], stage, &mut bound)? {
                first -= 1;
                labels[first] = label;
            }
        }
        let mut bound = self.core.completion_bound.for_infeasible_labels(stage);
        for index in feasible..labels.len() {
            if let Some(label) = self.keep_if_promising(labels[index], stage, &mut bound)? {
                labels[end] = label;
                end += 1;
            }
        }
        labels.truncate(end);
        labels.drain(..first);
        Ok(())
    }

    /// The label with its latest change linked to its path, unless a bound rules it out.
    #[inline]
    fn keep_if_promising(
        &mut self,
        mut label: Label,
        stage: usize,
        completion_bound: &mut Sweep,
    ) -> Result<Option<Label>, Expired> {
        self.deadline.tick(1)?;
        let is_promising = self.slack(&label) >= self.core.stages[stage].least_later_reduced_cost
            && completion_bound
                .can_reach(self.core.residual - label.cost, self.target - label.reward);
        if is_promising && label.is_new() {
            label.path = self.predecessors.extend(label.path, label.latest);
        }
        Ok(is_promising.then_some(label))
    }

    /// The cheaper half goes on first.
    fn push_halves(&mut self, mut front: Front) {
        let dearer = front.labels.split_off(front.labels.len() / 2);
        front.labels.shrink_to_fit();
        self.stack.extend([Front { stage: front.stage, labels: dearer }, front]);
    }

    fn collect_garbage_if_due(&mut self) -> Result<(), Expired> {
        if self.predecessors.len() > self.label_limit.max(2 * self.live_predecessors) {
            let labels = self.stack.iter_mut().flat_map(|front| &mut front.labels);
            self.predecessors
                .collect_garbage(labels.map(|label| &mut label.path), self.deadline)?;
            self.live_predecessors = self.predecessors.len();
        }
        Ok(())
    }
}
