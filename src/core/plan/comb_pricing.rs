//! A job on a comb as an aisle graph: costs rounded up to integers, and budgets rounded down.

use anyhow::{Context, Result};
use oasp_solver::graph::{AisleGraph, Row, Start, Stop, common_divisor};

use super::job::Job;
use crate::network::{Comb, Direction, Place, RowId, StopId, Track, Usage};
use crate::units::{Cost, Metres};

/// Integer costs are millionths of the field's cost scale: micrometres or microwatt-hours.
const UNITS_PER_SCALE: f64 = 1e6;
/// Costs with no common divisor this large are rounded up to multiples of it, since the table of
/// `opt_sa` grows as the divisor shrinks.
const COARSE_GRAIN: u64 = 1000;
/// In units: how far floating-point noise may carry a cost past a round figure.
const NOISE: f64 = 0.05;

/// A graph with the rows in their order on the junction line, and what its integer costs stand for.
pub struct PricedComb {
    pub graph: AisleGraph,
    unit: Cost,
}

/// What a graph asks a solver for.
#[derive(Clone, Copy)]
pub(super) enum Objective<'a> {
    /// The most reward, with every must-visit stop.
    Reward,
    /// The same for several tours. A tour that enters a row again needs work told from driving.
    TeamReward,
    /// The most must-visit stops.
    MustVisits,
    /// The most reward, with each row entered at least this deep.
    RewardPast(&'a [usize]),
    WayHome,
}

impl PricedComb {
    pub(super) fn new(job: Job, comb: &Comb, objective: Objective) -> Result<Self> {
        let mut pricing = Pricing { job, comb, rounding: Rounding::exact(job) };
        pricing.rounding = pricing.rounding.coarsened(pricing.telling_costs());
        let rows = comb.order.iter().map(|&row| pricing.row(row, objective));
        let graph = AisleGraph::new(rows, pricing.start())
            .context("the field is too large for its prices")?;
        Ok(pricing.rounding.priced(graph))
    }

    pub fn budget_units(&self, budget: Cost) -> u64 {
        (budget / self.unit * (1.0 + 1e-14)) as u64
    }

    pub fn cost(&self, units: u64) -> Cost {
        (self.unit * units as f64).tidy()
    }
}

/// How costs become a graph's integers.
#[derive(Clone, Copy)]
pub(super) struct Rounding {
    unit: Cost,
    /// What the costs of rows and reaches are rounded up to multiples of.
    grain: u64,
}

impl Rounding {
    pub fn exact(job: Job) -> Self {
        Self { unit: Cost(job.site.cost_scale / UNITS_PER_SCALE), grain: 1 }
    }

    /// No rounding at all where the costs have a large common divisor of their own.
    pub fn coarsened(self, costs: impl Iterator<Item = Cost>) -> Self {
        let divisor = common_divisor(costs.map(|cost| self.exact_units(cost)), COARSE_GRAIN - 1);
        Self { grain: if divisor >= COARSE_GRAIN { 1 } else { COARSE_GRAIN }, ..self }
    }

    pub fn priced(self, graph: AisleGraph) -> PricedComb {
        PricedComb { graph, unit: self.unit }
    }

    pub fn units(self, cost: Cost) -> u64 {
        self.round_up(cost, self.grain).min(1 << 61)
    }

    pub fn exact_units(self, cost: Cost) -> u64 {
        self.round_up(cost, 1)
    }

    fn round_up(self, cost: Cost, grain: u64) -> u64 {
        (((cost / self.unit - NOISE) / grain as f64).ceil() as u64).saturating_mul(grain)
    }

    /// A position on the junction line on the graph's scale. Reaches beyond the robot are measured
    /// from it, so that they too are rounded up.
    pub fn junction(
        self,
        [dock, robot, at]: [Metres; 3],
        there_and_back: impl Fn(Metres, Metres) -> Cost,
    ) -> i64 {
        let signed =
            |from, to| self.units(there_and_back(from, to)) as i64 * if to < from { -1 } else { 1 };
        let is_beyond_robot = (at - robot).0 * (robot - dock).0 > 0.0;
        if is_beyond_robot { signed(dock, robot) + signed(robot, at) } else { signed(dock, at) }
    }
}

struct Pricing<'a> {
    job: Job<'a>,
    comb: &'a Comb,
    rounding: Rounding,
}

