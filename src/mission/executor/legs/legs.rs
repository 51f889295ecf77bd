//! Has Nav2 drive one leg at a time: sends it, watches it, cancels it and tries it again.

use oasp_core::network::{Location, Point, SAME_PLACE, Stretch};
use oasp_core::path::{Drive, LegId};
use oasp_core::tasks::Task;
use oasp_core::units::{Metres, Seconds};
use oasp_core::walk::Step;

use super::retreat::Retreat;
use super::trajectories::offset_m;
use crate::effect::Effect;
use crate::event::GoalNews;
use crate::executor::fault::Fault;
use crate::notices::{Level, Subject};
use crate::parameters::{Settings, unless_off};
use crate::planner::Planner;
use crate::planner::progress::Serving;
use crate::pose::transforms::Pose;
use crate::work::assignment::Assignment;

const RETRY_DELAY: Seconds = Seconds(1.0);
/// A tool that works on the move gets this long for a new task at the place where the robot stands.
const TIME_FOR_TOOL: Seconds = Seconds(1.0);
/// A leg of a robot that steers runs through its turns, for at most so many stretches.
pub(crate) const STRETCHES_IN_A_LEG: usize = 12;
const INVALID_CONTROLLER: u16 = 101;
/// Nav2's `UNKNOWN`, `PATIENCE_EXCEEDED`, `FAILED_TO_MAKE_PROGRESS` and `NO_VALID_CONTROL`, and no
/// code at all, which is all that Humble ever gives. No other code is about the ground.
const MAY_BE_BLOCKED: [u16; 5] = [100, 104, 105, 106, 0];

#[derive(Default)]
pub(crate) struct LegExecutor {
    latest: LegId,
    goal: Option<Goal>,
    /// The leg before, in whose turn the robot may still be.
    pub(super) ended: Option<Drive>,
    pub retreat: Retreat,
    failures: Failures,
    /// It outlasts a stop and a restart, or those would keep the robot waiting for ever.
    wait: Option<Wait>,
    /// Since when the server has taken no goal.
    refused_since: Option<Seconds>,
    pub retry_at: Seconds,
    /// When the walk last changed.
    changed_at: Seconds,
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
    /// It waits for the leg that was just sent, for the state file, or for the tool.
    Wait,
    Halt(Assignment),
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

    pub fn forget_failures(&mut self) {
        (self.failures, self.refused_since) = (Failures::default(), None);
    }

    pub fn has_met_obstacle(&self) -> bool {
        self.wait.is_some()
    }

    /// Since when the robot has stood before an obstacle, and given it time to leave.
    pub fn waiting_since(&self, settings: &Settings) -> Option<Seconds> {
        self.wait.filter(|_| settings.blocked_wait_s > 0.0).map(|wait| wait.since)
    }

    pub fn set_waiting_since(&mut self, since: Option<Seconds>) {
        self.wait = since.map(|since| Wait { since, rounds_told: 0 });
    }

    /// Follows the cursor up to the next thing that takes time.
    pub fn drive_on(
        &mut self,
        planner: &mut Planner,
        pose: Pose,
        is_tool_free: bool,
    ) -> Result<Next, Fault> {
        let (halts, max_offset) = (planner.settings.halt_at_stops, planner.settings.max_offset_m);
        if self.awaits_tool(pose, planner) {
            return Ok(Next::Wait);
        }
        loop {
            if let Some((trajectory, place)) = self.retreat.next(pose.point, Metres(max_offset)) {
                let drive = Drive::new(trajectory);
                if is_driven_already(&drive, pose.point, &planner.settings) {
                    self.retreat.note_leg(&drive.driven());
                    continue;
                }
                planner.progress.relocate(Location { place, ..Location::default() });
                return Ok(self.send(drive, pose, planner));
            }
            if halts {
                planner.progress.settle_on_task(planner.settings.arrival_tolerance());
            }
            match planner.progress.next_step(halts) {
                Step::Drive(stretch) => {
                    let drive = match self.trajectory(stretch, pose, planner) {
                        Err(_) if self.retreat.back_out() => continue,
                        trajectory => Drive::new(trajectory?),
                    };
                    if !is_driven_already(&drive, pose.point, &planner.settings) {
                        if !drive.way().iter().all(|stretch| planner.store.covers(stretch.track)) {
                            return Ok(Next::Wait);
                        }
                        let robot = Location { place: stretch.start(), ..planner.progress.robot() };
                        planner.progress.relocate(robot);
                        return Ok(self.send(drive, pose, planner));
                    }
                    self.ended = Some(drive);
                    self.arrive(planner);
                }
                Step::Serve if halts && !is_tool_free => return Ok(Next::Wait),
                Step::Serve => {
                    let task = planner.progress.begin_task().ok_or(Fault::NoStopHere)?;
                    if halts {
                        return Ok(Next::Halt(Assignment::Task(task)));
                    }
                    planner.progress.serve_in_passing(task);
                }
                Step::Refill if !is_tool_free => return Ok(Next::Wait),
                Step::Refill => {
                    // A car that was stopped in the turn to its station may count as there already.
                    let place = planner.progress.place();
                    if offset_m(place, pose, planner) > planner.settings.halt_tolerance_m() {
                        let way = self.approach(place, pose, planner).ok_or(Fault::NoTurn)?;
                        return Ok(self.send(Drive::new(way), pose, planner));
                    }
                    let station =
                        planner.progress.cursor.take_station().ok_or(Fault::NoStopHere)?;
                    return Ok(Next::Halt(planner.progress.begin_refill(station)));
                }
                Step::Arrived => {
                    planner.progress.relocate(Location::default());
                    if let Some(trajectory) = self.approach_to_dock(pose, planner) {
                        return Ok(self.send(Drive::new(trajectory), pose, planner));
                    }
                    self.retreat.forget_trail();
                    return Ok(Next::Dock);
                }
                Step::NoWay => return Ok(Next::NoWay),
            }
        }
    }

