//! Where the robot is, and what has happened on the field so far.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::field::{Field, Place, SAME_PLACE_M, StopSet, Track};

/// The default is a robot at the dock of an untouched field. Saved missions and recorded summaries
/// hold this as JSON, so its keys are part of those formats.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Situation {
    pub place: Place,
    /// Inside a row: whether the robot has turned round already.
    pub leaving: bool,
    pub served: StopSet,
    /// For each row that was found blocked, the last stop still open.
    pub closed_past: BTreeMap<usize, usize>,
}

impl Situation {
    /// The last stop of a row that neither the field file nor a blockage has closed.
    pub fn open_to(&self, field: &Field, row: usize) -> usize {
        self.closed_past.get(&row).map_or(usize::MAX, |&stop| stop).min(field.rows[row].open_to)
    }

    /// How many of a row's stops lie between its entrance and the robot. One under the robot counts
    /// only if the robot has turned round.
    pub fn stops_behind(&self, field: &Field, row: usize) -> usize {
        let margin = if self.leaving { 0.0 } else { 3.0 * SAME_PLACE_M };
        if self.place.row() == Some(row) { field.rows[row].lane.vertex_up_to(self.place.along - margin) } else { 0 }
    }

    /// Whether a situation that was read from outside names only places and stops of `field`.
    pub fn belongs_to(&self, field: &Field) -> bool {
        let exists = |row: usize| row < field.rows.len();
        !matches!(self.place.track, Track::Row(row) if !exists(row))
            && (0.0..=field.line(self.place.track).length() + SAME_PLACE_M).contains(&self.place.along)
            && self.served.belongs_to(field)
            && self.closed_past.keys().copied().all(exists)
    }
}
