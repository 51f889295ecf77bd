//! From TF to a place on the field, and from moving there to budget spent and stops served.

use anyhow::{Context, Result, ensure};

use super::effect::Reason;
use super::event::Transform;
use super::notices::Subject;
use super::transforms::{Pose, Transforms};
use super::{Mission, Phase};
use crate::field::{Field, Place, Point, Stretch, Track, Usage};
use crate::report::text::figure;
use crate::route::Task;

/// When nobody says which line the robot is on: how much nearer another must be to take it over.
const STICKINESS_M: f64 = 0.25;

#[derive(Default)]
pub(super) struct Tracker {
    pub transforms: Transforms,
    pub pose: Option<Pose>,
    /// Whether the place follows on from the last pose.
    on_track: bool,
    /// Whether the last move went towards the start of its track.
    backwards: bool,
}

impl Tracker {
    pub fn lose_track(&mut self) {
        (self.pose, self.on_track) = (None, false);
    }
}

impl Mission {
    pub(super) fn take_transforms(&mut self, transforms: Vec<Transform>, is_static: bool, time: f64) {
        for transform in transforms {
            self.tracker.transforms.insert(transform, is_static, time, self.now);
        }
        self.update_pose();
    }

    pub(super) fn update_pose(&mut self) {
        let Some(field) = self.field.clone() else { return };
        let Some(pose) = self.tracker.transforms.pose(&field.frame, &self.settings.robot_frame) else { return };
        let earlier = self.tracker.pose.replace(pose);
        if earlier.is_some_and(|earlier| earlier.point == pose.point) {
            return;
        }
        match self.phase {
            Phase::Idle | Phase::Finished | Phase::Charging => self.follow_freely(&field, pose.point, earlier),
            Phase::Driving => {
                if let Err(fault) =
                    self.check_for_jump(&field, pose, earlier).and_then(|()| self.follow_leg(&field, pose.point))
                {
                    self.stop(&fault.to_string());
                }
            }
            // Off its line, the robot stays where the mission last knew it; resuming checks that.
            Phase::Paused => drop(self.follow_track(&field, self.situation.place.track, pose.point)),
            Phase::Stopped => {}
        }
    }

    pub(super) fn fresh_pose(&self) -> Result<Pose> {
        let frame = self.field.as_ref().map_or("the field's frame", |field| &field.frame);
        let robot = &self.settings.robot_frame;
        let pose =
            self.tracker.pose.with_context(|| format!("there is no pose: TF does not lead from {frame} to {robot}"))?;
        let age = self.now - pose.as_of;
        ensure!(age <= self.settings.pose_timeout_s, "the pose is stale: TF from {frame} to {robot} is {age:.1} s old");
        Ok(pose)
    }

    /// Before a mission begins, the nearest line is all there is to go by.
    pub(super) fn locate_for_start(&mut self, field: &Field) -> Result<()> {
        let (_, distance) = field.nearest_place(self.fresh_pose()?.point);
        ensure!(
            distance <= self.settings.max_offset_m,
            "the robot is off the graph, {} m from the nearest line; drive it to the dock or onto a row",
            figure(distance)
        );
        Ok(())
    }

    /// Once a mission has begun, the robot must be on the line where it was left, or have been
    /// brought out to the junction line. Any other row may be a wrong pose.
    pub(super) fn locate_for_resuming(&mut self, field: &Field) -> Result<()> {
        let point = self.fresh_pose()?.point;
        let own = self.follow_track(field, self.situation.place.track, point);
        let mut elsewhere = [Track::Junction, Track::Spur].into_iter();
        if own.is_err() && !elsewhere.any(|track| self.follow_track(field, track, point).is_ok()) {
            return own.context("bring the robot back there or to the junction line, or reset the mission");
        }
        Ok(())
    }

