//! Why a robot was stopped.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    pub kind: FaultKind,
    pub cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultKind {
    /// It is stale, or has jumped.
    Pose,
    /// The robot has left its line.
    Strayed,
    /// Nav2 cannot drive for now.
    Server,
    /// No open way leads home.
    WalledIn,
    /// The node was killed on a trip.
    Restart,
    /// It takes a person to put it right.
    Lasting,
}

impl FaultKind {
    pub fn because(self, cause: impl std::fmt::Display) -> Fault {
        Fault { kind: self, cause: cause.to_string() }
    }
}
