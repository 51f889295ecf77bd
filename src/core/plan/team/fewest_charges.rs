//! As few charges as serve every stop that a charge can reach.

use oasp_solver::{MOST_TOURS, TeamError};

use super::bound;
use super::one_limit::Found;
use super::search::{Extended, TeamSearch, charges_expected, extend};
use super::tours::{Team, Tours};
use crate::network::StopSet;
use crate::plan::error::SolveError;
use crate::plan::job::Job;
use crate::plan::timer::Timer;
use crate::tasks::Tasks;
use crate::units::Cost;

/// Each is a share of the time that the step before has left.
const SHARE_FOR_FIRST_TOURS: f64 = 0.35;
const SHARE_FOR_BOUND: f64 = 0.2;
const SHARE_FOR_FAR_FIRST: f64 = 0.6;
/// What the furthest stop is worth when far stops go first; the nearest is worth 1.
const WEIGHT_OF_FURTHEST: f64 = 100.0;

pub(super) fn find(job: Job, budget: Cost, timer: &Timer) -> Result<Found, SolveError> {
    let team = Team::charges(job, budget, MOST_TOURS)?;
    let Extended { tours: first, is_exhausted } =
        until_nothing_is_left(&team, job.tasks, &timer.share(SHARE_FOR_FIRST_TOURS))?;
    if !team.serves_must_visits(&first) {
        return Err(TeamError::MustVisitsDoNotFit.into());
    }
    let upper_bound = if is_exhausted { first.reward() } else { job.total_units() };

    // From here on only these stops matter, and each as much as any other.
    let served: StopSet = first.tasks().map(|task| task.stop).collect();
    let ones = job.other_rewards(|stop| served.contains(stop).into());
    let (counting, wanted) = (Job { tasks: &ones, ..job }, served.len() as u64);
    let least =
        least_charges(counting, budget, wanted, first.len(), &timer.share(SHARE_FOR_BOUND))?;

    let mut best = first;
    if best.len() > least && !timer.is_up() {
        let (far_first, timer) = (by_distance(job, &served), timer.share(SHARE_FOR_FAR_FIRST));
        let tours = until_nothing_is_left(&team, &far_first, &timer)?.tours;
        if tours.len() < best.len() && tours.tasks().count() >= served.len() {
            best = tours;
        }
    }
    while best.len() > least && !timer.is_up() {
        let fewer = Team::charges(counting, budget, best.len() - 1)?;
        let start = fewer.tours(vec![best.routes().take(best.len() - 1).collect()]);
        let search = TeamSearch { team: &fewer, upper_bound: wanted, report: &|_| {} };
        let tours = team.tours(vec![search.improve(start, timer)?.routes().collect()]);
        if tours.tasks().count() < served.len() {
            break;
        }
        best = tours;
    }
    Ok(Found { days: team.days(best), upper_bound, least_charges: Some(least) })
}

/// One optimal tour after another.
fn until_nothing_is_left(team: &Team, goal: &Tasks, timer: &Timer) -> Result<Extended, SolveError> {
    let (job, stops, mut tours) = (team.job, team.job.stops_with_tasks().count(), Tours::default());
    while tours.tasks().count() < stops {
        let count = tours.len();
        if count == MOST_TOURS {
            return Err(TeamError::TooManyTours.into());
        }
        let share = timer.share(1.0 / charges_expected(team, &tours));
        let mut next = extend(team, &tours, (count, 1.0), goal, &share)?;
        if next.tours.len() == count && !next.is_exhausted {
            // A lack of time must not pass for a lack of stops.
            next = extend(team, &tours, (count, 1.0), goal, &timer.without_limit())?;
        }
        if next.tours.len() == count {
            return Ok(next);
        }
        tours = next.tours;
        timer.report(job.tasks.value(tours.reward()), job.tasks.value(job.total_units()));
    }
    Ok(Extended { tours, is_exhausted: true })
}

/// Tours that go for the far stops take near ones along, and leave no far one for a tour of its own.
fn by_distance(job: Job, stops: &StopSet) -> Tasks {
    let distance = |stop| (job.network().point_of(stop) - job.site.dock()).abs().sum();
    let furthest = job.stops_with_tasks().map(distance).fold(f64::MIN_POSITIVE, f64::max);
    let weight = |stop| (WEIGHT_OF_FURTHEST * distance(stop) / furthest).ceil().max(1.0);
    job.other_rewards(|stop| if stops.contains(stop) { weight(stop) as u8 } else { 0 })
}

/// One more than the most charges whose bound is below `wanted`, which `enough` charges earn.
fn least_charges(
    job: Job,
    budget: Cost,
    wanted: u64,
    enough: usize,
    timer: &Timer,
) -> Result<usize, SolveError> {
    let (mut least, mut most) = (enough.min(1), enough);
    while least < most {
        let (count, steps_left) = (least.midpoint(most), (most - least).ilog2() + 1);
        let (team, timer) =
            (Team::charges(job, budget, count)?, timer.share(1.0 / f64::from(steps_left)));
        if bound::upper_bound(&team, &timer)? < wanted {
            least = count + 1;
        } else {
            most = count;
        }
    }
    Ok(least)
}
