//! The drive from one task or joint to the next.

use super::distances::Distances;
use super::instance::Cost;

/// Where a robot stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spot {
    Joint(usize),
    /// With the end of its lane that the robot has behind it.
    Task(usize, usize),
}

/// What a robot does, one thing after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// It drives into a lane at one end.
    Enter { lane: usize, end: usize },
    /// It drives along its lane to a task, and serves that.
    Serve(usize),
    /// It drives along its lane to one end.
    Leave { lane: usize, end: usize },
    /// It visits a station at the joint where it is.
    Refill(usize),
    /// It is at the dock, and another sortie follows.
    Charge,
}

impl Distances<'_> {
    /// For each end of a spot's lane: its joint, and the cost between that and the spot.
    #[inline]
    pub fn ends(&self, spot: Spot, is_leaving: bool) -> [(usize, Cost); 2] {
        let (task, behind) = match spot {
            Spot::Joint(joint) => return [(joint, Cost::ZERO); 2],
            Spot::Task(task, behind) => (&self.instance.tasks[task], behind),
        };
        let lane = &self.instance.lanes[task.lane];
        let entry = if is_leaving { Cost::ZERO } else { lane.entry };
        [0, 1].map(|end| {
            let from_end = end ^ usize::from(is_leaving);
            let is_allowed = lane.passes[from_end] || (end == 0 && lane.is_dead_end());
            let turn =
                if from_end == behind { Cost::ZERO } else { lane.turn.unwrap_or(Cost::NEVER) };
            (
                lane.ends[end],
                if is_allowed { entry + lane.depth(end, task) + turn } else { Cost::NEVER },
            )
        })
    }

    #[inline]
    pub fn link(&self, from: Spot, to: Spot) -> Cost {
        self.within_lane(from, to).unwrap_or_else(|| self.by_joints(from, to).0)
    }

    /// If both lie in one lane, and the robot had best stay in it.
    #[inline]
    fn within_lane(&self, from: Spot, to: Spot) -> Option<Cost> {
        let (Spot::Task(a, leaving), Spot::Task(b, arriving)) = (from, to) else { return None };
        let tasks = &self.instance.tasks;
        if tasks[a].lane != tasks[b].lane {
            return None;
        }
        let length = tasks[a.max(b)].along - tasks[a.min(b)].along;
        let behind = if length == Cost::ZERO { leaving } else { usize::from(b < a) };
        let (lane, turns) = (
            &self.instance.lanes[tasks[a].lane],
            u8::from(leaving != behind) + u8::from(arriving != behind),
        );
        if turns == 0 || lane.turn? == Cost::ZERO {
            return Some(length);
        }
        let inside = length + lane.turn? * f64::from(turns);
        (!self.is_shorter(self.by_joints(from, to).0, inside)).then_some(inside)
    }

    /// With the end by which it leaves, and the one by which it enters.
    #[inline]
    fn by_joints(&self, from: Spot, to: Spot) -> (Cost, [usize; 2]) {
        let (entries, mut best) = (self.ends(to, false), (Cost::NEVER, [0, 0]));
        for (exit, (joint, out)) in self.ends(from, true).into_iter().enumerate() {
            let drives = self.from(joint);
            for (entry, &(joint, inside)) in entries.iter().enumerate() {
                let cost = out + drives[joint] + inside;
                if self.is_shorter(cost, best.0) {
                    best = (cost, [exit, entry]);
                }
            }
        }
        best
    }

    /// Up to the arrival.
    pub fn add_steps(&self, from: Spot, to: Spot, steps: &mut Vec<Step>) {
        if self.within_lane(from, to).is_some() {
            return;
        }
        let (_, [exit, entry]) = self.by_joints(from, to);
        let lane_of = |spot| match spot {
            Spot::Joint(_) => None,
            Spot::Task(task, _) => Some(self.instance.tasks[task].lane),
        };
        steps.extend(lane_of(from).map(|lane| Step::Leave { lane, end: exit }));
        for (lane, end) in
            self.lanes_between(self.ends(from, true)[exit].0, self.ends(to, false)[entry].0)
        {
            steps.extend([Step::Enter { lane, end }, Step::Leave { lane, end: 1 - end }]);
        }
        steps.extend(lane_of(to).map(|lane| Step::Enter { lane, end: entry }));
    }
}
