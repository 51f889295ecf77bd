//! What the mission has to say: logged when it changes, and shown in diagnostics while it holds.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Info,
    Warn,
    Error,
}

/// Each subject has at most one notice. Of notices on one level, the first subject here leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
            Self::Fault => "fault",
            Self::Refusal(topic) => topic,
            Self::StateFile | Self::Saving => "state_file",
            Self::Paused => "paused",
            Self::Tool => "tool",
            Self::Recall => "going_home",
            Self::Outcome => "outcome",
            Self::Obstacle => "obstacle",
            Self::Charger => "charger",
            Self::Dock => "dock",
            Self::Undocked => "undocked",
            Self::Damping => "damping",
            Self::Margin => "margin",
            Self::Inputs => "inputs",
            Self::Server => "follow_path",
            Self::Controller => "controller",
            Self::Battery => "battery",
            Self::Pose => "pose",
            Self::Solver => "solver",
            Self::Blockage => "blockage",
            Self::Plan => "plan",
            Self::Rewards => "rewards",
        }
    }
}
