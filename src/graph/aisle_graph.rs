//! The graph, stored in the form that solvers work on.

use std::ops::Range;

use super::description::{GraphError, MAX_TOTAL, Row, Start, Stop};
use super::{Part, common_divisor};

/// Rows on a junction line, with the robot's start.
///
/// Everything that each tour pays or earns in any case is taken out when the graph is built: the
/// way home, the must-visit stops, and the span of the junction line between dock, robot and
/// must-visit rows. What remains is divided by its common divisor. A solver therefore sees only
///
/// ```text
/// reach(left) + reach(right) + sum of the chosen costs <= capacity
/// ```
#[derive(Clone, Debug)]
pub struct AisleGraph {
    pub(super) rows: Vec<StoredRow>,
    pub(super) details: Vec<Details>,
    pub(super) start: Start,
    /// Each row's choices, one after another, in steps above the row's least depth.
    costs: Vec<u64>,
    rewards: Vec<u64>,
    span: Range<usize>,
    /// What every tour that enters a row pays and earns.
    pub(super) base: Stop,
    /// The common divisors.
    pub(super) step: Stop,
    total_reward: u64,
    full_cost: u64,
}

#[derive(Clone, Debug)]
pub(super) struct StoredRow {
    pub junction: i64,
    pub least_depth: usize,
    pub at_least_depth: Stop,
    reach: u64,
    choices: Range<usize>,
}

/// What only several tours need to know of a row.
#[derive(Clone, Debug)]
pub(super) struct Details {
    /// The stops up to the least depth.
    pub demanded: Box<[Stop]>,
    pub work: Box<[u64]>,
}

/// One row as a solver sees it. Choice `k` enters `k` stops more than the row demands, so choice 0
/// costs and earns nothing. Neither slice ever falls.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choices<'a> {
    pub costs: &'a [u64],
    pub rewards: &'a [u64],
    /// The junction line beyond the span, to this row and back; 0 within the span.
    pub reach: u64,
    /// Which reach the row belongs to. Rows within the span count as right.
    pub side: Side,
}

/// The two ways out of the span. Left is towards row 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Choices<'_> {
    /// The deepest choice that costs at most `allowance`, reach aside, and ends on a rewarded stop.
    pub fn deepest_within(&self, allowance: u64) -> usize {
        // Most calls are for all of a row or none of it, and a search is a chain of cache misses.
        let last = self.costs.len() - 1;
        if last == 0 || self.costs[1] > allowance {
            return 0;
        }
        let deepest = if self.costs[last] <= allowance {
            last
        } else {
            self.costs.partition_point(|&cost| cost <= allowance) - 1
        };
        if self.own_reward(deepest) > 0 {
            return deepest;
        }
        self.rewards[..deepest].partition_point(|&reward| reward < self.rewards[deepest])
    }

    /// The reward of the last stop of a choice other than 0.
    pub fn own_reward(&self, choice: usize) -> u64 {
        self.rewards[choice] - self.rewards[choice - 1]
    }
}

impl AisleGraph {
    /// Builds a graph from rows in their order on the junction line.
    pub fn new(rows: impl IntoIterator<Item = Row>, start: Start) -> Result<Self, GraphError> {
        let mut graph = Self::empty(start, 0);
        let mut total_cost = sum_within_limit(&[start.way_home, start.departure, start.junction.unsigned_abs()])?;
        let mut previous_junction = None;
        for (index, row) in rows.into_iter().enumerate() {
            row.validate(index)?;
            if previous_junction > Some(row.junction) {
                return Err(GraphError::Order { row: index });
            }
            let gap = row.junction.abs_diff(previous_junction.replace(row.junction).unwrap_or(0));
            let whole = row.at_depth(row.stops.len());
            total_cost = sum_within_limit(&[total_cost, gap, whole.cost])?;
            graph.total_reward = sum_within_limit(&[graph.total_reward, whole.reward])?;
            let (least, most) = row.depths.clone().into_inner();
            graph.push(row.junction, least, row.at_depth(least), row.stops[least..most].iter().copied());
            graph.details.push(Details { demanded: row.stops[..least].into(), work: row.work.into() });
        }
        if start.row.is_some_and(|row| graph.rows.get(row).map(|row| row.junction) != Some(start.junction)) {
            return Err(GraphError::Start);
        }
        Ok(graph.finished())
    }

    /// A graph from the dock, made of parts of rows that have been validated before. It
    /// serves to choose one tour, and keeps neither details nor a total reward.
    pub(crate) fn of_parts(parts: &[Part]) -> Self {
        let mut graph =
            Self::empty(Start::default(), parts.iter().map(|part| part.costs.len() - part.least_depth).sum());
        for part in parts {
            let stop = |(&cost, &reward): (&u64, &u64)| Stop {
                cost: cost.saturating_sub(part.less.cost),
                reward: reward.saturating_sub(part.less.reward),
            };
            let (costs, rewards) = (&part.costs[part.least_depth..], &part.rewards[part.least_depth..]);
            let open = costs[1..].iter().zip(&rewards[1..]).map(stop);
            graph.push(part.junction, part.least_depth, stop((&costs[0], &rewards[0])), open);
        }
        graph.finished()
    }

