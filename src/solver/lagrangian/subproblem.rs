//! The Lagrangian subproblem in the rows, at the multipliers tried so far.
//!
//! A row's best choice only gets shallower as λ rises, so a new multiplier has to look only between
//! the choices at its two neighbours. That finds the part of each row's concave hull that matters,
//! and never builds the rest.

use std::ops::Range;
use std::rc::Rc;

use super::row_optimum::best_choice;
use crate::graph::AisleGraph;
use crate::multiplier::{Multiplier, Point};

/// How many solved subproblems are kept. Forgetting one costs only time.
const CACHE_SIZE: usize = 24;

/// Each row's shallowest choice with the highest Lagrangian profit at one multiplier.
pub struct RowOptima {
    pub multiplier: Multiplier,
    pub choices: Vec<usize>,
    /// `prefix_sums[i]` adds up the choices of the rows before `i`.
    prefix_sums: Vec<Point>,
}

impl RowOptima {
    fn new(multiplier: Multiplier, rows: impl Iterator<Item = (usize, Point)>) -> Rc<Self> {
        let row_count = rows.size_hint().0;
        let mut choices = Vec::with_capacity(row_count);
        let mut prefix_sums = Vec::with_capacity(row_count + 1);
        let mut sum = Point::default();
        prefix_sums.push(sum);
        for (choice, point) in rows {
            sum = sum + point;
            choices.push(choice);
            prefix_sums.push(sum);
        }
        Rc::new(Self { multiplier, choices, prefix_sums })
    }

    /// What the choice in one row costs and earns.
    pub fn point(&self, row: usize) -> Point {
        self.prefix_sums[row + 1] - self.prefix_sums[row]
    }

    /// The same for a range of rows, in O(1).
    pub fn sum(&self, rows: Range<usize>) -> Point {
        self.prefix_sums[rows.end] - self.prefix_sums[rows.start]
    }
}

/// Solves the subproblems of one graph and capacity, and keeps their optima.
pub struct Subproblems<'a> {
    pub graph: &'a AisleGraph,
    pub capacity: u64,
    /// By rising multiplier, always from zero to infinite.
    solved: Vec<Rc<RowOptima>>,
}

impl<'a> Subproblems<'a> {
    /// Allows only the choices that fit the capacity on their own.
    pub fn new(graph: &'a AisleGraph, capacity: u64) -> Self {
        Self::with_cost_limit(graph, capacity, capacity)
    }

    /// Allows every choice.
    pub fn of_whole_rows(graph: &'a AisleGraph, capacity: u64) -> Self {
        Self::with_cost_limit(graph, capacity, u64::MAX)
    }

    fn with_cost_limit(graph: &'a AisleGraph, capacity: u64, limit: u64) -> Self {
        let deepest_within = |most_in_row: u64| {
            (0..graph.row_count()).map(move |row| {
                let row = graph.choices(row);
                let allowance = limit.checked_sub(row.reach).map(|spare| spare.min(most_in_row));
                let choice = allowance.map_or(0, |allowance| row.deepest_within(allowance));
                (choice, row.at(choice))
            })
        };
        let solved = vec![
            RowOptima::new(Multiplier::ZERO, deepest_within(limit)),
            RowOptima::new(Multiplier::INFINITE, deepest_within(0)),
        ];
        Self { graph, capacity, solved }
    }

    /// The optima at λ = 0: the deepest useful choice of each row.
    pub fn deepest(&self) -> &RowOptima {
        &self.solved[0]
    }

    /// The optima that are kept, by rising multiplier.
    pub fn solved(&self) -> &[Rc<RowOptima>] {
        &self.solved
    }

    /// The optima at `multiplier`: O(mn) at worst, and O(m) once its neighbours are close.
    pub fn solve(&mut self, multiplier: Multiplier) -> Rc<RowOptima> {
        let place = match self.solved.binary_search_by_key(&multiplier, |known| known.multiplier) {
            Ok(known) => return Rc::clone(&self.solved[known]),
            Err(place) => place,
        };
        let (deep, shallow) = (&self.solved[place - 1], &self.solved[place]);
        let brackets = shallow.choices.iter().zip(&deep.choices);
        let rows = brackets.enumerate().map(|(row, (&first, &last))| {
            if first == last {
                return (last, deep.point(row));
            }
            let row = self.graph.choices(row);
            let choice = best_choice(&row, first..last + 1, multiplier);
            (choice, row.at(choice))
        });
        let optima = RowOptima::new(multiplier, rows);

        self.solved.insert(place, Rc::clone(&optima));
        if self.solved.len() > CACHE_SIZE {
            let furthest_finite = if place > CACHE_SIZE / 2 { 1 } else { CACHE_SIZE - 1 };
            self.solved.remove(furthest_finite);
        }
        optima
    }
}
