//! Why a robot was stopped.

use oasp_core::units::Metres;

use super::dock::docking::DockingFailure;
use crate::effect::Berthing;
use crate::pose::PoseError;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Fault {
    #[error(transparent)]
    Pose(PoseError),
    /// The robot has left its line while it was driven.
    #[error(transparent)]
    Strayed(PoseError),
    #[error("restored a mission with {served} stops served after a restart")]
    Restarted { served: usize },

    #[error("every way home is closed")]
    NoWayHome,
    #[error("closed lanes leave no way home that the battery covers; open one with set_lanes")]
    WayHomeClosed,
    #[error("the way home is blocked ({0})")]
    WayHomeBlocked(Box<Self>),
    #[error("there is no room to turn; drive the robot to open ground, or raise headland_width")]
    NoTurn,

    #[error("the robot makes no progress")]
    Stalled,
    #[error("Nav2 aborted the goal with error code {0}")]
    Aborted(u16),
    #[error("Nav2 reported success {0} m from the end of the path; check its goal checker")]
    FalseSuccess(Metres),
    #[error("there is no FollowPath server; start Nav2's controller_server")]
    NoServer,
    #[error("the FollowPath server rejects goals; activate controller_server")]
    Rejected,
    #[error("the FollowPath server does not answer the goal")]
    NoAnswer,
    #[error("the FollowPath server does not confirm the cancel, so the robot may still be moving")]
    CancelUnconfirmed,
    #[error("the FollowPath server died during a goal; check that the robot has stopped")]
    ServerDied,
    #[error("Nav2's collision monitor has lost a sensor; check that it publishes")]
    SensorLost,
    #[error("the node was deactivated")]
    Deactivated,
    /// With what is wrong in the controller server's parameters.
    #[error("{0}")]
    Controller(String),
    #[error("{0} failed: {1}")]
    Docking(Berthing, DockingFailure),

    #[error(
        "Nav2 does not know the controller (error 101); check controller_id and \
         reverse_controller_id"
    )]
    UnknownController,
    #[error("someone else cancelled the goal")]
    Cancelled,
    #[error("internal error, please report it: no stop is here")]
    NoStopHere,
}

/// What it takes for the robot to go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultKind {
    Pose,
    Strayed,
    /// Nav2 cannot drive for now.
    Server,
    WalledIn,
    Restart,
    /// It takes a person to put it right.
    Lasting,
}

impl Fault {
    pub fn kind(&self) -> FaultKind {
        match self {
            Self::Pose(_) => FaultKind::Pose,
            Self::Strayed(_) => FaultKind::Strayed,
            Self::Restarted { .. } => FaultKind::Restart,
            Self::NoWayHome | Self::WayHomeClosed | Self::WayHomeBlocked(_) | Self::NoTurn => {
                FaultKind::WalledIn
            }
            Self::UnknownController | Self::Cancelled | Self::NoStopHere => FaultKind::Lasting,
            Self::Docking(_, failure) if failure.is_lasting() => FaultKind::Lasting,
            _ => FaultKind::Server,
        }
    }
}
