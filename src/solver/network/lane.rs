//! One lane in integers, what a tour may do with it, and the best of that at given multipliers.

use std::rc::Rc;

use crate::multiplier::{Multiplier, Point};

/// How many stops are served from each end.
pub type Depths = [usize; 2];

/// What a tour does with a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// In and out again from either end, or from both. `[0, 0]` leaves the lane alone.
    Visit(Depths),
    /// Driven through this many times from end 0 to end 1, or the other way if negative. Where no
    /// lane is one-way the sign means nothing. 0 is there and back.
    Through(i32),
}

/// The ends from which a lane is visited.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ends(pub [bool; 2]);

/// What a Lagrangian subproblem maximises: `reward·r - cost·c - passes·k`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weights {
    /// 1, or 0 where only feasibility is asked.
    pub reward: f64,
    /// λ, the multiplier of the budget.
    pub cost: f64,
    /// μ, the multiplier of the limits on how often rows are driven through.
    pub passes: f64,
}

/// The cost and reward of going in from one end and out again, for each depth from 1 on.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    points: Rc<[Point]>,
    /// The depths on the upper concave hull: only those are best at some λ.
    hull: Rc<[usize]>,
}

/// Only stops with work to do count as its stops.
#[derive(Clone, Debug, Default)]
pub struct Lane {
    /// Its joints. A lane that is open at one end only names that joint twice.
    pub ends: [usize; 2],
    /// What driving through costs each time, if that is possible.
    pub pass_cost: Option<u64>,
    pub one_way: bool,
    /// Whether passes through it count towards the limits that the search branches on.
    pub is_row: bool,
    /// Its one stop lies on the joint, so any tour that comes there serves it.
    pub on_joint: bool,
    pub stops: usize,
    /// What passing all stops adds to a pass.
    pub all_stops: Point,
    /// On a graph where serving costs something, the work and the reward of each stop. A required
    /// one has no work. The other costs are then those of driving alone.
    pub tasks: Rc<[Point]>,
    pub profiles: [Profile; 2],
    /// The stops that must be served, counted from 0 at end 0, rising.
    pub required: Vec<usize>,
}

impl Default for Choice {
    fn default() -> Self {
        Self::SKIP
    }
}

impl Choice {
    pub const SKIP: Self = Self::Visit([0, 0]);

    /// How often the lane is driven through.
    pub fn passes(self) -> u64 {
        match self {
            Self::Visit(_) => 0,
            Self::Through(0) => 2,
            Self::Through(flow) => flow.unsigned_abs().into(),
        }
    }

    /// The passes from end 0 less those from end 1.
    pub fn flow(self) -> i32 {
        if let Self::Through(flow) = self { flow } else { 0 }
    }

    pub fn ends_touched(self) -> Ends {
        match self {
            Self::Visit(depths) => Ends(depths.map(|depth| depth > 0)),
            Self::Through(_) => Ends([true, true]),
        }
    }
}

impl Ends {
    pub const BOTH: Self = Self([true, true]);
    pub const ALL: [Self; 4] =
        [Self([false, false]), Self([true, false]), Self([false, true]), Self::BOTH];

    /// Where it comes in [`ALL`](Self::ALL).
    pub fn index(self) -> usize {
        usize::from(self.0[0]) + 2 * usize::from(self.0[1])
    }

    pub fn is_within(self, other: Self) -> bool {
        self.index() & !other.index() == 0
    }
}

impl Weights {
    pub const COST_ONLY: Self = Self { reward: 0.0, cost: 1.0, passes: 0.0 };

    pub fn with_cost(cost: f64) -> Self {
        Self { reward: 1.0, cost, passes: 0.0 }
    }

    /// The Lagrangian profit. Totals stay below 2^53, so they convert exactly.
    #[inline]
    pub fn profit(self, point: Point) -> f64 {
        self.reward * point.reward as i64 as f64 - self.cost * point.cost as i64 as f64
    }
}

impl Profile {
    /// Neither cost nor reward may fall with depth.
    pub fn new(points: Vec<Point>) -> Self {
        let mut hull: Vec<usize> = Vec::new();
        let slope = |from: usize, to: usize| Multiplier::between(points[from - 1], points[to - 1]);
        for depth in 1..=points.len() {
            while let [.., before, last] = hull[..]
                && slope(before, last) <= slope(last, depth)
            {
                hull.pop();
            }
            hull.push(depth);
        }
        Self { points: points.into(), hull: hull.into() }
    }

    pub fn max_depth(&self) -> usize {
        self.points.len()
    }

    #[inline]
    pub fn at(&self, depth: usize) -> Point {
        depth.checked_sub(1).map_or_else(Point::default, |index| self.points[index])
    }

