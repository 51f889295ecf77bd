//! Whether the budget covers more than the way home. It does not waver with the gauge.

use oasp_core::units::Cost;

use crate::energy::Estimate;
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Margin {
    #[default]
    Left,
    /// All that remains is the way home.
    Spent,
    /// Not even that is covered.
    Negative,
}

impl Margin {
    /// `way_home` is `None` at the dock.
    pub fn update(&mut self, way_home: Option<Cost>, estimate: Estimate, out: &mut Outbox) {
        // Hysteresis: a stage that has been reached is left only by more than the jitter.
        let lacks = |stage: Self, allowed: Cost| {
            let hysteresis = if *self >= stage { estimate.jitter * 2.0 } else { Cost::ZERO };
            way_home.is_some_and(|cost| !cost.fits(estimate.balance + allowed - hysteresis))
        };
        *self = if lacks(Self::Negative, estimate.uncertainty) {
            let text = "the budget does not cover the way home; the robot is sent home by the \
                        shortest way";
            out.notice(Subject::Margin, Level::Error, text);
            Self::Negative
        } else if lacks(Self::Spent, estimate.jitter) {
            let text = "the budget that is left is enough only for the way home";
            out.notice(Subject::Margin, Level::Warn, text);
            Self::Spent
        } else {
            out.withdraw(Subject::Margin);
            Self::Left
        };
    }
}
