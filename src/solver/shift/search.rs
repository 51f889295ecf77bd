//! One search, from nothing or from given sorties to the steps of every robot.
//!
//! Annealing shares the rows out, and lets any robot drive through any. Then each robot's day is
//! finished in turn, without the rows that the others have.

use rand::SeedableRng;

use super::Rng;
use super::annealing::{Annealing, HOT, WARM};
use super::bound::Prices;
use super::cuts::Cuts;
use super::distances::Distances;
use super::instance::Robot;
use super::links::Step;
use super::pace::Pace;
use super::ruin_and_recreate::RuinAndRecreate;
use super::schedule::{Schedule, Sorties};
use super::service::day_of;
use super::sortie::{Evaluator, Item};

/// For each lane with tasks, over all restarts.
const MOVES: f64 = 60_000.0;
const MOST_MOVES: f64 = 12e6;
/// Of ruin and recreate, for each task.
const STEPS: f64 = 60.0;
const STEPS_AT_LEAST: f64 = 4000.0;
const MOST_STEPS: f64 = 40_000.0;
/// Fewer lanes than this get several shorter runs.
const LANES_FOR_ONE_RUN: usize = 100;
const MOST_RUNS: usize = 5;

pub struct Search<'a> {
    pub distances: &'a Distances<'a>,
    pub cuts: &'a Cuts,
    pub prices: Prices,
    /// How many sorties all robots together are expected to drive.
    pub sorties: usize,
    pub start: Option<&'a Sorties>,
    pub seed: u64,
}

#[derive(Clone)]
pub struct Found {
    /// For each robot.
    pub days: Vec<Vec<Step>>,
    pub required: usize,
    pub reward: f64,
    /// When the last robot is home.
    pub end: f64,
}

impl Found {
    pub fn merit(&self) -> (usize, f64, f64) {
        (self.required, self.reward, -self.end)
    }
}

impl Search<'_> {
    pub fn run(&self, pace: &Pace) -> Found {
        let (instance, rng) = (self.distances.instance, &mut Rng::seed_from_u64(self.seed));
        let lanes = instance.lanes.iter().filter(|lane| !lane.tasks.is_empty()).count();
        let tasks_in_a_lane = instance.tasks.len() as f64 / lanes as f64;
        let moves = (MOVES * (tasks_in_a_lane / 25.0).min(1.0)).min(MOST_MOVES / lanes as f64);
        // Single tasks count for the more, the fewer there are.
        let split = if instance.tasks.len() > 2000 { 0.9 } else { 0.6 };
        let split = if instance.robots.len() > 1 { 0.85 * split } else { split };
        let sorties = self.share_out(lanes, moves, &pace.part(0.0, split), rng);

        let mut owners = vec![None; self.cuts.rows.len()];
        for (robot, sorties) in sorties.iter().enumerate() {
            let segments = sorties.iter().flatten().filter_map(|item| item.segment());
            for row in segments.filter_map(|it| instance.lanes[it.lane as usize].row) {
                owners[row] = Some(robot);
            }
        }
        let mut found = Found { days: Vec::new(), required: 0, reward: 0.0, end: 0.0 };
        let count = instance.robots.len() as f64;
        let steps = (STEPS_AT_LEAST + STEPS * instance.tasks.len() as f64 / count)
            .min(MOST_STEPS / count.sqrt());
        for (index, (&robot, mut sorties)) in instance.robots.iter().zip(sorties).enumerate() {
            let mut pace =
                pace.part(split, 1.0).part(index as f64 / count, (index + 1) as f64 / count);
            let own = (count > 1.0)
                .then(|| Distances::new(instance, |row| owners[row].is_none_or(|it| it == index)));
            let evaluator = Evaluator::new(own.as_ref().unwrap_or(self.distances), self.cuts);
            if count > 1.0 {
                sorties =
                    self.adapt(&evaluator, robot, sorties, moves / 10.0, pace.part(0.0, 0.3), rng);
                pace = pace.part(0.3, 1.0);
            }
            let day = day_of(&evaluator, robot, &sorties);
            let day = RuinAndRecreate::new(day, self.cuts, self.prices, rng).run(steps, pace);

            let steps = day.steps();
            owners.iter_mut().for_each(|owner| *owner = owner.filter(|&it| it != index));
            for step in &steps {
                if let Step::Enter { lane, .. } = *step
                    && let Some(row) = instance.lanes[lane].row
                {
                    owners[row] = Some(index);
                }
            }
            found.days.push(steps);
            found.required += day.totals.required;
            found.reward += day.totals.reward;
            found.end = found.end.max(day.totals.time);
        }
        found
    }

    /// The best of some runs of annealing. They differ in their number of sorties, since a run
    /// seldom changes that.
    fn share_out(&self, lanes: usize, moves: f64, pace: &Pace, rng: &mut Rng) -> Sorties {
        let (robots, evaluator) =
            (&self.distances.instance.robots, Evaluator::new(self.distances, self.cuts));
        let runs = (LANES_FOR_ONE_RUN / lanes).clamp(1, MOST_RUNS);
        let run = |run: usize| {
            let change = [0, 0, 1, -1][(run + self.seed as usize * runs) % 4];
            let total =
                self.sorties.saturating_add_signed(change * robots.len().div_ceil(2) as isize);
            let expected = |(index, robot): (usize, &Robot)| {
                ((total + index) / robots.len()).clamp(1, robot.most_sorties)
            };
            let mut expected: Vec<usize> = robots.iter().enumerate().map(expected).collect();
            let given = self.start.filter(|_| run == 0);
            let mut start = given.cloned().unwrap_or_else(|| vec![Vec::new(); robots.len()]);
            for ((sorties, robot), expected) in start.iter_mut().zip(robots).zip(&mut expected) {
                *expected = if given.is_some() { 1 } else { *expected };
                sorties
                    .resize((sorties.len().max(*expected) + 1).min(robot.most_sorties), Vec::new());
            }
            let temperature = if given.is_some() { WARM } else { HOT };
            let annealing = Annealing {
                prices: self.prices.cost,
                temperature,
                moves: moves / runs as f64,
                sorties: &expected,
            };
            let pace = pace.part(run as f64 / runs as f64, (run + 1) as f64 / runs as f64);
            annealing.run(Schedule::new(&evaluator, robots, &start), pace, rng)
        };
        (0..runs).map(run).max_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a run").1
    }

    /// A robot's sorties, for the drives that are left to it.
    fn adapt(
        &self,
        evaluator: &Evaluator,
        robot: Robot,
        sorties: Vec<Vec<Item>>,
        moves: f64,
        pace: Pace,
        rng: &mut Rng,
    ) -> Vec<Vec<Item>> {
        let annealing =
            Annealing { prices: self.prices.cost, temperature: WARM, moves, sorties: &[1] };
        let robots = [robot];
        annealing.run(Schedule::new(evaluator, &robots, &vec![sorties]), pace, rng).1.remove(0)
    }
}
