//! Has Nav2 drive one leg at a time: sends it, watches it, cancels it and tries it again.

use oasp_core::network::{Location, Place, Point, SAME_PLACE, Stretch, Track, steering};
use oasp_core::path::{Drive, Gear, LegId, PathPoint, Trajectory};
use oasp_core::tasks::Task;
use oasp_core::units::{Cost, Metres, Seconds};
use oasp_core::walk::Step;

use super::retreat::Retreat;
use crate::effect::Effect;
use crate::event::GoalNews;
use crate::executor::fault::Fault;
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;
use crate::parameters::{LeaveRow, Settings};
use crate::planner::joints::{joint_near, up_to_first_joint};
use crate::planner::progress::{Progress, Serving};
use crate::pose::transforms::Pose;
use crate::storage::state_store::StateStore;

const RETRY_DELAY: Seconds = Seconds(1.0);
/// A leg leaves its line by no more than this to smooth it, nor by more than this share of `max_offset_m`.
const SMOOTHING: Metres = Metres(0.15);
const SMOOTHING_SHARE: f64 = 0.3;
/// A leg of a robot that steers runs through its turns, for at most so many stretches.
pub(crate) const STRETCHES_IN_A_LEG: usize = 12;
const INVALID_CONTROLLER: u16 = 101;
/// Nav2's `UNKNOWN`, `PATIENCE_EXCEEDED`, `FAILED_TO_MAKE_PROGRESS` and `NO_VALID_CONTROL`, and no
/// code at all, which is all that Humble ever gives. No other code is about the ground.
const MAY_BE_BLOCKED: [u16; 5] = [100, 104, 105, 106, 0];

pub(crate) struct LegExecutor {
    halt_at_stops: bool,
    leave_row: LeaveRow,
    max_retries: u32,
    arrival_tolerance: Metres,
    server_timeout: Seconds,
    stall_timeout: Seconds,
    blocked_wait: Seconds,
    latest: LegId,
    goal: Option<Goal>,
    /// The leg before, in whose turn the robot may still be.
    ended: Option<Drive>,
    retreat: Retreat,
    max_offset: Metres,
    failures: Failures,
    /// It outlasts a stop and a restart, or those would keep the robot waiting for ever.
    wait: Option<Wait>,
    /// Since when the server has taken no goal.
    refused_since: Option<Seconds>,
    retry_at: Seconds,
}

/// The tries that have failed since the robot last got anywhere.
#[derive(Clone, Copy, Default)]
struct Failures {
    /// Those that an obstacle may explain.
    blocked: u32,
    others: u32,
}

/// Before an obstacle.
#[derive(Clone, Copy)]
struct Wait {
    since: Seconds,
    /// How many times `blocked_wait_s` had passed when the mission was last told.
    rounds_told: u32,
}

pub(crate) struct Goal {
    drive: Drive,
    stage: Stage,
    /// When the stage began; while it is running, when the robot last got further.
    since: Seconds,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Sent,
    /// The robot was this far along the leg when it last got further.
    Running(Metres),
    /// No new goal is sent until this one has ended: one sent over another can leave the robot driving.
    Cancelling {
        stalled: bool,
    },
}

/// What the robot does now.
pub(crate) enum Next {
    /// It drives the leg that was just sent.
    Leg,
    /// It waits for the state file, or for the tool.
    Wait,
    Halt(Task),
    /// It is home, with nothing left to do.
    Dock,
    /// No open way leads on.
    NoWay,
}

/// What the mission must do about a goal that has ended.
#[derive(Debug, PartialEq)]
pub(crate) enum Outcome {
    /// Nothing; the next leg may be the same one again.
    Continue,
    Blocked {
        stretch: Stretch,
        /// How many times `blocked_wait_s` has passed.
        rounds: u32,
        cause: Fault,
    },
    Fault(Fault),
}

