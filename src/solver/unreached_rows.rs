//! The rows that a partial tour has yet to reach, arranged so that most can be ruled out unread.
//!
//! A step into a row x further out can have a ratio ρ above some multiplier only if the row's
//! Lagrangian profit at that multiplier is at least ρ·x. At λ = 0, that is the row's whole reward.

use crate::graph::Side;
use crate::lagrangian::RowOptima;
use crate::multiplier::Multiplier;
use crate::partial_tour::PartialTour;

/// How many rows can be ruled out at once.
pub(crate) const ROWS_IN_A_GROUP: usize = 32;

/// The rows on one side that have a profit at `multiplier`, the nearest last.
pub(crate) struct UnreachedRows {
    pub side: Side,
    pub multiplier: Multiplier,
    pub rows: Vec<UnreachedRow>,
}

pub(crate) struct UnreachedRow {
    pub row: usize,
    pub reach: u64,
    /// In steps of reward, rounded up.
    pub profit: u64,
    /// The highest profit in this row or any further one, and the same up to the end of its group.
    pub most_from_here: u64,
    pub most_in_group: u64,
}

impl UnreachedRows {
    /// O(m).
    pub fn new(tour: &PartialTour, side: Side, optima: &RowOptima) -> Self {
        let (graph, span, reached) = (tour.graph, &tour.graph.span, tour.reached[side]);
        let (left, right) = match side {
            Side::Left => (0..span.start, 0..0),
            Side::Right => (0..0, span.end..graph.row_count()),
        };
        let inwards = left.chain(right.rev()).map(|row| (row, graph.reach(row)));
        let unreached = inwards.take_while(|&(_, reach)| reach > reached);
        let is_candidate = |&(row, reach): &(usize, u64)| {
            optima.choices[row] > 0 && reach - reached <= tour.residual
        };

        let (mut rows, mut most_from_here, mut most_in_group) = (Vec::new(), 0, 0);
        for (row, reach) in unreached.filter(is_candidate) {
            let best = optima.point(row);
            let profit = best.reward - optima.multiplier.times(best.cost);
            let starts_a_group = rows.len() % ROWS_IN_A_GROUP == 0;
            most_from_here = profit.max(most_from_here);
            most_in_group = if starts_a_group { profit } else { profit.max(most_in_group) };
            rows.push(UnreachedRow { row, reach, profit, most_from_here, most_in_group });
        }
        Self { side, multiplier: optima.multiplier, rows }
    }

    /// Removes the rows that the tour has reached by now.
    pub fn take_reached(&mut self, tour: &PartialTour) -> impl Iterator<Item = usize> + use<'_> {
        let reached = tour.reached[self.side];
        let nearest_unreached = self.rows.iter().rposition(|row| row.reach > reached);
        self.rows.drain(nearest_unreached.map_or(0, |index| index + 1)..).map(|row| row.row)
    }
}
