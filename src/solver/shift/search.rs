//! One search, from nothing or from given sorties to the steps of every robot.
//!
//! Annealing shares the rows out, and lets any robot drive through any. Then each robot's day is
//! finished in turn, without the rows that the others have.

use rand::{RngExt, SeedableRng};

use super::Rng;
use super::annealing::{Annealing, HOT, WARM};
use super::bound::Prices;
use super::cuts::Cuts;
use super::day::Day;
use super::distances::Distances;
use super::exact::best_day;
use super::instance::{Instance, Robot};
use super::links::Step;
use super::pace::Pace;
use super::ruin_and_recreate::{Merit, RuinAndRecreate};
use super::schedule::{Schedule, Sorties};
use super::service::day_of;
use super::sortie::{Evaluator, Item};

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
/// Robots that earn less than this share of what annealing promised have been in each other's way.
const SHARE_IF_ROWS_ARE_APART: f64 = 0.97;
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

#[derive(Clone, Default)]
pub struct Found {
    /// For each robot.
    pub days: Vec<Vec<Step>>,
    pub required: usize,
    pub reward: f64,
    /// When the last robot is home.
    pub end: f64,
}

/// How much work a search does.
struct Effort {
    runs: usize,
    /// Of annealing, for each lane with tasks.
    moves: f64,
    /// Of ruin and recreate, for each robot.
    steps: f64,
    /// Where time is short, the share of it for annealing.
    share_for_annealing: f64,
}

impl Found {
    pub fn merit(&self) -> Merit {
        (self.required, self.reward, -self.end)
    }
}

impl Effort {
    fn of(instance: &Instance) -> Self {
        let lanes = instance.lanes.iter().filter(|lane| !lane.tasks.is_empty()).count();
        let (tasks, robots) = (instance.tasks.len(), instance.robots.len());
        let (steps, share) = if tasks > MANY_TASKS {
            (STEPS_WITH_MANY_TASKS, 0.95)
        } else {
            let share = if tasks < FEW_TASKS_IN_A_LANE * lanes { 0.25 } else { 0.6 };
            ((STEPS * tasks as f64).clamp(LEAST_STEPS, MOST_STEPS), share)
        };
        Self {
            runs: (LANES_FOR_ONE_RUN / lanes).clamp(1, MOST_RUNS),
            moves: ((MOVES * tasks as f64).min(MOST_MOVES) / lanes as f64)
                .min(MOST_MOVES_FOR_A_LANE),
            steps: steps / robots as f64,
            // A team's robots are annealed again, one by one.
            share_for_annealing: if robots > 1 { 0.85 * share } else { share },
        }
    }
}

impl Search<'_> {
    pub fn run(&self, pace: &Pace) -> Found {
        let (instance, rng) = (self.distances.instance, &mut Rng::seed_from_u64(self.seed));
        let effort = &Effort::of(instance);
        let (score, sorties) =
            self.share_out(effort, &pace.part(0.0, effort.share_for_annealing), rng);
        let unowned = vec![None; self.cuts.rows.len()];
        let mut owners = unowned.clone();
        for (robot, sorties) in sorties.iter().enumerate() {
            let segments = sorties.iter().flatten().filter_map(|item| item.segment());
            for row in segments.filter_map(|it| instance.lanes[it.lane as usize].row) {
                owners[row] = Some(robot);
            }
        }
        let pace = pace.part(effort.share_for_annealing, 1.0);
        let shared = self.in_turn(sorties.clone(), owners, effort, &pace, rng);
        if instance.robots.len() == 1 || shared.reward >= SHARE_IF_ROWS_ARE_APART * score {
            return shared;
        }
        // The robots needed each other's rows, so each now takes whichever it likes.
        let greedy = self.in_turn(sorties, unowned, effort, &pace, rng);
        if greedy.merit() > shared.merit() { greedy } else { shared }
    }

    /// `owners` has the robot for which each row is kept, if any.
    fn in_turn(
        &self,
        mut sorties: Sorties,
        mut owners: Vec<Option<usize>>,
        effort: &Effort,
        pace: &Pace,
        rng: &mut Rng,
    ) -> Found {
        let (instance, count) = (self.distances.instance, sorties.len());
        let mut found = Found { days: vec![Vec::new(); count], ..Found::default() };
        // A robot that has nothing to do tries again, since a later one may have given up rows.
        for (turn, robot) in (0..count).chain(0..count - 1).enumerate() {
            if !found.days[robot].is_empty() {
                continue;
            }
            let [from, to] = [turn, turn + 1].map(|it| (it as f64 / count as f64).min(1.0));
            let pace = pace.part(from, to);
            let is_open = |row: usize| owners[row].is_none_or(|it| it == robot);
            let own = (count > 1).then(|| Distances::new(instance, is_open));
            let (distances, start) = (own.as_ref().unwrap_or(self.distances), &mut sorties[robot]);
            let day = self.finish(distances, instance.robots[robot], start, effort, pace, rng);

            found.days[robot] = day.steps();
            found.required += day.totals.required;
            found.reward += day.totals.reward;
            found.end = found.end.max(day.totals.time);
            for owner in &mut owners {
                owner.take_if(|owner| *owner == robot);
            }
            for step in &found.days[robot] {
                if let Step::Enter { lane, .. } = *step
                    && let Some(row) = instance.lanes[lane].row
                {
                    owners[row] = Some(robot);
                }
            }
        }
        found
    }

    /// One robot's day, on the lanes that are left to it.
    fn finish<'a>(
        &'a self,
        distances: &'a Distances,
        robot: Robot,
        sorties: &mut Vec<Vec<Item>>,
        effort: &Effort,
        mut pace: Pace,
        rng: &mut Rng,
    ) -> Day<'a> {
        let for_proof = pace.part(0.0, 0.5);
        if let Some(visits) = best_day(distances, robot, &mut || for_proof.has_ended()) {
            return Day::new(distances, robot, &visits);
        }
        let evaluator = Evaluator::new(distances, self.cuts);
        if distances.instance.robots.len() > 1 {
            let (prices, moves, robots) = (self.prices, effort.moves / 10.0, [robot]);
            let annealing = Annealing { prices, temperature: WARM, moves, sorties: &[1] };
            let schedule = Schedule::new(&evaluator, &robots, &vec![sorties.clone()]);
            *sorties = annealing.run(schedule, pace.part(0.0, 0.3), rng).1.remove(0);
            pace = pace.part(0.3, 1.0);
        }
        let day = day_of(&evaluator, robot, sorties);
        RuinAndRecreate::new(day, self.cuts, self.prices, rng.random()).run(effort.steps, pace)
    }

    /// The best of some runs of annealing, with its score. They differ in their number of sorties, since a run
    /// seldom changes that.
    fn share_out(&self, effort: &Effort, pace: &Pace, rng: &mut Rng) -> (f64, Sorties) {
        let (robots, evaluator) =
            (&self.distances.instance.robots, Evaluator::new(self.distances, self.cuts));
        let Effort { runs, moves, .. } = *effort;
        let run = |run: usize| {
            let (count, usual) = (robots.len(), self.sorties);
            let (more, fewer) = ((usual / count + 1) * count, (usual - 1) / count * count);
            let total = [usual, more, usual, usual, fewer][(2 * run + self.seed as usize) % 5];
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
                prices: self.prices,
                temperature,
                moves: moves / runs as f64,
                sorties: &expected,
            };
            let pace = pace.part(run as f64 / runs as f64, (run + 1) as f64 / runs as f64);
            annealing.run(Schedule::new(&evaluator, robots, &start), pace, rng)
        };
        (0..runs).map(run).max_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a run")
    }
}
