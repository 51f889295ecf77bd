//! The answer to `start`, by the mission's first plan.

use oasp_core::plan::Plan;
use oasp_core::units::Cost;

use crate::planner::planned::RewardMap;
use crate::planner::progress::Progress;
use crate::refusal::Refusal;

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
    let earlier = match served.filter(|&stop| tasks.reward_at(stop) > 0.0).count() {
        0 => None,
        1 => {
            Some("1 stop with a reward was served earlier; call reset to serve it again".to_owned())
        }
        count => Some(format!(
            "{count} stops with a reward were served earlier; call reset to serve them again"
        )),
    };
    let unconfirmed = Some(progress.unconfirmed.len()).filter(|&count| count > 0).map(|count| {
        format!("stops where the work is unconfirmed ({count}) are left out until reset")
    });
    let remark = earlier.iter().chain(&unconfirmed).fold(String::new(), |all, it| all + "; " + it);
    let is_in_reach = |(cost, budget): (Cost, Cost)| cost <= budget;
    let cause = if !progress.cursor.is_empty() {
        return Ok(format!("started{remark}"));
    } else if progress.is_out() {
        return Ok(format!("started, with nothing to do but go home{remark}"));
    } else if plan.nearest_stop_cost.zip(after_charging).is_some_and(is_in_reach) {
        return Ok(format!("started; the robot charges first{remark}"));
    } else if let Some(cost) = plan.nearest_stop_cost {
        let (cost, budget, unit) = (cost.tidy(), plan.tour.budget, progress.site.unit());
        &format!(
            ": the nearest stop takes {cost} {unit}, and the budget is {budget} {unit} after the \
             reserve; charge the robot, or send a larger battery_budget"
        )
    } else if plan.total_reward > 0.0 || progress.has_must_visits_left() {
        ": no stop that is left can be reached; charge the robot, call reopen, or check the \
         field file"
    } else if remark.is_empty() {
        ": no open stop has a reward; send another reward_grid"
    } else {
        ""
    };
    Err(Refusal::NothingToDo(format!("{cause}{remark}")))
}
