//! Improves a day task by task, after Christiaens and Vanden Berghe: it drops strings of tasks, or
//! changes a station or a charge, and then serves what pays, in some order. On its way it may break
//! a limit, at a penalty.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::Rng;
use super::bound::Prices;
use super::cuts::Cuts;
use super::day::{Day, Totals, Visit};
use super::insertion::Terms;
use super::instance::Cost;
use super::pace::Pace;

const STEPS_IN_A_BATCH: usize = 16;
const LONGEST_STRING: usize = 10;
/// Tasks that are not served, and get a chance in each step.
const NEWCOMERS: usize = 12;
/// Temperatures, in rewards of a task.
const HOT: f64 = 0.3;
const COLD: f64 = 0.02;
/// What is left of a limit is worth this share of its price.
const WORTH_OF_SLACK: f64 = 0.5;
/// How many times its reward a task may cost. The first in a lane seldom pays for the drive there.
const LENIENCIES: [f64; 4] = [1.0, 1.0, 1.5, 3.0];
/// The penalties are steered so that each limit is kept after this share of the batches.
const SHARE_WITHIN_LIMIT: f64 = 0.35;
const PENALTY_STEP: f64 = 0.1;
/// Once all time is up, a pass over the tasks ends when so many have found no place.
const MOST_MISSES_WHEN_LATE: usize = 1000;

pub struct RuinAndRecreate<'a> {
    day: Day<'a>,
    cuts: &'a Cuts,
    prices: Prices,
    penalties: Prices,
    /// For a required task, above all rewards.
    bonus: f64,
    rng: Rng,
    /// Those in open lanes, by rank.
    tasks: Vec<u32>,
    candidates: Vec<u32>,
}

/// More is better: the required tasks, then the reward, then how early the day ends.
pub type Merit = (usize, f64, f64);

fn merit(totals: &Totals) -> Merit {
    (totals.required, totals.reward, -totals.time)
}

impl<'a> RuinAndRecreate<'a> {
    pub fn new(day: Day<'a>, cuts: &'a Cuts, prices: Prices, seed: u64) -> Self {
        let distances = day.distances;
        let is_open = |&task: &u32| distances.is_open[distances.instance.tasks[task as usize].lane];
        let tasks = cuts.ranking.iter().copied().filter(is_open).collect();
        // Without their shares of all reward, a limit with a low price would be broken at first.
        let (instance, full) = (distances.instance, distances.instance.full_cost());
        let (bonus, load) =
            (instance.total_reward() + 1.0, instance.tasks.iter().map(|it| it.load).sum());
        let penalty = |price: f64, all: f64| 2.0 * price.max(bonus / all.max(1e-9));
        let cost = Cost {
            energy: penalty(prices.cost.energy, full.energy),
            time: penalty(prices.cost.time, full.time),
        };
        let penalties = Prices { cost, load: penalty(prices.load, load), end: 0.0 };
        Self {
            day,
            cuts,
            prices,
            penalties,
            bonus,
            rng: Rng::seed_from_u64(seed),
            tasks,
            candidates: Vec::new(),
        }
    }

