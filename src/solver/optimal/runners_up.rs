//! How much each row's second-best choice loses.

use super::knapsack::Rounded;
use crate::solver::relaxation::{Point, best_choice};

/// Far above the relative error of the floating-point steps here. Too wide a margin costs only time.
const MARGIN: f64 = 1e-9;

/// Each row's least loss when it was last read, and the price then. Neighbouring pairs of reaches
/// have nearly the same price, so most rows need not be read again.
pub struct RunnersUp {
    last_read: Vec<(f64, f64)>,
}

impl RunnersUp {
    pub fn new(rows: usize) -> Self {
        Self { last_read: vec![(0.0, 0.0); rows] }
    }

    /// The loss of a row's runner-up, if it is at most `gap`; which is `gap_in_reward`, roughly.
    pub fn within(&mut self, rounded: &Rounded, row: usize, gap: i128, gap_in_reward: f64) -> Option<i128> {
        let (price, deepest) = (rounded.price, rounded.free.choices[row]);
        let (now, (loss, then)) = (price.reward as f64 / price.cost as f64, self.last_read[row]);
        let drift = ((now - then).abs() + MARGIN * (now + then)) * rounded.free.point(row).cost as f64;
        if loss * (1.0 - MARGIN) - drift > gap_in_reward * (1.0 + MARGIN) {
            return None;
        }
        let (choices, present) = (rounded.graph.choices(row), rounded.choices[row]);
        let surplus = |choice| price.surplus(Point::of(&choices, choice));
        let others = [0..present, present + 1..deepest + 1].into_iter().filter(|others| !others.is_empty());
        let loss = others.map(|others| surplus(present) - surplus(best_choice(&choices, others, price))).min()?;
        self.last_read[row] = (price.in_reward(loss), now);
        (loss <= gap).then_some(loss)
    }
}
