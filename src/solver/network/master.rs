//! The restricted master problem: the best mix of known tours that keeps the budget and the limits
//! on passes. Its dual values are the next multipliers to try (Kelley's cutting-plane method).

use std::ops::RangeInclusive;

use super::lane::Weights;
use crate::multiplier::Point;

/// A chord search ends after a handful of steps; this guards against rounding.
const MAX_CHORDS: usize = 64;

/// What the master needs to know of a tour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Known {
    pub total: Point,
    /// See [`Feature`](super::subproblem::Feature).
    pub features: [u64; 3],
}

pub struct Optimum {
    /// With no weight on reward if no mix is feasible: then they show what is lacking.
    pub weights: Weights,
    /// The reward of the mix.
    pub value: f64,
    /// The tours in it, by index.
    pub support: Vec<usize>,
}

/// At most two tours, mixed so that they keep the limits on passes.
#[derive(Clone, Copy)]
struct Mix {
    cost: f64,
    reward: f64,
    tours: [usize; 2],
    weights: Weights,
}

pub struct Master<'a> {
    /// Not empty.
    pub tours: &'a [Known],
    pub capacity: u64,
    pub passes: RangeInclusive<u64>,
}

impl Master<'_> {
    pub fn solve(&self) -> Optimum {
        let infeasible =
            |weights| Optimum { weights, value: f64::NEG_INFINITY, support: Vec::new() };
        let passes = || self.tours.iter().map(|tour| tour.features[0]);
        if passes().all(|passes| passes > *self.passes.end()) {
            return infeasible(Weights { passes: 1.0, ..Weights::default() });
        } else if passes().all(|passes| passes < *self.passes.start()) {
            return infeasible(Weights { passes: -1.0, ..Weights::default() });
        }
        let capacity = self.capacity as f64;
        let fits = |mix: &Mix| mix.cost <= capacity * (1.0 + 1e-11);
        let mut within = self.best_mix(Weights::COST_ONLY);
        if !fits(&within) {
            return infeasible(within.weights);
        }
        // So low that the whole budget is worth less than one step of reward.
        let least = 0.25 / (capacity + 1.0);
        let mut over = self.best_mix(Weights::with_cost(least));
        if fits(&over) {
            let value = over.reward + least * (capacity - over.cost);
            return Optimum { weights: over.weights, value, support: over.tours.into() };
        }
        let mut weights = over.weights;
        for _ in 0..MAX_CHORDS {
            let slope = ((over.reward - within.reward) / (over.cost - within.cost)).max(least);
            let best = self.best_mix(Weights::with_cost(slope));
            weights = best.weights;
            let gain = (best.reward - within.reward) - slope * (best.cost - within.cost);
            if gain <= 1e-12 * over.reward {
                break;
            }
            if fits(&best) { within = best } else { over = best }
        }
        let value = within.reward + weights.cost * (capacity - within.cost);
        Optimum { weights, value, support: [within.tours, over.tours].concat() }
    }

    /// The most profitable mix, with the multiplier on passes that makes it so.
    fn best_mix(&self, weights: Weights) -> Mix {
        let profit = |tour: usize| weights.profit(self.tours[tour].total);
        let passes = |tour: usize| self.tours[tour].features[0] as f64;
        let best_by = |key: &dyn Fn(usize) -> f64| {
            (0..self.tours.len())
                .map(|tour| (key(tour), tour))
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(0, |best| best.1)
        };
        let mut outside = best_by(&profit);
        let limit = passes(outside).clamp(*self.passes.start() as f64, *self.passes.end() as f64);
        if self.passes.contains(&self.tours[outside].features[0]) {
            return self.mix([outside; 2], 0.0, weights);
        }
        let sign = (passes(outside) - limit).signum();
        let mut inside = best_by(&|tour| -sign * passes(tour));
        let mut slope = 0.0;
        for _ in 0..MAX_CHORDS {
            slope = (profit(outside) - profit(inside)) / (passes(outside) - passes(inside));
            let priced = |tour| profit(tour) - slope * passes(tour);
            let best = best_by(&priced);
            if priced(best) - priced(inside) <= 1e-12 * (profit(best).abs() + (slope * limit).abs())
            {
                break;
            }
            if (passes(best) - limit) * sign > 0.0 { outside = best } else { inside = best }
        }
        let share = (limit - passes(inside)) / (passes(outside) - passes(inside));
        let tours = [inside, if share > 0.0 { outside } else { inside }];
        self.mix(tours, share, Weights { passes: slope, ..weights })
    }

    fn mix(&self, tours: [usize; 2], share_of_second: f64, weights: Weights) -> Mix {
        let [a, b] = tours.map(|tour| self.tours[tour].total);
        let between = |a: u64, b: u64| a as f64 + share_of_second * (b as f64 - a as f64);
        Mix { cost: between(a.cost, b.cost), reward: between(a.reward, b.reward), tours, weights }
    }
}
