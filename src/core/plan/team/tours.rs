//! A team's ways, and which of them serves each stop.

use std::cmp::Reverse;

use oasp_solver::{MOST_TOURS, TeamError};
use typed_index_collections::TiVec;

use crate::network::{RowId, Situation, StopSet, Stretch, Track, Usage};
use crate::plan::job::{Job, Route};
use crate::plan::solvers::lanes::tasks_passed;
use crate::tasks::Task;
use crate::units::Cost;
use crate::walk::Walk;

/// The *members* of a team are its charges or its robots.
pub(super) struct Team<'a> {
    pub job: Job<'a>,
    /// Each member's.
    pub budgets: Vec<Cost>,
    /// Charges do, and robots do not.
    pub shares_rows: bool,
}

/// Where one member drives.
#[derive(Clone)]
pub(super) struct Way {
    pub member: usize,
    pub stretches: Vec<Stretch>,
}

/// Tours that keep their budgets, in the order in which they get to serve a stop. A member without
/// one stays at the dock.
#[derive(Clone, Default)]
pub(super) struct Tours {
    walks: Vec<(Way, Walk)>,
    must_visits: usize,
    /// In units.
    reward: u64,
    cost: Cost,
}

/// The rows that a robot may not enter, for the sake of the others.
#[derive(Clone, Copy)]
pub(super) enum Reserved {
    /// Those that they drive in.
    Driven,
    /// Also those of which they serve only a stop that lies on a road.
    Served,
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

    /// Gives each stop to the first way that passes it, or among robots, to the one whose row it is
    /// in. There is no answer if the work takes a tour over its budget.
    pub fn settle(&self, ways: Vec<Way>) -> Option<Tours> {
        let (job, network) = (self.job, self.job.network());
        let mut owners: TiVec<RowId, Option<usize>> = vec![None; network.rows().len()].into();
        for way in &ways {
            way.rows_driven().for_each(|row| owners[row] = Some(way.member));
        }
        let (mut served, mut tours) = (StopSet::default(), Tours::default());
        for way in ways.into_iter().filter(|way| !way.stretches.is_empty()) {
            let mut takes = |task: &Task| {
                let owner = *owners[task.stop.row].get_or_insert(way.member);
                (self.shares_rows || owner == way.member) && served.insert(task.stop)
            };
            let passed = tasks_passed(job, &way.stretches).into_iter();
            let tasks: Vec<_> = passed.filter(|task| takes(task)).collect();
            if tasks.is_empty() {
                continue;
            }
            tours.must_visits += tasks.iter().filter(|task| task.is_required(network)).count();
            tours.reward += job.units_of(&tasks);
            let (stretches, budget) = (way.stretches.clone(), self.budgets[way.member]);
            let walk = Walk::checked(network, job.situation, stretches, tasks, budget).ok()?;
            tours.cost += network.cost(walk.usage());
            tours.walks.push((way, walk));
        }
        Some(tours)
    }

    /// What one more tour finds.
    pub fn situation_after(&self, tours: &Tours, reserved: Reserved) -> Situation {
        let (network, mut situation) = (self.job.network(), self.job.situation.clone());
        for (way, walk) in &tours.walks {
            for task in walk.tasks() {
                situation.served.insert(task.stop);
            }
            let rows = match reserved {
                _ if self.shares_rows => Vec::new(),
                Reserved::Driven => way.rows_driven().collect(),
                Reserved::Served => walk.rows_entered(network),
            };
            for row in rows {
                situation.closures.close_row(row);
            }
        }
        situation
    }

    pub fn serves_must_visits(&self, tours: &Tours) -> bool {
        let rows = self.job.site.rows().keys();
        tours.must_visits == rows.map(|row| self.job.must_visits(row).count()).sum::<usize>()
    }

    /// What the work at one stop costs.
    pub fn work_cost(&self) -> Cost {
        self.job.network().cost(Usage::work(1))
    }

    /// One for each member: robots in the order of their budgets, and charges in driving order.
    pub fn routes(&self, tours: Tours) -> Vec<Route> {
        let tours = self.richest_first(&tours).unwrap_or(tours);
        let mut routes = vec![self.job.route(Vec::new(), Vec::new()); self.budgets.len()];
        for (turn, (way, walk)) in tours.walks.into_iter().enumerate() {
            routes[if self.shares_rows { turn } else { way.member }] =
                self.job.route(way.stretches, walk.tasks().to_vec());
        }
        routes
    }

    /// In case the last charges are never driven; unless one relies on the work of another.
    fn richest_first(&self, tours: &Tours) -> Option<Tours> {
        let mut sorted = tours.walks.iter().collect::<Vec<_>>();
        sorted.sort_by_cached_key(|(_, walk)| Reverse(self.job.units_of(walk.tasks())));
        let ways = sorted.into_iter().map(|(way, _)| way.clone()).collect();
        self.settle(ways).filter(|sorted| self.shares_rows && sorted.len() == tours.len())
    }
}

impl Way {
    fn rows_driven(&self) -> impl Iterator<Item = RowId> {
        self.stretches.iter().filter_map(|stretch| match stretch.track {
            Track::Row(row) if stretch.has_length() => Some(row),
            _ => None,
        })
    }
}

impl Tours {
    pub fn len(&self) -> usize {
        self.walks.len()
    }

    /// In units.
    pub fn reward(&self) -> u64 {
        self.reward
    }

    /// Must-visit stops come before reward.
    pub fn worth(&self) -> (usize, u64) {
        (self.must_visits, self.reward)
    }

    /// Of tours that are worth the same, the cheaper leave more room for the next change.
    pub fn is_better_than(&self, other: &Self) -> bool {
        self.worth() > other.worth() || self.worth() == other.worth() && !other.cost.fits(self.cost)
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.walks.iter().flat_map(|(_, walk)| walk.tasks())
    }

    /// How many stops the last tour serves.
    pub fn stops_of_last(&self) -> Option<usize> {
        self.walks.last().map(|(_, walk)| walk.tasks().len())
    }

    pub fn ways(&self) -> impl Iterator<Item = Way> {
        self.walks.iter().map(|(way, _)| way.clone())
    }

    pub fn into_ways(self) -> Vec<Way> {
        self.walks.into_iter().map(|(way, _)| way).collect()
    }
}
