//! Loads, shifts, charges and robots on the seeded networks, against a brute force.
//!
//! The brute force takes one step of the lattice at a time, and keeps every way of having served
//! some tasks that no other beats in time, energy, load and charges.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::num::NonZeroUsize;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, ensure};
use oasp_core::network::{RowId, Situation};
use oasp_core::path::{Detail, waypoints};
use oasp_core::plan::{
    Budget, Charges, Options, Plan, Problem, Purpose, SolveError, Vehicle, solve,
};
use oasp_core::site::Site;
use oasp_core::tasks::{TaskEntry, Tasks};
use oasp_core::units::{Cost, Seconds};
use oasp_solver::TeamError;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::NOISE;
use super::brute_force::{Graph, Robot, members};
use super::cases::Case;
use super::sites::{Drawing, Node, Prices};
use crate::field_from;

const WH_PER_LOAD: f64 = 0.1;
const SECONDS_PER_LOAD: f64 = 0.5;
const MOST_CHARGES: usize = 3;

struct Day {
    site: Drawing,
    /// Prices in seconds.
    timing: Prices,
    tasks: Vec<TaskEntry>,
    /// With the seconds of their service.
    stations: Vec<(Node, f64)>,
    is_cart: bool,
    capacity: f64,
    charge_s: f64,
    battery: f64,
    charges: usize,
    shift: f64,
    robots: usize,
    /// For a robot that is under way: where it is, and what it carries.
    start: Option<(Robot, f64)>,
}

#[derive(Clone, Copy, Default)]
struct Used {
    time: f64,
    energy: f64,
    load: f64,
    charges: usize,
}

