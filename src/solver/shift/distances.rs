//! The drives between joints, for a robot that may enter only some rows.

use std::sync::OnceLock;

use super::instance::{Cost, Instance, Lane};
use super::paths::{Adjacency, Tree};

pub struct Distances<'a> {
    pub instance: &'a Instance,
    /// Where the quickest drive is not the one that takes the least energy, these decide.
    pub weights: Cost,
    /// In the proportions of all driving.
    pub typical: Cost,
    /// For each lane.
    pub is_open: Vec<bool>,
    adjacency: Adjacency,
    /// From each joint, once it is asked for.
    table: Vec<OnceLock<Box<[Cost]>>>,
}

impl<'a> Distances<'a> {
    pub fn new(instance: &'a Instance, may_enter: impl Fn(usize) -> bool) -> Self {
        let is_open = |lane: &Lane| lane.row.is_none_or(&may_enter);
        let driving = instance.lanes.iter().fold(Cost::ZERO, |sum, lane| sum + lane.length);
        let typical = Cost { energy: driving.energy.max(1e-9), time: driving.time.max(1e-9) };
        let of_time = if instance.shift.is_finite() { 1.0 } else { 1e-6 };
        Self {
            instance,
            weights: Cost { energy: 1.0 / typical.energy, time: of_time / typical.time },
            typical,
            is_open: instance.lanes.iter().map(is_open).collect(),
            adjacency: Adjacency::new(instance, |lane, end| lane.passes[end] && is_open(lane)),
            table: vec![OnceLock::new(); instance.joints],
        }
    }

    /// To each joint.
    #[inline]
    pub fn from(&self, joint: usize) -> &[Cost] {
        self.table[joint].get_or_init(|| {
            let mut costs = vec![Cost::NEVER; self.instance.joints];
            costs[joint] = Cost::ZERO;
            for branch in self.tree(joint).branches {
                costs[branch.joint] =
                    costs[branch.parent] + self.instance.lanes[branch.lane].pass(0);
            }
            costs.into()
        })
    }

    #[inline]
    pub fn is_shorter(&self, a: Cost, b: Cost) -> bool {
        a.at(self.weights) < b.at(self.weights)
    }

    /// The first, if they are equal.
    #[inline]
    pub fn shorter(&self, a: Cost, b: Cost) -> Cost {
        if self.is_shorter(b, a) { b } else { a }
    }

    /// The lanes of a drive, each with the end at which it is entered.
    pub fn lanes_between(&self, from: usize, mut to: usize) -> Vec<(usize, usize)> {
        let mut lanes = Vec::new();
        let branches = if from == to { Vec::new() } else { self.tree(from).branches };
        for branch in branches.into_iter().rev() {
            if branch.joint == to {
                let ends = self.instance.lanes[branch.lane].ends;
                lanes.push((branch.lane, usize::from(ends[0] != branch.parent)));
                to = branch.parent;
            }
        }
        lanes.reverse();
        lanes
    }

    fn tree(&self, joint: usize) -> Tree {
        self.adjacency.tree(&[joint], |lane| self.instance.lanes[lane].pass(0).at(self.weights))
    }
}

/// For each task, the least energy and the least time that a drive from the start to it and
/// on to the dock takes.
pub fn round_trips(instance: &Instance) -> Vec<Cost> {
    let outwards = Adjacency::new(instance, |lane, end| lane.passes[end]);
    let inwards = Adjacency::new(instance, |lane, end| lane.passes[1 - end]);
    let [energies, times] = [|it: Cost| it.energy, |it: Cost| it.time].map(|part| {
        let [there, back] =
            [(&outwards, instance.start()), (&inwards, instance.dock)].map(|(adjacency, root)| {
                adjacency.tree(&[root], |lane| part(instance.lanes[lane].pass(0))).lengths
            });
        instance.tasks.iter().map(move |task| {
            let lane = &instance.lanes[task.lane];
            let by = |ends: [usize; 2]| {
                there[lane.ends[ends[0]]] + part(lane.past(task, ends)) + back[lane.ends[ends[1]]]
            };
            [[0, 0], [0, 1], [1, 0], [1, 1]].map(by).into_iter().fold(f64::INFINITY, f64::min)
        })
    });
    energies.zip(times).map(|(energy, time)| Cost { energy, time }).collect()
}
