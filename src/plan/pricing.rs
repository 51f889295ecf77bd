//! A job as an aisle graph: costs rounded up to integers, and budgets rounded down.

use anyhow::{Context, Result};

use super::Job;
use crate::field::{Place, Track, Usage};
use crate::graph::{AisleGraph, Row, Start, Stop, common_divisor};

/// Integer costs are millionths of the field's cost scale: micrometres or microwatt-hours.
const UNITS_PER_SCALE: f64 = 1e6;
/// Costs with no common divisor this large are rounded up to multiples of it, since the table of
/// `opt_sa` grows as the divisor shrinks.
const COARSE_GRAIN: u64 = 1000;
/// In units: how far floating-point noise may carry a cost past a round figure.
const NOISE: f64 = 0.05;

/// A graph, and what its integer costs stand for.
pub struct Priced {
    pub graph: AisleGraph,
    unit: f64,
}

impl Priced {
    pub fn budget_units(&self, budget: f64) -> u64 {
        (budget / self.unit * (1.0 + 1e-14)) as u64
    }

    pub fn cost(&self, units: u64) -> f64 {
        tidy(units as f64 * self.unit)
    }
}

/// Drops the noise in a number's last digits, so that 16 x 0.3 reads 4.8.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.12e}").parse::<f64>().map_or(value, |tidied| tidied + 0.0)
}

