//! From each robot's routes to a checked plan.

use oasp_solver::shift::Robot;

use crate::network::Prices;
use crate::plan::check;
use crate::plan::job::Route;
use crate::plan::plan::{Plan, Tour};
use crate::plan::problem::{Charges, Problem};
use crate::plan::solvers::shift::Days;
use crate::units::{Cost, Seconds};
use crate::walk::{Refill, WalkFault};

/// A problem, with the limits that its solvers are given. Those of a car leave room for its turns.
#[derive(Clone)]
pub(super) struct Limits<'a> {
    pub problem: &'a Problem<'a>,
    /// Each robot's.
    pub budgets: Vec<Cost>,
    pub shift: Option<Seconds>,
}

impl Limits<'_> {
    pub fn robots(&self) -> Vec<Robot> {
        let robot = |(robot, budget): (usize, &Cost)| {
            let between = self.problem.site().time_between_charges();
            let in_shift = self.shift.map_or(f64::INFINITY, |shift| shift / between);
            let most = self.problem.most_charges(robot);
            let most_sorties =
                if in_shift < most as f64 { most.min(in_shift as usize + 1) } else { most };
            Robot { battery: budget.0, most_sorties }
        };
        self.budgets.iter().enumerate().map(robot).collect()
    }

    /// More is better: the required tasks, the reward in units, and how early the last robot is home.
    pub fn worth(&self, days: &Days) -> (usize, u64, f64) {
        let (job, site) = (self.problem.job(), self.problem.site());
        let tasks = || days.iter().flatten().flat_map(|route| &route.tasks);
        let required = tasks().filter(|task| task.is_required(job.network()));
        let duration = |route: &Route| Prices::from(site.timing).of(job.usage_of_route(route));
        let end = |day: &Vec<Route>| {
            let driven = day.iter().filter(|route| !route.is_idle());
            driven.map(|route| duration(route) + site.time_between_charges().0).sum::<f64>()
                - site.time_between_charges().0
        };
        (
            job.itemised(required.copied().collect()).len(),
            tasks().map(|task| job.tasks.units_of(task)).sum(),
            -days.iter().map(end).fold(0.0, f64::max),
        )
    }

    /// The first, unless the second is better by more than noise.
    pub fn best_of(&self, first: Option<Days>, second: Days) -> Days {
        let (required, reward, early) = self.worth(&second);
        first
            .filter(|first| self.worth(first) >= (required, reward, early * (1.0 + 1e-9)))
            .unwrap_or(second)
    }

    /// Whether routes that were planned for one limit keep them all. Turns are not counted.
    pub fn allow(&self, days: &Days) -> bool {
        let tours = self.tours(days.clone());
        tours.is_ok_and(|tours| {
            check::limits(self.problem, &tours, None).is_ok()
                && self.shift.is_none_or(|shift| {
                    tours.iter().all(|it| Cost(it.end(self.problem.site()).0).fits(Cost(shift.0)))
                })
        })
    }

    /// Robot by robot, with at least one for each. Without a shift, charges that were asked for are
    /// listed even if they are idle.
    pub fn tours(&self, days: Days) -> Result<Vec<Tour>, WalkFault> {
        let (job, site) = (self.problem.job(), self.problem.site());
        let mut tours: Vec<Tour> = Vec::new();
        for (robot, mut day) in days.into_iter().enumerate() {
            day.retain(|route| !route.is_idle());
            let least = match self.problem.vehicles[robot].charges {
                Charges::Count(count) if self.shift.is_none() => count.get(),
                _ => 1,
            };
            if day.len() < least {
                day.resize(least, job.way_home().ok_or(WalkFault::NotHome)?);
            }
            let mut start = Seconds::ZERO;
            for route in day {
                let tour = Tour { robot, start, ..job.check(route, self.budgets[robot])? };
                if !tour.walk.stretches().is_empty() {
                    start = tour.end(site) + site.time_between_charges();
                }
                tours.push(tour);
            }
        }
        Ok(tours)
    }

    /// `upper_bound` is in units.
    pub fn plan(&self, days: Days, upper_bound: u64) -> Result<Plan, WalkFault> {
        let (job, site) = (self.problem.job(), self.problem.site());
        let parts = as_driven(self.tours(days)?, self);
        // As one walk, the whole also confirms that no two tours serve the same task.
        let mut whole = job.route(Vec::new(), Vec::new());
        for Tour { walk, .. } in &parts {
            let moved = |it: &Refill| Refill {
                stretches: it.stretches + whole.way.len(),
                tasks: it.tasks + whole.tasks.len(),
                ..*it
            };
            let refills: Vec<_> = walk.refills().iter().map(moved).collect();
            whole.refills.extend(refills);
            whole.way.extend(walk.stretches());
            whole.tasks.extend(walk.tasks());
        }
        let sum = |part: fn(&Tour) -> Cost| parts.iter().map(part).sum::<Cost>().tidy();
        let mut tour = Tour { cost: sum(|it| it.cost), ..job.check(whole, sum(|it| it.budget))? };
        if site.network.steering().is_some() {
            tour.walk = tour.walk.driven_as(parts.iter().map(|it| it.walk.usage().driven).sum());
        }
        let parts = self.problem.is_for_team().then_some(parts);
        Ok(Plan { parts, ..Plan::new(job, tour, upper_bound) })
    }
}

/// With the curves of a robot that steers.
pub(super) fn as_driven(mut tours: Vec<Tour>, limits: &Limits) -> Vec<Tour> {
    let site = limits.problem.site();
    for day in
        tours.chunk_by_mut(|a, b| a.robot == b.robot).filter(|_| site.network.steering().is_some())
    {
        let mut start = Seconds::ZERO;
        for tour in day {
            tour.walk = tour.walk.clone().with_turns(&site.network);
            (tour.start, tour.cost) = (start, site.network.cost(tour.walk.usage()).tidy());
            start = tour.end(site) + site.time_between_charges();
        }
    }
    tours
}
