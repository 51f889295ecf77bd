//! Fits a solver's answer to a robot that has moved and spent since it asked.

use oasp_core::network::{Location, StopId, Usage};
use oasp_core::plan::{Plan, Tour};
use oasp_core::units::{Cost, Metres, tidy};
use oasp_core::walk::{Cursor, Walk, WalkFault};

use super::planned::RewardMap;
use super::progress::Progress;
use crate::energy::{EnergyEstimator, Estimate};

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
    /// The stop that the tool is working at.
    pub in_hand: Option<StopId>,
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
        self.estimate.with_work(self.progress.cost_of(cursor), cursor.len()).fits(self.limit())
    }

    /// Whether a further leg of the present walk might take the robot where its budget does not
    /// bring it back from.
    pub fn may_not_get_back(&self) -> bool {
        let cursor = &self.progress.cursor;
        !cursor.is_empty() && !self.can_afford(cursor)
    }

    pub fn rest_of(&self, walk: &Walk) -> Rest {
        let network = self.progress.network();
        let mut cursor = Cursor::new(walk, network);
        cursor.retain(|task| {
            self.progress.is_left(task.stop) && self.duty.in_hand != Some(task.stop)
        });
        let has_moved = walk.start() != self.progress.robot();
        let skips_passed = has_moved && self.skip_passed(&mut cursor, walk.start());
        let is_missed = has_moved && self.is_detour(&cursor, walk);
        let was_cut_back = !cursor.is_empty() && !self.can_afford(&cursor);
        if was_cut_back {
            cursor = cursor.cut_back(network, |cursor| self.can_afford(cursor));
        }
        Rest { cursor, skips_passed, is_missed, was_cut_back }
    }

    /// Drops the stops that the robot has passed since `start`, if it would have to go back for
    /// them and they are not must-visit stops. Says whether it did.
    fn skip_passed(&self, cursor: &mut Cursor, start: Location) -> bool {
        let (progress, network) = (self.progress, self.progress.network());
        let (mut ahead, mut passed) = (cursor.clone(), Vec::new());
        for stretch in progress.router().way_seen(start, progress.place()) {
            passed.extend(ahead.take_passed(network, stretch, Metres::ZERO));
        }
        passed.retain(|task| !task.is_required(network));
        if passed.is_empty() {
            return false;
        }
        let mut onwards = cursor.clone();
        onwards.retain(|task| !passed.contains(task));
        let work = network.cost(Usage::work(passed.len()));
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
        let network = progress.network();
        let mut kept = progress.cursor.clone();
        kept.retain(|task| {
            task.reward = tasks.reward_at(task.stop);
            task.reward > 0.0 || task.is_required(network)
        });
        let kept = kept.cut_back(network, |cursor| self.can_afford(cursor));

        let first_stretch = |cursor: &Cursor| {
            cursor.stretches(progress.router(), progress.robot())?.first().copied()
        };
        let goes_on = first_stretch(proposed)?.covers_end_of(first_stretch(&kept)?);
        let gain = proposed.reward() - kept.reward();
        let of_mission = progress.reward_collected() + kept.reward();
        let is_slight = gain <= switch_gain * of_mission;
        let keeps_must_visits =
            kept.must_visit_count(network) >= proposed.must_visit_count(network);
        let worth = |cursor: &Cursor| (tidy(cursor.reward()), -progress.cost_of(cursor).tidy().0);
        let loses = worth(proposed) < worth(&kept);
        ((!goes_on || loses) && is_slight && keeps_must_visits).then_some((kept, gain / of_mission))
    }

    /// A cursor as a checked walk from here. Only the bare way home may cost more than the budget.
    pub fn walk(&self, cursor: &Cursor) -> Result<Walk, WalkFault> {
        let (router, robot) = (self.progress.router(), self.progress.robot());
        let stretches = cursor.stretches(router, robot).ok_or(WalkFault::NotHome)?;
        let limit = if cursor.is_empty() { Cost::INFINITY } else { self.limit() };
        Walk::checked(
            router.network(),
            self.progress.situation(),
            stretches,
            cursor.tasks(router, robot),
            limit,
        )
        .map(|walk| walk.with_turns(router.network()))
    }

    /// A cursor as a plan from here. Totals and timing are those of `basis`.
    pub fn plan(&self, cursor: &Cursor, basis: &Plan) -> Result<Plan, WalkFault> {
        let (walk, reward) = (self.walk(cursor)?, tidy(cursor.reward()));
        let (cost, budget) =
            (self.progress.network().cost(walk.usage()).tidy(), self.estimate.budget());
        let budget = if cursor.is_empty() { budget } else { budget.max(cost) };
        Ok(Plan {
            tour: Tour::new(budget, cost, reward, walk),
            upper_bound: basis.upper_bound.max(reward),
            optimal: false,
            parts: None,
            warnings: Vec::new(),
            nearest_stop_cost: None,
            ..*basis
        })
    }
}
