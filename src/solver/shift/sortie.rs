//! A sortie as a list of segments and stations, and what it costs and earns.
//!
//! A dynamic program with two states, the ends of the latest lane, chooses how each segment is driven.
//! A move changes few trips, so the others are looked up.

use std::cell::RefCell;

use super::cuts::{Cuts, Segment};
use super::distances::Distances;
use super::instance::{Cost, fits};
use super::sums::{Part, Sums};

/// The table of known trips has two to this power entries, which fit a processor's cache.
const TRIP_BITS: u32 = 11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Segment(Segment),
    Station(usize),
}

/// Of a trip or a sortie.
#[derive(Clone, Copy, Default)]
pub struct Value {
    /// Of driving, and at the stations.
    pub cost: Cost,
    /// The tasks that its limit allows.
    pub sums: Sums,
}

pub struct Evaluator<'a> {
    pub distances: &'a Distances<'a>,
    pub cuts: &'a Cuts,
    /// Whether each sortie ends with a visit to a station. Without a station at the dock, that keeps
    /// sorties apart; [`Day`](super::day::Day) drops the visits that are not needed.
    ends_at_station: bool,
    /// The quickest station at the dock, if the day must end with a visit to one.
    pub emptying: Option<usize>,
    /// By a hash of where each begins and of its items.
    trips: RefCell<Vec<(u64, Value)>>,
}

/// The two joints at which the robot may be, each as the drives from it and the least cost so far.
type Front<'a> = [(&'a [Cost], Cost); 2];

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
        let can_refill = !instance.stations.is_empty() && !instance.has_station_at_dock();
        let time = |&station: &usize| instance.stations[station].service.time;
        let quickest = instance.stations_at_dock().min_by(|a, b| time(a).total_cmp(&time(b)));
        let emptying = quickest.filter(|_| instance.ends_empty);
        let trips = RefCell::new(vec![Default::default(); 1 << TRIP_BITS]);
        Self { distances, cuts, ends_at_station: must_refill && can_refill, emptying, trips }
    }

    /// `None` if the driving alone takes more than the battery.
    pub fn value(&self, items: &[Item], battery: f64) -> Option<Value> {
        let (instance, mut trips) = (self.distances.instance, self.trips.borrow_mut());
        let (mut sortie, mut start) = (Value::default(), instance.start());
        let mut capacity = instance.first_capacity();
        for items in items.split_inclusive(|item| item.segment().is_none()) {
            let hash = items.iter().fold(
                mix((u64::MAX / 3) ^ capacity.to_bits(), start as u64),
                |hash, item| match *item {
                    Item::Segment(it) => mix(hash, u64::from(it.from) << 32 | u64::from(it.to)),
                    Item::Station(station) => mix(hash, !station as u64),
                },
            );
            let (known, trip) = &mut trips[(hash >> (64 - TRIP_BITS)) as usize];
            if std::mem::replace(known, hash) != hash {
                *trip = self.trip(start, capacity, items);
            }
            capacity = instance.capacity;
            sortie.cost += trip.cost;
            sortie.sums.add(&trip.sums);
            start = match items[items.len() - 1] {
                Item::Station(station) => instance.stations[station].joint,
                Item::Segment(_) => instance.dock,
            };
        }
        sortie.cost += self.distances.from(start)[instance.dock];
        sortie.sums.cap(Part::Energy, battery - sortie.cost.energy);
        (fits(sortie.cost.energy, battery) && sortie.cost.is_possible()).then_some(sortie)
    }

    /// Up to its station, or else to the dock.
    fn trip(&self, start: usize, capacity: f64, items: &[Item]) -> Value {
        let (mut front, mut sums) = (self.at(start, Cost::ZERO), Sums::default());
        for &item in items {
            front = self.after(front, item).0;
            item.segment().into_iter().for_each(|it| self.cuts.add_tasks(it, &mut sums));
        }
        sums.cap(Part::Load, capacity);
        let is_last = items[items.len() - 1].segment().is_some();
        Value { cost: if is_last { self.home(front, items).0 } else { front[0].1 }, sums }
    }

    /// Each item with the end at which its lane is entered, and a last station if one is implied.
    pub fn entries(&self, items: &[Item]) -> Vec<(Item, usize)> {
        let (mut front, mut steps) =
            (self.at(self.distances.instance.start(), Cost::ZERO), Vec::new());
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

    #[inline]
    fn at(&self, joint: usize, cost: Cost) -> Front<'a> {
        [(self.distances.from(joint), cost); 2]
    }

    /// The cost up to a joint, and from which side of the front.
    #[inline]
    fn reach(&self, [a, b]: Front, joint: usize) -> (Cost, usize) {
        let costs = [a.1 + a.0[joint], b.1 + b.0[joint]];
        let side = usize::from(self.distances.is_shorter(costs[1], costs[0]));
        (costs[side], side)
    }

    /// With, for each side of the new front: the end at which the lane was entered, and the side of
    /// the old front.
    #[allow(clippy::inline_always, reason = "most callers drop the second result")]
    #[inline(always)]
    fn after(&self, front: Front, item: Item) -> (Front<'a>, [(usize, usize); 2]) {
        let instance = self.distances.instance;
        let segment = match item {
            Item::Segment(segment) => segment,
            Item::Station(station) => {
                let station = instance.stations[station];
                let (cost, side) = self.reach(front, station.joint);
                return (self.at(station.joint, cost + station.service), [(0, side); 2]);
            }
        };
        let (lane, visits) = (&instance.lanes[segment.lane as usize], self.cuts.visits(segment));
        let arrivals = [self.reach(front, lane.ends[0]), self.reach(front, lane.ends[1])];
        let leave = |exit: usize| {
            let costs =
                [arrivals[exit].0 + visits[exit], arrivals[1 - exit].0 + lane.pass(1 - exit)];
            let passes = usize::from(self.distances.is_shorter(costs[1], costs[0]));
            let entry = exit ^ passes;
            ((self.distances.from(lane.ends[exit]), costs[passes]), (entry, arrivals[entry].1))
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
        let key = |way: &(Cost, _, _)| way.0.at(self.distances.weights);
        ways.min_by(|a, b| key(a).total_cmp(&key(b))).expect("there is a station to end at")
    }
}

/// Two trips with one hash could only mislead the search, since each day is summed anew.
#[inline]
fn mix(hash: u64, more: u64) -> u64 {
    let product = u128::from(hash ^ more) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}
