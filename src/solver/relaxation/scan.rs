//! The one loop that reads every stop.

use std::ops::Range;

use super::{Point, Price};
use crate::graph::Choices;

/// The first of the choices in `among`, which is not empty, with the highest surplus.
pub fn best_choice(row: &Choices, among: Range<usize>, price: Price) -> usize {
    let mut best = (i128::MIN, among.start);
    for choice in among {
        let surplus = price.surplus(Point::of(row, choice));
        if surplus > best.0 {
            best = (surplus, choice);
        }
    }
    best.1
}
