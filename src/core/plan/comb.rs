//! The adapter from a comb to the aisle-graph solvers, and from their tours to walks.

use anyhow::{Context, Result};
use oasp_solver::graph::Tour;
use oasp_solver::{Algorithm, Solution, SolveError, Team, solve_cheapest, solve_team, solve_until};

use super::comb_pricing::{Objective, PricedComb};
use super::cut_off::CutOff;
use super::job::Job;
use super::plan::{Plan, Shortfall};
use super::team::{Crew, TeamPlan};
use super::timer::Timer;
use crate::network::{Comb, Direction, Place, RowId, SAME_PLACE, Stretch, Usage, join_stretches};
use crate::units::{Cost, Seconds};
use crate::walk::{Task, Walk};

pub(super) struct CombProblem<'a> {
    job: Job<'a>,
    comb: &'a Comb,
    pub priced: PricedComb,
}

impl<'a> CombProblem<'a> {
    pub fn new(job: Job<'a>, comb: &'a Comb, objective: Objective) -> Result<Self> {
        Ok(Self { job, comb, priced: PricedComb::new(job, comb, objective)? })
    }

    pub fn plan(&self, budget: Cost, algorithm: Algorithm, timer: &Timer) -> Result<Plan> {
        let solve = |priced: &PricedComb, units| match algorithm {
            Algorithm::Optimal => solve_cheapest(&priced.graph, units, &|| timer.is_up()),
            published => solve_until(&priced.graph, units, published, &|| timer.is_up()),
        };
        let (solution, shortfall) = match solve(&self.priced, self.priced.budget_units(budget)) {
            Err(SolveError::BudgetTooSmall { .. }) => self.what_fits(budget, solve)?,
            result => (result?, None),
        };
        let solve_time = timer.elapsed();
        let visits = self.visits(&solution.tour);
        Ok(Plan {
            algorithm,
            optimal: solution.is_optimal(),
            upper_bound: self.job.tasks.value(solution.upper_bound),
            time_limited: timer.has_cut(),
            solve_time,
            nearest_stop_cost: if visits.is_empty() { self.nearest_stop_cost() } else { None },
            ..self.plan_of(&solution.tour, visits, budget, shortfall)?
        })
    }

    pub fn plan_team(&self, crew: &Crew, timer: &Timer) -> Result<TeamPlan> {
        let units: Vec<u64> =
            crew.budgets().iter().map(|&budget| self.priced.budget_units(budget)).collect();
        let team = match crew {
            Crew::Charges { count: Some(count), .. } => {
                Team::Charges { budget: units[0], count: *count }
            }
            Crew::Charges { count: None, .. } => Team::AllCharges { budget: units[0] },
            Crew::Robots(_) => Team::Robots(&units),
        };
        let solution = solve_team(&self.priced.graph, team, &|| timer.is_up())?;
        let solve_time = timer.elapsed();

        let (mut served_to, mut tours) = (vec![0; self.job.site.rows().len()], Vec::new());
        for (tour, &budget) in solution.tours.iter().zip(crew.budgets().iter().cycle()) {
            let mut visits = self.visits(tour);
            visits.retain(|visit| visit.stop.number > served_to[self.comb.ranks[visit.stop.row]]);
            for &row in tour.order() {
                served_to[row] = served_to[row].max(tour.depths()[row]);
            }
            tours.push(self.plan_of(tour, visits, budget, None)?);
        }
        let whole = Plan {
            reward: self.job.tasks.value(solution.reward()),
            upper_bound: self.job.tasks.value(solution.upper_bound),
            optimal: solution.reward() == solution.upper_bound
                && solution.least_charges.is_none_or(|least| least == tours.len()),
            time_limited: solution.time_limited,
            solve_time,
            nearest_stop_cost: self.nearest_stop_cost().filter(|_| solution.reward() == 0),
            ..TeamPlan::sum(self.job, &tours, self.total_reward())?
        };
        Ok(TeamPlan { whole, tours, least_charges: solution.least_charges })
    }

    fn total_reward(&self) -> f64 {
        self.job.tasks.value(self.priced.graph.total_reward())
    }

