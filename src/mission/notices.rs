//! What the mission has to say: logged when it changes, and shown in diagnostics while it holds.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Info,
    Warn,
    Error,
}

/// Each subject has at most one notice. Of notices on one level, the first subject here leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Subject {
    Fault,
    Paused,
    Tool,
    Refusal(&'static str),
    StateFile,
    Saving,
    Recall,
    Outcome,
    Obstacle,
    Margin,
    Inputs,
    Controller,
    Server,
    Battery,
    Undocked,
    Charger,
    Pose,
    Solver,
    Dock,
    Blockage,
    ClosedLanes,
    Station,
    Damping,
    Plan,
    Rewards,
}

impl Subject {
    /// Those that end when the robot leaves the dock, or finishes.
    pub(crate) const OF_DOCK: [Self; 3] = [Self::Dock, Self::Charger, Self::Undocked];

    /// Whether it says why the robot stands, which a person must know before all else.
    pub fn leads(self) -> bool {
        matches!(self, Self::Fault | Self::Paused)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Refusal(topic) => topic,
            Self::Saving => "state_file",
            Self::Recall => "going_home",
            Self::Server => "follow_path",
            _ => self.into(),
        }
    }
}
