//! When each robot does what.

use super::job::Job;
use super::plan::{Plan, Tour};
use crate::network::{Direction, Location, Prices, Situation, Stretch, Track, Usage};
use crate::site::Site;
use crate::tasks::{Side, Task, Tasks};
use crate::units::Seconds;
use crate::walk::place_on;

/// A halt of a robot between leaving the dock and coming back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Visit {
    pub robot: usize,
    /// The robot's charge, from 0.
    pub tour: usize,
    /// How often the robot's load has been refilled or emptied before, at the dock too.
    pub trip: usize,
    pub purpose: Purpose,
    /// Since the day began.
    pub arrival: Seconds,
    pub duration: Seconds,
    /// What a task takes, or what a station refills or empties.
    pub load: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// With its side as the robot then faces, if that is known.
    Task(Task, Option<Side>),
    /// With its index among the site's stations.
    Station(usize),
}

/// One robot's visits so far.
struct Timeline<'a> {
    job: Job<'a>,
    visits: Vec<Visit>,
    trip: usize,
    carried: f64,
}

impl Plan {
    /// Robot by robot, in order. `site` is the problem's.
    pub fn visits(&self, site: &Site, tasks: &Tasks) -> Vec<Visit> {
        let job = Job { site, tasks, situation: &Situation::default(), drives_past: true };
        let of_day = |day: &[Tour]| {
            let mut timeline = Timeline { job, visits: Vec::new(), trip: 0, carried: 0.0 };
            day.iter().enumerate().for_each(|(number, tour)| timeline.add(number, tour));
            timeline.visits
        };
        self.days().flat_map(of_day).collect()
    }
}

impl Timeline<'_> {
    fn add(&mut self, number: usize, tour: &Tour) {
        let (site, network) = (self.job.site, self.job.network());
        let seconds = |usage| Seconds(Prices::from(site.timing).of(usage));
        if number > 0 && site.station_at_dock().is_some() {
            (self.trip, self.carried) = (self.trip + 1, 0.0);
        }
        let (mut now, mut passes) = (tour.start, tour.walk.passes());
        for leg in tour.walk.legs() {
            // The curves of a robot that steers are spread over the leg.
            let plain = network.usage(leg.stretches, leg.start.heading).driven;
            let factor = if plain.0 > 0.0 { 1.0 + leg.detour(network).length / plain } else { 1.0 };
            let driving = |stretch: Stretch, heading| {
                let usage = network.usage(&[stretch], heading);
                seconds(Usage { driven: usage.driven * factor, ..usage })
            };
            let visit = |trip, purpose, arrival, duration, load| Visit {
                robot: tour.robot,
                tour: number,
                trip,
                purpose,
                arrival,
                duration,
                load,
            };
            let (mut at, mut facing) = (leg.start, leg.start.heading);
            for (stretch, tasks) in passes.by_ref().take(leg.stretches.len()) {
                // A robot that steers backs out of a row.
                if network.steering().is_none() || network.row_around(stretch.start()).is_none() {
                    facing = stretch.direction();
                }
                for task in tasks {
                    let along = place_on(network, stretch, task).map_or(stretch.to, |it| it.along);
                    let (usage, arrival) = (
                        self.job.usage_of(task),
                        now + driving(stretch.start().to(along), at.heading),
                    );
                    let is_in_row = stretch.track == Track::Row(task.stop.row);
                    let side = self
                        .side(task)
                        .map(|it| it.seen(if is_in_row { facing } else { Direction::Forward }));
                    self.visits.push(visit(
                        self.trip,
                        Purpose::Task(*task, side),
                        arrival,
                        seconds(usage),
                        usage.load,
                    ));
                    (now, self.carried) = (now + seconds(usage), self.carried + usage.load);
                }
                now += driving(stretch, at.heading);
                at = Location { place: stretch.end(), heading: stretch.direction() };
            }
            if let Some(station) = leg.station {
                let (service, load) =
                    (site.stations()[station].service, std::mem::take(&mut self.carried));
                self.visits.push(visit(self.trip, Purpose::Station(station), now, service, load));
                (now, self.trip) = (now + service, self.trip + 1);
            }
        }
    }

    /// Looking into the row.
    fn side(&self, task: &Task) -> Option<Side> {
        self.job.tasks.entry(task).and_then(|entry| entry.side).or(self.job.site.side_of_plants())
    }
}
