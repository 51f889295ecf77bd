//! How costs become a solver's integers. Costs are rounded up and budgets down, so that a tour which
//! fits in integers really fits.

use oasp_solver::graph::common_divisor;

use crate::site::Site;
use crate::units::Cost;

/// Integer costs are millionths of the site's cost scale: micrometres or microwatt-hours.
const UNITS_PER_SCALE: f64 = 1e6;
/// Costs with no common divisor this large are rounded up to multiples of it, since the table of
/// `opt_sa` grows as the divisor shrinks.
const COARSE_GRAIN: u64 = 1000;
/// In units: how far floating-point noise may carry a cost past a round figure.
const NOISE: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct Rounding {
    unit: Cost,
    /// What costs are rounded up to multiples of.
    grain: u64,
}

impl Rounding {
    pub fn exact(site: &Site) -> Self {
        Self { unit: Cost(site.cost_scale / UNITS_PER_SCALE), grain: 1 }
    }

    /// No rounding at all where the costs have a large common divisor of their own.
    pub fn coarsened(self, costs: impl Iterator<Item = Cost>) -> Self {
        let divisor = common_divisor(costs.map(|cost| self.up(cost)), COARSE_GRAIN - 1);
        Self { grain: if divisor >= COARSE_GRAIN { 1 } else { COARSE_GRAIN }, ..self }
    }

    pub fn up(self, cost: Cost) -> u64 {
        let grains = ((cost / self.unit - NOISE) / self.grain as f64).ceil() as u64;
        grains.saturating_mul(self.grain).min(1 << 61)
    }

    /// To whole units, for a cost that may be negative.
    pub fn signed(self, cost: Cost) -> i64 {
        (cost / self.unit - NOISE).ceil() as i64
    }

    /// For a cost that is taken off another.
    pub fn down(self, cost: Cost) -> u64 {
        (cost / self.unit + NOISE) as u64 / self.grain * self.grain
    }

    pub fn budget(self, budget: Cost) -> u64 {
        (budget / self.unit * (1.0 + 1e-14)) as u64
    }

    pub fn cost(self, units: u64) -> Cost {
        (self.unit * units as f64).tidy()
    }
}
