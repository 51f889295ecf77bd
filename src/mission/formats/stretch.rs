//! Tracks and stretches, as version 2 of each format writes them.

use oasp_core::network::{RoadId, RowId, Stretch, Track};
use oasp_core::units::Metres;
use serde::{Deserialize, Serialize};

/// Roads and rows are counted from 0, in the field's order.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Track", rename_all = "snake_case")]
pub(super) enum TrackV2 {
    Spur,
    Road(#[serde(with = "RoadV2")] RoadId),
    Row(#[serde(with = "RowV2")] RowId),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "RoadId")]
struct RoadV2(usize);

#[derive(Serialize, Deserialize)]
#[serde(remote = "RowId")]
struct RowV2(usize);

/// In metres from the track's first point.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StretchV2 {
    #[serde(with = "TrackV2")]
    track: Track,
    from: Metres,
    to: Metres,
}

impl From<&Stretch> for StretchV2 {
    fn from(&Stretch { track, from, to }: &Stretch) -> Self {
        Self { track, from, to }
    }
}

impl From<StretchV2> for Stretch {
    fn from(StretchV2 { track, from, to }: StretchV2) -> Self {
        Self { track, from, to }
    }
}
