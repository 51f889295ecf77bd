//! The graph, and the translation between its units and the solvers'.

use std::ops::{Range, RangeInclusive};

use super::check::{self, TourFault};
use super::choices::{Choices, Side};
use super::description::{GraphError, MAX_TOTAL, Row, Start, Stop};
use super::row_table::RowTable;
use super::tour::Tour;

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
    rows: RowTable,
    start: Start,
    /// What every tour that enters a row pays and earns.
    base: Stop,
    total_reward: u64,
    full_cost: u64,
}

/// What is left of a row for one tour of a team.
pub(crate) struct ResidualRow<'a> {
    pub junction: i64,
    /// Cumulative, from depth 0 to the last open one.
    pub costs: &'a [u64],
    pub rewards: &'a [u64],
    /// Comes off each cost and reward, as far as they go.
    pub deduction: Stop,
    pub least_depth: usize,
}

impl AisleGraph {
    /// Builds a graph from rows in their order on the junction line, in O(number of stops).
    pub fn new(rows: impl IntoIterator<Item = Row>, start: Start) -> Result<Self, GraphError> {
        let mut table = RowTable::with_capacity(0);
        let robot_distance = start.junction.unsigned_abs();
        let mut total_cost = sum_within_limit(&[start.way_home, start.departure, robot_distance])?;
        let mut total_reward = 0;
        let mut previous_junction = None;
        for (index, row) in rows.into_iter().enumerate() {
            row.validate(index)?;
            if previous_junction > Some(row.junction) {
                return Err(GraphError::Order { row: index });
            }
            let gap = row.junction.abs_diff(previous_junction.unwrap_or(0));
            previous_junction = Some(row.junction);
            let whole = row.at_depth(row.stops.len());
            total_cost = sum_within_limit(&[total_cost, gap, whole.cost])?;
            total_reward = sum_within_limit(&[total_reward, whole.reward])?;
            table.push(row);
        }
        let hangs_at_robot = |row| row < table.len() && table.junction(row) == start.junction;
        if !start.row.is_none_or(hangs_at_robot) {
            return Err(GraphError::Start);
        }
        Ok(Self::from_table(table, start, total_reward))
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

    /// A graph from the dock, made of what is left of rows that have been validated before. It
    /// serves to choose one tour: it has no total reward, and no team can be planned on it.
    pub(crate) fn residual(rows: &[ResidualRow]) -> Self {
        let choices = rows.iter().map(|row| row.costs.len() - row.least_depth).sum();
        let mut table = RowTable::with_capacity(choices);
        for row in rows {
            let stop = |(&cost, &reward): (&u64, &u64)| Stop {
                cost: cost.saturating_sub(row.deduction.cost),
                reward: reward.saturating_sub(row.deduction.reward),
            };
            let (costs, rewards) = (&row.costs[row.least_depth..], &row.rewards[row.least_depth..]);
            let open = costs[1..].iter().zip(&rewards[1..]).map(stop);
            table.push_choices(row.junction, row.least_depth, stop((&costs[0], &rewards[0])), open);
        }
        Self::from_table(table, Start::default(), 0)
    }

    fn from_table(mut rows: RowTable, start: Start, total_reward: u64) -> Self {
        let (mut low, mut high) = (start.junction.min(0), start.junction.max(0));
        for junction in rows.must_visit_junctions() {
            (low, high) = (low.min(junction), high.max(junction));
        }
        rows.finish(low, high);

        // The stretch between robot and dock is driven one way only, as part of the way home.
        let there_and_back = high.abs_diff(low) - start.junction.unsigned_abs();
        let mut base = rows.at_least_depths();
        base.cost += start.way_home + start.departure + there_and_back;

        let mut graph = Self { rows, start, base, total_reward, full_cost: 0 };
        let deepest = (0..graph.row_count()).map(|row| graph.choices(row).costs.len() - 1);
        graph.full_cost = graph.tour(&deepest.collect::<Vec<_>>()).cost();
        graph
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
        let must_enter_a_row = self.rows.must_visit_junctions().next().is_some();
        if must_enter_a_row { self.base.cost } else { self.start.way_home }
    }

    /// The cost of entering every row as deep as it is open.
    pub fn full_cost(&self) -> u64 {
        self.full_cost
    }

    /// Walks from the robot through the tour's rows to the dock. Confirms that the walk keeps to
    /// open stops, serves the must-visit ones, costs and earns what the tour says, and fits
    /// `budget`.
    pub fn check(&self, tour: &Tour, budget: u64) -> Result<(), TourFault> {
        check::tour(&self.rows, self.start, tour, budget)
    }
}

/// For the solvers of one tour, which count in choices and steps.
impl AisleGraph {
    #[inline]
    pub(crate) fn choices(&self, row: usize) -> Choices<'_> {
        self.rows.choices(row)
    }

    /// [`Choices::reach`] alone.
    pub(crate) fn reach(&self, row: usize) -> u64 {
        self.rows.reach(row)
    }

    /// The rows whose entrances every tour passes; may be empty. Reach never falls away from it.
    pub(crate) fn span(&self) -> Range<usize> {
        self.rows.span()
    }

