//! Lists of undominated states, in which both cost and reward rise.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::trail::Path;
use crate::solver::watch::{TimeUp, Watch};

pub const UNCHANGED: u32 = u32::MAX;

/// New states are sorted this many at a time, since a sort cannot look at the time.
const BATCH: usize = 512;
const BUCKETS_FOR_A_STATE: usize = 8;
const MOST_BUCKETS: usize = 1 << 17;

/// Some changes to the rounded tour, added up.
#[derive(Clone, Copy)]
pub struct State {
    pub cost: i64,
    pub reward: i64,
    pub path: Path,
    /// The change made in the latest stage. It joins `path` once the state has survived that stage.
    pub latest: u32,
}

/// Gathers the states that a stage adds to a list. Most are dominated, and one look in a table of
/// costs turns them away.
#[derive(Default)]
pub struct Newcomers {
    /// For each bucket of costs, a reward that some state earns for no more than any of them.
    known: Vec<i64>,
    least_cost: i64,
    bucket_bits: u32,
    batch: Vec<State>,
    /// Lists, each less than half as long as the one before.
    runs: Vec<Vec<State>>,
}

impl Newcomers {
    /// Gets ready for about `count` offers within `costs`, which covers the `list` too.
    pub fn begin(
        &mut self,
        list: &[State],
        costs: RangeInclusive<i64>,
        count: usize,
        watch: &mut Watch,
    ) -> Result<(), TimeUp> {
        let width = costs.end().abs_diff(*costs.start());
        let most = (count / 2).min(BUCKETS_FOR_A_STATE * list.len() + BATCH).clamp(1, MOST_BUCKETS) as u64;
        (self.least_cost, self.bucket_bits) = (*costs.start(), u64::BITS - (width / most).leading_zeros());
        self.known.clear();
        self.batch.clear();
        self.runs.clear();
        let mut reward = i64::MIN;
        for state in list {
            let bucket = self.first_bucket_from(state.cost);
            watch.spend(1 + (bucket - self.known.len()) / 8)?;
            self.known.resize(bucket, reward);
            reward = state.reward;
        }
        self.known.resize((width >> self.bucket_bits) as usize + 2, reward);
        Ok(())
    }

    fn first_bucket_from(&self, cost: i64) -> usize {
        ((cost - self.least_cost + (1 << self.bucket_bits) - 1) >> self.bucket_bits) as usize
    }

    #[inline]
    pub fn offer(&mut self, state: State, watch: &mut Watch) -> Result<(), TimeUp> {
        if state.reward <= self.known[((state.cost - self.least_cost) >> self.bucket_bits) as usize] {
            return Ok(());
        }
        let bucket = self.first_bucket_from(state.cost);
        self.known[bucket] = state.reward.max(self.known[bucket]);
        self.batch.push(state);
        if self.batch.len() < BATCH { Ok(()) } else { self.sort_batch(watch) }
    }

    /// The length of the longest run; all runs hold less than twice that.
    pub fn len(&self) -> usize {
        self.runs.first().map_or(0, Vec::len)
    }

    /// `list` and the newcomers. Of two equal states, the one in `list` stays.
    pub fn joined_to(&mut self, list: &[State], watch: &mut Watch) -> Result<Vec<State>, TimeUp> {
        self.sort_batch(watch)?;
        let mut all = self.runs.pop().unwrap_or_default();
        while let Some(run) = self.runs.pop() {
            all = merged(&run, &all, watch)?;
        }
        merged(list, &all, watch)
    }

    fn sort_batch(&mut self, watch: &mut Watch) -> Result<(), TimeUp> {
        watch.spend(4 * self.batch.len())?;
        // Later offers have beaten many of the earlier ones by now.
        self.batch
            .retain(|state| state.reward >= self.known[((state.cost - self.least_cost) >> self.bucket_bits) as usize]);
        self.batch.sort_by_key(|state| (state.cost, Reverse(state.reward)));
        let mut run = merged(&self.batch, &[], watch)?;
        self.batch.clear();
        while let Some(earlier) = self.runs.pop_if(|earlier| earlier.len() <= 2 * run.len()) {
            run = merged(&earlier, &run, watch)?;
        }
        self.runs.push(run);
        Ok(())
    }
}

fn merged<'a>(mut old: &'a [State], mut new: &'a [State], watch: &mut Watch) -> Result<Vec<State>, TimeUp> {
    let (mut list, mut highest) = (Vec::with_capacity(old.len() + new.len()), i64::MIN);
    loop {
        watch.spend(1)?;
        let source = match (old.first(), new.first()) {
            (Some(a), Some(b)) if (a.cost, b.reward) <= (b.cost, a.reward) => &mut old,
            (_, Some(_)) => &mut new,
            (Some(_), None) => &mut old,
            (None, None) => return Ok(list),
        };
        if let Some(&state) = source.split_off_first().filter(|state| state.reward > highest) {
            highest = state.reward;
            list.push(state);
        }
    }
}
