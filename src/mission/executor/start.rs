//! The answer to `start`, by the mission's first plan.

use oasp_core::plan::Plan;
use oasp_core::units::Cost;

use crate::planner::planned::RewardMap;
use crate::planner::progress::Progress;
use crate::refusal::Refusal;
use crate::work::book::TaskState;

/// A mission that would do nothing is refused. `after_charging` is the budget that a robot would
/// have once it has charged, if it does that by itself.
pub(crate) fn verdict(
    plan: &Plan,
    map: &RewardMap,
    progress: &Progress,
    after_charging: Option<Cost>,
) -> Result<String, Refusal> {
    let tasks = &map.tasks()?.0;
    let served = progress.situation().served.iter();
    let of_file = progress.book.count(TaskState::Done);
    let earlier = match served.filter(|&stop| tasks.reward_at(stop) > 0.0).count() + of_file {
        0 => None,
        1 => {
            Some("1 stop with a reward was served earlier; call reset to serve it again".to_owned())
        }
        count => Some(format!(
            "{count} stops with a reward were served earlier; call reset to serve them again"
        )),
    };
    let left_out = [
        (TaskState::Unconfirmed, "is unconfirmed"),
        (TaskState::Failed, "has failed"),
        (TaskState::Skipped, "was skipped"),
    ];
    let left_out = left_out.into_iter().filter_map(|(state, what)| {
        let count = Some(progress.book.count(state)).filter(|&count| count > 0)?;
        Some(format!("stops where the work {what} ({count}) are left out until reset"))
    });
    let remark =
        earlier.into_iter().chain(left_out).fold(String::new(), |all, it| all + "; " + &it);
    let has_work = progress.has_work(plan);
    let is_in_reach = |(cost, budget): (Cost, Cost)| cost <= budget;
    // The way to a station may be what the budget does not cover.
    let is_far_more = |full: Cost| full > plan.tour.budget * 1.1;
    let cause = if !progress.cursor.is_empty() {
        return Ok(format!("started{remark}"));
    } else if progress.is_out() {
        return Ok(format!("started, with nothing to do but go home{remark}"));
    } else if plan.nearest_stop_cost.zip(after_charging).is_some_and(is_in_reach)
        || (has_work && progress.site.load.is_some() && after_charging.is_some_and(is_far_more))
    {
        return Ok(format!("started; the robot charges first{remark}"));
    } else if let Some(cost) = plan.nearest_stop_cost {
        let (cost, budget, unit) = (cost.tidy(), plan.tour.budget, progress.site.unit());
        &format!(
            ": the nearest stop takes {cost} {unit}, and the budget is {budget} {unit} after the \
             reserve; charge the robot, or send a larger battery_budget"
        )
    } else if has_work && progress.shift.is_some() {
        ": no stop that is left can be reached in time; give a longer shift, charge the robot, or \
         open closed lanes"
    } else if has_work {
        ": no stop that is left can be reached; charge the robot, call reopen, open closed \
         lanes, or check the field file"
    } else if remark.is_empty() {
        ": no open stop has a reward; send another reward_grid, or call add_tasks"
    } else {
        ""
    };
    Err(Refusal::NothingToDo(format!("{cause}{remark}")))
}
