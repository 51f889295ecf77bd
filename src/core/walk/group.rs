//! The stops that a walk serves in one visit to one lane, and how it gets there.

use std::ops::RangeInclusive;

use super::check::place_on;
use crate::network::{
    Direction, Element, Location, Network, Place, Router, SAME_PLACE, Stretch, join_stretches,
};
use crate::tasks::Task;
use crate::units::Metres;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Group {
    /// The lane, or the joint for a stop that lies on one.
    pub element: Element,
    /// The way in which the lane is entered; `tasks` are sorted along it.
    pub direction: Direction,
    /// Whether the walk turns round in the lane, and so passes what lies behind the robot.
    pub turns_back: bool,
    /// The walk's own stretches, from the stop before up to the lane.
    pub approach: Vec<Stretch>,
    /// Never empty.
    pub tasks: Vec<Task>,
}

/// A way past the stops of a group.
struct Pass<'a> {
    way: Vec<Stretch>,
    /// Served first, in their order.
    inwards: &'a [Task],
    /// Served last, in reverse.
    outwards: &'a [Task],
}

impl Group {
    /// Cuts a part of a walk into groups, and the stretches that follow its last stop.
    pub fn all_of<'a>(
        passes: impl Iterator<Item = (Stretch, &'a [Task])>,
        network: &Network,
    ) -> (Vec<Self>, Vec<Stretch>) {
        let (mut groups, mut since_last_stop) = (Vec::<Self>::new(), Vec::new());
        for (stretch, mut tasks) in passes {
            let mut ahead = stretch;
            while let Some(first) = tasks.first() {
                let element = network.element(network.place_of(first.stop));
                let together;
                (together, tasks) = tasks.split_at(Self::count_in(element, tasks, network));
                let along = move |task| {
                    place_on(network, ahead, task).map_or(stretch.to, |place| place.along)
                };
                join_stretches(&mut since_last_stop, [ahead.start().to(along(first))]);
                ahead.from = along(&together[together.len() - 1]);

                let approach = std::mem::take(&mut since_last_stop);
                let stays_in_lane = matches!(element, Element::Lane(_))
                    && approach.iter().all(|part| network.element(part.end()) == element);
                // A group turns round only once, though in a dead end that always does.
                let goes_on = |last: &&mut Self| {
                    let turns_again = last.turns_back && last.direction == stretch.direction();
                    last.element == element
                        && stays_in_lane
                        && (!turns_again || last.is_dead_end(network))
                };
                match groups.last_mut().filter(goes_on) {
                    Some(last) => last.tasks.extend(together),
                    None => groups.push(Self::new(
                        network,
                        element,
                        stretch.direction(),
                        approach,
                        together,
                    )),
                }
            }
            if let Some(last) = groups.last_mut().filter(|_| since_last_stop.is_empty()) {
                let ends_in_lane = matches!(last.element, Element::Lane(_))
                    && network.element(ahead.end()) == last.element;
                last.turns_back |= ends_in_lane;
            }
            join_stretches(&mut since_last_stop, [ahead]);
        }
        for group in groups.iter_mut().filter(|group| group.turns_back) {
            let sign = group.direction.sign() as isize;
            group.tasks.sort_by_key(|task| sign * task.stop.number as isize);
        }
        (groups, since_last_stop)
    }

    /// How many of `tasks`, from the first on, lie on its element.
    fn count_in(element: Element, tasks: &[Task], network: &Network) -> usize {
        let Element::Lane(lane) = element else { return 1 };
        let (row, stops) = (tasks[0].stop.row, network.stops_in(lane));
        let is_in_lane = |task: &&Task| task.stop.row == row && stops.contains(&task.stop.number);
        tasks.iter().take_while(is_in_lane).count().max(1)
    }

    /// `approach` leads up to the first stop.
    fn new(
        network: &Network,
        element: Element,
        direction: Direction,
        approach: Vec<Stretch>,
        tasks: &[Task],
    ) -> Self {
        let mut group =
            Self { element, direction, turns_back: false, approach, tasks: tasks.to_vec() };
        if group.is_dead_end(network) {
            (group.direction, group.turns_back) = (Direction::Forward, true);
        }
        let entry = group.entry(network);
        match group.approach.last_mut() {
            _ if matches!(element, Element::Joint(_)) => {}
            Some(last) if last.contains(entry) && last.direction() == group.direction => {
                last.to = entry.along;
            }
            // The walk began inside the lane.
            _ => group.approach.clear(),
        }
        group
    }

    pub fn is_dead_end(&self, network: &Network) -> bool {
        let Element::Lane(lane) = self.element else { return false };
        network.joints()[network.lanes()[lane].joints[1]].is_dead_end()
    }

    /// Where the lane is entered.
    fn entry(&self, network: &Network) -> Place {
        match self.element {
            Element::Lane(lane) => network.lanes()[lane].driven(self.direction).start(),
            Element::Joint(_) => network.place_of(self.tasks[0].stop),
        }
    }

    fn holds(&self, network: &Network, robot: Location) -> bool {
        network.element(robot.place) == self.element
    }

