//! Robots that each have a block of neighbouring rows to themselves.
//!
//! The blocks first have equal rewards. A dynamic program then tries their borders a step to either
//! side, and the step is halved whenever no border moves.

use std::ops::Range;

use oasp_solver::Algorithm;

use super::tours::{Team, Tours};
use crate::network::{RowId, Track};
use crate::plan::error::SolveError;
use crate::plan::job::{Job, Route};
use crate::plan::search::Search;
use crate::plan::solvers::Goal;
use crate::plan::timer::Timer;
use crate::units::Cost;

/// With no more rows than this, every split is tried.
const FEW_ROWS: usize = 16;
const MOST_ROUNDS: usize = 12;
/// Of the time that is left, once every robot has a route.
const SHARE_FOR_A_BLOCK: f64 = 0.125;

struct Blocks<'a> {
    team: &'a Team<'a>,
    known: Vec<Known>,
}

/// The best route of a block is also that of any smaller block that has the rows which it enters.
struct Known {
    budget: Cost,
    block: Range<usize>,
    route: Route,
    /// The first and the last.
    entered: Option<(usize, usize)>,
}

pub(super) fn best(team: &Team, timer: &Timer) -> Result<Tours, SolveError> {
    let (rows, robots) = (team.job.site.rows().len(), team.budgets.len());
    let mut blocks = Blocks { team, known: Vec::new() };
    let mut borders = even_borders(team);
    let mut best = Tours::default();
    let mut step = (rows / robots / 2).max(1);
    for round in 0..MOST_ROUNDS {
        let around = |&border: &usize| match round {
            0 => vec![border],
            _ if rows <= FEW_ROWS => (0..=rows).collect(),
            _ => vec![border, border.saturating_sub(step), rows.min(border + step)],
        };
        let mut options: Vec<Vec<usize>> = borders.iter().map(around).collect();
        options.push(vec![rows]);
        let Some((ends, tours)) = blocks.best_split(&options, round == 0, timer)? else { break };
        if team.prefers(&tours, &best) {
            (best, borders) = (tours, ends[..robots - 1].to_vec());
        } else if step == 1 || rows <= FEW_ROWS {
            if round > 0 {
                break;
            }
        } else {
            step /= 2;
        }
    }
    Ok(best)
}

/// Where each block but the last ends, if its reward follows its robot's budget.
fn even_borders(team: &Team) -> Vec<usize> {
    let running = |sum: &mut f64, next: f64| {
        *sum += next;
        Some(*sum)
    };
    let reward = |row| team.job.work(row).into_iter().flatten().sum::<u64>() as f64;
    let rewards: Vec<f64> = team.job.site.rows().keys().map(reward).scan(0.0, running).collect();
    let budgets: Vec<f64> = team.budgets.iter().map(|it| it.0).scan(0.0, running).collect();
    let (total, all) = (rewards[rewards.len() - 1], budgets[budgets.len() - 1]);
    let border = |budget: &f64| rewards.partition_point(|&reward| reward * all <= total * budget);
    budgets[..budgets.len() - 1].iter().map(border).collect()
}

impl Blocks<'_> {
    /// `options` has the rows at which each robot's block may end. There is no answer if time is up,
    /// unless this is the first split.
    fn best_split(
        &mut self,
        options: &[Vec<usize>],
        is_first: bool,
        timer: &Timer,
    ) -> Result<Option<(Vec<usize>, Tours)>, SolveError> {
        let mut splits = vec![(Vec::new(), Tours::default())];
        for (robot, ends) in options.iter().enumerate() {
            let mut longer = Vec::new();
            if !is_first && !timer.is_up() {
                // The widest block often answers for the others.
                let first = splits.iter().map(|it| it.0.last().copied().unwrap_or(0)).min();
                let (first, end) = (first.unwrap_or(0), ends.iter().copied().max().unwrap_or(0));
                self.route(robot, first, end, &timer.share(SHARE_FOR_A_BLOCK))?;
            }
            for &end in ends {
                let mut best: Option<(Vec<usize>, Tours)> = None;
                for (before, tours) in
                    splits.iter().filter(|it| it.0.last().is_none_or(|&it| it <= end))
                {
                    if !is_first && timer.is_up() {
                        return Ok(None);
                    }
                    let left = (options.len() - robot + 1) as f64;
                    let share = if is_first { 1.0 / left } else { SHARE_FOR_A_BLOCK };
                    let route = self.route(
                        robot,
                        before.last().copied().unwrap_or(0),
                        end,
                        &timer.share(share),
                    )?;
                    let tours = self.team.with(tours.clone(), robot, route);
                    if best.as_ref().is_none_or(|best| self.team.prefers(&tours, &best.1)) {
                        best = Some(([before, &[end][..]].concat(), tours));
                    }
                }
                longer.extend(best);
            }
            splits = longer;
        }
        Ok(splits.pop())
    }

    fn route(
        &mut self,
        robot: usize,
        first: usize,
        end: usize,
        timer: &Timer,
    ) -> Result<Route, SolveError> {
        let (job, budget) = (self.team.job, self.team.budgets[robot]);
        let is_best = |known: &&Known| {
            known.budget == budget
                && known.block.start <= first
                && end <= known.block.end
                && known.entered.is_none_or(|(low, high)| first <= low && high < end)
        };
        if let Some(known) = self.known.iter().find(is_best) {
            return Ok(known.route.clone());
        }
        let mut situation = job.situation.clone();
        (0..first)
            .chain(end..job.site.rows().len())
            .for_each(|row| situation.closures.close_track(Track::Row(RowId(row))));
        let search = Search::new(Job { situation: &situation, ..job }, Goal::Reward)?;
        let route =
            Route::from(&search.plan(budget, Algorithm::Optimal, &timer.without_reports())?.tour);
        let rows = || route.rows().map(|row| row.0);
        let entered = rows().min().zip(rows().max());
        self.known.push(Known { budget, block: first..end, route: route.clone(), entered });
        Ok(route)
    }
}