impl LegExecutor {
    pub fn new(settings: &Settings) -> Self {
        Self {
            halt_at_stops: settings.halt_at_stops,
            leave_row: settings.leave_row,
            max_retries: settings.leg_retries,
            arrival_tolerance: Metres(settings.arrival_tolerance_m),
            server_timeout: Seconds(settings.server_timeout_s),
            stall_timeout: Seconds(settings.stall_timeout_s),
            blocked_wait: Seconds(settings.blocked_wait_s),
            latest: LegId::default(),
            goal: None,
            ended: None,
            retreat: Retreat::default(),
            max_offset: Metres(settings.max_offset_m),
            failures: Failures::default(),
            wait: None,
            refused_since: None,
            retry_at: Seconds::ZERO,
        }
    }

    /// For a robot that stands.
    pub fn configure(&mut self, settings: &Settings) {
        *self = Self {
            latest: self.latest,
            ended: self.ended.take(),
            retreat: std::mem::take(&mut self.retreat),
            wait: self.wait,
            ..Self::new(settings)
        };
    }

    pub fn latest(&self) -> LegId {
        self.latest
    }

    pub fn has_goal(&self) -> bool {
        self.goal.is_some()
    }

    pub fn drive_under_way(&mut self) -> Option<&mut Drive> {
        self.goal.as_mut().map(|goal| &mut goal.drive)
    }

    /// What is left of the goal.
    pub fn way(&self) -> Vec<Stretch> {
        self.goal.as_ref().map(|goal| goal.drive.way()).unwrap_or_default()
    }

    pub fn is_ready(&self, now: Seconds) -> bool {
        self.goal.is_none() && now >= self.retry_at
    }

    /// The next leg takes the robot a little way off the dock.
    pub fn back_off_dock(&mut self, progress: &Progress, pose: Pose, budget: Cost) {
        self.retreat.leave_dock(progress, pose, budget);
    }

    pub fn forget_failures(&mut self) {
        (self.failures, self.refused_since) = (Failures::default(), None);
    }

    pub fn has_met_obstacle(&self) -> bool {
        self.wait.is_some()
    }

    /// Whether the robot stands before an obstacle, and gives it time to leave.
    pub fn is_waiting(&self) -> bool {
        self.blocked_wait > Seconds::ZERO && self.wait.is_some()
    }

    pub fn waiting_since(&self) -> Option<Seconds> {
        self.wait.filter(|_| self.is_waiting()).map(|wait| wait.since)
    }

    pub fn set_waiting_since(&mut self, since: Option<Seconds>) {
        self.wait = since.map(|since| Wait { since, rounds_told: 0 });
    }

    /// A robot that halts at stops serves none in passing.
    pub fn serving(&self) -> Serving {
        if self.halt_at_stops { Serving::No } else { Serving::Within(Metres::ZERO) }
    }

    /// Follows the cursor up to the next thing that takes time.
    pub fn drive_on(
        &mut self,
        progress: &mut Progress,
        pose: Pose,
        store: &mut StateStore,
        is_tool_free: bool,
        now: Seconds,
        out: &mut Outbox,
    ) -> Result<Next, Fault> {
        loop {
            if let Some((trajectory, place)) = self.retreat.next(pose.point, self.max_offset) {
                let drive = Drive::new(trajectory);
                if self.is_driven_already(&drive, pose.point) {
                    self.retreat.note_leg(&drive.driven());
                    continue;
                }
                progress.relocate(Location { place, ..Location::default() });
                return Ok(self.send(drive, progress, pose, now, out));
            }
            match progress.next_step(self.halt_at_stops) {
                Step::Drive(stretch) => {
                    let drive = match self.trajectory(stretch, progress, pose) {
                        Err(_) if self.retreat.back_out() => continue,
                        trajectory => Drive::new(trajectory?),
                    };
                    if !self.is_driven_already(&drive, pose.point) {
                        if !drive.way().iter().all(|stretch| store.covers(stretch.track)) {
                            return Ok(Next::Wait);
                        }
                        progress.relocate(Location { place: stretch.start(), ..progress.robot() });
                        return Ok(self.send(drive, progress, pose, now, out));
                    }
                    self.ended = Some(drive);
                    self.arrive(progress);
                }
                Step::Serve if self.halt_at_stops && !is_tool_free => return Ok(Next::Wait),
                Step::Serve => {
                    let visit = progress.begin_stop().ok_or(Fault::NoStopHere)?;
                    if self.halt_at_stops {
                        return Ok(Next::Halt(visit));
                    }
                    progress.mark_served(visit);
                }
                Step::Arrived => {
                    progress.relocate(Location::default());
                    if let Some(drive) = self.approach_to_dock(progress, pose) {
                        return Ok(self.send(drive, progress, pose, now, out));
                    }
                    self.retreat.forget_trail();
                    return Ok(Next::Dock);
                }
                Step::NoWay => return Ok(Next::NoWay),
            }
        }
    }

