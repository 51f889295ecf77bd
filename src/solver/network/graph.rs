//! Lanes between joints, and tours on them.

use super::lane::{Choice, Ends, Lane};
use crate::multiplier::Point;

/// A tour leads from `start` to `dock`. Driving through a lane costs the same in both directions.
#[derive(Clone, Debug)]
pub struct LaneGraph {
    pub lanes: Vec<Lane>,
    pub start: usize,
    pub dock: usize,
    /// For each joint, the lanes that end there.
    pub lanes_at: Vec<Vec<usize>>,
    pub has_one_way_lanes: bool,
    pub total_reward: u64,
}

/// A choice for each lane. The lanes that are driven through form one walk, which the visits hang on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tour {
    pub choices: Vec<Choice>,
    pub total: Point,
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
            total_reward: lanes.iter().map(|lane| lane.all_stops.reward).sum(),
            lanes,
            start,
            dock,
            lanes_at,
        }
    }

    /// The same graph, on which every stop that a tour serves is required.
    pub fn requiring_stops_of(&self, tour: &Tour) -> Self {
        let mut graph = self.clone();
        for (lane, &choice) in graph.lanes.iter_mut().zip(&tour.choices) {
            lane.required = lane.served(choice).collect();
        }
        graph
    }

    pub fn tour(&self, choices: Vec<Choice>) -> Tour {
        let values = self.lanes.iter().zip(&choices).map(|(lane, &choice)| lane.value(choice));
        Tour { total: values.fold(Point::default(), |sum, value| sum + value), choices }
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
