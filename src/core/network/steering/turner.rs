//! Finds each turn, and what turns add to a way.

use std::f64::consts::FRAC_PI_4;
use std::sync::{Mutex, PoisonError};

use nalgebra::Point2;
use rustc_hash::FxHashMap;

use super::ground::Ground;
use super::manoeuvre::{Manoeuvre, Pose, Search};
use super::parts::{Part, Turn, heading_at, parts};
use crate::network::line::{Line, Point};
use crate::network::place::{Direction, Place, Stretch};
use crate::network::tracks::Tracks;
use crate::units::Metres;

/// Curves are this much wider than the robot's tightest, so that its controller can still correct.
const MARGIN: f64 = 1.1;
/// In radii: no turn swings further from its roads, unless it has to back out first.
const SWING: f64 = 4.0;
/// In radii: a bend of the road that is nearer than this to a turn's end, or to the bend before, is
/// taken within the same curve.
const BETWEEN_BENDS: f64 = 3.0;
/// A dock that is nearer to its road only lies beside it, and its spur tells no heading.
const SHORTEST_SPUR: Metres = Metres(0.5);
const OBSTACLE_CLEARANCE_M: f64 = 1.0;
const MAX_REMEMBERED: usize = 200_000;

#[derive(Debug)]
pub struct Steering {
    radius: Metres,
    ground: Ground,
    /// The way home is priced with every pose, and the same turns come again and again.
    known: Mutex<FxHashMap<[u64; 8], Detour>>,
}

/// What turns add to a way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Detour {
    /// Never negative, so that a bound for the stretches holds for the curves too.
    pub length: Metres,
    /// Where the first turn that does not fit ends.
    pub unfit: Option<Place>,
}

impl PartialEq for Steering {
    fn eq(&self, other: &Self) -> bool {
        self.radius == other.radius && self.ground.headland_width == other.ground.headland_width
    }
}

impl Steering {
    pub fn new(tracks: &Tracks, turning_radius: Metres, headland_width: Option<Metres>) -> Self {
        let ground = Ground::new(tracks, headland_width);
        Self { radius: turning_radius * MARGIN, ground, known: Mutex::default() }
    }

    /// How far from its road a robot may be in a turn.
    pub fn swing(&self) -> Metres {
        self.ground.headland_width.unwrap_or(self.radius * SWING)
    }

    /// A turn to a place that is further off than this has room for any heading without a loop.
    pub fn span(&self) -> Metres {
        self.radius * (2.0 * SWING)
    }

    /// How far from the roads a turn does go.
    pub fn depth_of(&self, manoeuvre: &Manoeuvre) -> Metres {
        let points = manoeuvre.samples.iter().map(|sample| sample.pose.point);
        points.filter_map(|it| self.ground.distance_from_roads(it)).fold(Metres::ZERO, Metres::max)
    }

    pub fn manoeuvre(&self, tracks: &Tracks, turn: &Turn) -> Manoeuvre {
        self.clear_of(tracks, turn, &[])
    }

    /// The same, but clear of some obstacles if there is room for that.
    pub fn manoeuvre_around(
        &self,
        tracks: &Tracks,
        turn: &Turn,
        obstacles: &[Point2<f64>],
    ) -> Manoeuvre {
        let around = (!obstacles.is_empty()).then(|| self.clear_of(tracks, turn, obstacles));
        around.filter(|it| it.fits).unwrap_or_else(|| self.manoeuvre(tracks, turn))
    }