impl Job<'_> {
    pub fn priced(&self) -> Result<Priced> {
        self.price(|row| self.demands(row).last().unwrap_or(0), |_, _, units| units, false)
    }

    /// Also tells work from driving, which a tour that enters a row again needs.
    pub fn priced_for_team(&self) -> Result<Priced> {
        self.price(|row| self.demands(row).last().unwrap_or(0), |_, _, units| units, self.prices_work())
    }

    /// Nothing is demanded, and each must-visit stop alone is worth 1.
    pub(super) fn priced_for_demands(&self) -> Result<Priced> {
        self.price(|_| 0, |row, stop, _| self.field.rows[row].must_visit.binary_search(&stop).is_ok().into(), false)
    }

    pub(super) fn priced_with_least_depths(&self, depths: &[usize]) -> Result<Priced> {
        self.price(|row| depths[row], |_, _, units| units, false)
    }

    pub(super) fn priced_for_going_home(&self) -> Result<Priced> {
        self.price(|_| 0, |_, _, _| 0, false)
    }

    /// For each stop of a row, its reward in units if there is work to do there: it is rewarded or
    /// must be visited, and has not been served.
    pub(super) fn work(&self, row: usize) -> Vec<Option<u64>> {
        let mut work: Vec<_> = self.rewards.units(row).iter().map(|&units| (units > 0).then_some(units)).collect();
        for &stop in &self.field.rows[row].must_visit {
            work[stop - 1].get_or_insert(0);
        }
        for &[first, last] in self.situation.served.runs(row) {
            work[first - 1..last].fill(None);
        }
        work
    }

    /// The must-visit stops of a row that are open and not yet served, rising.
    fn demands(&self, row: usize) -> impl Iterator<Item = usize> {
        let open_to = self.situation.open_to(self.field, row);
        let stops = self.field.rows[row].must_visit.iter().copied();
        stops.filter(move |&stop| stop <= open_to && !self.situation.served.contains(row, stop))
    }

    fn price(
        &self,
        least_depth: impl Fn(usize) -> usize,
        worth: impl Fn(usize, usize, u64) -> u64,
        with_work: bool,
    ) -> Result<Priced> {
        let (field, place) = (self.field, self.situation.place);
        let unit = field.cost_scale / UNITS_PER_SCALE;
        let round_up =
            |cost: f64, grain: u64| (((cost / unit - NOISE) / grain as f64).ceil() as u64).saturating_mul(grain);
        let rows = 0..field.rows.len();
        let all_costs = rows.clone().flat_map(|row| {
            let entrance = self.junction_cost(field.spur_joins_at, field.junction.along(row));
            let telling = if self.costs_rise_evenly(row) { 2 } else { usize::MAX };
            self.row_costs(row).take(telling).chain([entrance])
        });
        let divisor = common_divisor(all_costs.map(|cost| round_up(cost, 1)), COARSE_GRAIN - 1);
        let grain = if divisor >= COARSE_GRAIN { 1 } else { COARSE_GRAIN };
        let units = |cost: f64| round_up(cost, grain).min(1 << 61);

        // Reaches beyond the robot are measured from it, so that they too are rounded up.
        let (dock, robot) = (field.spur_joins_at, field.junction_position(place));
        let signed = |from: f64, to: f64| units(self.junction_cost(from, to)) as i64 * if to < from { -1 } else { 1 };
        let position = |at: f64| {
            if (at - robot) * (robot - dock) > 0.0 { signed(dock, robot) + signed(robot, at) } else { signed(dock, at) }
        };
        let way_home = self.cost_of_way(place, Place::DOCK);
        let mouth = Place { track: Track::Junction, along: robot };
        let departure = match place.track {
            Track::Spur => self.cost_of_way(place, mouth) + self.cost_of_way(mouth, place),
            _ => 0.0,
        };
        let start = Start {
            junction: position(robot),
            row: place.row(),
            way_home: round_up(way_home, 1),
            departure: round_up(departure, 1),
        };
        let rows = rows.map(|row| {
            let mut reward = 0;
            let stops =
                self.row_units(row, units).into_iter().zip(self.work(row)).zip(1..).map(|((cost, work), stop)| {
                    reward += work.map_or(0, |units| worth(row, stop, units));
                    Stop { cost, reward }
                });
            let priced = Row::new(position(field.junction.along(row)), stops.collect())
                .with_depths(least_depth(row)..=self.situation.open_to(field, row));
            if !with_work {
                return priced;
            }
            // Rounded down, because it is what a later tour may take off.
            let work = self.work(row).into_iter().scan(Usage::default(), |usage, work| {
                usage.stops_served += usize::from(work.is_some());
                Some((field.prices().of(*usage) / unit + NOISE) as u64 / grain * grain)
            });
            priced.with_work(work.collect())
        });
        let graph = AisleGraph::new(rows, start).context("the field is too large for its prices")?;
        Ok(Priced { graph, unit })
    }

    /// Whether each further stop of a row adds the same cost.
    fn costs_rise_evenly(&self, row: usize) -> bool {
        self.field.rows[row].lane.is_even() && !self.prices_work() && self.situation.place.row() != Some(row)
    }

    fn prices_work(&self) -> bool {
        self.field.energy.is_some_and(|energy| energy.work_wh > 0.0)
    }

    /// [`row_costs`](Self::row_costs) in units. Where they rise evenly and the rounded first and last
    /// lie on a line of whole steps, so do all between, which spares rounding each.
    fn row_units(&self, row: usize, units: impl Fn(f64) -> u64) -> Vec<u64> {
        let stops = self.field.rows[row].stop_count();
        if stops > 2 && self.costs_rise_evenly(row) {
            let cost = self.depth_cost(row);
            let [first, second, last] = [1, 2, stops].map(|stop| units(cost(stop, 0)));
            let step = second - first;
            if step.checked_mul(stops as u64 - 1) == Some(last - first) {
                return (0..stops as u64).map(|further| first + further * step).collect();
            }
        }
        self.row_costs(row).map(units).collect()
    }

    /// For each depth of a row, what it adds to the tour.
    fn row_costs(&self, row: usize) -> impl Iterator<Item = f64> {
        let work = if self.prices_work() { self.work(row) } else { Vec::new() };
        let (cost, mut stops_served) = (self.depth_cost(row), 0);
        (1..=self.field.rows[row].stop_count()).map(move |stop| {
            stops_served += usize::from(work.get(stop - 1).is_some_and(Option::is_some));
            cost(stop, stops_served)
        })
    }

    /// What entering a row up to a stop, and serving so many on the way, adds to the tour.
    fn depth_cost(&self, row: usize) -> impl Fn(usize, usize) -> f64 {
        let (lane, prices) = (&self.field.rows[row].lane, self.field.prices());
        let own_row = self.situation.place.row() == Some(row);
        let robot = if own_row { self.situation.place.along } else { 0.0 };
        let (behind, relief) = (lane.vertex_up_to(robot), lane.climb(0.0, robot) + lane.climb(robot, 0.0));
        // The way home holds the robot's one turn. If that is made already, going deeper takes two more.
        let (entries, turns) = if own_row { (0, 2 * usize::from(self.situation.leaving)) } else { (1, 1) };
        move |stop, stops_served| {
            prices.of(if stop <= behind {
                Usage { stops_served, ..Usage::default() }
            } else {
                let (metres, climbed) = (2.0 * (lane.along(stop) - robot), lane.relief(stop) - relief);
                Usage { metres, climbed, entries, turns, stops_served }
            })
        }
    }

    /// Along the junction line from one position to another, and back.
    fn junction_cost(&self, a: f64, b: f64) -> f64 {
        let climbed = self.field.junction.climb(a, b) + self.field.junction.climb(b, a);
        self.field.prices().of(Usage { metres: 2.0 * (a - b).abs(), climbed, ..Usage::default() })
    }

    fn cost_of_way(&self, from: Place, to: Place) -> f64 {
        self.field.prices().of(self.field.usage(self.field.way(from, to), self.situation.leaving))
    }
}
