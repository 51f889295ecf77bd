//! The best day for a robot with few tasks, by label setting over the sets of tasks that are served.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::day::Visit;
use super::distances::Distances;
use super::instance::{Cost, Instance, Lane, Robot, fits};
use super::links::Spot;

pub const MOST_TASKS: usize = 12;
/// It gives up after so many, some tenths of a second of work.
const MOST_LABELS: usize = 1 << 19;

#[derive(Clone, Copy, Default)]
struct Label {
    /// The energy is that of the present charge.
    used: Cost,
    load: f64,
    charges: u32,
    /// A bit for each task.
    served: u32,
    /// An index into the visits that there are.
    visit: u32,
    before: u32,
}

struct LabelSetting<'a> {
    instance: &'a Instance,
    robot: Robot,
    /// The dock, a charge, the stations, and the tasks; each with its bit, its load and its stay.
    visits: Vec<(Visit, u32, f64, Cost)>,
    /// From each visit to each.
    drives: Vec<Vec<Cost>>,
    labels: Vec<Label>,
    /// For each set of tasks and visit, the labels that no other dominates.
    fronts: Vec<Vec<u32>>,
}

/// Whether the quickest drives also take the least energy, so that the best day is proven.
pub fn has_one_shortest_way(instance: &Instance) -> bool {
    let parts = |lane: &Lane| [lane.length, lane.entry, lane.turn.unwrap_or_default()];
    let all = instance.lanes.iter().flat_map(parts).fold(Cost::ZERO, |sum, part| sum + part);
    let is_like_all = |it: Cost| {
        (it.energy * all.time - it.time * all.energy).abs() <= 1e-9 * it.time * all.energy
    };
    instance.shift.is_infinite() || instance.lanes.iter().flat_map(parts).all(is_like_all)
}

/// The day with the most required tasks, then the most reward, and then the earliest end. There is
/// no answer if the robot has more than `most_tasks`, or the search has to stop.
pub fn best_day(
    distances: &Distances,
    robot: Robot,
    most_tasks: usize,
    must_stop: &mut dyn FnMut() -> bool,
) -> Option<Vec<Visit>> {
    let instance = distances.instance;
    let open = (0..instance.tasks.len()).filter(|&it| distances.is_open[instance.tasks[it].lane]);
    let tasks: Vec<usize> = open.take(most_tasks + 1).collect();
    if tasks.len() > most_tasks {
        return None;
    }
    let mut search = LabelSetting::new(distances, robot, &tasks);
    let merit = |served: u32| {
        let served = tasks.iter().enumerate().filter(|(bit, _)| served >> bit & 1 == 1);
        served.map(|(_, &task)| instance.tasks[task]).fold((0, 0.0), |(required, reward), task| {
            (required + usize::from(task.is_required), reward + task.reward)
        })
    };
    let (mut queue, mut best) = (BinaryHeap::from([Reverse((0, 0))]), (((0, 0.0), 0.0), 0));
    // Floats that are not negative have the order of their bits.
    while let Some(Reverse((_, index))) = queue.pop() {
        let label = search.labels[index as usize];
        let end = label.used.time + search.drives[label.visit as usize][0].time;
        if search.labels.len() > MOST_LABELS || (index % 256 == 0 && must_stop()) {
            return None;
        } else if !search.fronts[search.front(&label)].contains(&index) {
            continue;
        } else if search.may_end(&label) && (merit(label.served), -end) > best.0 {
            best = ((merit(label.served), -end), index);
        }
        let has_all = best.0.0 == merit(u32::MAX);
        if has_all && label.used.time >= -best.0.1 {
            break;
        }
        for visit in 1..search.visits.len() {
            if let Some(next) = search.extended(index, visit).filter(|it| search.admit(it)) {
                queue.push(Reverse((next.used.time.to_bits(), search.labels.len() as u32)));
                search.labels.push(next);
            }
        }
    }
    let chain = std::iter::successors(Some(best.1), |&it| Some(search.labels[it as usize].before));
    let visits = chain.take_while(|&it| it > 0).map(|it| search.labels[it as usize].visit);
    let mut day: Vec<_> = visits.map(|visit| search.visits[visit as usize].0).collect();
    day.reverse();
    Some(day)
}

