//! The adapter from any site to the solver for shifts, and from its steps to routes.

mod parts;
mod pricing;

use oasp_solver::shift::{self, Effort, Step};
pub use pricing::PricedShift;
use rustc_hash::FxHashMap;

use crate::network::join_stretches;
use crate::plan::job::Route;
use crate::plan::timer::Timer;
use crate::tasks::Task;
use crate::walk::Refill;

/// For each robot, its tours in driving order. A robot that stays at the dock may have none.
pub type Days = Vec<Vec<Route>>;

impl PricedShift<'_> {
    /// Without a shift, time only breaks ties. A charge then counts as long as the drive that it lasts
    /// for, so that fewer charges are preferred.
    pub fn with_few_charges(mut self) -> Self {
        let (full, instance) = (self.instance.full_cost(), &mut self.instance);
        if instance.shift.is_infinite() && full.energy > 0.0 {
            instance.charge_time +=
                instance.largest_battery().min(full.energy) * full.time / full.energy;
        }
        self
    }

    /// The best days that the search finds, and a bound in units. It may begin with `start`.
    pub fn best(&self, start: Option<&Days>, effort: Effort, timer: &Timer) -> (Days, u64) {
        let value = |units: f64| self.job.tasks.value(units as u64);
        let solution = shift::solve(
            &self.instance,
            start.map(|days| self.indices(days)).as_deref(),
            effort,
            &|| timer.share_used(),
            &|reward, bound| timer.report(value(reward), value(bound)),
        );
        if solution.time_limited {
            timer.note_cut();
        }
        let day = |steps: &Vec<Step>| {
            let sorties = steps.split(|&step| step == Step::Charge);
            sorties.filter(|it| !it.is_empty()).map(|steps| self.route(steps)).collect()
        };
        let bound =
            if self.is_exact { solution.upper_bound as u64 } else { self.job.total_units() };
        (solution.days.iter().map(day).collect(), bound)
    }

    fn indices(&self, days: &Days) -> Vec<Vec<Vec<usize>>> {
        let indices: FxHashMap<_, _> = self.tasks.iter().map(Task::key).zip(0..).collect();
        let tour = |route: &Route| {
            let tasks = self.job.itemised(route.tasks.clone());
            tasks.iter().filter_map(|it| indices.get(&it.key()).copied()).collect()
        };
        days.iter().map(|day| day.iter().map(tour).collect()).collect()
    }

    fn route(&self, steps: &[Step]) -> Route {
        let end_of =
            |lane: usize, end: usize| [self.lanes[lane].start(), self.lanes[lane].end()][end];
        let (mut way, mut tasks, mut refills) = (Vec::new(), Vec::new(), Vec::new());
        let mut at = self.job.situation.robot.place;
        // A stretch does not go on past a station.
        for leg in steps.split_inclusive(|step| matches!(step, Step::Refill(_))) {
            let (mut stretches, served_before) = (Vec::new(), tasks.len());
            for &step in leg {
                let to = match step {
                    Step::Enter { lane, end } => {
                        at = end_of(lane, end);
                        continue;
                    }
                    Step::Leave { lane, end } => end_of(lane, end),
                    Step::Serve(task) => {
                        tasks.push(self.tasks[task]);
                        self.job.network().place_of(self.tasks[task].stop)
                    }
                    Step::Refill(_) | Step::Charge => continue,
                };
                join_stretches(&mut stretches, [std::mem::replace(&mut at, to).to(to.along)]);
            }
            // A station or the dock may itself lie on a stop.
            if stretches.is_empty() && tasks.len() > served_before {
                stretches.push(at.to(at.along));
            }
            way.extend(stretches);
            if let Some(&Step::Refill(station)) = leg.last() {
                let station = self.stations[station];
                refills.push(Refill { station, stretches: way.len(), tasks: tasks.len() });
            }
        }
        self.job.route_with_refills(way, tasks, refills)
    }
}
