//! The shortest way between two poses that keeps to the ground that is free.
//!
//! Every candidate ends in a Dubins path. What comes before it is one of a few openings, some of
//! which reverse, as the words of Reeds and Shepp do. Their shortest path alone would not do, since
//! it knows nothing of the plants.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use dubins_paths::f64::{DubinsPath, PosRot};
use dubins_paths::{PathType, SegmentType};
use nalgebra::{Point2, Vector2};

use crate::units::Metres;

const SPACING_M: f64 = 0.1;
/// The ground is not asked this near the start, where the robot is whether it should be or not.
const START_M: f64 = 0.5;
/// In radii: how much longer a way may be if it spares the robot a stop to reverse.
const CUSP_PENALTY: f64 = 4.0;
/// In radii: straight runs that take a turn clear of a neighbouring row that is longer.
const RUN_OUTS: [f64; 4] = [0.0, 0.5, 1.0, 2.0];
/// The straight run at the end of a stroke in reverse: what a controller looks ahead, and may stop short by.
const ROOM: Metres = Metres(0.75);

/// Seen from above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub point: Point2<f64>,
    /// The way that the robot faces.
    pub yaw: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub pose: Pose,
    /// Whether the robot backs from here to the next sample.
    pub is_backing: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Manoeuvre {
    /// At most 0.1 m apart, from the start to the goal.
    pub samples: Vec<Sample>,
    pub length: Metres,
    /// If no way keeps to the free ground, it is the shortest of all.
    pub fits: bool,
}

/// An arc of the turning circle or a straight run, in radii. A negative length reverses.
#[derive(Clone, Copy)]
struct Segment {
    /// 1 steers left, -1 right, and 0 straight on.
    steer: f64,
    length: f64,
}

/// An opening, the three segments of a Dubins path, and a straight run into the goal.
type Word = [Segment; 6];

pub struct Search<'a> {
    pub radius: Metres,
    pub is_free: &'a dyn Fn(Point2<f64>) -> bool,
}

impl Pose {
    fn after(self, Segment { steer, length }: Segment, radius: Metres) -> Self {
        let turn = steer * length;
        let chord = radius.0 * if steer == 0.0 { length } else { 2.0 * (length / 2.0).sin() };
        let (sin, cos) = (self.yaw + turn / 2.0).sin_cos();
        Self { point: self.point + Vector2::new(cos, sin) * chord, yaw: self.yaw + turn }
    }
}

impl Manoeuvre {
    pub fn followed_by(mut self, next: Self) -> Self {
        self.samples.pop();
        self.samples.extend(next.samples);
        Self { length: self.length + next.length, fits: self.fits && next.fits, ..self }
    }
}