impl<'a> LabelSetting<'a> {
    fn new(distances: &Distances<'a>, robot: Robot, tasks: &[usize]) -> Self {
        let instance = distances.instance;
        let charge = Cost { energy: 0.0, time: instance.charge_time };
        let mut visits = vec![(Visit::Dock, 0, 0.0, Cost::ZERO), (Visit::Charge, 0, 0.0, charge)];
        let stations = instance.stations.iter().zip(0..);
        visits.extend(stations.map(|(it, index)| (Visit::Station(index), 0, 0.0, it.service)));
        for (bit, &index) in tasks.iter().enumerate() {
            let task = instance.tasks[index];
            let headings = if instance.lanes[task.lane].turn == Some(Cost::ZERO) { 1 } else { 2 };
            let visit =
                |behind| (Visit::Task(index as u32, behind), 1 << bit, task.load, task.work);
            visits.extend((0..headings).map(visit));
        }
        let spots: Vec<Spot> = visits.iter().map(|visit| visit.0.spot(instance)).collect();
        let from = |visit: &(Visit, _, _, _)| {
            spots.iter().map(|&to| distances.link(visit.0.departure(instance), to)).collect()
        };
        let mut fronts = vec![Vec::new(); visits.len() << tasks.len()];
        fronts[0].push(0);
        let drives = visits.iter().map(from).collect();
        let labels = vec![Label { load: instance.carried, ..Label::default() }];
        Self { instance, robot, visits, drives, labels, fronts }
    }

    fn front(&self, label: &Label) -> usize {
        label.served as usize * self.visits.len() + label.visit as usize
    }

    fn may_end(&self, label: &Label) -> bool {
        self.visits[label.visit as usize].0 != Visit::Charge
            && !(self.instance.ends_empty && label.load > 0.0)
    }

    /// If the visit is of any use, and the robot then still gets home.
    fn extended(&self, before: u32, index: usize) -> Option<Label> {
        let (instance, label) = (self.instance, self.labels[before as usize]);
        let (visit, bit, load, stay) = self.visits[index];
        let used = label.used + self.drives[label.visit as usize][index] + stay;
        let (home, served) = (used + self.drives[index][0], label.served | bit);
        if !fits(home.energy, self.robot.battery)
            || !fits(home.time, instance.shift)
            || !home.is_possible()
        {
            return None;
        }
        let next =
            Label { used, load: label.load + load, served, visit: index as u32, before, ..label };
        match visit {
            Visit::Task(..) => (served != label.served
                && (load == 0.0 || fits(next.load, instance.capacity)))
            .then_some(next),
            Visit::Station(_) => (label.load > 0.0).then_some(Label { load: 0.0, ..next }),
            Visit::Charge | Visit::Dock => {
                let load = if instance.has_station_at_dock() { 0.0 } else { label.load };
                let (used, charges) = (Cost { energy: 0.0, ..used }, label.charges + 1);
                ((charges as usize) < self.robot.most_sorties).then_some(Label {
                    used,
                    load,
                    charges,
                    ..next
                })
            }
        }
    }

    /// Makes room for a label that is about to be added, unless another dominates it.
    fn admit(&mut self, new: &Label) -> bool {
        let counts_charges = self.robot.most_sorties <= 2 * MOST_TASKS;
        let dominates = |a: &Label, b: &Label| {
            fits(a.used.time, b.used.time)
                && fits(a.used.energy, b.used.energy)
                && a.load <= b.load
                && (a.charges <= b.charges || !counts_charges)
        };
        let index = self.front(new);
        let (front, labels) = (&mut self.fronts[index], &self.labels);
        if front.iter().any(|&old| dominates(&labels[old as usize], new)) {
            return false;
        }
        front.retain(|&old| !dominates(new, &labels[old as usize]));
        front.push(labels.len() as u32);
        true
    }
}
