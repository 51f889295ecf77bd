//! A walk, with what it costs and earns and how good that is.

use oasp_solver::Algorithm;

use super::cut_off::CutOff;
use super::job::Job;
use crate::network::Prices;
use crate::site::Site;
use crate::units::{Cost, Metres, Seconds, figure, tidy};
use crate::walk::Walk;

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub algorithm: Algorithm,
    pub budget: Cost,
    pub cost: Cost,
    pub reward: f64,
    pub total_reward: f64,
    pub upper_bound: f64,
    pub optimal: bool,
    pub time_limited: bool,
    pub solve_time: Seconds,
    pub walk: Walk,
    pub shortfall: Option<Shortfall>,
    /// With any of these, there is a shortfall.
    pub cut_off: CutOff,
    /// For a plan that serves nothing: the budget that the cheapest rewarded stop would take.
    pub nearest_stop_cost: Option<Cost>,
}

/// What the budget does not cover, and how much more would.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortfall {
    /// The plan serves as many of them as fit. The amount is what those in reach lack. It is
    /// infinite if they lack none and others are cut off, or if no one tour to all was found.
    MustVisit(Cost),
    /// The plan is the shortest way home, and the only kind that costs more than its budget.
    WayHome(Cost),
}

impl Plan {
    /// A walk as a plan, with nothing yet said of how good it is.
    pub(super) fn unproven(job: Job, walk: Walk, budget: Cost) -> Self {
        let total_reward = job.total_reward();
        Self {
            algorithm: Algorithm::Optimal,
            budget,
            // The walk was checked, so any excess is rounding noise.
            cost: job.network().cost(walk.usage()).tidy().min(budget),
            reward: job.tasks.value(job.units_of(walk.visits())),
            total_reward,
            upper_bound: total_reward,
            optimal: false,
            time_limited: false,
            solve_time: Seconds::ZERO,
            walk,
            shortfall: None,
            cut_off: CutOff::default(),
            nearest_stop_cost: None,
        }
    }

    /// Whether it earns more, or the same for less.
    pub(super) fn is_better_than(&self, other: &Self) -> bool {
        (self.reward, other.cost) > (other.reward, self.cost)
    }

    /// The budget that is lacking; 0 without a shortfall.
    pub fn missing(&self) -> Cost {
        match self.shortfall {
            Some(Shortfall::MustVisit(missing) | Shortfall::WayHome(missing)) => missing,
            None => Cost::ZERO,
        }
    }

    /// See [`Walk::depths`].
    pub fn depths(&self, site: &Site) -> Vec<usize> {
        self.walk.depths(&site.network).into()
    }

    /// The names of the rows entered, in driving order.
    pub fn rows_entered(&self, site: &Site) -> Vec<String> {
        let rows = self.walk.rows_entered(&site.network);
        rows.into_iter().map(|row| site.rows()[row].name.clone()).collect()
    }

    pub fn length(&self) -> Metres {
        self.walk.usage().driven.tidy()
    }

    pub fn watt_hours(&self, site: &Site) -> Option<f64> {
        site.energy.map(|energy| tidy(Prices::from(energy).of(self.walk.usage())))
    }

    pub fn minutes(&self, site: &Site) -> f64 {
        tidy(Prices::from(site.timing).of(self.walk.usage()) / 60.0)
    }

    /// One line, as for a log or a picture's title.
    pub fn headline(&self, site: &Site) -> String {
        let Self { algorithm, cost, budget, .. } = self;
        let (reward, total) = (figure(self.reward), figure(self.total_reward));
        let quality = if self.optimal {
            "optimal".to_owned()
        } else {
            format!("bound {}", figure(self.upper_bound))
        };
        format!(
            "{algorithm}: reward {reward} of {total} ({quality}), cost {cost} of {budget} {}",
            site.unit()
        )
    }

    /// What a person should be told about this plan, if anything.
    pub fn note(&self, site: &Site) -> Option<String> {
        let cut_off = self.cut_off.names(site).map(|names| format!("a closure cuts off {names}"));
        let notes = cut_off.into_iter().chain(self.note_on_stops_in_reach(site));
        notes.reduce(|first, second| format!("{first}; {second}"))
    }

    fn note_on_stops_in_reach(&self, site: &Site) -> Option<String> {
        // Rounded up, so that adding this much to the budget is enough.
        let amount =
            |cost: Cost| format!("{} {}", tidy((cost.0 * 1e3 - 1e-6).ceil() / 1e3), site.unit());
        let staying =
            if self.walk.stretches().is_empty() { "staying at the dock" } else { "going home" };
        match (self.shortfall, self.nearest_stop_cost) {
            (Some(Shortfall::WayHome(missing)), _) => Some(format!(
                "the budget is {} short of the way home; taking the shortest way",
                amount(missing)
            )),
            (Some(Shortfall::MustVisit(missing)), _) if missing == Cost::INFINITY => (self.cut_off
                == CutOff::default())
            .then(|| "found no tour that serves all must-visit stops".to_owned()),
            (Some(Shortfall::MustVisit(missing)), _) => {
                Some(format!("the must-visit stops do not fit: {} are missing", amount(missing)))
            }
            (None, Some(cost)) => Some(format!(
                "{staying}: the budget reaches no rewarded stop, and the nearest would cost {}",
                amount(cost)
            )),
            (None, None) if self.walk.visits().is_empty() => {
                Some(if site.network.comb().is_none() && self.total_reward > 0.0 {
                    format!("{staying}: found no open, rewarded stop that the budget reaches")
                } else {
                    format!("{staying}: no open stop has a reward")
                })
            }
            (None, None) => {
                self.time_limited.then(|| "the time limit cut the search short".to_owned())
            }
        }
    }
}
