//! Searches a core row by row, with a list of undominated (cost, reward) states.

use super::Best;
use super::core::Core;
use super::knapsack::Rounded;
use super::outlook::Walk;
use super::states::{Newcomers, State, UNCHANGED};
use super::trail::{Path, Trail};
use crate::solver::watch::{TimeUp, Watch};

pub struct Search<'a, 'w> {
    rounded: &'a Rounded<'a>,
    core: &'a Core,
    room: usize,
    best: &'a mut Best,
    watch: &'a mut Watch<'w>,
    /// The least change of reward that is searched for.
    target: i64,
    newcomers: Newcomers,
    trail: Trail,
    /// The trail's length after it was last tidied.
    tidy_length: usize,
    /// Lists that wait for their turn, each with its next stage.
    parked: Vec<(usize, Vec<State>)>,
}

impl<'a, 'w> Search<'a, 'w> {
    pub fn new(
        rounded: &'a Rounded,
        core: &'a Core,
        target: u64,
        room: usize,
        best: &'a mut Best,
        watch: &'a mut Watch<'w>,
    ) -> Self {
        let target = (target - rounded.total.reward).next_multiple_of(core.reward_step as u64) as i64;
        let parked = vec![(0, vec![State { cost: 0, reward: 0, path: Path::default(), latest: UNCHANGED }])];
        Self {
            rounded,
            core,
            room,
            best,
            watch,
            target,
            newcomers: Newcomers::default(),
            trail: Trail::new(),
            tidy_length: 0,
            parked,
        }
    }

    /// A list that would outgrow the free room is halved, and one half waits. At worst that is a
    /// depth-first search, so the memory is bounded whatever the input.
    pub fn run(mut self) -> Result<(), TimeUp> {
        let mut waiting = 1;
        while let Some((mut stage, mut states)) = self.parked.pop() {
            waiting -= states.len();
            if states.iter().all(|state| state.latest == UNCHANGED) {
                stage += self.core.stages[stage..].iter().take_while(|stage| stage.novel.is_empty()).count();
            }
            if stage == self.core.stages.len() || states.is_empty() {
                continue;
            }
            let widest = self.room.saturating_sub(waiting + self.tidy_length) / 8;
            let widest = if states.len() > 1 { widest } else { usize::MAX };
            if let Some(next) = self.advance(stage, &mut states, widest)? {
                waiting += next.len();
                self.parked.push((stage + 1, next));
            } else {
                waiting += states.len();
                let dearer = states.split_off(states.len() / 2);
                states.shrink_to_fit();
                self.parked.extend([(stage, dearer), (stage, states)]);
            }
            if self.trail.len() > self.room.max(2 * self.tidy_length) {
                let paths = self.parked.iter_mut().flat_map(|(_, states)| states).map(|state| &mut state.path);
                self.trail.keep_only(paths, self.watch)?;
                self.tidy_length = self.trail.len();
            }
        }
        Ok(())
    }

    /// The list after a stage, or `None` if it would grow by more than `widest` states.
    fn advance(&mut self, stage: usize, states: &mut [State], widest: usize) -> Result<Option<Vec<State>>, TimeUp> {
        if states.len() > widest || !self.offer_changes(stage, states, widest)? {
            return Ok(None);
        }
        for state in states.iter_mut() {
            state.latest = UNCHANGED;
        }
        let mut next = self.newcomers.joined_to(states, self.watch)?;
        let fitting = next.partition_point(|state| state.cost <= self.core.spare);
        if let Some(&richest) = next[..fitting].last() {
            self.record(richest)?;
        }
        // What stays of those that fit gathers at their end, and what stays of the others follows it.
        let (mut first, mut end) = (fitting, fitting);
        let mut walk = self.core.outlook.with_spare_after(stage);
        for index in (0..fitting).rev() {
            if let Some(state) = self.survivor(next[index], stage, &mut walk)? {
                first -= 1;
                next[first] = state;
            }
        }
        let mut walk = self.core.outlook.with_excess_after(stage);
        for index in fitting..next.len() {
            if let Some(state) = self.survivor(next[index], stage, &mut walk)? {
                next[end] = state;
                end += 1;
            }
        }
        next.truncate(end);
        next.drain(..first);
        Ok(Some(next))
    }

    /// Applies each change to each state that can bear its loss, unless that makes too many.
    fn offer_changes(&mut self, stage: usize, states: &[State], widest: usize) -> Result<bool, TimeUp> {
        let (stage, changes) = (&self.core.stages[stage], &self.core.changes);
        let all = &changes[stage.novel.start..stage.repeated.end];
        let (least, most) =
            all.iter().fold((0, 0), |(least, most), change| (change.cost.min(least), change.cost.max(most)));
        let costs = states[0].cost + least..=states[states.len() - 1].cost + most;
        self.newcomers.begin(states, costs, states.len() * all.len(), self.watch)?;
        for state in states {
            let (bearable, mut steps) = (self.bearable_loss(state), 1);
            // An older state met a repeated change in the stage before, so the result is known.
            // That keeps a zone of equal rows from costing the whole list for each of them.
            let repeated = if state.latest == UNCHANGED { 0..0 } else { stage.repeated.clone() };
            for range in [stage.novel.clone(), repeated] {
                for (change, index) in
                    changes[range.clone()].iter().take_while(|change| change.loss <= bearable).zip(range)
                {
                    let (cost, reward) = (state.cost + change.cost, state.reward + change.reward);
                    self.newcomers.offer(
                        State { cost, reward, path: state.path, latest: (index + stage.offset) as u32 },
                        self.watch,
                    )?;
                    steps += 1;
                }
            }
            self.watch.spend(steps)?;
            if self.newcomers.len() > widest {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What further changes may lose if the state is still to reach the target.
    fn bearable_loss(&self, state: &State) -> i128 {
        let price = self.rounded.price;
        i128::from(self.core.spare - state.cost) * i128::from(price.reward as i64)
            - i128::from(self.target - state.reward) * i128::from(price.cost as i64)
    }

    #[inline]
    fn survivor(&mut self, mut state: State, after: usize, outlook: &mut Walk) -> Result<Option<State>, TimeUp> {
        self.watch.spend(1)?;
        let is_hopeful = self.bearable_loss(&state) >= self.core.stages[after].least_later_loss
            && outlook.allows(self.core.spare - state.cost, self.target - state.reward);
        if is_hopeful && state.latest != UNCHANGED {
            state.path = self.trail.extend(state.path, state.latest);
        }
        Ok(is_hopeful.then_some(state))
    }

    /// Notes a state that fits, if it is the best tour so far.
    fn record(&mut self, state: State) -> Result<(), TimeUp> {
        let reward = self.rounded.total.reward.saturating_add_signed(state.reward);
        if reward <= self.best.reward {
            return Ok(());
        }
        self.target = self.target.max(state.reward + self.core.reward_step);
        self.best.reward = reward;
        self.best.choices.copy_from_slice(&self.rounded.choices);
        for index in self.trail.changes(state.path).chain([state.latest]).filter(|&index| index != UNCHANGED) {
            let (row, choice) = self.core.choice(index as usize);
            self.best.choices[row] = choice;
        }
        self.watch.spend(self.best.choices.len() / 16)
    }
}
