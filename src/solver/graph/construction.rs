//! Builds a graph: rows are pushed in their order on the junction line, and then it is finished.

use super::aisle_graph::{AisleGraph, StoredRow, TeamData};
use super::description::{GraphError, MAX_TOTAL, Row, Start, Stop};
use super::divisor::{common_divisor, divide};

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
        let mut graph = Self::with_capacity(0, start);
        let robot_distance = start.junction.unsigned_abs();
        let mut total_cost = sum_within_limit(&[start.way_home, start.departure, robot_distance])?;
        for (index, row) in rows.into_iter().enumerate() {
            row.validate(index)?;
            let previous_junction = graph.rows.last().map(|last| last.junction);
            if previous_junction > Some(row.junction) {
                return Err(GraphError::Order { row: index });
            }
            let gap = row.junction.abs_diff(previous_junction.unwrap_or(0));
            let whole = row.at_depth(row.stops.len());
            total_cost = sum_within_limit(&[total_cost, gap, whole.cost])?;
            graph.total_reward = sum_within_limit(&[graph.total_reward, whole.reward])?;

            let (least, most) = row.depths.clone().into_inner();
            let open = row.stops[least..most].iter().copied();
            graph.push_choices(row.junction, least, row.at_depth(least), open);
            let demanded = row.stops[..least].into();
            graph.team_data.push(TeamData { demanded, work: row.work.into() });
        }
        let hangs_at_robot = |row| row < graph.row_count() && graph.junction(row) == start.junction;
        if !start.row.is_none_or(hangs_at_robot) {
            return Err(GraphError::Start);
        }
        Ok(graph.finished())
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
        let mut graph = Self::with_capacity(choices, Start::default());
        for row in rows {
            let stop = |(&cost, &reward): (&u64, &u64)| Stop {
                cost: cost.saturating_sub(row.deduction.cost),
                reward: reward.saturating_sub(row.deduction.reward),
            };
            let (costs, rewards) = (&row.costs[row.least_depth..], &row.rewards[row.least_depth..]);
            let open = costs[1..].iter().zip(&rewards[1..]).map(stop);
            graph.push_choices(row.junction, row.least_depth, stop((&costs[0], &rewards[0])), open);
        }
        graph.finished()
    }

    fn with_capacity(choices: usize, start: Start) -> Self {
        Self {
            rows: Vec::new(),
            team_data: Vec::new(),
            costs: Vec::with_capacity(choices),
            rewards: Vec::with_capacity(choices),
            step: Stop::default(),
            span: 0..0,
            start,
            base: Stop::default(),
            total_reward: 0,
            full_cost: 0,
        }
    }

    /// Adds only what a single tour needs. `open` are the stops past the least depth.
    fn push_choices(
        &mut self,
        junction: i64,
        least_depth: usize,
        at_least_depth: Stop,
        open: impl Iterator<Item = Stop> + Clone,
    ) {
        let (first, mut first_cost) = (self.rewards.len(), self.costs.len());
        self.costs.push(0);
        self.costs.extend(open.clone().map(|stop| stop.cost - at_least_depth.cost));
        let (stored, own) = self.costs.split_at(first_cost);
        if let Some(last) =
            self.rows.last().filter(|last| stored[last.first_cost..].starts_with(own))
        {
            self.costs.truncate(first_cost);
            first_cost = last.first_cost;
        }
        self.rewards.push(0);
        self.rewards.extend(open.map(|stop| stop.reward - at_least_depth.reward));
        let (reach, choices) = (0, first..self.rewards.len());
        let row = StoredRow { junction, least_depth, at_least_depth, reach, choices, first_cost };
        self.rows.push(row);
    }

    /// Takes out what every tour pays and earns, and measures each row's reach from the span.
    fn finished(mut self) -> Self {
        let Start { junction: robot, way_home, departure, .. } = self.start;
        let (mut low, mut high) = (robot.min(0), robot.max(0));
        for row in self.rows.iter().filter(|row| row.least_depth > 0) {
            (low, high) = (low.min(row.junction), high.max(row.junction));
            self.base.cost += row.at_least_depth.cost;
            self.base.reward += row.at_least_depth.reward;
        }
        // The stretch between robot and dock is driven one way only, as part of the way home.
        let there_and_back = high.abs_diff(low) - robot.unsigned_abs();
        self.base.cost += way_home + departure + there_and_back;

        for row in &mut self.rows {
            row.reach = row.junction.abs_diff(row.junction.clamp(low, high));
        }
        let first = self.rows.partition_point(|row| row.junction < low);
        self.span = first..self.rows.partition_point(|row| row.junction <= high);
        self.divide_by_common_divisors();

        let deepest: Vec<_> = self.rows.iter().map(|row| row.choices.len() - 1).collect();
        self.full_cost = self.tour(&deepest).cost();
        self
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
        self.costs.shrink_to_fit();
        self.rewards.shrink_to_fit();
        divide(&mut self.costs, self.step.cost);
        divide(&mut self.rewards, self.step.reward);
    }
}

fn sum_within_limit(values: &[u64]) -> Result<u64, GraphError> {
    let sum = values.iter().fold(0, |sum: u64, &value| sum.saturating_add(value));
    if sum <= MAX_TOTAL { Ok(sum) } else { Err(GraphError::TooLarge) }
}
