//! The part of a cursor that is served before any later one: up to a station, or the urgent tasks.

use super::group::{Group, rest_of};
use crate::network::{Direction, Location, Network, Place, Router, Stretch, join_stretches};
use crate::tasks::Task;

/// It hears of each task in turn, with the way that the robot is going.
type OnServing<'a> = &'a mut dyn FnMut(&Task, Direction);

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trip {
    pub groups: Vec<Group>,
    pub station: Option<StationVisit>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct StationVisit {
    /// Among the site's stations.
    pub index: usize,
    pub place: Place,
    /// The walk's own stretches, from the stop before.
    pub approach: Vec<Stretch>,
}

impl Trip {
    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        self.groups.iter().flat_map(|group| &group.tasks)
    }

    /// A robot that is driving into a dead end finishes that first, wherever the walk had it.
    pub fn groups_from(
        &self,
        network: &Network,
        robot: Location,
    ) -> impl Iterator<Item = &Group> + use<'_> {
        let element = network.element(robot.place);
        let is_own = |group: &Group| group.element == element && group.is_dead_end(network);
        let own = (robot.heading == Direction::Forward)
            .then(|| self.groups.iter().position(is_own))
            .flatten();
        let others = self.groups.iter().enumerate().filter(move |(index, _)| Some(*index) != own);
        own.map(|index| &self.groups[index]).into_iter().chain(others.map(|(_, group)| group))
    }

    /// The way past every stop and on to the station, if there is one.
    pub fn way(
        &self,
        router: &Router,
        robot: Location,
        mut serve: Option<OnServing>,
    ) -> Option<Vec<Stretch>> {
        let mut way = Vec::new();
        for group in self.groups_from(router.network(), robot) {
            let tasks = group.serve(router, robot, &mut way)?;
            if let Some(serve) = &mut serve {
                tasks.for_each(|(task, direction)| serve(task, direction));
            }
        }
        if let Some(StationVisit { place, approach, .. }) = &self.station {
            let at = robot.after(&way);
            let onwards = rest_of(approach, router, at).or_else(|| router.way(at, *place))?;
            join_stretches(&mut way, onwards);
        }
        Some(way)
    }
}
