//! From a field, its rewards and the robot's situation, by way of graph and solver, to a plan.

mod pricing;
mod situation;
mod team;
#[cfg(test)]
pub mod tests;

use anyhow::Result;
pub use pricing::{Priced, tidy};
pub use situation::Situation;
pub use team::{Crew, TeamPlan};

use crate::field::{Field, Prices};
use crate::graph::Tour;
use crate::rewards::Rewards;
use crate::route::{Route, Task};
use crate::solver::{Algorithm, Solution, SolveError, solve_until};

/// What there is to plan.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub field: &'a Field,
    pub rewards: &'a Rewards,
    pub situation: &'a Situation,
}

/// How to search.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub algorithm: Algorithm,
    pub time_limit_s: Option<f64>,
    /// Seconds since any fixed moment.
    pub clock: &'a dyn Fn() -> f64,
}

impl Search<'_> {
    /// A search needs a moment to let go of its memory, the longer the more it has run. So it is
    /// told a little early, and has ended by the limit.
    fn is_over(&self, started: f64) -> bool {
        self.time_limit_s.is_some_and(|limit| (self.clock)() - started >= 0.97 * limit)
    }
}

/// A checked tour in the field's own units.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub algorithm: Algorithm,
    pub budget: f64,
    pub cost: f64,
    pub reward: f64,
    pub total_reward: f64,
    pub upper_bound: f64,
    pub optimal: bool,
    pub time_limited: bool,
    pub depths: Vec<usize>,
    /// The rows entered, in driving order.
    pub order: Vec<usize>,
    pub solve_seconds: f64,
    pub route: Route,
    pub shortfall: Option<Shortfall>,
    /// For a plan that serves nothing: the budget that the cheapest rewarded stop would take.
    pub nearest_stop_cost: Option<f64>,
}

/// What the budget does not cover, and how much more would.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortfall {
    /// The plan serves as many of them as fit.
    MustVisit(f64),
    /// The plan is the shortest way home, and the only kind that costs more than its budget.
    WayHome(f64),
}

