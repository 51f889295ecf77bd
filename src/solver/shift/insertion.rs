//! Where a task fits into a day, and the mending of a day that has been changed.

use super::bound::Prices;
use super::day::{Day, Node, Visit};
use super::instance::{Cost, excess, fits};
use super::links::Spot;

/// How many tasks in a row may fail to fit into a trip of their own before the others are given up.
const MOST_FAILURES: usize = 20;
/// Above the price of any drive, and below that of what is forbidden.
const ANY_PRICE: f64 = 1e50;

/// What a task has to pay for its place.
#[derive(Clone, Copy)]
pub struct Terms {
    pub prices: Cost,
    /// For each unit by which it takes a limit further past its end.
    pub penalties: Prices,
}

impl Terms {
    /// No limit may be passed.
    pub fn strict(prices: Cost) -> Self {
        const FORBIDDEN: f64 = 1e100;
        let cost = Cost { energy: FORBIDDEN, time: FORBIDDEN };
        Self { prices, penalties: Prices { cost, load: FORBIDDEN, end: 0.0 } }
    }
}

impl Day<'_> {
    /// Serves a task at its cheapest place, if that costs less than `most`.
    pub fn offer(&mut self, task: usize, terms: Terms, most: f64) {
        if !self.node(task).is_used
            && let Some((after, behind)) = self.cheapest_place(task, terms, most.min(ANY_PRICE))
        {
            self.insert(after, Visit::Task(task as u32, behind as u8));
        }
    }

    /// The node before it, and the end of its lane that the robot then has behind it.
    fn cheapest_place(&self, index: usize, terms: Terms, most: f64) -> Option<(usize, usize)> {
        let (distances, instance) = (self.distances, self.distances.instance);
        let (task, totals, Terms { prices, penalties }) =
            (&instance.tasks[index], &self.totals, terms);
        let further =
            |used: f64, more: f64, limit: f64| excess(used + more, limit) - excess(used, limit);
        let of_day = |cost: Cost| {
            cost.at(prices) + penalties.cost.time * further(totals.time, cost.time, instance.shift)
        };
        let least = of_day(task.work);
        if !distances.is_open[task.lane] || least >= most {
            return None;
        }
        let price = |node: &Node, detour: Cost| {
            let (cost, energy) = (detour + task.work, totals.energies[node.sortie as usize]);
            let load =
                further(totals.loads[node.trip as usize], task.load, self.capacity(node.trip));
            let of_sortie =
                penalties.cost.energy * further(energy, cost.energy, self.robot.battery);
            of_day(cost) + of_sortie + penalties.load * load
        };
        let mut best = (most, None);
        let consider = |best: &mut (f64, _), after: usize, behind: usize, drive: Cost| {
            let price = price(self.node(after), drive - self.node(after).onward);
            if price < best.0 && drive.is_possible() {
                *best = (price, Some((after, behind)));
            }
        };

        let (lane, is_served) = (&instance.lanes[task.lane], |&it: &usize| self.node(it).is_used);
        let beside =
            [(lane.tasks.start..index).rfind(is_served), (index..lane.tasks.end).find(is_served)];
        for after in
            beside.into_iter().flatten().flat_map(|it| [it, self.node(it).previous as usize])
        {
            let (from, to) = (self.departure(after), self.spot(self.node(after).next as usize));
            for (behind, spot) in (0..2).map(|behind| (behind, Spot::Task(index, behind))) {
                consider(
                    &mut best,
                    after,
                    behind,
                    distances.link(from, spot) + distances.link(spot, to),
                );
            }
        }
        // Nothing is cheaper than a task on the way.
        if best.1.is_some() && best.0 <= least + 1e-9 * self.totals.used().at(prices) {
            return best.1;
        }
        let onwards = lane.ends.map(|joint| distances.from(joint));
        let inside = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|ends| lane.past(task, ends));
        let (least_drives, weights) = (self.least_drives.of(distances, index), distances.weights);
        let price_of_weight = distances.typical.at(prices) / distances.typical.at(weights);
        self.for_each_exit(|after| {
            let node = self.node(after);
            if let Some((there, back)) =
                least_drives.get(after).zip(least_drives.get(node.next as usize))
            {
                let detour = f64::from(there[0] + back[1]) - node.onward.at(weights);
                if least + price_of_weight * detour >= best.0 {
                    return;
                }
            }
            let on_the_way = price(node, Cost::ZERO);
            if on_the_way >= best.0 {
                return;
            }
            let exits = distances
                .ends(self.departure(after), true)
                .map(|(it, out)| (distances.from(it), out));
            let arrivals = lane.ends.map(|joint| {
                distances.shorter(exits[0].1 + exits[0].0[joint], exits[1].1 + exits[1].0[joint])
            });
            let there = arrivals[0].at(prices).min(arrivals[1].at(prices));
            if on_the_way + there - node.onward.at(prices) >= best.0 {
                return;
            }
            let [a, b] = distances.ends(self.spot(node.next as usize), false);
            let departures =
                onwards.map(|from| distances.shorter(from[a.0] + a.1, from[b.0] + b.1));
            let ways = [0, 1].map(|entry| {
                let [near, far] = [0, 1].map(|exit| inside[2 * entry + exit] + departures[exit]);
                arrivals[entry] + distances.shorter(near, far)
            });
            let entry = usize::from(distances.is_shorter(ways[1], ways[0]));
            consider(&mut best, after, entry, ways[entry]);
        });
        best.1
    }

    /// Tries to `serve` each of these tasks. `gives_up` hears how many have found no place.
    pub fn try_each(
        &mut self,
        tasks: &[u32],
        gives_up: impl Fn(usize) -> bool,
        mut serve: impl FnMut(&mut Self, usize),
    ) {
        let mut misses = 0;
        for task in tasks.iter().map(|&task| task as usize) {
            serve(self, task);
            misses += usize::from(!self.node(task).is_used);
            if gives_up(misses) {
                break;
            }
        }
    }

    /// Serves all that it can of these tasks, with new trips and sorties where need be. It commits.
    pub fn complete(&mut self, tasks: &[u32], gives_up: impl Fn(usize) -> bool) {
        let (distances, mut failures) = (self.distances, 0);
        self.try_each(tasks, gives_up, |day, task| {
            day.offer(task, Terms::strict(distances.weights), f64::INFINITY);
            day.commit();
            let lane = distances.instance.tasks[task].lane;
            if !day.node(task).is_used && distances.is_open[lane] && failures < MOST_FAILURES {
                failures = day
                    .serve_apart(task as u32)
                    .map_or(failures, |fits| if fits { 0 } else { failures + 1 });
            }
        });
    }

    /// Tries a trip for one task at the start of each sortie, and then a sortie for it. There is no
    /// answer if it cannot fit, by a quick look.
    fn serve_apart(&mut self, index: u32) -> Option<bool> {
        let (distances, instance) = (self.distances, self.distances.instance);
        let (dock, task) = (Spot::Joint(instance.dock), &instance.tasks[index as usize]);
        let drive = |visit: Visit, then: Spot| {
            distances.link(self.departure(self.dock()), visit.spot(instance))
                + distances.link(visit.spot(instance), then)
                + distances.link(then, dock)
        };
        let key = |cost: Cost| cost.at(distances.weights);
        let visit = [0, 1].map(|behind| Visit::Task(index, behind)).into_iter();
        let visit = visit.min_by(|&a, &b| key(drive(a, dock)).total_cmp(&key(drive(b, dock))))?;
        let alone = drive(visit, dock) + task.work;
        if !fits(self.totals.time + task.work.time, instance.shift)
            || !fits(alone.energy, self.robot.battery)
            || !fits(alone.time, instance.shift)
        {
            return None;
        }
        let by = |it: &usize| {
            key(drive(visit, Spot::Joint(instance.stations[*it].joint))
                + instance.stations[*it].service)
        };
        let station = (0..instance.stations.len()).min_by(|a, b| by(a).total_cmp(&by(b)));
        let station = station.map(|station| Visit::Station(station as u32));

        let charges = self.breaks().filter(|&it| self.node(it).visit == Visit::Charge);
        let starts: Vec<_> = charges.chain([self.dock()]).collect();
        let has_energy = |&start: &usize| {
            let used = self.totals.energies[self.node(start).sortie as usize];
            station.is_some() && fits(used + task.work.energy, self.robot.battery)
        };
        let (visit, charge) = (Some(visit), Some(Visit::Charge));
        let trips = starts.into_iter().filter(has_energy).map(|it| (it, [visit, station, None]));
        let mut firsts = vec![[visit, None, charge], [visit, station, charge]];
        if instance.carried > 0.0 {
            firsts.extend([[station, visit, None], [station, visit, station]]);
        }
        let tries: Vec<_> = trips.chain(firsts.into_iter().map(|it| (self.dock(), it))).collect();
        for (start, visits) in tries {
            visits.into_iter().flatten().fold(start, |last, it| self.insert(last, it));
            if self.keeps_limits() {
                self.commit();
                return Some(true);
            }
            self.undo();
        }
        Some(false)
    }

    /// Drops tasks until every limit is kept, those with the least `worth` first. Returns them.
    pub fn shed(&mut self, mut worth: impl FnMut(usize) -> f64) -> Vec<u32> {
        let is_in_excess = |day: &Self, index: usize| {
            let (node, instance) = (day.node(index), day.distances.instance);
            (!fits(day.totals.loads[node.trip as usize], day.capacity(node.trip))
                && instance.tasks[index].load > 0.0)
                || !fits(day.totals.energies[node.sortie as usize], day.robot.battery)
        };
        let is_late = |day: &Self| !fits(day.totals.time, day.distances.instance.shift);
        let mut dropped = Vec::new();
        // A task that is dropped for its trip or its sortie also saves time.
        for counts_time in [false, true] {
            let is_due =
                |day: &Self, it: usize| is_in_excess(day, it) || (counts_time && is_late(day));
            if self.keeps_limits() {
                break;
            }
            let tasks = self.ring().filter(|&it| it < self.dock() && is_due(self, it));
            let mut tasks: Vec<_> = tasks.map(|task| (worth(task), task)).collect();
            tasks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            for (_, task) in tasks {
                if is_due(self, task) {
                    self.remove(task);
                    dropped.push(task as u32);
                }
            }
        }
        dropped
    }

    /// Drops those of these stations and charges that are not needed, and takes the best station for
    /// each that is.
    pub fn tidy_breaks(&mut self, breaks: &[usize]) {
        let (distances, instance) = (self.distances, self.distances.instance);
        for &index in breaks {
            let node = *self.node(index);
            if !node.is_used {
                continue;
            }
            let (before, totals) = (*self.node(node.previous as usize), &self.totals);
            let (from, to) = (before.visit.departure(instance), self.spot(node.next as usize));
            let (direct, detour) = (distances.link(from, to), before.onward + node.onward);
            let joined = |sums: &[f64], a: u32, b: u32| {
                sums[a as usize] + if a == b { 0.0 } else { sums[b as usize] }
            };
            let energy =
                joined(&totals.energies, before.sortie, node.sortie) + (direct - detour).energy;
            let capacity = self.capacity(before.trip).min(self.capacity(node.trip));
            if fits(joined(&totals.loads, before.trip, node.trip), capacity)
                && fits(energy, self.robot.battery)
                && direct.time <= detour.time * 1.000_001
            {
                self.remove(index);
            } else if let Visit::Station(old) = node.visit {
                let cost = |station: usize| {
                    let (spot, service) = (
                        Spot::Joint(instance.stations[station].joint),
                        instance.stations[station].service,
                    );
                    distances.link(from, spot) + service + distances.link(spot, to)
                };
                let old = detour + instance.stations[old as usize].service;
                let is_better = |it: Cost| {
                    it.energy <= old.energy
                        && it.time <= old.time
                        && distances.is_shorter(it * 1.000_001, old)
                };
                if let Some(station) = (0..instance.stations.len()).find(|&it| is_better(cost(it)))
                {
                    self.remove(index);
                    self.insert(node.previous as usize, Visit::Station(station as u32));
                }
            }
        }
    }
}
