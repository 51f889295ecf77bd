//! The most reward for a given team, one tour at a time.

use oasp_solver::Algorithm;

use super::tours::{Team, Tours};
use crate::plan::error::SolveError;
use crate::plan::job::{Job, Route};
use crate::plan::search::Search;
use crate::plan::solvers::Goal;
use crate::plan::timer::Timer;
use crate::tasks::Tasks;
use crate::units::Cost;

/// Ends a search that has no time limit. Later rounds hardly ever gain.
const MOST_ROUNDS: usize = 6;
/// The most charges that the time left is shared among. Rewards out of reach mislead the estimate.
const MOST_CHARGES_EXPECTED: f64 = 40.0;
/// The same before any has been planned.
const FIRST_CHARGES_EXPECTED: f64 = 10.0;

pub(super) struct TeamSearch<'a> {
    pub team: &'a Team<'a>,
    /// In units. The search ends when it earns this much.
    pub upper_bound: u64,
    /// Hears of the best tours so far.
    pub report: &'a dyn Fn(&Tours),
}

/// A member is planned anew, with this share of its budget.
type Step = (usize, f64);

/// Tours, after the search for one more.
pub(super) struct Extended {
    pub tours: Tours,
    /// Whether it is proven that there is none that serves anything.
    pub is_exhausted: bool,
}

impl TeamSearch<'_> {
    /// One optimal tour after another. If that leaves must-visit stops out, other orders are tried,
    /// and tours that go for nothing else.
    pub fn first_tours(&self, timer: &Timer) -> Result<Extended, SolveError> {
        let (team, tasks) = (self.team, self.team.job.tasks);
        let mut members: Vec<_> = (0..team.budgets.len()).collect();
        let mut best = self.in_turn(&members, tasks, timer)?;
        // Other rewards would lose what is known of listed tasks.
        if team.serves_must_visits(&best.tours) || !tasks.entries().is_empty() {
            return Ok(best);
        }
        let nothing = team.job.other_rewards(|_| 0);
        members.sort_by(|&a, &b| team.budgets[a].total_cmp(&team.budgets[b]));
        let largest_first: Vec<_> = members.iter().rev().copied().collect();
        for (order, goal) in [(&members, tasks), (&members, &nothing), (&largest_first, &nothing)] {
            let tours = self.in_turn(order, goal, &timer.share(0.5))?.tours;
            if team.prefers(&tours, &best.tours) {
                best = Extended { tours, is_exhausted: false };
            }
            if team.serves_must_visits(&best.tours) {
                break;
            }
        }
        Ok(best)
    }

    fn in_turn(
        &self,
        members: &[usize],
        goal: &Tasks,
        timer: &Timer,
    ) -> Result<Extended, SolveError> {
        let (team, mut tours) = (self.team, Tours::default());
        for (turn, &member) in members.iter().enumerate() {
            let mut left = (members.len() - turn) as f64;
            if team.shares_rows {
                left = left.min(charges_expected(team, &tours));
            }
            let mut next = extend(team, &tours, (member, 1.0), goal, &timer.share(1.0 / left))?;
            if team.shares_rows && next.tours.len() == tours.len() && !next.is_exhausted {
                // It may have lacked time, and no later charge needs any.
                next = extend(team, &tours, (member, 1.0), goal, timer)?;
            }
            if team.shares_rows && next.tours.len() == tours.len() {
                // The next charge would find the same.
                return Ok(next);
            }
            tours = next.tours;
            (self.report)(&tours);
        }
        Ok(Extended { tours, is_exhausted: false })
    }

    /// Tries every move in turn, until none gains or the time is up.
    pub fn improve(&self, mut best: Tours, timer: &Timer) -> Result<Tours, SolveError> {
        let (moves, mut without_gain) = (self.moves(&best), 0);
        let share = 1.0 / (best.len() + 1) as f64;
        for steps in moves.iter().cycle().take(moves.len() * MOST_ROUNDS) {
            let is_best = best.reward() >= self.upper_bound && self.team.serves_must_visits(&best);
            if is_best || without_gain == moves.len() || timer.is_up() {
                break;
            }
            without_gain += 1;
            let changed = self.replanned(&best, steps, timer, share)?;
            if self.team.prefers(&changed, &best) {
                (best, without_gain) = (changed, 0);
                (self.report)(&best);
            }
        }
        Ok(best)
    }

    /// First each tour alone. Then pairs, since the first of two optimal tours often takes what the
    /// second needs: one keeps only the best half of a tour while the other chooses.
    fn moves(&self, tours: &Tours) -> Vec<Vec<Step>> {
        let mut budgets = &self.team.budgets[..];
        if self.team.shares_rows {
            // One idle charge stands for all.
            budgets = &budgets[..budgets.len().min(tours.first_idle() + 1)];
        }
        let mut moves: Vec<_> = (0..budgets.len()).map(|member| vec![(member, 1.0)]).collect();
        for first in 0..budgets.len() {
            let second = (first + 1) % budgets.len();
            if budgets[first] != budgets[second] {
                moves.push(vec![(second, 1.0), (first, 1.0)]);
            }
            if first != second {
                moves.push(vec![(first, 0.5), (second, 1.0), (first, 1.0)]);
            }
        }
        moves
    }

    fn replanned(
        &self,
        tours: &Tours,
        steps: &[Step],
        timer: &Timer,
        share: f64,
    ) -> Result<Tours, SolveError> {
        let (team, mut tours) = (self.team, tours.clone());
        for (index, &step) in steps.iter().enumerate() {
            let others = team.only(&tours, |member| steps[index..].iter().all(|it| it.0 != member));
            tours = extend(team, &others, step, team.job.tasks, &timer.share(share))?.tours;
        }
        Ok(tours)
    }
}

/// About how many more charges will find work, going by what the last one served.
pub(super) fn charges_expected(team: &Team, tours: &Tours) -> f64 {
    let Some(last) = tours.stops_of_last() else { return FIRST_CHARGES_EXPECTED };
    let left = team.job.open_tasks().count() - tours.tasks().count();
    // Later tours serve fewer.
    (2.0 * left as f64 / last as f64).clamp(2.0, MOST_CHARGES_EXPECTED)
}

/// Adds the tour that earns the most of `goal` after the others.
pub(super) fn extend(
    team: &Team,
    others: &Tours,
    (member, share): Step,
    goal: &Tasks,
    timer: &Timer,
) -> Result<Extended, SolveError> {
    let budget: Cost = team.budgets[member] * share;
    let situation = team.situation_after(others);
    let search = Search::new(Job { tasks: goal, situation: &situation, ..team.job }, Goal::Reward)?;
    let plan = search.plan(budget, Algorithm::Optimal, &timer.without_reports())?;
    let is_exhausted = team.shares_rows && plan.optimal && plan.tour.walk.tasks().is_empty();
    Ok(Extended { tours: team.with(others.clone(), member, Route::from(&plan.tour)), is_exhausted })
}
