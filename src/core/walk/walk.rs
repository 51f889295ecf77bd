//! Stretches in driving order, and the stops served on each.

use typed_index_collections::TiVec;

use super::check::{self, WalkFault};
use crate::network::steering::{Detour, Steering};
use crate::network::{Location, Network, RowId, SAME_PLACE, Situation, Stretch, Track, Usage};
use crate::tasks::Task;
use crate::units::{Cost, Metres};

/// How far rounding to integer costs may carry one stretch past its share of the budget.
const ROUNDING_PER_STRETCH: f64 = 1e-7;

/// A way from the robot past some stops to the dock. There is none that has not been checked.
#[derive(Clone, Debug, PartialEq)]
pub struct Walk {
    start: Location,
    stretches: Vec<Stretch>,
    /// In the order of service.
    tasks: Vec<Task>,
    refills: Vec<Refill>,
    /// For each stretch, how many stops have been served at its end.
    served_by_end: Vec<usize>,
    usage: Usage,
}

/// What a robot does on its way.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Service {
    /// In order.
    pub tasks: Vec<Task>,
    pub refills: Vec<Refill>,
    /// What both take.
    pub usage: Usage,
}

/// A visit to a station, which refills a tank or empties a cart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refill {
    /// Its index among the site's stations.
    pub station: usize,
    /// How many of the walk's stretches come before it.
    pub stretches: usize,
    /// And how many of its tasks.
    pub tasks: usize,
}

/// A part of a walk, up to a station or to the dock.
#[derive(Clone, Copy)]
pub struct Leg<'a> {
    pub start: Location,
    pub leaves_station: bool,
    pub stretches: &'a [Stretch],
    pub tasks: &'a [Task],
    /// The one that it ends at.
    pub station: Option<usize>,
}

impl Leg<'_> {
    /// A robot that steers may face any way at a station, so it gets room for a whole loop there.
    pub fn detour(&self, network: &Network) -> Detour {
        let detour = network.detour(self.start, self.stretches);
        let has_to_turn = self.leaves_station && !self.stretches.is_empty();
        let room = network.steering().filter(|_| has_to_turn).map(Steering::span);
        Detour { length: detour.length + room.unwrap_or_default(), ..detour }
    }
}

/// Tasks that take the site's usual work, and no load.
impl From<Vec<Task>> for Service {
    fn from(tasks: Vec<Task>) -> Self {
        Self { usage: Usage::work(tasks.len()), tasks, refills: Vec::new() }
    }
}

impl Walk {
    /// The walk, if it starts at the robot, keeps each lane's rules, passes its stops in order,
    /// serves none twice, ends at the dock and fits the budget.
    pub fn checked(
        network: &Network,
        situation: &Situation,
        mut stretches: Vec<Stretch>,
        service: impl Into<Service>,
        budget: Cost,
    ) -> Result<Self, WalkFault> {
        let (start, Service { tasks, refills, usage }) = (situation.robot, service.into());
        if stretches.is_empty() && !tasks.is_empty() {
            // The dock itself lies on a stop.
            stretches.push(start.place.to(start.place.along));
        }
        check::check_driving(network, situation, &stretches)?;
        check::check_stops(network, situation, &tasks)?;
        let served_by_end = check::served_by_end(network, &stretches, &tasks, &refills)?;
        let usage = usage + network.usage(&stretches, start.heading);
        let longest = stretches.iter().map(|stretch| stretch.length().0).fold(1.0, f64::max);
        let rounding = Cost(ROUNDING_PER_STRETCH * longest * stretches.len() as f64);
        check::ensure(network.cost(usage).fits(budget + rounding), WalkFault::OverBudget)?;
        Ok(Self { start, stretches, tasks, refills, served_by_end, usage })
    }

    /// With the curves of a robot that steers, which the budget must then be checked on again.
    pub fn with_turns(self, network: &Network) -> Self {
        let curves = self.legs().map(|leg| leg.detour(network).length).sum();
        let driven = network.usage(&self.stretches, self.start.heading).driven + curves;
        self.driven_as(driven)
    }

    /// For curves that are known.
    pub(crate) fn driven_as(self, driven: Metres) -> Self {
        Self { usage: Usage { driven, ..self.usage }, ..self }
    }

    /// One more than it has refills.
    pub fn legs(&self) -> impl Iterator<Item = Leg<'_>> {
        let ends = self.refills.iter().map(|it| (it.stretches, it.tasks, Some(it.station)));
        let ends = ends.chain([(self.stretches.len(), self.tasks.len(), None)]);
        ends.scan((0, 0, None), |before, end| {
            let (stretches, tasks, from) = std::mem::replace(before, end);
            Some(Leg {
                start: self.start.after(&self.stretches[..stretches]),
                leaves_station: from.is_some(),
                stretches: &self.stretches[stretches..end.0],
                tasks: &self.tasks[tasks..end.1],
                station: end.2,
            })
        })
    }

    pub fn start(&self) -> Location {
        self.start
    }

    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    /// In order.
    pub fn refills(&self) -> &[Refill] {
        &self.refills
    }

    pub fn usage(&self) -> Usage {
        self.usage
    }

    /// Each stretch with the stops that are served on it.
    pub fn passes(&self) -> impl Iterator<Item = (Stretch, &[Task])> {
        let firsts = [0].into_iter().chain(self.served_by_end.iter().copied());
        let tasks = firsts.zip(&self.served_by_end).map(|(first, &end)| &self.tasks[first..end]);
        self.stretches.iter().copied().zip(tasks)
    }

    /// The rows that the walk drives into or serves, each when it first does. A row that the
    /// robot only leaves is not among them.
    pub fn rows_entered(&self, network: &Network) -> Vec<RowId> {
        let mut is_listed: TiVec<RowId, bool> = vec![false; network.rows().len()].into();
        let mut rows = Vec::new();
        for (stretch, tasks) in self.passes() {
            let entered = match stretch.track {
                Track::Row(row) if network.usage(&[stretch], stretch.direction()).entries > 0 => {
                    Some(row)
                }
                _ => None,
            };
            let served = tasks.chunk_by(|a, b| a.stop.row == b.stop.row).map(|run| run[0].stop.row);
            let is_new = |&row: &RowId| !std::mem::replace(&mut is_listed[row], true);
            rows.extend(entered.into_iter().chain(served).filter(is_new));
        }
        rows
    }

    /// For each row, the stops that are reached from its entrance without a gap. In the robot's
    /// own row, only as far as the last of them that is served.
    pub fn depths(&self, network: &Network) -> TiVec<RowId, usize> {
        let in_row = |stretch: &Stretch| match stretch.track {
            Track::Row(row) => {
                Some((row, stretch.from.min(stretch.to), stretch.from.max(stretch.to)))
            }
            _ => None,
        };
        let mut parts: Vec<_> = self.stretches.iter().filter_map(in_row).collect();
        parts.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut reach: TiVec<RowId, Metres> = vec![Metres::ZERO; network.rows().len()].into();
        for (row, low, high) in parts {
            if low <= reach[row] + SAME_PLACE {
                reach[row] = reach[row].max(high);
            }
        }
        let rows = network.rows().iter().zip(reach);
        let mut depths: TiVec<RowId, usize> =
            rows.map(|(row, reach)| row.line.vertex_up_to(reach).min(row.stop_count)).collect();
        if let Some(own) = network.row_around(self.start.place) {
            let stops = self.tasks.iter().map(|task| task.stop);
            let reached = stops.filter(|stop| stop.row == own && stop.number <= depths[own]);
            depths[own] = reached.map(|stop| stop.number).max().unwrap_or(0);
        }
        depths
    }
}
