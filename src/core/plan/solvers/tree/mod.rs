//! The adapter from a tree to the aisle-graph solvers, and from their tours to routes.

mod chain;
mod pricing;
mod shape;

use oasp_solver::graph::{AisleGraph, Tour};
use oasp_solver::{Algorithm, solve_cheapest, solve_until};
use pricing::Pricing;
use shape::Position;
pub use shape::Tree;

use super::rounding::Rounding;
use super::{Answer, Goal};
use crate::network::SAME_PLACE;
use crate::plan::error::SolveError;
use crate::plan::job::Route;
use crate::units::Cost;

pub struct PricedTree<'a> {
    tree: Tree<'a>,
    pub graph: AisleGraph,
    rounding: Rounding,
}

impl<'a> PricedTree<'a> {
    pub fn new(tree: Tree<'a>, goal: Goal) -> Result<Self, SolveError> {
        let pricing = Pricing::new(&tree);
        Ok(Self { graph: pricing.graph(goal)?, rounding: pricing.rounding, tree })
    }

    pub fn budget_units(&self, budget: Cost) -> u64 {
        self.rounding.budget(budget)
    }

    pub fn cost(&self, units: u64) -> Cost {
        self.rounding.cost(units)
    }

    pub fn best(
        &self,
        budget: Cost,
        algorithm: Algorithm,
        time_is_up: &dyn Fn() -> bool,
    ) -> Result<Answer, SolveError> {
        let (units, least) = (self.budget_units(budget), self.graph.least_cost());
        if units < least {
            return Ok(Answer { needed: Some(self.cost(least)), ..Answer::default() });
        }
        let solution = if algorithm == Algorithm::Optimal && self.tree.is_whole_site {
            solve_cheapest(&self.graph, units, time_is_up)?
        } else {
            solve_until(&self.graph, units, algorithm, time_is_up)?
        };
        let route = self.routes(std::slice::from_ref(&solution.tour)).pop();
        Ok(Answer { route, upper_bound: solution.upper_bound, needed: None })
    }

    /// Each stop is served by the first tour that gets to it.
    pub fn routes(&self, tours: &[Tour]) -> Vec<Route> {
        let (job, mut served_to) = (self.tree.job, vec![0; self.tree.branches.len()]);
        let pricing = Pricing { tree: &self.tree, rounding: self.rounding };
        let route = |tour: &Tour| {
            let (mut tasks, mut turns) = (Vec::new(), Vec::new());
            for &index in tour.order() {
                let (branch, first) = (self.tree.branches[index], served_to[index] + 1);
                let work = job.work(branch.row);
                let has_work = |&number: &usize| work[number - 1].is_some();
                let Some(deepest) = (first..=tour.depths()[index]).rfind(has_work) else {
                    continue;
                };
                let last = pricing.turning_stop(branch, deepest);
                // In its own row the robot serves what lies ahead on the way in, and the rest on the
                // way out.
                let behind = self.stops_passed_in(index).clamp(first - 1, last);
                let numbers = (behind + 1..=last).chain((first..=behind).rev()).filter(has_work);
                tasks.extend(numbers.map(|number| job.task(branch.row.stop(number))));
                turns.push(Position::Row(
                    index,
                    job.network().place_of(branch.row.stop(last)).along,
                ));
                served_to[index] = last;
            }
            let way = self.tree.way_from_robot(turns.into_iter().chain([Position::DOCK]));
            Route { way, tasks, refills: Vec::new(), cost: self.cost(tour.cost()) }
        };
        tours.iter().map(route).collect()
    }

    /// How many of a branch's stops the robot has behind it. One under it is served at once.
    fn stops_passed_in(&self, index: usize) -> usize {
        let job = self.tree.job;
        match self.tree.robot {
            Position::Row(own, along) if own == index => {
                let line = &job.site.rows()[self.tree.branches[index].row].line;
                line.vertex_up_to(along - SAME_PLACE * 3.0)
            }
            _ => 0,
        }
    }

    pub fn nearest_stop_cost(&self) -> Option<Cost> {
        let job = self.tree.job;
        let costs = self.tree.branches.iter().enumerate().filter_map(|(index, branch)| {
            let first = job.work(branch.row)[..branch.open_to].iter().position(Option::is_some)?;
            let stop = branch.row.stop(first + 1);
            let turn = Position::Row(index, job.network().place_of(stop).along);
            let way = self.tree.way_from_robot([turn, Position::DOCK]);
            Some(job.route(way, vec![job.task(stop)]).cost)
        });
        costs.min_by(Cost::total_cmp)
    }
}
