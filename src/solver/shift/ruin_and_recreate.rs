//! Improves a day task by task, after Christiaens and Vanden Berghe: it drops strings of tasks, or
//! changes a station or a charge, and then serves what fits, in some order.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Rng;
use super::bound::Prices;
use super::cuts::Cuts;
use super::day::{Day, Totals, Visit};
use super::instance::Cost;
use super::pace::Pace;

const STEPS_IN_A_BATCH: usize = 16;
const LONGEST_STRING: usize = 10;
/// Tasks that are not served, and get a chance in each step.
const NEWCOMERS: usize = 12;
/// Temperatures, in rewards of a task.
const HOT: f64 = 0.2;
const COLD: f64 = 0.01;
/// What is left of a limit is worth this share of its price.
const WORTH_OF_SLACK: f64 = 0.6;

pub struct RuinAndRecreate<'a> {
    day: Day<'a>,
    cuts: &'a Cuts,
    prices: Prices,
    rng: &'a mut Rng,
    /// Those in open lanes, by rank.
    tasks: Vec<u32>,
    candidates: Vec<u32>,
}

/// Lower is worse: the required tasks, then the reward, then how early the day ends.
pub fn merit(totals: &Totals) -> (usize, f64, f64) {
    (totals.required, totals.reward, -totals.time)
}

impl<'a> RuinAndRecreate<'a> {
    pub fn new(day: Day<'a>, cuts: &'a Cuts, prices: Prices, rng: &'a mut Rng) -> Self {
        let distances = day.distances;
        let is_open = |&task: &u32| distances.is_open[distances.instance.tasks[task as usize].lane];
        let tasks = cuts.ranking.iter().copied().filter(is_open).collect();
        Self { day, cuts, prices, rng, tasks, candidates: Vec::new() }
    }

