//! The steps of a pose that driving does not explain.

use nalgebra::Vector2;
use oasp_core::network::Point;
use oasp_core::units::{Metres, Seconds};

use super::transforms::Pose;

#[derive(Default)]
pub(crate) struct Jumps {
    doubt: Option<Doubt>,
    /// The last one that was believed. It may yet turn out wrong, and be undone.
    believed: Vector2<f64>,
    /// After a restart, a jump says nothing until the robot has been found.
    is_adrift: bool,
}

#[derive(Clone, Copy)]
struct Doubt {
    /// The last point that was believed, and the sum of the jumps since.
    before: Point,
    sum: Vector2<f64>,
}

/// What a step of the pose is held against.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub max_jump: Metres,
    /// Smaller steps are noise.
    pub tolerance: Metres,
    pub top_speed_m_per_s: f64,
    pub max_age: Seconds,
}

impl Jumps {
    /// Returns the length of a step that is a jump.
    pub fn take(&mut self, earlier: Option<Pose>, pose: Pose, limits: Limits) -> Option<Metres> {
        let Some(earlier) = earlier else {
            self.doubt.iter_mut().for_each(|doubt| doubt.sum = (pose.point - doubt.before).xy());
            return None;
        };
        let step = (pose.point - earlier.point).xy();
        let corrected = (pose.point - earlier.correction * pose.odometry).xy();
        // Through a gap, only odometry that is apart from the localiser vouches for the way.
        let longest =
            if pose.corrected_at.is_finite() { Seconds::INFINITY } else { limits.max_age };
        let elapsed = (pose.as_of - earlier.as_of).max(Seconds::ZERO).min(longest);
        let driven_m = limits.top_speed_m_per_s * elapsed.0;
        let jump = if corrected.norm() > limits.max_jump.0 {
            Some(corrected)
        } else {
            (step.norm() > limits.max_jump.0 + driven_m).then_some(step)
        };
        if self.is_adrift {
            self.believed += jump.unwrap_or_default();
            return None;
        }
        match (jump, &mut self.doubt) {
            (_, Some(doubt)) => doubt.sum += jump.unwrap_or(corrected),
            (Some(sum), None) => self.doubt = Some(Doubt { before: earlier.point, sum }),
            (None, None) if corrected.norm() > limits.tolerance.0 => self.believed = corrected,
            (None, None) if step.norm() > driven_m + limits.tolerance.0 => self.believed = step,
            (None, None) => {}
        }
        jump.map(|jump| Metres(jump.norm()))
    }

    /// Of a pose that is in doubt.
    pub fn last_believed(&self) -> Option<Point> {
        self.doubt.map(|doubt| doubt.before)
    }

    pub fn restore(&mut self, last_believed: Option<Point>) {
        self.doubt = last_believed.map(|before| Doubt { before, sum: Vector2::zeros() });
        self.is_adrift = last_believed.is_none();
    }

    pub fn note_found(&mut self) {
        self.is_adrift = false;
    }

    /// How far they may have moved a pose that is now at `point`. The robot may have `rolled` since.
    pub fn error_at(&self, point: Point, rolled: Metres) -> Metres {
        let Some(Doubt { before, sum }) = self.doubt else { return Metres::ZERO };
        // A pose may also creep back.
        let moved = (point - before).xy().norm() + rolled.0;
        Metres(sum.norm().min((sum + self.believed).norm()).min(moved))
    }

    pub fn believe(&mut self, tolerance: Metres) {
        self.is_adrift = false;
        if let Some(Doubt { sum, .. }) = self.doubt.take().filter(|it| it.sum.norm() > tolerance.0)
        {
            let undoes = (sum + self.believed).norm() < sum.norm() / 2.0;
            self.believed = if undoes { Vector2::zeros() } else { sum };
        }
    }
}
