//! A job and its robots in the terms of the solver for shifts.
//!
//! As for a single tour, a lane has the mean of what climbing costs in its two directions.

use oasp_solver::shift::{self, Instance, MOST_JOINTS, Robot, fits, round_trips};

use super::parts::{Part, Parts};
use crate::network::{Element, Place, Prices, Stretch, Track, Usage};
use crate::plan::error::SolveError;
use crate::plan::job::Job;
use crate::plan::solvers::order::{self, Placed};
use crate::site::LoadKind;
use crate::tasks::Task;
use crate::units::{Metres, Seconds};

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
    /// Otherwise some drives are priced too high or left out, and the solver's bound does not hold.
    pub(super) is_exact: bool,
}

impl<'a> PricedShift<'a> {
    /// Only the tasks that are `wanted` count.
    pub fn new(
        job: Job<'a>,
        mut robots: Vec<Robot>,
        shift: Option<Seconds>,
        wanted: impl Fn(&Task) -> bool,
    ) -> Result<Self, SolveError> {
        let (site, network, router) = (job.site, job.network(), &job.router());
        let (robot, situation) = (job.situation.robot, job.situation);
        let on_tours = &router.on_tours(robot);
        let joints = on_tours.iter().filter(|&&it| it).count();
        if joints > MOST_JOINTS {
            return Err(SolveError::TooManyJoints(joints));
        }
        let (parts, at) = (Parts { job, router, on_tours, wanted }, network.element(robot.place));
        let others = network.lanes().keys().filter(|&lane| Element::Lane(lane) != at);
        let mut lanes: Vec<_> = others.flat_map(|lane| parts.of_lane(lane)).collect();
        let terminals: Vec<_> = (0..on_tours.len()).filter(|&it| on_tours.raw[it]).collect();
        lanes.extend(terminals.iter().flat_map(|&joint| parts.at_joint(joint.into())));
        let mut numbers = order::sort(network, &mut lanes, &terminals);
        let number = |numbers: &[Option<usize>], place| match network.element(place) {
            Element::Joint(joint) => numbers[joint.0].ok_or(SolveError::NoWayHome),
            Element::Lane(_) => Ok(joints),
        };
        let (dock, start) = (number(&numbers, Place::DOCK)?, number(&numbers, robot.place)?);
        // The other half of what the way home climbs, or less half of what it descends.
        let climbed = Metres((site.dock().z - network.point(robot.place).z) / 2.0);
        for robot in &mut robots {
            robot.battery -= network.cost(Usage { climbed, ..Usage::default() }).0;
        }
        let instance = Instance {
            joints: joints.max(start + 1),
            dock,
            start: (start != dock).then_some(start),
            carried: situation.carried,
            capacity: site.load.as_ref().map_or(f64::INFINITY, |load| load.capacity),
            robots,
            shift: shift.map_or(f64::INFINITY, |shift| shift.0),
            charge_time: site.time_between_charges().0,
            ..Instance::default()
        };
        let (tasks, stations, is_exact) = (Vec::new(), Vec::new(), true);
        let mut priced = Self { job, instance, lanes: Vec::new(), tasks, stations, is_exact };
        for (index, station) in site.stations().iter().enumerate() {
            if let Some(joint) = job.open_station(index, on_tours).and_then(|it| numbers[it.0]) {
                let service = priced.cost(Usage { standing: station.service, ..Usage::default() });
                priced.instance.stations.push(shift::Station { joint, service });
                priced.stations.push(index);
            }
        }
        if site.load.as_ref().is_some_and(|load| load.kind == LoadKind::Cart) {
            // A robot that has lost its stations on the way brings home what its cart holds.
            priced.instance.ends_empty = !priced.stations.is_empty();
            let is_by_file =
                situation.closures.pieces().is_empty() && situation.closed_stations.is_empty();
            if priced.stations.is_empty() && is_by_file {
                return Err(SolveError::NoStationInReach);
            }
        }
        for lane in lanes {
            priced.add(lane);
        }
        if let Element::Lane(lane) = at {
            numbers.push(Some(start));
            for mut half in parts.around_robot(lane, numbers.len() - 1) {
                half.ends = half.ends.map(|joint| numbers[joint].unwrap_or(start));
                priced.add_at_robot(half);
            }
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

    /// To the solver, the robot stands on a joint, where turning is free. So driving on from there is
    /// priced as a turn, if that is dearer than entering a row.
    fn add_at_robot(&mut self, half: Placed<Part>) {
        let (rules, is_in_row) = (
            self.job.network().tracks().rules(half.stretch.track),
            usize::from(matches!(half.stretch.track, Track::Row(_))),
        );
        let [entry, turn] = [(is_in_row, 0), (0, is_in_row * usize::from(rules.allows_turning()))]
            .map(|(entries, turns)| self.cost(Usage { entries, turns, ..Usage::default() }));
        let entry =
            shift::Cost { energy: entry.energy.max(turn.energy), time: entry.time.max(turn.time) };
        self.is_exact &= entry == shift::Cost::ZERO && (rules.one_way || !rules.through_only);
        self.add(half).entry = entry;
    }

    fn add(
        &mut self,
        Placed { lane: Part { passes, tasks }, stretch, ends }: Placed<Part>,
    ) -> &mut shift::Lane {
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
            passes,
            length: self.driving(stretch),
            entry: self.cost(Usage { entries: inside, ..Usage::default() }),
            turn: (!passes[0] || rules.allows_turning()).then_some(turn),
            row,
            tasks: first..self.tasks.len(),
        };
        self.lanes.push(stretch);
        self.instance.lanes.push(lane);
        &mut self.instance.lanes[self.lanes.len() - 1]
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
