//! Whether a stopped robot may go on without a person.

use oasp_core::network::Point;
use oasp_core::units::Seconds;

use super::fault::{Fault, FaultKind};
use crate::parameters::{Settings, unless_off};
use crate::planner::Planner;

/// A pose is good again once it has been fresh, on its line and at rest for this long.
const SETTLING_TIME: Seconds = Seconds(2.0);
/// The same for one that was corrected a little, and for one that is doubtful.
const SETTLING_TIME_CORRECTED: Seconds = Seconds(10.0);
const SETTLING_TIME_DOUBTFUL: Seconds = Seconds(600.0);
/// After a restart there is no earlier pose to tell a glitch by.
const SETTLING_TIME_RESTART: Seconds = Seconds(4.0);
/// A robot that is walled in tries again at least this often, since waiting can only strand it.
const WALLED_IN_RETRY: Seconds = Seconds(10.0);
/// A controller that leaves the line so often at one place is steering round an obstacle. Each try
/// takes the robot further out, so there are few, and the obstacle gets time to leave.
const MAX_STRAYS: u32 = 3;
const SAME_OBSTACLE_M: f64 = 2.0;

#[derive(Default)]
pub(crate) struct Recovery {
    /// When the robot was first stopped since it last got anywhere.
    trouble_began: Option<Seconds>,
    /// Since when the pose has been as it is.
    at_rest: Option<(Seconds, GoodPose)>,
    /// The same for a doubtful one, whose long wait a glitch must not begin anew.
    doubtful: Option<(Seconds, GoodPose)>,
    /// Where the robot last strayed, and how often.
    strays: Option<(Point, u32)>,
}

/// A fresh pose of a stopped robot, on a line where it can be.
#[derive(Clone, Copy)]
pub(crate) struct GoodPose {
    pub point: Point,
    pub trust: Trust,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trust {
    /// The robot can have driven there.
    Sure,
    /// It has jumped, by no more than a localiser may correct.
    Corrected,
    /// After a restart, it is on the way home from where the state file has it.
    Homeward,
    /// It has jumped far, or is somewhere else after a restart. No stop is served by such a pose.
    Doubtful,
}

impl Trust {
    /// Whether the robot is not where the mission left it.
    pub fn is_far_off(self) -> bool {
        matches!(self, Self::Homeward | Self::Doubtful)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Resume,
    /// It may move, but too much has happened for it to go on with its work.
    GoHome,
    /// It may yet go on by itself.
    Wait,
    NeedsPerson {
        has_good_pose: bool,
    },
}

impl Recovery {
    /// A try that fails again at once does not begin the time anew.
    pub fn note_stop(&mut self, kind: FaultKind, since: Seconds) {
        (self.at_rest, self.doubtful) = (None, None);
        if kind == FaultKind::WalledIn {
            self.trouble_began = None;
        } else {
            self.trouble_began.get_or_insert(since);
        }
    }

    /// Says whether the lane counts as blocked now.
    pub fn note_stray(&mut self, point: Point) -> bool {
        let earlier = self.strays.filter(|(at, _)| (point - at).norm() <= SAME_OBSTACLE_M);
        self.strays.insert((point, earlier.map_or(1, |(_, count)| count + 1))).1 >= MAX_STRAYS
    }

    /// The robot has got further, Nav2 is at least trying, or a person has sent it on.
    pub fn note_success(&mut self) {
        self.trouble_began = None;
    }

    pub fn judge(&mut self, kind: FaultKind, pose: Option<GoodPose>, planner: &Planner) -> Verdict {
        let (now, settings) = (planner.clock.now, &planner.settings);
        self.at_rest = pose.map(|pose| {
            let is_same = |(_, earlier): &(Seconds, GoodPose)| {
                earlier.trust == pose.trust
                    && (pose.point - earlier.point).norm() <= settings.max_offset_m
            };
            self.at_rest.filter(is_same).or(self.doubtful.filter(is_same)).unwrap_or((now, pose))
        });
        self.doubtful =
            self.at_rest.filter(|(_, pose)| pose.trust == Trust::Doubtful).or(self.doubtful);
        let settling_time = |pose: &GoodPose| self.settling_time(kind, pose.trust, settings);
        let settled = self.at_rest.filter(|(since, pose)| now - *since >= settling_time(pose));
        match (time_to_resume(kind, settings), settled) {
            (None, _) => Verdict::NeedsPerson { has_good_pose: settled.is_some() },
            (Some(_), None) => Verdict::Wait,
            // What counts is when all was well again, and not when that was certain.
            (Some(limit), Some((well_at, pose)))
                if !pose.trust.is_far_off()
                    && well_at - self.trouble_began.unwrap_or(now) <= limit =>
            {
                Verdict::Resume
            }
            (Some(_), Some(_)) => Verdict::GoHome,
        }
    }

    fn settling_time(&self, kind: FaultKind, trust: Trust, settings: &Settings) -> Seconds {
        let of_pose = match trust {
            Trust::Sure => SETTLING_TIME,
            Trust::Corrected | Trust::Homeward => SETTLING_TIME_CORRECTED,
            Trust::Doubtful => SETTLING_TIME_DOUBTFUL,
        };
        let strays = self.strays.map_or(0, |(_, count)| count);
        of_pose.max(match kind {
            FaultKind::Restart => SETTLING_TIME_RESTART,
            FaultKind::WalledIn => Seconds(settings.reopen_after_s).min(WALLED_IN_RETRY),
            FaultKind::Strayed if strays > 1 && strays != MAX_STRAYS => {
                Seconds(settings.blocked_wait_s)
            }
            _ => Seconds::ZERO,
        })
    }
}

/// Within which a fault must clear for the work to go on; `None` if it takes a person.
pub(crate) fn time_to_resume(kind: FaultKind, settings: &Settings) -> Option<Seconds> {
    match kind {
        FaultKind::Lasting => None,
        FaultKind::WalledIn => unless_off(settings.reopen_after_s).map(|_| Seconds::INFINITY),
        _ => unless_off(settings.resume_within_s),
    }
}

/// What a stopped robot has to say.
pub(crate) fn explain(cause: &Fault, kind: FaultKind, verdict: Verdict) -> String {
    match (kind, verdict) {
        (FaultKind::Pose | FaultKind::Strayed, Verdict::NeedsPerson { has_good_pose: true }) => {
            "stopped, but the pose is good again; call resume or go_home".to_owned()
        }
        (FaultKind::WalledIn, Verdict::NeedsPerson { .. }) => {
            format!("stopped: {cause}; clear the way, then call resume")
        }
        (_, Verdict::NeedsPerson { .. }) => {
            format!("stopped: {cause}; the robot waits for resume or go_home")
        }
        (_, Verdict::Wait | Verdict::Resume | Verdict::GoHome) => {
            format!("stopped: {cause}; the robot will try to continue by itself")
        }
    }
}

/// For a robot that stands, and draws on its battery meanwhile.
pub(crate) fn with_time_to_spare(text: String, time: Option<Seconds>) -> String {
    match time.map(|time| (time.0 / 60.0).floor()) {
        None => text,
        Some(..1.0) => format!("{text}; if it waits for another minute, it may not get home"),
        Some(minutes) => format!("{text}; it can wait at least {minutes} min and still get home"),
    }
}