    /// A tour as a plan, with nothing yet said of how good it is.
    fn plan_of(
        &self,
        tour: &Tour,
        visits: Vec<Task>,
        budget: Cost,
        shortfall: Option<Shortfall>,
    ) -> Result<Plan> {
        let cost = self.priced.cost(tour.cost());
        let limit = if matches!(shortfall, Some(Shortfall::WayHome(_))) { cost } else { budget };
        let walk =
            Walk::checked(self.job.network(), self.job.situation, self.way(&visits), visits, limit);
        Ok(Plan {
            algorithm: Algorithm::Optimal,
            budget,
            cost,
            reward: self.job.tasks.value(tour.reward()),
            total_reward: self.total_reward(),
            upper_bound: self.total_reward(),
            optimal: false,
            time_limited: false,
            solve_time: Seconds::ZERO,
            walk: walk.context("internal error, please report it")?,
            shortfall,
            cut_off: CutOff::default(),
            nearest_stop_cost: None,
        })
    }

    /// First as many must-visit stops as the budget allows, then the most reward with those fixed.
    fn what_fits(
        &self,
        budget: Cost,
        solve: impl Fn(&PricedComb, u64) -> Result<Solution, SolveError>,
    ) -> Result<(Solution, Option<Shortfall>)> {
        let priced_for = |objective| PricedComb::new(self.job, self.comb, objective);
        let missing = |cost: u64| (self.priced.cost(cost) - budget).tidy();
        let must_visits_alone = priced_for(Objective::MustVisits)?;
        let (units, way_home) =
            (self.priced.budget_units(budget), must_visits_alone.graph.least_cost());
        if units < way_home {
            let solution = solve(&priced_for(Objective::WayHome)?, way_home)?;
            return Ok((solution, Some(Shortfall::WayHome(missing(way_home)))));
        }
        let fitting = solve(&must_visits_alone, units)?.tour;
        let solution = solve(&priced_for(Objective::RewardPast(fitting.depths()))?, units)?;
        Ok((solution, Some(Shortfall::MustVisit(missing(self.priced.graph.least_cost())))))
    }

    /// The stops that a tour serves, in order. In its own row the robot serves what lies ahead on
    /// the way in, and what lies behind on the way out.
    fn visits(&self, tour: &Tour) -> Vec<Task> {
        let mut visits = Vec::new();
        for &row in tour.order() {
            let (depth, row) = (tour.depths()[row], self.comb.order[row]);
            let (behind, work) = (self.stops_behind(row).min(depth), self.job.work(row));
            let visit = |number: usize| {
                work[number - 1].map(|units| self.job.visit(row.stop(number), units))
            };
            visits.extend((behind + 1..=depth).chain((1..=behind).rev()).filter_map(visit));
        }
        visits
    }

    /// How many of a row's stops lie between its entrance and the robot. One under the robot counts
    /// only if the robot has turned round.
    fn stops_behind(&self, row: RowId) -> usize {
        let (network, robot) = (self.job.network(), self.job.situation.robot);
        if network.row_around(robot.place) != Some(row) {
            return 0;
        }
        let margin = SAME_PLACE * if robot.heading == Direction::Backward { 0.0 } else { 3.0 };
        network.rows()[row].line.vertex_up_to(robot.place.along - margin)
    }

    /// The way to each row's deepest stop, and back to the dock, passes all the others.
    fn way(&self, visits: &[Task]) -> Vec<Stretch> {
        let rows = visits.chunk_by(|a, b| a.stop.row == b.stop.row);
        let deepest = rows.filter_map(|row| row.iter().map(|visit| visit.stop).max());
        let (mut way, mut at) = (Vec::new(), self.job.situation.robot.place);
        for target in deepest.map(|stop| self.job.network().place_of(stop)).chain([Place::DOCK]) {
            join_stretches(&mut way, self.comb.way(at, target));
            at = target;
        }
        way
    }

    fn nearest_stop_cost(&self) -> Option<Cost> {
        let (network, heading) = (self.job.network(), self.job.situation.robot.heading);
        let first_with_work = |row: RowId| {
            let index =
                self.job.work(row)[..self.job.open_to(row)].iter().position(Option::is_some)?;
            Some(Task { stop: row.stop(index + 1), reward: 0.0 })
        };
        let cost = |visit| {
            network.cost(Usage { stops_served: 1, ..network.usage(&self.way(&[visit]), heading) })
        };
        network
            .rows()
            .keys()
            .filter_map(first_with_work)
            .map(cost)
            .min_by(Cost::total_cmp)
            .map(Cost::tidy)
    }
}