    /// For a robot that counts as at the dock but stands beside it, as a car in its first turn does.
    fn approach_to_dock(&self, progress: &Progress, pose: Pose) -> Option<Drive> {
        let (dock, steers) = (progress.site.dock(), progress.network().steering().is_some());
        let near = if steers { self.max_offset } else { self.arrival_tolerance * 1.5 };
        let offset = Metres((dock - pose.point).xy().norm());
        if offset <= near {
            return None;
        } else if steers {
            return self.steered(&[Place::DOCK.to(Metres::ZERO)], progress, pose).map(Drive::new);
        }
        let count = (offset.0 / 0.1).ceil();
        let point = |index: u32| PathPoint {
            point: pose.point.lerp(&dock, f64::from(index) / count),
            gear: Gear::Forward,
            place: Place::DOCK,
        };
        let points: Vec<_> = (0..=count as u32).map(point).collect();
        Some(Drive::new(Trajectory::through(&points, Place::DOCK)))
    }

    fn send(
        &mut self,
        drive: Drive,
        progress: &Progress,
        pose: Pose,
        now: Seconds,
        out: &mut Outbox,
    ) -> Next {
        self.latest.0 += 1;
        out.push(Effect::SendGoal(drive.leg(self.latest, &progress.site.frame, pose.point.z)));
        self.goal = Some(Goal { drive, stage: Stage::Sent, since: now });
        Next::Leg
    }

    /// Takes the leg that has ended as driven to its end.
    fn arrive(&mut self, progress: &mut Progress) {
        let serving = self.serving();
        if let Some(drive) = &mut self.ended {
            let end = drive.end();
            if !progress.drive_to(drive, end, serving) {
                progress.advance(end.place, serving);
            }
        }
    }

    /// Whether Nav2 would report success without moving.
    fn is_driven_already(&self, drive: &Drive, point: Point) -> bool {
        drive.end().run <= self.arrival_tolerance * 2.0
            && drive.remaining(point).abs() <= self.arrival_tolerance
    }

    /// A robot that cannot turn in a row drives it the way that it happens to face, but backs no
    /// further than the next joint. At a joint it may be halfway through its turn, and finishes it.
    fn trajectory(
        &self,
        stretch: Stretch,
        progress: &Progress,
        pose: Pose,
    ) -> Result<Trajectory, Fault> {
        let (network, smoothing) = (progress.network(), self.smoothing());
        if network.steering().is_some() {
            let mut way = progress.way_on(self.halt_at_stops);
            way.truncate(STRETCHES_IN_A_LEG);
            // A turn must know the row that it leads into.
            let last_row = way.iter().rposition(|stretch| matches!(stretch.track, Track::Row(_)));
            if let Some(last_row) = last_row.filter(|_| way.len() == STRETCHES_IN_A_LEG) {
                way.truncate(last_row + 1);
            }

            return self.steered(&way, progress, pose).ok_or(Fault::NoTurn);
        }
        let ahead = stretch.to.clamp(stretch.from - Metres(0.5), stretch.from + Metres(0.5));
        let heading = network.line(stretch.track).point(ahead) - network.point(stretch.start());
        let backs = self.leave_row == LeaveRow::Reverse
            && matches!(stretch.track, Track::Row(_))
            && !network.tracks().rules(stretch.track).through_only
            && pose.facing.dot(&heading.xy()) < 0.0
            && joint_near(network, stretch.start(), self.arrival_tolerance).is_none();
        Ok(if backs {
            Trajectory::along(
                network,
                up_to_first_joint(network, stretch),
                Gear::Reverse,
                smoothing,
            )
        } else {
            Trajectory::along(network, stretch, Gear::Forward, smoothing)
        })
    }

