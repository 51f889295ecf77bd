//! What is left of a walk while it is driven.
//!
//! The cursor keeps the walk's own stretches for as long as the robot is on them. Only where the
//! robot has left them, or stops were dropped, does it ask the router for a way to the next lane.

use super::check::place_on;
use super::group::{Group, rest_of};
use super::walk::Walk;
use crate::network::{
    Element, Location, Network, Place, Router, Stretch, Track, Usage, join_stretches,
};
use crate::tasks::Task;
use crate::units::{Cost, Metres};

/// The default serves nothing, and leads home by the cheapest open way.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cursor {
    groups: Vec<Group>,
    /// The walk's own stretches after its last stop.
    way_home: Vec<Stretch>,
}

/// What a robot does next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Drive(Stretch),
    /// There is a stop to serve where it stands.
    Serve,
    /// It is at the dock, with nothing left to do.
    Arrived,
    /// No open way leads on.
    NoWay,
}

impl Cursor {
    pub fn new(walk: &Walk, network: &Network) -> Self {
        let (groups, way_home) = Group::all_of(walk, network);
        Self { groups, way_home }
    }

    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// How many stops are left.
    pub fn len(&self) -> usize {
        self.groups.iter().map(|group| group.tasks.len()).sum()
    }

    pub fn reward(&self) -> f64 {
        self.pending().map(|task| task.reward).sum()
    }

    pub fn must_visit_count(&self, network: &Network) -> usize {
        self.pending().filter(|task| task.is_required(network)).count()
    }

    fn pending(&self) -> impl Iterator<Item = &Task> {
        self.groups.iter().flat_map(|group| &group.tasks)
    }

    /// Keeps the stops for which `keep` says so; it may change their reward.
    pub fn retain(&mut self, mut keep: impl FnMut(&mut Task) -> bool) {
        for group in &mut self.groups {
            group.tasks.retain_mut(&mut keep);
        }
        self.drop_empty_groups();
    }

    fn drop_empty_groups(&mut self) {
        self.groups.retain(|group| !group.tasks.is_empty());
    }

    /// Takes out the stops on a stretch, and those up to `slack` beyond where it may have turned.
    pub fn take_passed(&mut self, network: &Network, stretch: Stretch, slack: Metres) -> Vec<Task> {
        let from = stretch.from.min(stretch.to) - slack;
        let reach = Stretch { from, to: stretch.from.max(stretch.to) + slack, ..stretch };
        let mut taken = Vec::new();
        for group in &mut self.groups {
            if let Element::Joint(joint) = group.element {
                if network.joints()[joint].places.iter().any(|&place| reach.contains(place)) {
                    taken.append(&mut group.tasks);
                }
            } else if stretch.track == Track::Row(group.tasks[0].stop.row) {
                taken.extend(group.take(network, &(reach.from..=reach.to)));
            }
        }
        self.drop_empty_groups();
        taken
    }

    /// Takes out a stop that lies at a place.
    pub fn take_at(&mut self, network: &Network, place: Place) -> Option<Task> {
        let (group, index) = self.find_at(network, place)?;
        let task = self.groups[group].tasks.remove(index);
        self.drop_empty_groups();
        Some(task)
    }

    fn find_at(&self, network: &Network, place: Place) -> Option<(usize, usize)> {
        let element = network.element(place);
        let is_here = |task: &Task| network.is_same_place(network.place_of(task.stop), place);
        let mut nearby =
            self.groups.iter().enumerate().filter(|(_, group)| group.element == element);
        nearby.find_map(|(index, group)| Some((index, group.tasks.iter().position(is_here)?)))
    }

    /// A robot in a dead end finishes that first, wherever the walk had it.
    fn groups_from(&self, network: &Network, robot: Location) -> impl Iterator<Item = &Group> {
        let element = network.element(robot.place);
        let own = self
            .groups
            .iter()
            .position(|group| group.element == element && group.is_dead_end(network));
        let others = self.groups.iter().enumerate().filter(move |(index, _)| Some(*index) != own);
        own.map(|index| &self.groups[index]).into_iter().chain(others.map(|(_, group)| group))
    }

