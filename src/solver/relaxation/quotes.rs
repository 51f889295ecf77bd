//! Each row's best choice at the prices tried so far.
//!
//! A row's best choice only gets shallower as the price rises, so a new price has to look only
//! between the choices at its two neighbours. That finds the part of each row's concave hull that
//! matters, and never builds the rest.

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
    pub sums: Vec<Point>,
}

impl Quote {
    fn new(graph: &AisleGraph, price: Price, choose: impl Fn(usize) -> usize) -> Rc<Self> {
        let rows = graph.row_count();
        let (mut choices, mut sums) = (Vec::with_capacity(rows), Vec::with_capacity(rows + 1));
        let mut sum = Point::default();
        sums.push(sum);
        for row in 0..rows {
            let choice = choose(row);
            sum = sum + Point::of(&graph.choices(row), choice);
            choices.push(choice);
            sums.push(sum);
        }
        Rc::new(Self { price, choices, sums })
    }
}

/// Quotes by rising price, from free to infinite. They offer only choices that fit on their own.
pub struct Quotes<'a> {
    graph: &'a AisleGraph,
    pub by_price: Vec<Rc<Quote>>,
}

impl<'a> Quotes<'a> {
    pub fn new(graph: &'a AisleGraph, capacity: u64) -> Self {
        let deepest = |price, most: u64| {
            Quote::new(graph, price, |row| {
                let row = graph.choices(row);
                capacity.checked_sub(row.reach).map_or(0, |allowance| row.deepest_within(allowance.min(most)))
            })
        };
        Self { graph, by_price: vec![deepest(Price::FREE, capacity), deepest(Price::INFINITE, 0)] }
    }

    /// The deepest useful choice of each row.
    pub fn deepest(&self) -> &[usize] {
        &self.by_price[0].choices
    }

    pub fn at(&mut self, price: Price) -> Rc<Quote> {
        let place = match self.by_price.binary_search_by(|quote| quote.price.compare(price)) {
            Ok(known) => return Rc::clone(&self.by_price[known]),
            Err(place) => place,
        };
        let (deep, shallow) = (&self.by_price[place - 1].choices, &self.by_price[place].choices);
        let quote = Quote::new(self.graph, price, |row| {
            if shallow[row] == deep[row] {
                deep[row]
            } else {
                best_choice(&self.graph.choices(row), shallow[row]..deep[row] + 1, price)
            }
        });
        self.by_price.insert(place, Rc::clone(&quote));
        if self.by_price.len() > KEPT {
            self.by_price.remove(if place > KEPT / 2 { 1 } else { KEPT - 1 });
        }
        quote
    }
}
