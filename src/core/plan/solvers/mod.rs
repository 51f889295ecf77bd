//! Which solver fits a site. Nothing outside this module knows.
//!
//! A site with one headland and rows that are dead ends is a tree. The aisle-graph solvers plan
//! that over a hundred times faster than the solver for lane graphs, which plans any site. But they
//! serve every stop that they pass, which is the best only where work is free.

mod goal;
pub(super) mod lanes;
mod order;
mod rounding;
pub(super) mod shift;
pub(super) mod tree;

use std::cell::Cell;

pub(super) use goal::Goal;
use lanes::PricedLanes;
use oasp_solver::Algorithm;
use tree::{PricedTree, Tree};

use super::error::{NoPublishedTour, SolveError};
use super::job::{Job, Route};
use super::timer::Timer;
use crate::network::{StopId, StopSet};
use crate::units::Cost;

/// The share of the time that `optimal` may spend on the tree within a larger site.
const SHARE_FOR_TREE: f64 = 0.25;
/// How often that search may ask for the time: some tenths of a second of work. Nearly all sites
/// take far less, but a few would take minutes.
const CHECKS_FOR_TREE: usize = 20_000;

pub(super) struct Solver<'a> {
    job: Job<'a>,
    graph: Graph<'a>,
    /// The stops that the goal requires, and that some walk can serve.
    required: StopSet,
    is_for_reward: bool,
}

enum Graph<'a> {
    Tree(Box<PricedTree<'a>>),
    /// With the tree, if the site is one and each task costs the same.
    Lanes(PricedLanes<'a>, Option<Box<PricedTree<'a>>>),
}

#[derive(Default)]
pub(super) struct Answer {
    pub route: Option<Route>,
    /// In units of the goal.
    pub upper_bound: u64,
    /// What the required stops take, if that is more than the budget. It is infinite if no one tour
    /// to all of them was found.
    pub needed: Option<Cost>,
}

impl<'a> Solver<'a> {
    pub fn new(job: Job<'a>, goal: Goal) -> Result<Self, SolveError> {
        let is_plain = !job.prices_work() || (!job.drives_past && job.has_equal_work());
        let (graph, required) = match Tree::of_whole_site(job) {
            Some(tree) if is_plain => {
                let required =
                    tree.open_must_visits().filter(|&it| goal.requires(job, it)).collect();
                (Graph::Tree(Box::new(PricedTree::new(tree, goal)?)), required)
            }
            tree => {
                let tree =
                    tree.filter(|_| job.has_equal_work()).map(|it| PricedTree::new(it, goal));
                let (lanes, required) = PricedLanes::new(job, goal)?;
                (Graph::Lanes(lanes, tree.transpose()?.map(Box::new)), required)
            }
        };
        let is_for_reward = matches!(goal, Goal::Reward | Goal::TeamReward);
        Ok(Self { job, graph, required, is_for_reward })
    }

