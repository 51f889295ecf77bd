//! One robot's day, task by task: a ring of visits, with running sums and a way to undo changes.

use super::distances::Distances;
use super::instance::{Cost, Instance, Robot, excess};
use super::least_drives::LeastDrives;
use super::links::{Spot, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit {
    /// With the end of its lane that the robot has behind it.
    Task(u32, u8),
    Station(u32),
    Charge,
    /// The end of the day, and its start.
    Dock,
}

/// A visit's place in the ring. A task's node has the task's index, and the others follow.
#[derive(Clone, Copy, PartialEq)]
pub struct Node {
    pub visit: Visit,
    pub is_used: bool,
    pub previous: u32,
    pub next: u32,
    /// Those in which the robot leaves it.
    pub trip: u32,
    pub sortie: u32,
    /// The drive to the next.
    pub onward: Cost,
}

#[derive(Default)]
pub struct Totals {
    /// For each trip.
    pub loads: Vec<f64>,
    /// For each sortie.
    pub energies: Vec<f64>,
    pub time: f64,
    pub reward: f64,
    pub required: usize,
}

pub struct Day<'a> {
    pub distances: &'a Distances<'a>,
    pub robot: Robot,
    pub least_drives: LeastDrives,
    nodes: Vec<Node>,
    /// A bit for each node from which the drive to the next does not stay in one lane.
    leaves_lane: Vec<u64>,
    pub totals: Totals,
    /// What the nodes and the totals were at the last commit.
    undo: (Vec<(u32, Node)>, Totals),
}

impl Visit {
    #[inline]
    pub fn spot(self, instance: &Instance) -> Spot {
        match self {
            Self::Task(task, behind) => Spot::Task(task as usize, behind.into()),
            Self::Station(station) => Spot::Joint(instance.stations[station as usize].joint),
            Self::Charge | Self::Dock => Spot::Joint(instance.dock),
        }
    }

    /// Where the drive to the next visit begins.
    #[inline]
    pub fn departure(self, instance: &Instance) -> Spot {
        if self == Self::Dock { Spot::Joint(instance.start()) } else { self.spot(instance) }
    }
}

impl Totals {
    fn copy(&mut self, other: &Self) {
        self.loads.clone_from(&other.loads);
        self.energies.clone_from(&other.energies);
        (self.time, self.reward, self.required) = (other.time, other.reward, other.required);
    }

    pub fn used(&self) -> Cost {
        Cost { energy: self.energies.iter().sum(), time: self.time }
    }
}

impl Node {
    fn unused(visit: Visit) -> Self {
        Self { visit, is_used: false, previous: 0, next: 0, trip: 0, sortie: 0, onward: Cost::ZERO }
    }
}

impl<'a> Day<'a> {
    /// The visits need not keep the limits.
    pub fn new(distances: &'a Distances, robot: Robot, visits: &[Visit]) -> Self {
        let dock = distances.instance.tasks.len() as u32;
        let mut nodes: Vec<_> = (0..dock).map(|task| Node::unused(Visit::Task(task, 0))).collect();
        nodes.push(Node { is_used: true, previous: dock, next: dock, ..Node::unused(Visit::Dock) });
        let leaves_lane = vec![0; nodes.len().div_ceil(64)];
        let (totals, undo) = Default::default();
        let least_drives = LeastDrives::new(distances);
        let mut day = Self { distances, robot, least_drives, nodes, leaves_lane, totals, undo };
        day.connect(day.dock(), day.dock());
        visits.iter().fold(day.dock(), |last, &visit| day.link_in(last, visit));
        day.recount();
        day.commit();
        day
    }

    pub fn dock(&self) -> usize {
        self.distances.instance.tasks.len()
    }

    #[inline]
    pub fn node(&self, index: usize) -> &Node {
        &self.nodes[index]
    }

    /// In order, without the dock.
    pub fn ring(&self) -> impl Iterator<Item = usize> {
        let next = |&index: &usize| Some(self.nodes[index].next as usize);
        std::iter::successors(next(&self.dock()), next).take_while(|&index| index != self.dock())
    }

