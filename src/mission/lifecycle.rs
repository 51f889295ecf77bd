//! The states and transitions of a managed ROS 2 node, with the ids of `lifecycle_msgs`.

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum State {
    Unconfigured = 1,
    Inactive = 2,
    Active = 3,
    Finalized = 4,
    Configuring = 10,
    CleaningUp = 11,
    ShuttingDown = 12,
    Activating = 13,
    Deactivating = 14,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transition {
    pub id: u8,
    pub label: &'static str,
    pub from: State,
    pub to: State,
}

const SUCCESS: &str = "transition_success";

/// What a caller asks for leads to an intermediate state. Ours never fail to leave that.
pub const TRANSITIONS: [Transition; 12] = {
    use State::{
        Activating, Active, CleaningUp, Configuring, Deactivating, Finalized, Inactive,
        ShuttingDown, Unconfigured,
    };
    [
        Transition { id: 1, label: "configure", from: Unconfigured, to: Configuring },
        Transition { id: 2, label: "cleanup", from: Inactive, to: CleaningUp },
        Transition { id: 3, label: "activate", from: Inactive, to: Activating },
        Transition { id: 4, label: "deactivate", from: Active, to: Deactivating },
        Transition { id: 5, label: "shutdown", from: Unconfigured, to: ShuttingDown },
        Transition { id: 6, label: "shutdown", from: Inactive, to: ShuttingDown },
        Transition { id: 7, label: "shutdown", from: Active, to: ShuttingDown },
        Transition { id: 10, label: SUCCESS, from: Configuring, to: Inactive },
        Transition { id: 20, label: SUCCESS, from: CleaningUp, to: Unconfigured },
        Transition { id: 30, label: SUCCESS, from: Activating, to: Active },
        Transition { id: 40, label: SUCCESS, from: Deactivating, to: Inactive },
        Transition { id: 50, label: SUCCESS, from: ShuttingDown, to: Finalized },
    ]
};

impl State {
    pub const ALL: &[Self] = strum::VariantArray::VARIANTS;

    pub fn label(self) -> &'static str {
        self.into()
    }

    pub fn transitions(self) -> impl Iterator<Item = Transition> {
        TRANSITIONS.into_iter().filter(move |transition| transition.from == self)
    }

    /// The transition that was asked for, and the one that completes it. As in rclcpp, a label
    /// beats an id.
    pub fn steps(self, id: u8, label: &str) -> Option<[Transition; 2]> {
        let is_asked =
            |it: &Transition| if label.is_empty() { it.id == id } else { it.label == label };
        let first = self.transitions().find(is_asked)?;
        Some([first, first.to.transitions().next()?])
    }
}