    /// The best day that it meets in so many steps.
    pub fn run(mut self, steps: f64, mut pace: Pace) -> Day<'a> {
        self.finish();
        let instance = self.day.distances.instance;
        let mean_reward = instance.total_reward() / instance.tasks.len() as f64;
        let (prices, bonus) = (self.prices.cost * WORTH_OF_SLACK, instance.total_reward() + 1.0);
        let score = |it: &Totals| it.reward + bonus * it.required as f64 - it.used().at(prices);
        // Where the limits leave room for all, only the driving is at stake.
        let scale = mean_reward
            .min(4.0 * self.day.totals.used().at(prices) / self.day.ring().count().max(1) as f64);
        let (mut best, mut done) = ((merit(&self.day.totals), self.day.visits()), 0.0);
        while let Some(progress) = pace.progress(done / steps).filter(|_| !self.tasks.is_empty()) {
            let temperature = scale * HOT * (COLD / HOT).powf(progress);
            for _ in 0..STEPS_IN_A_BATCH {
                let least = score(&self.day.totals) + temperature * self.rng.random::<f64>().ln();
                self.step();
                let is_sound = self.day.keeps_limits();
                if is_sound && merit(&self.day.totals) > best.0 {
                    self.day.recount();
                    best = (merit(&self.day.totals), self.day.visits());
                }
                if is_sound && score(&self.day.totals) >= least {
                    self.day.commit();
                } else {
                    self.day.undo();
                }
            }
            done += STEPS_IN_A_BATCH as f64;
        }
        self.day = Day::new(self.day.distances, self.day.robot, &best.1);
        self.finish();
        self.day
    }

    /// Serves all that still fits, first what pays.
    fn finish(&mut self) {
        let (tasks, prices) = (&self.day.distances.instance.tasks, self.prices.cost);
        let required = self.tasks.partition_point(|&task| tasks[task as usize].is_required);
        self.day.tidy_breaks(&Vec::from_iter(self.day.breaks()));
        self.day.complete(&self.tasks[..required]);
        for share in [1.0, 0.5] {
            self.day.fill(&self.tasks, |task, cost| tasks[task].reward >= share * cost.at(prices));
        }
        self.day.complete(&self.tasks);
        self.day.tidy_breaks(&Vec::from_iter(self.day.breaks()));
        self.day.commit();
    }

    fn step(&mut self) {
        self.candidates.clear();
        let seed = self.any_task();
        self.ruin_near(seed);
        // The limits are shared, so what is given up in one place may pay in any other.
        if self.rng.random_ratio(1, 2) {
            let other = self.any_task();
            self.ruin_near(other);
        }
        if self.rng.random_ratio(1, 8) {
            self.change_break(seed);
        }
        let tasks = &self.day.distances.instance.tasks;
        let required = self.tasks.iter().take_while(|&&task| tasks[task as usize].is_required);
        self.candidates
            .extend(required.filter(|&&it| !self.day.node(it as usize).is_used).take(NEWCOMERS));
        self.recreate(seed);
        let mut breaks: Vec<_> = self.day.changed().filter(|&it| it > self.day.dock()).collect();
        if !breaks.is_empty() {
            breaks.sort_unstable();
            breaks.dedup();
            self.day.tidy_breaks(&breaks);
        }
    }

    fn any_task(&mut self) -> usize {
        self.tasks[self.rng.random_range(0..self.tasks.len())] as usize
    }

    /// In the same lane or a neighbour, the nearer the more often.
    fn task_near(&mut self, task: usize) -> usize {
        let instance = self.day.distances.instance;
        let own = instance.tasks[task].lane;
        let neighbours = &self.cuts.neighbours[own];
        let reach = self.rng.random_range(0..=neighbours.len());
        let lane = self
            .rng
            .random_range(0..=reach)
            .checked_sub(1)
            .map_or(own, |it| neighbours[it] as usize);
        self.rng.random_range(instance.lanes[lane].tasks.clone())
    }

    fn ruin_near(&mut self, seed: usize) {
        let (mut strings, mut newcomers) = (self.rng.random_range(1..=3), NEWCOMERS / 2);
        let longest = self.rng.random_range(1..=LONGEST_STRING);
        let mut task = seed;
        for _ in 0..2 * NEWCOMERS {
            if !self.day.node(task).is_used && newcomers > 0 {
                self.candidates.push(task as u32);
                newcomers -= 1;
            } else if self.day.node(task).is_used && strings > 0 {
                let length = self.rng.random_range(1..=longest);
                self.drop_string(task, length);
                strings -= 1;
            }
            if strings + newcomers == 0 {
                break;
            }
            task = self.task_near(seed);
        }
    }

    /// It may reach across a station or a charge.
    fn drop_string(&mut self, mut index: usize, length: usize) {
        for _ in 0..self.rng.random_range(0..length) {
            index = self.day.node(index).previous as usize;
        }
        for _ in 0..length {
            let next = self.day.node(index).next as usize;
            if index < self.day.dock() {
                self.day.remove(index);
                self.candidates.push(index as u32);
            }
            index = next;
        }
    }

    /// Drops, adds or moves a station or a charge, and then the tasks that no longer fit.
    fn change_break(&mut self, seed: usize) {
        let (instance, kind) = (self.day.distances.instance, self.rng.random_range(0..3));
        let breaks: Vec<_> = self.day.breaks().collect();
        let near = (0..4).map(|_| self.task_near(seed)).collect::<Vec<_>>();
        let mut after = near.into_iter().find(|&task| self.day.node(task).is_used);
        let chosen = breaks.choose(self.rng).copied();
        if after.is_none() || self.rng.random_ratio(1, 2) {
            let beside = chosen.filter(|_| self.rng.random_ratio(3, 4)).unwrap_or(self.day.dock());
            let node = self.day.node(beside);
            after = Some(
                [node.previous as usize, beside, node.next as usize][self.rng.random_range(0..3)],
            );
        }
        if let Some(index) = chosen.filter(|_| kind > 0) {
            after =
                after.map(|it| if it == index { self.day.node(it).previous as usize } else { it });
            self.day.remove(index);
        }
        let may_charge = self.day.totals.energies.len() < self.day.robot.most_sorties;
        let choices = instance.stations.len() + usize::from(may_charge);
        if let Some(after) = after.filter(|_| kind < 2 && choices > 0) {
            let station = self.rng.random_range(0..choices);
            let visit = if station < instance.stations.len() {
                Visit::Station(station as u32)
            } else {
                Visit::Charge
            };
            self.day.insert(after, visit);
        }
        let (prices, rng) = (self.prices, &mut *self.rng);
        let dropped =
            self.day.shed(|task| prices.ratio(&instance.tasks[task]) * rng.random::<f64>());
        self.candidates.extend(dropped);
    }

    fn recreate(&mut self, seed: usize) {
        let (tasks, prices, order) =
            (&self.day.distances.instance.tasks, self.prices, self.rng.random_range(0..8));
        let mut ranked: Vec<(f64, u32)> = Vec::with_capacity(self.candidates.len());
        for &index in &self.candidates {
            let (task, noise) = (&tasks[index as usize], self.rng.random::<f64>());
            let rank = match order {
                _ if task.is_required => f64::MAX * noise,
                0 | 1 => noise,
                2 => task.reward * (1.0 + noise),
                3 => task.load * (1.0 + noise),
                4 => -(index.abs_diff(seed as u32) as f64),
                _ => prices.ratio(task) * (2.0 + noise),
            };
            ranked.push((rank, index));
        }
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.candidates.clear();
        self.candidates.extend(ranked.into_iter().map(|(_, task)| task));
        // The first task in a lane seldom pays for the drive there, so some steps do not ask.
        let first_share = [0.0, 0.3, 1.0, 1.0][self.rng.random_range(0..4)];
        for share in
            [first_share, WORTH_OF_SLACK / 2.0].into_iter().take(1 + usize::from(first_share > 0.5))
        {
            let pays = |it: usize, cost: Cost| {
                tasks[it].is_required || tasks[it].reward >= share * cost.at(prices.cost)
            };
            self.day.fill(&self.candidates, pays);
        }
    }
}
