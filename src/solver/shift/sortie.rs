//! A sortie as a list of segments and stations, and what it costs and earns.
//!
//! A dynamic program with two states, the ends of the latest lane, chooses how each segment is driven.

use super::cuts::{Cuts, Segment};
use super::distances::Distances;
use super::instance::{Cost, fits};
use super::sums::{Part, Sums};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Segment(Segment),
    Station(usize),
}

#[derive(Clone, Copy, Default)]
pub struct Value {
    /// Of driving, and at the stations.
    pub cost: Cost,
    /// The tasks that the load and the battery allow.
    pub sums: Sums,
}

pub struct Evaluator<'a> {
    pub distances: &'a Distances<'a>,
    pub cuts: &'a Cuts,
    /// Whether each sortie ends with a visit to a station. Without a station at the dock, that keeps
    /// sorties apart; [`Day`](super::day::Day) drops the visits that are not needed.
    ends_at_station: bool,
}

/// The two joints at which the robot may be, each with the least cost of getting there.
type Front = [(usize, Cost); 2];

impl Item {
    pub fn segment(self) -> Option<Segment> {
        if let Self::Segment(segment) = self { Some(segment) } else { None }
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(distances: &'a Distances, cuts: &'a Cuts) -> Self {
        let instance = distances.instance;
        let load: f64 = instance.tasks.iter().map(|task| task.load).sum();
        let recharges = instance.robots.iter().any(|robot| robot.most_sorties > 1);
        let must_refill =
            (instance.ends_empty && load > 0.0) || (recharges && load > instance.capacity);
        Self { distances, cuts, ends_at_station: must_refill && !instance.has_station_at_dock() }
    }

    /// `None` if the driving alone takes more than the battery.
    pub fn value(&self, items: &[Item], battery: f64) -> Option<Value> {
        let instance = self.distances.instance;
        let mut front = [(instance.dock, Cost::ZERO); 2];
        for &item in items {
            front = self.after(front, item).0;
        }
        let cost = if items.is_empty() { Cost::ZERO } else { self.home(front, items).0 };
        if !fits(cost.energy, battery) {
            return None;
        }
        let mut sums = Sums::default();
        for trip in items.split(|item| item.segment().is_none()).filter(|trip| !trip.is_empty()) {
            let mut of_trip = Sums::default();
            for segment in trip.iter().filter_map(|item| item.segment()) {
                self.cuts.add_tasks(segment, &mut of_trip);
            }
            of_trip.cap(Part::Load, instance.capacity);
            sums.add(&of_trip);
        }
        sums.cap(Part::Energy, battery - cost.energy);
        Some(Value { cost, sums })
    }

    /// Each item with the end at which its lane is entered, and a last station if one is implied.
    pub fn entries(&self, items: &[Item]) -> Vec<(Item, usize)> {
        let mut front = [(self.distances.instance.dock, Cost::ZERO); 2];
        let mut steps = Vec::new();
        for &item in items {
            let step;
            (front, step) = self.after(front, item);
            steps.push((item, step));
        }
        let (_, mut exit, station) = self.home(front, items);
        let mut entries = Vec::from_iter(station.map(|station| (Item::Station(station), 0)));
        for (item, step) in steps.into_iter().rev() {
            entries.push((item, step[exit].0));
            exit = step[exit].1;
        }
        entries.reverse();
        entries
    }

    /// The cost up to a joint, and from which side of the front.
    #[inline]
    fn reach(&self, front: Front, joint: usize) -> (Cost, usize) {
        let [a, b] = front.map(|(from, cost)| cost + self.distances.from(from)[joint]);
        if self.distances.is_shorter(b, a) { (b, 1) } else { (a, 0) }
    }

    /// With, for each side of the new front: the end at which the lane was entered, and the side of
    /// the old front.
    #[inline]
    fn after(&self, front: Front, item: Item) -> (Front, [(usize, usize); 2]) {
        let instance = self.distances.instance;
        let segment = match item {
            Item::Segment(segment) => segment,
            Item::Station(station) => {
                let station = instance.stations[station];
                let (cost, side) = self.reach(front, station.joint);
                return ([(station.joint, cost + station.service); 2], [(0, side); 2]);
            }
        };
        let (lane, visits) = (&instance.lanes[segment.lane as usize], self.cuts.visits(segment));
        let arrivals = [self.reach(front, lane.ends[0]), self.reach(front, lane.ends[1])];
        let leave = |exit: usize| {
            let turning = arrivals[exit].0 + visits[exit];
            let passing = arrivals[1 - exit].0 + lane.pass(1 - exit);
            let passes = self.distances.is_shorter(passing, turning);
            let entry = exit ^ usize::from(passes);
            ((lane.ends[exit], if passes { passing } else { turning }), (entry, arrivals[entry].1))
        };
        let [a, b] = [leave(0), leave(1)];
        ([a.0, b.0], [a.1, b.1])
    }

    /// The whole cost, the side of the front that it is for, and the station on the way home.
    fn home(&self, front: Front, items: &[Item]) -> (Cost, usize, Option<usize>) {
        let instance = self.distances.instance;
        if !self.ends_at_station || items.last().is_none_or(|item| item.segment().is_none()) {
            let (cost, side) = self.reach(front, instance.dock);
            return (cost, side, None);
        }
        let ways = (0..instance.stations.len()).map(|station| {
            let (front, [(_, side), _]) = self.after(front, Item::Station(station));
            (self.reach(front, instance.dock).0, side, Some(station))
        });
        let shorter = |a: (Cost, _, _), b: (Cost, _, _)| {
            if self.distances.is_shorter(b.0, a.0) { b } else { a }
        };
        ways.reduce(shorter).unwrap_or((Cost::NEVER, 0, None))
    }
}
