//! What is left of a walk while it is driven.
//!
//! The cursor keeps the walk's own stretches for as long as the robot is on them. Only where the
//! robot has left them, or stops were dropped, does it ask the router for a way to the next lane.
//! The robot halts only for the stops of the first trip, and serves none that follows a station.

use super::check::place_on;
use super::group::{Group, rest_of};
use super::trip::{StationVisit, Trip};
use super::walk::{Leg, Refill, Service, Walk};
use crate::network::{
    Direction, Element, Location, Network, Place, Router, Stretch, Track, Usage, join_stretches,
};
use crate::tasks::Task;
use crate::units::Metres;

/// The default serves nothing, and leads home by the cheapest open way.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cursor {
    /// Each has a stop or a station.
    trips: Vec<Trip>,
    /// The walk's own stretches after the last of those.
    way_home: Vec<Stretch>,
    /// Whether a station with no task after it is of no use, as for a tank.
    ends_with_task: bool,
}

/// What a robot does next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Drive(Stretch),
    /// There is a stop to serve where it stands.
    Serve,
    /// It stands at the station that is due.
    Refill,
    /// It is at the dock, with nothing left to do.
    Arrived,
    /// No open way leads on.
    NoWay,
}

/// What a robot has to do on its way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Errand {
    /// With the way that the robot is going along its row.
    Task(Task, Direction),
    /// With its index among the site's stations.
    Station(usize),
}

impl Cursor {
    pub fn new(walk: &Walk, network: &Network) -> Self {
        let (mut cursor, mut passes) = (Self::default(), walk.passes());
        for leg in walk.legs() {
            let (groups, rest) = Group::all_of(passes.by_ref().take(leg.stretches.len()), network);
            let place = leg.start.after(leg.stretches).place;
            let station =
                leg.station.map(|index| StationVisit { index, place, approach: rest.clone() });
            cursor.trips.push(Trip { groups, station });
            cursor.way_home = rest;
        }
        cursor.drop_idle_trips();
        cursor
    }

    /// The stops of this one, and only then all of `rest`.
    pub fn followed_by(self, rest: Self) -> Self {
        let mut first = self.up_to_last_task();
        first.trips.extend(rest.trips);
        Self { trips: first.trips, ..rest }
    }

    /// Without a station after the last task, also when tasks are dropped later.
    pub fn up_to_last_task(mut self) -> Self {
        self.ends_with_task = true;
        self.drop_idle_trips();
        self
    }

    /// Whether it only leads home.
    pub fn is_empty(&self) -> bool {
        self.trips.is_empty()
    }

    /// How many tasks are left.
    pub fn len(&self) -> usize {
        self.trips.iter().flat_map(|trip| &trip.groups).map(|group| group.tasks.len()).sum()
    }

    pub fn reward(&self) -> f64 {
        self.pending().map(|task| task.reward).sum()
    }

    /// In the order of the walk, which a robot that has left it may not keep.
    pub fn pending(&self) -> impl Iterator<Item = &Task> {
        self.trips.iter().flat_map(Trip::tasks)
    }

    /// Those that the robot may halt for now.
    pub fn first_trip(&self) -> impl Iterator<Item = &Task> {
        self.trips.iter().take(1).flat_map(Trip::tasks)
    }

    /// Those that come before any station.
    pub fn before_station(&self) -> impl Iterator<Item = &Task> {
        let trips = self.trips.split_inclusive(|trip| trip.station.is_some()).next();
        trips.into_iter().flatten().flat_map(Trip::tasks)
    }

    /// The indices of the stations that are left, in order.
    pub fn stations(&self) -> impl Iterator<Item = usize> {
        self.trips.iter().filter_map(|trip| Some(trip.station.as_ref()?.index))
    }