    fn clear_of(&self, tracks: &Tracks, turn: &Turn, obstacles: &[Point2<f64>]) -> Manoeuvre {
        // A robot that stands before an obstacle is nearer than that already.
        let clearance =
            |it: &Point2<f64>| OBSTACLE_CLEARANCE_M.min((turn.from.point - it).norm() + 0.2);
        let is_clear =
            |point: Point2<f64>| obstacles.iter().all(|it| (point - it).norm() > clearance(it));
        let is_free = |point| is_clear(point) && self.ground.allows(point);
        let search = Search { radius: self.radius, is_free: &is_free };
        let bends = self.bends(tracks, &turn.roads);
        let to_one_of = |goals: &[Pose]| {
            let mut stages = bends.iter().map(std::slice::from_ref).chain([goals]);
            let first = search.shortest(turn.from, turn.is_backing, stages.next().unwrap_or(goals));
            stages.zip(&bends).fold(first, |so_far, (next, &from)| {
                so_far.followed_by(search.shortest(from, false, next))
            })
        };
        if let Some(row) = turn.into {
            return to_one_of(&[heading_at(tracks, row.start(), row.direction())]);
        }
        let end = turn.end();
        let point = tracks.line(end.track).point(end.along).xy();
        if let Some(yaw) = tracks.heading_on_arrival(end) {
            return to_one_of(&[Pose { point, yaw }]);
        }
        // Nobody has asked for this heading, so it gives way where the ground has no room for it.
        let along_spur = (tracks.is_dock(end) && tracks.spur.length() >= SHORTEST_SPUR)
            .then(|| to_one_of(&[heading_at(tracks, Place::DOCK, Direction::Backward)]));
        along_spur.filter(|manoeuvre| manoeuvre.fits).unwrap_or_else(|| {
            let facing = |eighth: usize| Pose { point, yaw: eighth as f64 * FRAC_PI_4 };
            to_one_of(&std::array::from_fn::<_, 8, _>(facing))
        })
    }

    /// The arguments are those of [`parts`].
    pub fn detour(
        &self,
        tracks: &Tracks,
        way: &[Stretch],
        start: Option<Pose>,
        is_backing: bool,
    ) -> Detour {
        let mut sum = Detour::default();
        for part in parts(tracks, way, start, is_backing) {
            if let Part::Turn(turn) = part {
                let Detour { length, unfit } = self.detour_of(tracks, &turn);
                sum = Detour { length: sum.length + length, unfit: sum.unfit.or(unfit) };
            }
        }
        sum
    }

    fn detour_of(&self, tracks: &Tracks, turn: &Turn) -> Detour {
        let by_road: Metres = turn.roads.iter().copied().map(Stretch::length).sum();
        let (from, end) = (turn.from, turn.end());
        let key = [
            from.point.x,
            from.point.y,
            from.yaw,
            f64::from(turn.is_backing),
            by_road.0,
            tracks.index(end.track) as f64,
            end.along.0,
            turn.into.map_or(0.0, |row| row.direction().sign()),
        ]
        .map(f64::to_bits);
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= MAX_REMEMBERED {
            known.clear();
        }
        *known.entry(key).or_insert_with(|| {
            let Manoeuvre { length, fits, .. } = self.manoeuvre(tracks, turn);
            Detour { length: (length - by_road).max(Metres::ZERO), unfit: (!fits).then_some(end) }
        })
    }

    /// The poses that a long turn passes so as to follow its roads, each halfway round a bend.
    fn bends(&self, tracks: &Tracks, roads: &[Stretch]) -> Vec<Pose> {
        let points: Vec<Point> = roads.iter().flat_map(|&road| corners(tracks, road)).collect();
        if points.is_empty() {
            return Vec::new();
        }
        let (line, apart) = (Line::through(points), self.radius * BETWEEN_BENDS);
        let at = |along: Metres| -> Point2<f64> { line.point(along).xy() };
        let (mut bends, mut last) = (Vec::new(), Metres::ZERO);
        for [_, along] in line.straight_parts(self.radius / 2.0) {
            if along - last >= apart && line.length() - along >= apart {
                let chord = at(along + apart) - at(along - apart);
                bends.push(Pose { point: at(along), yaw: chord.y.atan2(chord.x) });
                last = along;
            }
        }
        bends
    }
}

fn corners(tracks: &Tracks, stretch: Stretch) -> Vec<Point> {
    let line = tracks.line(stretch.track);
    let mut bends: Vec<_> =
        line.bends_between(stretch.from, stretch.to).map(|index| line.vertex(index)).collect();
    if stretch.to < stretch.from {
        bends.reverse();
    }
    [vec![line.point(stretch.from)], bends, vec![line.point(stretch.to)]].concat()
}
