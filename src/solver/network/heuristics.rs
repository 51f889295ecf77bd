//! Good tours and a true bound, in rounds, for a network that the automaton cannot settle.
//!
//! Beam search finds the shape of a tour, and annealing fits it to the budget. Where few lanes have
//! stops, ruin and recreate then reorders them. Each round is about twice as long as the one before,
//! since nobody knows how much time there is.

use super::annealing::Annealing;
use super::beam::Beam;
use super::construction::passes_for_required_stops;
use super::fill::fill;
use super::fill_with_work::served_greedily;
use super::graph::{LaneGraph, Tour};
use super::incumbent::{Context, Incumbent};
use super::lane::{Choice, Weights};
use super::relax_and_cut::RelaxAndCut;
use super::ruin_and_recreate::RuinAndRecreate;
use super::services::Services;
use super::sweep::Sweep;
use super::work::{rough_multiplier, with_fixed_service};
use crate::deadline::{Deadline, Expired};
use crate::multiplier::Point;

const ROUNDS: u32 = 8;
/// For each round, the share of λ that a task must earn for its work.
const THRESHOLDS: [f64; ROUNDS as usize] = [0.8, 1.0, 0.9, 1.05, 0.7, 1.0, 1.15, 0.95];
/// In the first round of beam search. That is repeated, to find its λ.
const FIRST_WIDTH: usize = 32;
const FIRST_BEAMS: usize = 4;
const FIRST_BATCHES: usize = 4;
const FIRST_STEPS_PER_CLIENT: usize = 100;
const MEAN_STOPS_IF_SPARSE: usize = 3;
const FIRST_ITERATIONS: usize = 10;
const ITERATIONS_IN_A_ROUND: usize = 150;
/// For the cheapest tour, whose length must not depend on the time. A small network gets a wider
/// beam, of so many labels in all, since a narrow one may lose the short way among one-way lanes.
const WIDTH_FOR_LEAST_COST: usize = 64;
const LABELS_FOR_LEAST_COST: usize = 20_000;

pub struct Heuristics<'a> {
    graph: &'a LaneGraph,
    sweep: Sweep,
    annealing: Annealing<'a>,
    beam: Option<Beam<'a>>,
    relaxation: RelaxAndCut<'a>,
    sequencing: Option<RuinAndRecreate<'a>>,
    /// λ for the next beam.
    multiplier: Option<f64>,
    rounds: u32,
}

impl<'a> Heuristics<'a> {
    pub fn new(graph: &'a LaneGraph, sweep: &Sweep, capacity: u64) -> Self {
        let annealing = Annealing::new(graph);
        let multiplier =
            if graph.has_work { rough_multiplier(graph, capacity) } else { annealing.multiplier };
        let relaxation = RelaxAndCut::new(graph, sweep, capacity, multiplier);
        Self {
            graph,
            sweep: sweep.clone(),
            annealing,
            beam: Beam::new(graph, sweep),
            relaxation,
            sequencing: None,
            multiplier: None,
            rounds: 0,
        }
    }

    pub fn has_work(&self) -> bool {
        self.rounds < ROUNDS
    }

    /// No tour earns more, other than the incumbent; `None` if there is no other.
    pub fn bound(&self) -> Option<u64> {
        let bound = self.relaxation.bound();
        (bound >= 0.0).then_some(bound as u64)
    }

    /// The first round only makes a quick tour and a rough bound, so that there are both.
    pub fn round(&mut self, context: &mut Context) -> Result<(), Expired> {
        self.rounds += 1;
        if self.graph.has_work {
            let iterations =
                if self.rounds == 1 { FIRST_ITERATIONS } else { ITERATIONS_IN_A_ROUND };
            self.with_fixed_service(context)?;
            return self.lower_bound(iterations, context);
        }
        let Some(doublings) = self.rounds.checked_sub(2) else {
            self.anneal_afresh(FIRST_BATCHES, context)?;
            return self.lower_bound(FIRST_ITERATIONS, context);
        };
        self.lower_bound(ITERATIONS_IN_A_ROUND, context)?;
        if self.bound() < Some(context.incumbent.target) {
            return Ok(());
        }
        let (multiplier, batches) = (self.relaxation.multiplier(), FIRST_BATCHES << doublings);
        let mut has_tour = false;
        for _ in 0..if doublings == 0 { FIRST_BEAMS } else { 1 } {
            if let Some(tour) = self.beam_search(FIRST_WIDTH << doublings, context)? {
                self.annealing.run(&tour.choices, Some(multiplier), batches, context)?;
                has_tour = true;
            }
        }
        if doublings == 0 && (self.beam.is_none() || is_sparse(self.graph)) {
            let services = Services::new(self.graph, context.deadline)?;
            self.sequencing = services.map(|services| RuinAndRecreate::new(self.graph, services));
        }
        if let Some(sequencing) = &mut self.sequencing {
            sequencing.run(multiplier, FIRST_STEPS_PER_CLIENT << doublings, context)?;
        }
        if has_tour && self.has_work() { Ok(()) } else { self.anneal_afresh(8 * batches, context) }
    }

