//! A job on any network as lane graphs.
//!
//! Climbing makes a lane dearer one way than the other, but by a difference of heights that cancels
//! along a walk. So a lane graph has the mean of both ways, and the rest is paid once, at the start.

use std::rc::Rc;

use oasp_solver::multiplier::Point;
use oasp_solver::network::{Lane, LaneGraph, Profile};
use pathfinding::directed::bfs::bfs_reach;
use typed_index_collections::TiVec;

use crate::network::{
    Direction, Element, JointId, LaneId, Location, Place, RowId, StopId, StopSet, Stretch, Track,
    Usage,
};
use crate::plan::error::SolveError;
use crate::plan::job::Job;
use crate::plan::solvers::Goal;
use crate::plan::solvers::order::{self, Placed};
use crate::plan::solvers::rounding::Rounding;
use crate::tasks::Task;
use crate::units::{Cost, Metres};

/// The solver adds costs as floating-point numbers, which hold integers up to twice this.
const MAX_UNITS: u64 = 1 << 52;

/// The job from one joint on, and how the robot gets there.
pub(super) struct PricedNetwork {
    pub graph: LaneGraph,
    /// For each lane of the graph, where it lies.
    pub sources: Vec<Source>,
    /// The way out of the robot's own lane, if it is in one.
    pub way_out: Option<WayOut>,
    /// The required stops that a tour from here can serve, those on the way out included.
    pub required: StopSet,
    /// What every tour from here pays and earns besides.
    base_cost: i64,
    pub base_reward: u64,
    rounding: Rounding,
}

pub(super) struct Source {
    /// From end 0 to end 1; of no length for a stop on a joint.
    pub stretch: Stretch,
    /// What its stops are, from end 0 on.
    pub tasks: Vec<Task>,
}

#[derive(Clone, Copy)]
pub(super) struct WayOut {
    pub lane: LaneId,
    pub stretch: Stretch,
    /// Whether the stops on the robot's other side are cheaper to serve before it leaves than by
    /// coming in again.
    pub visits_first: bool,
}

impl PricedNetwork {
    /// One for each way in which the robot can begin and still get home.
    pub fn all(job: Job, goal: Goal) -> Result<Vec<Self>, SolveError> {
        let pricing = Pricing::new(job, goal)?;
        let (network, place) = (job.network(), job.situation.robot.place);
        let starts = match network.element(place) {
            Element::Joint(joint) => vec![(joint, None)],
            Element::Lane(lane) => {
                Direction::BOTH.into_iter().filter_map(|way| pricing.way_out(lane, way)).collect()
            }
        };
        Ok(starts
            .into_iter()
            .filter_map(|(joint, way_out)| pricing.network_from(joint, way_out))
            .collect())
    }

    /// What is left of a budget for the graph, if anything.
    pub fn capacity(&self, budget: Cost) -> Option<u64> {
        let units = self.rounding.budget(budget).min(MAX_UNITS) as i64;
        u64::try_from(units - self.base_cost).ok()
    }

    /// The whole cost of a tour of the graph.
    pub fn cost(&self, units: u64) -> Cost {
        self.rounding.cost(units.saturating_add_signed(self.base_cost))
    }
}

/// A stop that counts. Where work has a price, each task is one.
#[derive(Clone, Copy)]
struct Counted {
    task: Task,
    worth: u64,
    work: Cost,
    is_required: bool,
}

struct Pricing<'a> {
    job: Job<'a>,
    goal: Goal<'a>,
    rounding: Rounding,
    /// See [`Job::work`].
    work: TiVec<RowId, Vec<Option<u64>>>,
    prices_work: bool,
    /// See [`Job::chooses_tasks`]. Otherwise the work is part of driving past a stop.
    chooses_tasks: bool,
    pass_costs: TiVec<LaneId, Option<u64>>,
}

impl<'a> Pricing<'a> {
    fn new(job: Job<'a>, goal: Goal<'a>) -> Result<Self, SolveError> {
        let network = job.network();
        let (mut everything, prices_work) = (Cost::ZERO, job.prices_work());
        let work = if prices_work { network.cost(job.usage_of_all()) } else { Cost::ZERO };
        for lane in network.lanes() {
            let there_and_back = Direction::BOTH.map(|direction| lane.driven(direction));
            everything += network.cost_of_way(Location::default(), &there_and_back);
        }
        let rounding = Rounding::exact(job.site);
        if rounding.budget(everything * 2.0 + work) >= MAX_UNITS {
            return Err(SolveError::TooLarge);
        }
        let work = network.rows().keys().map(|row| job.work(row)).collect();
        let mut pricing = Self {
            job,
            goal,
            rounding,
            work,
            prices_work,
            chooses_tasks: job.chooses_tasks(),
            pass_costs: TiVec::new(),
        };
        pricing.pass_costs = network.lanes().keys().map(|lane| pricing.pass_cost(lane)).collect();
        Ok(pricing)
    }

