//! The rows that are searched, and the changes that each offers.

use std::cmp::Reverse;
use std::iter::once;
use std::ops::Range;

use super::knapsack::Rounded;
use super::outlook::Outlook;
use crate::graph::common_divisor;
use crate::solver::relaxation::Point;
use crate::solver::watch::{TimeUp, Watch};

/// How many choices can be ruled out at once.
const BLOCK: usize = 8;

/// A row that is not settled.
#[derive(Clone)]
pub struct Open {
    pub row: usize,
    pub least_loss: i128,
    pub choices: Range<usize>,
}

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
    /// A change's number in the whole core is its index plus this, since twins share their changes.
    pub offset: usize,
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

/// Neighbouring rows with the same changes, which are by rising reward.
struct Offer<'a> {
    rows: &'a [&'a Open],
    changes: Vec<Change>,
}

impl Core {
    /// The changes in `rows` that lose at most `gap`.
    pub fn new(rounded: &Rounded, rows: &[Open], gap: i128, watch: &mut Watch) -> Result<Self, TimeUp> {
        let rows: Vec<&Open> = rows.iter().filter(|open| open.least_loss <= gap).collect();
        let stance = |open: &Open| (open.least_loss, rounded.choices[open.row], open.choices.clone());
        let mut offers = Vec::new();
        for rows in rows.chunk_by(|a, b| stance(a) == stance(b) && rounded.are_twins(a.row, b.row)) {
            watch.spend(rows[0].choices.len() * rows.len().div_ceil(8))?;
            let changes = changes_in(rounded, rows[0], gap);
            let rates = changes
                .iter()
                .map(|change| (rounded.price.in_reward(change.loss) / change.cost.abs().max(1) as f64).to_bits());
            offers.extend(rates.min().map(|least_rate| (least_rate, Offer { rows, changes })));
        }
        // Rows that trade cost most cheaply go first, so that the outlook soon holds states close to
        // the capacity. That also brings equal rows together.
        offers.sort_by_key(|(rate, offer)| (*rate, Reverse(offer.changes.len()), offer.changes[0].choice));

        let mut core =
            Self { changes: Vec::new(), stages: Vec::new(), outlook: Outlook::default(), spare: 0, reward_step: 0 };
        let (mut cost_step, mut reward_step, mut earlier) = (0, 0, &[][..]);
        for (_, offer) in &offers {
            watch.spend(16 * offer.changes.len() + offer.rows.len())?;
            let changes = || offer.changes.iter();
            cost_step = common_divisor(once(cost_step).chain(changes().map(|change| change.cost.unsigned_abs())), 1);
            reward_step =
                common_divisor(once(reward_step).chain(changes().map(|change| change.reward.unsigned_abs())), 1);
            core.add(offer, earlier);
            earlier = &offer.changes;
        }
        let mut least_loss = i128::MAX;
        for stage in core.stages.iter_mut().rev() {
            stage.least_later_loss = least_loss;
            let firsts =
                [&stage.novel, &stage.repeated].into_iter().filter_map(|range| core.changes[range.clone()].first());
            least_loss = firsts.map(|change| change.loss).fold(least_loss, i128::min);
        }
        core.outlook.finish();
        let spare = rounded.capacity - rounded.total.cost;
        Ok(Self { spare: (spare - spare % cost_step.max(1)) as i64, reward_step: reward_step.max(1) as i64, ..core })
    }

    /// The row and the choice of a change, from its number.
    pub fn choice(&self, number: usize) -> (usize, usize) {
        let stage = &self.stages[self.stages.partition_point(|stage| stage.repeated.end + stage.offset <= number)];
        (stage.row, self.changes[number - stage.offset].choice)
    }

    fn add(&mut self, offer: &Offer, earlier: &[Change]) {
        self.outlook.add(self.stages.len()..self.stages.len() + offer.rows.len(), &offer.changes);
        let is_repeated = |change: &Change| {
            let found = earlier.binary_search_by_key(&change.reward, |other| other.reward);
            found.is_ok_and(|index| earlier[index].cost == change.cost)
        };
        let novel = self.store(offer.changes.iter().filter(|change| !is_repeated(change)));
        let repeated = self.store(offer.changes.iter().filter(|change| is_repeated(change)));
        self.add_stage(offer.rows[0].row, novel, repeated);
        if offer.rows.len() > 1 {
            let all = self.store(offer.changes.iter());
            for twin in &offer.rows[1..] {
                self.add_stage(twin.row, all.start..all.start, all.clone());
            }
        }
    }

    fn store<'a>(&mut self, changes: impl Iterator<Item = &'a Change>) -> Range<usize> {
        let first = self.changes.len();
        self.changes.extend(changes);
        self.changes[first..].sort_unstable_by_key(|change| (change.loss, change.choice));
        first..self.changes.len()
    }

    fn add_stage(&mut self, row: usize, novel: Range<usize>, repeated: Range<usize>) {
        let offset = self.stages.last().map_or(0, |last| last.repeated.end + last.offset - novel.start);
        self.stages.push(Stage { row, offset, novel, repeated, least_later_loss: 0 });
    }
}

fn changes_in(rounded: &Rounded, open: &Open, gap: i128) -> Vec<Change> {
    let (choices, price) = (rounded.graph.choices(open.row), rounded.price);
    let present = Point::of(&choices, rounded.choices[open.row]);
    let (highest, mut changes) = (price.surplus(present), Vec::new());
    let mut choice = open.choices.start;
    while choice < open.choices.end {
        // No choice of a block earns more than its last or costs less than its first.
        let end = open.choices.end.min(choice + BLOCK);
        let ideal = Point { cost: choices.costs[choice], reward: choices.rewards[end - 1] };
        for choice in if highest - price.surplus(ideal) <= gap { choice..end } else { 0..0 } {
            let point = Point::of(&choices, choice);
            let loss = highest - price.surplus(point);
            if loss <= gap && point != present && (choice == 0 || choices.own_reward(choice) > 0) {
                let (cost, reward) =
                    (point.cost as i64 - present.cost as i64, point.reward as i64 - present.reward as i64);
                changes.push(Change { loss, cost, reward, choice });
            }
        }
        choice = end;
    }
    changes
}
