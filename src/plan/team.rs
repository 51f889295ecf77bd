//! Several tours from the dock: one robot's charges, or several robots.

use anyhow::Result;

use super::{Job, Plan, Priced, Search, tidy};
use crate::field::{Field, Place};
use crate::route::Route;
use crate::solver::{Algorithm, Team, solve_team};

/// Who drives, with budgets in the field's unit.
#[derive(Clone, Debug, PartialEq)]
pub enum Crew {
    /// Without a count, as few as serve every reachable stop.
    Charges {
        budget: f64,
        count: Option<usize>,
    },
    Robots(Vec<f64>),
}

pub struct TeamPlan {
    /// All tours as one: budgets, costs and rewards added up, each row's greatest depth, and the bound.
    pub whole: Plan,
    pub tours: Vec<Plan>,
    /// If the number of charges was left open: fewer than this cannot do.
    pub least_charges: Option<usize>,
}

impl Job<'_> {
    /// `priced` comes from [`priced_for_team`](Self::priced_for_team). Teams always build on `optimal`.
    pub fn plan_team(&self, priced: &Priced, crew: &Crew, search: Search) -> Result<TeamPlan> {
        let budgets = match crew {
            Crew::Charges { budget, .. } => std::slice::from_ref(budget),
            Crew::Robots(budgets) => budgets,
        };
        let units: Vec<u64> = budgets.iter().map(|&budget| priced.budget_units(budget)).collect();
        let team = match crew {
            Crew::Charges { count: Some(count), .. } => Team::Charges { budget: units[0], count: *count },
            Crew::Charges { count: None, .. } => Team::AllCharges { budget: units[0] },
            Crew::Robots(_) => Team::Robots(&units),
        };
        let started = (search.clock)();
        let solution = solve_team(&priced.graph, team, &|| search.is_over(started))?;
        let solve_seconds = (search.clock)() - started;

        let mut depths = vec![0; self.field.rows.len()];
        let mut tours = Vec::new();
        for (tour, &budget) in solution.tours.iter().zip(budgets.iter().cycle()) {
            let mut tasks = self.tasks(tour.order(), tour.depths());
            tasks.retain(|task| task.stop > depths[task.row]);
            for &row in tour.order() {
                depths[row] = depths[row].max(tour.depths()[row]);
            }
            tours.push(self.plan_of(priced, tour, tasks, budget, Algorithm::Optimal));
        }
        let sum = |part: fn(&Plan) -> f64| tidy(tours.iter().map(part).sum());
        let whole = Plan {
            algorithm: Algorithm::Optimal,
            budget: sum(|tour| tour.budget),
            cost: sum(|tour| tour.cost),
            reward: self.rewards.value(solution.reward()),
            total_reward: self.rewards.value(priced.graph.total_reward()),
            upper_bound: self.rewards.value(solution.upper_bound),
            optimal: solution.reward() == solution.upper_bound
                && solution.least_charges.is_none_or(|least| least == tours.len()),
            time_limited: solution.time_limited,
            order: (0..depths.len()).filter(|&row| depths[row] > 0).collect(),
            depths,
            solve_seconds,
            route: one_after_another(self.field, &tours),
            shortfall: None,
            nearest_stop_cost: self.nearest_stop_cost().filter(|_| solution.reward() == 0),
        };
        Ok(TeamPlan { whole, tours, least_charges: solution.least_charges })
    }
}

fn one_after_another(field: &Field, tours: &[Plan]) -> Route {
    let tasks: Vec<_> = tours.iter().flat_map(|tour| &tour.route.tasks).copied().collect();
    let stretches: Vec<_> = tours.iter().flat_map(|tour| &tour.route.stretches).copied().collect();
    let mut usage = field.usage(stretches.iter().copied(), false);
    usage.stops_served = tasks.len();
    Route { start: Place::DOCK, tasks, stretches, usage }
}

impl TeamPlan {
    /// For robots: whose each row is. A row that nobody enters goes with the nearest one that
    /// somebody does, so that robots which replan on their own still never share a row.
    pub fn owners(&self, field: &Field) -> Vec<usize> {
        let tours = self.tours.iter().enumerate();
        let mut entered: Vec<_> =
            tours.flat_map(|(robot, tour)| tour.order.iter().map(move |&row| (row, robot))).collect();
        entered.sort_unstable();
        let owner = |row: usize| {
            let next = entered.partition_point(|&(other, _)| other < row);
            let neighbours = entered[next.saturating_sub(1)..entered.len().min(next + 1)].iter();
            let distance =
                |other: usize| ((field.junction.along(other) - field.junction.along(row)).abs(), other != row);
            let nearest = neighbours.reduce(|a, b| if distance(b.0) < distance(a.0) { b } else { a });
            nearest.map_or(0, |&(_, robot)| robot)
        };
        (0..field.rows.len()).map(owner).collect()
    }
}
