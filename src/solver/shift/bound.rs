//! What no plan can earn more than, and the prices that show it.
//!
//! Any prices give a bound for each number of sorties. They follow the subgradient for the number
//! whose bound is the highest. Each step is scaled by its own recent size, since prices
//! and shares have nothing in common.

use super::instance::{Cost, Instance, Task};
use super::radial::Radial;
use super::relaxation::{Relaxation, Solution};

/// Far above the relative rounding error of a bound.
const RELATIVE_ERROR: f64 = 1e-9;
const FIRST_STEP: f64 = 0.15;
const LAST_STEP: f64 = 0.002;
/// The iterations in which the steps shrink from the first to the last.
pub const ITERATIONS: usize = 600;
const ITERATIONS_FOR_A_NUMBER: usize = 10;

/// What the limits are worth, in reward for each unit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Prices {
    pub cost: Cost,
    /// With the drives to the stations.
    pub load: f64,
    /// Of the time at which the last robot is home.
    pub end: f64,
}

/// A number that follows its subgradients.
#[derive(Clone, Copy, Default)]
struct Descent {
    mean: f64,
    mean_square: f64,
}

pub struct Bound<'a> {
    instance: &'a Instance,
    relaxation: Relaxation<'a>,
    prices: Cost,
    /// The share of a station's service that each full load pays.
    share_of_service: f64,
    /// For the two prices and that share, and then for each radial bound and lane.
    descents: Vec<Descent>,
    /// By how many sorties there are beyond one for each robot: the lowest bound, with its prices.
    lowest: Vec<(f64, Prices)>,
    /// The number that the prices now follow.
    followed: usize,
    iterations: usize,
}

impl Prices {
    /// A task's reward for what it takes. It is infinite for one that is required, or takes nothing.
    pub fn ratio(self, task: &Task) -> f64 {
        match task.work.at(self.cost) + task.load * self.load {
            price if price > 0.0 && !task.is_required => task.reward / price,
            _ => f64::INFINITY,
        }
    }
}

impl Descent {
    /// From about -1 to 1.
    fn direction(&mut self, slope: f64) -> f64 {
        let newest = if self.mean_square == 0.0 { 1.0 } else { 0.1 };
        self.mean += (slope - self.mean) * 0.5;
        self.mean_square += (slope * slope - self.mean_square) * newest;
        if self.mean_square > 0.0 { -self.mean / self.mean_square.sqrt() } else { 0.0 }
    }
}

impl<'a> Bound<'a> {
    /// Each task can be reached, by a drive of at least its `round_trips`.
    pub fn new(
        instance: &'a Instance,
        round_trips: &[Cost],
        time_is_up: &dyn Fn() -> bool,
    ) -> Self {
        let radials: Vec<_> =
            by_load(instance).into_iter().chain(by_work(instance, round_trips)).collect();
        let (full, reward) = (instance.full_cost(), instance.total_reward().max(1.0));
        let of_time = if instance.shift.is_finite() { 0.5 } else { 0.0 };
        let prices = Cost {
            energy: (1.0 - of_time) * reward / full.energy.max(1e-9),
            time: of_time * reward / full.time.max(1e-9),
        };
        let further: usize = instance.robots.iter().map(|robot| robot.most_sorties - 1).sum();
        Self {
            instance,
            descents: vec![Descent::default(); 3 + radials.len() * instance.lanes.len()],
            relaxation: Relaxation::new(instance, radials, time_is_up),
            prices,
            share_of_service: 1.0,
            lowest: vec![
                (instance.total_reward(), Prices { cost: prices, ..Prices::default() });
                further + 1
            ],
            followed: further / 2,
            iterations: 0,
        }
    }

    /// A whole number.
    pub fn value(&self) -> f64 {
        self.lowest[self.highest()].0.floor().max(0.0)
    }

    /// The sorties of all robots at which the bound is the highest, and its prices.
    pub fn best(&self) -> (usize, Prices) {
        let (bound, prices) = self.lowest[self.highest()];
        let is_ample = bound >= self.instance.total_reward();
        (
            self.instance.robots.len() + self.highest(),
            if is_ample { Prices::default() } else { prices },
        )
    }

    /// The fewest among equals.
    fn highest(&self) -> usize {
        let numbers = (0..self.lowest.len()).rev();
        numbers.max_by(|&a, &b| self.lowest[a].0.total_cmp(&self.lowest[b].0)).unwrap_or(0)
    }

    /// With so many further sorties: the energy and time of all robots, and the trips that need
    /// no visit to a station.
    fn limits(&self, further: usize) -> (Cost, f64) {
        let (instance, further) = (self.instance, further as f64);
        let robots = instance.robots.len() as f64;
        let first: f64 = instance.robots.iter().map(|robot| robot.battery).sum();
        let all: f64 = instance.robots.iter().map(|it| it.battery * it.most_sorties as f64).sum();
        let energy = all.min(first + further * instance.largest_battery());
        let time = robots * instance.shift - further * instance.charge_time;
        let at_start = if instance.ends_empty { 0.0 } else { robots };
        let free_trips = at_start + if instance.has_station_at_dock() { further } else { 0.0 };
        (Cost { energy, time: if time.is_finite() { time } else { 0.0 } }, free_trips)
    }