    /// Half the price of climbing to a joint from height 0.
    fn potential(&self, joint: JointId) -> Cost {
        let network = self.job.network();
        let height = Metres(network.point(network.joints()[joint].places[0]).z);
        network.cost(Usage { climbed: height, ..Usage::default() }) / 2.0
    }

    fn pass_cost(&self, lane: LaneId) -> Option<u64> {
        let (network, closures) = (self.job.network(), &self.job.situation.closures);
        let lane = &network.lanes()[lane];
        if network.joints()[lane.joints[1]].is_dead_end()
            || !closures.is_open(network, lane.stretch)
        {
            return None;
        }
        let rules = network.tracks().rules(lane.stretch.track);
        let rise = self.potential(lane.joints[1]) - self.potential(lane.joints[0]);
        let costs = Direction::BOTH.into_iter().filter(|&direction| rules.allows(direction)).map(
            |direction| {
                network.cost(network.usage(&[lane.driven(direction)], direction))
                    - rise * direction.sign()
            },
        );
        Some(self.rounding.up(costs.fold(Cost::ZERO, Cost::max)))
    }

    /// The joint that the robot comes to if it leaves its lane in one direction, if it may.
    fn way_out(&self, id: LaneId, direction: Direction) -> Option<(JointId, Option<WayOut>)> {
        let (network, situation) = (self.job.network(), self.job.situation);
        let (lane, robot) = (&network.lanes()[id], situation.robot);
        let (joint, stretch) =
            (lane.joint_ahead(direction), robot.place.to(lane.driven(direction).to));
        let rules = network.tracks().rules(stretch.track);
        let keeps_rules = rules.allows(direction)
            && (!rules.through_only || rules.one_way || direction == robot.heading);
        let is_open = !network.joints()[joint].is_dead_end()
            && situation.closures.may_leave_by(network, stretch);
        let turns_first =
            Usage { turns: if direction == robot.heading { 2 } else { 0 }, ..Usage::default() };
        let coming_in_again = network.usage(&[stretch.reversed(), stretch], direction);
        let visits_first = network.cost(turns_first) <= network.cost(coming_in_again);
        (keeps_rules && is_open)
            .then_some((joint, Some(WayOut { lane: id, stretch, visits_first })))
    }