    /// The steps that a solver may spend, or `None` if the budget does not cover the base.
    pub(crate) fn capacity(&self, budget: u64) -> Option<u64> {
        Some(budget.min(self.full_cost).checked_sub(self.base.cost)? / self.rows.step().cost)
    }

    /// What a choice in each row earns, in steps.
    pub(crate) fn reward_steps(&self, choices: &[usize]) -> u64 {
        choices.iter().enumerate().map(|(row, &choice)| self.choices(row).rewards[choice]).sum()
    }

    /// The whole cost of a tour that enters a row, and whose choices cost `steps`.
    pub(crate) fn cost_of(&self, steps: u64) -> u64 {
        self.base.cost + steps * self.rows.step().cost
    }

    /// The whole reward of a tour whose choices earn `steps`.
    pub(crate) fn reward_of(&self, steps: u64) -> u64 {
        self.base.reward + steps * self.rows.step().reward
    }

    /// The tour that takes one of its [`choices`](Self::choices) in each row.
    pub(crate) fn tour(&self, choices: &[usize]) -> Tour {
        let (mut cost, mut reward, mut reach) = (0, 0, [0_u64; 2]);
        for (row, &choice) in choices.iter().enumerate().filter(|(_, choice)| **choice > 0) {
            let row = self.choices(row);
            cost += row.costs[choice];
            reward += row.rewards[choice];
            reach[row.side] = row.reach.max(reach[row.side]);
        }
        let depth = |(row, choice): (usize, &usize)| self.rows.least_depth(row) + choice;
        let depths: Vec<usize> = choices.iter().enumerate().map(depth).collect();
        let order = self.driving_order(&depths);
        let cost = if order.is_empty() {
            self.start.way_home
        } else {
            self.cost_of(cost + reach[Side::Left] + reach[Side::Right])
        };
        Tour { depths, order, cost, reward: self.reward_of(reward) }
    }

    /// The robot's own row, then the rows that lie away from the dock, then the rest, each when it
    /// is first passed. From the dock, the side with the lower rows comes first.
    fn driving_order(&self, depths: &[usize]) -> Vec<usize> {
        let robot = self.start.junction;
        let away = if robot > 0 { 1 } else { -1 };
        let mut order: Vec<usize> = (0..depths.len()).filter(|&row| depths[row] > 0).collect();
        order.sort_by_key(|&row| {
            let ahead = (self.junction(row) - robot) * away;
            (Some(row) != self.start.row, ahead < 0, ahead.abs())
        });
        order
    }
}

/// For teams, which see each row whole, in depths and in the caller's units.
impl AisleGraph {
    pub(crate) fn start(&self) -> Start {
        self.start
    }

    pub(crate) fn junction(&self, row: usize) -> i64 {
        self.rows.junction(row)
    }

    /// From the deepest must-visit stop to the last open one.
    pub(crate) fn depth_limits(&self, row: usize) -> RangeInclusive<usize> {
        self.rows.depth_limits(row)
    }

    /// What entering `row` to an open depth costs and earns.
    #[inline]
    pub(crate) fn stop(&self, row: usize, depth: usize) -> Stop {
        self.rows.stop(row, depth)
    }

    /// The part of that cost which is paid only once.
    pub(crate) fn work(&self, row: usize, depth: usize) -> u64 {
        self.rows.work(row, depth)
    }

    /// The tours from the dock that enter rows to these depths, one after another.
    pub(crate) fn tours(&self, depths: Vec<Vec<usize>>) -> Vec<Tour> {
        let mut served = vec![0; self.row_count()];
        let tour = |depths: Vec<usize>| {
            let order = self.driving_order(&depths);
            let passed = || order.iter().map(|&row| self.junction(row)).chain([0]);
            let (low, high) = (passed().min().unwrap_or(0), passed().max().unwrap_or(0));
            let departure = if order.is_empty() { 0 } else { self.start.departure };
            let (mut cost, mut reward) = (self.start.way_home + departure + high.abs_diff(low), 0);
            for &row in &order {
                let before = std::mem::replace(&mut served[row], depths[row]);
                let stop = self.stop(row, depths[row]);
                cost += stop.cost - self.work(row, before);
                reward += stop.reward - self.stop(row, before).reward;
            }
            Tour { depths, order, cost, reward }
        };
        depths.into_iter().map(tour).collect()
    }

    /// [`Self::check`] for tours from the dock that are driven in turn, each with its budget.
    /// Together they serve the must-visit stops, and each stop's reward and work count once.
    pub(crate) fn check_team(
        &self,
        tours: &[Tour],
        budgets: &[u64],
        rows_are_shared: bool,
    ) -> Result<(), TourFault> {
        check::team(&self.rows, self.start, tours, budgets, rows_are_shared)
    }
}

fn sum_within_limit(values: &[u64]) -> Result<u64, GraphError> {
    let sum = values.iter().fold(0, |sum: u64, &value| sum.saturating_add(value));
    if sum <= MAX_TOTAL { Ok(sum) } else { Err(GraphError::TooLarge) }
}