    /// For a robot that someone else drives.
    fn follow_freely(&mut self, field: &Field, point: Point, earlier: Option<Pose>) {
        let (from, tolerance) = (self.situation.place, self.settings.arrival_tolerance_m);
        let (along, own_distance) = field.line(from.track).nearest(point, 0.0, f64::INFINITY);
        let mut found = (Place { along, ..from }, own_distance);
        let stickiness = if self.tracker.on_track { STICKINESS_M * field.cost_scale.min(1.0) } else { 0.0 };
        if own_distance > stickiness {
            let nearest = field.nearest_place(point);
            if nearest.1 < own_distance - stickiness || own_distance > self.settings.max_offset_m {
                found = nearest;
            }
        }
        if found.1 > self.settings.max_offset_m {
            self.tracker.on_track = false;
            let text = "the robot is off the graph; plans start where it was last on it, or at the dock";
            return self.warn_while(Subject::Pose, Some(text.to_owned()));
        }
        self.withdraw(Subject::Pose);
        let metres = |from, to| field.way(from, to).map(Stretch::length).sum::<f64>();
        let to = if metres(found.0, Place::DOCK) <= tolerance { Place::DOCK } else { found.0 };
        let step = earlier.map_or(0.0, |earlier| (point - earlier.point).norm());
        let was_out = self.is_out();
        // Two rows are near as the crow flies, but the robot cannot have driven from one to the other.
        if !std::mem::replace(&mut self.tracker.on_track, true) || metres(from, to) > 2.0 * step + 1.0 {
            (self.situation.place, self.situation.leaving) = (to, false);
            if metres(from, to) > tolerance {
                self.replan_afresh(Reason::Relocated);
            }
        } else if to.track != from.track
            || (to.along < from.along) == self.tracker.backwards
            || metres(from, to) > tolerance
        {
            // A pose that only trembles must not count as driving to and fro.
            self.advance(field, to, (!self.settings.drive).then_some(tolerance));
        }
        if was_out && !self.is_out() && self.recall.take().is_some() {
            self.replan(Reason::Docked);
        }
    }

    fn check_for_jump(&self, field: &Field, pose: Pose, earlier: Option<Pose>) -> Result<()> {
        let Some(earlier) = earlier else { return Ok(()) };
        let step = (pose.point - earlier.point).xy().norm();
        let seconds = (pose.as_of - earlier.as_of).max(0.0).min(self.settings.pose_timeout_s);
        let plausible = self.settings.max_jump_m + 2.0 * field.timing.speed_m_per_s * seconds;
        ensure!(step <= plausible, "the pose jumped by {} m; check the localisation", figure(step));
        Ok(())
    }

    /// The leg says which line the robot is on. The place only ever moves towards the leg's end.
    fn follow_leg(&mut self, field: &Field, point: Point) -> Result<()> {
        let Some(leg) = self.driver.stretch_under_way() else {
            return self.follow_track(field, self.situation.place.track, point);
        };
        let (along, distance) = field.line(leg.track).nearest(point, leg.from, leg.to);
        self.check_offset(field, leg.track, distance)?;
        if (along - self.situation.place.along) * (leg.to - leg.from) > 0.0 {
            self.advance(field, Place { track: leg.track, along }, self.serving_in_passing());
            self.driver.note_progress(along, self.now, self.settings.arrival_tolerance_m);
        }
        Ok(())
    }

    /// Follows a robot that should be standing, along one line only.
    pub(super) fn follow_track(&mut self, field: &Field, track: Track, point: Point) -> Result<()> {
        let (along, distance) = field.line(track).nearest(point, 0.0, f64::INFINITY);
        self.check_offset(field, track, distance)?;
        let from = self.situation.place;
        if from.track != track || (along - from.along).abs() > self.settings.arrival_tolerance_m {
            self.advance(field, Place { track, along }, None);
        }
        Ok(())
    }

    fn check_offset(&self, field: &Field, track: Track, distance: f64) -> Result<()> {
        ensure!(
            distance <= self.settings.max_offset_m,
            "the robot has strayed {} m from {}",
            figure(distance),
            match track {
                Track::Spur => "the way from the dock".to_owned(),
                Track::Junction => "the junction line".to_owned(),
                Track::Row(row) => format!("row {}", field.rows[row].name),
            }
        );
        Ok(())
    }

    /// What [`advance`](Self::advance) takes while the mission drives.
    pub(super) fn serving_in_passing(&self) -> Option<f64> {
        (!self.settings.halt_at_stops).then_some(0.0)
    }

    /// Moves the place and pays for the way. With `serving`, planned stops that the robot passes, or
    /// comes within so many metres of, are served.
    pub(super) fn advance(&mut self, field: &Field, to: Place, serving: Option<f64>) {
        let way: Vec<_> = field.way(self.situation.place, to).collect();
        self.supply.spend(field.prices().of(field.usage(way.iter().copied(), self.situation.leaving)));
        self.situation.place = to;
        for stretch in way {
            self.tracker.backwards = stretch.to < stretch.from;
            self.situation.leaving = stretch.leaves_a_row();
            if let (Track::Row(row), Some(slack)) = (stretch.track, serving) {
                let passed = stretch.from.min(stretch.to)..=stretch.from.max(stretch.to) + slack;
                for task in self.agenda.take(field, row, passed) {
                    self.pay_for_work(field);
                    self.mark_served(task);
                }
            }
        }
        self.situation.leaving &= to.row().is_some();
    }

    pub(super) fn pay_for_work(&mut self, field: &Field) {
        self.supply.spend(field.prices().of(Usage { stops_served: 1, ..Usage::default() }));
    }

    pub(super) fn mark_served(&mut self, task: Task) {
        self.situation.served.insert(task.row, task.stop);
        self.collected += task.reward;
        self.store.touch();
    }
}