    fn network_from(&self, start: JointId, way_out: Option<WayOut>) -> Option<PricedNetwork> {
        let network = self.job.network();
        let Element::Joint(dock) = network.element(Place::DOCK) else { return None };
        let (from_start, to_dock) = (self.reachable(start, true), self.reachable(dock, false));
        let is_usable = |joint: JointId| from_start[joint] && to_dock[joint];
        if !is_usable(start) {
            return None;
        }

        let (mut lanes, mut on_way_out) = (Vec::new(), Vec::new());
        for (id, lane) in network.lanes().iter_enumerated() {
            let mut stops = self.counted(lane.stretch.track, network.stops_in(id));
            let way_out = way_out.filter(|way_out| way_out.lane == id);
            if let Some(way_out) = way_out {
                (on_way_out, stops) = stops
                    .into_iter()
                    .partition(|it| way_out.stretch.contains(network.place_of(it.task.stop)));
            }
            if let Some(priced) = self.lane(id, lane.joints.map(is_usable), &stops, way_out) {
                lanes.push((priced, lane.stretch, stops));
            }
        }
        for joint in network.joints().keys().filter(|&joint| is_usable(joint)) {
            for stop in network.stops_at(joint) {
                lanes.extend(self.at_joint(
                    joint,
                    network.place_of(stop),
                    self.count(stop).collect(),
                ));
            }
        }
        // Without a choice, the tasks on the way out are simply served.
        if let Some(way_out) = way_out.filter(|_| self.chooses_tasks) {
            lanes.extend(self.at_joint(
                start,
                way_out.stretch.end(),
                std::mem::take(&mut on_way_out),
            ));
        }

        let way = Vec::from_iter(way_out.map(|way_out| way_out.stretch));
        let driving = network.cost_of_way(self.job.situation.robot, &way) + self.potential(dock)
            - self.potential(start);
        let in_lanes =
            lanes.iter().flat_map(|(lane, _, stops)| lane.required.iter().map(|&it| &stops[it]));
        let required: Vec<_> =
            in_lanes.chain(on_way_out.iter().filter(|it| it.is_required)).collect();
        let paid = if self.chooses_tasks { required.clone() } else { on_way_out.iter().collect() };
        let work = self.rounding.up(paid.iter().map(|it| it.work).sum());
        let required = required.iter().map(|it| it.task.stop).collect();
        let placed = |(lane, stretch, stops): (Lane, _, _)| Placed {
            ends: lane.ends,
            lane: (lane, stops),
            stretch,
        };
        let mut lanes: Vec<Placed<(Lane, Vec<Counted>)>> = lanes.into_iter().map(placed).collect();
        let numbers = order::sort(network, &mut lanes, &[start.0, dock.0]);
        let split =
            |Placed { lane: (lane, stops), stretch, ends }: Placed<(Lane, Vec<Counted>)>| {
                (
                    Lane { ends, ..lane },
                    Source { stretch, tasks: stops.iter().map(|it| it.task).collect() },
                )
            };
        let (lanes, sources) = lanes.into_iter().map(split).unzip();
        let joints = numbers.iter().flatten().count();
        let graph = LaneGraph::new(joints, lanes, numbers[start.0]?, numbers[dock.0]?);
        Some(PricedNetwork {
            graph,
            sources,
            way_out,
            required,
            base_cost: self.rounding.signed(driving) + work as i64,
            base_reward: on_way_out.iter().map(|it| it.worth).sum(),
            rounding: self.rounding,
        })
    }

    /// A lane of no length, for tasks that any tour through a joint can serve.
    fn at_joint(
        &self,
        joint: JointId,
        place: Place,
        stops: Vec<Counted>,
    ) -> Option<(Lane, Stretch, Vec<Counted>)> {
        let points = stops.iter().scan(Point::default(), |sum, it| {
            *sum =
                *sum + Point { cost: self.rounding.up(self.work_in_passing(it)), reward: it.worth };
            Some(*sum)
        });
        let lane = Lane {
            ends: [joint.0; 2],
            on_joint: !self.chooses_tasks,
            profiles: [Profile::new(points.collect()), Profile::default()],
            required: (0..stops.len()).filter(|&index| stops[index].is_required).collect(),
            ..self.lane_with(&stops)
        };
        (!stops.is_empty()).then_some((lane, place.to(place.along), stops))
    }

    /// The joints that can be reached from one, or from which it can be reached.
    fn reachable(&self, joint: JointId, outwards: bool) -> TiVec<JointId, bool> {
        let network = self.job.network();
        let neighbours = |&joint: &JointId| {
            network.joints()[joint].lanes.iter().filter_map(|&(id, away)| {
                let lane = &network.lanes()[id];
                let is_forward = (away == Direction::Forward) == outwards;
                let is_allowed = is_forward || !network.tracks().rules(lane.stretch.track).one_way;
                self.pass_costs[id].filter(|_| is_allowed).map(|_| lane.joint_ahead(away))
            })
        };
        let mut is_reached: TiVec<JointId, bool> = vec![false; network.joints().len()].into();
        for joint in bfs_reach(joint, neighbours) {
            is_reached[joint] = true;
        }
        is_reached
    }

    fn counted(&self, track: Track, numbers: std::ops::Range<usize>) -> Vec<Counted> {
        let Track::Row(row) = track else { return Vec::new() };
        let mut counted = Vec::with_capacity(numbers.len());
        numbers.for_each(|number| counted.extend(self.count(row.stop(number))));
        counted
    }

    fn count(&self, stop: StopId) -> impl Iterator<Item = Counted> {
        let (job, units) = (self.job, self.work[stop.row][stop.number - 1]);
        let counts = (units.is_some() || matches!(self.goal, Goal::FullVisit))
            && job.situation.closures.is_stop_open(job.network(), stop);
        let counted = move |task: Task, units: Option<u64>, work: Cost| Counted {
            task,
            worth: units.map_or(0, |units| self.goal.worth(job, stop, units)),
            work,
            is_required: self.goal.requires(job, stop),
        };
        let is_itemised = counts && self.prices_work && units.is_some();
        let items =
            is_itemised.then(|| job.tasks_at(stop)).into_iter().flatten().map(move |task| {
                let work = job.network().cost(job.usage_of(&task)).max(Cost::ZERO);
                counted(task, Some(job.tasks.units_of(&task)), work)
            });
        items.chain(
            (counts && !is_itemised).then(|| counted(Task::new(stop, 0.0), units, Cost::ZERO)),
        )
    }

