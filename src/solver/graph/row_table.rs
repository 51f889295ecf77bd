//! How a graph stores its rows: all choices in two flat arrays, divided by their common divisors.

use std::ops::{Range, RangeInclusive};

use super::choices::{Choices, Side};
use super::description::{Row, Stop};
use super::divisor::common_divisor;

/// Rows are pushed in their order on the junction line, and then the table is
/// [finished](Self::finish) once.
#[derive(Clone, Debug)]
pub(super) struct RowTable {
    rows: Vec<StoredRow>,
    /// Empty in a graph that serves to choose one tour only.
    team_data: Vec<TeamData>,
    /// Each row's choices, one after another, in steps above the row's least depth. A row whose
    /// costs begin like those stored last shares them, as all rows of a grid do.
    costs: Vec<u64>,
    rewards: Vec<u64>,
    span: Range<usize>,
    /// The common divisors.
    step: Stop,
}

#[derive(Clone, Debug)]
struct StoredRow {
    junction: i64,
    least_depth: usize,
    at_least_depth: Stop,
    reach: u64,
    choices: Range<usize>,
    first_cost: usize,
}

/// No tour of a team has to serve a must-visit stop by itself, so a team sees each row whole.
#[derive(Clone, Debug)]
struct TeamData {
    /// The stops up to the least depth.
    demanded: Box<[Stop]>,
    work: Box<[u64]>,
}

impl RowTable {
    pub fn with_capacity(choices: usize) -> Self {
        Self {
            rows: Vec::new(),
            team_data: Vec::new(),
            costs: Vec::with_capacity(choices),
            rewards: Vec::with_capacity(choices),
            span: 0..0,
            step: Stop::default(),
        }
    }

    /// Adds a row that has been validated.
    pub fn push(&mut self, row: Row) {
        let (least, most) = row.depths.clone().into_inner();
        let open = row.stops[least..most].iter().copied();
        self.push_choices(row.junction, least, row.at_depth(least), open);
        let demanded = row.stops[..least].into();
        self.team_data.push(TeamData { demanded, work: row.work.into() });
    }

    /// Adds only what a single tour needs. `open` are the stops past the least depth.
    pub fn push_choices(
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
        let choices = first..self.rewards.len();
        self.rows.push(StoredRow {
            junction,
            least_depth,
            at_least_depth,
            reach: 0,
            choices,
            first_cost,
        });
    }

    /// Measures each row's reach from the junction positions `low..=high`, which every tour passes,
    /// and divides all values by their common divisors.
    pub fn finish(&mut self, low: i64, high: i64) {
        for row in &mut self.rows {
            row.reach = row.junction.abs_diff(row.junction.clamp(low, high));
        }
        let first = self.rows.partition_point(|row| row.junction < low);
        let end = self.rows.partition_point(|row| row.junction <= high);
        self.span = first..end;
        self.divide_by_common_divisors();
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
        let columns = [(&mut self.costs, self.step.cost), (&mut self.rewards, self.step.reward)];
        for (values, step) in columns {
            values.shrink_to_fit();
            if step > 1 {
                for value in values {
                    *value /= step;
                }
            }
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// What one step of cost and one of reward are in the caller's units.
    pub fn step(&self) -> Stop {
        self.step
    }

    /// The junction position of each row with must-visit stops.
    pub fn must_visit_junctions(&self) -> impl Iterator<Item = i64> {
        self.rows.iter().filter(|row| row.least_depth > 0).map(|row| row.junction)
    }

    /// What all rows cost and earn at their least depths.
    pub fn at_least_depths(&self) -> Stop {
        self.rows.iter().fold(Stop::default(), |sum, row| Stop {
            cost: sum.cost + row.at_least_depth.cost,
            reward: sum.reward + row.at_least_depth.reward,
        })
    }

    #[inline]
    pub fn choices(&self, row: usize) -> Choices<'_> {
        let stored = &self.rows[row];
        Choices {
            costs: &self.costs[stored.first_cost..][..stored.choices.len()],
            rewards: &self.rewards[stored.choices.clone()],
            reach: stored.reach,
            side: if row < self.span.start { Side::Left } else { Side::Right },
        }
    }

    pub fn reach(&self, row: usize) -> u64 {
        self.rows[row].reach
    }

    pub fn junction(&self, row: usize) -> i64 {
        self.rows[row].junction
    }

    pub fn least_depth(&self, row: usize) -> usize {
        self.rows[row].least_depth
    }

    /// From the deepest must-visit stop to the last open one.
    pub fn depth_limits(&self, row: usize) -> RangeInclusive<usize> {
        let stored = &self.rows[row];
        stored.least_depth..=stored.least_depth + stored.choices.len() - 1
    }

    /// What entering `row` to an open depth costs and earns, in the caller's units.
    #[inline]
    pub fn stop(&self, row: usize, depth: usize) -> Stop {
        let (stored, choices) = (&self.rows[row], self.choices(row));
        match depth.checked_sub(stored.least_depth) {
            Some(choice) => Stop {
                cost: stored.at_least_depth.cost + choices.costs[choice] * self.step.cost,
                reward: stored.at_least_depth.reward + choices.rewards[choice] * self.step.reward,
            },
            None if depth == 0 => Stop::default(),
            None => self.team_data[row].demanded[depth - 1],
        }
    }

    /// The part of that cost which is paid only once.
    pub fn work(&self, row: usize, depth: usize) -> u64 {
        let work = depth.checked_sub(1).and_then(|index| self.team_data[row].work.get(index));
        work.copied().unwrap_or(0)
    }
}
