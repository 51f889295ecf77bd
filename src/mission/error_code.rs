//! One number for each way in which a mission can fail, for programs.

use crate::executor::fault::Fault;
use crate::history::leftovers::Why;
use crate::refusal::Refusal;

/// As `RunMission` and `MissionStatus` have them. Nav2 keeps the numbers below 10000 for itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
#[repr(u16)]
pub enum ErrorCode {
    #[default]
    None = 0,
    Unknown = 10000,
    InvalidRequest = 10001,
    /// The node is not active, only plans, or lacks the rewards or the budget.
    NotReady = 10002,
    Busy = 10003,
    NothingToDo = 10004,
    NoPlan = 10005,
    /// A later goal has taken the mission over.
    Preempted = 10006,
    SentHome = 10007,
    Reset = 10008,
    MustVisitMissed = 10009,
    ToolSilent = 10010,
    StationFailed = 10011,
    Battery = 10012,
    StateFile = 10013,
    Pose = 10014,
    Blocked = 10015,
    WayHomeClosed = 10016,
    Controller = 10017,
    Docking = 10018,
    SensorLost = 10019,
    Restarted = 10020,
    /// The node was deactivated or shut down.
    Deactivated = 10021,
    /// A fault took too long to clear, so the robot went home.
    RecoveryTimeout = 10022,
}

impl ErrorCode {
    pub const ALL: &[Self] = strum::VariantArray::VARIANTS;

    /// That of its constant in the interfaces.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl From<&Refusal> for ErrorCode {
    fn from(refusal: &Refusal) -> Self {
        match refusal {
            Refusal::UnderWay | Refusal::Driving => Self::Busy,
            Refusal::OnlyPlans
            | Refusal::NotActive
            | Refusal::NoSite
            | Refusal::NoGrid
            | Refusal::NoBudget
            | Refusal::NoInputs => Self::NotReady,
            Refusal::BatterySilent => Self::Battery,
            Refusal::Controller(_) => Self::Controller,
            Refusal::StateFile(_) => Self::StateFile,
            Refusal::NothingToDo(_) => Self::NothingToDo,
            Refusal::NoPlan(_) => Self::NoPlan,
            Refusal::Pose(_) => Self::Pose,
            Refusal::WayHomeClosed => Self::WayHomeClosed,
            _ => Self::InvalidRequest,
        }
    }
}

impl From<&Fault> for ErrorCode {
    fn from(fault: &Fault) -> Self {
        match fault {
            Fault::Pose(_) | Fault::Strayed(_) => Self::Pose,
            Fault::Restarted { .. } => Self::Restarted,
            Fault::NoWayHome | Fault::WayHomeBlocked(_) | Fault::NoTurn => Self::Blocked,
            Fault::WayHomeClosed => Self::WayHomeClosed,
            Fault::SensorLost => Self::SensorLost,
            Fault::Deactivated => Self::Deactivated,
            Fault::Docking(..) => Self::Docking,
            Fault::NoStopHere => Self::Unknown,
            _ => Self::Controller,
        }
    }
}

/// Of a mission that has ended for this reason. One that has used up its budget or its shift has
/// not failed.
impl From<Why> for ErrorCode {
    fn from(why: Why) -> Self {
        match why {
            Why::SentHome => Self::SentHome,
            Why::BatterySilent | Why::GaugeStuck => Self::Battery,
            Why::ToolSilent => Self::ToolSilent,
            Why::NoStation => Self::StationFailed,
            Why::NotSaved => Self::StateFile,
            Why::NoInputs => Self::NotReady,
            Why::Fault => Self::RecoveryTimeout,
            Why::Unfinished => Self::Reset,
            _ => Self::None,
        }
    }
}
