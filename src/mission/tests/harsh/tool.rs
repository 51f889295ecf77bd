//! The tool that works at a stop or refills, and then answers. It may fail, be late, or be dead.

use std::collections::BTreeMap;

use oasp_core::network::Point;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::battery::Battery;
use super::job::Job;
use super::load::Load;
use crate::work::assignment::{Halt, Outcome, TaskId};

/// A tool that is carried this far from its stop does no more good there.
const REACH_M: f64 = 1.0;
/// Some tools take longer than `stow_time_s` waits.
const LONGEST_STOW_S: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub struct ToolModel {
    longest_work_s: f64,
    pub dies_at_s: f64,
    /// Whether it answers once it has stowed.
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

/// An answer. With `done`, the node is told nothing of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Done {
    pub id: TaskId,
    /// `Interrupted` if it has stowed, or has worked where the robot no longer stood.
    pub outcome: Outcome,
    /// `None` for a refill.
    pub amount: Option<f64>,
    pub was_interrupted: bool,
}

pub struct Tool<'a> {
    model: ToolModel,
    job: &'a Job,
    task: Option<Errand>,
    /// The next task takes this long.
    pub hangs_for_s: Option<f64>,
    /// With the amounts. It answers a repeat of these without working again.
    pub worked: BTreeMap<TaskId, Option<f64>>,
    /// It repeats this too, since the node has not replied.
    pub unanswered: Option<Done>,
}

struct Errand {
    /// With what it has used so far.
    answer: Done,
    will_answer: bool,
    /// What it uses in all; `None` for a refill.
    amount: Option<f64>,
    point: Point,
    seconds: f64,
    left_s: f64,
    is_hung: bool,
    is_repeat: bool,
}

impl<'a> Tool<'a> {
    pub fn new(model: ToolModel, job: &'a Job) -> Self {
        Self {
            model,
            job,
            task: None,
            hangs_for_s: None,
            worked: BTreeMap::new(),
            unanswered: None,
        }
    }

    /// How a try will end, and what it will use.
    pub fn draw(&self, rng: &mut ChaCha8Rng, halt: &Halt, load: &Load) -> (Outcome, Option<f64>) {
        let Job { failure_rate, skip_rate, .. } = *self.job;
        let is_task = halt.station.is_empty();
        let amount = is_task.then(|| load.true_amount(rng, halt.load));
        if failure_rate > 0.0 && rng.random_bool(failure_rate / if is_task { 1.0 } else { 3.0 }) {
            (Outcome::Failed, amount.map(|amount| amount * rng.random::<f64>()))
        } else if is_task && skip_rate > 0.0 && rng.random_bool(skip_rate) {
            (Outcome::Skipped, Some(0.0))
        } else {
            (Outcome::Done, amount)
        }
    }

    /// Says whether it was free for this halt. The robot stands at `point`, and a refill takes
    /// `service_s` by the field file.
    pub fn begin(
        &mut self,
        rng: &mut ChaCha8Rng,
        halt: &Halt,
        service_s: Option<f64>,
        point: Point,
        load: &Load,
    ) -> bool {
        let id = halt.id;
        if let Some(task) = self.task.as_ref().filter(|task| task.will_answer) {
            return task.answer.id == id && !task.answer.was_interrupted;
        }
        let hang = self.hangs_for_s.take();
        let longest_s = service_s.map_or(self.model.longest_work_s, |it| 1.3 * it + 1.0);
        let seconds = hang.unwrap_or(longest_s * rng.random_range(0.5..=1.0));
        let (outcome, amount) = self.draw(rng, halt, load);
        let fresh = Done { id, outcome, amount: amount.map(|_| 0.0), was_interrupted: false };
        let unanswered =
            self.unanswered.filter(|it| it.id == id && it.outcome != Outcome::Interrupted);
        let worked =
            self.worked.get(&id).map(|&amount| Done { outcome: Outcome::Done, amount, ..fresh });
        let repeat = worked.or(unanswered.map(|it| Done { was_interrupted: false, ..it }));
        self.task = Some(Errand {
            answer: repeat.unwrap_or(fresh),
            will_answer: true,
            amount,
            point,
            seconds,
            left_s: if repeat.is_some() { 0.0 } else { seconds },
            is_hung: hang.is_some(),
            is_repeat: repeat.is_some(),
        });
        true
    }

    pub fn interrupt(&mut self, rng: &mut ChaCha8Rng) {
        let Some(task) = self.task.as_mut().filter(|task| !task.answer.was_interrupted) else {
            return;
        };
        task.answer.was_interrupted = true;
        if !task.is_hung {
            (task.answer.outcome, task.will_answer) =
                (Outcome::Interrupted, self.model.confirms_stowing);
            task.left_s = rng.random_range(0.0..LONGEST_STOW_S);
        }
    }

    /// Whether it works, and nobody has told it to stow.
    pub fn is_out(&self) -> bool {
        self.task.as_ref().is_some_and(|task| !task.answer.was_interrupted && task.left_s > 0.0)
    }

    pub fn seconds_left(&self) -> f64 {
        self.task.as_ref().map_or(0.0, |task| task.left_s)
    }

    /// Returns the call that it makes at the end of this step.
    pub fn step(
        &mut self,
        battery: &mut Battery,
        load: &mut Load,
        robot: Point,
        now_s: f64,
        seconds: f64,
    ) -> Option<Done> {
        let task = self.task.as_mut().filter(|_| now_s < self.model.dies_at_s)?;
        if (task.point - robot).xy().norm() > REACH_M {
            task.answer.outcome = Outcome::Interrupted;
        }
        let spent_s = seconds.min(task.left_s);
        task.left_s -= spent_s;
        if task.answer.outcome != Outcome::Interrupted && !task.is_repeat {
            let is_done = task.left_s <= 0.0 && task.answer.outcome == Outcome::Done;
            if let Some((amount, used)) = task.amount.zip(task.answer.amount.as_mut()) {
                battery.work(spent_s / task.seconds, spent_s);
                load.add(amount * spent_s / task.seconds);
                *used += amount * spent_s / task.seconds;
            } else if is_done {
                load.carried = 0.0;
            }
            self.worked.extend(is_done.then_some((task.answer.id, task.answer.amount)));
        }
        let task = self.task.take_if(|task| task.left_s <= 0.0)?;
        self.unanswered = Some(task.answer).filter(|_| task.will_answer);
        self.unanswered
    }
}
