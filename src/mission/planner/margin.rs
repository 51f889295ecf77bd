//! Says when the budget covers no more than the way home, and does not waver with the gauge.

use oasp_core::units::Cost;

use crate::energy::Estimate;
use crate::notices::{Level, Subject};
use crate::outbox::Outbox;

/// `way_home` is `None` at the dock.
pub(crate) fn report(way_home: Option<Cost>, estimate: Estimate, out: &mut Outbox) {
    let Some(way_home) = way_home else { return out.withdraw(Subject::Margin) };
    let standing = out.level_of(Subject::Margin);
    // Hysteresis: a level that has been reached is left only by more than the jitter.
    let lacks = |level: Level, allowed: Cost| {
        let hysteresis = if standing >= Some(level) { estimate.jitter * 2.0 } else { Cost::ZERO };
        !way_home.fits(estimate.balance + allowed - hysteresis)
    };
    if lacks(Level::Error, estimate.uncertainty) {
        let text = "the budget does not cover the way home; the plan is the shortest way";
        out.notice(Subject::Margin, Level::Error, text);
    } else {
        let text = "no margin is left: all that remains is the way home";
        out.warn_while(Subject::Margin, lacks(Level::Warn, estimate.jitter).then_some(text));
    }
}
