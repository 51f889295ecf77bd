//! The exact method: branching on the features of a tour, a Lagrangian bound for each region, and
//! label setting within it.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::automaton::Automaton;
use super::fill::fill;
use super::graph::{LaneGraph, Tour};
use super::incumbent::{Context, Incumbent};
use super::label_setting;
use super::lane::{Lane, Weights};
use super::lattice::Lattice;
use super::master::{Known, Master};
use super::subproblem::{Column, Feature, Region, Subproblem};
use crate::deadline::Expired;
use crate::multiplier::Point;

const FIRST_WIDTH: usize = 16;
const WIDEST: usize = 1 << 20;
const MAX_COLUMNS_FOR_A_REGION: usize = 200;

pub struct BranchAndPrice<'a> {
    graph: &'a LaneGraph,
    pub automaton: Automaton,
    /// The incumbent's, rounded down to what a tour can cost.
    capacity: u64,
    costs: Lattice,
    rewards: Lattice,
    passes: Lattice,
    /// The regions that may hold a better tour, the highest bound on top.
    queue: BinaryHeap<Node>,
    /// What is known of the tours that were passed over for good: those that the automaton's
    /// saturated balances allow but no robot can drive, and regions too hard to search.
    unsettled: Option<u64>,
}

#[derive(Clone)]
struct Node {
    bound: u64,
    region: Region,
    /// Subproblem optima that the region admits.
    columns: Vec<Known>,
    /// Once the dual is solved: the multipliers, and the tours that its optimum mixes.
    dual: Option<(Weights, Vec<Known>)>,
    width: usize,
}

impl<'a> BranchAndPrice<'a> {
    /// `bound` is what is known already.
    pub fn new(graph: &'a LaneGraph, automaton: Automaton, bound: u64) -> Self {
        let lattice = |part: fn(Point) -> u64| {
            let tasks = graph.lanes.iter().flat_map(|lane| lane.tasks.iter().copied().map(part));
            Lattice::of(graph, &automaton, |lane, it| part(lane.value(it))).with_steps(tasks)
        };
        Self {
            costs: lattice(|value| value.cost),
            rewards: lattice(|value| value.reward),
            passes: Lattice::of(graph, &automaton, Lane::row_passes),
            graph,
            capacity: 0,
            automaton,
            queue: BinaryHeap::from([Node::root(bound)]),
            unsettled: None,
        }
    }

    /// For another capacity, or a lower target.
    pub fn restart(&mut self, bound: u64) {
        (self.queue, self.unsettled) = (BinaryHeap::from([Node::root(bound)]), None);
    }

    /// No tour earns more, other than the incumbent; `None` if there is no other.
    pub fn bound(&self) -> Option<u64> {
        self.queue.peek().map(|node| node.bound).max(self.unsettled)
    }

    /// Whether further steps could change anything.
    pub fn has_work(&self, incumbent: &Incumbent) -> bool {
        self.queue.peek().is_some_and(|node| node.bound >= self.target(incumbent))
    }

    fn target(&self, incumbent: &Incumbent) -> u64 {
        incumbent.target.max(self.unsettled.map_or(0, |reward| reward + 1))
    }

    /// Bounds, searches or splits the region with the highest bound.
    pub fn step(&mut self, context: &mut Context) -> Result<(), Expired> {
        let capacity = self.costs.floor(context.incumbent.capacity);
        let Some((mut node, capacity)) = self.queue.pop().zip(capacity) else { return Ok(()) };
        self.capacity = capacity;
        let was_bounded = node.dual.is_some();
        let is_open = match node.dual {
            Some((weights, _)) => self.search(&mut node, weights, context),
            None => self.solve_dual(&mut node, context),
        };
        match is_open {
            Ok(false) => {}
            Ok(true) if was_bounded => self.branch_or_widen(node),
            Ok(true) | Err(Expired) => self.queue.push(node),
        }
        is_open.map(drop)
    }

