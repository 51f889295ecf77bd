//! Dominance: a label is dropped if another earns at least as much for no more cost.
//!
//! What is left is a Pareto front, a list in which both cost and reward rise.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::label::Label;
use crate::deadline::{Deadline, Expired};

/// New labels are sorted this many at a time, since a sort cannot check the deadline.
const BATCH: usize = 512;
const BUCKETS_FOR_A_LABEL: usize = 8;
const MOST_BUCKETS: usize = 1 << 17;

/// Gathers the labels that a stage adds to a front. Most are dominated, and one look in a table of
/// costs turns them away in O(1); the others are merge-sorted.
#[derive(Default)]
pub struct DominanceFilter {
    /// For each bucket of costs, a reward that some label earns for no more than any of them.
    known_reward: Vec<i64>,
    least_cost: i64,
    bucket_bits: u32,
    batch: Vec<Label>,
    /// Fronts, each less than half as long as the one before.
    runs: Vec<Vec<Label>>,
}

impl DominanceFilter {
    /// Gets ready for about `count` new labels within `costs`, which covers `front` too.
    pub fn reset(
        &mut self,
        front: &[Label],
        costs: RangeInclusive<i64>,
        count: usize,
        deadline: &mut Deadline,
    ) -> Result<(), Expired> {
        let width = costs.end().abs_diff(*costs.start());
        let useful_buckets = (count / 2).min(BUCKETS_FOR_A_LABEL * front.len() + BATCH);
        let buckets = useful_buckets.clamp(1, MOST_BUCKETS) as u64;
        self.least_cost = *costs.start();
        self.bucket_bits = u64::BITS - (width / buckets).leading_zeros();
        self.known_reward.clear();
        self.batch.clear();
        self.runs.clear();

        let mut reward = i64::MIN;
        for label in front {
            let bucket = self.first_bucket_from(label.cost);
            deadline.tick(1 + (bucket - self.known_reward.len()) / 8)?;
            self.known_reward.resize(bucket, reward);
            reward = label.reward;
        }
        self.known_reward.resize((width >> self.bucket_bits) as usize + 2, reward);
        Ok(())
    }

    #[inline]
    pub fn insert(&mut self, label: Label, deadline: &mut Deadline) -> Result<(), Expired> {
        if label.reward <= self.known_reward_for(label.cost) {
            return Ok(());
        }
        let bucket = self.first_bucket_from(label.cost);
        self.known_reward[bucket] = label.reward.max(self.known_reward[bucket]);
        self.batch.push(label);
        if self.batch.len() < BATCH { Ok(()) } else { self.sort_batch(deadline) }
    }

    /// All runs together hold less than twice this many labels.
    pub fn longest_run(&self) -> usize {
        self.runs.first().map_or(0, Vec::len)
    }

    /// The front of the old and the new labels. Of two equal labels, the old one stays.
    pub fn merge_with(
        &mut self,
        front: &[Label],
        deadline: &mut Deadline,
    ) -> Result<Vec<Label>, Expired> {
        self.sort_batch(deadline)?;
        let mut new = self.runs.pop().unwrap_or_default();
        while let Some(run) = self.runs.pop() {
            new = merge_undominated(&run, &new, deadline)?;
        }
        merge_undominated(front, &new, deadline)
    }

    fn known_reward_for(&self, cost: i64) -> i64 {
        self.known_reward[((cost - self.least_cost) >> self.bucket_bits) as usize]
    }

    /// The first bucket with no cost below `cost`.
    fn first_bucket_from(&self, cost: i64) -> usize {
        ((cost - self.least_cost + (1 << self.bucket_bits) - 1) >> self.bucket_bits) as usize
    }

    fn sort_batch(&mut self, deadline: &mut Deadline) -> Result<(), Expired> {
        deadline.tick(4 * self.batch.len())?;
        let mut batch = std::mem::take(&mut self.batch);
        // Later labels have come to dominate many of the earlier ones.
        batch.retain(|label| label.reward >= self.known_reward_for(label.cost));
        batch.sort_by_key(|label| (label.cost, Reverse(label.reward)));
        let mut run = merge_undominated(&batch, &[], deadline)?;
        batch.clear();
        self.batch = batch;

        while let Some(earlier) = self.runs.pop_if(|earlier| earlier.len() <= 2 * run.len()) {
            run = merge_undominated(&earlier, &run, deadline)?;
        }
        self.runs.push(run);
        Ok(())
    }
}

/// The front of two lists that are sorted by rising cost, then falling reward. Linear.
fn merge_undominated<'a>(
    mut old: &'a [Label],
    mut new: &'a [Label],
    deadline: &mut Deadline,
) -> Result<Vec<Label>, Expired> {
    let mut front = Vec::with_capacity(old.len() + new.len());
    let mut highest_reward = i64::MIN;
    loop {
        deadline.tick(1)?;
        let source = match (old.first(), new.first()) {
            (Some(a), Some(b)) if (a.cost, b.reward) <= (b.cost, a.reward) => &mut old,
            (_, Some(_)) => &mut new,
            (Some(_), None) => &mut old,
            (None, None) => return Ok(front),
        };
        if let Some(&label) = source.split_off_first().filter(|label| label.reward > highest_reward)
        {
            highest_reward = label.reward;
            front.push(label);
        }
    }
}