impl Day {
    fn seeded(seed: u64, task_count: usize) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut site = Case::seeded(seed, 8).site;
        site.blockages.clear();
        site.energy = Some(site.prices());
        let stops = site.rows.iter().zip(0..).flat_map(|(row, index)| {
            (1..=row.stops.len())
                .filter(|&it| row.is_stop_open(it))
                .map(move |it| RowId(index).stop(it))
        });
        let stops: Vec<_> = stops.collect();
        let mut tasks = Vec::new();
        for _ in 0..task_count {
            tasks.extend(stops.choose(rng).map(|&stop| TaskEntry {
                stop,
                reward: f64::from(rng.random_range(1..20)),
                load: Some(f64::from(rng.random_range(0..=4))),
                work: rng.random_bool(0.5).then(|| Seconds(f64::from(rng.random_range(0..8)))),
                side: None,
                labels: Vec::new(),
            }));
        }
        tasks.sort_by_key(|task| task.stop);
        for (index, row) in site.rows.iter_mut().enumerate() {
            row.must_visit.retain(|&it| {
                seed.is_multiple_of(4)
                    && tasks.iter().any(|task| task.stop == RowId(index).stop(it))
            });
        }
        // Where tracks meet or end, the builder's joint is exactly at the node.
        let row_ends: Vec<_> = site.rows.iter().map(|row| row.nodes[0]).collect();
        let mut nodes: Vec<_> = row_ends.sample(rng, 2).copied().collect();
        nodes.truncate(rng.random_range(1..=2));
        if site.dock_off_road.is_none() && !nodes.contains(&site.dock_node) && rng.random_bool(0.6)
        {
            nodes[0] = site.dock_node;
        }
        let mut seconds = |most: u32| f64::from(rng.random_range(0..=most));
        let timing = Prices {
            drive: 2.0,
            climb: 0.0,
            entry: seconds(2),
            turn: seconds(3),
            work: seconds(4),
        };
        let stations = nodes.into_iter().map(|node| (node, seconds(8))).collect();
        let (charge_s, lap) = (seconds(15), site.tracks().map(<[_]>::len).sum::<usize>() as f64);
        let battery = (site.prices().drive * lap * rng.random_range(0.5..2.0)
            + 2.0 * site.prices().work)
            .round();
        Self {
            site,
            timing,
            tasks,
            stations,
            is_cart: rng.random_bool(0.4),
            capacity: f64::from(rng.random_range(4..=9)),
            charge_s,
            battery,
            charges: rng.random_range(1..=MOST_CHARGES),
            shift: (lap * rng.random_range(1.5..6.0)).round(),
            robots: 1 + usize::from(seed.is_multiple_of(5)),
            start: None,
        }
    }

    fn yaml(&self) -> String {
        let station = |(&(node, seconds), number): (&(Node, f64), usize)| {
            let at = self.site.position(self.site.points[&node]);
            format!("{{name: S{number}, at: {at}, service_s: {seconds}}}")
        };
        let stations: Vec<_> = self.stations.iter().zip(0..).map(station).collect();
        let Prices { entry, turn, work, .. } = self.timing;
        let head = format!(
            "version: 3\nload: {{capacity: {}, kind: {}}}\nstations: [{}]\ntiming: {{speed_m_per_s: 0.5, \
             enter_row_s: {entry}, turn_s: {turn}, work_s: {work}, work_s_per_load: {SECONDS_PER_LOAD}, charge_s: {}}}",
            self.capacity,
            if self.is_cart { "cart" } else { "tank" },
            stations.join(", "),
            self.charge_s
        );
        let yaml = self.site.yaml().replace("version: 2", &head);
        yaml.replace("energy: {", &format!("energy: {{work_wh_per_load: {WH_PER_LOAD}, "))
    }

    /// Priced in energy, and in time.
    fn graphs(&self, site: &Drawing) -> [Graph; 2] {
        let mut timed = site.clone();
        timed.energy = Some(self.timing);
        [Graph::new(site), Graph::new(&timed)]
    }

    fn work(&self, task: usize) -> Used {
        let (load, own) = (self.tasks[task].load.unwrap(), self.tasks[task].work);
        let time = own.map_or(self.timing.work, |it| it.0) + SECONDS_PER_LOAD * load;
        Used { time, energy: self.site.prices().work + WH_PER_LOAD * load, load, charges: 0 }
    }

    fn service_at_dock(&self) -> Option<f64> {
        let at_dock = self.stations.iter().find(|it| it.0 == self.site.dock_node);
        at_dock.filter(|_| self.site.dock_off_road.is_none()).map(|it| it.1)
    }

    fn stay_at_dock(&self) -> f64 {
        self.charge_s.max(self.service_at_dock().unwrap_or(0.0))
    }

    /// The sets of tasks, as bits, that a robot can serve in the rows that are open to it.
    fn sets(&self, open_rows: usize) -> Vec<usize> {
        let mut site = self.site.clone();
        let closed =
            site.rows.iter_mut().enumerate().filter(|(index, _)| open_rows >> index & 1 == 0);
        closed.for_each(|(_, row)| row.closed_from = Some(1));
        let [by_energy, by_time] = self.graphs(&site);
        let dock = by_energy.at_the_dock();
        let (start, load) = self.start.unwrap_or((dock, 0.0));
        let (mut labels, mut queue) = (
            vec![(start, 0, Used { load, ..Used::default() })],
            BinaryHeap::from([Reverse((0, 0))]),
        );
        let (mut settled, mut sets) = (HashMap::<_, Vec<Used>>::new(), Vec::new());
        while let Some(Reverse((_, index))) = queue.pop() {
            let (robot, set, used): (Robot, usize, Used) = labels[index];
            let rivals = settled.entry((robot.vertex, robot.faces_back, set)).or_default();
            let beats = |it: &Used| {
                it.energy <= used.energy + NOISE
                    && it.load <= used.load
                    && it.charges <= used.charges
            };
            if rivals.iter().any(beats) {
                continue;
            }
            rivals.push(used);
            let mut offer = |robot, set, next: Used| {
                if next.time <= self.shift + NOISE
                    && next.energy <= self.battery + NOISE
                    && next.load <= self.capacity
                    && next.charges < self.charges
                {
                    queue.push(Reverse((next.time.to_bits(), labels.len())));
                    labels.push((robot, set, next));
                }
            };
            for ((next, energy), (_, time)) in by_energy.moves(robot).zip(by_time.moves(robot)) {
                offer(
                    next,
                    set,
                    Used { time: used.time + time, energy: used.energy + energy, ..used },
                );
            }
            for (bit, task) in self.tasks.iter().enumerate().filter(|(bit, _)| set >> bit & 1 == 0)
            {
                let (row, work) = (&site.rows[task.stop.row.0], self.work(bit));
                if row.is_stop_open(task.stop.number)
                    && by_energy.vertex(row.stop_node(task.stop.number)) == robot.vertex
                {
                    let (time, energy, load) =
                        (used.time + work.time, used.energy + work.energy, used.load + work.load);
                    offer(robot, set | 1 << bit, Used { time, energy, load, ..used });
                }
            }
            for (_, service) in
                self.stations.iter().filter(|it| by_energy.vertex(it.0) == robot.vertex)
            {
                offer(robot, set, Used { time: used.time + service, load: 0.0, ..used });
            }
            if robot == dock {
                sets.extend((!self.is_cart || used.load == 0.0).then_some(set));
                let load = if self.service_at_dock().is_some() { 0.0 } else { used.load };
                offer(
                    robot,
                    set,
                    Used {
                        time: used.time + self.stay_at_dock(),
                        energy: 0.0,
                        load,
                        charges: used.charges + 1,
                    },
                );
            }
        }
        sets.sort_unstable();
        sets.dedup();
        sets
    }

    /// `None` if the must-visit stops do not fit.
    fn optimum(&self) -> Option<f64> {
        let all = (1 << self.site.rows.len()) - 1;
        let splits = if self.robots == 1 { all..=all } else { 0..=all };
        let sets: HashMap<_, _> = splits.map(|rows| (rows, self.sets(rows))).collect();
        let is_required = |task: &TaskEntry| {
            self.site.rows[task.stop.row.0].must_visit.contains(&task.stop.number)
        };
        let required: usize = (0..self.tasks.len())
            .filter(|&it| is_required(&self.tasks[it]))
            .map(|it| 1 << it)
            .sum();
        let together = sets.iter().flat_map(|(rows, own)| {
            let others = sets.get(&(all - rows)).map_or(&[0][..], Vec::as_slice);
            own.iter().flat_map(move |a| others.iter().map(move |b| a | b))
        });
        let reward = |set| members(set).fold(0.0, |sum, bit| sum + self.tasks[bit].reward);
        together.filter(|set| set & required == required).map(reward).max_by(f64::total_cmp)
    }

    /// Drives the plan on the brute force's own graphs, and holds its timeline against that.
    fn confirm(&self, site: &Site, tasks: &Tasks, plan: &Plan) -> Result<()> {
        let (graphs, visits) = (self.graphs(&self.site), plan.visits(site, tasks));
        for (robot, day) in plan.days().enumerate() {
            let (mut time, mut load) = (-self.stay_at_dock(), 0.0);
            for (number, tour) in day.iter().enumerate() {
                let points: Vec<_> = waypoints(&tour.walk, &site.network, Detail::EveryVertex)
                    .iter()
                    .map(|it| it.point)
                    .collect();
                let [energy, duration] =
                    graphs.each_ref().map(|it| it.follow(it.at_the_dock(), &points));
                let (drive, duration) =
                    (energy.map_err(|it| anyhow!(it))?, duration.map_err(|it| anyhow!(it))?.cost);
                let (mut energy, mut ahead) = (drive.cost, &drive.vertices[..]);
                time += self.stay_at_dock();
                load = if self.service_at_dock().is_some() { 0.0 } else { load };
                for visit in visits.iter().filter(|it| (it.robot, it.tour) == (robot, number)) {
                    let (node, work) = match visit.purpose {
                        Purpose::Station(it) => (
                            self.stations[it].0,
                            Used { time: self.stations[it].1, load: -load, ..Used::default() },
                        ),
                        Purpose::Task(it, _) => (
                            self.site.rows[it.stop.row.0].stop_node(it.stop.number),
                            self.work(it.entry.unwrap() as usize),
                        ),
                    };
                    let at = ahead.iter().position(|&it| it == graphs[0].vertex(node));
                    ahead = &ahead
                        [at.with_context(|| format!("it does not pass {visit:?} in turn"))?..];
                    ensure!(
                        (visit.duration.0 - work.time).abs() < NOISE
                            && (visit.load - work.load.abs()).abs() < NOISE
                    );
                    ensure!(
                        (time - NOISE..=time + duration + NOISE).contains(&visit.arrival.0),
                        "{visit:?} is mistimed"
                    );
                    (time, energy, load) =
                        (time + work.time, energy + work.energy, load + work.load);
                    ensure!(load <= self.capacity, "it carries {load}");
                }
                time += duration;
                ensure!(
                    energy <= self.battery + NOISE && (energy - tour.cost.0).abs() < 1e-4,
                    "it takes {energy} Wh"
                );
                ensure!((time - tour.end(site).0).abs() < 1e-4, "it is home after {time} s");
            }
            ensure!(
                time <= self.shift + NOISE
                    && day.len() <= self.charges
                    && !(self.is_cart && load > 0.0)
            );
        }
        Ok(())
    }

    /// A plan that has been confirmed; `None` if the must-visit stops are said not to fit.
    fn plan(&self) -> Result<Option<Plan>> {
        let site = field_from(&self.yaml());
        let stop_counts = site.rows().iter().map(|row| row.stop_count);
        let tasks = Tasks::listed(stop_counts, self.tasks.clone(), Vec::new())?;
        let vehicle = Vehicle {
            charges: Charges::Count(NonZeroUsize::new(self.charges).unwrap()),
            shift: Some(Seconds(self.shift)),
            ..Vehicle::new(Budget::Amount(Cost(self.battery)))
        };
        let problem =
            Problem::new(&site, &tasks, vec![vehicle; self.robots], Situation::default())?;
        let plan = match solve(&problem, &Options::default(), &|| Seconds::ZERO) {
            Err(
                SolveError::ShiftTooShort { .. }
                | SolveError::CutOff { .. }
                | SolveError::NoStationInReach
                | SolveError::Team(TeamError::MustVisitsDoNotFit),
            ) => return Ok(None),
            plan => plan?,
        };
        self.confirm(&site, &tasks, &plan).with_context(|| format!("{plan:?}"))?;
        Ok(Some(plan))
    }

    /// The plan's reward and the optimum.
    fn against_brute_force(&self) -> Result<[f64; 2]> {
        let optimum = self.optimum();
        let Some(plan) = self.plan()? else { return Ok([0.0, optimum.unwrap_or(0.0)]) };
        let optimum = optimum.context("the must-visit stops do not fit")?;
        let is_between = (plan.tour.reward..=plan.upper_bound).contains(&optimum);
        ensure!(is_between, "{optimum} is the best: {plan:?}");
        Ok([plan.tour.reward, optimum])
    }

    /// A robot's plan for the rest of its charge, from anywhere: its reward and the optimum.
    fn under_way(seed: u64, task_count: usize) -> Result<[f64; 2]> {
        let (case, mut day) = (Case::seeded(seed, 8), Self::seeded(seed, task_count));
        let carried = (seed % 4) as f64 * day.capacity / 3.0;
        (day.charges, day.robots, day.start) = (1, 1, Some((case.robot(), carried)));
        day.site.rows.iter_mut().for_each(|row| row.must_visit.clear());
        // To the brute force, a cart that cannot be emptied may serve nothing.
        day.tasks.iter_mut().for_each(|task| task.load = task.load.map(|it| it.max(1.0)));
        let site = field_from(&day.yaml());
        let Situation { robot, mut closures, .. } = case.situation(&site.network);
        if day.is_cart {
            closures = <_>::default();
        } else {
            day.site.blockages.clone_from(&case.site.blockages);
        }
        let situation = Situation { robot, closures, carried, ..Situation::default() };
        let tasks = Tasks::none(&site.network).with_entries(day.tasks.clone())?;
        let vehicle = Vehicle {
            shift: Some(Seconds(day.shift)),
            ..Vehicle::new(Budget::Amount(Cost(day.battery)))
        };
        let (problem, optimum) =
            (Problem::new(&site, &tasks, vec![vehicle], situation)?, day.optimum().unwrap_or(0.0));
        let plan =
            match solve(&problem, &Options { best_effort: true, ..Options::default() }, &|| {
                Seconds::ZERO
            }) {
                Err(SolveError::NoStationInReach) => return Ok([0.0, optimum]),
                plan => plan?,
            };
        let points = waypoints(&plan.tour.walk, &site.network, Detail::EveryVertex);
        let points: Vec<_> = points.iter().map(|it| it.point).collect();
        let [drive, _] = day.graphs(&day.site).map(|graph| graph.follow(case.robot(), &points));
        let work =
            plan.tour.walk.tasks().iter().map(|it| day.work(it.entry.unwrap() as usize).energy);
        let energy = drive.map_err(|it| anyhow!(it))?.cost + work.sum::<f64>();
        ensure!((energy - plan.tour.cost.0).abs() < 1e-4, "it takes {energy} Wh: {plan:?}");
        ensure!(
            (plan.tour.reward..=plan.upper_bound).contains(&optimum),
            "{optimum} is the best: {plan:?}"
        );
        Ok([plan.tour.reward, optimum])
    }

    fn or_explain<T>(&self, seed: u64, outcome: Result<T>) -> T {
        outcome
            .unwrap_or_else(|it| panic!("seed {seed}:\n{}\n{:?}\n{it:#}", self.yaml(), self.tasks))
    }
}

