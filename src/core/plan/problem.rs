//! What there is to plan: a site, its tasks, the vehicles, and what has happened so far.

use std::borrow::Cow;
use std::num::NonZeroUsize;

use oasp_solver::{Algorithm, AlgorithmChoice, MOST_TOURS};

use super::budget::Budget;
use super::job::Job;
use crate::network::{Place, Situation};
use crate::quote::quoted;
use crate::site::Site;
use crate::tasks::Tasks;
use crate::units::{Cost, Seconds};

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
    /// It is home within this time. The vehicles of a team share the shortest.
    pub shift: Option<Seconds>,
    /// Whether it can pass a task without serving it. A tool that works on the move cannot.
    pub drives_past: bool,
    /// What each task was found to take on top of the site's price.
    pub work_cost: Cost,
}

/// How many tours a vehicle drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charges {
    /// In a shift, at most so many.
    Count(NonZeroUsize),
    /// As few as serve every stop that a charge can reach. In a shift, as many as pay, which is one
    /// if the site does not say how long charging takes.
    AsNeeded,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Invalid {
    #[error("there is no robot; give a budget")]
    NoVehicle,
    #[error("a budget, a shift, a load or a cost of work is {0}; give a number of 0 or more")]
    Amount(f64),
    #[error("some budgets are times and some are not; give all as times, or none")]
    MixedBudgets,
    #[error(
        "several charges in a shift need the time that one takes; add `charge_s` to the field's \
         `timing`, or leave out --charges"
    )]
    NoChargeTime,
    #[error(
        "a task at {task} has the load {amount}, which is not from 0 to the `capacity` of \
         {capacity}; correct it, or split it into smaller tasks"
    )]
    Load { task: String, amount: f64, capacity: f64 },
    #[error("several charges or robots can be planned only from the dock, with a fresh load")]
    TeamAway,
    #[error("only one tour can be planned for a robot that serves every task that it passes")]
    TeamServesAll,
    #[error("the rewards or the robot's situation belong to another field")]
    OtherSite,
}

impl Charges {
    pub const ONE: Self = Self::Count(NonZeroUsize::MIN);
}

impl Vehicle {
    /// For one charge, at the site's prices.
    pub fn new(budget: Budget) -> Self {
        Self {
            budget,
            charges: Charges::ONE,
            shift: None,
            drives_past: true,
            work_cost: Cost::ZERO,
        }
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
        for Vehicle { budget, charges, shift, work_cost, .. } in vehicles {
            for amount in [budget.number(), shift.unwrap_or_default().0, work_cost.0] {
                ensure(amount.is_finite() && amount >= 0.0, Invalid::Amount(amount))?;
            }
            ensure(budget.is_time() == first.budget.is_time(), Invalid::MixedBudgets)?;
            let recharges = matches!(charges, Charges::Count(count) if count.get() > 1);
            let is_timed = self.shift().is_none() || site.timing.charge_s.is_some();
            ensure(is_timed || !recharges, Invalid::NoChargeTime)?;
        }
        let network = &site.network;
        ensure(tasks.belong_to(network) && situation.belongs_to(network), Invalid::OtherSite)?;
        let carried = situation.carried;
        ensure(carried.is_finite() && carried >= 0.0, Invalid::Amount(carried))?;
        ensure(!(self.is_for_team() && self.is_under_way()), Invalid::TeamAway)?;
        ensure(self.is_single_tour() || self.job().drives_past, Invalid::TeamServesAll)?;
        let (job, Some(load)) = (self.job(), &site.load) else { return Ok(()) };
        job.open_tasks().try_for_each(|task| match job.usage_of(&task).load {
            amount if (0.0..=load.capacity).contains(&amount) => Ok(()),
            amount => Err(Invalid::Load {
                task: format!(
                    "row {}, stop {}",
                    quoted(&site.rows()[task.stop.row].name),
                    task.stop.number
                ),
                amount,
                capacity: load.capacity,
            }),
        })
    }

    /// With the unit that the plan's costs are in.
    pub fn site(&self) -> &Site {
        &self.site
    }

    /// Whether there are several robots, or several charges.
    pub fn is_for_team(&self) -> bool {
        self.vehicles.len() > 1 || self.most_charges(0) > 1
    }

    /// Whether the robot has left the dock, or has used some of its load.
    pub(super) fn is_under_way(&self) -> bool {
        let Situation { robot, carried, .. } = self.situation;
        carried > 0.0 || !self.site.network.is_same_place(robot.place, Place::DOCK)
    }

    /// Whether there is a load or a shift.
    pub fn is_day_of_work(&self) -> bool {
        self.site.load.is_some() || self.shift().is_some()
    }

    /// Whether it is one tour, with the budget as its only limit.
    pub fn is_single_tour(&self) -> bool {
        !self.is_for_team() && !self.is_day_of_work()
    }

    pub fn shift(&self) -> Option<Seconds> {
        self.vehicles.iter().filter_map(|vehicle| vehicle.shift).reduce(Seconds::min)
    }

    /// Whether a robot's budget is a time that is no shorter than the shift, and so no limit of its own.
    pub(super) fn has_only_shift(&self, robot: usize) -> bool {
        let (budget, shift) = (self.vehicles[robot].budget, self.shift());
        budget.is_time() && shift.is_some_and(|it| Cost(it.0).fits(Cost(budget.number() * 60.0)))
    }

    pub(super) fn most_charges(&self, robot: usize) -> usize {
        match self.vehicles[robot].charges {
            Charges::Count(count) => count.get(),
            Charges::AsNeeded if self.shift().is_some() && self.site.timing.charge_s.is_none() => 1,
            Charges::AsNeeded => MOST_TOURS,
        }
    }

    /// The algorithm that a choice means here.
    pub fn algorithm(&self, choice: AlgorithmChoice) -> Algorithm {
        let job = self.job();
        if self.is_single_tour() && (job.has_equal_work() || !job.prices_work()) {
            choice.resolve(self.site.has_field_file)
        } else {
            Algorithm::Optimal
        }
    }

    /// The vehicles of a team share their prices, so the dearest counts.
    pub(super) fn work_cost(&self) -> Cost {
        self.vehicles.iter().map(|vehicle| vehicle.work_cost).fold(Cost::ZERO, Cost::max)
    }

    pub(super) fn job(&self) -> Job<'_> {
        let drives_past = self.vehicles.iter().all(|vehicle| vehicle.drives_past);
        Job { site: &self.site, tasks: self.tasks, situation: &self.situation, drives_past }
    }
}
