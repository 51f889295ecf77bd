//! Searches a core row by row, with a list of undominated (cost, reward) states.

use super::Best;
use super::core::{Core, Outlook};
use super::knapsack::Rounded;
use super::trail::{Path, Trail};
use crate::solver::watch::{TimeUp, Watch};

const UNCHANGED: u32 = u32::MAX;

/// Some changes to the rounded tour, added up. In a list, both cost and reward rise.
#[derive(Clone, Copy)]
struct State {
    cost: i64,
    reward: i64,
    path: Path,
    /// The change made in the latest stage. It joins `path` once the state has survived that stage.
    latest: u32,
}

pub struct Search<'a, 'w> {
    rounded: &'a Rounded<'a>,
    core: &'a Core,
    room: usize,
    best: &'a mut Best,
    watch: &'a mut Watch<'w>,
    /// The least change of reward that beats `best`.
    target: i64,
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
        room: usize,
        best: &'a mut Best,
        watch: &'a mut Watch<'w>,
    ) -> Self {
        let target = ((best.reward - rounded.total.reward) as i64 / core.reward_step + 1) * core.reward_step;
        let parked = vec![(0, vec![State { cost: 0, reward: 0, path: Path::default(), latest: UNCHANGED }])];
        Self { rounded, core, room, best, watch, target, trail: Trail::new(), tidy_length: 0, parked }
    }

    /// A list that would outgrow the free room is halved, and one half waits. At worst that is a
    /// depth-first search, so the memory is bounded whatever the input.
    pub fn run(mut self) -> Result<(), TimeUp> {
        let mut waiting = 1;
        while let Some((stage, mut states)) = self.parked.pop() {
            waiting -= states.len();
            if stage == self.core.stages.len() || states.is_empty() {
                continue;
            }
            let widest = self.room.saturating_sub(waiting + self.tidy_length) / 8;
            if let Some(next) = self.advance(stage, &states, if states.len() > 1 { widest } else { usize::MAX })? {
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

    /// The list after a stage, or `None` if it would hold more than `widest` states.
    fn advance(&mut self, stage: usize, states: &[State], widest: usize) -> Result<Option<Vec<State>>, TimeUp> {
        let stage = &self.core.stages[stage];
        let (mut fresh, mut unchanged) = (Vec::new(), Vec::with_capacity(states.len()));
        for state in states {
            self.watch.spend(1)?;
            if state.latest != UNCHANGED {
                fresh.push(*state);
            }
            if stage.outlook.allows(self.core.spare - state.cost, self.target - state.reward) {
                unchanged.push(State { latest: UNCHANGED, ..*state });
            }
        }
        let (mut changed, mut shifted, mut merged) = (Vec::new(), Vec::new(), Vec::new());
        for change in stage.changes.clone() {
            // An older state met a repeated change in the stage before, so the result is known.
            // That keeps a zone of equal rows from costing the whole list for each of them.
            let sources = if self.core.changes[change].repeated { &fresh } else { states };
            self.shift(sources, change, &stage.outlook, &mut shifted)?;
            merge_into(&mut changed, &shifted, &mut merged, self.watch)?;
            if changed.len() > widest {
                return Ok(None);
            }
        }
        merge_into(&mut unchanged, &changed, &mut merged, self.watch)?;
        if unchanged.len() > widest {
            return Ok(None);
        }
        for state in &mut unchanged {
            self.watch.spend(1)?;
            if state.latest != UNCHANGED {
                state.path = self.trail.extend(state.path, state.latest);
            }
        }
        Ok(Some(unchanged))
    }

    /// Applies one change to each state; notes any better tour, and keeps what may lead to one.
    fn shift(&mut self, states: &[State], index: usize, later: &Outlook, kept: &mut Vec<State>) -> Result<(), TimeUp> {
        let (change, spare) = (self.core.changes[index], self.core.spare);
        let apply = |state: &State| State {
            cost: state.cost + change.cost,
            reward: state.reward + change.reward,
            path: state.path,
            latest: index as u32,
        };
        let fitting = &states[..states.partition_point(|state| state.cost + change.cost <= spare)];
        if let Some(richest) = fitting.last().map(apply).filter(|state| state.reward >= self.target) {
            self.record(richest)?;
        }
        kept.clear();
        self.watch.spend(1)?;
        for batch in states.chunks(512) {
            self.watch.spend(batch.len())?;
            let hopeful = |state: &State| later.allows(spare - state.cost, self.target - state.reward);
            kept.extend(batch.iter().map(apply).filter(hopeful));
        }
        Ok(())
    }

    fn record(&mut self, state: State) -> Result<(), TimeUp> {
        self.target = state.reward + self.core.reward_step;
        self.best.reward = self.rounded.total.reward + state.reward as u64;
        self.best.choices.copy_from_slice(&self.rounded.choices);
        for index in self.trail.changes(state.path).chain([state.latest]) {
            let change = self.core.changes[index as usize];
            self.best.choices[change.row] = change.choice;
        }
        self.watch.spend(self.best.choices.len() / 16)
    }
}

/// Adds `more` to `list` and drops what is dominated. Of two equal states, the one in `list` stays.
fn merge_into(list: &mut Vec<State>, more: &[State], tail: &mut Vec<State>, watch: &mut Watch) -> Result<(), TimeUp> {
    let Some(first) = more.first() else { return Ok(()) };
    let untouched = list.partition_point(|state| state.cost < first.cost);
    let mut highest = list[..untouched].last().map_or(i64::MIN, |state| state.reward);
    let (mut old, mut new) = (&list[untouched..], more);
    tail.clear();
    loop {
        watch.spend(1)?;
        let source = match (old.first(), new.first()) {
            (Some(a), Some(b)) if (a.cost, b.reward) <= (b.cost, a.reward) => &mut old,
            (_, Some(_)) => &mut new,
            (Some(_), None) => &mut old,
            (None, None) => break,
        };
        if let Some(&state) = source.split_off_first().filter(|state| state.reward > highest) {
            highest = state.reward;
            tail.push(state);
        }
    }
    list.truncate(untouched);
    for batch in tail.chunks(2048) {
        watch.spend(batch.len() / 4)?;
        list.extend_from_slice(batch);
    }
    Ok(())
}
