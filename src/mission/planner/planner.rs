//! What the node knows whoever drives the robot, and the plan that follows from it.

use std::sync::Arc;

use oasp_core::network::{Closures, Direction, Location, Point, Situation};
use oasp_core::site::Site;
use oasp_core::tasks::grid::Grid;
use oasp_core::units::{Cost, Metres, Seconds};
use oasp_core::walk::Cursor;

use super::blockages::Blockages;
use super::closed_lanes::ClosedLanes;
use super::course::{Course, Duty};
use super::planned::{Reason, RewardMap};
use super::progress::{Progress, direction_along};
use super::replanner::Replanner;
use super::request::Solved;
use crate::clock::Clock;
use crate::effect::Effect;
use crate::energy::{Activity, EnergyEstimator};
use crate::event::{Event, Incident};
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;
use crate::parameters::{Settings, unless_off};
use crate::pose::PoseError;
use crate::pose::tracker::{Fix, Motion, PoseTracker};
use crate::pose::transforms::Pose;
use crate::refusal::{PlanError, Refusal};
use crate::storage::replies::Replies;
use crate::storage::snapshot::{Phase, Snapshot};
use crate::storage::state_store::{Checkpoint, StateStore};
use crate::work::assignment::Assignment;
use crate::work::load::LoadAccount;
use crate::work::order::Order;

pub(crate) struct Planner {
    pub settings: Settings,
    pub clock: Clock,
    /// On a site without rows until the first grid, if there is no field file.
    pub progress: Progress,
    pub tracker: PoseTracker,
    pub energy: EnergyEstimator,
    pub replanner: Replanner,
    pub(super) blockages: Blockages,
    pub(super) closed: ClosedLanes,
    /// The tasks of `task_file`, until they can be taken in.
    pub(super) task_file: Option<Vec<Order>>,
    /// Whether a mission was restored that had a grid, which has not come again.
    pub(super) awaits_grid: bool,
    /// What the walk was last held against.
    pub(super) reviewed_load: Option<(LoadAccount, Option<Assignment>, u64)>,
    /// Counts the changes of the walk, the tasks and the closures.
    pub revision: u64,
    /// Whether the lifecycle lets the node publish plans and move the robot.
    pub is_active: bool,
    /// Whether a robot that someone else drives was sent home.
    pub(super) is_recalled: bool,
    pub tf_topic: String,
    pub store: StateStore,
    pub replies: Replies,
    pub out: Outbox,
}

impl Planner {
    pub fn new(settings: Settings, site: Option<Site>) -> Self {
        let no_site = || Site::regular("map", Point::origin(), 0.0, Metres(1.0), []);
        let mut planner = Self {
            clock: Clock::default(),
            energy: EnergyEstimator::new(&settings, site.as_ref()),
            progress: Progress::new(Arc::new(site.unwrap_or_else(no_site))),
            tracker: PoseTracker::new(&settings),
            replanner: Replanner::new(&settings),
            blockages: Blockages::default(),
            closed: ClosedLanes::default(),
            task_file: None,
            awaits_grid: false,
            reviewed_load: None,
            revision: 0,
            is_active: settings.autostart,
            is_recalled: false,
            tf_topic: "/tf".to_owned(),
            store: StateStore::default(),
            replies: Replies::default(),
            out: Outbox::default(),
            settings,
        };
        planner.store.assume(planner.checkpoint());
        planner
    }

    /// Call it after any write that an event has caused.
    pub fn take_effects(&mut self) -> Vec<Effect> {
        while let Some(mut reply) = self.replies.next(&self.store) {
            if !reply.ids.is_empty() {
                self.settle_orders(&reply.ids, reply.is_success());
            }
            if !reply.is_success() {
                reply.ids.clear();
            }
            self.out.push(Effect::Reply(reply));
        }
        self.out.take_effects()
    }

    // Inputs

