//! Simulated annealing over the driving of a schedule.

use rand::RngExt;

use super::Rng;
use super::bound::Prices;
use super::moves::Moves;
use super::pace::Pace;
use super::schedule::{Outcome, Schedule, Sorties};

const MOVES_IN_A_BATCH: usize = 256;
/// A few milliseconds.
const LEAST_BATCHES: f64 = 40.0;
/// Temperatures, in prices of a lane with tasks.
pub const HOT: f64 = 0.2;
pub const WARM: f64 = 0.03;
const COLD: f64 = 0.003;
/// What is left of a limit is worth this share of its price at first, so that a move which only
/// makes room is kept.
const WORTH_OF_SLACK: f64 = 0.55;
/// What it is worth when runs are compared.
const LAST_WORTH_OF_SLACK: f64 = 0.04;
/// A new sortie first costs a charge and only then earns, so the charges are paid for this long.
const SHARE_WITH_RESERVED_CHARGES: f64 = 0.7;

pub struct Annealing<'a> {
    pub prices: Prices,
    pub temperature: f64,
    /// For each lane with tasks.
    pub moves: f64,
    /// For each robot, how many it is expected to drive.
    pub sorties: &'a [usize],
}

impl Annealing<'_> {
    /// The best sorties that it meets, and their score.
    pub fn run(&self, mut schedule: Schedule, mut pace: Pace, rng: &mut Rng) -> (f64, Sorties) {
        let distances = schedule.evaluator.distances;
        let all = distances.instance.lanes.iter().zip(&distances.is_open).zip(0..);
        let (lanes, costs): (Vec<u32>, Vec<f64>) = all
            .filter(|((lane, is_open), _)| **is_open && !lane.tasks.is_empty())
            .map(|((lane, _), index)| (index, (lane.entry + lane.length).at(self.prices.cost)))
            .unzip();
        let lane_price = costs.iter().sum::<f64>() / lanes.len() as f64;
        let batches = self.moves * lanes.len() as f64 / MOVES_IN_A_BATCH as f64;
        let price = |it: Outcome| it.used.at(self.prices.cost) + it.end * self.prices.end;
        let final_score = |it: Outcome| it.reward - LAST_WORTH_OF_SLACK * price(it);

        let mut best = (final_score(schedule.outcome()), schedule.sorties());
        let (mut buffers, mut batch, mut is_reserved) = (Default::default(), 0.0, true);
        schedule.reserve_charges(self.sorties);
        // A search from nothing needs a few moves, however short the time.
        let is_first = self.temperature > WARM;
        let least_batches = if is_first { batches.min(LEAST_BATCHES) } else { 0.0 };
        loop {
            let progress = pace.progress(batch / batches).unwrap_or(1.0).min(batch / least_batches);
            if progress >= 1.0 || lanes.is_empty() {
                return best;
            }
            if progress > SHARE_WITH_RESERVED_CHARGES && std::mem::take(&mut is_reserved) {
                schedule.reserve_charges(&vec![1; self.sorties.len()]);
            }
            let temperature =
                lane_price * self.temperature * (COLD / self.temperature).powf(progress);
            let worth = WORTH_OF_SLACK * (1.0 - 0.7 * progress);
            let score = |it: Outcome| it.reward - worth * price(it);
            let mut present = score(schedule.outcome());
            for _ in 0..MOVES_IN_A_BATCH {
                schedule.discard();
                let moved =
                    Moves { schedule: &mut schedule, rng, lanes: &lanes, buffers: &mut buffers }
                        .any();
                let Some(new) = moved.and_then(|()| schedule.judge()).map(score) else { continue };
                let loss = (present - new) / temperature;
                if new >= present || (loss < 16.0 && rng.random::<f64>() < (-loss).exp()) {
                    schedule.accept();
                    present = new;
                }
            }
            schedule.discard();
            if final_score(schedule.outcome()) > best.0 {
                best = (final_score(schedule.outcome()), schedule.sorties());
                pace.shared().note_reward(schedule.outcome().reward);
            }
            batch += 1.0;
        }
    }
}
