//! What comes next, for the tool, and how the whole site stands, for a display.

use std::collections::BTreeSet;
use std::sync::Arc;

use oasp_core::network::{Closures, StopId, StopSet};
use oasp_core::site::Site;
use oasp_core::walk::Errand;

use crate::parameters::LeaveRow;
use crate::planner::Planner;
use crate::planner::progress::Progress;
use crate::work::assignment::{Assignment, Halt};
use crate::work::book::TaskState;

/// So many tasks and refills are told ahead.
pub const UPCOMING: usize = 100;

/// It differs whenever the upcoming stops or the overview may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(u64, usize, u64);

pub struct Overview {
    pub site: Arc<Site>,
    /// The grid's tasks that are done.
    pub served: StopSet,
    /// Every listed task, and each of the grid's that has a state. One without is open.
    pub tasks: Vec<(StopId, Option<TaskState>)>,
    /// [Whole tracks](Closures::is_whole), and the pieces that were found blocked.
    pub closures: Closures,
    pub closed_stations: BTreeSet<usize>,
}

impl Planner {
    pub(crate) fn revision(&self) -> Revision {
        Revision(self.revision, self.progress.stops_served(), self.progress.load.refills)
    }

    /// Whether the tool works on the move, and cannot simply serve every stop that it passes.
    pub(crate) fn tool_follows_upcoming(&self) -> bool {
        let Progress { site, shift, book, .. } = &self.progress;
        !self.settings.halt_at_stops
            && (site.load.is_some() || shift.is_some() || !book.listed.is_empty())
    }

    /// In order, without the one in hand. For a tool that works on the move, a refill stays first
    /// until it is done, or the tool would serve what lies beside the station.
    pub(crate) fn upcoming(&self, in_hand: Option<Assignment>) -> Vec<Halt> {
        let (progress, network) = (&self.progress, self.progress.network());
        let backs_out =
            self.settings.leave_row == LeaveRow::Reverse || network.steering().is_some();
        let (mut number, mut carried) = (progress.load.refills, progress.carried_after(in_hand));
        // Until it leaves a lane, a robot that backs out faces as it came in.
        let mut lane = (network.element(progress.place()), None);
        let halt = |errand| match errand {
            Errand::Task(task, going) => {
                let (assignment, element) =
                    (Assignment::Task(task), network.element(network.place_of(task.stop)));
                if lane.0 != element {
                    lane = (element, Some(going));
                }
                let came_in = lane.1.unwrap_or_else(|| self.facing(assignment));
                carried += progress.forecast().of_task(&task).load;
                assignment.halt(if backs_out { came_in } else { going }, progress)
            }
            Errand::Station(station) => {
                (number, lane.0) =
                    (number + 1, network.element(progress.site.stations()[station].place));
                let refill = Assignment::Refill { station, number: number - 1 };
                Halt { load: std::mem::take(&mut carried), ..refill.halt(<_>::default(), progress) }
            }
        };
        let errands = progress.cursor.errands(progress.router(), progress.robot(), UPCOMING);
        let refill = in_hand.filter(|it| it.task().is_none() && self.tool_follows_upcoming());
        let refill = refill.map(|it| it.halt(<_>::default(), progress));
        refill.into_iter().chain(errands.into_iter().map(halt)).take(UPCOMING).collect()
    }

    pub(crate) fn overview(&self) -> Overview {
        let (progress, book) = (&self.progress, &self.progress.book);
        let listed = book.tasks().map(|task| task.key());
        let keys = listed.chain(book.states.keys().copied().filter(|key| key.1.is_none()));
        Overview {
            site: progress.site.clone(),
            served: progress.situation().served.clone(),
            tasks: keys.map(|key| (key.0, book.state(key))).collect(),
            closures: self.closures(),
            closed_stations: progress.load.closed_stations(),
        }
    }
}
