//! Robots, their limits, and the tasks on a network of lanes.

use std::borrow::Cow;
use std::ops::{Add, AddAssign, Mul, Range, Sub};

/// How far the noise in a sum may carry it past its limit.
const TOLERANCE: f64 = 1e-11;

/// What something takes of a charge, and of the shift. A price for each is a `Cost` too.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    pub energy: f64,
    pub time: f64,
}

/// Driving costs the same both ways. What climbing adds one way cancels along a sortie.
#[derive(Clone, Debug, Default)]
pub struct Lane {
    /// Its joints. A dead end names its one joint twice.
    pub ends: [usize; 2],
    /// Whether it may be driven through from each end. A dead end has neither.
    pub passes: [bool; 2],
    pub length: Cost,
    /// Of driving into it.
    pub entry: Cost,
    /// Of turning round inside it, if that is allowed.
    pub turn: Option<Cost>,
    /// Only one robot enters the lanes of a row.
    pub row: Option<usize>,
    /// From end 0 on.
    pub tasks: Range<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Task {
    pub lane: usize,
    /// The drive to it from end 0.
    pub along: Cost,
    /// A whole number.
    pub reward: f64,
    pub work: Cost,
    pub load: f64,
    pub is_required: bool,
}

/// Refills a tank or empties a cart, wholly.
#[derive(Clone, Copy, Debug)]
pub struct Station {
    pub joint: usize,
    pub service: Cost,
}

#[derive(Clone, Copy, Debug)]
pub struct Robot {
    /// The energy of one charge.
    pub battery: f64,
    pub most_sorties: usize,
}

/// A *sortie* leads from the dock to the dock on one charge, and a *trip* from one refill to the
/// next. A station at the dock also serves between two sorties.
#[derive(Clone, Debug, Default)]
pub struct Instance {
    pub joints: usize,
    pub dock: usize,
    /// Where the day begins, if not at the dock. Then there is one robot, with one sortie.
    pub start: Option<usize>,
    /// What the first trip has used of its capacity already.
    pub carried: f64,
    /// A robot can get from the start to each of their joints, and on to the dock.
    pub lanes: Vec<Lane>,
    /// Lane by lane.
    pub tasks: Vec<Task>,
    pub stations: Vec<Station>,
    /// Of a trip. It is infinite without stations.
    pub capacity: f64,
    /// Whether the day must end with a visit to a station, as a cart's does.
    pub ends_empty: bool,
    pub robots: Vec<Robot>,
    /// It may be infinite.
    pub shift: f64,
    /// Between two sorties.
    pub charge_time: f64,
}

/// Whether an amount is within a limit, noise aside.
#[inline]
pub fn fits(amount: f64, limit: f64) -> bool {
    amount <= limit * (1.0 + TOLERANCE)
}

/// By how much an amount does not fit.
#[inline]
pub fn excess(amount: f64, limit: f64) -> f64 {
    if fits(amount, limit) { 0.0 } else { amount - limit }
}

impl Cost {
    pub const ZERO: Self = Self { energy: 0.0, time: 0.0 };
    /// For what cannot be done. It is finite, so that a price of 0 makes it no NaN.
    pub const NEVER: Self = Self { energy: 1e30, time: 1e30 };

    #[inline]
    pub fn at(self, prices: Self) -> f64 {
        self.energy * prices.energy + self.time * prices.time
    }

    pub fn is_possible(self) -> bool {
        self.time < Self::NEVER.time / 2.0
    }
}

impl Add for Cost {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { energy: self.energy + other.energy, time: self.time + other.time }
    }
}

impl AddAssign for Cost {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Cost {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { energy: self.energy - other.energy, time: self.time - other.time }
    }
}

impl Mul<f64> for Cost {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { energy: self.energy * factor, time: self.time * factor }
    }
}

impl Lane {
    pub fn is_dead_end(&self) -> bool {
        !self.passes[0]
    }

    /// Driving through from one end.
    #[inline]
    pub fn pass(&self, from_end: usize) -> Cost {
        if self.passes[from_end] { self.entry + self.length } else { Cost::NEVER }
    }

    /// Between an end and a task.
    #[inline]
    pub fn depth(&self, end: usize, task: &Task) -> Cost {
        if end == 0 { task.along } else { self.length - task.along }
    }

    /// In from one end up to a task, and out again.
    #[inline]
    pub fn visit(&self, end: usize, task: &Task) -> Cost {
        match self.turn {
            Some(turn) if end == 0 || self.passes[0] => {
                self.entry + turn + self.depth(end, task) * 2.0
            }
            _ => Cost::NEVER,
        }
    }

    /// In at one end, past a task, and out at the same or the other.
    #[inline]
    pub fn past(&self, task: &Task, [entry, exit]: [usize; 2]) -> Cost {
        if entry == exit { self.visit(entry, task) } else { self.pass(entry) }
    }
}

impl Instance {
    #[inline]
    pub fn start(&self) -> usize {
        self.start.unwrap_or(self.dock)
    }

    /// The capacity that is left for the first trip.
    #[inline]
    pub fn first_capacity(&self) -> f64 {
        (self.capacity - self.carried).max(0.0)
    }

    /// The same from the dock and with nothing carried, where a free lane leads to the start. Every
    /// day is one of that instance too.
    pub(super) fn relaxed(&self) -> Cow<'_, Self> {
        let Some(start) = self.start.filter(|&start| start != self.dock) else {
            return Cow::Borrowed(self);
        };
        let mut relaxed = Self { start: None, carried: 0.0, ..self.clone() };
        relaxed.lanes.push(Lane {
            ends: [self.dock, start],
            passes: [true, false],
            tasks: self.tasks.len()..self.tasks.len(),
            ..Lane::default()
        });
        Cow::Owned(relaxed)
    }

    pub fn has_station_at_dock(&self) -> bool {
        self.stations_at_dock().next().is_some()
    }

    pub fn stations_at_dock(&self) -> impl Iterator<Item = usize> {
        (0..self.stations.len()).filter(|&station| self.stations[station].joint == self.dock)
    }

    pub fn largest_battery(&self) -> f64 {
        self.robots.iter().map(|robot| robot.battery).fold(0.0, f64::max)
    }

    /// Driving every lane once, and doing all the work.
    pub fn full_cost(&self) -> Cost {
        let driving = self.lanes.iter().map(|lane| lane.entry + lane.length);
        driving.chain(self.tasks.iter().map(|task| task.work)).fold(Cost::ZERO, Cost::add)
    }

    pub fn total_reward(&self) -> f64 {
        self.tasks.iter().map(|task| task.reward).sum()
    }
}