    fn work_in_passing(&self, stop: &Counted) -> Cost {
        if self.chooses_tasks { Cost::ZERO } else { stop.work }
    }

    /// Where tasks are chosen, the work of the required ones is paid at the start.
    fn lane_with(&self, stops: &[Counted]) -> Lane {
        let task = |it: &Counted| Point {
            cost: if it.is_required { 0 } else { self.rounding.up(it.work) },
            reward: it.worth,
        };
        Lane {
            stops: stops.len(),
            all_stops: Point {
                cost: self.rounding.up(stops.iter().map(|it| self.work_in_passing(it)).sum()),
                reward: stops.iter().map(|it| it.worth).sum(),
            },
            tasks: if self.chooses_tasks {
                stops.iter().map(task).collect()
            } else {
                Rc::default()
            },
            ..Lane::default()
        }
    }

    /// `None` for a lane that no tour can use. `usable` says which of its joints a tour can come to.
    fn lane(
        &self,
        id: LaneId,
        usable: [bool; 2],
        stops: &[Counted],
        way_out: Option<WayOut>,
    ) -> Option<Lane> {
        let network = self.job.network();
        let lane = &network.lanes()[id];
        let rules = network.tracks().rules(lane.stretch.track);
        let profiles = [0, 1].map(|end| {
            let inwards = lane.driven(Direction::BOTH[end]);
            let own = way_out.filter(|way_out| {
                way_out.visits_first && way_out.stretch.contains(inwards.start())
            });
            if usable[end] && rules.allows_turning() {
                self.profile(inwards, stops, own)
            } else {
                Profile::default()
            }
        });
        let pass_cost = self.pass_costs[id].filter(|_| usable == [true; 2]);
        let [near, far] = [0, 1].map(|end| profiles[end].max_depth());
        let ends = match (pass_cost, near, far) {
            (None, 0, 0) => return None,
            (None, _, 0) => [lane.joints[0].0; 2],
            (None, 0, _) => [lane.joints[1].0; 2],
            _ => lane.joints.map(usize::from),
        };
        let can_serve =
            |index: usize| pass_cost.is_some() || index < near || index + far >= stops.len();
        let is_required = |&index: &usize| can_serve(index) && stops[index].is_required;
        Some(Lane {
            ends,
            pass_cost,
            one_way: rules.one_way && pass_cost.is_some(),
            is_row: matches!(lane.stretch.track, Track::Row(_)),
            required: (0..stops.len()).filter(is_required).collect(),
            profiles,
            ..self.lane_with(stops)
        })
    }

    /// Driving `inwards` up to each stop and out again. With `own`, the robot does that from where
    /// it is, before it leaves.
    fn profile(&self, inwards: Stretch, stops: &[Counted], own: Option<WayOut>) -> Profile {
        let (network, situation) = (self.job.network(), self.job.situation);
        let line = network.line(inwards.track);
        let (from, entries, turns) = match own {
            Some(own) => (
                own.stretch.start(),
                0,
                2 * usize::from(own.stretch.direction() == situation.robot.heading),
            ),
            None => (inwards.start(), 1, 1),
        };
        let relief = line.climb(Metres::ZERO, from.along) + line.climb(from.along, Metres::ZERO);
        let mut in_order: Vec<_> = stops.iter().collect();
        if inwards.direction() == Direction::Backward {
            in_order.reverse();
        }
        let is_open = |it: &&Counted| {
            situation.closures.is_open(network, from.to(line.along(it.task.stop.number)))
        };
        let (mut work, mut reward) = (Cost::ZERO, 0);
        let points = in_order[..in_order.partition_point(is_open)].iter().map(|it| {
            (work, reward) = (work + self.work_in_passing(it), reward + it.worth);
            let driven = (line.along(it.task.stop.number) - from.along).abs() * 2.0;
            let climbed = (line.relief(it.task.stop.number) - relief).abs();
            let cost = network.cost(Usage { driven, climbed, entries, turns, ..Usage::default() });
            Point { cost: self.rounding.up(cost + work), reward }
        });
        Profile::new(points.collect())
    }
}