    /// Keeps the tasks for which `keep` says so; it may change them, but not their stop.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut Task) -> bool) {
        self.retain_by_refills(|task, _| keep(task));
    }

    /// The same, where `keep` also hears how many stations come before the task.
    pub fn retain_by_refills(&mut self, mut keep: impl FnMut(&mut Task, usize) -> bool) {
        let mut refills = 0;
        for trip in &mut self.trips {
            for group in &mut trip.groups {
                group.tasks.retain_mut(|task| keep(task, refills));
            }
            refills += usize::from(trip.station.is_some());
        }
        self.drop_idle_trips();
    }

    /// Also a station that follows another, and a last one that only a tank would visit.
    fn drop_idle_trips(&mut self) {
        let mut follows_station = false;
        self.trips.retain_mut(|trip| {
            trip.groups.retain(|group| !group.tasks.is_empty());
            let is_needed = !trip.groups.is_empty() || (trip.station.is_some() && !follows_station);
            follows_station = if is_needed { trip.station.is_some() } else { follows_station };
            is_needed
        });
        while let Some(last) = self.trips.last_mut().filter(|_| self.ends_with_task) {
            last.station = None;
            if !last.groups.is_empty() {
                break;
            }
            self.trips.pop();
        }
    }

    /// Takes out the stops on a stretch, and those up to `slack` beyond where it may have turned.
    pub fn take_passed(&mut self, network: &Network, stretch: Stretch, slack: Metres) -> Vec<Task> {
        let from = stretch.from.min(stretch.to) - slack;
        let reach = Stretch { from, to: stretch.from.max(stretch.to) + slack, ..stretch };
        let mut taken = Vec::new();
        // Serving in passing holds no urgent task up.
        let last = self.trips.iter().position(|trip| trip.station.is_some());
        let trips = self.trips.iter_mut().take(last.map_or(usize::MAX, |last| last + 1));
        for group in trips.flat_map(|trip| &mut trip.groups) {
            if let Element::Joint(joint) = group.element {
                if network.joints()[joint].places.iter().any(|&place| reach.contains(place)) {
                    taken.append(&mut group.tasks);
                }
            } else if stretch.track == Track::Row(group.tasks[0].stop.row) {
                taken.extend(group.take(network, &(reach.from..=reach.to)));
            }
        }
        self.drop_idle_trips();
        taken
    }

    /// Takes out a stop that lies at a place.
    pub fn take_at(&mut self, network: &Network, place: Place) -> Option<Task> {
        let (group, index) = self.find_at(network, place)?;
        let task = self.trips[0].groups[group].tasks.remove(index);
        self.drop_idle_trips();
        Some(task)
    }

    /// The station that comes before any stop, with its place.
    pub fn due_station(&self) -> Option<(usize, Place)> {
        let station = self.trips.first().filter(|it| it.groups.is_empty())?.station.as_ref()?;
        Some((station.index, station.place))
    }

    /// Takes out the station that is due.
    pub fn take_station(&mut self) -> Option<usize> {
        let (index, _) = self.due_station()?;
        self.trips.remove(0);
        Some(index)
    }

    fn find_at(&self, network: &Network, place: Place) -> Option<(usize, usize)> {
        let element = network.element(place);
        let is_here = |task: &Task| network.is_same_place(network.place_of(task.stop), place);
        let groups = self.trips.first()?.groups.iter().enumerate();
        let mut nearby = groups.filter(|(_, group)| group.element == element);
        nearby.find_map(|(index, group)| Some((index, group.tasks.iter().position(is_here)?)))
    }

    /// The way from the robot to each station in turn, and last to the dock or else to the last stop.
    fn legs(&self, router: &Router, robot: Location, goes_home: bool) -> Option<Vec<Vec<Stretch>>> {
        let (mut legs, mut way, mut at) = (Vec::new(), Vec::new(), robot);
        for trip in &self.trips {
            let more = trip.way(router, at, None)?;
            at = at.after(&more);
            join_stretches(&mut way, more);
            if trip.station.is_some() {
                legs.push(std::mem::take(&mut way));
            }
        }
        if goes_home {
            join_stretches(&mut way, self.way_home(router, at)?);
        }
        legs.push(way);
        Some(legs)
    }

    /// Of several cheapest ways, the walk's own: that is the one that was published.
    fn way_home(&self, router: &Router, robot: Location) -> Option<Vec<Stretch>> {
        let (network, cheapest) = (router.network(), router.way_home(robot)?);
        let cost = |way: &[Stretch]| network.cost_of_way(robot, way);
        let own = rest_of(&self.way_home, router, robot);
        Some(own.filter(|own| cost(own).fits(cost(&cheapest))).unwrap_or(cheapest))
    }

    /// The whole way from the robot, past every stop, to the dock; if there is one.
    pub fn stretches(&self, router: &Router, robot: Location) -> Option<Vec<Stretch>> {
        Some(self.legs(router, robot, true)?.concat())
    }

    /// The same with what is done on it, but without the usage of that.
    pub fn route(&self, router: &Router, robot: Location) -> Option<(Vec<Stretch>, Service)> {
        let (mut legs, mut way) = (self.legs(router, robot, true)?.into_iter(), Vec::new());
        let (mut service, mut at, mut served_before) = (Service::default(), robot, 0);
        let errands = self.errands(router, robot, usize::MAX);
        for errand in errands.into_iter().map(Some).chain([None]) {
            if let Some(Errand::Task(task, _)) = errand {
                service.tasks.push(task);
                continue;
            }
            let mut leg = legs.next()?;
            // A station or the robot may itself stand on a stop.
            if leg.is_empty() && service.tasks.len() > served_before {
                leg.push(at.place.to(at.place.along));
            }
            (at, served_before) = (at.after(&leg), service.tasks.len());
            way.extend(leg);
            if let Some(Errand::Station(station)) = errand {
                service.refills.push(Refill {
                    station,
                    stretches: way.len(),
                    tasks: served_before,
                });
            }
        }
        Some((way, service))
    }

    /// In the order of service, as far as they can be reached, and up to `most` of them.
    pub fn errands(&self, router: &Router, mut robot: Location, most: usize) -> Vec<Errand> {
        let mut errands = Vec::new();
        for trip in &self.trips {
            let mut serve = |task: &Task, direction| errands.push(Errand::Task(*task, direction));
            let Some(way) = trip.way(router, robot, Some(&mut serve)) else { break };
            errands.extend(trip.station.iter().map(|station| Errand::Station(station.index)));
            robot = robot.after(&way);
            if errands.len() >= most {
                break;
            }
        }
        errands.truncate(most);
        errands
    }

    /// What the whole way takes, with the curves of a robot that steers; if there is one.
    pub fn driving(&self, router: &Router, robot: Location) -> Option<Usage> {
        Some(usage_of(router.network(), robot, &self.legs(router, robot, true)?))
    }

    /// The same up to the last stop or station, with where that leaves the robot.
    pub fn driving_out(&self, router: &Router, robot: Location) -> Option<(Usage, Location)> {
        let legs = self.legs(router, robot, false)?;
        Some((usage_of(router.network(), robot, &legs), robot.after(&legs.concat())))
    }

    /// With `halting`, a drive ends at the next stop. Without, stops are served in passing.
    pub fn next_step(&self, router: &Router, robot: Location, halting: bool) -> Step {
        let network = router.network();
        let Some(legs) = self.legs(router, robot, true) else { return Step::NoWay };
        if let Some((group, _)) = self.find_at(network, robot.place) {
            let group = &self.trips[0].groups[group];
            let row = Track::Row(group.tasks[0].stop.row);
            let drives_on = legs[0]
                .first()
                .is_some_and(|next| next.track == row && next.direction() == group.direction);
            if halting || !drives_on {
                return Step::Serve;
            }
        }
        let Some(&next) = legs[0].first() else {
            return if legs.len() > 1 { Step::Refill } else { Step::Arrived };
        };
        let first_stop = halting.then(|| self.next_task(router, robot)).flatten();
        let halt = first_stop.and_then(|task| place_on(network, next, task));
        Step::Drive(halt.map_or(next, |halt| Stretch { to: halt.along, ..next }))
    }

    /// The way up to the next halt or station, or home.
    pub fn way_on(&self, router: &Router, robot: Location, halting: bool) -> Vec<Stretch> {
        let mut way = self.legs(router, robot, true).map_or(Vec::new(), |mut it| it.swap_remove(0));
        let halt = halting.then(|| self.next_task(router, robot)).flatten().and_then(|task| {
            let passing = |(index, &it)| Some((index, place_on(router.network(), it, task)?));
            way.iter().enumerate().find_map(passing)
        });
        if let Some((index, halt)) = halt {
            way.truncate(index + 1);
            way[index].to = halt.along;
        }
        way
    }

    /// Unless a station comes first.
    pub fn next_task(&self, router: &Router, robot: Location) -> Option<&Task> {
        let group = self.trips.first()?.groups_from(router.network(), robot).next()?;
        Some(group.serve(router, robot, &mut Vec::new())?.next()?.0)
    }

    /// As much of this as `fits`: the last tasks go first, and required ones last of all.
    pub fn cut_back(
        &self,
        is_required: impl Fn(&Task) -> bool,
        fits: impl Fn(&Self) -> bool,
    ) -> Self {
        if fits(self) {
            return self.clone();
        }
        let required = self.pending().filter(|task| is_required(task)).count();
        let keeping = |count: usize| {
            let (mut others_left, mut required_left) =
                (count.saturating_sub(required), count.min(required));
            let mut kept = self.clone();
            kept.retain(|task| {
                let left = if is_required(task) { &mut required_left } else { &mut others_left };
                std::mem::replace(left, left.saturating_sub(1)) > 0
            });
            kept
        };
        let (mut fitting, mut too_many) = (0, self.len());
        while too_many - fitting > 1 {
            let count = usize::midpoint(fitting, too_many);
            if fits(&keeping(count)) { fitting = count } else { too_many = count }
        }
        Some(keeping(fitting)).filter(|it| fitting > 0 || fits(it)).unwrap_or_default()
    }
}

fn usage_of(network: &Network, mut start: Location, legs: &[Vec<Stretch>]) -> Usage {
    let mut sum = Usage::default();
    for (index, stretches) in legs.iter().enumerate() {
        let leg = Leg { start, leaves_station: index > 0, stretches, tasks: &[], station: None };
        sum = sum + network.usage(stretches, start.heading);
        sum.driven += leg.detour(network).length;
        start = start.after(stretches);
    }
    sum
}
