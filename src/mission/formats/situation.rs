//! The JSON in `PlanSummary.situation`, which the mission state holds too.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use oasp_core::network::{
    Closures, Comb, Direction, Location, Place, RowId, Situation, StopSet, Stretch, Track,
};
use oasp_core::units::Metres;
use serde::{Deserialize, Serialize};

use super::stretch::{StretchV2, TrackV2};

/// It has no key for its version.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SituationV1 {
    place: PlaceV1,
    /// Inside a row: whether the robot has turned round already.
    leaving: bool,
    /// For each row, counted from 0, runs `[first, last]` of stop numbers.
    served: BTreeMap<usize, Vec<[usize; 2]>>,
    /// For each row that was found blocked, the last stop still open.
    closed_past: BTreeMap<usize, usize>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct PlaceV1 {
    track: TrackV1,
    along: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum TrackV1 {
    Spur,
    Junction,
    Row(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SituationV2 {
    version: u64,
    place: PlaceV2,
    /// Inside a row: forward is away from the entrance.
    heading: HeadingV2,
    /// As in version 1.
    served: BTreeMap<usize, Vec<[usize; 2]>>,
    /// As in version 1.
    closed_past: BTreeMap<usize, usize>,
    /// The closed pieces of lanes, each from where the robot stood.
    blockages: Vec<StretchV2>,
    /// In a summary: the walk that was planned from here.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    walk: Option<Vec<StretchV2>>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PlaceV2 {
    track: TrackV2,
    along: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum HeadingV2 {
    Forward,
    Backward,
}

#[derive(Deserialize)]
struct Versioned {
    version: Option<u64>,
}

/// Version 1 knows one road and no blockages.
pub(super) fn fits_version_1(situation: &Situation) -> bool {
    let track = situation.robot.place.track;
    (track == Comb::JUNCTION || !matches!(track, Track::Road(_)))
        && situation.closures.blockages.is_empty()
}

/// `walk` is for a plan whose route the summary's other fields do not tell.
pub fn to_json(situation: &Situation, walk: Option<&[Stretch]>) -> String {
    let text = if walk.is_none() && fits_version_1(situation) {
        serde_json::to_string(&SituationV1::from(situation))
    } else {
        let walk = walk.map(|walk| walk.iter().map(StretchV2::from).collect());
        serde_json::to_string(&SituationV2 { walk, ..situation.into() })
    };
    text.unwrap_or_default()
}

pub fn parse(text: &str) -> Result<(Situation, Option<Vec<Stretch>>)> {
    let Ok(Versioned { version: Some(version) }) = serde_json::from_str(text) else {
        return Ok((serde_json::from_str::<SituationV1>(text)?.into(), None));
    };
    ensure!(version == 2, "it has version {version}, and this release reads versions 1 and 2");
    let mut situation: SituationV2 = serde_json::from_str(text)?;
    let walk = situation.walk.take().map(|walk| walk.into_iter().map(Stretch::from).collect());
    Ok((situation.into(), walk))
}

impl From<&Situation> for SituationV1 {
    fn from(Situation { robot, served, closures }: &Situation) -> Self {
        let track = match robot.place.track {
            Track::Spur => TrackV1::Spur,
            Track::Road(_) => TrackV1::Junction,
            Track::Row(row) => TrackV1::Row(row.0),
        };
        Self {
            place: PlaceV1 { track, along: robot.place.along.0 },
            leaving: robot.heading == Direction::Backward,
            served: served.by_row().iter().map(|(row, runs)| (row.0, runs.clone())).collect(),
            closed_past: closures.closed_past.iter().map(|(row, &stop)| (row.0, stop)).collect(),
        }
    }
}

impl From<SituationV1> for Situation {
    fn from(SituationV1 { place, leaving, served, closed_past }: SituationV1) -> Self {
        let track = match place.track {
            TrackV1::Spur => Track::Spur,
            TrackV1::Junction => Comb::JUNCTION,
            TrackV1::Row(row) => Track::Row(RowId(row)),
        };
        let heading = if leaving { Direction::Backward } else { Direction::Forward };
        Self {
            robot: Location { place: Place { track, along: Metres(place.along) }, heading },
            served: StopSet::from_runs(by_row(served)),
            closures: Closures { closed_past: by_row(closed_past), blockages: Vec::new() },
        }
    }
}

impl From<&Situation> for SituationV2 {
    fn from(situation: &Situation) -> Self {
        let SituationV1 { served, closed_past, .. } = situation.into();
        let Location { place, heading } = situation.robot;
        Self {
            version: 2,
            place: PlaceV2 { track: place.track.into(), along: place.along.0 },
            heading: match heading {
                Direction::Forward => HeadingV2::Forward,
                Direction::Backward => HeadingV2::Backward,
            },
            served,
            closed_past,
            blockages: situation.closures.blockages.iter().map(StretchV2::from).collect(),
            walk: None,
        }
    }
}

impl From<SituationV2> for Situation {
    fn from(situation: SituationV2) -> Self {
        let SituationV2 { place, heading, served, closed_past, blockages, .. } = situation;
        let place = Place { track: place.track.into(), along: Metres(place.along) };
        let heading = match heading {
            HeadingV2::Forward => Direction::Forward,
            HeadingV2::Backward => Direction::Backward,
        };
        let blockages = blockages.into_iter().map(Stretch::from).collect();
        Self {
            robot: Location { place, heading },
            served: StopSet::from_runs(by_row(served)),
            closures: Closures { closed_past: by_row(closed_past), blockages },
        }
    }
}

fn by_row<T>(values: BTreeMap<usize, T>) -> BTreeMap<RowId, T> {
    values.into_iter().map(|(row, value)| (RowId(row), value)).collect()
}
