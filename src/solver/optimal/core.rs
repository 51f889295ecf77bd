//! The rows that are searched, the changes that each offers, and what they can still bring.

use std::ops::Range;

use super::knapsack::Rounded;
use crate::graph::common_divisor;
use crate::solver::relaxation::Point;
use crate::solver::watch::{TimeUp, Watch};

/// Far above the relative error of the few floating-point steps in [`Outlook::allows`], which may
/// keep a hopeless state but must never drop a hopeful one.
const ROUNDING: f64 = 1e-14;

/// Another choice in one row, relative to the rounded one.
#[derive(Clone, Copy)]
pub struct Change {
    pub cost: i64,
    pub reward: i64,
    pub row: usize,
    pub choice: usize,
    /// Whether the stage before offers the same cost and reward.
    pub repeated: bool,
}

/// One row of the core.
pub struct Stage {
    /// In [`Core::changes`], by rising cost.
    pub changes: Range<usize>,
    /// For the stages after this one.
    pub outlook: Outlook,
}

pub struct Core {
    pub changes: Vec<Change>,
    pub stages: Vec<Stage>,
    /// What changes may add to the cost, rounded down to what they can add up to.
    pub spare: i64,
    /// All changes of reward are multiples of this.
    pub reward_step: i64,
}

impl Core {
    /// The changes in `rows`, each given with its least loss, that could lead to more than `known`.
    pub fn new(rounded: &Rounded, rows: &[(i128, usize)], known: u64, watch: &mut Watch) -> Result<Self, TimeUp> {
        let mut rows = rows.to_vec();
        // This puts equal rows next to each other, which makes their changes repeated ones.
        rows.sort_unstable_by_key(|&(loss, row)| (loss, rounded.choices[row], row));
        let (price, gap) = (rounded.price, rounded.gap(known));
        let (mut changes, mut stages) = (Vec::<Change>::new(), Vec::<Stage>::new());
        let (mut cost_step, mut reward_step) = (0, 0);
        for (_, row) in rows {
            let (choices, first) = (rounded.graph.choices(row), changes.len());
            let present = Point::of(&choices, rounded.choices[row]);
            let mut earlier = stages.last().map_or(0..0, |stage| stage.changes.clone()).peekable();
            let mut outlook = Outlook::empty(price.as_f64());
            let highest = price.surplus(present);
            for choice in 0..=rounded.deepest[row] {
                let point = Point::of(&choices, choice);
                let loss = highest - price.surplus(point);
                if loss > gap || point == present || (choice > 0 && choices.own_reward(choice) == 0) {
                    continue;
                }
                watch.spend(8)?;
                let (cost, reward) =
                    (point.cost as i64 - present.cost as i64, point.reward as i64 - present.reward as i64);
                while earlier.next_if(|&index| changes[index].reward < reward).is_some() {}
                let repeated =
                    earlier.peek().is_some_and(|&index| (changes[index].cost, changes[index].reward) == (cost, reward));
                changes.push(Change { cost, reward, row, choice, repeated });
                for (step, value) in [(&mut cost_step, cost), (&mut reward_step, reward)] {
                    *step = common_divisor([*step, value.unsigned_abs()], 1);
                }
                outlook.note_loss(cost, loss as f64 / price.cost as f64);
            }
            watch.spend(rounded.deepest[row])?;
            if changes.len() > first {
                outlook.note_slopes(&changes[first..], |cost| price.worth(cost) as i64);
                stages.push(Stage { changes: first..changes.len(), outlook });
            }
        }
        let mut later = Outlook::empty(price.as_f64());
        for stage in stages.iter_mut().rev() {
            (stage.outlook, later) = (later, later.joined(&stage.outlook));
        }
        let spare = rounded.capacity - rounded.total.cost;
        let spare = (spare - spare % cost_step.max(1)) as i64;
        Ok(Self { changes, stages, spare, reward_step: reward_step.max(1) as i64 })
    }
}

/// A concave bound on the reward that some rows can add for a change of cost: at the price while
/// their tied changes last, and at their best other slope from there.
#[derive(Clone, Copy)]
pub struct Outlook {
    price: f64,
    least_loss: f64,
    /// How much cost can be added, and shed, without loss.
    tied_up: i64,
    tied_down: i64,
    slope_up: f64,
    slope_down: f64,
}

impl Outlook {
    fn empty(price: f64) -> Self {
        Self { price, least_loss: f64::INFINITY, tied_up: 0, tied_down: 0, slope_up: 0.0, slope_down: f64::INFINITY }
    }

    fn note_loss(&mut self, cost: i64, loss: f64) {
        self.least_loss = self.least_loss.min(loss);
        if loss == 0.0 {
            (self.tied_up, self.tied_down) = (self.tied_up.max(cost), self.tied_down.max(-cost));
        }
    }

    /// `worth` is exact for a tied change.
    fn note_slopes(&mut self, changes: &[Change], worth: impl Fn(u64) -> i64) {
        let (reward_up, reward_down) = (worth(self.tied_up as u64), worth(self.tied_down as u64));
        for change in changes {
            if change.cost > self.tied_up {
                let slope = (change.reward - reward_up) as f64 / (change.cost - self.tied_up) as f64;
                self.slope_up = self.slope_up.max(slope);
            } else if change.cost < -self.tied_down {
                let slope = (change.reward + reward_down) as f64 / (change.cost + self.tied_down) as f64;
                self.slope_down = self.slope_down.min(slope);
            }
        }
    }

    fn joined(&self, other: &Self) -> Self {
        Self {
            price: self.price,
            least_loss: self.least_loss.min(other.least_loss),
            tied_up: self.tied_up + other.tied_up,
            tied_down: self.tied_down + other.tied_down,
            slope_up: self.slope_up.max(other.slope_up),
            slope_down: self.slope_down.min(other.slope_down),
        }
    }

    /// Whether one or more changes might add `wanted` reward for at most `spare` cost.
    #[inline]
    pub fn allows(&self, spare: i64, wanted: i64) -> bool {
        let tied = spare.min(self.tied_up).max(-self.tied_down);
        let slope = if spare < tied { self.slope_down } else { self.slope_up };
        let (at_price, wanted) = (self.price * spare as f64, wanted as f64);
        let along_slopes = self.price * tied as f64 + slope * (spare - tied) as f64;
        along_slopes.min(at_price - self.least_loss) + ROUNDING * (at_price.abs() + wanted.abs()) >= wanted
    }
}
