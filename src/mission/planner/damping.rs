//! Flap damping for reward grids: a stream of them must not keep the robot from serving stops.
//!
//! A grid *diverts* the robot if its plan has another next stop. After two diversions with no stop
//! served between them, further grids are held back until the robot has served one. Each time that
//! happens again on a trip, it must serve twice as many.

use std::sync::Arc;

use oasp_core::units::Seconds;

use super::planned::RewardMap;

/// A grid that has been the newest for this long is the end of its stream.
const SETTLED: Seconds = Seconds(30.0);

#[derive(Default)]
pub(crate) struct Damper {
    penalty: u32,
    /// How many stops had been served at the last diversion.
    diverted_at: Option<usize>,
    hold: Option<Hold>,
}

struct Hold {
    /// How many stops must have been served.
    until: usize,
    /// The newest grid, and when it came.
    newest: Option<(Arc<RewardMap>, Seconds)>,
}

impl Damper {
    pub fn is_holding(&self) -> bool {
        self.hold.is_some()
    }

    /// Whether grids have flapped of late.
    pub fn is_wary(&self) -> bool {
        self.penalty > 1
    }

    pub fn held(&self) -> Option<&Arc<RewardMap>> {
        self.hold.as_ref()?.newest.as_ref().map(|(map, _)| map)
    }

    /// Gives the grid back unless it is to be held.
    pub fn offer(&mut self, map: Arc<RewardMap>, now: Seconds) -> Option<Arc<RewardMap>> {
        let Some(hold) = &mut self.hold else { return Some(map) };
        hold.newest = Some((map, now));
        None
    }

    /// Takes what the plan for a new grid does to the robot.
    pub fn note_plan(&mut self, diverts: bool, has_stops: bool, served: usize) {
        let has_served = self.diverted_at != Some(served);
        if diverts {
            self.diverted_at = Some(served);
        }
        if diverts && !has_served && has_stops {
            self.hold = Some(Hold { until: served + (1 << self.penalty.min(20)), newest: None });
            self.penalty += 1;
        } else if !diverts && has_served {
            self.penalty = self.penalty.saturating_sub(1);
        }
    }

    /// Holds further grids back until one more stop has been served.
    pub fn hold_for_one_stop(&mut self, served: usize) {
        self.diverted_at = Some(served);
        self.hold = Some(Hold { until: served + 1, newest: None });
    }

    /// Ends a hold that has done its job, and gives the grid that waited.
    pub fn release(
        &mut self,
        served: usize,
        has_stops: bool,
        now: Seconds,
    ) -> Option<Arc<RewardMap>> {
        let has_served = self.diverted_at != Some(served);
        let is_over = |hold: &mut Hold| {
            let has_settled = hold.newest.as_ref().is_some_and(|(_, at)| now - *at >= SETTLED);
            !has_stops || served >= hold.until || (has_served && has_settled)
        };
        self.hold.take_if(is_over)?.newest.map(|(map, _)| map)
    }

    /// For a robot that is on no trip.
    pub fn reset(&mut self) -> Option<Arc<RewardMap>> {
        std::mem::take(self).hold?.newest.map(|(map, _)| map)
    }
}
