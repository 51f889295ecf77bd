//! Chooses the method for one graph, and runs it step by step.

use super::automaton::Automaton;
use super::branch_and_price::BranchAndPrice;
use super::frontier::Balances;
use super::graph::{LaneGraph, Tour};
use super::heuristics::{Heuristics, cheap_tour};
use super::incumbent::{Context, Incumbent};
use super::lane::Weights;
use super::subproblem::{Region, Subproblem};
use super::sweep::Sweep;
use crate::deadline::{Deadline, Expired};

/// With one-way lanes, the automaton's limit on balances is raised until no tour abuses it.
const BALANCE_LIMITS: [i8; 5] = [3, 6, 12, 24, 48];
/// An automaton this small is searched within milliseconds.
const QUICK_STATES: f64 = 30_000.0;

pub struct Search<'a> {
    graph: &'a LaneGraph,
    sweep: Sweep,
    pub incumbent: Incumbent,
    /// No tour but the incumbent earns more; `None` if there is no other.
    bound: Option<u64>,
    /// The automata that are still to be tried, the next one last.
    untried: Vec<Balances>,
    exact: Option<BranchAndPrice<'a>>,
    heuristics: Option<Heuristics<'a>>,
}

impl<'a> Search<'a> {
    pub fn new(graph: &'a LaneGraph, capacity: u64) -> Self {
        Self {
            graph,
            sweep: Sweep::new(graph),
            incumbent: Incumbent::new(capacity),
            bound: Some(graph.total_reward),
            untried: automata_for(graph).rev().collect(),
            exact: None,
            heuristics: None,
        }
    }

    /// What a tour that beats the incumbent might earn; `None` if there is none.
    pub fn open_bound(&self) -> Option<u64> {
        self.bound.filter(|&bound| bound >= self.incumbent.target)
    }

    pub fn has_work(&self) -> bool {
        self.open_bound().is_some() && self.heuristics.as_ref().is_none_or(Heuristics::has_work)
    }

    pub fn step(&mut self, deadline: &mut Deadline) -> Result<(), Expired> {
        // A large automaton with saturated balances may take long to find a tour that can be driven.
        let is_slow = || self.graph.has_one_way_lanes && self.sweep.states(15.0) > QUICK_STATES;
        if self.heuristics.is_none() && self.exact.is_none() && is_slow() {
            return self.heuristic_round(deadline);
        }
        if let Some(exact) = self.exact.as_mut().filter(|exact| exact.has_work(&self.incumbent)) {
            let outcome = exact.step(&mut Context { incumbent: &mut self.incumbent, deadline });
            // Regions were dropped for being below the target, which a tour from elsewhere may have set.
            self.bound = self.bound.min(exact.bound().max(self.incumbent.target.checked_sub(1)));
            return outcome;
        }
        let Some(balances) = self.untried.pop() else { return self.heuristic_round(deadline) };
        let bound = self.bound.unwrap_or(0);
        match Automaton::new(self.graph, &self.sweep, balances, deadline)? {
            Some(automaton) => self.exact = Some(BranchAndPrice::new(self.graph, automaton, bound)),
            None => self.untried.clear(),
        }
        Ok(())
    }

    fn heuristic_round(&mut self, deadline: &mut Deadline) -> Result<(), Expired> {
        let begin = || Heuristics::new(self.graph, &self.sweep, self.incumbent.capacity);
        let heuristics = self.heuristics.get_or_insert_with(begin);
        let outcome = heuristics.round(&mut Context { incumbent: &mut self.incumbent, deadline });
        self.bound = self.bound.min(heuristics.bound());
        outcome
    }

    /// Begins anew, to find any one tour that earns `reward` within `capacity`. What depends on
    /// neither, the sweep and the automaton, is kept.
    pub fn restart(&mut self, reward: u64, capacity: u64) {
        self.incumbent = Incumbent { capacity, target: reward, tour: None };
        let bound = reward.min(self.graph.total_reward);
        (self.bound, self.heuristics) = (Some(bound), None);
        if let Some(exact) = &mut self.exact {
            exact.restart(bound);
        }
    }

    /// The incumbent, by the cheapest way to its stops that is found.
    pub fn shortened_tour(&self, deadline: &mut Deadline) -> Option<Tour> {
        let tour = self.incumbent.tour.as_ref()?;
        let graph = self.graph.requiring_stops_of(tour);
        let shortest = match &self.exact {
            Some(exact) => cheapest_on(&exact.automaton, &graph),
            None => deadline.check().ok().and_then(|()| cheap_tour(&graph, &self.sweep, deadline)),
        };
        let shortest = shortest.map(|it| self.graph.tour_serving(it.choices, tour.served.clone()));
        let is_better = |other: &Tour| {
            other.total.cost < tour.total.cost && self.graph.is_balanced(&other.choices)
        };
        Some(shortest.filter(is_better).unwrap_or_else(|| tour.clone()))
    }
}

/// The cheapest tour that serves the required stops; on a wide network, the cheapest found
/// before time is up.
pub fn cheapest(graph: &LaneGraph, time_is_up: &dyn Fn() -> bool) -> Option<Tour> {
    let graph = &graph.without_work();
    let (sweep, deadline) = (Sweep::new(graph), &mut Deadline::new(&|| false));
    for balances in automata_for(graph) {
        let Ok(Some(automaton)) = Automaton::new(graph, &sweep, balances, deadline) else { break };
        let tour = cheapest_on(&automaton, graph)?;
        if graph.is_balanced(&tour.choices) {
            return Some(tour);
        }
    }
    cheap_tour(graph, &sweep, &mut Deadline::new(time_is_up))
}

fn cheapest_on(automaton: &Automaton, graph: &LaneGraph) -> Option<Tour> {
    let subproblem = Subproblem { graph, automaton, region: &Region::EVERYTHING };
    let solved = subproblem.solve(Weights::COST_ONLY, &mut Deadline::new(&|| false));
    solved.ok().flatten().map(|(column, _)| column.tour)
}

fn automata_for(graph: &LaneGraph) -> impl DoubleEndedIterator<Item = Balances> {
    let saturating =
        BALANCE_LIMITS.into_iter().map(Balances::Saturating).filter(|_| graph.has_one_way_lanes);
    saturating.chain((!graph.has_one_way_lanes).then_some(Balances::Parity))
}
