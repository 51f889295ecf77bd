//! The order in which a robot that steers drives the rows of a walk. It turns into a row some way
//! off more cheaply than into the next one.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::network::{Location, Place, Router, Stretch, Track, join_stretches};

/// Patterns that take every second row are tried, and so on up to this.
const LONGEST_STRIDE: usize = 6;
/// How many places the local search moves a pass.
const LONGEST_MOVE: usize = 4;
/// For a turn that does not fit, so that the search can tell one such turn from two.
const NO_TURN: f64 = 1e9;

/// A run of stretches in rows, between two roads.
type Pass = Vec<Stretch>;
/// A pass and one of its directions; `None` is the robot before the first, or the goal after the last.
type Node = Option<(usize, usize)>;

struct Ordering<'a> {
    router: &'a Router,
    start: Location,
    goal: Place,
    /// What the robot must drive first, to leave the row that it is in.
    opening: Pass,
    /// Each as the walk has it, and the other way round if it may be.
    passes: Vec<Vec<Pass>>,
    costs: RefCell<FxHashMap<[Node; 2], f64>>,
}

/// The same passes through rows in the cheapest order that is found, by skipping patterns and Or-opt.
pub(super) fn reordered(
    router: &Router,
    start: Location,
    way: &[Stretch],
    goal: Place,
    time_is_up: &dyn Fn() -> bool,
) -> Option<Vec<Stretch>> {
    let ordering = Ordering::of(router, start, way, goal);
    let given: Vec<_> = (0..ordering.passes.len()).collect();
    let mut by_row = given.clone();
    by_row.sort_by_key(|&pass| ordering.passes[pass][0][0].track);
    let patterns =
        (2..=LONGEST_STRIDE).take_while(|_| !time_is_up()).map(|it| skipping(&by_row, it));
    let priced = [given].into_iter().chain(patterns).map(|order| (ordering.best(&order).0, order));
    let (mut cost, mut order) = priced.min_by(|a, b| a.0.total_cmp(&b.0))?;

    let mut has_improved = true;
    while std::mem::take(&mut has_improved) {
        for from in (0..order.len()).take_while(|_| !time_is_up()) {
            for to in from.saturating_sub(LONGEST_MOVE)..order.len().min(from + LONGEST_MOVE + 1) {
                let mut moved = order.clone();
                let pass = moved.remove(from);
                moved.insert(to, pass);
                let (new_cost, _) = ordering.best(&moved);
                if new_cost < cost - 1e-6 {
                    (cost, order, has_improved) = (new_cost, moved, true);
                }
            }
        }
    }
    ordering.way(&ordering.best(&order).1)
}

/// Every `stride`th row on the way out, those beside them on the way back, and so on.
fn skipping(by_row: &[usize], stride: usize) -> Vec<usize> {
    let sweep = |offset: usize| {
        let mut rows: Vec<_> = by_row.iter().copied().skip(offset).step_by(stride).collect();
        if offset % 2 == 1 {
            rows.reverse();
        }
        rows
    };
    (0..stride).flat_map(sweep).collect()
}

impl<'a> Ordering<'a> {
    fn of(router: &'a Router, start: Location, way: &[Stretch], goal: Place) -> Self {
        let network = router.network();
        let runs = way.split(|stretch| !matches!(stretch.track, Track::Row(_)));
        let mut runs: Vec<Pass> = runs.filter(|run| !run.is_empty()).map(Vec::from).collect();
        let is_in_row = network.row_around(start.place).is_some() && !runs.is_empty();
        let opening = if is_in_row { runs.remove(0) } else { Vec::new() };
        let directions = |pass: Pass| {
            let back: Pass = pass.iter().rev().map(|it| it.reversed()).collect();
            let at_start = Location { place: back[0].start(), ..Location::default() };
            if back != pass && router.allows(at_start, &back) {
                vec![pass, back]
            } else {
                vec![pass]
            }
        };
        let passes = runs.into_iter().map(directions).collect();
        Self { router, start, goal, opening, passes, costs: RefCell::default() }
    }

    /// The cheapest directions for an order, by dynamic programming, and what they cost.
    fn best(&self, order: &[usize]) -> (f64, Vec<Node>) {
        // For each direction of each pass: the least cost so far, and the direction before it.
        let mut stages: Vec<Vec<(Node, f64, usize)>> = vec![vec![(None, 0.0, 0)]];
        let directions =
            |&pass: &usize| (0..self.passes[pass].len()).map(move |it| Some((pass, it)));
        for nodes in order.iter().map(|pass| directions(pass).collect()).chain([vec![None]]) {
            let before = &stages[stages.len() - 1];
            let reach = |node: Node| {
                let ways = before.iter().enumerate();
                let ways = ways.map(|(index, it)| (node, it.1 + self.cost(it.0, node), index));
                ways.min_by(|a, b| a.1.total_cmp(&b.1))
            };
            let stage = nodes.into_iter().filter_map(reach).collect();
            stages.push(stage);
        }
        let (mut nodes, mut index) = (Vec::new(), 0);
        for stage in stages[1..].iter().rev() {
            nodes.push(stage[index].0);
            index = stage[index].2;
        }
        nodes.reverse();
        (stages[stages.len() - 1][0].1, nodes)
    }

    fn pass(&self, node: Node) -> Option<&Pass> {
        node.map(|(pass, direction)| &self.passes[pass][direction])
    }

    /// The way from the end of one node to the end of the next.
    fn link(&self, from: Node, to: Node) -> Option<Vec<Stretch>> {
        let at = self.start.after(self.pass(from).unwrap_or(&self.opening));
        let mut way =
            self.router.way(at, self.pass(to).map_or(self.goal, |pass| pass[0].start()))?;
        join_stretches(&mut way, self.pass(to).into_iter().flatten().copied());
        Some(way)
    }

    fn cost(&self, from: Node, to: Node) -> f64 {
        *self.costs.borrow_mut().entry([from, to]).or_insert_with(|| {
            let (network, before) =
                (self.router.network(), self.pass(from).unwrap_or(&self.opening));
            let Some(link) = self.link(from, to) else { return NO_TURN };
            // The pass before tells in which gear the turn begins.
            let start = match from {
                Some(_) => Location { place: before[0].start(), heading: before[0].direction() },
                None => self.start,
            };
            let cost = |way: &[Stretch]| network.cost(network.usage_as_driven(start, way));
            let both = [before.as_slice(), &link].concat();
            let fits = network.detour(start, &both).unfit.is_none();
            (cost(&both) - cost(before)).0 + if fits { 0.0 } else { NO_TURN }
        })
    }

    fn way(&self, nodes: &[Node]) -> Option<Vec<Stretch>> {
        let (mut way, mut from) = (self.opening.clone(), None);
        for &to in nodes {
            join_stretches(&mut way, self.link(std::mem::replace(&mut from, to), to)?);
        }
        Some(way)
    }
}