    /// As many rounds as so far, on the graph that has only the tasks that pay. Then the tour's tasks
    /// are chosen anew. The relaxation's λ is only near the best one, so each round varies it.
    fn with_fixed_service(&self, context: &mut Context) -> Result<(), Expired> {
        let multiplier = self.relaxation.multiplier() * THRESHOLDS[self.rounds as usize - 1];
        let (graph, capacity) =
            (with_fixed_service(self.graph, multiplier), context.incumbent.capacity);
        let mut heuristics = Heuristics::new(&graph, &self.sweep, capacity);
        let mut incumbent = Incumbent::new(capacity);
        let inner = &mut Context { incumbent: &mut incumbent, deadline: context.deadline };
        let outcome = (0..self.rounds.min(ROUNDS - 2)).try_for_each(|_| heuristics.round(inner));
        let choices = incumbent.tour.map(|tour| tour.choices);
        if let Some(choices) = choices.or_else(|| passes_for_required_stops(self.graph)) {
            let refitted = fill(self.graph, &choices, capacity);
            let as_driven = served_greedily(self.graph, choices, capacity);
            refitted.iter().chain(&as_driven).for_each(|tour| context.incumbent.offer(tour));
        }
        outcome
    }

    fn lower_bound(&mut self, iterations: usize, context: &mut Context) -> Result<(), Expired> {
        for _ in 0..iterations {
            if self.bound() >= Some(context.incumbent.target) {
                self.relaxation.iterate(context.incumbent.target, context.deadline)?;
            }
        }
        Ok(())
    }

    fn anneal_afresh(&mut self, batches: usize, context: &mut Context) -> Result<(), Expired> {
        let best = context.incumbent.tour.as_ref().map(|tour| tour.choices.clone());
        let start = best.or_else(|| passes_for_required_stops(self.graph));
        start.map_or(Ok(()), |start| self.annealing.run(&start, None, batches, context))
    }

    /// A tour that costs about the capacity. The next beam's λ makes up for what it is off by.
    fn beam_search(
        &mut self,
        width: usize,
        context: &mut Context,
    ) -> Result<Option<Tour>, Expired> {
        let capacity = context.incumbent.capacity;
        let Some(beam) = &self.beam else { return Ok(None) };
        let least = 0.25 / (capacity + 1) as f64;
        let multiplier = self.multiplier.get_or_insert(self.relaxation.multiplier().max(least));
        let share = |total: Point| total.cost as f64 / capacity.max(1) as f64;
        // What it might earn once it is fitted to the capacity, which gets harder the further off it is.
        let fitted = |total: Point| {
            let excess = *multiplier * (total.cost as f64 - capacity as f64);
            total.reward as f64 - excess * share(total).powi(2) - excess.abs() / 10.0
        };
        let tour = beam.run(Weights::with_cost(*multiplier), width, fitted, context.deadline)?;
        *multiplier *=
            tour.as_ref().map_or(1.0, |tour| share(tour.total).clamp(0.7, 1.4).powf(0.3));
        Ok(tour)
    }
}

/// Whether the lanes that have stops have only a few each.
fn is_sparse(graph: &LaneGraph) -> bool {
    let stops = || graph.lanes.iter().map(|lane| lane.stops).filter(|&stops| stops > 0);
    stops().sum::<usize>() <= MEAN_STOPS_IF_SPARSE * stops().count()
}

/// The cheapest tour found that serves the required stops. Past the deadline, it is a poor one.
pub fn cheap_tour(graph: &LaneGraph, sweep: &Sweep, deadline: &mut Deadline) -> Option<Tour> {
    let cost = |total: Point| -(total.cost as f64);
    let has_choice = graph.lanes.iter().any(|lane| !lane.required.is_empty());
    let beam = Beam::new(graph, sweep).filter(|_| has_choice);
    let width = (LABELS_FOR_LEAST_COST / graph.lanes.len()).max(WIDTH_FOR_LEAST_COST);
    let by_beam =
        beam.and_then(|beam| beam.run(Weights::COST_ONLY, width, cost, deadline).ok().flatten());
    let start: Vec<Choice> = match by_beam {
        Some(tour) => tour.choices,
        None => passes_for_required_stops(graph)?,
    };
    let (passes, cost) = Annealing::new(graph).shorten(&start, deadline)?;
    fill(graph, &passes, cost)
}
