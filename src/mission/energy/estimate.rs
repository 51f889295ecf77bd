//! What may still be spent, in the field's prices.

use oasp_core::units::Cost;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    /// Below zero, the robot is spending its reserve.
    pub balance: Cost,
    /// What the work at one stop takes beyond its price.
    pub unpriced_work: Cost,
    /// What a second of standing takes.
    pub standby: Cost,
    /// How far the balance wavers from reading to reading. Less than this changes no plan.
    pub jitter: Cost,
    /// How far the balance may be off without a fault. At least the jitter.
    pub uncertainty: Cost,
    /// What the battery holds beyond the balance.
    pub reserve: Cost,
}

impl Estimate {
    /// The balance as a budget for a plan.
    pub fn budget(self) -> Cost {
        self.available().tidy()
    }

    pub fn available(self) -> Cost {
        self.balance.max(Cost::ZERO)
    }

    /// What a walk with this price and so many stops really takes.
    pub fn with_work(self, cost: Cost, stops: usize) -> Cost {
        cost + self.unpriced_work * stops as f64
    }
}
