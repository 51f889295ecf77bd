//! Where a task fits into a day, and the mending of a day that has been changed.

use super::day::{Day, Visit};
use super::instance::{Cost, fits};
use super::links::Spot;

/// How many tasks in a row may fail to fit into a trip of their own before the others are given up.
const MOST_FAILURES: usize = 20;

#[derive(Clone, Copy)]
pub struct Insertion {
    pub after: usize,
    pub visit: Visit,
    /// With the task's work.
    pub cost: Cost,
}

impl Day<'_> {
    /// The place that adds the least driving, of those that keep every limit.
    pub fn best_insertion(&self, index: usize) -> Option<Insertion> {
        let (distances, instance) = (self.distances, self.distances.instance);
        let (task, totals) = (&instance.tasks[index], &self.totals);
        if !distances.is_open[task.lane] || !fits(totals.time + task.work.time, instance.shift) {
            return None;
        }
        let lane = &instance.lanes[task.lane];
        let has_room = |after: usize, cost: Cost| {
            let node = self.node(after);
            fits(totals.loads[node.trip as usize] + task.load, self.capacity(node.trip))
                && fits(totals.energies[node.sortie as usize] + cost.energy, self.robot.battery)
        };
        let mut best = Insertion { after: 0, visit: Visit::Dock, cost: Cost::NEVER };
        let offer = |best: &mut Insertion, after: usize, behind: usize, drive: Cost| {
            let cost = drive - self.node(after).onward + task.work;
            if distances.is_shorter(cost, best.cost)
                && drive.is_possible()
                && has_room(after, cost)
                && fits(totals.time + cost.time, instance.shift)
            {
                *best = Insertion { after, visit: Visit::Task(index as u32, behind as u8), cost };
            }
        };

        let is_served = |&other: &usize| self.node(other).is_used;
        let beside =
            [(lane.tasks.start..index).rfind(is_served), (index..lane.tasks.end).find(is_served)];
        for after in
            beside.into_iter().flatten().flat_map(|it| [it, self.node(it).previous as usize])
        {
            for behind in (0..2).filter(|_| has_room(after, task.work)) {
                let (spot, next) =
                    (Spot::Task(index, behind), self.spot(self.node(after).next as usize));
                let drive = distances.link(self.spot(after), spot) + distances.link(spot, next);
                offer(&mut best, after, behind, drive);
            }
        }
        // Nothing is cheaper than a task on the way.
        if !distances.is_shorter(task.work * 1.000_001, best.cost) {
            return Some(best);
        }
        let onwards = lane.ends.map(|joint| distances.from(joint));
        let inside = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|ends| lane.past(task, ends));
        self.for_each_exit(|after| {
            if !has_room(after, task.work) {
                return;
            }
            let exits =
                distances.ends(self.spot(after), true).map(|(it, out)| (distances.from(it), out));
            let arrivals = lane.ends.map(|joint| {
                distances.shorter(exits[0].1 + exits[0].0[joint], exits[1].1 + exits[1].0[joint])
            });
            let least = distances.shorter(arrivals[0], arrivals[1]) - self.node(after).onward;
            if !distances.is_shorter(least + task.work, best.cost) {
                return;
            }
            let [a, b] = distances.ends(self.spot(self.node(after).next as usize), false);
            let departures =
                onwards.map(|from| distances.shorter(from[a.0] + a.1, from[b.0] + b.1));
            for (way, inside) in inside.into_iter().enumerate() {
                offer(&mut best, after, way / 2, arrivals[way / 2] + inside + departures[way % 2]);
            }
        });
        Some(best).filter(|best| best.cost.is_possible())
    }

    /// Serves each of these tasks that still fits and is `worth` its cost.
    pub fn fill(&mut self, tasks: &[u32], worth: impl Fn(usize, Cost) -> bool) {
        for task in tasks.iter().map(|&task| task as usize) {
            if !self.node(task).is_used
                && let Some(Insertion { after, visit, cost }) = self.best_insertion(task)
                && worth(task, cost)
            {
                self.insert(after, visit);
            }
        }
    }

    /// Serves all that it can of these tasks, with new trips and sorties where need be. It commits.
    pub fn complete(&mut self, tasks: &[u32]) {
        let mut failures = 0;
        for &task in tasks {
            self.fill(&[task], |_, _| true);
            self.commit();
            let lane = self.distances.instance.tasks[task as usize].lane;
            if !self.node(task as usize).is_used
                && self.distances.is_open[lane]
                && failures < MOST_FAILURES
            {
                failures = self
                    .serve_apart(task)
                    .map_or(failures, |fits| if fits { 0 } else { failures + 1 });
            }
        }
    }

    /// Tries a trip for one task at the start of each sortie, and then a sortie for it. There is no
    /// answer if it cannot fit, by a quick look.
    fn serve_apart(&mut self, index: u32) -> Option<bool> {
        let (distances, instance) = (self.distances, self.distances.instance);
        let (dock, task) = (Spot::Joint(instance.dock), &instance.tasks[index as usize]);
        let drive = |visit: Visit, then: Spot| {
            distances.link(dock, self.spot_of(visit))
                + distances.link(self.spot_of(visit), then)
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
        let trips = starts.into_iter().filter(has_energy).map(|start| (start, [station, None]));
        let sorties = [[None, Some(Visit::Charge)], [station, Some(Visit::Charge)]];
        let tries: Vec<_> = trips.chain(sorties.map(|after| (self.dock(), after))).collect();
        for (start, after) in tries {
            [visit]
                .into_iter()
                .chain(after.into_iter().flatten())
                .fold(start, |last, it| self.insert(last, it));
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
            (day.is_overloaded(node.trip) && instance.tasks[index].load > 0.0)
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
            let (from, to) = (self.spot_of(before.visit), self.spot(node.next as usize));
            let (direct, detour) = (distances.link(from, to), before.onward + node.onward);
            let joined = |sums: &[f64], a: u32, b: u32| {
                sums[a as usize] + if a == b { 0.0 } else { sums[b as usize] }
            };
            let energy =
                joined(&totals.energies, before.sortie, node.sortie) + (direct - detour).energy;
            if fits(
                joined(&totals.loads, before.trip, node.trip),
                self.capacity(node.trip) + 1e-12 * instance.capacity.min(f64::MAX),
            ) && fits(energy, self.robot.battery)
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
