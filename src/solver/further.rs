//! The rows that a growing tour has yet to reach, arranged so that most can be ruled out unread.
//!
//! A step into a row x further out can have a ratio ρ above some price only if the row's surplus at
//! that price is at least ρ·x. At the price 0, that surplus is the row's whole reward.

use super::growing_tour::GrowingTour;
use super::relaxation::{Price, Quote};
use crate::graph::Side;

/// How many rows can be ruled out at once.
pub(super) const ROWS_IN_A_GROUP: usize = 32;

/// The rows on one side that have a surplus at `price`, the nearest last.
pub(super) struct Further {
    pub side: Side,
    pub price: Price,
    pub rows: Vec<FurtherRow>,
}

pub(super) struct FurtherRow {
    pub row: usize,
    pub reach: u64,
    /// Rounded up.
    pub surplus: u64,
    /// The highest surplus in this row or any further one, and the same up to the end of its group.
    pub most_from_here: u64,
    pub most_in_group: u64,
}

impl Further {
    pub fn new(tour: &GrowingTour, side: Side, quote: &Quote) -> Self {
        let (graph, span, reached) = (tour.graph, tour.graph.span(), tour.reached[side as usize]);
        let (left, right) =
            if side == Side::Left { (0..span.start, 0..0) } else { (0..0, span.end..graph.row_count()) };
        let inwards =
            left.chain(right.rev()).map(|row| (row, graph.reach(row))).take_while(|&(_, reach)| reach > reached);
        let (mut rows, mut most_from_here, mut most_in_group) = (Vec::new(), 0, 0);
        for (row, reach) in inwards.filter(|&(row, reach)| quote.choices[row] > 0 && reach - reached <= tour.left) {
            let surplus = quote.point(row).reward - quote.price.worth(quote.point(row).cost);
            most_from_here = surplus.max(most_from_here);
            most_in_group = if rows.len() % ROWS_IN_A_GROUP == 0 { surplus } else { surplus.max(most_in_group) };
            rows.push(FurtherRow { row, reach, surplus, most_from_here, most_in_group });
        }
        Self { side, price: quote.price, rows }
    }

    /// Removes the rows that the tour has reached by now.
    pub fn take_reached(&mut self, tour: &GrowingTour) -> impl Iterator<Item = usize> + use<'_> {
        let reached = tour.reached[self.side as usize];
        let staying = self.rows.iter().rposition(|row| row.reach > reached).map_or(0, |index| index + 1);
        self.rows.drain(staying..).map(|row| row.row)
    }
}
