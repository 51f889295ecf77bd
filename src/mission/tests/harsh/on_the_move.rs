//! A tool that follows `upcoming_stops`, and works while the robot drives past.

use oasp_core::network::Point;
use rand_chacha::ChaCha8Rng;

use super::judge::NEAR_M;
use super::load::Load;
use super::tool::{Done, Tool};
use crate::work::assignment::{Halt, Outcome, TaskId};

#[derive(Default)]
pub struct OnTheMove {
    /// The topic is latched, so it outlasts a kill.
    pub upcoming: Vec<Halt>,
    /// Those that it has tried since the robot came near them.
    near: Vec<TaskId>,
}

impl OnTheMove {
    /// Serves the tasks before the next refill that the robot has come near to.
    pub fn step(
        &mut self,
        rng: &mut ChaCha8Rng,
        tool: &mut Tool,
        load: &mut Load,
        robot: Point,
    ) -> Vec<Done> {
        let due = self.upcoming.iter().take_while(|halt| halt.station.is_empty());
        let near: Vec<_> = due.filter(|halt| (halt.point - robot).xy().norm() <= NEAR_M).collect();
        let before = std::mem::replace(&mut self.near, near.iter().map(|halt| halt.id).collect());
        let mut answers = Vec::new();
        for halt in near.into_iter().filter(|halt| !before.contains(&halt.id)) {
            let (outcome, amount) = tool.worked.get(&halt.id).map_or_else(
                || {
                    let (outcome, amount) = tool.draw(rng, halt, load);
                    load.add(amount.unwrap_or(0.0));
                    (outcome, amount)
                },
                |&it| (Outcome::Done, it),
            );
            tool.worked.extend((outcome == Outcome::Done).then_some((halt.id, amount)));
            answers.push(Done { id: halt.id, outcome, amount, was_interrupted: false });
        }
        answers
    }
}
