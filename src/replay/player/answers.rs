//! Matches the tool's recorded answers with the tasks that the replay has in hand.
//!
//! The live node solved while the robot moved, so it may have had another task in hand. An answer
//! never counts for another task than the one it names, and a bag does not say whether the node
//! took it. So an answer that fits nothing is kept until the robot drives on.

use std::collections::BTreeSet;

use anyhow::Result;
use oasp_core::tasks::Task;
use oasp_mission::event::{Call, Incident};
use oasp_mission::history::leftovers::{Leftovers, Why};
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::work::assignment::{Answer, Halt, Outcome, TaskId};

use super::Player;

/// As in `ReportTask`.
const SKIPPED: u8 = 2;

const STRAY: &str = "some recorded calls of report_task name a task that the replay did not have \
    in hand, and were left out. The node refused them too, or had another plan; use --check-recorded";
const UNANSWERED: &str = "the robot drove on from a task for which the bag has no answer, so the \
    node had another plan. The report has that task as unconfirmed";

#[derive(Default)]
pub(super) struct Answers {
    /// What was last announced, unless it was cut short.
    pub in_hand: Option<Halt>,
    /// Whether the mission's latest reply was a no.
    pub was_refused: bool,
    /// The answers that have fitted nothing since the robot last drove.
    strays: Vec<Answer>,
    /// As it was recorded.
    last_refill: Option<TaskId>,
    /// What the mission was told to skip, only so that it would drive on.
    unanswered: BTreeSet<TaskId>,
}

impl Player<'_, '_> {
    /// The node may have seen the robot stand a little sooner than the recorder did.
    pub(super) fn await_halt(&mut self) -> Result<()> {
        if !self.mission.is_tool_busy() {
            self.clock.run_ahead();
            self.catch_up()?;
        }
        Ok(())
    }

    pub(super) fn take_answer(&mut self, mut answer: Answer) -> Result<()> {
        let recorded = answer.id;
        // Running ahead of a robot that moves would make its pose look late.
        if self.settings.halt_at_stops || recorded.is_refill() {
            self.await_halt()?;
        }
        let in_hand = self.in_hand().map(|halt| halt.id);
        // A refill's id only counts the refills before it. It is the same one if the robot stands there.
        if recorded.is_refill() && Some(recorded) > self.answers.last_refill {
            answer.id = in_hand.filter(|&id| id.is_refill()).unwrap_or(recorded);
        }
        if self.give(answer)? {
            self.answers.last_refill =
                Some(recorded).filter(|&id| id.is_refill()).or(self.answers.last_refill);
        } else if in_hand != Some(answer.id) {
            self.answers.strays.push(answer);
        }
        Ok(())
    }

    /// The node may have taken the tasks of one stop in another order.
    pub(super) fn answer_from_strays(&mut self) -> Result<()> {
        while let Some(id) = self.in_hand().map(|halt| halt.id)
            && let Some(index) = self.answers.strays.iter().position(|it| it.id == id)
        {
            let answer = self.answers.strays.remove(index);
            self.give(answer)?;
        }
        Ok(())
    }

    /// The node has sent a goal, so its halt was over. Each stray answer frees the replay of one
    /// task, as `done` would. Its amount has left the tank, whichever task took it.
    pub(super) fn leave_halt(&mut self) -> Result<()> {
        self.answer_from_strays()?;
        while let Some(&Halt { id, load: planned, .. }) = self.in_hand()
            && let Some(stray) = self.answers.strays.pop()
        {
            let used = stray.load.or((stray.outcome != SKIPPED).then_some(planned));
            let is_of_tasks = !id.is_refill() && !stray.id.is_refill();
            let load = used.filter(|&amount| is_of_tasks && amount >= 0.0);
            self.give(Answer { id, outcome: SKIPPED, load })?;
            self.answers.unanswered.insert(id);
            self.warnings.extend([STRAY, UNANSWERED]);
            self.answer_from_strays()?;
        }
        self.forget_strays();
        Ok(())
    }

    pub(super) fn forget_strays(&mut self) {
        if !std::mem::take(&mut self.answers.strays).is_empty() {
            self.warnings.insert(STRAY);
        }
    }

    fn in_hand(&self) -> Option<&Halt> {
        self.answers.in_hand.as_ref().filter(|_| self.mission.is_tool_busy())
    }

    /// Says whether the mission took it.
    fn give(&mut self, answer: Answer) -> Result<bool> {
        self.answers.was_refused = false;
        self.pass_on(Incident::Call(Call::ReportTask(answer)))?;
        if !self.answers.was_refused {
            self.answers.unanswered.remove(&answer.id);
        }
        Ok(!self.answers.was_refused)
    }
}

impl Answers {
    pub fn restart(&mut self) {
        (self.in_hand, self.last_refill) = (None, None);
    }

    /// No tool has said that it skipped these.
    pub fn mark_unanswered(&self, MissionSummary { journal, left, .. }: &mut MissionSummary) {
        for visit in &mut journal.visits {
            if visit.outcome == Outcome::Skipped && self.unanswered.contains(&visit.assignment.id())
            {
                (visit.outcome, visit.is_reported, visit.amount) =
                    (Outcome::Unconfirmed, false, None);
                visit.assignment.task().into_iter().for_each(|task| unconfirm(task, left));
            }
        }
    }
}

fn unconfirm(Task { stop, reward, entry }: Task, Leftovers(left): &mut Leftovers) {
    let Some(mut skipped) = left.remove(&Why::Skipped) else { return };
    let (id, unconfirmed) = (TaskId::of(stop, entry), left.entry(Why::Unconfirmed).or_default());
    if entry.is_some() {
        unconfirmed.listed.extend(skipped.listed.extract_if(.., |it| it.0 == id));
    } else {
        skipped.stops = skipped.stops.iter().filter(|&other| other != stop).collect();
        unconfirmed.stops.insert(stop);
        unconfirmed.must_visit.extend(skipped.must_visit.extract_if(.., |it| *it == stop));
    }
    (skipped.reward, unconfirmed.reward) = (skipped.reward - reward, unconfirmed.reward + reward);
    if skipped.count() > 0 {
        left.insert(Why::Skipped, skipped);
    }
}