    fn steered(&self, way: &[Stretch], progress: &Progress, pose: Pose) -> Option<Trajectory> {
        let (network, obstacles) = (progress.network(), self.retreat.obstacles());
        let begun = self.ended.as_ref().and_then(|it| it.rest_of_turn(pose.point, self.max_offset));
        let from =
            steering::Pose { point: pose.point.xy(), yaw: pose.facing.y.atan2(pose.facing.x) };
        Trajectory::steered(
            network,
            network.steering()?,
            way,
            from,
            begun,
            obstacles,
            self.smoothing(),
        )
    }

    fn smoothing(&self) -> Metres {
        SMOOTHING.min(self.max_offset * SMOOTHING_SHARE)
    }

    pub fn note_progress(&mut self, now: Seconds) {
        if let Some(Goal { stage: Stage::Running(mark), since, drive }) = &mut self.goal
            && drive.reached().run - *mark > self.arrival_tolerance
        {
            (*mark, *since) = (drive.reached().run, now);
            (self.failures, self.wait) = (Failures::default(), None);
        }
    }

    /// After the walk has changed: lets the goal run on only if it is the start of the new way.
    /// A stop that the robot has only just passed is no reason to turn back.
    pub fn reconsider(&mut self, progress: &mut Progress, now: Seconds, out: &mut Outbox) {
        let Some(mut way) = self.goal.as_ref().map(|goal| goal.drive.way()) else { return };
        let running = way[0];
        if !self.halt_at_stops {
            let behind =
                progress.place().along - self.arrival_tolerance * running.direction().sign();
            progress.serve_along(progress.place().to(behind), Metres::ZERO);
        }
        way[0].from = progress.place().along;
        way.retain(|stretch| stretch.length() > SAME_PLACE);
        let is_wanted = match way.split_last() {
            None => true,
            Some((&last, [])) => {
                matches!(progress.next_step(self.halt_at_stops), Step::Drive(next) if next.covers_end_of(last))
            }
            Some((&last, before)) => {
                let wanted = progress.way_on(self.halt_at_stops);
                let is_same = |(a, b): (&Stretch, &Stretch)| a.end().to(a.to).contains(b.end());
                wanted.get(before.len()).is_some_and(|next| next.covers_end_of(last))
                    && before.iter().zip(&wanted).all(is_same)
            }
        };
        if !is_wanted {
            self.cancel(now, out);
        }
    }

    pub fn cancel(&mut self, now: Seconds, out: &mut Outbox) {
        self.begin_cancelling(false, now, out);
    }

    fn begin_cancelling(&mut self, stalled: bool, now: Seconds, out: &mut Outbox) {
        if let Some(goal) =
            self.goal.as_mut().filter(|goal| !matches!(goal.stage, Stage::Cancelling { .. }))
        {
            (goal.stage, goal.since) = (Stage::Cancelling { stalled }, now);
            out.push(Effect::CancelGoal);
        }
    }

    /// Returns the goal if this news ends it. News of an earlier leg is no news.
    pub fn take_news(
        &mut self,
        leg: Option<LegId>,
        news: GoalNews,
        now: Seconds,
        out: &mut Outbox,
    ) -> Option<Goal> {
        let goal = self.goal.as_mut().filter(|_| leg.is_none_or(|leg| leg == self.latest))?;
        if news != GoalNews::Accepted {
            let has_arrived =
                goal.drive.end().run - goal.drive.reached().run <= self.arrival_tolerance;
            let drive = goal.drive.clone();
            self.retreat.note_leg(&if has_arrived { drive.driven() } else { drive });
            return self.goal.take();
        }
        if goal.stage == Stage::Sent {
            (goal.stage, goal.since) = (Stage::Running(goal.drive.reached().run), now);
        }
        self.refused_since = None;
        out.withdraw(Subject::Server);
        None
    }

