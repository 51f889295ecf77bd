//! The points that the robot is to pass, each with the place on the network that it stands for.

use std::f64::consts::PI;

use nalgebra::Point2;

use super::leg::Gear;
use super::smoothing::Smoother;
use crate::network::steering::{
    Manoeuvre, Part, Pose, Sample, Steering, Turn, heading_at, is_in_line, is_last_bit_to_dock,
    parts,
};
use crate::network::{Network, Place, Point, Stretch, Track};
use crate::units::Metres;

/// Keeps a goal to ten thousand poses.
const LONGEST: Metres = Metres(1000.0);

/// At least two marks, at most 0.1 m apart.
#[derive(Clone, Debug)]
pub struct Trajectory {
    pub(super) marks: Vec<Mark>,
    pub(super) way: Vec<Stretch>,
    /// The dock's heading, if the last mark is there.
    pub(super) last_yaw: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub point: Point,
    /// From here to the next mark.
    pub gear: Gear,
    /// Its index in the way, and the position on it.
    pub stretch: usize,
    pub along: Metres,
    /// How far the robot has driven by here, and how much of that turns have added to the way.
    pub run: Metres,
    pub detour: Metres,
    /// Where the turn ends that this is a part of.
    pub turn_to: Option<Place>,
}

/// A point of a path, with the gear from there on and the place that it stands for.
#[derive(Clone, Copy, Debug)]
pub struct PathPoint {
    pub point: Point,
    pub gear: Gear,
    pub place: Place,
}

impl Trajectory {
    const EMPTY: Self = Self { marks: Vec::new(), way: Vec::new(), last_yaw: None };

    /// For a robot that turns on the spot: a stretch, up to its first corner.
    pub fn along(network: &Network, stretch: Stretch, gear: Gear, tolerance: Metres) -> Self {
        let smoother = Smoother { line: network.line(stretch.track), tolerance };
        let limit = stretch.to.clamp(stretch.from - LONGEST, stretch.from + LONGEST);
        let stretch = Stretch { to: smoother.first_corner(stretch.from, limit), ..stretch };
        let mut trajectory = Self::EMPTY;
        trajectory.add_stretch(network, stretch, gear, tolerance);
        trajectory.ended(network)
    }

    /// Two points or more off the walk. The robot counts as at `place` all the way.
    pub fn through(points: &[PathPoint], place: Place) -> Self {
        let (mut run, mut last) = (Metres::ZERO, points[0].point);
        let mark = |&PathPoint { point, gear, .. }: &PathPoint| {
            run += Metres((point - std::mem::replace(&mut last, point)).xy().norm());
            Mark { point, gear, stretch: 0, along: place.along, run, detour: run, turn_to: None }
        };
        let marks = points.iter().map(mark).collect();
        Self { marks, way: vec![place.to(place.along)], last_yaw: None }
    }

    /// For a robot that steers: a way, with curves in place of its roads. `begun` is what is left of
    /// the turn that the robot is in, and where that ends. Turns keep clear of `obstacles` where they
    /// can. `None` if the first turn does not fit.
    pub fn steered(
        network: &Network,
        steering: &Steering,
        way: &[Stretch],
        pose: Pose,
        begun: Option<(Manoeuvre, Place)>,
        obstacles: &[Point2<f64>],
        tolerance: Metres,
    ) -> Option<Self> {
        let (tracks, first) = (network.tracks(), *way.first()?);
        let ahead = heading_at(tracks, first.start(), first.direction());
        let cosine = (pose.yaw - ahead.yaw).cos();
        let is_in_row = if is_last_bit_to_dock(tracks, way) {
            begun.is_none() && is_in_line(tracks, pose, first, true)
        } else {
            is_in_line(tracks, pose, first, begun.is_none())
                || network.row_around(first.start()).is_some()
        };
        let (start, is_backing) =
            if is_in_row { (None, cosine < 0.0) } else { (Some(pose), false) };

        let (mut trajectory, mut begun) = (Self::EMPTY, begun);
        for part in parts(tracks, way, start, is_backing) {
            // A new turn from a pose that is a hair off the old one may need a whole loop.
            let begun = begun.take();
            match part {
                _ if trajectory.marks.last().is_some_and(|mark| mark.run > LONGEST) => break,
                Part::Row { stretch, is_backing } => {
                    let gear = if is_backing { Gear::Reverse } else { Gear::Forward };
                    trajectory.add_stretch(network, stretch, gear, tolerance);
                }
                Part::Turn(turn) => {
                    let manoeuvre = match begun {
                        Some((rest, end)) if end == turn.end() => rest,
                        _ => steering.manoeuvre_around(tracks, &turn, obstacles),
                    };
                    if !manoeuvre.fits {
                        break;
                    }
                    trajectory.add_turn(network, &turn, &manoeuvre);
                }
            }
        }
        (trajectory.marks.len() >= 2).then(|| trajectory.ended(network))
    }

