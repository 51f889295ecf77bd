//! The first leg of a trajectory, and how far the robot has got on it.

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use super::leg::{Gear, Leg, LegId, LegPose};
use super::trajectory::{Mark, PathPoint, Trajectory};
use crate::network::steering::Manoeuvre;
use crate::network::{Place, Point, Stretch, project};
use crate::units::Metres;

/// A leg ends before it comes this near to where it has been: Nav2 would skip what lies between, or
/// take the goal for reached.
const CLEARANCE_M: f64 = 1.0;
/// Nearer than this along the leg, two poses are only neighbours.
const NEIGHBOURS: Metres = Metres(3.0);
/// Within 10°, a leg ends with the heading that is wanted.
const ALIGNED_COSINE: f64 = 0.985;

#[derive(Clone, Debug)]
pub struct Drive {
    trajectory: Trajectory,
    /// The index of the leg's last mark.
    last: usize,
    /// The furthest that the robot has been seen.
    reached: Sighting,
}

/// Where on a leg a robot is.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    /// The mark before it.
    index: usize,
    pub place: Place,
    /// How far it has driven, and how much of that turns have added to the way.
    pub run: Metres,
    pub detour: Metres,
    /// How far beside the leg it is.
    pub offset: Metres,
}

impl Drive {
    pub fn new(trajectory: Trajectory) -> Self {
        let (last, reached) = (end_of_leg(&trajectory.marks), sighting(&trajectory, 0, 0.0));
        Self { trajectory, last, reached }
    }

    /// The stretch that the robot is on, as far as the leg goes.
    pub fn stretch(&self) -> Stretch {
        self.stretch_at(self.trajectory.marks[self.reached.index.min(self.last - 1)].stretch)
    }

    /// That stretch, and the leg's later ones.
    pub fn way(&self) -> Vec<Stretch> {
        let marks = &self.trajectory.marks;
        let first = marks[self.reached.index.min(self.last - 1)].stretch;
        (first..=marks[self.last - 1].stretch).map(|index| self.stretch_at(index)).collect()
    }

    fn stretch_at(&self, index: usize) -> Stretch {
        let (stretch, end) = (self.trajectory.way[index], self.trajectory.marks[self.last]);
        if index == end.stretch { Stretch { to: end.along, ..stretch } } else { stretch }
    }

    pub fn reached(&self) -> Sighting {
        self.reached
    }

    pub fn end(&self) -> Sighting {
        sighting(&self.trajectory, self.last, 0.0)
    }

    /// How far a point lies before the end; negative past it.
    pub fn remaining(&self, point: Point) -> Metres {
        let seen = self.sight(point);
        if seen.index + 1 < self.last {
            return self.end().run - seen.run;
        }
        let [before, end] = [1, 0].map(|back| self.trajectory.marks[self.last - back].point);
        Metres((end - point).xy().dot(&(end - before).xy().try_normalize(0.0).unwrap_or_default()))
    }

    /// The nearest point of the leg that the robot can have got to since it was last seen.
    pub fn sight(&self, point: Point) -> Sighting {
        let marks = &self.trajectory.marks[..=self.last];
        let from = marks[self.reached.index];
        let reach = Metres(2.0 * (point - from.point).xy().norm() + 0.2);
        let first = marks.partition_point(|mark| mark.run < from.run - reach).saturating_sub(1);
        let end = marks.partition_point(|mark| mark.run <= from.run + reach).min(self.last);
        let beside =
            |index: usize| (index, project(point, marks[index].point, marks[index + 1].point));
        let nearest = (first..end).map(beside).min_by(|a, b| a.1.1.total_cmp(&b.1.1));
        nearest.map_or(self.reached, |(index, (share, offset))| Sighting {
            offset,
            ..sighting(&self.trajectory, index, share)
        })
    }

    /// Returns how far turns have added to the way since, if that is further on.
    pub fn advance(&mut self, seen: Sighting) -> Option<Metres> {
        (seen.run > self.reached.run)
            .then(|| seen.detour - std::mem::replace(&mut self.reached, seen).detour)
    }

    /// What is left of the turn that a robot at `point` is still on, and where that ends.
    pub fn rest_of_turn(&self, point: Point, tolerance: Metres) -> Option<(Manoeuvre, Place)> {
        let seen = self.sight(point);
        let index = if self.reached.run >= self.end().run { self.last } else { seen.index };
        self.trajectory.rest_of_turn(index).filter(|_| seen.offset <= tolerance)
    }

    /// The same leg, with the robot at its end.
    pub fn driven(self) -> Self {
        Self { reached: self.end(), ..self }
    }

