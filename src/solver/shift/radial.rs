//! Radial bounds on driving, after Haimovich and Rinnooy Kan.
//!
//! A trip drives at least from a station to its furthest task and back, and carries one load. So a
//! task that takes a tenth of the load can be made to pay a tenth of its own drive there and back.
//! The same holds for a sortie, the dock and a charge.

use super::instance::{Cost, Instance, Lane, Task};
use super::paths::{Adjacency, Tree};

const WAYS: [[usize; 2]; 3] = [[0, 0], [1, 1], [0, 1]];

pub struct Radial {
    /// Where a trip or a sortie may begin and end.
    sources: Vec<usize>,
    /// For each task, its part of a trip or a sortie.
    parts: Vec<f64>,
    /// For each lane, the share of its price that this bound collects.
    pub shares: Vec<f64>,
    tree: Tree,
    /// For each joint: how often the tasks' drives pass it.
    flows: Vec<f64>,
    /// For each lane, what those drives cost there.
    pub usage: Vec<Cost>,
}

impl Radial {
    pub fn new(instance: &Instance, sources: Vec<usize>, parts: Vec<f64>) -> Self {
        let share = |lane: &Lane| if lane.tasks.is_empty() { 0.3 } else { 0.05 };
        Self {
            sources,
            parts,
            shares: instance.lanes.iter().map(share).collect(),
            tree: Tree { lengths: Vec::new(), branches: Vec::new() },
            flows: vec![0.0; instance.joints],
            usage: vec![Cost::ZERO; instance.lanes.len()],
        }
    }

    /// Finds the drives at new prices, and forgets the tasks.
    pub fn reprice(&mut self, instance: &Instance, adjacency: &Adjacency, prices: Cost) {
        let length = |lane: usize| self.shares[lane] * instance.lanes[lane].pass(0).at(prices);
        self.tree = adjacency.tree(&self.sources, length);
        self.flows.fill(0.0);
        self.usage.fill(Cost::ZERO);
    }

    /// The price of the cheapest drive past a task, and the ends of its lane that it takes.
    #[inline]
    fn drive(&self, lane: &Lane, task: &Task, prices: Cost) -> (f64, [usize; 2]) {
        let mut best = (f64::INFINITY, WAYS[0]);
        for ends in WAYS {
            let inside = lane.past(task, ends);
            let outside =
                self.tree.lengths[lane.ends[ends[0]]] + self.tree.lengths[lane.ends[ends[1]]];
            let price = outside + self.shares[task.lane] * inside.at(prices);
            if price < best.0 && inside.is_possible() {
                best = (price, ends);
            }
        }
        best
    }

    /// What a task pays.
    #[inline]
    pub fn toll(&self, lane: &Lane, index: usize, task: &Task, prices: Cost) -> f64 {
        self.parts[index] * self.drive(lane, task, prices).0
    }

    #[inline]
    pub fn serve(&mut self, lane: &Lane, index: usize, task: &Task, prices: Cost) {
        let (part, (_, ends)) = (self.parts[index], self.drive(lane, task, prices));
        self.usage[task.lane] += lane.past(task, ends) * part;
        for end in ends {
            self.flows[lane.ends[end]] += part;
        }
    }

    /// Once all tasks are served, leads their drives on to the sources.
    pub fn finish(&mut self, instance: &Instance) {
        for branch in self.tree.branches.iter().rev() {
            let flow = self.flows[branch.joint];
            self.flows[branch.parent] += flow;
            self.usage[branch.lane] += instance.lanes[branch.lane].pass(0) * flow;
        }
    }
}
