//! The Lagrangian subproblem of a shift.
//!
//! Energy and time have prices. Of each lane's price, the [radial](super::radial) bounds collect a
//! share from the tasks. The rest is paid by one closed walk, which all sorties together are.

use super::instance::{Cost, Instance, Lane};
use super::paths::Adjacency;
use super::radial::Radial;
use crate::multiplier::Point;
use crate::network::{self, ClosedWalks, LaneGraph, Profile, Profits};

pub struct Relaxation<'a> {
    instance: &'a Instance,
    adjacency: Adjacency,
    walks: ClosedWalks,
    pub radials: Vec<Radial>,
    /// What each task earns after all that it pays. It is 0 for one that is better left out.
    gains: Vec<f64>,
}

/// The most profitable closed walk, and its tasks.
#[derive(Default)]
pub struct Solution {
    pub profit: f64,
    /// What the walk costs in each lane.
    pub driving: Vec<Cost>,
    /// All that the prices were paid on.
    pub used: Cost,
    pub load: f64,
}

impl<'a> Relaxation<'a> {
    pub fn new(
        instance: &'a Instance,
        radials: Vec<Radial>,
        time_is_up: &dyn Fn() -> bool,
    ) -> Self {
        let shape = |lane: &Lane| {
            let first = instance.tasks[lane.tasks.clone()].first();
            let profile = |end| {
                let visit = first.filter(|task| lane.visit(end, task).is_possible());
                Profile::new(visit.map(|_| Point::default()).into_iter().collect())
            };
            let (pass_cost, profiles) = (lane.passes[0].then_some(0), [0, 1].map(profile));
            network::Lane { ends: lane.ends, pass_cost, profiles, ..network::Lane::default() }
        };
        let lanes = instance.lanes.iter().map(shape).collect();
        let graph = LaneGraph::new(instance.joints, lanes, instance.dock, instance.dock);
        Self {
            instance,
            adjacency: Adjacency::new(instance, |lane, _| lane.passes[0]),
            walks: ClosedWalks::new(&graph, time_is_up),
            radials,
            gains: vec![0.0; instance.tasks.len()],
        }
    }

    pub fn solve(&mut self, prices: Cost, price_of_load: f64) -> Solution {
        let instance = self.instance;
        for radial in &mut self.radials {
            radial.reprice(instance, &self.adjacency, prices);
        }
        for (index, task) in instance.tasks.iter().enumerate() {
            let mut gain = task.reward - task.work.at(prices) - task.load * price_of_load;
            for radial in self.radials.iter().filter(move |_| gain > 0.0 || task.is_required) {
                gain -= radial.toll(&instance.lanes[task.lane], index, task, prices);
            }
            self.gains[index] = if task.is_required { gain } else { gain.max(0.0) };
        }
        let offers = (0..instance.lanes.len()).map(|lane| self.offers(lane, prices));
        let (mut profits, depths): (Vec<Profits>, Vec<_>) = offers.unzip();
        // The graph may have added a lane for the dock.
        profits.push([0.0; 6]);
        let uses = self.walks.best(&profits);

        let mut solution = Solution::default();
        for (index, lane) in instance.lanes.iter().enumerate() {
            let (used, tasks) = (uses[index], &instance.tasks[lane.tasks.clone()]);
            let [near, far] = depths[index].get(used).copied().unwrap_or([tasks.len(), 0]);
            let visit = |end, deepest: usize| lane.visit(end, &tasks[deepest]);
            solution.profit += profits[index][used];
            solution.driving.push(match used {
                0 => Cost::ZERO,
                1 => visit(0, near - 1),
                2 => visit(1, tasks.len() - far),
                3 => visit(0, near - 1) + visit(1, tasks.len() - far),
                _ => lane.pass(0) * (used - 3) as f64,
            });
            let passed = lane.tasks.clone().take(near).chain(lane.tasks.clone().rev().take(far));
            for task_index in
                passed.filter(|&it| self.gains[it] > 0.0 || instance.tasks[it].is_required)
            {
                let task = &instance.tasks[task_index];
                solution.used += task.work;
                solution.load += task.load;
                for radial in &mut self.radials {
                    radial.serve(lane, task_index, task, prices);
                }
            }
        }
        self.radials.iter_mut().for_each(|radial| radial.finish(instance));
        for (lane, &driving) in solution.driving.iter().enumerate() {
            solution.used += driving * self.rest(lane);
            for radial in &self.radials {
                solution.used += radial.usage[lane] * radial.shares[lane];
            }
        }
        solution
    }

    /// The share of a lane's price that the walk pays.
    fn rest(&self, lane: usize) -> f64 {
        (1.0 - self.radials.iter().map(|radial| radial.shares[lane]).sum::<f64>()).max(0.0)
    }

    /// The profit of each use of a lane, and how many tasks its visits pass from each end.
    fn offers(&self, index: usize, prices: Cost) -> (Profits, [[usize; 2]; 4]) {
        const NONE: (f64, [usize; 2]) = (f64::NEG_INFINITY, [0, 0]);
        let (lane, prices) = (&self.instance.lanes[index], prices * self.rest(index));
        let profit = |gain: f64, cost: Cost| {
            if cost.is_possible() { gain - cost.at(prices) } else { f64::NEG_INFINITY }
        };
        let gains = &self.gains[lane.tasks.clone()];
        let (all, mut before) = (gains.iter().sum::<f64>(), 0.0);
        let (mut skip, mut near, mut far, mut both) = (0.0, NONE, NONE, NONE);
        let tasks = self.instance.tasks[lane.tasks.clone()].iter().zip(gains).enumerate();
        for (stop, (task, &gain)) in tasks.filter(|(_, (it, gain))| **gain > 0.0 || it.is_required)
        {
            let from_far = profit(all - before, lane.visit(1, task));
            if from_far >= far.0 && skip == 0.0 {
                far = (from_far, [0, gains.len() - stop]);
            }
            if near.0 + from_far >= both.0 {
                both = (near.0 + from_far, [near.1[0], gains.len() - stop]);
            }
            if task.is_required {
                (skip, near) = (f64::NEG_INFINITY, NONE);
            }
            before += gain;
            let from_near = profit(before, lane.visit(0, task));
            if from_near > near.0 {
                near = (from_near, [stop + 1, 0]);
            }
        }
        let [once, twice] = [1.0, 2.0].map(|passes| profit(all, lane.pass(0) * passes));
        ([skip, near.0, far.0, both.0, once, twice], [[0, 0], near.1, far.1, both.1])
    }
}
