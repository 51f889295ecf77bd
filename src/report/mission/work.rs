//! The listed tasks and the refills among a mission's visits.

use oasp_core::tasks::Task;
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::work::assignment::{Assignment, Outcome};

#[derive(Default)]
pub struct Refills {
    pub done: usize,
    /// Those that came to nothing, for whatever cause.
    pub failed: usize,
    pub amount: f64,
}

/// The tasks from a file or an order that were done, in that order.
pub fn served_listed(summary: &MissionSummary) -> impl Iterator<Item = Task> {
    let done = summary.journal.visits.iter().filter(|visit| visit.outcome == Outcome::Done);
    done.filter_map(|visit| visit.assignment.task()).filter(|task| task.entry.is_some())
}

impl Refills {
    /// At one station, or at all.
    pub fn of(summary: &MissionSummary, at: Option<usize>) -> Self {
        let mut refills = Self::default();
        for visit in &summary.journal.visits {
            if let Assignment::Refill { station, .. } = visit.assignment
                && at.is_none_or(|at| at == station)
            {
                let is_done = visit.outcome == Outcome::Done;
                refills.done += usize::from(is_done);
                refills.failed += usize::from(!is_done);
                refills.amount += visit.amount.unwrap_or(0.0);
            }
        }
        refills
    }
}