    /// Takes an event that means the same whoever drives. Says whether it was a grid that makes
    /// another site, which it may only if `may_change_site`.
    pub fn take_input(&mut self, event: Event, may_change_site: bool) -> bool {
        let site = self.progress.site.clone();
        match event {
            Event::Grid(message) => {
                let grid = Grid::try_from(message).map_err(Refusal::from);
                let verdict = grid.and_then(|grid| self.take_grid(grid, may_change_site));
                self.out.accept_or_refuse("reward_grid", verdict);
            }
            Event::GridUpdate(update) => {
                let grid = self.grid().ok_or(Refusal::NothingToUpdate);
                let grid = grid.and_then(|grid| Ok(grid.updated(&update)?));
                let verdict = grid.and_then(|grid| self.take_grid(grid, may_change_site));
                self.out.accept_or_refuse("reward_grid_updates", verdict);
            }
            Event::Budget(budget) => {
                self.out.accept_or_refuse("battery_budget", self.energy.take_budget(budget));
            }
            Event::Battery(message) => {
                self.out.accept_or_refuse("battery_state", self.energy.take_battery(&message));
            }
            Event::LoadLevel(level) => {
                let Progress { site, load, corrections, .. } = &mut self.progress;
                let verdict = load.take_level(level, site.load.as_ref(), corrections);
                self.out.accept_or_refuse("load_level", verdict);
            }
            Event::Incident(Incident::TaskFile(orders)) => {
                self.task_file = Some(orders);
                self.take_task_file();
            }
            Event::Saved => self.store.note_written(),
            Event::Incident(Incident::Algorithm(name)) => {
                let verdict = name.parse().map(|algorithm| self.replanner.set_algorithm(algorithm));
                self.out.accept_or_refuse("algorithm", verdict);
            }
            Event::Incident(Incident::SaveFailed(cause)) => self.store.error = Some(cause),
            Event::Incident(Incident::SaveRecovered) => {
                self.store.error = None;
                self.out.log(Level::Info, "the mission is being saved again");
            }
            Event::Incident(Incident::Active(is_active)) => self.is_active = is_active,
            _ => {}
        }
        !Arc::ptr_eq(&site, &self.progress.site)
    }

    /// Without a field file, a grid of another shape or pose is another site.
    fn take_grid(&mut self, grid: Grid, may_change_site: bool) -> Result<(), Refusal> {
        let earlier = self.grid();
        if earlier == Some(&grid) {
            return Ok(());
        }
        if self.progress.site.has_field_file {
            grid.check_frame(&self.progress.site)?;
        } else if earlier.is_none_or(|it| !it.has_layout_of(&grid)) {
            let site = grid.as_field()?;
            Refusal::OtherLayout.unless(may_change_site)?;
            let has_orders = self.progress.book.unfinished().next().is_some();
            Refusal::LayoutInUse.unless(!has_orders && self.closed.tracks.is_empty())?;
            self.change_site(site);
        }
        let map = RewardMap::new(self.progress.site.clone(), Some(grid));
        self.replanner.set_map(map, self.clock.now);
        self.awaits_grid = false;
        Ok(())
    }

    fn grid(&self) -> Option<&Grid> {
        self.replanner.map()?.grid.as_ref()
    }

    fn change_site(&mut self, site: Site) {
        if self.progress.stops_served() > 0 {
            let text = "the grid's size, pose or frame changed, so its served stops are forgotten";
            self.out.log(Level::Warn, text);
        }
        self.progress.site = Arc::new(site);
        self.progress.book.reset();
        self.begin_from(Situation::default(), 0.0);
        self.is_recalled = false;
        self.replanner.outdate();
        self.tracker.lose_track();
    }

    /// The new settings, if they differ. The algorithm has an incident of its own.
    pub fn changes(&self, new: &Settings) -> Option<Settings> {
        let new = Settings { algorithm: self.settings.algorithm, ..new.clone() };
        (new != self.settings).then_some(new)
    }

    pub fn configure(&mut self, new: Settings) {
        self.tracker.configure(&new);
        self.replanner.time_limit = unless_off(new.time_limit_s);
        self.energy.reserve = new.battery_reserve;
        self.settings = new;
    }

    pub fn knows_site(&self) -> bool {
        !self.progress.site.rows().is_empty()
    }

    /// Which topics a plan still waits for.
    pub fn missing_inputs(&self) -> Option<Refusal> {
        match (self.replanner.map().is_some(), self.energy.is_known()) {
            (true, true) => None,
            (false, true) => Some(Refusal::NoGrid),
            (true, false) => Some(Refusal::NoBudget),
            (false, false) => Some(Refusal::NoInputs),
        }
    }

