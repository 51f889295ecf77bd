//! Cuts a way into the rows that it drives and the turns between them.

use std::borrow::Cow;

use super::manoeuvre::Pose;
use crate::network::line::SAME_PLACE;
use crate::network::place::{Direction, Place, Stretch, Track};
use crate::network::tracks::Tracks;
use crate::units::Metres;

/// A heading is taken over this length, so that a survey's scatter does not tilt it much.
const CHORD: Metres = Metres(2.0);
/// A robot that steers is in line with a row if it is this near, and faces along it within 30°.
const IN_LINE_M: f64 = 0.6;
const IN_LINE_COSINE: f64 = 0.866;
/// A row that ends at the dock within 10° of its heading needs no turn there.
const DOCKED_COSINE: f64 = 0.985;
/// Any other gives this much of its end to that turn, so that the robot is not home before it has turned.
const LAST_BIT: Metres = Metres(0.2);

#[derive(Clone, Debug, PartialEq)]
pub enum Part<'a> {
    Row { stretch: Stretch, is_backing: bool },
    Turn(Turn<'a>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Turn<'a> {
    pub from: Pose,
    /// Whether the robot has backed up to there.
    pub is_backing: bool,
    /// The roads that it stands for; none where one row leads straight into the next.
    pub roads: Cow<'a, [Stretch]>,
    /// The row that it leads into. Without one, it ends with the roads.
    pub into: Option<Stretch>,
}

impl Turn<'_> {
    pub fn end(&self) -> Place {
        let end_of_roads = || self.roads.last().map(|road| road.end());
        self.into.map(Stretch::start).or_else(end_of_roads).unwrap_or_default()
    }
}

/// `start` is the pose of a robot that needs a turn before its first row. Without it, a way that
/// begins in a row is driven from there, backwards if it `is_backing`.
pub fn parts<'a>(
    tracks: &Tracks,
    way: &'a [Stretch],
    start: Option<Pose>,
    mut is_backing: bool,
) -> Vec<Part<'a>> {
    let (mut parts, mut from, mut first_road) = (Vec::new(), start, 0);
    for (index, &stretch) in way.iter().enumerate() {
        if !matches!(stretch.track, Track::Row(_))
            || (start.is_some() && is_last_bit_to_dock(tracks, way))
        {
            continue;
        }
        let roads = &way[first_road..index];
        let before = way[..index].last().filter(|before| before.track == stretch.track);
        match (before, from) {
            (Some(before), _) if before.direction() == stretch.direction() => {}
            (Some(_), _) if tracks.rules(stretch.track).allows_turning() => is_backing ^= true,
            (_, Some(from)) => {
                let (roads, into) = (roads.into(), Some(stretch));
                parts.push(Part::Turn(Turn { from, is_backing, roads, into }));
                is_backing = false;
            }
            (_, None) => is_backing &= roads.is_empty(),
        }
        let pose_at = |place| {
            let Pose { point, yaw } = heading_at(tracks, place, stretch.direction());
            Pose { point, yaw: yaw + if is_backing { std::f64::consts::PI } else { 0.0 } }
        };
        let end = pose_at(stretch.end());
        let at_dock = tracks.heading_on_arrival(stretch.end()).filter(|_| index + 1 == way.len());
        if at_dock.is_some_and(|yaw| (yaw - end.yaw).cos() < DOCKED_COSINE) {
            let cut = stretch.to - LAST_BIT.min(stretch.length()) * stretch.direction().sign();
            let (before, bit) = (Stretch { to: cut, ..stretch }, Stretch { from: cut, ..stretch });
            parts.extend(before.has_length().then_some(Part::Row { stretch: before, is_backing }));
            let (from, roads) = (pose_at(bit.start()), vec![bit].into());
            parts.push(Part::Turn(Turn { from, is_backing, roads, into: None }));
            return parts;
        }
        parts.push(Part::Row { stretch, is_backing });
        (from, first_road) = (Some(end), index + 1);
    }
    if let Some(from) = from.filter(|_| first_road < way.len()) {
        let roads = way[first_road..].into();
        parts.push(Part::Turn(Turn { from, is_backing, roads, into: None }));
    }
    parts
}

/// Whether all that is left of a way is the end of a row, which the turn to the dock's heading stands for.
pub fn is_last_bit_to_dock(tracks: &Tracks, way: &[Stretch]) -> bool {
    let [only] = way else { return false };
    only.length() <= LAST_BIT + SAME_PLACE && tracks.heading_on_arrival(only.end()).is_some()
}

/// Whether a robot can drive a stretch of a row without a turn; if it `may_back`, in either gear.
pub fn is_in_line(tracks: &Tracks, pose: Pose, stretch: Stretch, may_back: bool) -> bool {
    let ahead = heading_at(tracks, stretch.start(), stretch.direction());
    let cosine = (pose.yaw - ahead.yaw).cos();
    let may_back = may_back && tracks.rules(stretch.track).allows_turning();
    matches!(stretch.track, Track::Row(_))
        && (pose.point - ahead.point).norm() <= IN_LINE_M
        && (cosine >= IN_LINE_COSINE || (may_back && cosine <= -IN_LINE_COSINE))
}

/// `start` and `is_backing` of [`parts`] for a robot at the dock whose pose is unknown. It stands as
/// it must arrive, or without a dock heading faces along its `first` stretch.
pub fn leaving_dock(tracks: &Tracks, first: Stretch) -> (Option<Pose>, bool) {
    let ahead = heading_at(tracks, first.start(), first.direction());
    let pose = Pose { yaw: tracks.dock_heading.unwrap_or(ahead.yaw), ..ahead };
    if is_in_line(tracks, pose, first, true) {
        (None, (pose.yaw - ahead.yaw).cos() < 0.0)
    } else {
        (Some(pose), false)
    }
}

/// The pose of a robot that faces along its track.
pub fn heading_at(tracks: &Tracks, place: Place, direction: Direction) -> Pose {
    let line = tracks.line(place.track);
    let [behind, ahead] = [-1.0, 1.0].map(|side| {
        let along = place.along + CHORD * (side * direction.sign());
        line.point(along.clamp(Metres::ZERO, line.length())).xy()
    });
    let chord = ahead - behind;
    Pose { point: line.point(place.along).xy(), yaw: chord.y.atan2(chord.x) }
}
