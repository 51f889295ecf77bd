//! A tour that local search changes and changes back: its passes, with the best visits that they
//! allow at one λ.

use super::graph::LaneGraph;
use super::lane::{Choice, Ends, Weights};
use crate::multiplier::Point;

pub struct Circulation<'a> {
    graph: &'a LaneGraph,
    /// Passes, and `SKIP` for every lane that is not driven through.
    passes: Vec<Choice>,
    /// For each joint, the ends of driven lanes there, and one more at the start and the dock.
    degrees: Vec<u32>,
    /// For each lane and set of ends reached, the best visit. `None` misses a required stop.
    visits: Vec<[Option<Point>; 4]>,
    values: Vec<Option<Point>>,
    total: Point,
    missing: usize,
    /// What the lanes that have changed since the last commit were before.
    undo: Vec<(usize, Choice)>,
    /// For each joint, the number of the latest search that came to it.
    marks: Vec<u64>,
    searches: u64,
    queue: Vec<usize>,
}

impl<'a> Circulation<'a> {
    pub fn new(graph: &'a LaneGraph, start: &[Choice], weights: Weights) -> Self {
        let (lanes, joints) = (graph.lanes.len(), graph.lanes_at.len());
        let mut circulation = Self {
            graph,
            passes: vec![Choice::SKIP; lanes],
            degrees: (0..joints).map(|joint| graph.is_terminal(joint).into()).collect(),
            visits: vec![[None; 4]; lanes],
            values: vec![Some(Point::default()); lanes],
            total: Point::default(),
            missing: 0,
            undo: Vec::new(),
            marks: vec![0; joints],
            searches: 0,
            queue: Vec::new(),
        };
        circulation.reprice(weights);
        for (lane, &choice) in start.iter().enumerate().filter(|(_, choice)| choice.passes() > 0) {
            circulation.replace(lane, choice);
        }
        circulation
    }

    pub fn passes(&self) -> &[Choice] {
        &self.passes
    }

    /// `None` while a required stop is missed.
    pub fn total(&self) -> Option<Point> {
        (self.missing == 0).then_some(self.total)
    }

    pub fn reaches(&self, joint: usize) -> bool {
        self.degrees[joint] > 0
    }

    pub fn reprice(&mut self, weights: Weights) {
        for (index, lane) in self.graph.lanes.iter().enumerate() {
            let visits = lane.best_visits(Ends::BOTH, weights);
            let best = |ends| lane.best_visit_within(&visits, ends, weights);
            self.visits[index] =
                Ends::ALL.map(|ends| best(ends).map(|depths| lane.value(Choice::Visit(depths))));
            self.revalue(index);
        }
    }

    pub fn set(&mut self, lane: usize, choice: Choice) {
        let before = self.replace(lane, choice);
        self.undo.push((lane, before));
    }

    pub fn commit(&mut self) {
        self.undo.clear();
    }

    pub fn roll_back(&mut self) {
        while let Some((lane, choice)) = self.undo.pop() {
            self.replace(lane, choice);
        }
    }

    /// Whether the passes still hang together. They did at the last commit, so it is enough that
    /// the joints of the lanes changed since do, and that one of them was on the tour before.
    pub fn is_connected(&mut self) -> bool {
        let graph = self.graph;
        self.searches += 2;
        let (wanted, seen) = (self.searches, self.searches + 1);
        let mut to_find = 0;
        self.queue.clear();
        for joint in self.undo.iter().flat_map(|&(lane, _)| graph.lanes[lane].ends) {
            if self.degrees[joint] > 0
                && std::mem::replace(&mut self.marks[joint], wanted) != wanted
            {
                to_find += 1;
                self.queue.clear();
                self.queue.push(joint);
            }
        }
        let Some(&first) = self.queue.first() else { return true };
        (self.marks[first], to_find) = (seen, to_find - 1);
        let mut next = 0;
        while let Some(&at) = self.queue.get(next).filter(|_| to_find > 0) {
            for &lane in
                graph.lanes_at[at].iter().filter(|&&lane| self.passes[lane] != Choice::SKIP)
            {
                let onwards = graph.across(lane, at);
                let mark = std::mem::replace(&mut self.marks[onwards], seen);
                to_find -= usize::from(mark == wanted);
                if mark != seen {
                    self.queue.push(onwards);
                }
            }
            next += 1;
        }
        to_find == 0
    }

    fn replace(&mut self, lane: usize, choice: Choice) -> Choice {
        let (graph, before) = (self.graph, std::mem::replace(&mut self.passes[lane], choice));
        let is_driven = choice != Choice::SKIP;
        if is_driven != (before != Choice::SKIP) {
            for joint in graph.lanes[lane].ends {
                let degree = &mut self.degrees[joint];
                *degree = if is_driven { *degree + 1 } else { *degree - 1 };
                if *degree == u32::from(is_driven) {
                    for &neighbour in
                        graph.lanes_at[joint].iter().filter(|&&other| graph.lanes[other].stops > 0)
                    {
                        self.revalue(neighbour);
                    }
                }
            }
        }
        self.revalue(lane);
        before
    }

    #[inline]
    fn revalue(&mut self, index: usize) {
        let lane = &self.graph.lanes[index];
        let value = match self.passes[index] {
            Choice::Visit(_) => {
                self.visits[index][Ends(lane.ends.map(|joint| self.reaches(joint))).index()]
            }
            through @ Choice::Through(_) => Some(lane.value(through)),
        };
        let before = std::mem::replace(&mut self.values[index], value);
        self.total = self.total + value.unwrap_or_default() - before.unwrap_or_default();
        self.missing = self.missing + usize::from(value.is_none()) - usize::from(before.is_none());
    }
}
