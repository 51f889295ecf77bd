//! A job and its robots in the terms of the solver for shifts.
//!
//! As for a single tour, a lane has the mean of what climbing costs in its two directions.

use oasp_solver::shift::{self, Instance, MOST_JOINTS, Robot, fits, round_trips};
use typed_index_collections::TiVec;

use crate::network::{
    Direction, Element, JointId, LaneId, Place, Prices, Router, Stretch, Track, Usage,
};
use crate::plan::error::SolveError;
use crate::plan::job::Job;
use crate::site::LoadKind;
use crate::tasks::Task;
use crate::units::Seconds;

pub struct PricedShift<'a> {
    pub(super) job: Job<'a>,
    pub(super) instance: Instance,
    /// Where the instance's lanes lie, from end 0 on.
    pub(super) lanes: Vec<Stretch>,
    /// The instance's tasks: those that some robot could serve, if it did nothing else.
    pub(super) tasks: Vec<Task>,
    /// The site's indices of the instance's stations: those that no closure cuts off.
    pub(super) stations: Vec<usize>,
}

impl<'a> PricedShift<'a> {
    /// Only the tasks that are `wanted` count.
    pub fn new(
        job: Job<'a>,
        robots: Vec<Robot>,
        shift: Option<Seconds>,
        wanted: impl Fn(&Task) -> bool,
    ) -> Result<Self, SolveError> {
        let (site, network) = (job.site, job.network());
        let is_usable =
            Router::new(site.network.clone(), job.situation.closures.clone()).on_tours();
        let mut numbers = 0..;
        let joints: TiVec<JointId, _> =
            is_usable.iter().map(|&it| it.then(|| numbers.next())?).collect();
        if numbers.start > MOST_JOINTS {
            return Err(SolveError::TooManyJoints(numbers.start));
        }
        let joint_at = |place: Place| match network.element(place) {
            Element::Joint(joint) => joints[joint],
            Element::Lane(_) => None,
        };
        let instance = Instance {
            joints: numbers.start,
            dock: joint_at(Place::DOCK).ok_or(SolveError::NoWayHome)?,
            capacity: site.load.as_ref().map_or(f64::INFINITY, |load| load.capacity),
            ends_empty: site.load.as_ref().is_some_and(|load| load.kind == LoadKind::Cart),
            robots,
            shift: shift.map_or(f64::INFINITY, |shift| shift.0),
            charge_time: site.time_between_charges().0,
            ..Instance::default()
        };
        let mut priced =
            Self { job, instance, lanes: Vec::new(), tasks: Vec::new(), stations: Vec::new() };
        for (index, station) in site.stations().iter().enumerate() {
            if let Some(joint) = joint_at(station.place) {
                let service = priced.cost(Usage { standing: station.service, ..Usage::default() });
                priced.instance.stations.push(shift::Station { joint, service });
                priced.stations.push(index);
            }
        }
        if priced.instance.ends_empty && priced.stations.is_empty() {
            return Err(SolveError::NoStationInReach);
        }
        for lane in network.lanes().keys() {
            priced.add_lane(lane, &joints, &wanted);
        }
        for (joint, number) in joints.iter_enumerated().filter_map(|(id, it)| Some((id, (*it)?))) {
            for stop in network.stops_at(joint).filter(|&stop| job.has_task(stop)) {
                let place = network.place_of(stop);
                let lane = shift::Lane {
                    ends: [number; 2],
                    turn: Some(shift::Cost::ZERO),
                    ..Default::default()
                };
                priced.push(lane, place.to(place.along), job.tasks_at(stop).filter(&wanted));
            }
        }
        priced.drop_tasks_out_of_reach();
        Ok(priced)
    }

    fn cost(&self, usage: Usage) -> shift::Cost {
        let time = Prices::from(self.job.site.timing).of(usage);
        shift::Cost { energy: self.job.network().cost(usage).0.max(0.0), time: time.max(0.0) }
    }

    fn driving(&self, stretch: Stretch) -> shift::Cost {
        let line = self.job.network().line(stretch.track);
        let climbed =
            (line.climb(stretch.from, stretch.to) + line.climb(stretch.to, stretch.from)) / 2.0;
        self.cost(Usage { driven: stretch.length(), climbed, ..Usage::default() })
    }