    /// How many of the trajectory's points lie behind the robot.
    pub fn points_driven(&self) -> usize {
        self.reached.index
    }

    /// What the leg has had of the turn that the robot is in, and whether a row came before that.
    pub fn turn_so_far(&self) -> (Vec<PathPoint>, bool) {
        let Trajectory { marks, way, .. } = &self.trajectory;
        let driven = &marks[..=self.reached.index];
        let in_row = driven.iter().rposition(|mark| mark.turn_to.is_none());
        let point = |&Mark { point, gear, stretch, along, .. }: &Mark| PathPoint {
            point,
            gear,
            place: Place { track: way[stretch].track, along },
        };
        let in_turn = &driven[in_row.map_or(0, |index| index + 1)..];
        (in_turn.iter().map(point).collect(), in_row.is_some())
    }

    pub fn point_ahead(&self, distance: Metres) -> Point {
        let marks = &self.trajectory.marks[..=self.last];
        let index = marks.partition_point(|mark| mark.run < self.reached.run + distance);
        marks[index.min(self.last)].point
    }

    /// Nav2 transforms poses in three dimensions, so on a slope they must be at the robot's `height`.
    pub fn leg(&self, id: LegId, frame: &str, height: f64) -> Leg {
        let marks = &self.trajectory.marks[..=self.last];
        let lift = Vector3::z() * (height - marks[0].point.z);
        let pose = |(index, mark): (usize, &Mark)| LegPose {
            point: mark.point + lift,
            yaw: (self.trajectory.last_yaw.filter(|_| index + 1 == self.trajectory.marks.len()))
                .unwrap_or_else(|| self.trajectory.yaw(index.min(self.last - 1))),
        };
        let (poses, gear): (Vec<_>, _) =
            (marks.iter().enumerate().map(pose).collect(), marks[0].gear);
        // A controller that reverses cannot turn on the spot, and a car has turned already.
        let ends_with_turn = gear == Gear::Forward
            && marks[self.last].turn_to.is_none()
            && (poses[self.last].yaw - poses[self.last - 1].yaw).cos() < ALIGNED_COSINE;
        Leg { id, frame: frame.to_owned(), poses, gear, ends_with_turn }
    }
}

/// A share of the way from a mark to the next.
fn sighting(Trajectory { marks, way, .. }: &Trajectory, index: usize, share: f64) -> Sighting {
    let (from, to) = (marks[index], marks[(index + 1).min(marks.len() - 1)]);
    let stretch = way[from.stretch];
    let between =
        |from: Metres, to: Metres| if share < 1.0 { from + (to - from) * share } else { to };
    let along = between(from.along, if to.stretch == from.stretch { to.along } else { stretch.to });
    Sighting {
        index,
        place: Place { track: stretch.track, along },
        run: between(from.run, to.run),
        detour: between(from.detour, to.detour),
        offset: Metres::ZERO,
    }
}

/// At the first change of gear, or before the leg meets itself.
fn end_of_leg(marks: &[Mark]) -> usize {
    let last = marks.len() - 1;
    let cusp = marks[..last].iter().position(|mark| mark.gear != marks[0].gear).unwrap_or(last);
    let Some(meeting) = first_meeting(&marks[..=cusp]) else { return cusp };
    // A robot that stops in a row sets off again more surely than one in a curve.
    let in_row = marks[..meeting].iter().rposition(|mark| mark.turn_to.is_none());
    in_row.filter(|&index| marks[index].run > NEIGHBOURS).unwrap_or(meeting - 1)
}

fn first_meeting(marks: &[Mark]) -> Option<usize> {
    let (first, last) = (marks[0], marks[marks.len() - 1]);
    // A leg that is hardly longer than its chord cannot come back.
    if last.run.0 - (last.point - first.point).norm() < NEIGHBOURS.0 - CLEARANCE_M {
        return None;
    }
    let cell =
        |mark: &Mark| [mark.point.x, mark.point.y].map(|it| (it / CLEARANCE_M).floor() as i64);
    let (mut behind, mut count) = (FxHashMap::<_, Vec<Point>>::default(), 0);
    marks.iter().position(|mark| {
        while marks[count].run < mark.run - NEIGHBOURS {
            behind.entry(cell(&marks[count])).or_default().push(marks[count].point);
            count += 1;
        }
        let [x, y] = cell(mark);
        let around = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| [x + dx, y + dy]));
        let mut near = around.filter_map(|cell| behind.get(&cell)).flatten();
        near.any(|point| (point - mark.point).xy().norm() < CLEARANCE_M)
    })
}