    /// What keeps the node from planning.
    pub fn awaited(&self) -> Option<Refusal> {
        (!self.is_active).then_some(Refusal::NotActive).or_else(|| self.missing_inputs())
    }

    // The robot

    /// How the pose has changed since this was last asked.
    pub fn motion(&mut self) -> Option<Motion> {
        self.knows_site().then(|| self.tracker.update(&self.progress.site))?
    }

    /// For a robot that is on no trip of ours.
    pub fn follow_freely(&mut self, motion: &Motion) {
        let fix = self.tracker.follow_freely(&mut self.progress, motion, !self.settings.drive);
        let text = "the robot is not on a row or a road; plans start where it was last seen on \
                    one, or at the dock";
        self.out.warn_while(Subject::Pose, (fix == Fix::OffNetwork).then_some(text));
        if fix == Fix::Relocated {
            self.replanner.replan_afresh(Reason::Relocated);
        }
    }

    pub fn fresh_pose(&self) -> Result<Pose, PoseError> {
        self.tracker.fresh_pose(&self.progress.site, self.clock.now)
    }

    /// Which way the robot faces along the row of a task.
    pub fn facing(&self, assignment: Assignment) -> Direction {
        let (network, heading) = (self.progress.network(), self.progress.robot().heading);
        let Some((task, pose)) = assignment.task().zip(self.fresh_pose().ok()) else {
            return heading;
        };
        direction_along(network, network.place_of(task.stop), pose.facing)
    }

    /// By a fresh pose that is not doubtful.
    pub fn distance_from_dock(&self) -> Option<Metres> {
        self.tracker.distance_from_dock(&self.progress.site, self.clock.now)
    }

    pub fn is_near_dock(&self) -> bool {
        self.distance_from_dock().is_some_and(|it| it.0 <= self.settings.max_offset_m)
    }

    /// The closed lanes, and the pieces that were found blocked.
    pub fn closures(&self) -> Closures {
        self.blocked_pieces(true).with(&self.closed.closures())
    }

    /// Whether the robot charges between trips.
    pub fn charges(&self) -> bool {
        self.settings.resume_charge > 0.0 && self.energy.has_battery()
    }

    /// Tells the estimator what the robot has done, and is doing now. Returns what it has spent.
    pub fn keep_account(&mut self, activity: Option<Activity>) -> Cost {
        let by_place = if self.progress.is_out() { Activity::Out } else { Activity::Docked };
        self.energy.advance(self.clock.now, self.progress.odometer(), activity.unwrap_or(by_place))
    }

    // Plans

    /// Holds the plan against what is left. Says whether the robot must turn home now.
    pub fn review(&mut self, duty: Duty, least_scale: Cost) -> bool {
        let course = Course::new(&self.progress, &self.energy, duty);
        self.energy.is_known()
            && !self.is_shut_in()
            && self.replanner.review(course, least_scale, &mut self.out)
    }

    /// Whether a driven robot should begin nothing until the next plan is there.
    pub fn awaits_plan(&self) -> bool {
        self.replanner.is_awaited()
            || self.replanner.awaits_work(&self.progress)
            || (self.progress.cursor.is_empty() && self.replies.holds_orders())
    }

    /// Asks for a plan, if one is due and can be made.
    pub fn request_plan(&mut self, duty: Duty) {
        if self.energy.is_known() {
            let course = Course::new(&self.progress, &self.energy, duty);
            self.replanner.release_grid(course, self.clock.now, &mut self.out);
            if !self.is_shut_in() && self.replanner.request(course, &mut self.out) {
                self.progress.load.surplus = 0.0;
            }
        }
    }

    /// Says whether the robot now follows the answer.
    pub fn take_answer(&mut self, solved: Solved, duty: Duty) -> Result<bool, PlanError> {
        let course = Course::new(&self.progress, &self.energy, duty);
        let answer = self.replanner.take_answer(solved, course, self.clock.now, &mut self.out);
        let cursor = answer.inspect_err(|error| {
            self.out.notice(Subject::Solver, Level::Error, format!("no plan: {error}"));
        })?;
        self.revision += 1;
        Ok(cursor.map(|cursor| self.progress.cursor = cursor).is_some())
    }