    /// The most profitable depth from `least` on, which is at least 1.
    fn best_from(&self, least: usize, weights: Weights) -> Option<usize> {
        let profit = |depth| weights.profit(self.at(depth));
        if least > 1 {
            return (least..=self.max_depth())
                .rev()
                .max_by(|&a, &b| profit(a).total_cmp(&profit(b)));
        }
        let (mut low, mut high) = (0, self.hull.len().checked_sub(1)?);
        while low < high {
            let middle = usize::midpoint(low, high);
            let step = self.at(self.hull[middle + 1]) - self.at(self.hull[middle]);
            if weights.profit(step) > 0.0 { low = middle + 1 } else { high = middle }
        }
        Some(self.hull[low])
    }
}

impl Lane {
    /// What a choice costs and earns.
    #[inline]
    pub fn value(&self, choice: Choice) -> Point {
        match choice {
            Choice::Visit([near, far]) => self.profiles[0].at(near) + self.profiles[1].at(far),
            Choice::Through(_) => {
                self.all_stops + Point::travel(self.pass_cost.unwrap_or(0) * choice.passes())
            }
        }
    }

    /// Of all its [`tasks`](Self::tasks).
    pub fn work(&self) -> u64 {
        self.tasks.iter().map(|task| task.cost).sum()
    }

    /// The passes of a choice that the search counts.
    pub fn row_passes(&self, choice: Choice) -> u64 {
        if self.is_row { choice.passes() } else { 0 }
    }

    /// Whether visits to these depths keep apart, and leave no required stop in the gap.
    #[inline]
    pub fn allows(&self, [near, far]: Depths) -> bool {
        let next_required = self.required.get(self.required.partition_point(|&stop| stop < near));
        near + far <= self.stops && next_required.is_none_or(|&stop| stop + far >= self.stops)
    }

    /// For each of [`Ends::ALL`] that is within `reached`, the most profitable visit from just those
    /// ends, if one is allowed.
    pub fn best_visits(&self, reached: Ends, weights: Weights) -> [Option<Depths>; 4] {
        let least_near = self.required.last().map_or(1, |last| last + 1);
        let least_far = self.required.first().map_or(1, |first| self.stops - first);
        let best = |end: usize, least| {
            reached.0[end].then(|| self.profiles[end].best_from(least, weights))?
        };
        let (near, far) = (best(0, least_near), best(1, least_far));
        let both = match near.zip(far) {
            Some((near, far)) if self.required.is_empty() && near + far <= self.stops => {
                Some([near, far])
            }
            _ if reached == Ends::BOTH => self.best_gap(weights),
            _ => None,
        };
        let skip = self.required.is_empty().then_some([0, 0]);
        [skip, near.map(|near| [near, 0]), far.map(|far| [0, far]), both]
    }

    /// The most profitable visit that needs no more than the ends given.
    pub fn best_visit_within(
        &self,
        visits: &[Option<Depths>; 4],
        reached: Ends,
        weights: Weights,
    ) -> Option<Depths> {
        if self.on_joint && reached.0[0] {
            return Some([1, 0]);
        }
        let possible = Ends::ALL.into_iter().rev().filter(|ends| ends.is_within(reached));
        let profit = |depths: &Depths| weights.profit(self.value(Choice::Visit(*depths)));
        possible
            .filter_map(|ends| visits[ends.index()])
            .max_by(|a, b| profit(a).total_cmp(&profit(b)))
    }

    /// The best visit from both ends, in one scan over where the gap between them ends.
    fn best_gap(&self, weights: Weights) -> Option<Depths> {
        let [from_near, from_far] = &self.profiles;
        if from_near.max_depth() == 0 || from_far.max_depth() == 0 {
            return None;
        }
        let mut required = self.required.iter().peekable();
        let (mut near, mut best) = ((f64::NEG_INFINITY, 0), (f64::NEG_INFINITY, None));
        for gap_end in 1..self.stops {
            if required.next_if(|&&stop| stop < gap_end).is_some() {
                near.0 = f64::NEG_INFINITY;
            }
            if gap_end <= from_near.max_depth() {
                let profit = weights.profit(from_near.at(gap_end));
                if profit > near.0 {
                    near = (profit, gap_end);
                }
            }
            let far = self.stops - gap_end;
            if far <= from_far.max_depth() {
                let profit = near.0 + weights.profit(from_far.at(far));
                if profit > best.0 {
                    best = (profit, Some([near.1, far]));
                }
            }
        }
        best.1
    }

    pub fn passes(&self, choice: Choice, stop: usize) -> bool {
        match choice {
            Choice::Visit([near, far]) => stop < near || stop + far >= self.stops,
            Choice::Through(_) => true,
        }
    }

    /// The stops that a choice passes, rising.
    pub fn passed(&self, choice: Choice) -> impl Iterator<Item = usize> + use<> {
        let [near, far] = match choice {
            Choice::Visit(depths) => depths,
            Choice::Through(_) => [self.stops, 0],
        };
        (0..near).chain(self.stops - far..self.stops)
    }
}
