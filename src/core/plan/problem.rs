//! What there is to plan: a site, its tasks, the vehicles, and what has happened so far.

use std::borrow::Cow;
use std::num::NonZeroUsize;

use oasp_solver::{Algorithm, AlgorithmChoice};

use super::budget::Budget;
use super::job::Job;
use crate::network::{Place, Situation};
use crate::site::Site;
use crate::tasks::Tasks;
use crate::units::Cost;

/// A problem that has been validated.
pub struct Problem<'a> {
    /// Priced as the budgets are, and with what the vehicles have learnt.
    site: Cow<'a, Site>,
    tasks: &'a Tasks,
    pub(super) vehicles: Vec<Vehicle>,
    situation: Situation,
}

/// A robot. What its driving costs is in the site, since the field file gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vehicle {
    /// For each charge.
    pub budget: Budget,
    pub charges: Charges,
    /// What each task was found to take on top of the site's price.
    pub work_cost: Cost,
}

/// How many tours a vehicle drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charges {
    Count(NonZeroUsize),
    /// As few as serve every stop that a charge can reach.
    AsNeeded,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Invalid {
    #[error("there is no robot; give a budget")]
    NoVehicle,
    #[error("a budget or a cost of work is {0}; give a number of 0 or more")]
    Amount(f64),
    #[error("some budgets are times and some are not; give all as times, or none")]
    MixedBudgets,
    #[error(
        "--charges is for one robot; share the field out with --robot-fields, then plan each \
         robot's charges on its own file"
    )]
    RobotsWithCharges,
    #[error(
        "several charges or robots cannot be planned at once with a turning_radius; plan one tour, \
         or let the node go out again with resume_charge"
    )]
    TeamWithTurns,
    #[error("several charges or robots can be planned only from the dock")]
    TeamAway,
    #[error("the rewards or the robot's situation belong to another field")]
    OtherSite,
}

impl Charges {
    pub const ONE: Self = Self::Count(NonZeroUsize::MIN);
}

impl Vehicle {
    /// For one charge, at the site's prices.
    pub fn new(budget: Budget) -> Self {
        Self { budget, charges: Charges::ONE, work_cost: Cost::ZERO }
    }
}

impl<'a> Problem<'a> {
    pub fn new(
        site: &'a Site,
        tasks: &'a Tasks,
        vehicles: Vec<Vehicle>,
        situation: Situation,
    ) -> Result<Self, Invalid> {
        let mut problem = Self { site: Cow::Borrowed(site), tasks, vehicles, situation };
        problem.validate()?;
        if problem.vehicles[0].budget.is_time() {
            problem.site = Cow::Owned(problem.site.priced_in_minutes());
        }
        if problem.work_cost() > Cost::ZERO {
            problem.site = Cow::Owned(problem.site.with_dearer_work(problem.work_cost()));
        }
        Ok(problem)
    }

    fn validate(&self) -> Result<(), Invalid> {
        let Self { site, tasks, vehicles, situation } = self;
        let ensure = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        let first = vehicles.first().ok_or(Invalid::NoVehicle)?;
        for Vehicle { budget, charges, work_cost } in vehicles {
            for amount in [budget.number(), work_cost.0] {
                ensure(amount.is_finite() && amount >= 0.0, Invalid::Amount(amount))?;
            }
            ensure(budget.is_time() == first.budget.is_time(), Invalid::MixedBudgets)?;
            ensure(vehicles.len() == 1 || *charges == Charges::ONE, Invalid::RobotsWithCharges)?;
        }
        let network = &site.network;
        ensure(tasks.belong_to(network) && situation.belongs_to(network), Invalid::OtherSite)?;
        if self.is_for_team() {
            ensure(network.steering().is_none(), Invalid::TeamWithTurns)?;
            ensure(network.is_same_place(situation.robot.place, Place::DOCK), Invalid::TeamAway)?;
        }
        Ok(())
    }

    /// With the unit that the plan's costs are in.
    pub fn site(&self) -> &Site {
        &self.site
    }

    /// Whether there are several robots, or several charges.
    pub fn is_for_team(&self) -> bool {
        self.vehicles.len() > 1 || self.vehicles[0].charges != Charges::ONE
    }

    /// The algorithm that a choice means here.
    pub fn algorithm(&self, choice: AlgorithmChoice) -> Algorithm {
        if self.is_for_team() {
            Algorithm::Optimal
        } else {
            choice.resolve(self.site.has_field_file)
        }
    }

    /// The vehicles of a team share their prices, so the dearest counts.
    pub(super) fn work_cost(&self) -> Cost {
        self.vehicles.iter().map(|vehicle| vehicle.work_cost).fold(Cost::ZERO, Cost::max)
    }

    pub(super) fn job(&self) -> Job<'_> {
        Job { site: &self.site, tasks: self.tasks, situation: &self.situation }
    }
}
