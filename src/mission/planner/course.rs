//! Fits a solver's answer to a robot that has moved and spent since it asked.

use oasp_core::network::{Location, Usage};
use oasp_core::plan::{Plan, Tour};
use oasp_core::tasks::Task;
use oasp_core::units::{Cost, Metres, Seconds, tidy};
use oasp_core::walk::{Cursor, Walk, WalkFault};

use super::inputs::tour_of;
use super::planned::RewardMap;
use super::progress::Progress;
use crate::energy::{EnergyEstimator, Estimate};
use crate::work::assignment::Assignment;
use crate::work::shift::Shift;

/// The robot as it is now, and what it may spend.
#[derive(Clone, Copy)]
pub(crate) struct Course<'a> {
    pub progress: &'a Progress,
    pub estimate: Estimate,
    pub duty: Duty,
}

/// What the robot has been told to do.
#[derive(Clone, Copy)]
pub(crate) struct Duty {
    pub driver: Driver,
    pub is_recalled: bool,
    /// What the tool is working on, and how much longer that should take.
    pub in_hand: Option<Assignment>,
    pub work_left: Seconds,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Driver {
    SomeoneElse,
    Executor,
    /// The trip is paused or stopped.
    NobodyOnTrip,
    Nobody,
}

/// What is left of a solver's walk for a robot that has moved since it asked.
pub(crate) struct Rest {
    pub cursor: Cursor,
    /// It lacks stops that the robot passed before they were planned.
    pub skips_passed: bool,
    /// The robot has passed a turning of the walk, and could take it up only by a detour.
    pub is_missed: bool,
    pub was_cut_back: bool,
}

impl<'a> Course<'a> {
    /// There is nothing to spend while no budget is known.
    pub fn new(progress: &'a Progress, energy: &EnergyEstimator, duty: Duty) -> Self {
        Self { progress, estimate: energy.estimate().unwrap_or_default(), duty }
    }

    /// A plan is taken within half the jitter and given up beyond all of it, so that the next
    /// reading does not undo it.
    fn limit(&self) -> Cost {
        self.estimate.available().tidy() + self.estimate.jitter / 2.0
    }

    fn can_afford(&self, cursor: &Cursor) -> bool {
        let is_in_time = |shift: Shift| self.time_to_spare(cursor) >= shift.tolerance() / -2.0;
        self.real_cost(self.progress.cost_of(cursor), cursor).fits(self.limit())
            && self.progress.shift.is_none_or(is_in_time)
    }

    /// What a cursor with this price really takes.
    pub fn real_cost(&self, price: Cost, cursor: &Cursor) -> Cost {
        let standing = self.progress.forecast().at_stations(cursor.stations());
        let priced = self.progress.network().cost(Usage { standing, ..Usage::default() });
        let unpriced = (self.estimate.standby * standing.0 - priced).max(Cost::ZERO);
        self.estimate.with_work(price, cursor.len()) + unpriced
    }

    /// What a plan may take of the shift.
    pub fn time_left(&self) -> Option<Seconds> {
        self.progress.shift.map(|shift| shift.available() - self.duty.work_left)
    }

    /// What would be left of that after following a cursor.
    pub fn time_to_spare(&self, cursor: &Cursor) -> Seconds {
        self.time_left().map_or(Seconds::INFINITY, |it| it - self.progress.duration_of(cursor))
    }

    /// As much of a cursor as the budget and the shift allow.
    fn cut_back(&self, cursor: &Cursor) -> Cursor {
        if cursor.is_empty() {
            return cursor.clone();
        }
        cursor.cut_back(|task| self.progress.is_required(task), |cursor| self.can_afford(cursor))
    }

    /// Whether a further leg of the present walk might take the robot where its budget or its shift
    /// does not bring it back from.
    pub fn may_not_get_back(&self) -> bool {
        let cursor = &self.progress.cursor;
        !cursor.is_empty() && !self.can_afford(cursor)
    }

    pub fn rest_of(&self, mut cursor: Cursor, walk: &Walk) -> Rest {
        let in_hand = self.duty.in_hand.and_then(Assignment::task).map(|task| task.key());
        cursor.retain(|task| self.progress.is_left(task) && in_hand != Some(task.key()));
        let has_moved = walk.start() != self.progress.robot();
        let skips_passed = has_moved && self.skip_passed(&mut cursor, walk.start());
        let is_missed = has_moved && self.is_detour(&cursor, walk);
        let size = |cursor: &Cursor| (cursor.len(), cursor.is_empty());
        let before = size(&cursor);
        let cursor = self.cut_back(&cursor);
        let was_cut_back = size(&cursor) != before;
        Rest { cursor, skips_passed, is_missed, was_cut_back }
    }