    /// Judges a goal that has ended with the robot at `point`.
    pub fn outcome(
        &mut self,
        goal: Goal,
        news: GoalNews,
        progress: &mut Progress,
        point: Option<Point>,
        now: Seconds,
        out: &mut Outbox,
    ) -> Outcome {
        let (stretch, to_go) = (
            goal.drive.stretch(),
            point.map_or(Metres::INFINITY, |point| goal.drive.remaining(point).abs()),
        );
        self.ended = Some(goal.drive);
        let failure = match (news, goal.stage) {
            (GoalNews::Lost, _) => return Outcome::Fault(Fault::ServerDied),
            (_, Stage::Cancelling { stalled: false }) => return Outcome::Continue,
            (GoalNews::NotSent, _) => return self.wait_for_server(Fault::NoServer, now, out),
            (GoalNews::Rejected, _) => return self.wait_for_server(Fault::Rejected, now, out),
            (GoalNews::Aborted(INVALID_CONTROLLER), _) => {
                return Outcome::Fault(Fault::UnknownController);
            }
            (GoalNews::Canceled, Stage::Sent | Stage::Running(_)) => {
                return Outcome::Fault(Fault::Cancelled);
            }
            // Whatever the server says, the pose decides whether the leg was driven.
            _ if to_go <= self.arrival_tolerance => {
                (self.failures, self.wait) = (Failures::default(), None);
                self.arrive(progress);
                return Outcome::Continue;
            }
            (_, Stage::Cancelling { stalled: true }) => Fault::Stalled,
            (GoalNews::Aborted(code), _) => Fault::Aborted(code),
            _ => Fault::FalseSuccess(to_go),
        };
        let may_be_obstacle = match failure {
            Fault::Aborted(code) => MAY_BE_BLOCKED.contains(&code),
            _ => failure == Fault::Stalled,
        };
        let tries =
            if may_be_obstacle { &mut self.failures.blocked } else { &mut self.failures.others };
        *tries += 1;
        let may_retry = *tries <= self.max_retries;
        if may_retry {
            out.log(Level::Warn, format!("{failure}; trying again"));
        }
        if may_be_obstacle {
            let wait = self.wait.get_or_insert(Wait { since: now, rounds_told: 0 });
            let is_patient = self.blocked_wait > Seconds::ZERO;
            let rounds =
                if is_patient { ((now - wait.since) / self.blocked_wait) as u32 } else { 1 };
            if !may_retry && (rounds > wait.rounds_told || !is_patient) {
                wait.rounds_told = rounds;
                if let Some(drive) = self.ended.take_if(|_| progress.network().steering().is_some())
                {
                    self.retreat.note_blockage(&drive);
                }
                return Outcome::Blocked { stretch, rounds, cause: failure };
            }
        } else if !may_retry {
            return Outcome::Fault(failure);
        }
        self.retry_at = now + RETRY_DELAY;
        Outcome::Continue
    }

    fn wait_for_server(&mut self, cause: Fault, now: Seconds, out: &mut Outbox) -> Outcome {
        if now - *self.refused_since.get_or_insert(now) >= self.server_timeout {
            out.withdraw(Subject::Server);
            return Outcome::Fault(cause);
        }
        out.notice(Subject::Server, Level::Warn, format!("waiting: {cause}"));
        self.retry_at = now + RETRY_DELAY;
        Outcome::Continue
    }

    /// Cancels a goal that gets nowhere. A server that does not answer is a fault.
    pub fn check_time_outs(&mut self, now: Seconds, out: &mut Outbox) -> Result<(), Fault> {
        let Some(goal) = &self.goal else { return Ok(()) };
        let waited = now - goal.since;
        match goal.stage {
            Stage::Running(_) if waited > self.stall_timeout => {
                self.begin_cancelling(true, now, out);
            }
            Stage::Sent if waited > self.server_timeout => {
                return Err(Fault::NoAnswer);
            }
            Stage::Cancelling { .. } if waited > self.server_timeout => {
                self.goal = None;
                return Err(Fault::CancelUnconfirmed);
            }
            _ => {}
        }
        Ok(())
    }
}