    /// How many stops come before a position, in the group's direction.
    fn count_before(&self, network: &Network, along: Metres) -> usize {
        let sign = self.direction.sign();
        self.tasks.partition_point(|task| network.place_of(task.stop).along * sign < along * sign)
    }

    /// How many stops the robot has behind it. One under it counts only if it has turned round.
    fn count_behind(&self, network: &Network, robot: Location) -> usize {
        if !self.holds(network, robot) || matches!(self.element, Element::Joint(_)) {
            return 0;
        }
        let margin = if robot.heading == self.direction { SAME_PLACE * -2.0 } else { SAME_PLACE };
        self.count_before(network, robot.place.along + margin * self.direction.sign())
    }

    /// Whether the robot has entered the lane as the walk does, and has passed none of the stops.
    fn is_entered(&self, network: &Network, robot: Location) -> bool {
        self.holds(network, robot)
            && robot.heading == self.direction
            && self.count_behind(network, robot) == 0
    }

    /// The stops in the order of service: those served on the way in, and those on the way out.
    fn in_and_out(&self, network: &Network, robot: Location) -> (&[Task], &[Task]) {
        let behind = if self.turns_back { self.count_behind(network, robot) } else { 0 };
        let (behind, ahead) = self.tasks.split_at(behind);
        (ahead, behind)
    }

    /// Takes out the stops that lie within some metres along the row.
    pub fn take(
        &mut self,
        network: &Network,
        along: &RangeInclusive<Metres>,
    ) -> impl Iterator<Item = Task> {
        let ends = [*along.start() - SAME_PLACE, *along.end() + SAME_PLACE];
        let [a, b] = ends.map(|end| self.count_before(network, end));
        self.tasks.drain(a.min(b)..a.max(b))
    }

    /// Extends the robot's way past the stops. Returns them in the order of service, each with the
    /// way that the robot is going.
    pub fn serve<'a>(
        &'a self,
        router: &Router,
        robot: Location,
        way: &mut Vec<Stretch>,
    ) -> Option<impl Iterator<Item = (&'a Task, Direction)> + use<'a>> {
        let (network, at) = (router.network(), robot.after(way));
        let from_here = || self.holds(network, at).then(|| self.pass(router, at, Vec::new()))?;
        let by_approach = || self.pass(router, at, rest_of(&self.approach, router, at)?);
        let pass = (self.is_entered(network, at).then(from_here).flatten())
            .or_else(by_approach)
            .or_else(from_here)
            .or_else(|| self.pass_by_any_way(router, at))?;
        join_stretches(way, pass.way);
        let (inwards, outwards) = (pass.inwards.iter(), pass.outwards.iter().rev());
        let outwards = outwards.map(|task| (task, self.direction.opposite()));
        Some(inwards.map(|task| (task, self.direction)).chain(outwards))
    }

    /// `way` leads to the lane's entry, or is empty for a robot that is inside it.
    fn pass(&self, router: &Router, robot: Location, mut way: Vec<Stretch>) -> Option<Pass<'_>> {
        let network = router.network();
        let (inwards, outwards) = self.in_and_out(network, robot.after(&way));
        for task in [inwards.first(), inwards.last(), outwards.first()].into_iter().flatten() {
            let onwards = router.direct_way(robot.after(&way), network.place_of(task.stop))?;
            join_stretches(&mut way, onwards);
        }
        Some(Pass { way, inwards, outwards })
    }

    /// For a robot that has left the walk.
    fn pass_by_any_way(&self, router: &Router, robot: Location) -> Option<Pass<'_>> {
        let network = router.network();
        let mut way = router.way(robot, self.entry(network))?;
        let [first, last] = [0, self.tasks.len() - 1].map(|i| network.place_of(self.tasks[i].stop));
        match way.last_mut() {
            // The way to the entry leads through the lane itself, past every stop.
            Some(arrival) if arrival.contains(first) && arrival.contains(last) => {
                arrival.to = first.along;
                Some(Pass { way, inwards: &[], outwards: &self.tasks })
            }
            _ => self.pass(router, robot, way),
        }
    }
}

/// The rest of a way, for a robot that is on it and may go on along it.
pub(super) fn rest_of(way: &[Stretch], router: &Router, robot: Location) -> Option<Vec<Stretch>> {
    let network = router.network();
    let places = network.aliases(&robot.place);
    let on = |stretch: &Stretch| {
        let mut candidates = std::iter::once(&robot.place).chain(places);
        candidates.find(|&&place| stretch.contains(place))
    };
    // A way that passes twice is taken up at the later pass, unless that means turning in a row.
    let in_a_row = network.row_around(robot.place).is_some();
    let goes_on = |stretch: &Stretch| !in_a_row || stretch.direction() == robot.heading;
    let index = way
        .iter()
        .rposition(|stretch| on(stretch).is_some() && goes_on(stretch))
        .or_else(|| way.iter().rposition(|stretch| on(stretch).is_some()))?;
    let mut rest = way[index..].to_vec();
    rest[0].from = on(&way[index])?.along;
    router.allows(robot, &rest).then_some(rest)
}