    fn ended(self, network: &Network) -> Self {
        let end = self.way.last().map(|last| last.end());
        Self { last_yaw: end.and_then(|end| network.tracks().heading_on_arrival(end)), ..self }
    }

    /// What is left of a turn from one of its marks on, and where it ends.
    pub(super) fn rest_of_turn(&self, first: usize) -> Option<(Manoeuvre, Place)> {
        let (marks, end) = (&self.marks[first..], self.marks[first].turn_to?);
        let count = marks
            .iter()
            .position(|mark| mark.turn_to != Some(end))
            .map_or(marks.len(), |it| it + 1);
        let sample = |index: usize| Sample {
            pose: Pose { point: marks[index].point.xy(), yaw: self.yaw(first + index) },
            is_backing: marks[index].gear == Gear::Reverse,
        };
        let length = marks[count - 1].run - marks[0].run;
        let samples = (0..count).map(sample).collect();
        (count >= 2).then_some((Manoeuvre { samples, length, fits: true }, end))
    }

    /// The way that the robot faces from a mark to the next; at the last, as it arrives.
    pub(super) fn yaw(&self, index: usize) -> f64 {
        let index = index.min(self.marks.len() - 2);
        let step = self.marks[index + 1].point - self.marks[index].point;
        let yaw = step.y.atan2(step.x);
        match self.marks[index].gear {
            Gear::Forward => yaw,
            Gear::Reverse => yaw + if yaw > 0.0 { -PI } else { PI },
        }
    }

    fn add_stretch(&mut self, network: &Network, stretch: Stretch, gear: Gear, tolerance: Metres) {
        let smoother = Smoother { line: network.line(stretch.track), tolerance };
        // A road must lead to the very mouth of a row, or to the dock.
        let is_pinned = !matches!(stretch.track, Track::Row(_));
        let (run, detour) =
            self.marks.pop().map_or_else(Default::default, |it| (it.run, it.detour));
        let index = self.way.len();
        self.way.push(stretch);
        let points = smoother.points(stretch.from, stretch.to, is_pinned);
        self.marks.extend(points.into_iter().map(|(along, point)| {
            let run = run + (along - stretch.from).abs();
            Mark { point, gear, stretch: index, along, run, detour, turn_to: None }
        }));
    }

    /// The robot counts as so far along the roads as it is along the turn.
    fn add_turn(&mut self, network: &Network, turn: &Turn, manoeuvre: &Manoeuvre) {
        let (run, detour) =
            self.marks.pop().map_or_else(Default::default, |it| (it.run, it.detour));
        let (first, standing) = (self.way.len(), [turn.end().to(turn.end().along)]);
        let roads = if turn.roads.is_empty() { &standing } else { &turn.roads[..] };
        self.way.extend(roads);
        let by_road: Metres = roads.iter().copied().map(Stretch::length).sum();
        let added = (manoeuvre.length - by_road).max(Metres::ZERO);
        let (mut index, mut passed, last) = (0, Metres::ZERO, manoeuvre.samples.len() - 1);
        for (number, sample) in manoeuvre.samples.iter().enumerate() {
            let share = number as f64 / last.max(1) as f64;
            while index + 1 < roads.len() && passed + roads[index].length() < by_road * share {
                passed += roads[index].length();
                index += 1;
            }
            let road = roads[index];
            let along = if number == last {
                road.to
            } else {
                road.from + (by_road * share - passed) * road.direction().sign()
            };
            let height = network.line(road.track).point(along).z;
            self.marks.push(Mark {
                point: Point::new(sample.pose.point.x, sample.pose.point.y, height),
                gear: if sample.is_backing { Gear::Reverse } else { Gear::Forward },
                stretch: first + index,
                along,
                run: run + manoeuvre.length * share,
                detour: detour + added * share,
                turn_to: Some(turn.end()),
            });
        }
    }
}