    /// Drops the stops that are left, and publishes the way home without asking the solver.
    pub fn head_home(&mut self, reason: Reason, duty: Duty) {
        (self.progress.cursor, self.revision) = (Cursor::default(), self.revision + 1);
        let course = Course::new(&self.progress, &self.energy, duty);
        self.replanner.publish_way_home(reason, course, &mut self.out);
    }

    // Services

    /// A new mission on the same site.
    pub fn start_over(&mut self, robot: Location) -> &'static str {
        self.is_recalled = false;
        self.tracker.expect(Vec::new());
        self.progress.book.reset();
        self.progress.load.failures.clear();
        self.progress.shift = None;
        self.begin_from(Situation { robot, ..Situation::default() }, 0.0);
        self.out.withdraw(Subject::StateFile);
        self.store.invalidate();
        self.replanner.replan_afresh(Reason::Reset);
        "reset: every stop counts again, and rows that were found blocked are open"
    }

    /// Answers the latest call. A yes waits until the state file holds this moment.
    pub fn reply(&mut self, result: Result<String, Refusal>) {
        if result.is_ok() {
            self.store.invalidate();
        }
        self.replies.close(result.into(), self.store.next_write(), &mut self.out);
    }

    // The state file

    pub fn refuse_state_file(&mut self, cause: &str) {
        self.energy.start_over();
        self.store.refuse(cause, &mut self.out);
        self.take_task_file();
    }

    /// Whether a killed mission may go on depends on its age, and simulated time is 0 until `/clock`.
    pub fn awaits_clock(&self) -> bool {
        self.settings.use_sim_time
            && self.clock.time() == Seconds::ZERO
            && self.settings.recovers()
            && self.store.held().is_some_and(|it| matches!(it.phase, Phase::Driving { .. }))
    }

    /// Goes on from the state that was read, once the site is known. Returns it for the executor.
    pub fn take_up_saved_state(&mut self) -> Option<Snapshot> {
        let saved = self.knows_site().then(|| self.store.take_held())??;
        let checked = saved.on(&self.progress.site);
        let mut snapshot =
            checked.inspect_err(|it| self.refuse_state_file(&it.to_string())).ok()?;
        if !(self.settings.drive && snapshot.phase.is_under_way()) {
            (snapshot.phase, snapshot.situation.robot) = (Phase::Idle, Location::default());
        }
        self.begin_from(snapshot.situation.clone(), snapshot.reward_collected);
        let progress = &mut self.progress;
        (progress.book, progress.load) = (snapshot.book.clone(), snapshot.load.clone());
        (progress.corrections, progress.given_up) = (snapshot.corrections, snapshot.stops_left);
        progress.has_postponed_tasks = true;
        let stations = progress.site.stations().len();
        progress.load.failures.retain(|&station, _| station < stations);
        if progress.site.load.is_none() {
            progress.load.carried = 0.0;
        }
        self.awaits_grid =
            snapshot.has_grid && snapshot.phase.is_under_way() && self.grid().is_none();
        self.take_task_file();
        if self.progress.book.tasks().next().is_some() {
            self.note_new_tasks(false);
        }
        if snapshot.phase == Phase::Idle {
            let served = self.progress.stops_served();
            let text = format!("restored {served} served stops; call reset to serve them again");
            self.out.log(Level::Info, text);
        }
        Some(snapshot)
    }

    /// Of a robot that is on no trip of ours.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            stops_served: self.progress.stops_served(),
            refills: self.progress.load.refills,
            closures: self.progress.situation().closures.clone(),
            ..Checkpoint::default()
        }
    }

    /// The same.
    pub fn snapshot(&self) -> Snapshot {
        let closures = self.closures();
        Snapshot {
            layout_digest: self.progress.site.layout_digest(),
            recalled: self.is_recalled,
            reward_collected: self.progress.reward_collected(),
            situation: Situation { closures, ..self.progress.situation().clone() },
            book: self.progress.book.clone(),
            load: self.progress.load.clone(),
            corrections: self.progress.corrections,
            has_grid: self.awaits_grid || self.grid().is_some(),
            stops_left: self.progress.given_up,
            energy: self.energy.snapshot(),
            ..Snapshot::default()
        }
    }
}