fn is_near_brute_force(seeds: Range<u64>) {
    let mut shares = Vec::new();
    for seed in seeds.clone() {
        let day = Day::seeded(seed, 7);
        let [reward, optimum] = day.or_explain(seed, day.against_brute_force());
        shares.extend((optimum > 0.0).then_some((seed, reward / optimum)));
    }
    let mean = shares.iter().map(|it| it.1).sum::<f64>() / shares.len() as f64;
    let short: Vec<_> = shares.iter().filter(|it| it.1 < 1.0).collect();
    println!("{mean} of the optimum in {} cases; short in {short:?}", shares.len());
    assert!(mean >= 0.995 && shares.len() * 3 > seeds.count() * 2, "{mean}");
}

#[test]
fn a_shift_keeps_every_limit_has_a_true_bound_and_nearly_always_earns_the_most() {
    is_near_brute_force(0..150);
}

/// With 5 tasks the planner's own search is exact, and with 8 it is not.
fn is_near_brute_force_under_way(seeds: Range<u64>) {
    let of = |seed: u64| {
        Day::under_way(seed, if seed.is_multiple_of(3) { 5 } else { 8 })
            .unwrap_or_else(|it| panic!("seed {seed}: {it:#}"))
    };
    let cases = seeds.clone().map(of).filter(|[_, optimum]| *optimum > 0.0);
    let shares: Vec<_> = cases.map(|[reward, optimum]| reward / optimum).collect();
    let mean = shares.iter().sum::<f64>() / shares.len() as f64;
    println!("{mean} of the optimum in {} cases under way", shares.len());
    assert!(mean >= 0.97 && shares.len() * 2 > seeds.count(), "{mean}");
}

#[test]
fn a_robot_under_way_with_a_load_gets_a_true_bound_and_nearly_the_most() {
    is_near_brute_force_under_way(0..200);
}

/// These have too many tasks for the planner's own exact search.
fn keep_every_limit(seeds: Range<u64>) {
    let days = seeds.clone().map(|seed| (seed, Day::seeded(seed, 16)));
    let plans = days.filter_map(|(seed, day)| day.or_explain(seed, day.plan()));
    let with_refills = plans.filter(|plan| !plan.tour.walk.refills().is_empty()).count();
    assert!(with_refills * 2 > seeds.count(), "{with_refills}");
}

#[test]
fn a_shift_with_more_tasks_keeps_every_limit() {
    keep_every_limit(0..60);
}

#[test]
#[ignore = "takes minutes"]
fn three_thousand_more_shifts_do_too() {
    is_near_brute_force(150..3150);
    keep_every_limit(60..1000);
    is_near_brute_force_under_way(200..3200);
}
