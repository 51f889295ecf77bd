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
use super::effort::Amounts;
use super::exact::best_day;
use super::instance::Robot;
use super::links::Step;
use super::pace::Pace;
use super::ruin_and_recreate::{Merit, RuinAndRecreate};
use super::schedule::{Schedule, Sorties};
use super::service::day_of;
use super::sortie::{Evaluator, Item};

/// Robots that earn less than this share of what annealing promised have been in each other's way.
const SHARE_IF_ROWS_ARE_APART: f64 = 0.97;

pub struct Search<'a> {
    pub distances: &'a Distances<'a>,
    pub cuts: &'a Cuts,
    pub prices: Prices,
    /// How many sorties all robots together are expected to drive.
    pub sorties: usize,
    pub start: Option<&'a Sorties>,
    pub seed: u64,
    pub effort: Amounts,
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

impl Found {
    pub fn merit(&self) -> Merit {
        (self.required, self.reward, -self.end)
    }
}

impl Search<'_> {
    pub fn run(&self, pace: &Pace) -> Found {
        let (instance, rng) = (self.distances.instance, &mut Rng::seed_from_u64(self.seed));
        let effort = self.effort;
        let (score, sorties) = self.share_out(&pace.part(0.0, effort.share_for_annealing), rng);
        let unowned = vec![None; self.cuts.rows.len()];
        let mut owners = unowned.clone();
        for (robot, sorties) in sorties.iter().enumerate() {
            let segments = sorties.iter().flatten().filter_map(|item| item.segment());
            for row in segments.filter_map(|it| instance.lanes[it.lane as usize].row) {
                owners[row] = Some(robot);
            }
        }
        let pace = pace.part(effort.share_for_annealing, 1.0);
        let shared = self.in_turn(sorties.clone(), owners, &pace, rng);
        if instance.robots.len() == 1 || shared.reward >= SHARE_IF_ROWS_ARE_APART * score {
            return shared;
        }
        // The robots needed each other's rows, so each now takes whichever it likes.
        let greedy = self.in_turn(sorties, unowned, &pace, rng);
        if greedy.merit() > shared.merit() { greedy } else { shared }
    }

    /// `owners` has the robot for which each row is kept, if any.
    fn in_turn(
        &self,
        mut sorties: Sorties,
        mut owners: Vec<Option<usize>>,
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
            let day = self.finish(distances, instance.robots[robot], start, pace, rng);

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
        mut pace: Pace,
        rng: &mut Rng,
    ) -> Day<'a> {
        let (effort, for_proof) = (self.effort, pace.part(0.0, 0.5));
        if let Some(visits) =
            best_day(distances, robot, effort.most_tasks_for_proof, &mut || for_proof.has_ended())
        {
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
    fn share_out(&self, pace: &Pace, rng: &mut Rng) -> (f64, Sorties) {
        let (robots, evaluator) =
            (&self.distances.instance.robots, Evaluator::new(self.distances, self.cuts));
        let Amounts { runs, moves, .. } = self.effort;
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