    /// Column generation. Says whether the region may still hold a better tour.
    fn solve_dual(&mut self, node: &mut Node, context: &mut Context) -> Result<bool, Expired> {
        let (graph, capacity) = (self.graph, self.capacity);
        let mut new_columns: Vec<Column> = Vec::new();
        let (mut weights, mut support) = (Weights::COST_ONLY, Vec::new());
        for _ in 0..MAX_COLUMNS_FOR_A_REGION {
            let mut master_value = f64::NEG_INFINITY;
            if !node.columns.is_empty() {
                let passes = node.region.range(Feature::Passes);
                let optimum = Master { tours: &node.columns, capacity, passes }.solve();
                context.deadline.tick(100 * node.columns.len())?;
                support = optimum.support.iter().map(|&index| node.columns[index]).collect();
                (weights, master_value) = (optimum.weights, optimum.value);
            }
            let subproblem = Subproblem { graph, automaton: &self.automaton, region: &node.region };
            let Some((column, profit)) = subproblem.solve(weights, context.deadline)? else {
                return Ok(false);
            };
            self.offer(&column.tour, context);
            let bound = profit + node.region.offset(weights, graph, capacity);
            if bound < 0.0 || (weights.reward > 0.0 && !self.lower_bound(node, bound, context)) {
                return Ok(false);
            }
            let known = Known { total: column.tour.total, features: column.features };
            if node.columns.contains(&known)
                || (weights.reward > 0.0 && bound <= master_value * (1.0 + 1e-9))
            {
                break;
            }
            node.columns.push(known);
            new_columns
                .retain(|column| support.iter().any(|known| known.total == column.tour.total));
            new_columns.push(column);
        }
        for column in &new_columns {
            self.fill_and_offer(&column.tour, context)?;
        }
        node.dual = Some((Weights { reward: 1.0, ..weights }, support));
        Ok(node.bound >= self.target(context.incumbent))
    }

    /// Says whether the region may still hold a better tour.
    fn search(
        &mut self,
        node: &mut Node,
        weights: Weights,
        context: &mut Context,
    ) -> Result<bool, Expired> {
        let subproblem =
            Subproblem { graph: self.graph, automaton: &self.automaton, region: &node.region };
        let (capacity, target) = (self.capacity, self.target(context.incumbent));
        let outcome = label_setting::search(
            subproblem,
            weights,
            capacity,
            target,
            node.width,
            context.deadline,
        )?;
        if let Some(tour) = &outcome.tour {
            self.offer(tour, context);
            self.fill_and_offer(tour, context)?;
        }
        Ok(self.lower_bound(node, outcome.passed_over, context))
    }

    fn lower_bound(&self, node: &mut Node, bound: f64, context: &Context) -> bool {
        let rounded = self.rewards.floor(bound as u64).filter(|_| bound >= 0.0);
        node.bound = node.bound.min(rounded.unwrap_or(0));
        rounded.is_some() && node.bound >= self.target(context.incumbent)
    }

    fn offer(&mut self, tour: &Tour, context: &mut Context) {
        if !context.incumbent.is_improved_by(tour) {
            return;
        }
        if self.graph.is_balanced(&tour.choices) {
            context.incumbent.offer(tour);
        } else {
            self.unsettled = self.unsettled.max(Some(tour.total.reward));
        }
    }

    fn fill_and_offer(&mut self, tour: &Tour, context: &mut Context) -> Result<(), Expired> {
        if let Some(filled) = fill(self.graph, &tour.choices, self.capacity) {
            self.offer(&filled, context);
        }
        context.deadline.tick(100 * tour.choices.len() + 50 * tour.served.len())
    }

    /// Splits a region between the tours that its bound mixes. If they are alike, it is searched again.
    fn branch_or_widen(&mut self, mut node: Node) {
        let support = node.dual.as_ref().map_or(&[][..], |(_, support)| support);
        let split = Feature::ALL.into_iter().find_map(|feature| {
            let range = node.region.range(feature);
            let value = |known: &Known| known.features[feature as usize];
            let values = || support.iter().map(|it| value(it).clamp(*range.start(), *range.end()));
            let (least, most) = (values().min()?, values().max()?);
            let is_worth_it = most - least > if feature == Feature::Passes { 0 } else { 6 };
            is_worth_it.then(|| (feature, least.midpoint(most)))
        });
        let Some((feature, middle)) = split else {
            if node.width < WIDEST {
                node.width *= 4;
                self.queue.push(node);
            } else {
                self.unsettled = self.unsettled.max(Some(node.bound));
            }
            return;
        };
        let (least, most) = node.region.range(feature).into_inner();
        let (lower_end, upper_start) = match feature {
            Feature::Passes => (self.passes.floor(middle), self.passes.next_after(middle)),
            Feature::Opening | Feature::Closing => (Some(middle), Some(middle + 1)),
        };
        let halves = [lower_end.map(|end| least..=end), upper_start.map(|start| start..=most)];
        for range in halves.into_iter().flatten().filter(|range| !range.is_empty()) {
            let region = node.region.with(feature, range);
            let mut columns = node.columns.clone();
            columns.retain(|known| region.admits(known.features));
            self.queue.push(Node { region, columns, dual: None, ..node });
        }
    }
}

impl Node {
    fn root(bound: u64) -> Self {
        let region = Region::EVERYTHING;
        Self { bound, region, columns: Vec::new(), dual: None, width: FIRST_WIDTH }
    }

    /// Among equal bounds, the cheaper step comes first.
    fn priority(&self) -> (u64, bool, Reverse<usize>) {
        (self.bound, self.dual.is_none(), Reverse(self.width))
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        self.priority().cmp(&other.priority())
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