    /// The published form: every edge costs 1, and the dock is the first row's entrance.
    /// Each row lists the reward of each of its stops, from the junction inwards.
    pub fn unit(rows: &[impl AsRef<[u64]>]) -> Result<Self, GraphError> {
        let rows = rows.iter().zip(0..).map(|(rewards, index)| {
            let stops = rewards.as_ref().iter().scan(Stop::default(), |sum, &reward| {
                *sum = Stop { cost: sum.cost + 2, reward: sum.reward.saturating_add(reward) };
                Some(*sum)
            });
            Row::new(2 * index, stops.collect())
        });
        Self::new(rows, Start::default())
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The reward of all stops, closed ones included.
    pub fn total_reward(&self) -> u64 {
        self.total_reward
    }

    /// The cost of the cheapest tour: the way home, by way of the must-visit stops.
    pub fn least_cost(&self) -> u64 {
        if self.rows.iter().any(|row| row.least_depth > 0) { self.base.cost } else { self.start.way_home }
    }

    /// The cost of entering every row as deep as it is open.
    pub fn full_cost(&self) -> u64 {
        self.full_cost
    }

    #[inline]
    pub(crate) fn choices(&self, row: usize) -> Choices<'_> {
        let stored = &self.rows[row];
        Choices {
            costs: &self.costs[stored.choices.clone()],
            rewards: &self.rewards[stored.choices.clone()],
            reach: stored.reach,
            side: if row < self.span.start { Side::Left } else { Side::Right },
        }
    }

    /// [`Choices::reach`] alone.
    pub(crate) fn reach(&self, row: usize) -> u64 {
        self.rows[row].reach
    }

    /// The rows whose entrances every tour passes; may be empty. Reach never falls away from it.
    pub(crate) fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The steps that a solver may spend, or `None` if the budget does not cover the base.
    pub(crate) fn capacity(&self, budget: u64) -> Option<u64> {
        Some(budget.min(self.full_cost()).checked_sub(self.base.cost)? / self.step.cost)
    }

    /// What a choice in each row earns, in steps.
    pub(crate) fn reward_steps(&self, choices: &[usize]) -> u64 {
        choices.iter().enumerate().map(|(row, &choice)| self.choices(row).rewards[choice]).sum()
    }

    /// The whole cost of a tour that enters a row, and whose choices cost `steps`.
    pub(crate) fn cost_of(&self, steps: u64) -> u64 {
        self.base.cost + steps * self.step.cost
    }

    /// The whole reward of a tour whose choices earn `steps`.
    pub(crate) fn reward_of(&self, steps: u64) -> u64 {
        self.base.reward + steps * self.step.reward
    }

    fn empty(start: Start, choices: usize) -> Self {
        Self {
            rows: Vec::new(),
            details: Vec::new(),
            start,
            costs: Vec::with_capacity(choices),
            rewards: Vec::with_capacity(choices),
            span: 0..0,
            base: Stop::default(),
            step: Stop::default(),
            total_reward: 0,
            full_cost: 0,
        }
    }

    /// `open` are the stops past the least depth.
    fn push(&mut self, junction: i64, least_depth: usize, least: Stop, open: impl Iterator<Item = Stop> + Clone) {
        let first = self.costs.len();
        self.costs.push(0);
        self.costs.extend(open.clone().map(|stop| stop.cost - least.cost));
        self.rewards.push(0);
        self.rewards.extend(open.map(|stop| stop.reward - least.reward));
        self.base.cost += least.cost;
        self.base.reward += least.reward;
        self.rows.push(StoredRow {
            junction,
            least_depth,
            at_least_depth: least,
            reach: 0,
            choices: first..self.costs.len(),
        });
    }

    fn finished(mut self) -> Self {
        self.take_out_span();
        self.divide_by_common_divisors();
        let deepest: Vec<usize> = self.rows.iter().map(|row| row.choices.len() - 1).collect();
        self.full_cost = self.tour(&deepest).cost();
        self
    }

    fn take_out_span(&mut self) {
        let robot = self.start.junction;
        let demanded = self.rows.iter().filter(|row| row.least_depth > 0).map(|row| row.junction);
        let (low, high) = demanded.fold((robot.min(0), robot.max(0)), |(low, high), at| (low.min(at), high.max(at)));
        // The stretch between robot and dock is driven one way only, and the way home has paid for it.
        let there_and_back = high.abs_diff(low) - robot.unsigned_abs();
        self.base.cost += self.start.way_home + self.start.departure + there_and_back;
        for row in &mut self.rows {
            row.reach = row.junction.abs_diff(row.junction.clamp(low, high));
        }
        self.span =
            self.rows.partition_point(|row| row.junction < low)..self.rows.partition_point(|row| row.junction <= high);
    }

    fn divide_by_common_divisors(&mut self) {
        let reaches = self.rows.iter().map(|row| row.reach);
        self.step = Stop {
            cost: common_divisor(reaches.chain(self.costs.iter().copied()), 1).max(1),
            reward: common_divisor(self.rewards.iter().copied(), 1).max(1),
        };
        for row in &mut self.rows {
            row.reach /= self.step.cost;
        }
        for (values, step) in [(&mut self.costs, self.step.cost), (&mut self.rewards, self.step.reward)] {
            values.shrink_to_fit();
            if step > 1 {
                for value in values {
                    *value /= step;
                }
            }
        }
    }
}

fn sum_within_limit(values: &[u64]) -> Result<u64, GraphError> {
    let sum = values.iter().fold(0, |sum: u64, &value| sum.saturating_add(value));
    if sum <= MAX_TOTAL { Ok(sum) } else { Err(GraphError::TooLarge) }
}
