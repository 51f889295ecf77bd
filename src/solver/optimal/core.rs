//! The rows that are searched, and the changes that each offers.

use std::cmp::Reverse;
use std::ops::Range;

use super::knapsack::Rounded;
use super::outlook::Outlook;
use crate::graph::common_divisor;
use crate::solver::relaxation::Point;
use crate::solver::watch::{TimeUp, Watch};

/// Another choice in one row, relative to the rounded one.
#[derive(Clone, Copy)]
pub struct Change {
    pub loss: i128,
    pub cost: i64,
    pub reward: i64,
    pub choice: usize,
}

/// One row of the core. The ranges are in [`Core::changes`], each by rising loss.
pub struct Stage {
    pub row: usize,
    pub novel: Range<usize>,
    /// The changes that the stage before offers too.
    pub repeated: Range<usize>,
    /// The least loss of any change in a later stage.
    pub least_later_loss: i128,
}

pub struct Core {
    pub changes: Vec<Change>,
    pub stages: Vec<Stage>,
    pub outlook: Outlook,
    /// What changes may add to the cost, rounded down to what they can add up to.
    pub spare: i64,
    /// All changes of reward are multiples of this.
    pub reward_step: i64,
}

impl Core {
    /// The changes in `rows` that lose at most `gap`.
    pub fn new(
        rounded: &Rounded,
        rows: impl Iterator<Item = usize>,
        gap: i128,
        watch: &mut Watch,
    ) -> Result<Self, TimeUp> {
        let mut offers = Vec::new();
        for row in rows {
            watch.spend(1 + rounded.deepest[row])?;
            let changes = changes_in(rounded, row, gap);
            let least_rate =
                changes.iter().map(|change| change.loss as f64 / change.cost.abs().max(1) as f64).reduce(f64::min);
            offers.extend(least_rate.map(|rate| (rate.to_bits(), row, changes)));
        }
        // Rows that trade cost most cheaply go first, so that the outlook soon holds states close to
        // the capacity. That also puts equal rows next to each other.
        offers
            .sort_unstable_by_key(|(rate, row, changes)| (*rate, Reverse(changes.len()), rounded.choices[*row], *row));

        let (mut all, mut stages, mut outlook) = (Vec::new(), Vec::new(), Outlook::default());
        let (mut cost_step, mut reward_step, mut earlier) = (0, 0, &[][..]);
        for (_, row, changes) in &offers {
            watch.spend(16 * changes.len())?;
            cost_step = common_divisor(
                [cost_step].into_iter().chain(changes.iter().map(|change| change.cost.unsigned_abs())),
                1,
            );
            reward_step = common_divisor(
                [reward_step].into_iter().chain(changes.iter().map(|change| change.reward.unsigned_abs())),
                1,
            );
            outlook.add(stages.len(), changes);
            let [novel, repeated] = [false, true].map(|wanted| {
                let (first, mut earlier) = (all.len(), earlier.iter().peekable());
                all.extend(changes.iter().copied().filter(|change: &Change| {
                    while earlier.next_if(|other: &&Change| other.reward < change.reward).is_some() {}
                    wanted
                        == earlier
                            .peek()
                            .is_some_and(|other| (other.cost, other.reward) == (change.cost, change.reward))
                }));
                all[first..].sort_unstable_by_key(|change| (change.loss, change.choice));
                first..all.len()
            });
            stages.push(Stage { row: *row, novel, repeated, least_later_loss: i128::MAX });
            earlier = changes;
        }
        for later in (1..stages.len()).rev() {
            let losses = offers[later].2.iter().map(|change| change.loss);
            stages[later - 1].least_later_loss = losses.fold(stages[later].least_later_loss, i128::min);
        }
        outlook.finish();
        let spare = rounded.capacity - rounded.total.cost;
        let spare = (spare - spare % cost_step.max(1)) as i64;
        Ok(Self { changes: all, stages, outlook, spare, reward_step: reward_step.max(1) as i64 })
    }

    pub fn row_of(&self, change: usize) -> usize {
        self.stages[self.stages.partition_point(|stage| stage.repeated.end <= change)].row
    }
}

/// By rising reward.
fn changes_in(rounded: &Rounded, row: usize, gap: i128) -> Vec<Change> {
    let (choices, price) = (rounded.graph.choices(row), rounded.price);
    let present = Point::of(&choices, rounded.choices[row]);
    let highest = price.surplus(present);
    let change = |choice: usize| {
        let point = Point::of(&choices, choice);
        let loss = highest - price.surplus(point);
        (loss <= gap && point != present && (choice == 0 || choices.own_reward(choice) > 0)).then(|| Change {
            loss,
            cost: point.cost as i64 - present.cost as i64,
            reward: point.reward as i64 - present.reward as i64,
            choice,
        })
    };
    (0..=rounded.deepest[row]).filter_map(change).collect()
}
