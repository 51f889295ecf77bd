//! Has Nav2's docking server take the robot from the field's dock onto its charger, and back.
//!
//! The field's dock is the server's staging pose. On the charger the robot is a little off the
//! network, and counts as at the dock.

use oasp_core::network::Point;
use oasp_core::units::Seconds;

use crate::effect::{Berthing, Effect};
use crate::event::GoalNews;
use crate::executor::fault::Fault;
use crate::notices::Level;
use crate::parameters::Settings;
use crate::planner::Planner;

/// The charger lies no further from the field's dock.
const REACH_M: f64 = 3.0;
const RETRY_DELAY: Seconds = Seconds(2.0);
/// The server makes several tries of its own within this.
const TIMEOUT: Seconds = Seconds(300.0);

#[derive(Default)]
pub(crate) struct Docking {
    is_on: bool,

    stage: Stage,
    /// What must be asked before the next request, whatever comes of it.
    first: Option<Berthing>,
    failures: u32,
    retry_at: Seconds,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    /// After a start or a failure, only the pose and the battery tell.
    #[default]
    Unknown,
    Docked,
    Undocked,
    Asked {
        what: Berthing,
        since: Seconds,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DockingFailure {
    #[error("docking_server does not know the dock that the robot is at; check dock_type")]
    UnknownPlace,
    #[error("there is no server; start Nav2's docking_server")]
    NoServer,
    #[error("the goal was rejected; activate docking_server")]
    Rejected,
    #[error("docking_server does not answer")]
    NoAnswer,
    #[error("someone else cancelled the goal")]
    Cancelled,
    #[error("{}", meaning_of(*.0))]
    Aborted(u16),
}

impl DockingFailure {
    /// Whether trying again cannot help.
    pub fn is_lasting(self) -> bool {
        matches!(self, Self::Cancelled | Self::Aborted(901 | 902))
    }
}

fn meaning_of(error_code: u16) -> &'static str {
    match error_code {
        901 => "docking_server has no such dock; check dock_id",
        902 => "docking_server has no plugin for this type of dock",
        903 => "the robot is too far from the staging pose; put the field's dock there",
        904 => "the dock was not detected",
        905 => "the robot did not get there; check that the way is clear",
        906 => "charging did not begin; check the contacts",
        _ => "docking_server gave up; see its log",
    }
}

impl Docking {
    pub fn new(settings: &Settings) -> Self {
        Self { is_on: !settings.dock_id.is_empty(), ..Self::default() }
    }

    /// What the server is doing.
    pub fn asked(&self) -> Option<Berthing> {
        if let Stage::Asked { what, .. } = self.stage { Some(what) } else { None }
    }

    fn is_asked(&self) -> bool {
        self.asked().is_some()
    }

    /// Has the robot leave its charger before it docks again. Says whether there is a server for that.
    pub fn redock(&mut self) -> bool {
        self.first = self.is_on.then_some(Berthing::Undock);
        self.is_on
    }

    pub fn is_ready(&self, now: Seconds) -> bool {
        !self.is_asked() && now >= self.retry_at
    }

    /// By the server's word.
    pub fn has_docked(&self) -> bool {
        self.stage == Stage::Docked
    }

    /// Whether a robot that has come in, and is at `point`, is on its charger, or on its way between
    /// that and the network.
    pub fn holds(
        &self,
        point: Point,
        Planner { progress, energy, settings, .. }: &Planner,
    ) -> bool {
        let is_near = (point - progress.site.dock()).xy().norm() <= REACH_M;
        let is_off_network =
            || progress.network().nearest_place(point).1 > settings.arrival_tolerance();
        let seems_docked = || match self.stage {
            Stage::Unknown => energy.says_it_is_charging() || is_off_network(),
            Stage::Docked | Stage::Asked { .. } => true,
            Stage::Undocked => false,
        };
        self.is_on && is_near && seems_docked()
    }

    /// For a robot at the dock. Asks the server if need be, and says whether the robot is where it
    /// must be to charge, or else to drive off.
    pub fn prepare(&mut self, what: Berthing, is_held: bool, planner: &mut Planner) -> bool {
        let what = self.first.unwrap_or(what);
        let is_done = self.first.is_none()
            && match what {
                Berthing::Dock => is_held && self.stage == Stage::Docked,
                Berthing::Undock => !is_held,
            };
        if self.is_on && !is_done {
            self.stage = Stage::Asked { what, since: planner.clock.now };
            planner.out.log(Level::Info, what.to_string());
            planner.out.push(Effect::Berth(what));
        } else if what == Berthing::Undock {
            self.stage = Stage::Undocked;
        }
        !self.is_asked()
    }

    pub fn cancel(&mut self, planner: &mut Planner) {
        self.failures = 0;
        if self.is_asked() {
            (self.stage, self.retry_at) = (Stage::Unknown, planner.clock.now + RETRY_DELAY);
            planner.out.push(Effect::CancelBerthing);
        }
    }

    pub fn check_time_out(&mut self, planner: &mut Planner) -> Result<(), Fault> {
        match self.stage {
            Stage::Asked { since, .. } if planner.clock.now - since > TIMEOUT => {
                planner.out.push(Effect::CancelBerthing);
                self.take_news(GoalNews::Lost, planner)
            }
            _ => Ok(()),
        }
    }

    pub fn take_news(&mut self, news: GoalNews, planner: &mut Planner) -> Result<(), Fault> {
        let Stage::Asked { what, .. } = self.stage else { return Ok(()) };
        let was_first = news != GoalNews::Accepted && self.first.take().is_some();
        let failure = match news {
            GoalNews::Accepted => return Ok(()),
            GoalNews::Succeeded => {
                self.stage = if what == Berthing::Dock { Stage::Docked } else { Stage::Undocked };
                if !was_first {
                    self.failures = 0;
                }
                return Ok(());
            }
            // A server knows that the robot is docked, and at what, only if it has docked it.
            GoalNews::Aborted(0 | 902) if what == Berthing::Undock => {
                self.first = (!was_first).then_some(Berthing::Dock);
                DockingFailure::UnknownPlace
            }
            GoalNews::NotSent => DockingFailure::NoServer,
            GoalNews::Rejected => DockingFailure::Rejected,
            GoalNews::Lost => DockingFailure::NoAnswer,
            GoalNews::Canceled => DockingFailure::Cancelled,
            GoalNews::Aborted(code) => DockingFailure::Aborted(code),
        };
        // Far from the staging pose, the robot is not on the charger either.
        let stage = if news == GoalNews::Aborted(903) { Stage::Undocked } else { Stage::Unknown };
        (self.stage, self.retry_at) = (stage, planner.clock.now + RETRY_DELAY);
        self.failures += 1;
        let fault = Fault::Docking(what, failure);
        if failure.is_lasting() || self.failures > planner.settings.leg_retries {
            return Err(fault);
        }
        planner.out.log(Level::Warn, format!("{fault}; trying again"));
        Ok(())
    }
}
