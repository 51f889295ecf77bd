//! Each row's best choice at the prices tried so far.
//!
//! A row's best choice only gets shallower as the price rises, so a new price has to look only
//! between the choices at its two neighbours. That finds the part of each row's concave hull that
//! matters, and never builds the rest.

use std::ops::Range;
use std::rc::Rc;

use super::{Point, Price, best_choice};
use crate::graph::AisleGraph;

/// How many quotes are kept. Forgetting one costs only time.
const KEPT: usize = 24;

/// Each row's shallowest choice with the highest surplus at one price.
pub struct Quote {
    pub price: Price,
    pub choices: Vec<usize>,
    /// `sums[i]` adds up the choices of the rows before `i`.
    sums: Vec<Point>,
}

impl Quote {
    fn new(price: Price, rows: impl Iterator<Item = (usize, Point)>) -> Rc<Self> {
        let mut sum = Point::default();
        let (mut choices, mut sums) = (Vec::with_capacity(rows.size_hint().0), Vec::new());
        sums.reserve_exact(choices.capacity() + 1);
        sums.push(sum);
        for (choice, point) in rows {
            sum = sum + point;
            choices.push(choice);
            sums.push(sum);
        }
        Rc::new(Self { price, choices, sums })
    }

    pub fn point(&self, row: usize) -> Point {
        self.sums[row + 1] - self.sums[row]
    }

    pub fn sum(&self, rows: Range<usize>) -> Point {
        self.sums[rows.end] - self.sums[rows.start]
    }
}

pub struct Quotes<'a> {
    pub graph: &'a AisleGraph,
    pub capacity: u64,
    /// From free to infinite.
    pub by_price: Vec<Rc<Quote>>,
}

impl<'a> Quotes<'a> {
    /// Offers only the choices that fit the capacity on their own.
    pub fn new(graph: &'a AisleGraph, capacity: u64) -> Self {
        Self::offering(graph, capacity, capacity)
    }

    pub fn of_whole_rows(graph: &'a AisleGraph, capacity: u64) -> Self {
        Self::offering(graph, capacity, u64::MAX)
    }

    fn offering(graph: &'a AisleGraph, capacity: u64, dearest: u64) -> Self {
        let deepest = |most: u64| {
            (0..graph.row_count()).map(move |row| {
                let row = graph.choices(row);
                let choice = dearest.checked_sub(row.reach).map_or(0, |spare| row.deepest_within(spare.min(most)));
                (choice, Point::of(&row, choice))
            })
        };
        let by_price = vec![Quote::new(Price::FREE, deepest(dearest)), Quote::new(Price::INFINITE, deepest(0))];
        Self { graph, capacity, by_price }
    }

    /// The deepest useful choice of each row.
    pub fn free(&self) -> &Quote {
        &self.by_price[0]
    }

    pub fn at(&mut self, price: Price) -> Rc<Quote> {
        let place = match self.by_price.binary_search_by(|quote| quote.price.compare(price)) {
            Ok(known) => return Rc::clone(&self.by_price[known]),
            Err(place) => place,
        };
        let (deep, shallow) = (&self.by_price[place - 1], &self.by_price[place]);
        let rows = shallow.choices.iter().zip(&deep.choices).enumerate().map(|(row, (&first, &last))| {
            if first == last {
                return (last, deep.point(row));
            }
            let row = self.graph.choices(row);
            let choice = best_choice(&row, first..last + 1, price);
            (choice, Point::of(&row, choice))
        });
        let quote = Quote::new(price, rows);
        self.by_price.insert(place, Rc::clone(&quote));
        if self.by_price.len() > KEPT {
            self.by_price.remove(if place > KEPT / 2 { 1 } else { KEPT - 1 });
        }
        quote
    }
}
