//! A job and its robots in the terms of the solver for shifts.
//!
//! As for a single tour, a lane has the mean of what climbing costs in its two directions.

use oasp_solver::shift::{self, Instance, MOST_JOINTS, Robot, fits, round_trips};
use typed_index_collections::TiSlice;

use crate::network::{
    Direction, Element, JointId, LaneId, Place, Prices, Router, Stretch, Track, Usage,
};
use crate::plan::error::SolveError;
use crate::plan::job::Job;
use crate::plan::solvers::order::{self, Placed};
use crate::site::LoadKind;
use crate::tasks::Task;
use crate::units::Seconds;

/// So many of a cost's 52 bits are rounded off, since they differ with how a road is drawn.
const NOISY_BITS: u32 = 15;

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

/// Whether a lane can be driven through, and its tasks from end 0 on.
type Open = Placed<(bool, Vec<Task>)>;

impl<'a> PricedShift<'a> {
    /// Only the tasks that are `wanted` count.
    pub fn new(
        job: Job<'a>,
        robots: Vec<Robot>,
        shift: Option<Seconds>,
        wanted: impl Fn(&Task) -> bool,
    ) -> Result<Self, SolveError> {
        let (site, network) = (job.site, job.network());
        let on_tours = Router::new(site.network.clone(), job.situation.closures.clone()).on_tours();
        let joints = on_tours.iter().filter(|&&it| it).count();
        if joints > MOST_JOINTS {
            return Err(SolveError::TooManyJoints(joints));
        }
        let mut lanes: Vec<_> =
            network.lanes().keys().flat_map(|it| open_parts(job, it, &on_tours, &wanted)).collect();
        for joint in network.joints().keys().filter(|&joint| on_tours[joint]) {
            for stop in network.stops_at(joint).filter(|&stop| job.has_task(stop)) {
                let (place, tasks) = (network.place_of(stop), job.tasks_at(stop).filter(&wanted));
                let (lane, stretch) = ((false, tasks.collect()), place.to(place.along));
                lanes.push(Placed { lane, stretch, ends: [joint.0; 2] });
            }
        }
        let Element::Joint(dock) = network.element(Place::DOCK) else {
            return Err(SolveError::NoWayHome);
        };
        let numbers = order::sort(network, &mut lanes, &[dock.0]);
        let instance = Instance {
            joints,
            dock: numbers[dock.0].ok_or(SolveError::NoWayHome)?,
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
            if let Element::Joint(joint) = network.element(station.place)
                && let Some(joint) = numbers[joint.0]
            {
                let service = priced.cost(Usage { standing: station.service, ..Usage::default() });
                priced.instance.stations.push(shift::Station { joint, service });
                priced.stations.push(index);
            }
        }
        if priced.instance.ends_empty && priced.stations.is_empty() {
            return Err(SolveError::NoStationInReach);
        }
        for lane in lanes {
            priced.add(lane);
        }
        priced.drop_tasks_out_of_reach();
        Ok(priced)
    }

    fn cost(&self, usage: Usage) -> shift::Cost {
        let costs =
            [self.job.network().cost(usage).0, Prices::from(self.job.site.timing).of(usage)];
        let [energy, time] = costs.map(|cost| {
            let bits = cost.max(0.0).to_bits() + (1 << (NOISY_BITS - 1));
            f64::from_bits(bits >> NOISY_BITS << NOISY_BITS)
        });
        shift::Cost { energy, time }
    }

    fn driving(&self, stretch: Stretch) -> shift::Cost {
        let line = self.job.network().line(stretch.track);
        let climbed = line.climb(stretch.from, stretch.to) + line.climb(stretch.to, stretch.from);
        self.cost(Usage { driven: stretch.length(), climbed: climbed / 2.0, ..Usage::default() })
    }

    fn add(&mut self, Placed { lane: (is_through, tasks), stretch, ends }: Open) {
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
        let (rules, inside) = (
            job.network().tracks().rules(stretch.track),
            usize::from(row.is_some() && stretch.has_length()),
        );
        let turn = self.cost(Usage { turns: inside, ..Usage::default() });
        let lane = shift::Lane {
            ends,
            passes: [is_through, is_through && !rules.one_way],
            length: self.driving(stretch),
            entry: self.cost(Usage { entries: inside, ..Usage::default() }),
            turn: (!is_through || rules.allows_turning()).then_some(turn),
            row,
            tasks: first..self.tasks.len(),
        };
        self.instance.lanes.push(lane);
        self.lanes.push(stretch);
    }

    fn drop_tasks_out_of_reach(&mut self) {
        let instance = &mut self.instance;
        let (drives, battery) = (round_trips(instance), instance.largest_battery());
        let is_in_reach = |&index: &usize| {
            let alone = drives[index] + instance.tasks[index].work;
            alone.is_possible() && fits(alone.energy, battery) && fits(alone.time, instance.shift)
        };
        let kept = (0..self.tasks.len()).filter(is_in_reach);
        (instance.tasks, self.tasks) = kept.map(|it| (instance.tasks[it], self.tasks[it])).unzip();
        for (index, lane) in instance.lanes.iter_mut().enumerate() {
            let before = |lane| instance.tasks.partition_point(|task| task.lane < lane);
            lane.tasks = before(index)..before(index + 1);
        }
    }
}

/// A lane that cannot be driven through is a dead end from each joint that a tour can come to.
fn open_parts(
    job: Job,
    id: LaneId,
    on_tours: &TiSlice<JointId, bool>,
    wanted: impl Fn(&Task) -> bool,
) -> Vec<Open> {
    let (network, closures) = (job.network(), &job.situation.closures);
    let (lane, track) = (&network.lanes()[id], network.lanes()[id].stretch.track);
    let row = if let Track::Row(row) = track { Some(row) } else { None };
    let stops = row.into_iter().flat_map(|row| network.stops_in(id).map(move |it| row.stop(it)));
    let tasks = stops.filter(|&stop| job.has_task(stop)).flat_map(|stop| job.tasks_at(stop));
    let mut tasks: Vec<_> = tasks.filter(wanted).collect();
    if lane.joints.iter().all(|&joint| on_tours[joint]) && closures.is_open(network, lane.stretch) {
        let ends = lane.joints.map(usize::from);
        return vec![Placed { lane: (true, tasks), stretch: lane.stretch, ends }];
    }
    let mut parts = Vec::new();
    for (joint, direction) in lane.joints.into_iter().zip(Direction::BOTH) {
        let start = lane.driven(direction).start();
        let up_to = |task: &Task| start.to(network.place_of(task.stop).along);
        let open = tasks.iter().take_while(|task| closures.is_open(network, up_to(task))).count();
        if open > 0 && on_tours[joint] && network.tracks().rules(track).allows_turning() {
            let (stretch, ends) = (up_to(&tasks[open - 1]), [joint.0; 2]);
            parts.push(Placed { lane: (false, tasks.drain(..open).collect()), stretch, ends });
        }
        tasks.reverse();
    }
    parts
}