    pub fn visits(&self) -> Vec<Visit> {
        self.ring().map(|index| self.nodes[index].visit).collect()
    }

    /// The stations and the charges, in no order.
    pub fn breaks(&self) -> impl Iterator<Item = usize> {
        (self.dock() + 1..self.nodes.len()).filter(|&index| self.nodes[index].is_used)
    }

    /// The nodes from which the drive to the next does not stay in one lane.
    #[inline]
    pub fn for_each_exit(&self, mut visit: impl FnMut(usize)) {
        for (word, mut bits) in self.leaves_lane.iter().copied().enumerate() {
            while bits != 0 {
                visit(64 * word + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    #[inline]
    pub fn spot(&self, index: usize) -> Spot {
        self.nodes[index].visit.spot(self.distances.instance)
    }

    #[inline]
    pub fn departure(&self, index: usize) -> Spot {
        self.nodes[index].visit.departure(self.distances.instance)
    }

    /// A cart carries nothing after its last station.
    #[inline]
    pub fn capacity(&self, trip: u32) -> f64 {
        let instance = self.distances.instance;
        let is_last = trip as usize + 1 == self.totals.loads.len();
        match trip {
            _ if is_last && instance.ends_empty => 0.0,
            0 => instance.first_capacity(),
            _ => instance.capacity,
        }
    }

    /// By how much the day breaks the battery and the shift, and the load.
    pub fn excess(&self) -> (Cost, f64) {
        let Totals { loads, energies, time, .. } = &self.totals;
        let energy = energies.iter().map(|&energy| excess(energy, self.robot.battery)).sum();
        let load =
            loads.iter().zip(0..).map(|(&load, trip)| excess(load, self.capacity(trip))).sum();
        (Cost { energy, time: excess(*time, self.distances.instance.shift) }, load)
    }

    /// Whether it can be driven, if the limits are left aside. No day ends with a charge.
    pub fn is_possible(&self) -> bool {
        self.totals.used().is_possible()
            && self.totals.energies.len() <= self.robot.most_sorties
            && self.nodes[self.nodes[self.dock()].previous as usize].visit != Visit::Charge
    }

    pub fn keeps_limits(&self) -> bool {
        self.is_possible() && self.excess() == (Cost::ZERO, 0.0)
    }

    /// Returns its node. The limits are not checked.
    pub fn insert(&mut self, after: usize, visit: Visit) -> usize {
        let old = self.nodes[after].onward;
        let index = self.link_in(after, visit);
        self.account(index, [old, self.nodes[after].onward + self.nodes[index].onward], 1.0);
        index
    }

    pub fn remove(&mut self, index: usize) {
        let Node { previous, next, onward, .. } = self.nodes[index];
        let (previous, old) = (previous as usize, self.nodes[previous as usize].onward + onward);
        self.edit(index).is_used = false;
        self.mark(index);
        self.connect(previous, next as usize);
        self.account(index, [old, self.nodes[previous].onward], -1.0);
    }

    /// For a node that came or went, and the driving before and after that.
    fn account(&mut self, index: usize, [old, new]: [Cost; 2], sign: f64) {
        let (node, task) = (self.nodes[index], self.distances.instance.tasks.get(index));
        let Some(task) = task.filter(|_| old.is_possible() && new.is_possible()) else {
            return self.recount();
        };
        let change = new - old + task.work * sign;
        let load = &mut self.totals.loads[node.trip as usize];
        // What is left of a sum once all its parts are taken off must be 0, and not noise.
        *load = Some(*load + task.load * sign).filter(|&it| it > 1e-9 * task.load).unwrap_or(0.0);
        self.totals.energies[node.sortie as usize] += change.energy;
        self.totals.time += change.time;
        self.totals.reward += task.reward * sign;
        self.totals.required =
            self.totals.required.wrapping_add_signed(isize::from(task.is_required) * sign as isize);
    }

    fn link_in(&mut self, after: usize, visit: Visit) -> usize {
        let index = if let Visit::Task(task, _) = visit {
            task as usize
        } else {
            let free = (self.dock()..self.nodes.len()).find(|&index| !self.nodes[index].is_used);
            free.unwrap_or_else(|| {
                self.nodes.push(Node::unused(visit));
                self.leaves_lane.resize(self.nodes.len().div_ceil(64), 0);
                self.nodes.len() - 1
            })
        };
        let before = self.nodes[after];
        *self.edit(index) = Node { visit, ..before };
        self.connect(after, index);
        self.connect(index, before.next as usize);
        index
    }

    fn connect(&mut self, from: usize, to: usize) {
        let onward = self.distances.link(self.departure(from), self.spot(to));
        let node = self.edit(from);
        (node.next, node.onward) = (to as u32, onward);
        self.edit(to).previous = from as u32;
        self.mark(from);
    }

    fn mark(&mut self, index: usize) {
        let lane = |index: usize| self.distances.instance.tasks.get(index).map(|task| task.lane);
        let node = &self.nodes[index];
        let stays = lane(index).is_some() && lane(index) == lane(node.next as usize);
        let word = &mut self.leaves_lane[index / 64];
        *word = *word & !(1 << (index % 64)) | u64::from(node.is_used && !stays) << (index % 64);
    }

    fn edit(&mut self, index: usize) -> &mut Node {
        self.undo.0.push((index as u32, self.nodes[index]));
        &mut self.nodes[index]
    }

    /// Numbers the trips and the sorties, and sums them anew.
    pub fn recount(&mut self) {
        let (instance, mut index) = (self.distances.instance, self.dock());
        let mut totals = Totals { loads: vec![0.0], energies: vec![0.0], ..Totals::default() };
        loop {
            let (node, mut cost) = (self.nodes[index], self.nodes[index].onward);
            match node.visit {
                Visit::Task(task, _) => {
                    let task = &instance.tasks[task as usize];
                    *totals.loads.last_mut().expect("there is a trip") += task.load;
                    totals.reward += task.reward;
                    totals.required += usize::from(task.is_required);
                    cost += task.work;
                }
                Visit::Station(station) => {
                    totals.loads.push(0.0);
                    cost += instance.stations[station as usize].service;
                }
                Visit::Charge => {
                    totals.loads.extend(instance.has_station_at_dock().then_some(0.0));
                    totals.energies.push(0.0);
                    cost.time += instance.charge_time;
                }
                Visit::Dock => {}
            }
            let (trip, sortie) = (totals.loads.len() as u32 - 1, totals.energies.len() as u32 - 1);
            totals.energies[sortie as usize] += cost.energy;
            totals.time += cost.time;
            if (node.trip, node.sortie) != (trip, sortie) {
                *self.edit(index) = Node { trip, sortie, ..node };
            }
            index = node.next as usize;
            if index == self.dock() {
                self.totals = totals;
                return;
            }
        }
    }

    /// The nodes that have changed since the last commit; some more than once.
    pub fn changed(&self) -> impl Iterator<Item = usize> {
        self.undo.0.iter().map(|&(index, _)| index as usize)
    }

    pub fn commit(&mut self) {
        self.undo.0.clear();
        self.undo.1.copy(&self.totals);
    }

    /// Back to the last commit.
    pub fn undo(&mut self) {
        while let Some((index, node)) = self.undo.0.pop() {
            self.nodes[index as usize] = node;
            self.mark(index as usize);
        }
        self.totals.copy(&self.undo.1);
    }

    pub fn steps(&self) -> Vec<Step> {
        let (mut steps, mut at) = (Vec::new(), self.dock());
        for index in self.ring().chain([self.dock()]) {
            self.distances.add_steps(self.departure(at), self.spot(index), &mut steps);
            steps.extend(match self.nodes[index].visit {
                Visit::Task(task, _) => Some(Step::Serve(task as usize)),
                Visit::Station(station) => Some(Step::Refill(station as usize)),
                Visit::Charge => Some(Step::Charge),
                Visit::Dock => None,
            });
            at = index;
        }
        steps
    }
}