    /// Drops the stops that the robot has passed since `start`, if it would have to go back for
    /// them and they are neither listed nor required. Says whether it did.
    fn skip_passed(&self, cursor: &mut Cursor, start: Location) -> bool {
        let (progress, network) = (self.progress, self.progress.network());
        let (mut ahead, mut passed) = (cursor.clone(), Vec::new());
        for stretch in progress.router().way_seen(start, progress.place()) {
            passed.extend(ahead.take_passed(network, stretch, Metres::ZERO));
        }
        passed.retain(|task| task.entry.is_none() && !progress.is_required(task));
        if passed.is_empty() {
            return false;
        }
        let mut onwards = cursor.clone();
        onwards.retain(|task| !passed.contains(task));
        let work: Cost =
            passed.iter().map(|it| network.cost(progress.forecast().of_task(it))).sum();
        let is_on_the_way = progress.cost_of(cursor).fits(progress.cost_of(&onwards) + work);
        if !is_on_the_way {
            *cursor = onwards;
        }
        !is_on_the_way
    }

    /// Whether a cursor costs more than turning round, going back to the start of its walk, and
    /// driving that.
    fn is_detour(&self, cursor: &Cursor, walk: &Walk) -> bool {
        let (progress, network) = (self.progress, self.progress.network());
        let way_back = progress.router().way_seen(progress.robot(), walk.start().place);
        let back = Usage { turns: 2, ..network.usage(&way_back, progress.robot().heading) };
        !progress.cost_of(cursor).fits(network.cost(walk.usage()) + network.cost(back))
    }

    /// The present walk at the new rewards, if the proposed one would turn the robot round, now or
    /// sooner than it was going to, and gain at most the share `switch_gain`. Also if it would earn
    /// less, or the same for more, as it may after a search that was cut short. With the share that
    /// the proposed one would gain.
    pub fn worth_keeping(
        &self,
        map: &RewardMap,
        proposed: &Cursor,
        switch_gain: f64,
    ) -> Option<(Cursor, f64)> {
        let (progress, tasks) = (self.progress, &map.tasks().ok()?.0);
        let mut kept = progress.cursor.clone();
        kept.retain(|task| {
            task.reward = task.entry.map_or(tasks.reward_at(task.stop), |_| task.reward);
            task.reward > 0.0 || progress.is_required(task)
        });
        let kept = self.cut_back(&kept);

        let first_stretch = |cursor: &Cursor| {
            cursor.stretches(progress.router(), progress.robot())?.first().copied()
        };
        let goes_on = first_stretch(proposed)?.covers_end_of(first_stretch(&kept)?);
        let gain = proposed.reward() - kept.reward();
        let of_mission = progress.reward_collected() + kept.reward();
        let is_slight = gain <= switch_gain * of_mission;
        let is_required = |task: &&Task| progress.is_required(task);
        let required = |cursor: &Cursor| cursor.pending().filter(is_required).count();
        let keeps_must_visits = required(&kept) >= required(proposed);
        let worth = |cursor: &Cursor| (tidy(cursor.reward()), -progress.cost_of(cursor).tidy().0);
        let loses = worth(proposed) < worth(&kept);
        ((!goes_on || loses) && is_slight && keeps_must_visits).then_some((kept, gain / of_mission))
    }

    /// A cursor as a checked tour from here. Only the bare way home may cost more than the budget.
    pub fn tour(&self, cursor: &Cursor) -> Result<Tour, WalkFault> {
        let progress = self.progress;
        let limit = if cursor.is_empty() { Cost::INFINITY } else { self.limit() };
        tour_of(cursor, progress.router(), progress.situation(), progress.forecast(), limit)
    }

    /// A cursor as a plan from here. Totals and timing are those of `basis`.
    pub fn plan(&self, cursor: &Cursor, basis: &Plan) -> Result<Plan, WalkFault> {
        let (tour, budget) = (self.tour(cursor)?, self.estimate.budget());
        let budget = if cursor.is_empty() { budget } else { budget.max(tour.cost) };
        Ok(Plan {
            upper_bound: basis.upper_bound.max(tour.reward),
            tour: Tour { budget, ..tour },
            optimal: false,
            parts: None,
            warnings: Vec::new(),
            nearest_stop_cost: None,
            ..*basis
        })
    }
}