    /// The whole way from the robot, past every stop, to the dock; if there is one.
    pub fn stretches(&self, router: &Router, robot: Location) -> Option<Vec<Stretch>> {
        let mut way = Vec::new();
        for group in self.groups_from(router.network(), robot) {
            drop(group.serve(router, robot, &mut way)?);
        }
        let home = self.way_home(router, robot.after(&way))?;
        join_stretches(&mut way, home);
        Some(way)
    }

    /// Of several cheapest ways, the walk's own: that is the one that was published.
    fn way_home(&self, router: &Router, robot: Location) -> Option<Vec<Stretch>> {
        let (network, cheapest) = (router.network(), router.way_home(robot)?);

        let cost = |way: &[Stretch]| network.cost_of_way(robot, way);
        let own = rest_of(&self.way_home, router, robot);
        Some(own.filter(|own| cost(own).fits(cost(&cheapest))).unwrap_or(cheapest))
    }

    /// The stops in the order of service; as many as can be reached.
    pub fn tasks(&self, router: &Router, robot: Location) -> Vec<Task> {
        let mut way = Vec::new();
        let groups = self.groups_from(router.network(), robot);
        groups.map_while(|group| group.serve(router, robot, &mut way)).flatten().copied().collect()
    }

    /// What serving every stop and getting home would cost; infinite if there is no way.
    pub fn cost(&self, router: &Router, robot: Location) -> Cost {
        let Some(way) = self.stretches(router, robot) else { return Cost::INFINITY };
        let driving = router.network().usage_as_driven(robot, &way);
        router.network().cost(Usage { stops_served: self.len(), ..driving })
    }

    /// With `halting`, a drive ends at the next stop. Without, stops are served in passing.
    pub fn next_step(&self, router: &Router, robot: Location, halting: bool) -> Step {
        let network = router.network();
        let Some(way) = self.stretches(router, robot) else { return Step::NoWay };
        if let Some((group, _)) = self.find_at(network, robot.place) {
            let group = &self.groups[group];
            let row = Track::Row(group.tasks[0].stop.row);
            let drives_on = way
                .first()
                .is_some_and(|next| next.track == row && next.direction() == group.direction);
            if halting || !drives_on {
                return Step::Serve;
            }
        }
        let Some(&next) = way.first() else { return Step::Arrived };
        let first_stop = halting.then(|| self.first_stop(router, robot)).flatten();
        let halt = first_stop.and_then(|task| place_on(network, next, task));
        Step::Drive(halt.map_or(next, |halt| Stretch { to: halt.along, ..next }))
    }

    /// The way up to the next halt, or home.
    pub fn way_on(&self, router: &Router, robot: Location, halting: bool) -> Vec<Stretch> {
        let mut way = self.stretches(router, robot).unwrap_or_default();
        let halt = halting.then(|| self.first_stop(router, robot)).flatten().and_then(|task| {
            let passing = |(index, &it)| Some((index, place_on(router.network(), it, task)?));
            way.iter().enumerate().find_map(passing)
        });
        if let Some((index, halt)) = halt {
            way.truncate(index + 1);
            way[index].to = halt.along;
        }
        way
    }

    fn first_stop(&self, router: &Router, robot: Location) -> Option<&Task> {
        let group = self.groups_from(router.network(), robot).next()?;
        group.serve(router, robot, &mut Vec::new())?.next()
    }

    /// As much of this as `fits`: the last stops go first, and must-visit stops last of all.
    pub fn cut_back(&self, network: &Network, fits: impl Fn(&Self) -> bool) -> Self {
        if fits(self) {
            return self.clone();
        }
        let must_visits = self.must_visit_count(network);
        let keeping = |count: usize| {
            let (mut others_left, mut must_visits_left) =
                (count.saturating_sub(must_visits), count.min(must_visits));
            let mut kept = self.clone();
            kept.retain(|task| {
                let left = if task.is_required(network) {
                    &mut must_visits_left
                } else {
                    &mut others_left
                };
                std::mem::replace(left, left.saturating_sub(1)) > 0
            });
            kept
        };
        let (mut fitting, mut too_many) = (0, self.len());
        while too_many - fitting > 1 {
            let count = usize::midpoint(fitting, too_many);
            if fits(&keeping(count)) { fitting = count } else { too_many = count }
        }
        keeping(fitting)
    }
}