impl Job<'_> {
    /// The best plan that the search finds. A budget that is too small is a [`Shortfall`], not an error.
    pub fn plan(&self, budget: f64, search: Search) -> Result<Plan> {
        self.plan_on(&self.priced()?, budget, search)
    }

    /// Like [`plan`](Self::plan), for a caller that has priced the job already.
    pub fn plan_on(&self, priced: &Priced, budget: f64, search: Search) -> Result<Plan> {
        let started = (search.clock)();
        let time_is_up = || search.is_over(started);
        let solve = |priced: &Priced, units| solve_until(&priced.graph, units, search.algorithm, &time_is_up);
        let (solution, shortfall) = match solve(priced, priced.budget_units(budget)) {
            Err(SolveError::BudgetTooSmall { .. }) => self.what_fits(priced, budget, solve)?,
            result => (result?, None),
        };
        let solve_seconds = (search.clock)() - started;
        let tasks = self.tasks(solution.tour.order(), solution.tour.depths());
        Ok(Plan {
            optimal: solution.is_optimal(),
            upper_bound: self.rewards.value(solution.upper_bound),
            time_limited: solution.time_limited,
            solve_seconds,
            shortfall,
            nearest_stop_cost: if tasks.is_empty() { self.nearest_stop_cost() } else { None },
            ..self.plan_of(priced, &solution.tour, tasks, budget, search.algorithm)
        })
    }

    /// A tour as a plan, with nothing yet said of how good it is.
    fn plan_of(&self, priced: &Priced, tour: &Tour, tasks: Vec<Task>, budget: f64, algorithm: Algorithm) -> Plan {
        let total_reward = self.rewards.value(priced.graph.total_reward());
        Plan {
            algorithm,
            budget,
            cost: priced.cost(tour.cost()),
            reward: self.rewards.value(tour.reward()),
            total_reward,
            upper_bound: total_reward,
            optimal: false,
            time_limited: false,
            depths: tour.depths().to_vec(),
            order: tour.order().to_vec(),
            solve_seconds: 0.0,
            route: Route::new(self.field, self.situation.place, self.situation.leaving, tasks),
            shortfall: None,
            nearest_stop_cost: None,
        }
    }

    /// First as many must-visit stops as the budget allows, then the most reward with those fixed.
    fn what_fits(
        &self,
        priced: &Priced,
        budget: f64,
        solve: impl Fn(&Priced, u64) -> Result<Solution, SolveError>,
    ) -> Result<(Solution, Option<Shortfall>)> {
        let demands_alone = self.priced_for_demands()?;
        let (units, way_home) = (priced.budget_units(budget), demands_alone.graph.least_cost());
        let missing = |cost: u64| tidy(priced.cost(cost) - budget);
        if units < way_home {
            return Ok((solve(&self.priced_for_going_home()?, way_home)?, Some(Shortfall::WayHome(missing(way_home)))));
        }
        let fitting = solve(&demands_alone, units)?.tour;
        let solution = solve(&self.priced_with_least_depths(fitting.depths())?, units)?;
        Ok((solution, Some(Shortfall::MustVisit(missing(priced.graph.least_cost())))))
    }

    /// The stops that a tour serves, in order. In its own row the robot serves what lies ahead on
    /// the way in, and what lies behind on the way out.
    fn tasks(&self, order: &[usize], depths: &[usize]) -> Vec<Task> {
        let mut tasks = Vec::new();
        for &row in order {
            let behind = self.situation.stops_behind(self.field, row).min(depths[row]);
            let work = self.work(row);
            let stops = (behind + 1..=depths[row]).chain((1..=behind).rev());
            tasks.extend(
                stops.filter_map(|stop| {
                    work[stop - 1].map(|units| Task { row, stop, reward: self.rewards.value(units) })
                }),
            );
        }
        tasks
    }

    fn nearest_stop_cost(&self) -> Option<f64> {
        let first_tasks = (0..self.field.rows.len()).filter_map(|row| {
            let stop =
                1 + self.work(row)[..self.situation.open_to(self.field, row)].iter().position(Option::is_some)?;
            Some(Task { row, stop, reward: 0.0 })
        });
        let route = |task| Route::new(self.field, self.situation.place, self.situation.leaving, vec![task]);
        first_tasks.map(|task| self.field.prices().of(route(task).usage)).min_by(f64::total_cmp).map(tidy)
    }
}

impl Plan {
    /// The budget that is lacking; 0 without a shortfall.
    pub fn missing(&self) -> f64 {
        self.shortfall.map_or(0.0, |(Shortfall::MustVisit(missing) | Shortfall::WayHome(missing))| missing)
    }

    pub fn metres(&self) -> f64 {
        tidy(self.route.usage.metres)
    }

    pub fn watt_hours(&self, field: &Field) -> Option<f64> {
        field.energy.map(|energy| tidy(Prices::from(energy).of(self.route.usage)))
    }

    pub fn minutes(&self, field: &Field) -> f64 {
        tidy(Prices::from(field.timing).of(self.route.usage) / 60.0)
    }

    /// What a person should be told about this plan, if anything.
    pub fn note(&self, field: &Field) -> Option<String> {
        let amount = |value: f64| format!("{} {}", tidy((value * 1e3 - 1e-6).ceil() / 1e3), field.unit());
        let staying = if self.route.stretches.is_empty() { "staying at the dock" } else { "going home" };
        match (self.shortfall, self.nearest_stop_cost) {
            (Some(Shortfall::WayHome(missing)), _) => {
                Some(format!("the budget is {} short of the way home; taking the shortest way", amount(missing)))
            }
            (Some(Shortfall::MustVisit(missing)), _) => {
                Some(format!("the must-visit stops do not fit: {} are missing", amount(missing)))
            }
            (None, Some(cost)) => Some(format!(
                "{staying}: the budget reaches no rewarded stop, and the nearest would cost {}",
                amount(cost)
            )),
            (None, None) if self.route.tasks.is_empty() => Some(format!("{staying}: no open stop has a reward")),
            (None, None) => self.time_limited.then(|| "the time limit cut the search short".to_owned()),
        }
    }
}