impl Search<'_> {
    /// To the best of some goals. A robot that `is_backing` already need not stop to reverse.
    pub fn shortest(&self, from: Pose, is_backing: bool, goals: &[Pose]) -> Manoeuvre {
        let fitting =
            |way: &[Segment]| self.fits(from, way).then(|| self.manoeuvre(from, way, true));
        let with_room = |(_, word): &(f64, Word)| fitting(&self.with_room(word, is_backing));
        // Nearly every turn is a plain Dubins path, which is found without listing the rest.
        let plain = self.ranked(from, is_backing, &[[straight(0.0); 2]], &[0.0], goals);
        if let Some(manoeuvre) = plain.first().and_then(with_room) {
            return manoeuvre;
        }
        let all = self.ranked(from, is_backing, &openings(), &RUN_OUTS, goals);
        let best =
            all.iter().find_map(with_room).or_else(|| all.iter().find_map(|it| fitting(&it.1)));
        best.unwrap_or_else(|| self.manoeuvre(from, all.first().map_or(&[], |it| &it.1), false))
    }

    /// The word with a straight run, back and forth, wherever the robot stops backing. A robot that
    /// stops short in a curve, with its wheels at the wrong lock, cannot make that up in the next
    /// curve, which is nearly its tightest. On the straight it falls in line first.
    fn with_room(&self, word: &Word, mut is_backing: bool) -> Vec<Segment> {
        let (room, mut way) = (ROOM / self.radius, Vec::new());
        for &segment in word.iter().filter(|segment| segment.length != 0.0) {
            if is_backing && segment.length > 0.0 {
                way.extend([straight(-room), straight(room)]);
            }
            way.push(segment);
            is_backing = segment.length < 0.0;
        }
        way
    }

    /// The cheapest first.
    fn ranked(
        &self,
        from: Pose,
        is_backing: bool,
        openings: &[[Segment; 2]],
        run_ins: &[f64],
        goals: &[Pose],
    ) -> Vec<(f64, Word)> {
        let mut words = Vec::new();
        for &[first, second] in openings {
            let start = from.after(first, self.radius).after(second, self.radius);
            let reverses = first.length < 0.0 || second.length < 0.0;
            let has_cusp = reverses && (first.length > 0.0 || !is_backing);
            for (goal, &run_in) in goals.iter().flat_map(|it| run_ins.iter().map(move |r| (it, r)))
            {
                for [a, b, c] in self.dubins(start, goal.after(straight(-run_in), self.radius)) {
                    let word = [first, second, a, b, c, straight(run_in)];
                    words.push((length(&word) + if has_cusp { CUSP_PENALTY } else { 0.0 }, word));
                }
            }
        }
        words.sort_by(|a, b| a.0.total_cmp(&b.0));
        words
    }

    fn dubins(&self, from: Pose, to: Pose) -> impl Iterator<Item = [Segment; 3]> {
        let [from, to] = [from, to].map(|it| PosRot::from_floats(it.point.x, it.point.y, it.yaw));
        PathType::ALL.into_iter().filter_map(move |kind| {
            let lengths = DubinsPath::new(from, to, self.radius.0, kind).ok()?.param;
            let steers = kind.to_segment_types().map(|segment| match segment {
                SegmentType::L => 1.0,
                SegmentType::S => 0.0,
                SegmentType::R => -1.0,
            });
            Some([0, 1, 2].map(|index| Segment { steer: steers[index], length: lengths[index] }))
        })
    }

    fn fits(&self, from: Pose, word: &[Segment]) -> bool {
        let points = self.samples(from, word, 3.0 * SPACING_M).map(|sample| sample.pose.point);
        points.filter(|point| (point - from.point).norm() > START_M).all(self.is_free)
    }

    fn manoeuvre(&self, from: Pose, word: &[Segment], fits: bool) -> Manoeuvre {
        let end = word.iter().fold(from, |pose, &segment| pose.after(segment, self.radius));
        let last = Sample { pose: end, is_backing: false };
        let samples = self.samples(from, word, SPACING_M).chain([last]).collect();
        Manoeuvre { samples, length: self.radius * length(word), fits }
    }

    /// Without the end.
    fn samples(
        &self,
        from: Pose,
        word: &[Segment],
        spacing_m: f64,
    ) -> impl Iterator<Item = Sample> {
        let radius = self.radius;
        let starts = word.iter().scan(from, move |pose, &segment| {
            Some((std::mem::replace(pose, pose.after(segment, radius)), segment))
        });
        starts.flat_map(move |(start, segment)| {
            let steps = (segment.length.abs() * radius.0 / spacing_m - 1e-3).ceil() as usize;
            (0..steps).map(move |step| {
                let length = segment.length * step as f64 / steps as f64;
                let pose = start.after(Segment { length, ..segment }, radius);
                Sample { pose, is_backing: segment.length < 0.0 }
            })
        })
    }
}

fn straight(length: f64) -> Segment {
    Segment { steer: 0.0, length }
}

fn length(word: &[Segment]) -> f64 {
    word.iter().map(|segment| segment.length.abs()).sum()
}

/// Straight on; backing out and swinging round; and the first two strokes of a fishtail turn.
fn openings() -> Vec<[Segment; 2]> {
    let mut openings: Vec<_> = RUN_OUTS.map(|run| [straight(run), straight(0.0)]).into();
    for run in [0.5, 1.0, 2.0, 3.0] {
        openings.push([straight(-run), straight(0.0)]);
    }
    for steer in [1.0, -1.0] {
        for angle in [FRAC_PI_4, FRAC_PI_2] {
            let swing = Segment { steer, length: -angle };
            openings.extend(RUN_OUTS.map(|run| [straight(-run), swing]));
        }
        let stroke = Segment { steer, length: FRAC_PI_2 };
        openings.extend([0.5, 1.0, 1.5, 2.05].map(|run| [stroke, straight(-run)]));
    }
    openings
}
