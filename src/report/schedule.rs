//! A plan as every output tells it: robot by robot, charge by charge, and trip by trip.

use oasp_core::network::{Point, Stretch};
use oasp_core::plan::{Binding, Charges, Plan, Purpose, Tour, Vehicle, Visit};
use oasp_core::site::Site;
use oasp_core::tasks::{Task, Tasks};
use oasp_core::units::{Seconds, tidy};

pub struct Schedule<'a> {
    pub plan: &'a Plan,
    /// Priced as the plan is.
    pub site: &'a Site,
    pub tasks: &'a Tasks,
    /// A plain plan has none, since it may serve millions of stops.
    visits: Vec<Visit>,
    /// Whether a tour goes by its robot and that robot's charge, and not by one number. It follows
    /// from what was asked for, so that a table's columns do not change with the plan.
    pub names_robots: bool,
}

/// What one robot does.
#[derive(Clone, Copy)]
pub struct Day<'a> {
    pub robot: usize,
    pub tours: &'a [Tour],
    pub visits: &'a [Visit],
    site: &'a Site,
}

/// A drive from the dock or a station to the next of them. A trip has several if the robot charges
/// on the way without a refill.
pub struct Leg<'a> {
    pub tour: usize,
    pub trip: usize,
    pub start: Seconds,
    pub end: Seconds,
    pub passes: Vec<(Stretch, &'a [Task])>,
    pub tasks: &'a [Visit],
    /// Without one, the leg ends its tour.
    pub station: Option<&'a Visit>,
}

impl<'a> Schedule<'a> {
    pub fn new(plan: &'a Plan, site: &'a Site, tasks: &'a Tasks, vehicles: &[Vehicle]) -> Self {
        let mut it = Self { plan, site, tasks, visits: Vec::new(), names_robots: false };
        let recharges = vehicles.iter().any(|vehicle| vehicle.charges != Charges::ONE);
        it.names_robots =
            it.is_day_of_work() || (vehicles.len() > 1 && (recharges || it.lists_tasks()));
        if !it.is_plain() {
            it.visits = plan.visits(site, tasks);
            it.visits.chunk_by_mut(|a, b| a.robot == b.robot).for_each(number_trips);
        }
        it
    }

    /// Whether there is a load or a shift.
    pub fn is_day_of_work(&self) -> bool {
        self.site.load.is_some() || self.plan.shift.is_some()
    }

    pub fn lists_tasks(&self) -> bool {
        !self.tasks.entries().is_empty() || !self.tasks.kept_columns().is_empty()
    }

    pub fn is_plain(&self) -> bool {
        !self.is_day_of_work() && !self.lists_tasks()
    }

    pub fn has_several_robots(&self) -> bool {
        self.plan.days().nth(1).is_some()
    }

