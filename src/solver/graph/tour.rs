//! A tour: a depth for each row, and the order in which the robot drives them.

/// A way from the robot through some rows to the dock.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tour {
    pub(super) depths: Vec<usize>,
    pub(super) order: Vec<usize>,
    pub(super) cost: u64,
    pub(super) reward: u64,
}

impl Tour {
    /// The stops entered in each row.
    pub fn depths(&self) -> &[usize] {
        &self.depths
    }

    /// The rows entered, in driving order.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// What the whole tour costs.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// What the whole tour earns.
    pub fn reward(&self) -> u64 {
        self.reward
    }
}