    /// `progress` runs from 0 to 1 over all iterations.
    pub fn iterate(&mut self, progress: f64) {
        let (instance, prices) = (self.instance, self.prices);
        let services = instance.stations.iter().map(|station| station.service);
        let service =
            services.min_by(|a, b| a.at(prices).total_cmp(&b.at(prices))).unwrap_or_default();
        let price_of_trip = self.share_of_service * service.at(prices);
        let solution = self.relaxation.solve(prices, price_of_trip / instance.capacity);

        let trips = solution.load / instance.capacity;
        let to_stations =
            self.relaxation.radials.first().filter(|_| trips > 0.0).map_or(0.0, |it| {
                let lanes = it.usage.iter().zip(&it.shares);
                lanes.map(|(usage, share)| usage.at(prices) * share).sum::<f64>() / trips
            });
        let load = (price_of_trip + to_stations) / instance.capacity;
        for further in 0..self.lowest.len() {
            let (limit, free_trips) = self.limits(further);
            let offset = limit.at(prices) + price_of_trip * free_trips;
            let error = RELATIVE_ERROR * (offset.abs() + solution.profit.abs());
            let bound = solution.profit + offset + error;
            if bound < self.lowest[further].0 {
                self.lowest[further] = (bound, Prices { cost: prices, load, end: 0.0 });
            }
        }
        self.iterations += 1;
        if self.iterations.is_multiple_of(ITERATIONS_FOR_A_NUMBER) {
            self.followed = self.highest();
        }
        self.descend(&solution, service, FIRST_STEP * (LAST_STEP / FIRST_STEP).powf(progress));
    }

    fn descend(&mut self, solution: &Solution, service: Cost, step: f64) {
        let ((limit, free_trips), prices) = (self.limits(self.followed), self.prices);
        let refills = solution.load / self.instance.capacity - free_trips;
        let slack = limit - solution.used - service * (self.share_of_service * refills);
        let [of_energy, of_time, of_service, of_lanes @ ..] = &mut self.descents[..] else {
            return;
        };
        self.prices.energy *= (2.0 * step * of_energy.direction(slack.energy)).exp();
        self.prices.time *= (2.0 * step * of_time.direction(slack.time)).exp();
        self.share_of_service =
            (self.share_of_service + step * of_service.direction(-refills)).clamp(0.0, 1.0);

        let radials = &mut self.relaxation.radials;
        for (lane, descents) in of_lanes.chunks_mut(radials.len().max(1)).enumerate() {
            let mut sum = 0.0;
            for (radial, descent) in radials.iter_mut().zip(descents) {
                let slope = (solution.driving[lane] - radial.usage[lane]).at(prices);
                radial.shares[lane] =
                    (radial.shares[lane] + step * descent.direction(slope)).max(0.0);
                sum += radial.shares[lane];
            }
            // Where both want more than all, the one that drives here more often gets it.
            let usage = |it: &Radial| it.usage[lane].at(prices);
            if let ([a, b], true) = (&mut radials[..], sum > 1.0) {
                let lead = (usage(a) - usage(b)) / (usage(a) + usage(b)).max(f64::MIN_POSITIVE);
                a.shares[lane] = (a.shares[lane] - (sum - 1.0) / 2.0 + step * lead).clamp(0.0, 1.0);
                b.shares[lane] = 1.0 - a.shares[lane];
            } else if sum > 1.0 {
                radials[0].shares[lane] = 1.0;
            }
        }
    }
}

/// For trips. The day's first and last may begin or end at the dock.
fn by_load(instance: &Instance) -> Option<Radial> {
    let sources = instance.stations.iter().map(|it| it.joint).chain([instance.dock]).collect();
    let parts = instance.tasks.iter().map(|task| task.load / instance.capacity).collect();
    instance
        .tasks
        .iter()
        .any(|task| task.load / instance.capacity > 0.0)
        .then(|| Radial::new(instance, sources, parts))
}

/// For sorties, whose work is at most what the drive to any of their tasks leaves of the battery,
/// or of the shift.
fn by_work(instance: &Instance, round_trips: &[Cost]) -> Option<Radial> {
    let limit = Cost { energy: instance.largest_battery(), time: instance.shift };
    let parts = [|it: Cost| it.energy, |it: Cost| it.time].map(|part| {
        let of_task = |(task, &drive): (&Task, &Cost)| {
            part(task.work) / part(limit - drive).max(part(task.work)).max(f64::MIN_POSITIVE)
        };
        instance.tasks.iter().zip(round_trips).map(of_task).collect::<Vec<_>>()
    });
    let sum = |parts: &Vec<f64>| parts.iter().sum::<f64>();
    let parts = parts.into_iter().max_by(|a, b| sum(a).total_cmp(&sum(b)))?;
    (sum(&parts) > 0.0).then(|| Radial::new(instance, vec![instance.dock], parts))
}