    /// A day ends with its last tour that leaves the dock, however many charges were asked for.
    pub fn days(&self) -> impl Iterator<Item = Day<'_>> {
        self.plan.days().map(|tours| {
            let last = tours.iter().rposition(|tour| !tour.walk.stretches().is_empty());
            self.day(&tours[..=last.unwrap_or(0)])
        })
    }

    fn day(&self, tours: &'a [Tour]) -> Day<'_> {
        let robot = tours[0].robot;
        let [first, end] =
            [robot, robot + 1].map(|next| self.visits.partition_point(|it| it.robot < next));
        Day { robot, tours, visits: &self.visits[first..end], site: self.site }
    }

    /// Each tour of the plan with its number from 1, and with its visits.
    pub fn tours(&self) -> impl Iterator<Item = (usize, &Tour, &[Visit])> {
        let tours = self.plan.days().map(|tours| self.day(tours)).flat_map(|day| {
            day.tours.iter().enumerate().map(move |(charge, tour)| {
                let [first, end] = [charge, charge + 1]
                    .map(|next| day.visits.partition_point(|it| it.tour < next));
                (charge, tour, &day.visits[first..end])
            })
        });
        tours.enumerate().map(|(index, (charge, tour, visits))| {
            (1 + if self.names_robots { charge } else { index }, tour, visits)
        })
    }

    /// For a tour and the number that [`Self::tours`] gives it.
    pub fn name_of(&self, number: usize, tour: &Tour) -> String {
        let has_charges = self.plan.days().any(|day| day.len() > 1);
        match (self.has_several_robots(), has_charges) {
            _ if self.plan.parts.is_none() => "tour".to_owned(),
            (true, true) => format!("robot {}, charge {number}", tour.robot + 1),
            (true, false) => format!("robot {}", tour.robot + 1),
            (false, _) => format!("charge {number}"),
        }
    }

    pub fn point_of(&self, visit: &Visit) -> Point {
        match visit.purpose {
            Purpose::Task(task, _) => self.site.network.point_of(task.stop),
            Purpose::Station(index) => self.site.network.point(self.site.stations()[index].place),
        }
    }

    /// A cell for each kept column. They are empty where the user's list has no line.
    pub fn labels_of(&self, visit: &Visit) -> impl Iterator<Item = &str> {
        let entry = match &visit.purpose {
            Purpose::Task(task, _) => self.tasks.entry(task),
            Purpose::Station(_) => None,
        };
        (0..self.tasks.kept_columns().len()).map(move |at| entry.map_or("", |it| &it.labels[at]))
    }

    /// The headings of the kept columns, beside `ours`.
    pub fn kept_names(&self, ours: &[&str]) -> Vec<String> {
        crate::columns::kept_names(self.tasks.kept_columns(), ours)
    }

    /// The names of the limits that bind.
    pub fn binding(&self) -> Vec<&'static str> {
        let Binding { budget, load, shift } = self.plan.binding;
        let limits = [(budget, "budget"), (load, "load"), (shift, "shift")];
        limits.into_iter().filter_map(|(binds, name)| binds.then_some(name)).collect()
    }
}

/// Counts only the trips that serve something. A visit to a station goes with the trip before it.
fn number_trips(visits: &mut [Visit]) {
    let (mut last, mut trip) = (None, 0);
    for visit in visits {
        if matches!(visit.purpose, Purpose::Task(..)) {
            trip += usize::from(last.replace(visit.trip).is_some_and(|it| it != visit.trip));
        }
        visit.trip = trip;
    }
}

impl<'a> Day<'a> {
    pub fn home(self) -> Seconds {
        self.tours[self.tours.len() - 1].end(self.site)
    }

    pub fn reward(self) -> f64 {
        tidy(self.tours.iter().map(|tour| tour.reward).sum())
    }

    /// What its tasks take.
    pub fn load(self) -> f64 {
        tidy(self.tours.iter().map(|tour| tour.walk.usage().load).sum())
    }

    /// Its visits to stations. The refill during a charge is none.
    pub fn refills(self) -> usize {
        self.tours.iter().map(|tour| tour.walk.refills().len()).sum()
    }

    /// Not for a plain plan.
    pub fn legs(self) -> Vec<Leg<'a>> {
        let (mut legs, mut visits, mut trip) = (Vec::new(), self.visits, 0);
        for (number, tour) in self.tours.iter().enumerate() {
            let (mut start, mut passes) = (tour.start, tour.walk.passes());
            for leg in tour.walk.legs() {
                let (tasks, rest) = visits.split_at(leg.tasks.len());
                let station = leg.station.map(|_| &rest[0]);
                visits = &rest[usize::from(station.is_some())..];
                trip = tasks.first().map_or(trip, |first| first.trip);
                let end = station.map_or_else(|| tour.end(self.site), |it| it.arrival);
                let passes = passes.by_ref().take(leg.stretches.len()).collect();
                legs.push(Leg { tour: number, trip, start, end, passes, tasks, station });
                start = end + station.map_or(Seconds::ZERO, |it| it.duration);
            }
        }
        legs
    }
}

/// A time since the day began in minutes, to a hundredth of a second.
pub fn minute(time: Seconds) -> f64 {
    (time.0 / 60.0 * 1e4).round() / 1e4 + 0.0
}

/// The same as `h:mm:ss`.
pub fn clock(time: Seconds) -> String {
    let seconds = time.0.round() as u64;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
