//! The JSON in `PlanSummary.situation`, which the mission state holds too.

use std::collections::{BTreeMap, BTreeSet};

use oasp_core::network::{
    Closures, Direction, Location, Network, Place, RowId, Situation, Stretch, Track,
};
use oasp_core::units::{Cost, Metres, Seconds};
use serde::{Deserialize, Serialize};

use super::journal::{StopsV2, from_runs, to_runs};
use super::stretch::{StretchV2, TrackV2};
use super::work::BookV3;
use super::{FormatError, version_of};
use crate::planner::inputs::Inputs;
use crate::work::learning::Corrections;

/// For each row, counted from 0, the last stop still open. Earlier releases closed rows so.
pub(super) type ClosedPast = BTreeMap<usize, usize>;

/// What a published plan was made from, and where it goes.
pub struct Recorded {
    /// Without the budget, which the summary has.
    pub inputs: Inputs,
    /// Version 1 did not keep it.
    pub walk: Option<Vec<Stretch>>,
}

/// It has no key for its version.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SituationV1 {
    place: PlaceV2,
    /// Inside a row: whether the robot has turned round already.
    leaving: bool,
    served: StopsV2,
    closed_past: ClosedPast,
}

/// Also version 3, which adds all from `closed` on.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SituationV2 {
    version: u64,
    place: PlaceV2,
    /// Inside a row: forward is away from the entrance.
    #[serde(with = "HeadingV2")]
    heading: Direction,
    served: StopsV2,
    pub closed_past: ClosedPast,
    /// The closed pieces of lanes, each from where the robot stood.
    blockages: Vec<StretchV2>,
    /// In a summary: the walk that was planned from here.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    walk: Option<Vec<StretchV2>>,
    /// The rows and roads that `set_lanes` has closed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    closed: Vec<ClosedV3>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    work_cost: Option<Cost>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    drives_past: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    work: Option<WorkV3>,
}

#[derive(Serialize, Deserialize)]
struct ClosedV3(#[serde(with = "TrackV2")] Track);

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct WorkV3 {
    /// Those that are open.
    tasks: BookV3,
    carried: f64,
    closed_stations: BTreeSet<usize>,
    time_left_s: Option<Seconds>,
    corrections: Corrections,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PlaceV2 {
    track: AnyTrack,
    along: Metres,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum AnyTrack {
    /// The one road of version 1.
    Junction,
    #[serde(untagged)]
    Other(#[serde(with = "TrackV2")] Track),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Direction", rename_all = "snake_case")]
enum HeadingV2 {
    Forward,
    Backward,
}

pub fn to_json(inputs: &Inputs, walk: &[Stretch]) -> String {
    let Inputs { situation, book, time_left, work_cost, drives_past, corrections, .. } = inputs;
    let work = WorkV3 {
        tasks: book.into(),
        carried: situation.carried,
        closed_stations: situation.closed_stations.clone(),
        time_left_s: *time_left,
        corrections: *corrections,
    };
    let newest = SituationV2 {
        version: 3,
        walk: Some(walk.iter().map(StretchV2::from).collect()),
        work_cost: Some(*work_cost),
        drives_past: *drives_past,
        work: Some(work),
        ..situation.into()
    };
    serde_json::to_string(&newest).unwrap_or_default()
}

pub fn parse(text: &str, network: &Network) -> Result<Recorded, FormatError> {
    let mut stored: SituationV2 = match version_of(text.as_bytes())? {
        None => serde_json::from_str::<SituationV1>(text)?.into(),
        Some(2 | 3) => serde_json::from_str(text)?,
        Some(version) => return Err(FormatError::Version(version)),
    };
    let walk = stored.walk.take().map(|walk| walk.into_iter().map(Stretch::from).collect());
    let (work_cost, closed_past) =
        (stored.work_cost.unwrap_or_default(), stored.closed_past.clone());
    let (drives_past, work) = (stored.drives_past, stored.work.take().unwrap_or_default());
    let WorkV3 { tasks, carried, closed_stations, time_left_s: time_left, corrections } = work;
    let situation = with_rows_closed(stored.into(), &closed_past, network)?;
    let inputs = Inputs {
        situation: Situation { carried, closed_stations, ..situation },
        book: tasks.into(),
        budget: Cost::ZERO,
        time_left,
        work_cost,
        drives_past,
        corrections,
    };
    Ok(Recorded { inputs, walk })
}

/// A row that was closed past a stop becomes a closed piece from there to its end.
pub(super) fn with_rows_closed(
    mut situation: Situation,
    closed_past: &ClosedPast,
    network: &Network,
) -> Result<Situation, FormatError> {
    for (&row, &last_open) in closed_past {
        let line = &network.rows().get(RowId(row)).ok_or(FormatError::OtherPlaces)?.line;
        let from = line.along(last_open.min(line.last_vertex()));
        let track = Track::Row(RowId(row));
        situation.closures.close(Stretch { track, from, to: line.length() });
    }
    Ok(situation)
}

impl From<SituationV1> for SituationV2 {
    fn from(SituationV1 { place, leaving, served, closed_past }: SituationV1) -> Self {
        let heading = if leaving { Direction::Backward } else { Direction::Forward };
        Self { place, heading, served, closed_past, ..(&Situation::default()).into() }
    }
}

impl From<&Situation> for SituationV2 {
    fn from(Situation { robot, served, closures, .. }: &Situation) -> Self {
        let Place { track, along } = robot.place;
        let (whole, pieces): (Vec<&Stretch>, _) =
            closures.pieces().iter().partition(|piece| Closures::is_whole(piece));
        Self {
            version: 2,
            place: PlaceV2 { track: AnyTrack::Other(track), along },
            heading: robot.heading,
            served: to_runs(served),
            closed_past: ClosedPast::new(),
            blockages: pieces.into_iter().map(StretchV2::from).collect(),
            closed: whole.into_iter().map(|piece| ClosedV3(piece.track)).collect(),
            walk: None,
            work_cost: None,
            drives_past: false,
            work: None,
        }
    }
}

/// Without `closed_past`, which takes the site.
impl From<SituationV2> for Situation {
    fn from(SituationV2 { place, heading, served, blockages, closed, .. }: SituationV2) -> Self {
        let track = match place.track {
            AnyTrack::Junction => Track::Road(0.into()),
            AnyTrack::Other(track) => track,
        };
        let mut closures: Closures = blockages.into_iter().map(Stretch::from).collect();
        for ClosedV3(track) in closed {
            closures.close_track(track);
        }
        Self {
            robot: Location { place: Place { track, along: place.along }, heading },
            served: from_runs(served),
            closures,
            ..Self::default()
        }
    }
}