    /// Whether a tool that works on the move may not have heard of a task where the robot stands.
    fn awaits_tool(&self, pose: Pose, planner: &Planner) -> bool {
        let is_here = |task: &Task| {
            let place = planner.progress.network().place_of(task.stop);
            offset_m(place, pose, planner) <= planner.settings.max_offset_m
        };
        planner.clock.now - self.changed_at < TIME_FOR_TOOL
            && planner.tool_follows_upcoming()
            && planner.progress.cursor.before_station().any(is_here)
    }

    fn send(&mut self, drive: Drive, pose: Pose, planner: &mut Planner) -> Next {
        self.latest.0 += 1;
        let leg = drive.leg(self.latest, &planner.progress.site.frame, pose.point.z);
        planner.out.push(Effect::SendGoal(leg));
        self.goal = Some(Goal { drive, stage: Stage::Sent, since: planner.clock.now });
        Next::Wait
    }

    /// Takes the leg that has ended as driven to its end.
    fn arrive(&mut self, planner: &mut Planner) {
        let (progress, serving) = (&mut planner.progress, serving(&planner.settings));
        if let Some(drive) = &mut self.ended {
            let end = drive.end();
            if !progress.drive_to(drive, end, serving) {
                progress.advance(end.place, serving);
            }
        }
    }

    pub fn note_progress(&mut self, planner: &mut Planner) {
        let Some(Goal { stage: Stage::Running(mark), since, drive }) = &mut self.goal else {
            return;
        };
        let (reached, tolerance) = (drive.reached(), planner.settings.arrival_tolerance());
        if reached.run - *mark > tolerance {
            (*mark, *since) = (reached.run, planner.clock.now);
            (self.failures, self.wait) = (Failures::default(), None);
        }
        // A robot that steers cannot move sideways, so Nav2 would take it past the end and back.
        let is_beside_end =
            drive.end().run - reached.run <= tolerance && reached.offset > tolerance;
        if is_beside_end && planner.progress.network().steering().is_some() {
            self.cancel(planner);
        }
    }

    /// After the walk has changed: lets the goal run on only if it is the start of the new way.
    /// A stop that the robot has only just passed is no reason to turn back.
    pub fn reconsider(&mut self, planner: &mut Planner) {
        // A stream of plans must not hold the robot for ever.
        if planner.clock.now - self.changed_at >= TIME_FOR_TOOL * 2.0 {
            self.changed_at = planner.clock.now;
        }
        let follows_upcoming = planner.tool_follows_upcoming();
        let Planner { progress, settings, .. } = planner;
        let Some(mut way) = self.goal.as_ref().map(|goal| goal.drive.way()) else { return };
        let running = way[0];
        let behind =
            progress.place().along - settings.arrival_tolerance() * running.direction().sign();
        let just_passed = progress.place().to(behind);
        if follows_upcoming {
            // The tool has not been told of such a task, which is left for a later plan.
            let mut rest = progress.cursor.clone();
            let missed = rest.take_passed(progress.network(), just_passed, Metres::ZERO);
            if !missed.iter().any(|task| progress.book.is_urgent(task)) {
                progress.cursor = rest;
            }
        } else if !settings.halt_at_stops {
            progress.serve_along(just_passed, Metres::ZERO);
        }
        way[0].from = progress.place().along;
        way.retain(|stretch| stretch.length() > SAME_PLACE);
        let is_wanted = match way.split_last() {
            None => true,
            Some((&last, [])) => {
                matches!(progress.next_step(settings.halt_at_stops), Step::Drive(next) if next.covers_end_of(last))
            }
            Some((&last, before)) => {
                let wanted = progress.way_on(settings.halt_at_stops);
                let is_same = |(a, b): (&Stretch, &Stretch)| a.end().to(a.to).contains(b.end());
                wanted.get(before.len()).is_some_and(|next| next.covers_end_of(last))
                    && before.iter().zip(&wanted).all(is_same)
            }
        };
        if !is_wanted {
            self.cancel(planner);
        }
    }

    pub fn cancel(&mut self, planner: &mut Planner) {
        self.begin_cancelling(false, planner);
    }

