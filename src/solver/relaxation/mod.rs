//! The linear relaxation, in which a row may be entered in part.
//!
//! At any price λ for cost, each row's best choice and each side's best reach can be found
//! separately, and `λ·capacity` plus their surplus bounds every tour. [`Relaxation`] finds the price
//! at which that bound is least; [`Regions`] tightens it by splitting the ranges of the two reaches.

mod price;
mod quotes;
mod regions;
mod scan;

use std::ops::Range;
use std::rc::Rc;

pub(super) use price::{Point, Price};
pub(super) use quotes::{Quote, Quotes};
pub(super) use regions::Regions;
pub(super) use scan::best_choice;

/// A place where a tour may turn round on one side.
#[derive(Clone, Copy)]
struct Turn {
    /// The rows passed begin here (on the left), or end before here (on the right).
    edge: usize,
    reach: u64,
}

/// The tours whose turn on each side lies from `near` to `far`, as indices of turns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Region {
    near: [usize; 2],
    far: [usize; 2],
}

/// The selection with the highest surplus in a region, at one price. It need not fit.
#[derive(Clone)]
pub(super) struct Pick {
    quote: Rc<Quote>,
    turns: [usize; 2],
    /// Reach included.
    pub total: Point,
}

impl Pick {
    /// The choice in a row that the pick passes.
    pub fn choice(&self, row: usize) -> usize {
        self.quote.choices[row]
    }
}

/// The relaxation's optimum: a mix of two picks that are both best at `price`.
pub(super) struct Relaxed {
    pub bound: u64,
    pub price: Price,
    pub within: Pick,
    /// Costs more than the capacity, unless everything fits and it equals `within`.
    pub over: Pick,
    /// The rows that `within` passes.
    pub rows: Range<usize>,
}

struct Relaxation<'a> {
    quotes: Quotes<'a>,
    /// For each side, outwards with rising reach; the first stays within the span.
    turns: [Vec<Turn>; 2],
}

impl<'a> Relaxation<'a> {
    fn new(quotes: Quotes<'a>) -> Self {
        let (graph, span) = (quotes.graph, quotes.graph.span());
        let mut turns = [span.start, span.end].map(|edge| vec![Turn { edge, reach: 0 }]);
        let outwards = (0..span.start).rev().chain(span.end..graph.row_count());
        for row in outwards.filter(|&row| quotes.free().choices[row] > 0) {
            let (side, reach) = (graph.choices(row).side as usize, graph.choices(row).reach);
            turns[side].pop_if(|nearer| nearer.reach == reach);
            turns[side].push(Turn { edge: row + side, reach });
        }
        Self { quotes, turns }
    }

    fn everywhere(&self) -> Region {
        Region { near: [0, 0], far: [0, 1].map(|side| self.turns[side].len() - 1) }
    }

    fn pick(&self, quote: &Rc<Quote>, region: Region) -> Pick {
        let middle = self.turns[0][0].edge;
        let [left, right] = [0, 1].map(|side| {
            let mut best = (i128::MIN, 0, Point::default());
            for index in region.near[side]..=region.far[side] {
                let Turn { edge, reach } = self.turns[side][index];
                let rows = quote.sum(if side == 0 { edge..middle } else { middle..edge });
                let total = rows + Point { cost: reach, reward: 0 };
                let surplus = quote.price.surplus(total);
                if surplus > best.0 {
                    best = (surplus, index, total);
                }
            }
            best
        });
        Pick { quote: Rc::clone(quote), turns: [left.1, right.1], total: left.2 + right.2 }
    }

    /// Narrows a pick that costs too much and one that fits until no better one lies between them.
    /// Gives up as soon as it is plain that nothing in the region earns `target`.
    fn solve(&mut self, region: Region, target: u64) -> Option<Relaxed> {
        let capacity = self.quotes.capacity;
        let hopeful = |pick: Pick| (pick.quote.price.gap(pick.total, capacity, target) >= 0).then_some(pick);
        let (mut within, mut over) = (None, None);
        let mut known = &self.quotes.by_price[..];
        while !known.is_empty() {
            let middle = known.len() / 2;
            let pick = hopeful(self.pick(&known[middle], region))?;
            if pick.total.cost > capacity {
                (over, known) = (Some(pick), &known[middle + 1..]);
            } else {
                (within, known) = (Some(pick), &known[..middle]);
            }
        }
        let mut within = within?;
        let Some(mut over) = over else {
            return Some(self.relaxed(Price::FREE, within.clone(), within));
        };
        loop {
            let price = Price::between(within.total, over.total);
            let quote = self.quotes.at(price);
            let best = hopeful(self.pick(&quote, region))?;
            if price.surplus(best.total) == price.surplus(within.total) {
                return Some(self.relaxed(price, within, over));
            }
            if best.total.cost > capacity { over = best } else { within = best }
        }
    }

    fn relaxed(&self, price: Price, within: Pick, over: Pick) -> Relaxed {
        let bound = within.total.reward + price.worth(self.quotes.capacity - within.total.cost);
        let rows = self.turns[0][within.turns[0]].edge..self.turns[1][within.turns[1]].edge;
        Relaxed { bound, price, within, over, rows }
    }
}
