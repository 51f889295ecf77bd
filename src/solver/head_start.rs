//! Most of `ApxMRC`'s steps at once.
//!
//! When `ApxMRC` has taken every step with a ratio above some price, their order no longer shows:
//! it has reached as far as steps above that price lead, and each row that it has reached stands at
//! its best choice for that price. If that tour fits, `ApxMRC` passes through it.

use std::ops::Range;
use std::rc::Rc;

use super::growing_tour::GrowingTour;
use super::relaxation::{Point, Price, Quote, Quotes};
use crate::graph::AisleGraph;

/// The quotes of the bound are close already, and any price that fits is right.
const MOST_NEW_PRICES: usize = 8;

/// A tour that `ApxMRC` passes through, as late as is cheap to find; and a quote whose price its
/// steps go on to beat until the budget runs short.
pub(super) fn head_start<'a>(quotes: &mut Quotes<'a>) -> (GrowingTour<'a>, Rc<Quote>) {
    let (graph, capacity) = (quotes.graph, quotes.capacity);
    let first_fitting = quotes.by_price.partition_point(|quote| Passed::at(graph, quote).total.cost > capacity);
    let mut within = Passed::at(graph, &quotes.by_price[first_fitting]);
    let mut over = Passed::at(graph, &quotes.by_price[first_fitting.saturating_sub(1)]);
    for _ in 0..MOST_NEW_PRICES {
        // Rows that come within reach bring their richest stops along, which can lift the chord too high.
        let same_rows = Price::between(within.quote.sum(within.rows.clone()), over.quote.sum(within.rows.clone()));
        let prices = [Price::between(within.total, over.total), same_rows, within.quote.price.slightly_lower()];
        let is_between =
            |price: &Price| price.compare(over.quote.price).is_gt() && price.compare(within.quote.price).is_lt();
        let Some(price) = prices.into_iter().find(is_between) else { break };
        let next = Passed::at(graph, &quotes.at(price));
        if next.total.cost > capacity { over = next } else { within = next }
    }
    let mut tour = GrowingTour::new(graph, capacity);
    for row in within.rows {
        tour.try_take(row, within.quote.choices[row]);
    }
    (tour, over.quote)
}

/// The tour after all steps with a ratio above a quote's price.
struct Passed {
    quote: Rc<Quote>,
    rows: Range<usize>,
    total: Point,
}

impl Passed {
    fn at(graph: &AisleGraph, quote: &Rc<Quote>) -> Self {
        let span = graph.span();
        let (left, left_reach) = furthest(graph, quote, (0..span.start).rev());
        let (right, right_reach) = furthest(graph, quote, span.end..graph.row_count());
        let rows = left.unwrap_or(span.start)..right.map_or(span.end, |row| row + 1);
        let total = quote.sum(rows.clone()) + Point { cost: left_reach + right_reach, reward: 0 };
        Self { quote: Rc::clone(quote), rows, total }
    }
}

/// The last row that is reached on one side, and its reach.
fn furthest(graph: &AisleGraph, quote: &Quote, outwards: impl Iterator<Item = usize>) -> (Option<usize>, u64) {
    let (mut last, mut reached) = (None, 0);
    for row in outwards {
        let reach = graph.reach(row);
        if reach == reached || quote.price.surplus(quote.point(row) + Point { cost: reach - reached, reward: 0 }) > 0 {
            (last, reached) = (Some(row), reach);
        }
    }
    (last, reached)
}