impl Pricing<'_> {
    /// Costs whose common divisor is that of all.
    fn telling_costs(&self) -> impl Iterator<Item = Cost> {
        self.job.site.rows().keys().flat_map(|row| {
            let entrance = self.junction_cost(self.comb.spur_joins_at, self.comb.entrance(row));
            let telling = if self.costs_rise_evenly(row) { 2 } else { usize::MAX };
            self.row_costs(row).take(telling).chain([entrance])
        })
    }

    fn start(&self) -> Start {
        let (network, robot) = (self.job.network(), self.job.situation.robot);
        let cost = |from, to| network.cost_of_way(robot, &self.comb.way(from, to));
        let (place, mouth) = (robot.place, self.comb.mouth(robot.place));
        let departure = if place.track == Track::Spur {
            cost(place, mouth) + cost(mouth, place)
        } else {
            Cost::ZERO
        };
        Start {
            junction: self.junction(self.comb.junction_position(place)),
            row: network.row_around(place).map(|row| self.comb.ranks[row]),
            way_home: self.rounding.exact_units(cost(place, Place::DOCK)),
            departure: self.rounding.exact_units(departure),
        }
    }

    fn junction(&self, at: Metres) -> i64 {
        let robot = self.comb.junction_position(self.job.situation.robot.place);
        self.rounding
            .junction([self.comb.spur_joins_at, robot, at], |a, b| self.junction_cost(a, b))
    }

    fn row(&self, row: RowId, objective: Objective) -> Row {
        let (work, must_visit) = (self.job.work(row), &self.job.site.rows()[row].must_visit);
        let worth = |stop: StopId, units: u64| match objective {
            Objective::Reward | Objective::TeamReward | Objective::RewardPast(_) => units,
            Objective::MustVisits => must_visit.binary_search(&stop.number).is_ok().into(),
            Objective::WayHome => 0,
        };
        let least_depth = match objective {
            Objective::Reward | Objective::TeamReward => {
                self.job.must_visits(row).last().unwrap_or(0)
            }
            Objective::RewardPast(depths) => depths[self.comb.ranks[row]],
            Objective::MustVisits | Objective::WayHome => 0,
        };
        let mut reward = 0;
        let stops =
            self.row_units(row).into_iter().zip(&work).zip(1..).map(|((cost, work), number)| {
                reward += work.map_or(0, |units| worth(row.stop(number), units));
                Stop { cost, reward }
            });
        let junction = self.junction(self.comb.entrance(row));
        let priced =
            Row::new(junction, stops.collect()).with_depths(least_depth..=self.job.open_to(row));
        match objective {
            Objective::TeamReward if self.prices_work() => priced.with_work(self.work_units(&work)),
            _ => priced,
        }
    }

    /// Cumulative, and rounded down, because it is what a later tour may take off.
    fn work_units(&self, work: &[Option<u64>]) -> Vec<u64> {
        let Rounding { unit, grain } = self.rounding;
        let units = work.iter().scan(0, |served, work| {
            *served += usize::from(work.is_some());
            let cost = self.job.network().cost(Usage::work(*served));
            Some((cost / unit + NOISE) as u64 / grain * grain)
        });
        units.collect()
    }

    fn is_own_row(&self, row: RowId) -> bool {
        let place = self.job.situation.robot.place;
        place.track == Track::Row(row) && self.job.network().row_around(place).is_some()
    }

    /// Whether each further stop of a row adds the same cost.
    fn costs_rise_evenly(&self, row: RowId) -> bool {
        self.job.site.rows()[row].line.is_even() && !self.prices_work() && !self.is_own_row(row)
    }

    fn prices_work(&self) -> bool {
        self.job.network().cost(Usage::work(1)) > Cost::ZERO
    }

    /// [`row_costs`](Self::row_costs) in units. Where they rise evenly and the rounded first and last
    /// lie on a line of whole steps, so do all between, which spares rounding each.
    fn row_units(&self, row: RowId) -> Vec<u64> {
        let stops = self.job.site.rows()[row].stop_count;
        if stops > 2 && self.costs_rise_evenly(row) {
            let cost = self.depth_cost(row);
            let [first, second, last] =
                [1, 2, stops].map(|stop| self.rounding.units(cost(stop, 0)));
            let step = second - first;
            if step.checked_mul(stops as u64 - 1) == Some(last - first) {
                return (0..stops as u64).map(|further| first + further * step).collect();
            }
        }
        self.row_costs(row).map(|cost| self.rounding.units(cost)).collect()
    }

    /// For each depth of a row, what it adds to the tour.
    fn row_costs(&self, row: RowId) -> impl Iterator<Item = Cost> {
        let work = if self.prices_work() { self.job.work(row) } else { Vec::new() };
        let (cost, mut stops_served) = (self.depth_cost(row), 0);
        (1..=self.job.site.rows()[row].stop_count).map(move |stop| {
            stops_served += usize::from(work.get(stop - 1).is_some_and(Option::is_some));
            cost(stop, stops_served)
        })
    }

    /// What entering a row up to a stop, and serving so many on the way, adds to the tour.
    fn depth_cost(&self, row: RowId) -> impl Fn(usize, usize) -> Cost {
        let (network, robot, own_row) =
            (self.job.network(), self.job.situation.robot, self.is_own_row(row));
        let line = &network.rows()[row].line;
        let start = if own_row { robot.place.along } else { Metres::ZERO };
        let behind = line.vertex_up_to(start);
        let relief = line.climb(Metres::ZERO, start) + line.climb(start, Metres::ZERO);
        // The way home holds the robot's one turn. If that is made already, going deeper takes two more.
        let has_turned = robot.heading == Direction::Backward;
        let (entries, turns) = if own_row { (0, 2 * usize::from(has_turned)) } else { (1, 1) };
        move |stop, stops_served| {
            network.cost(if stop <= behind {
                Usage::work(stops_served)
            } else {
                let (driven, climbed) =
                    ((line.along(stop) - start) * 2.0, line.relief(stop) - relief);
                Usage { driven, climbed, entries, turns, stops_served }
            })
        }
    }

    /// Along the junction line from one position to another, and back.
    fn junction_cost(&self, a: Metres, b: Metres) -> Cost {
        let climbed = self.comb.junction.climb(a, b) + self.comb.junction.climb(b, a);
        self.job.network().cost(Usage { driven: (a - b).abs() * 2.0, climbed, ..Usage::default() })
    }
}
