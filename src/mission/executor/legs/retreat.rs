//! Legs that are no part of the walk: a car's way back out of a turn that is blocked, and the short
//! way off a dock that has lost contact.

use nalgebra::Point2;
use oasp_core::network::{Location, Place, Point, Stretch, Track};
use oasp_core::path::{Drive, Gear, PathPoint, Trajectory};
use oasp_core::units::{Cost, Metres};

use crate::planner::progress::Progress;
use crate::pose::transforms::Pose;

/// A car backs no further: from there, any turn has room.
const LONGEST_M: f64 = 12.0;
/// A shorter way back is not worth a goal.
const SHORTEST_M: f64 = 0.4;
const OFF_THE_DOCK: Metres = Metres(1.0);
/// The way off the dock is the start of the way to one of so many rows.
const MAX_WAYS_OUT: usize = 8;
/// An obstacle is taken to stand this far along the leg from where the robot stopped.
const OBSTACLE_AHEAD: Metres = Metres(0.5);
const MAX_OBSTACLES: usize = 4;

#[derive(Default)]
pub(crate) struct Retreat {
    /// What a car has driven of the turn that it is in.
    trail: Vec<PathPoint>,
    /// What is left to drive.
    ahead: Vec<PathPoint>,
    /// Where turns were blocked, the latest first.
    obstacles: Vec<Point2<f64>>,
}

impl Retreat {
    pub fn obstacles(&self) -> &[Point2<f64>] {
        &self.obstacles
    }

    /// The next leg, and the place where the retreat ends.
    pub fn next(&mut self, point: Point, max_offset: Metres) -> Option<(Trajectory, Place)> {
        let is_on_it = self
            .ahead
            .first()
            .is_some_and(|it| (it.point - point).xy().norm() <= 2.0 * max_offset.0);
        if !is_on_it || length_m(&self.ahead) < SHORTEST_M {
            self.ahead.clear();
        }
        let end = self.ahead.last()?.place;
        Some((Trajectory::through(&self.ahead, end), end))
    }

    /// Takes a leg that has ended, wherever that was.
    pub fn note_leg(&mut self, drive: &Drive) {
        if !self.ahead.is_empty() {
            let driven = drive.points_driven().min(self.ahead.len());
            self.ahead.drain(..driven);
            return;
        }
        let (steps, began_in_leg) = drive.turn_so_far();
        let follows_on =
            |(last, next): (&PathPoint, &PathPoint)| (last.point - next.point).xy().norm() < 1.0;
        if began_in_leg || !self.trail.last().zip(steps.first()).is_some_and(follows_on) {
            self.trail.clear();
        }
        self.trail.pop();
        self.trail.extend(steps);
    }

    /// For a car that cannot get on along this leg.
    pub fn note_blockage(&mut self, drive: &Drive) {
        self.ahead.clear();
        self.obstacles.insert(0, drive.point_ahead(OBSTACLE_AHEAD).xy());
        self.obstacles.truncate(MAX_OBSTACLES);
        self.back_out();
    }

    /// Says whether the robot is in a turn that it can back out of.
    pub fn back_out(&mut self) -> bool {
        let trail = std::mem::take(&mut self.trail);
        let gears =
            trail.iter().rev().skip(1).chain(trail.first()).map(|step| step.gear.opposite());
        self.ahead =
            trail.iter().rev().zip(gears).map(|(step, gear)| PathPoint { gear, ..*step }).collect();
        while length_m(&self.ahead) > LONGEST_M {
            self.ahead.pop();
        }
        length_m(&self.ahead) >= SHORTEST_M
    }

    /// The next leg takes the robot a little way off the dock. A car reverses. Any other robot
    /// drives out along its way in, if it can turn round there.
    pub fn leave_dock(&mut self, progress: &Progress, pose: Pose, budget: Cost) {
        let network = progress.network();
        let ways = network.rows().keys().take(MAX_WAYS_OUT).filter_map(|row| {
            progress.router().way(Location::default(), network.place_of(row.stop(1)))
        });
        let outs: Vec<_> = ways.filter_map(|way| way.first().copied()).collect();
        let may_turn = |out: &&Stretch| network.tracks().rules(out.track).allows_turning();
        // From a lane where it cannot turn, the robot comes back by a loop.
        let may_loop = |out: &&Stretch| {
            let beyond = Location { place: out.end(), heading: out.direction() };
            let cost = network.cost_of_way(Location::default(), &[**out]);
            (cost + progress.router().cost_home(beyond)).fits(budget)
        };
        let Some(out) = outs.iter().find(may_turn).or(outs.iter().find(may_loop)) else { return };
        let step = |tenth: u32| {
            let run = OFF_THE_DOCK * (f64::from(tenth) / 10.0);
            let along = out.from + run.min(out.length()) * out.direction().sign();
            let place = Place { track: out.track, along };
            if network.steering().is_some() {
                let point = pose.point - pose.facing.push(0.0) * run.0;
                // It backs away from a row that begins at the dock.
                let place = if matches!(out.track, Track::Row(_)) { Place::DOCK } else { place };
                PathPoint { point, gear: Gear::Reverse, place }
            } else {
                PathPoint { point: network.point(place), gear: Gear::Forward, place }
            }
        };
        self.ahead = (0..=10).map(step).collect();
        self.ahead.dedup_by_key(|step| step.point);
    }

    /// For a robot that is home.
    pub fn forget_trail(&mut self) {
        self.trail.clear();
    }
}

fn length_m(steps: &[PathPoint]) -> f64 {
    steps.windows(2).map(|pair| (pair[1].point - pair[0].point).xy().norm()).sum()
}