    /// One that cannot be driven through becomes a dead end from each joint that a tour can come to.
    fn add_lane(
        &mut self,
        id: LaneId,
        joints: &TiVec<JointId, Option<usize>>,
        wanted: impl Fn(&Task) -> bool,
    ) {
        let (job, network, closures) = (self.job, self.job.network(), &self.job.situation.closures);
        let (lane, rules) =
            (&network.lanes()[id], network.tracks().rules(network.lanes()[id].stretch.track));
        let row = if let Track::Row(row) = lane.stretch.track { Some(row) } else { None };
        let stops =
            row.into_iter().flat_map(|row| network.stops_in(id).map(move |it| row.stop(it)));
        let mut tasks: Vec<_> = stops
            .filter(|&it| job.has_task(it))
            .flat_map(|it| job.tasks_at(it))
            .filter(wanted)
            .collect();
        let in_row = |usage| if row.is_some() { self.cost(usage) } else { shift::Cost::ZERO };
        let priced = shift::Lane {
            entry: in_row(Usage { entries: 1, ..Usage::default() }),
            turn: rules.allows_turning().then(|| in_row(Usage { turns: 1, ..Usage::default() })),
            ..Default::default()
        };
        let ends = lane.joints.map(|joint| joints[joint]);
        if let ([Some(a), Some(b)], true) = (ends, closures.is_open(network, lane.stretch)) {
            let priced = shift::Lane { ends: [a, b], passes: [true, !rules.one_way], ..priced };
            return self.push(priced, lane.stretch, tasks);
        }
        for (joint, direction) in ends.into_iter().zip(Direction::BOTH) {
            let start = lane.driven(direction).start();
            let up_to = |task: &Task| start.to(network.place_of(task.stop).along);
            let open =
                tasks.iter().take_while(|task| closures.is_open(network, up_to(task))).count();
            if let Some(joint) = joint.filter(|_| open > 0 && rules.allows_turning()) {
                let (priced, stretch) =
                    (shift::Lane { ends: [joint; 2], ..priced.clone() }, up_to(&tasks[open - 1]));
                self.push(priced, stretch, tasks.drain(..open));
            }
            tasks.reverse();
        }
    }

    fn push(&mut self, lane: shift::Lane, stretch: Stretch, tasks: impl IntoIterator<Item = Task>) {
        let (job, first) = (self.job, self.tasks.len());
        for task in tasks {
            let usage = job.usage_of(&task);
            self.instance.tasks.push(shift::Task {
                lane: self.lanes.len(),
                along: self.driving(stretch.start().to(job.network().place_of(task.stop).along)),
                reward: job.tasks.units_of(&task) as f64,
                work: self.cost(usage),
                load: usage.load,
                is_required: task.is_required(job.network()),
            });
            self.tasks.push(task);
        }
        let row = if let Track::Row(row) = stretch.track { Some(row.0) } else { None };
        let (length, tasks) = (self.driving(stretch), first..self.tasks.len());
        self.instance.lanes.push(shift::Lane { length, row, tasks, ..lane });
        self.lanes.push(stretch);
    }

    fn drop_tasks_out_of_reach(&mut self) {
        let instance = &mut self.instance;
        let (drives, battery) = (round_trips(instance), instance.largest_battery());
        let is_in_reach = |&(task, &drive): &(&shift::Task, &shift::Cost)| {
            let alone = drive + task.work;
            alone.is_possible() && fits(alone.energy, battery) && fits(alone.time, instance.shift)
        };
        let kept =
            instance.tasks.iter().zip(&drives).zip(&self.tasks).filter(|it| is_in_reach(&it.0));
        (instance.tasks, self.tasks) = kept.map(|((priced, _), task)| (*priced, *task)).unzip();
        for (index, lane) in instance.lanes.iter_mut().enumerate() {
            let before = |lane| instance.tasks.partition_point(|task| task.lane < lane);
            lane.tasks = before(index)..before(index + 1);
        }
    }
}
