//! Checked tours, with what they cost and earn and how good that is.

use std::fmt;

use oasp_solver::Algorithm;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::binding::Binding;
use super::cut_off::CutOff;
use super::job::Job;
use crate::network::{Prices, RowId};
use crate::quote::quoted;
use crate::site::Site;
use crate::units::{Cost, Metres, Seconds, figure, tidy};
use crate::walk::Walk;

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub algorithm: Algorithm,
    /// For a team, all its tours one after another.
    pub tour: Tour,
    /// For a team: robot by robot, each one's charges in driving order.
    pub parts: Option<Vec<Tour>>,
    pub total_reward: f64,
    pub upper_bound: f64,
    pub optimal: bool,
    pub time_limited: bool,
    pub solve_time: Seconds,
    pub shortfall: Option<Shortfall>,
    /// With any of these, there is a shortfall.
    pub cut_off: CutOff,
    /// For a plan that serves nothing: the budget that the cheapest rewarded stop would take.
    pub nearest_stop_cost: Option<Cost>,
    /// If the number of charges was left open: fewer than this cannot do.
    pub least_charges: Option<usize>,
    pub shift: Option<Seconds>,
    pub binding: Binding,
    pub warnings: Vec<Warning>,
}

/// A walk, with what it may cost, costs and earns.
#[derive(Clone, Debug, PartialEq)]
pub struct Tour {
    pub robot: usize,
    /// When it leaves the dock, since the day began.
    pub start: Seconds,
    pub budget: Cost,
    pub cost: Cost,
    pub reward: f64,
    pub walk: Walk,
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

/// The plan is not for the whole problem, or not by the algorithm that was asked for.
#[derive(Clone, Debug, PartialEq)]
pub enum Warning {
    PartOnly(Algorithm),
    /// With the cause.
    StandIn(Algorithm, String),
    NotForTeams(Algorithm),
    /// With its name.
    StationCutOff(String),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::PartOnly(algorithm) => write!(
                f,
                "{algorithm} plans only the rows on the dock's headland, and leaves each by its \
                 entrance; the algorithm optimal plans the whole field"
            ),
            Self::StandIn(algorithm, cause) => {
                write!(f, "optimal stands in for {algorithm}: {cause}")
            }
            Self::StationCutOff(name) => write!(
                f,
                "closed rows cut off the station {}, so the plan does without it",
                quoted(name)
            ),
            Self::NotForTeams(algorithm) => write!(
                f,
                "--algorithm {algorithm} has no effect: several tours are always planned on `optimal`"
            ),
        }
    }
}

impl Tour {
    /// The first of the first robot.
    pub fn new(budget: Cost, cost: Cost, reward: f64, walk: Walk) -> Self {
        Self { robot: 0, start: Seconds::ZERO, budget, cost, reward, walk }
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

    /// With its work and its refills.
    pub fn duration(&self, site: &Site) -> Seconds {
        Seconds(Prices::from(site.timing).of(self.walk.usage()))
    }

    pub fn minutes(&self, site: &Site) -> f64 {
        tidy(self.duration(site).0 / 60.0)
    }

    /// When it is back at the dock, since the day began.
    pub fn end(&self, site: &Site) -> Seconds {
        self.start + self.duration(site)
    }
}

impl Plan {
    /// `upper_bound` is in units.
    pub(super) fn new(job: Job, tour: Tour, upper_bound: u64) -> Self {
        let reward = job.units_of(tour.walk.tasks());
        Self {
            algorithm: Algorithm::Optimal,
            tour,
            parts: None,
            total_reward: job.tasks.value(job.total_units()),
            upper_bound: job.tasks.value(upper_bound.max(reward)),
            optimal: reward >= upper_bound,
            time_limited: false,
            solve_time: Seconds::ZERO,
            shortfall: None,
            cut_off: CutOff::default(),
            nearest_stop_cost: None,
            least_charges: None,
            shift: None,
            binding: Binding::default(),
            warnings: Vec::new(),
        }
    }

    /// A plan's costs are at the site's own prices, whatever its budget had to cover besides.
    pub(super) fn without_learnt_cost(mut self, work_cost: Cost) -> Self {
        for tour in self.parts.iter_mut().flatten().chain([&mut self.tour]) {
            tour.cost = (tour.cost - work_cost * tour.walk.tasks().len() as f64).tidy();
        }
        Self { nearest_stop_cost: self.nearest_stop_cost.map(|cost| cost - work_cost), ..self }
    }

    /// One for each charge of each robot.
    pub fn tours(&self) -> &[Tour] {
        self.parts.as_deref().unwrap_or(std::slice::from_ref(&self.tour))
    }

    /// Each robot's tours.
    pub fn days(&self) -> impl Iterator<Item = &[Tour]> {
        self.tours().chunk_by(|a, b| a.robot == b.robot)
    }

    /// For robots: whose each row is. A row that nobody enters goes with the nearest one that
    /// somebody does, so that robots which replan on their own still never share a row.
    pub fn owners(&self, site: &Site) -> Vec<usize> {
        let entrance = |row: RowId| <[f64; 3]>::from(site.rows()[row].line.vertex(0));
        let mut owners = vec![None; site.rows().len()];
        let mut entered = Vec::new();
        for tour @ &Tour { robot, .. } in self.tours() {
            for row in tour.walk.rows_entered(&site.network) {
                owners[row.0] = Some(robot);
                entered.push(GeomWithData::new(entrance(row), robot));
            }
        }
        let entered = RTree::bulk_load(entered);
        let nearest = |row| entered.nearest_neighbor(entrance(row)).map_or(0, |it| it.data);
        site.rows().keys().map(|row| owners[row.0].unwrap_or_else(|| nearest(row))).collect()
    }

    /// The budget that is lacking; 0 without a shortfall.
    pub fn missing(&self) -> Cost {
        match self.shortfall {
            Some(Shortfall::MustVisit(missing) | Shortfall::WayHome(missing)) => missing,
            None => Cost::ZERO,
        }
    }

    /// One line, as for a log or a picture's title.
    pub fn headline(&self, site: &Site) -> String {
        let (algorithm, Tour { cost, budget, reward, .. }) = (self.algorithm, &self.tour);
        let (reward, total) = (figure(*reward), figure(self.total_reward));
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
        let staying = if self.tour.walk.stretches().is_empty() {
            "staying at the dock"
        } else {
            "going home"
        };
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
            (None, None) if self.tour.walk.tasks().is_empty() => Some(if self.total_reward > 0.0 {
                format!(
                    "{staying}: found no open, rewarded stop that the {} reaches",
                    if self.shift.is_some() { "shift" } else { "budget" }
                )
            } else {
                format!("{staying}: no open stop has a reward")
            }),
            (None, None) => (self.time_limited && !self.optimal)
                .then(|| "the time limit cut the search short".to_owned()),
        }
    }
}
