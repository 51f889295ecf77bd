//! Which limits keep a plan from earning more.

use super::plan::{Plan, Tour};
use super::problem::Problem;
use super::timeline::{Purpose, Visit};
use crate::units::Cost;

/// A limit of which this share is used binds, even beside one that is used more.
const FULL: f64 = 0.97;

/// None binds if every task is served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Binding {
    /// Of a charge.
    pub budget: bool,
    /// The robots spend some of their budget or their shift on refills.
    pub load: bool,
    pub shift: bool,
}

impl Binding {
    pub(super) fn of(problem: &Problem, plan: &Plan) -> Self {
        let (site, mut binding) = (problem.site(), Self::default());
        if !leaves_open_tasks(problem, plan) {
            return binding;
        }
        for day in plan.days() {
            let sum = |part: fn(&Tour) -> Cost| day.iter().map(part).sum::<Cost>();
            let of_budget = sum(|it| it.cost).0 / sum(|it| it.budget).0.max(f64::MIN_POSITIVE);
            let end = day[day.len() - 1].end(site);
            let Some(shift) = problem.shift() else {
                binding.budget = true;
                continue;
            };
            let may_charge = day.len() < problem.most_charges(day[0].robot);
            let is_shift = problem.has_only_shift(day[0].robot);
            let is_late =
                is_shift || end / shift >= FULL.min(of_budget) || (may_charge && of_budget > 0.0);
            binding.shift |= is_late;
            binding.budget |= !is_shift && (of_budget >= FULL || !is_late);
        }
        Self { load: load_binds(problem, plan), ..binding }
    }
}

fn leaves_open_tasks(problem: &Problem, plan: &Plan) -> bool {
    let job = problem.job();
    // This spares most plans a look at every stop.
    let is_all_open = job.situation.closures.pieces().is_empty()
        && job.site.rows().iter().all(|row| row.open_to == row.stop_count);
    plan.tour.reward < plan.total_reward
        && (is_all_open || job.open_tasks().nth(plan.tour.walk.tasks().len()).is_some())
}

/// Whether a robot goes to a station between tasks, or has no room on a trip for another task like
/// its largest. A refill during a charge costs nothing, so the day's load alone does not tell.
fn load_binds(problem: &Problem, plan: &Plan) -> bool {
    let Some(load) = &problem.site().load else { return false };
    let visits = plan.visits(problem.site(), problem.job().tasks);
    let is_task = |visit: &Visit| matches!(visit.purpose, Purpose::Task(..));
    let is_full = |trip: &[Visit]| {
        let loads = || trip.iter().filter(|it| is_task(it)).map(|it| it.load);
        loads().sum::<f64>() + loads().fold(0.0, f64::max) > load.capacity
    };
    visits.chunk_by(|a, b| (a.robot, a.trip) == (b.robot, b.trip)).any(is_full)
        || visits.windows(2).any(|pair| pair[0].robot == pair[1].robot && !is_task(&pair[0]))
}