    /// The best day that it meets in so many steps.
    pub fn run(mut self, steps: f64, mut pace: Pace) -> Day<'a> {
        self.finish(&pace);
        let instance = self.day.distances.instance;
        let mean_reward = instance.total_reward() / instance.tasks.len() as f64;
        let mean_price =
            self.day.totals.used().at(self.prices.cost) / self.day.ring().count().max(1) as f64;
        // Where the limits leave room for all, only the driving is at stake.
        let scale = mean_reward.min(2.0 * mean_price);
        let (mut best, mut done) = ((merit(&self.day.totals), self.day.visits()), 0.0);
        while let Some(progress) = pace.progress(done / steps).filter(|_| !self.tasks.is_empty()) {
            let (temperature, mut score) =
                (scale * HOT * (COLD / HOT).powf(progress), self.score());
            for _ in 0..STEPS_IN_A_BATCH {
                self.step();
                self.keep_if_best(&mut best);
                let new = self.score();
                if self.day.is_possible()
                    && new >= score + temperature * self.rng.random::<f64>().ln()
                {
                    self.day.commit();
                    score = new;
                } else {
                    self.day.undo();
                }
            }
            self.adapt_penalties();
            if merit(&self.day.totals) > best.0 {
                self.day.shed(|task| self.prices.ratio(&instance.tasks[task]));
                self.keep_if_best(&mut best);
                self.day.undo();
            }
            done += STEPS_IN_A_BATCH as f64;
        }
        self.day = Day::new(self.day.distances, self.day.robot, &best.1);
        self.day.shed(|task| instance.tasks[task].reward);
        self.finish(&pace);
        self.day
    }

    fn keep_if_best(&self, best: &mut (Merit, Vec<Visit>)) {
        if merit(&self.day.totals) > best.0 && self.day.keeps_limits() {
            *best = (merit(&self.day.totals), self.day.visits());
        }
    }

    fn score(&self) -> f64 {
        let (totals, (cost, load)) = (&self.day.totals, self.day.excess());
        let penalty = cost.at(self.penalties.cost) + load * self.penalties.load;
        totals.reward + self.bonus * totals.required as f64
            - totals.used().at(self.prices.cost) * WORTH_OF_SLACK
            - penalty
    }

    /// Each rises while its limit is broken, and falls while it is kept.
    fn adapt_penalties(&mut self) {
        let ((excess, load), Prices { cost, load: of_load, .. }) =
            (self.day.excess(), &mut self.penalties);
        let limits = [
            (&mut cost.energy, excess.energy, self.prices.cost.energy),
            (&mut cost.time, excess.time, self.prices.cost.time),
            (of_load, load, self.prices.load),
        ];
        for (penalty, excess, price) in limits {
            let change = if excess > 0.0 { SHARE_WITHIN_LIMIT } else { SHARE_WITHIN_LIMIT - 1.0 };
            *penalty = (*penalty * (1.0 + PENALTY_STEP * change)).clamp(0.1 * price, 1e9 * price);
        }
    }

    /// Serves all that still fits, first what pays.
    fn finish(&mut self, pace: &Pace) {
        let all_time = pace.shared().until(1.0);
        let gives_up = |misses: usize| misses >= MOST_MISSES_WHEN_LATE && all_time.has_ended();
        let tasks = &self.day.distances.instance.tasks;
        let required = self.tasks.partition_point(|&task| tasks[task as usize].is_required);
        self.day.tidy_breaks(&self.day.breaks().collect::<Vec<_>>());
        self.day.complete(&self.tasks[..required], |_| false);
        for terms in [1.0, 0.5].map(|share| Terms::strict(self.prices.cost * share)) {
            self.day.try_each(&self.tasks, gives_up, |day, task| {
                day.offer(task, terms, tasks[task].reward);
            });
        }
        self.day.complete(&self.tasks, gives_up);
        self.day.tidy_breaks(&self.day.breaks().collect::<Vec<_>>());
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
        let chosen = breaks.choose(&mut self.rng).copied();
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
        let (prices, rng) = (self.prices, &mut self.rng);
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
                4 => -f64::from(index.abs_diff(seed as u32)),
                _ => prices.ratio(task) * (2.0 + noise),
            };
            ranked.push((rank, index));
        }
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.candidates.clear();
        self.candidates.extend(ranked.into_iter().map(|(_, task)| task));
        let terms = Terms { prices: prices.cost * WORTH_OF_SLACK, penalties: self.penalties };
        let leniency = LENIENCIES[self.rng.random_range(0..LENIENCIES.len())];
        for task in self.candidates.iter().map(|&task| task as usize) {
            let bonus = if tasks[task].is_required { self.bonus } else { 0.0 };
            self.day.offer(task, terms, tasks[task].reward * leniency + bonus);
        }
    }
}
