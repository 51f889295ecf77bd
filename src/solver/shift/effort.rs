//! How much work the solver does. It depends on the instance alone, and not on the machine.

use super::bound::ITERATIONS;
use super::exact::MOST_TASKS;
use super::instance::Instance;

/// Of annealing, for each task, over all runs. A lane with many tasks needs no more than one with some.
const MOVES: f64 = 2400.0;
const MOST_MOVES_FOR_A_LANE: f64 = 60_000.0;
const MOST_MOVES: f64 = 12e6;
/// Of ruin and recreate, for each task.
const STEPS: f64 = 300.0;
const LEAST_STEPS: f64 = 6000.0;
const MOST_STEPS: f64 = 100_000.0;
/// With so many tasks, single ones hardly count.
const MANY_TASKS: usize = 1500;
const STEPS_WITH_MANY_TASKS: f64 = 10_000.0;
/// With fewer tasks in a lane, segments do little good.
const FEW_TASKS_IN_A_LANE: usize = 10;
/// Fewer lanes than this get several shorter runs.
const LANES_FOR_ONE_RUN: usize = 100;
const MOST_RUNS: usize = 5;

/// A quick search does its work on so many tasks or more. With fewer, it does less for each.
const TASKS_FOR_WHOLE_QUICK_SEARCH: f64 = 300.0;
const QUICK_MOVES: f64 = 150e3;
const QUICK_STEPS: f64 = 4000.0;
const MOST_TASKS_FOR_QUICK_PROOF: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Seconds of work on two cores.
    Thorough,
    /// Some tenths of a second on one core, for a robot that plans again and again as it drives.
    Quick,
}

/// An effort, as it comes out for an instance.
#[derive(Clone, Copy)]
pub struct Amounts {
    /// Up to so many tasks, the best day is proven.
    pub most_tasks_for_proof: usize,
    /// Of the bound.
    pub iterations: f64,
    pub searches: u64,
    pub runs: usize,
    /// Of annealing, for each lane with tasks.
    pub moves: f64,
    /// Of ruin and recreate, for each robot.
    pub steps: f64,
    /// Where time is short, the share of it for annealing.
    pub share_for_annealing: f64,
}

impl Effort {
    pub(super) fn for_instance(self, instance: &Instance) -> Amounts {
        let lanes = instance.lanes.iter().filter(|lane| !lane.tasks.is_empty()).count();
        let (tasks, robots) = (instance.tasks.len(), instance.robots.len());
        let (steps, share) = if tasks > MANY_TASKS {
            (STEPS_WITH_MANY_TASKS, 0.95)
        } else {
            let share = if tasks < FEW_TASKS_IN_A_LANE * lanes { 0.25 } else { 0.6 };
            ((STEPS * tasks as f64).clamp(LEAST_STEPS, MOST_STEPS), share)
        };
        let thorough = Amounts {
            most_tasks_for_proof: MOST_TASKS,
            iterations: ITERATIONS as f64,
            searches: 2,
            runs: (LANES_FOR_ONE_RUN / lanes).clamp(1, MOST_RUNS),
            moves: ((MOVES * tasks as f64).min(MOST_MOVES) / lanes as f64)
                .min(MOST_MOVES_FOR_A_LANE),
            steps: steps / robots as f64,
            // A team's robots are annealed again, one by one.
            share_for_annealing: if robots > 1 { 0.85 * share } else { share },
        };
        if self == Self::Thorough {
            return thorough;
        }
        let size = (tasks as f64 / TASKS_FOR_WHOLE_QUICK_SEARCH).min(1.0);
        Amounts {
            most_tasks_for_proof: MOST_TASKS_FOR_QUICK_PROOF,
            iterations: 20.0 + 100.0 * size,
            searches: 1,
            runs: 1,
            moves: (QUICK_MOVES * size.powf(1.7) / lanes as f64).min(thorough.moves),
            steps: QUICK_STEPS * size.powf(1.7) * if tasks > MANY_TASKS { 0.1 } else { 1.0 },
            ..thorough
        }
    }
}