    /// The job as an aisle graph, if it is one.
    pub fn tree(&self) -> Option<&PricedTree<'a>> {
        match &self.graph {
            Graph::Tree(tree) => Some(tree),
            Graph::Lanes(..) => None,
        }
    }

    /// The same for a robot that serves all that it passes.
    pub fn whole_tree(&self) -> Option<&PricedTree<'a>> {
        match &self.graph {
            Graph::Tree(tree) => Some(tree),
            Graph::Lanes(_, tree) => tree.as_deref(),
        }
    }

    pub fn requires(&self, stop: StopId) -> bool {
        self.required.contains(stop)
    }

    /// Whether a route serves every required stop.
    pub fn accepts(&self, route: &Route) -> bool {
        let served = route.tasks.iter().map(|task| task.stop).filter(|&stop| self.requires(stop));
        served.collect::<StopSet>().len() == self.required.len()
    }

    /// The published algorithms plan only trees.
    pub fn plans_whole_site(&self, algorithm: Algorithm) -> bool {
        algorithm == Algorithm::Optimal || self.whole_tree().is_some()
    }

    /// The best route that the search finds. It may start from one that is `known` to fit.
    pub fn best(
        &self,
        budget: Cost,
        algorithm: Algorithm,
        known: Option<Route>,
        timer: &Timer,
    ) -> Result<Answer, SolveError> {
        match &self.graph {
            Graph::Tree(tree) => tree.best(budget, algorithm, &|| timer.is_up()),
            Graph::Lanes(lanes, _) if algorithm == Algorithm::Optimal => {
                let known = known.or_else(|| self.best_on_tree(budget, timer));
                let known = known.filter(|route| self.accepts(route));
                Ok(lanes.best(budget, known, !self.required.is_empty(), timer))
            }
            Graph::Lanes(lanes, Some(tree)) => {
                let answer = tree.best(budget, algorithm, &|| false)?;
                let Some(route) = answer.route.clone() else { return Ok(answer) };
                let known = self.is_for_reward.then_some(route);
                let bound = lanes.best(budget, known, false, &timer.without_reports());
                Ok(Answer { upper_bound: bound.upper_bound, ..answer })
            }
            Graph::Lanes(_, None) => {
                let route = self.on_tree(budget, algorithm, &|| false)?;
                let (unconstrained, _) = PricedLanes::new(self.job, Goal::AnyReward)?;
                let bound = unconstrained.best(budget, None, false, &timer.without_reports());
                Ok(Answer { route: Some(route), ..bound })
            }
        }
    }

    /// A first tour for the solver of lane graphs. That can do without, so a failure is no error.
    fn best_on_tree(&self, budget: Cost, timer: &Timer) -> Option<Route> {
        let (timer, checks) = (timer.share(SHARE_FOR_TREE), Cell::new(0));
        let time_is_up = || checks.replace(checks.get() + 1) >= CHECKS_FOR_TREE || timer.is_up();
        match self.whole_tree() {
            _ if !self.is_for_reward || (!self.job.has_equal_work() && self.job.prices_work()) => {
                None
            }
            Some(tree) => {
                let Route { way, tasks, .. } =
                    tree.best(budget, Algorithm::Optimal, &time_is_up).ok()?.route?;
                Some(self.job.route(way, tasks))
            }
            None => self.on_tree(budget, Algorithm::Optimal, &time_is_up).ok(),
        }
    }

    /// An algorithm's tour of the tree within a larger site.
    fn on_tree(
        &self,
        budget: Cost,
        algorithm: Algorithm,
        time_is_up: &dyn Fn() -> bool,
    ) -> Result<Route, SolveError> {
        let refusal = |cause| SolveError::NoPublishedTour(algorithm, cause);
        let tree = PricedTree::new(Tree::within_site(self.job).map_err(refusal)?, Goal::Reward)?;
        let route = tree.best(budget, algorithm, time_is_up)?.route;
        let Route { way, tasks, .. } = route.ok_or(refusal(NoPublishedTour::BudgetTooSmall))?;
        Ok(self.job.route(way, tasks))
    }

    /// What serving the required stops costs; on a wide site, by the cheapest walk that is found.
    pub fn least_cost(&self) -> Cost {
        match &self.graph {
            Graph::Tree(tree) => tree.cost(tree.graph.least_cost()),
            Graph::Lanes(lanes, _) => lanes.least_cost(),
        }
    }

    /// The same for every stop that can be reached.
    pub fn full_cost(&self) -> Cost {
        match self.whole_tree() {
            Some(tree) => tree.cost(tree.graph.full_cost()),
            None => PricedLanes::new(self.job, Goal::FullVisit)
                .map_or(Cost::INFINITY, |(lanes, _)| lanes.least_cost()),
        }
    }

    /// What the cheapest tour to any task costs.
    pub fn nearest_stop_cost(&self) -> Option<Cost> {
        match &self.graph {
            Graph::Tree(tree) => tree.nearest_stop_cost(),
            Graph::Lanes(lanes, _) => lanes.nearest_stop_cost(),
        }
    }
}
