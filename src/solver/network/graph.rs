//! Lanes between joints, and tours on them.

use std::cell::OnceCell;

use super::lane::{Choice, Ends, Lane, Weights};
use super::work::paying;
use crate::multiplier::{Multiplier, Point};

/// A tour leads from `start` to `dock`. Driving through a lane costs the same in both directions.
#[derive(Clone, Debug)]
pub struct LaneGraph {
    pub lanes: Vec<Lane>,
    pub start: usize,
    pub dock: usize,
    /// For each joint, the lanes that end there.
    pub lanes_at: Vec<Vec<usize>>,
    pub has_one_way_lanes: bool,
    /// Whether the lanes have [`tasks`](Lane::tasks), so that a tour chooses which it serves.
    pub has_work: bool,
    pub total_reward: u64,
    by_ratio: OnceCell<Vec<[u32; 2]>>,
}

/// A choice for each lane. The lanes that are driven through form one walk, which the visits hang on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tour {
    pub choices: Vec<Choice>,
    pub total: Point,
    /// On a graph with work, the lane and the stop of each task. Otherwise it serves all it passes.
    pub served: Vec<[u32; 2]>,
}

impl LaneGraph {
    /// All lanes must be connected to the dock. Lanes without stops are added behind them, so that
    /// the start and the dock each have one.
    pub fn new(joints: usize, mut lanes: Vec<Lane>, start: usize, dock: usize) -> Self {
        for terminal in [start, dock] {
            if !lanes.iter().any(|lane| lane.ends.contains(&terminal)) {
                lanes.push(Lane { ends: [terminal; 2], ..Lane::default() });
            }
        }
        let mut lanes_at = vec![Vec::new(); joints];
        for (index, Lane { ends: [a, b], .. }) in lanes.iter().enumerate() {
            lanes_at[*a].push(index);
            if a != b {
                lanes_at[*b].push(index);
            }
        }
        Self {
            has_one_way_lanes: lanes.iter().any(|lane| lane.one_way),
            has_work: lanes.iter().any(|lane| !lane.tasks.is_empty()),
            by_ratio: OnceCell::new(),
            total_reward: lanes.iter().map(|lane| lane.all_stops.reward).sum(),
            lanes,
            start,
            dock,
            lanes_at,
        }
    }

    /// For a search that only has to pass the required stops.
    pub fn without_work(&self) -> Self {
        let lanes = self.lanes.iter().map(|lane| Lane { tasks: [].into(), ..lane.clone() });
        Self::new(self.lanes_at.len(), lanes.collect(), self.start, self.dock)
    }

    /// The same graph without work, on which every stop that a tour serves is required.
    pub fn requiring_stops_of(&self, tour: &Tour) -> Self {
        let mut graph = self.without_work();
        for (lane, &choice) in graph.lanes.iter_mut().zip(&tour.choices) {
            lane.required = lane.passed(choice).filter(|_| !self.has_work).collect();
        }
        for &[lane, stop] in &tour.served {
            graph.lanes[lane as usize].required.push(stop as usize);
        }
        graph.lanes.iter_mut().for_each(|lane| lane.required.sort_unstable());
        graph
    }

    /// Work is not counted.
    pub fn tour(&self, choices: Vec<Choice>) -> Tour {
        let values = self.lanes.iter().zip(&choices).map(|(lane, &choice)| lane.value(choice));
        let total = values.fold(Point::default(), |sum, value| sum + value);
        Tour { total, choices, served: Vec::new() }
    }

    /// With the tasks that pay at some multipliers.
    pub fn tour_at(&self, choices: Vec<Choice>, weights: Weights) -> Tour {
        let mut served = Vec::new();
        for (index, lane) in self.lanes.iter().enumerate().filter(|_| self.has_work) {
            served
                .extend(paying(lane, choices[index], weights).map(|it| [index as u32, it as u32]));
        }
        self.tour_serving(choices, served)
    }

    /// Without work, `served` is empty.
    pub fn tour_serving(&self, choices: Vec<Choice>, served: Vec<[u32; 2]>) -> Tour {
        let tour = self.tour(choices);
        if !self.has_work {
            return tour;
        }
        let total =
            served.iter().fold(Point::travel(tour.total.cost), |sum, &it| sum + self.task(it));
        Tour { total, served, ..tour }
    }

    fn task(&self, [lane, stop]: [u32; 2]) -> Point {
        self.lanes[lane as usize].tasks[stop as usize]
    }

    /// The lane and the stop of each task, by falling reward for its work.
    pub fn tasks_by_ratio(&self) -> &[[u32; 2]] {
        self.by_ratio.get_or_init(|| {
            let ratio = |&Point { cost, reward }: &Point| match cost {
                0 => Multiplier::INFINITE,
                _ => Multiplier { reward, cost },
            };
            let mut tasks = Vec::new();
            for (lane, index) in self.lanes.iter().zip(0..) {
                tasks.extend(lane.tasks.iter().map(ratio).zip(0..).map(|it| (it.0, [index, it.1])));
            }
            tasks.sort_by_key(|task| std::cmp::Reverse(task.0));
            tasks.into_iter().map(|(_, task)| task).collect()
        })
    }

    pub fn is_terminal(&self, joint: usize) -> bool {
        joint == self.start || joint == self.dock
    }

    /// How many more times a tour leaves a joint than it arrives there.
    pub fn supply(&self, joint: usize) -> i32 {
        i32::from(joint == self.start) - i32::from(joint == self.dock)
    }

    /// The other end of a lane.
    pub fn across(&self, lane: usize, joint: usize) -> usize {
        let [a, b] = self.lanes[lane].ends;
        if a == joint { b } else { a }
    }

    /// Whether the passes can be driven in the directions that they name.
    pub fn is_balanced(&self, choices: &[Choice]) -> bool {
        let mut balances: Vec<_> =
            (0..self.lanes_at.len()).map(|joint| self.supply(joint)).collect();
        for (lane, choice) in self.lanes.iter().zip(choices) {
            balances[lane.ends[0]] -= choice.flow();
            balances[lane.ends[1]] += choice.flow();
        }
        !self.has_one_way_lanes || balances.iter().all(|&balance| balance == 0)
    }

    /// For each lane, the ends that the passes of a tour come to.
    pub fn ends_reached(&self, choices: &[Choice]) -> Vec<Ends> {
        let mut is_reached: Vec<_> =
            (0..self.lanes_at.len()).map(|joint| self.is_terminal(joint)).collect();
        for (lane, _) in self.lanes.iter().zip(choices).filter(|(_, choice)| choice.passes() > 0) {
            for end in lane.ends {
                is_reached[end] = true;
            }
        }
        self.lanes.iter().map(|lane| Ends(lane.ends.map(|end| is_reached[end]))).collect()
    }
}
