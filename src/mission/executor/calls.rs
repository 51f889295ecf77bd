//! What the calls that have arguments do to a driven mission.

use oasp_core::units::Seconds;

use super::Executor;
use super::fault::Fault;
use super::state::State;
use crate::event::{Call, Command};
use crate::notices::Level;
use crate::planner::Planner;
use crate::planner::planned::Reason;
use crate::refusal::Refusal;
use crate::work::shift::Shift;

impl Executor {
    pub(super) fn on_call(&mut self, planner: &mut Planner, call: Call) {
        planner.replies.open();
        let result = match call {
            Call::AddTasks { orders, urgent } => return planner.add_tasks(&orders, urgent),
            Call::ReportTask(answer) => self.take_report(planner, answer).map(str::to_owned),
            Call::SetLanes { close, open } => {
                planner.set_lanes(&close, &open).inspect(|_| self.heed_closures(planner))
            }
            Call::RunMission { fresh, shift } => match self.run(planner, fresh, shift) {
                // The answer comes with the first plan.
                Ok(None) => return,
                result => result.map(Option::unwrap_or_default),
            },
        };
        planner.reply(result);
    }

    /// Returns no answer for a mission that it has started. A goal that is sent again, as a behaviour
    /// tree does, does not make the shift longer.
    fn run(
        &mut self,
        planner: &mut Planner,
        fresh: bool,
        shift: Seconds,
    ) -> Result<Option<String>, Refusal> {
        Refusal::Shift(shift.0).unless((0.0..=1e9).contains(&shift.0))?;
        Refusal::UnderWay.unless(self.before_start.is_none())?;
        if fresh {
            self.state.check(Command::Reset)?;
            planner.awaited().map_or(Ok(()), Err)?;
            let text = self.obey(planner, Command::Reset)?;
            planner.out.log(Level::Info, text);
        }
        let answer = match self.state {
            State::Ready | State::Finished => self.obey(planner, Command::Start).map(|_| None)?,
            _ if self.state.is_paused() || self.needs_person(planner) => {
                Some(self.obey(planner, Command::Resume)?)
            }
            _ => Some("the mission is under way already".to_owned()),
        };
        if shift > Seconds::ZERO && planner.progress.shift.is_none_or(|it| shift < it.left) {
            planner.progress.shift = Some(Shift::new(shift));
            planner.replanner.replan_afresh(if answer.is_some() {
                Reason::TimeChanged
            } else {
                Reason::Started
            });
        }
        Ok(answer)
    }

    /// Gives up a goal that leads into a closed lane, and the work inside one.
    pub(super) fn heed_closures(&mut self, planner: &mut Planner) {
        let closures = planner.progress.router().closures();
        let in_hand = self.task_in_hand();
        if in_hand.is_some_and(|task| !closures.is_stop_open(planner.progress.network(), task.stop))
        {
            self.cut_halt_short(planner, false, "its row is closed");
        }
        if self.state.is_driving() && planner.is_shut_in() {
            self.stop(planner, Fault::WayHomeClosed);
        } else if self.state.is_recalled() {
            self.head_home(planner, Reason::LanesChanged);
        } else {
            self.legs.reconsider(planner);
        }
    }
}
