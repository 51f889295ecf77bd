//! The tool that works at a stop and then calls `done`. It may be late, or dead.

use std::collections::BTreeSet;

use oasp_core::network::{Point, StopId};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::battery::Battery;

/// A tool that is carried this far from its stop does no more good there.
const REACH_M: f64 = 1.0;
/// Some tools take longer than `stow_time_s` waits.
const LONGEST_STOW_S: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub struct ToolModel {
    longest_work_s: f64,
    pub dies_at_s: f64,
    /// Whether it calls `done` once it has stowed.
    confirms_stowing: bool,
    /// Whether a call waits for a node that is down. Otherwise it is lost.
    pub waits_for_node: bool,
}

impl ToolModel {
    pub fn seeded(rng: &mut ChaCha8Rng, longest_work_s: f64) -> Self {
        let dies = rng.random_bool(0.05);
        Self {
            longest_work_s,
            dies_at_s: if dies { rng.random_range(0.0..600.0) } else { f64::INFINITY },
            confirms_stowing: rng.random_bool(0.7),
            waits_for_node: rng.random_bool(0.5),
        }
    }
}

/// A call of `done`. The node is not told which it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Done {
    Worked(StopId),
    /// It has stowed, or worked where the robot no longer stood.
    InVain,
}

pub struct Tool {
    model: ToolModel,
    task: Option<Errand>,
    /// The next task takes this long.
    pub hangs_for_s: Option<f64>,
    /// It answers a repeat of these without working again.
    pub worked: BTreeSet<StopId>,
}

struct Errand {
    stop: StopId,
    call: Option<Done>,
    point: Point,
    seconds: f64,
    left_s: f64,
    is_hung: bool,
    was_interrupted: bool,
}

impl Tool {
    pub fn new(model: ToolModel) -> Self {
        Self { model, task: None, hangs_for_s: None, worked: BTreeSet::new() }
    }

    /// Says whether it was free for this stop. The robot stands at `point`.
    pub fn begin(&mut self, rng: &mut ChaCha8Rng, stop: StopId, point: Point) -> bool {
        if let Some(task) = self.task.as_ref().filter(|task| task.call.is_some()) {
            return task.stop == stop && !task.was_interrupted;
        }
        let hang = self.hangs_for_s.take();
        let seconds = hang.unwrap_or(self.model.longest_work_s * rng.random_range(0.5..=1.0));
        self.task = Some(Errand {
            stop,
            call: Some(Done::Worked(stop)),
            point,
            seconds,
            left_s: if self.worked.contains(&stop) { 0.0 } else { seconds },
            is_hung: hang.is_some(),
            was_interrupted: false,
        });
        true
    }

    pub fn interrupt(&mut self, rng: &mut ChaCha8Rng) {
        let Some(task) = self.task.as_mut().filter(|task| !task.was_interrupted) else { return };
        task.was_interrupted = true;
        if !task.is_hung {
            task.call = self.model.confirms_stowing.then_some(Done::InVain);
            task.left_s = rng.random_range(0.0..LONGEST_STOW_S);
        }
    }

    /// Whether it works, and nobody has told it to stow.
    pub fn is_out(&self) -> bool {
        self.task.as_ref().is_some_and(|task| !task.was_interrupted && task.left_s > 0.0)
    }

    pub fn seconds_left(&self) -> f64 {
        self.task.as_ref().map_or(0.0, |task| task.left_s)
    }

    /// Returns the call that it makes at the end of this step, with whether it was told to stow.
    pub fn step(
        &mut self,
        battery: &mut Battery,
        robot: Point,
        now_s: f64,
        seconds: f64,
    ) -> Option<(Done, bool)> {
        let task = self.task.as_mut().filter(|_| now_s < self.model.dies_at_s)?;
        if (task.point - robot).xy().norm() > REACH_M {
            task.call = task.call.map(|_| Done::InVain);
        }
        let spent_s = seconds.min(task.left_s);
        task.left_s -= spent_s;
        if let Some(Done::Worked(stop)) = task.call {
            battery.work(spent_s / task.seconds, spent_s);
            self.worked.extend((task.left_s <= 0.0).then_some(stop));
        }
        let task = self.task.take_if(|task| task.left_s <= 0.0)?;
        Some((task.call?, task.was_interrupted))
    }
}
