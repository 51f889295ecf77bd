//! The best reward at every budget, in integer units.

use crate::graph::AisleGraph;
use crate::{Solution, SolveError, opt_sa};

/// Finds the best tour within a budget, or one with a bound if time runs out.
pub type Sampler<'a, E> = &'a dyn Fn(u64) -> Result<Sample, E>;

/// A tour, and what no other within its budget earns more than.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sample {
    pub cost: u64,
    pub reward: u64,
    pub upper_bound: u64,
}

/// The budgets that a curve covers.
#[derive(Clone, Copy)]
pub enum Span<'a> {
    /// From the graph's cheapest tour to a full visit.
    Graph(&'a AisleGraph),
    /// Where tours do not differ in cost by whole steps, budgets are told apart down to `resolution`.
    Between { least: u64, full: u64, resolution: u64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point {
    pub budget: u64,
    pub reward: u64,
    pub upper_bound: u64,
}

/// Points by rising budget, from the cheapest tour to a full visit.
pub struct Curve<'a> {
    span: Span<'a>,
    points: Vec<Point>,
    /// Otherwise every budget at which the reward rises has its point.
    is_sampled: bool,
}

/// What it takes to earn a given reward.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Price {
    pub budget: u64,
    /// Whether no smaller budget does.
    pub proven: bool,
}

impl From<Solution> for Sample {
    fn from(Solution { tour, upper_bound, .. }: Solution) -> Self {
        Self { cost: tour.cost(), reward: tour.reward(), upper_bound }
    }
}

impl Span<'_> {
    pub fn ends(self) -> (u64, u64) {
        match self {
            Self::Graph(graph) => (graph.least_cost(), graph.full_cost()),
            Self::Between { least, full, .. } => (least, full.max(least)),
        }
    }

    /// Whether a budget between two others is worth a search.
    fn has_more_between(self, low: u64, high: u64, can_be_proven: bool) -> bool {
        match self {
            // Tours differ in cost by whole steps, so budgets within one step buy the same.
            Self::Graph(graph) => low + 1 < high && graph.capacity(low) != graph.capacity(high - 1),
            Self::Between { resolution, .. } if can_be_proven => low + resolution.max(1) < high,
            // Each search takes its whole time limit here, for digits that mean little.
            Self::Between { resolution, .. } => low + resolution.max(high / 1000).max(1) < high,
        }
    }
}

impl<'a> Curve<'a> {
    /// The whole staircase, from one run of `opt_sa`.
    pub fn exact(graph: &'a AisleGraph) -> Result<Self, SolveError> {
        let point = |budget, reward| Point { budget, reward, upper_bound: reward };
        let (mut points, mut last) = (Vec::new(), point(graph.least_cost(), graph.reward_of(0)));
        let full = graph.full_cost();
        let best = graph
            .capacity(full)
            .map(|capacity| opt_sa::best_rewards(graph, capacity))
            .transpose()?;
        for (steps, best) in (0..).zip(best.unwrap_or_default()) {
            let next = point(graph.cost_of(steps), graph.reward_of(best));
            if next.reward > last.reward || next.budget == full {
                points.extend((last.budget < next.budget).then_some(last));
                last = next;
            }
        }
        points.push(last);
        Ok(Self { span: Span::Graph(graph), points, is_sampled: false })
    }

    /// The cheapest tour, and `count` evenly spaced budgets above it.
    pub fn sampled<E>(span: Span<'a>, count: u32, sampler: Sampler<E>) -> Result<Self, E> {
        let (least, full) = span.ends();
        let range = u128::from(full - least);
        let mut budgets: Vec<_> = (0..=count)
            .map(|index| least + (range * u128::from(index) / u128::from(count)) as u64)
            .collect();
        budgets.dedup();
        let (mut points, mut reward) = (Vec::new(), 0);
        for budget in budgets {
            let sample = sampler(budget)?;
            // A search that was cut short may find less than an earlier one, whose tour still fits.
            reward = sample.reward.max(reward);
            points.push(Point { budget, reward, upper_bound: sample.upper_bound.max(reward) });
        }
        Ok(Self { span, points, is_sampled: true })
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn is_sampled(&self) -> bool {
        self.is_sampled
    }

    /// The last point that `budget` pays for.
    pub fn within(&self, budget: u64) -> Option<Point> {
        self.points[..self.points.partition_point(|point| point.budget <= budget)].last().copied()
    }

    /// The least budget that earns `wanted`, if any does. Between two samples, it is searched for.
    pub fn price_of<E>(&self, wanted: u64, sampler: Sampler<E>) -> Result<Option<Price>, E> {
        let (short, enough) =
            self.points.split_at(self.points.partition_point(|point| point.reward < wanted));
        let Some(mut high) = enough.first().map(|point| point.budget) else { return Ok(None) };
        let Some(&(mut low)) = short.last().filter(|_| self.is_sampled) else {
            // Only a graph knows that no cheaper tour serves the must-visit stops.
            let proven = high == 0 || matches!(self.span, Span::Graph(_));
            return Ok(Some(Price { budget: high, proven }));
        };
        while self.span.has_more_between(low.budget, high, low.upper_bound < wanted) {
            let budget = low.budget.midpoint(high);
            let Sample { cost, reward, upper_bound } = sampler(budget)?;
            if reward >= wanted {
                high = cost;
            } else {
                low = Point { budget, reward, upper_bound };
            }
        }
        Ok(Some(Price { budget: high, proven: low.upper_bound < wanted }))
    }
}
