//! Tracks and stretches, as version 2 of each format writes them.

use oasp_core::network::{Stretch, Track};
use oasp_core::units::Metres;
use serde::{Deserialize, Serialize};

/// Roads and rows are counted from 0, in the field's order.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum TrackV2 {
    Spur,
    Road(usize),
    Row(usize),
}

/// In metres from the track's first point.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StretchV2 {
    track: TrackV2,
    from: f64,
    to: f64,
}

impl From<Track> for TrackV2 {
    fn from(track: Track) -> Self {
        match track {
            Track::Spur => Self::Spur,
            Track::Road(road) => Self::Road(road.into()),
            Track::Row(row) => Self::Row(row.into()),
        }
    }
}

impl From<TrackV2> for Track {
    fn from(track: TrackV2) -> Self {
        match track {
            TrackV2::Spur => Self::Spur,
            TrackV2::Road(road) => Self::Road(road.into()),
            TrackV2::Row(row) => Self::Row(row.into()),
        }
    }
}

impl From<&Stretch> for StretchV2 {
    fn from(stretch: &Stretch) -> Self {
        Self { track: stretch.track.into(), from: stretch.from.0, to: stretch.to.0 }
    }
}

impl From<StretchV2> for Stretch {
    fn from(StretchV2 { track, from, to }: StretchV2) -> Self {
        Self { track: track.into(), from: Metres(from), to: Metres(to) }
    }
}
