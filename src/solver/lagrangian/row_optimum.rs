//! The Lagrangian subproblem in one row: the one loop that reads every stop.
//!
//! The scan is tuned for AVX-512 only.

use std::ops::Range;

use crate::graph::Choices;
use crate::multiplier::{Multiplier, Point};

/// Below this, starting the vector kernel costs more than it saves.
const FEWEST_FOR_VECTORS: usize = 12;

/// The first of the choices in `among`, which is not empty, with the highest Lagrangian profit.
/// Linear in their number.
#[inline]
pub fn best_choice(row: &Choices, among: Range<usize>, multiplier: Multiplier) -> usize {
    let (costs, rewards) = (&row.costs[among.clone()], &row.rewards[among.clone()]);
    let index_bits = usize::BITS - costs.len().leading_zeros();
    let extent = row.at(among.end - 1) - row.at(among.start);
    let scaled_reward = u128::from(extent.reward) * u128::from(multiplier.cost);
    let scaled_cost = u128::from(extent.cost) * u128::from(multiplier.reward);
    let packs_into_a_word = (scaled_reward | scaled_cost) < u128::from(1_u64 << (62 - index_bits));
    let offset = if !packs_into_a_word {
        best_plain(costs, rewards, multiplier)
    } else if costs.len() < FEWEST_FOR_VECTORS {
        best_packed(costs, rewards, multiplier, index_bits)
    } else {
        best_in_vectors(costs, rewards, multiplier, index_bits)
    };
    among.start + offset
}

fn best_plain(costs: &[u64], rewards: &[u64], multiplier: Multiplier) -> usize {
    let mut best = (i128::MIN, 0);
    for (index, (&cost, &reward)) in costs.iter().zip(rewards).enumerate() {
        let profit = multiplier.profit(Point { cost, reward });
        best = std::hint::select_unpredictable(profit > best.0, (profit, index), best);
    }
    best.1
}

/// Packs each profit, relative to the first, with its index into one word, so that a plain maximum
/// finds both. The products may wrap; the caller has made sure that their difference does not.
#[expect(clippy::inline_always, reason = "each caller compiles it for its own instructions")]
#[inline(always)]
fn best_packed(costs: &[u64], rewards: &[u64], multiplier: Multiplier, index_bits: u32) -> usize {
    let (per_reward, per_cost) = (multiplier.cost << index_bits, multiplier.reward << index_bits);
    let profit = |cost: u64, reward: u64| {
        reward.wrapping_mul(per_reward).wrapping_sub(cost.wrapping_mul(per_cost))
    };
    let first = profit(costs[0], rewards[0]);
    let mut best = 0;
    for (index, (&cost, &reward)) in costs.iter().zip(rewards).enumerate() {
        best = best.max(profit(cost, reward).wrapping_sub(first.wrapping_add(index as u64)) as i64);
    }
    (-best & ((1 << index_bits) - 1)) as usize
}

#[allow(unsafe_code, reason = "vector instructions are chosen at run time")]
#[inline]
fn best_in_vectors(
    costs: &[u64],
    rewards: &[u64],
    multiplier: Multiplier,
    index_bits: u32,
) -> usize {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512dq,avx512vl")]
        fn avx512(
            costs: &[u64],
            rewards: &[u64],
            multiplier: Multiplier,
            index_bits: u32,
        ) -> usize {
            best_packed(costs, rewards, multiplier, index_bits)
        }
        if is_x86_feature_detected!("avx512dq") && is_x86_feature_detected!("avx512vl") {
            // SAFETY: the processor has just been found to have these instructions.
            return unsafe { avx512(costs, rewards, multiplier, index_bits) };
        }
    }
    best_packed(costs, rewards, multiplier, index_bits)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::graph::Side;

    #[test]
    fn every_kernel_finds_what_the_plain_loop_finds() {
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        for _ in 0..5000 {
            let length = rng.random_range(1..150);
            let [cost_step, reward_step] = [(); 2].map(|()| 1_u64 << rng.random_range(0..40));
            let [costs, rewards] = [cost_step, reward_step].map(|step| {
                let first = rng.random_range(0..1 << 59);
                let sums = std::iter::successors(Some(first), |sum| {
                    Some(sum + step * rng.random_range(0..3))
                });
                sums.take(length).collect::<Vec<u64>>()
            });
            let row = Choices { costs: &costs, rewards: &rewards, reach: 0, side: Side::Right };
            let multiplier =
                Multiplier { reward: reward_step * rng.random_range(0..4), cost: cost_step * 2 };
            assert_eq!(
                best_choice(&row, 0..length, multiplier),
                best_plain(&costs, &rewards, multiplier)
            );
        }
    }
}