    fn begin_cancelling(&mut self, stalled: bool, planner: &mut Planner) {
        if let Some(goal) =
            self.goal.as_mut().filter(|goal| !matches!(goal.stage, Stage::Cancelling { .. }))
        {
            (goal.stage, goal.since) = (Stage::Cancelling { stalled }, planner.clock.now);
            planner.out.push(Effect::CancelGoal);
        }
    }

    /// Returns the goal if this news ends it. News of an earlier leg is no news.
    pub fn take_news(
        &mut self,
        leg: Option<LegId>,
        news: GoalNews,
        planner: &mut Planner,
    ) -> Option<Goal> {
        let (now, tolerance) = (planner.clock.now, planner.settings.arrival_tolerance());
        let goal = self.goal.as_mut().filter(|_| leg.is_none_or(|leg| leg == self.latest))?;
        if news != GoalNews::Accepted {
            let has_arrived = goal.drive.end().run - goal.drive.reached().run <= tolerance;
            let drive = goal.drive.clone();
            self.retreat.note_leg(&if has_arrived { drive.driven() } else { drive });
            return self.goal.take();
        }
        if goal.stage == Stage::Sent {
            (goal.stage, goal.since) = (Stage::Running(goal.drive.reached().run), now);
        }
        self.refused_since = None;
        planner.out.withdraw(Subject::Server);
        None
    }

    /// Judges a goal that has ended.
    pub fn outcome(&mut self, goal: Goal, news: GoalNews, planner: &mut Planner) -> Outcome {
        let (now, stretch) = (planner.clock.now, goal.drive.stretch());
        let remaining = |point| goal.drive.remaining(point).abs();
        let to_go = planner.tracker.last_point().map_or(Metres::INFINITY, remaining);
        self.ended = Some(goal.drive);
        let failure = match (news, goal.stage) {
            (GoalNews::Lost, _) => return Outcome::Fault(Fault::ServerDied),
            (_, Stage::Cancelling { stalled: false }) => return Outcome::Continue,
            (GoalNews::NotSent, _) => return self.wait_for_server(Fault::NoServer, planner),
            (GoalNews::Rejected, _) => return self.wait_for_server(Fault::Rejected, planner),
            (GoalNews::Aborted(INVALID_CONTROLLER), _) => {
                return Outcome::Fault(Fault::UnknownController);
            }
            (GoalNews::Canceled, Stage::Sent | Stage::Running(_)) => {
                return Outcome::Fault(Fault::Cancelled);
            }
            // Whatever the server says, the pose decides whether the leg was driven.
            _ if to_go <= planner.settings.arrival_tolerance() => {
                (self.failures, self.wait) = (Failures::default(), None);
                self.arrive(planner);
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
        let may_retry = *tries <= planner.settings.leg_retries;
        if may_retry {
            planner.out.log(Level::Warn, format!("{failure}; trying again"));
        }
        if may_be_obstacle {
            let wait = self.wait.get_or_insert(Wait { since: now, rounds_told: 0 });
            let patience = unless_off(planner.settings.blocked_wait_s);
            let rounds = patience.map_or(1, |patience| ((now - wait.since) / patience) as u32);
            if !may_retry && (rounds > wait.rounds_told || patience.is_none()) {
                wait.rounds_told = rounds;
                let steers = planner.progress.network().steering().is_some();
                if let Some(drive) = self.ended.take_if(|_| steers) {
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

    fn wait_for_server(&mut self, cause: Fault, planner: &mut Planner) -> Outcome {
        let (now, out) = (planner.clock.now, &mut planner.out);
        if (now - *self.refused_since.get_or_insert(now)).0 >= planner.settings.server_timeout_s {
            out.withdraw(Subject::Server);
            return Outcome::Fault(cause);
        }
        out.notice(Subject::Server, Level::Warn, format!("waiting: {cause}"));
        self.retry_at = now + RETRY_DELAY;
        Outcome::Continue
    }

    /// Cancels a goal that gets nowhere. A server that does not answer is a fault.
    pub fn check_time_outs(&mut self, planner: &mut Planner) -> Result<(), Fault> {
        let Some(goal) = &self.goal else { return Ok(()) };
        let (Seconds(waited_s), settings) = (planner.clock.now - goal.since, &planner.settings);
        match goal.stage {
            Stage::Running(_) if waited_s > settings.stall_timeout_s => {
                self.begin_cancelling(true, planner);
            }
            Stage::Sent if waited_s > settings.server_timeout_s => return Err(Fault::NoAnswer),
            Stage::Cancelling { .. } if waited_s > settings.server_timeout_s => {
                self.goal = None;
                return Err(Fault::CancelUnconfirmed);
            }
            _ => {}
        }
        Ok(())
    }
}

/// A robot that halts at stops serves none in passing.
pub(crate) fn serving(settings: &Settings) -> Serving {
    if settings.halt_at_stops { Serving::No } else { Serving::Within(Metres::ZERO) }
}

/// Whether Nav2 would report success without moving.
fn is_driven_already(drive: &Drive, point: Point, settings: &Settings) -> bool {
    let tolerance = settings.arrival_tolerance();
    drive.end().run <= tolerance * 2.0 && drive.remaining(point).abs() <= tolerance
}
