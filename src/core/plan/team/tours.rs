//! The tours of a team that is planned one tour at a time.

use std::cmp::Reverse;
use std::rc::Rc;

use oasp_solver::{MOST_TOURS, TeamError};

use crate::network::{Situation, Track};
use crate::plan::job::{Job, Route};
use crate::plan::solvers::shift::Days;
use crate::tasks::Task;
use crate::units::Cost;

/// The *members* of a team are its charges or its robots.
pub(super) struct Team<'a> {
    pub job: Job<'a>,
    /// Each member's.
    pub budgets: Vec<Cost>,
    /// Charges do, and robots do not.
    pub shares_rows: bool,
}

/// A member without a tour stays at the dock.
#[derive(Clone, Default)]
pub(super) struct Tours {
    /// Each with its member.
    routes: Vec<(usize, Rc<Route>)>,
    must_visits: usize,
    /// In units.
    reward: u64,
}

impl<'a> Team<'a> {
    pub fn charges(job: Job<'a>, budget: Cost, count: usize) -> Result<Self, TeamError> {
        Self::new(job, vec![budget; count.min(MOST_TOURS + 1)], true)
    }

    pub fn robots(job: Job<'a>, budgets: &[Cost]) -> Result<Self, TeamError> {
        Self::new(job, budgets.to_vec(), false)
    }

    fn new(job: Job<'a>, budgets: Vec<Cost>, shares_rows: bool) -> Result<Self, TeamError> {
        if budgets.len() > MOST_TOURS {
            return Err(TeamError::TooManyTours);
        }
        Ok(Self { job, budgets, shares_rows })
    }

    /// One more tour, unless it serves nothing. It may have been planned for other rewards.
    pub fn with(&self, tours: Tours, member: usize, mut route: Route) -> Tours {
        for task in route.tasks.iter_mut().filter(|task| task.entry.is_none()) {
            *task = self.job.task(task.stop);
        }
        route.tasks = self.job.itemised(route.tasks);
        if route.tasks.is_empty() { tours } else { self.add(tours, (member, route.into())) }
    }

    fn add(&self, mut tours: Tours, (member, route): (usize, Rc<Route>)) -> Tours {
        let required = route.tasks.iter().filter(|it| it.is_required(self.job.network()));
        tours.must_visits += required.count();
        tours.reward += self.job.units_of(&route.tasks);
        tours.routes.push((member, route));
        tours
    }

    /// Those of the members that are `kept`.
    pub fn only(&self, tours: &Tours, kept: impl Fn(usize) -> bool) -> Tours {
        let routes = tours.routes.iter().filter(|(member, _)| kept(*member));
        routes.cloned().fold(Tours::default(), |tours, route| self.add(tours, route))
    }

    pub fn tours(&self, days: Days) -> Tours {
        let routes = days.into_iter().enumerate().flat_map(|(robot, day)| {
            day.into_iter().enumerate().map(move |(charge, route)| (robot + charge, route))
        });
        routes.fold(Tours::default(), |tours, (member, route)| self.with(tours, member, route))
    }

    /// The richest charge goes first, in case the last are never driven.
    pub fn days(&self, mut tours: Tours) -> Days {
        tours.routes.sort_by_cached_key(|(_, route)| Reverse(self.job.units_of(&route.tasks)));
        let mut days = vec![Vec::new(); if self.shares_rows { 1 } else { self.budgets.len() }];
        for (member, route) in tours.routes {
            days[if self.shares_rows { 0 } else { member }].push(Rc::unwrap_or_clone(route));
        }
        days
    }

    /// What one more tour finds.
    pub fn situation_after(&self, tours: &Tours) -> Situation {
        let mut situation = self.job.situation.clone();
        let mut is_closed = vec![self.shares_rows; self.job.site.rows().len()];
        for (_, route) in &tours.routes {
            situation.served_entries.extend(route.tasks.iter().filter_map(|task| task.entry));
            for task in &route.tasks {
                let job = Job { situation: &situation, ..self.job };
                if job.tasks_at(task.stop).all(|left| left.entry.is_none()) {
                    situation.served.insert(task.stop);
                }
            }
            for row in route.rows() {
                if !std::mem::replace(&mut is_closed[row.0], true) {
                    situation.closures.close_track(Track::Row(row));
                }
            }
        }
        situation
    }

    pub fn serves_must_visits(&self, tours: &Tours) -> bool {
        tours.must_visits == self.job.required_tasks()
    }

    /// Of tours that are worth the same, robots take those that end first. Charges take the
    /// cheapest, which leave more room for the next change.
    pub fn prefers(&self, tours: &Tours, other: &Tours) -> bool {
        let cost = |tours: &Tours| {
            let costs = tours.routes.iter().map(|(_, route)| route.cost);
            if self.shares_rows { costs.sum() } else { costs.fold(Cost::ZERO, Cost::max) }
        };
        tours.worth() > other.worth()
            || tours.worth() == other.worth() && !cost(other).fits(cost(tours))
    }
}

impl Tours {
    pub fn len(&self) -> usize {
        self.routes.len()
    }

    /// In units.
    pub fn reward(&self) -> u64 {
        self.reward
    }

    /// Must-visit stops come before reward.
    pub fn worth(&self) -> (usize, u64) {
        (self.must_visits, self.reward)
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.routes.iter().flat_map(|(_, route)| &route.tasks)
    }

    /// How many stops the last tour serves.
    pub fn stops_of_last(&self) -> Option<usize> {
        self.routes.last().map(|(_, route)| route.tasks.len())
    }

    /// The first member after all that have a tour.
    pub fn first_idle(&self) -> usize {
        self.routes.iter().map(|(member, _)| member + 1).max().unwrap_or(0)
    }

    /// In the order in which they were added.
    pub fn routes(&self) -> impl Iterator<Item = Route> {
        self.routes.iter().map(|(_, route)| Route::clone(route))
    }
}
