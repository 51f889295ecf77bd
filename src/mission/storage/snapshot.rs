//! What a restart must not forget.

use oasp_core::network::{Point, Situation, Stretch};
use oasp_core::site::Site;
use oasp_core::tasks::Task;
use oasp_core::units::Seconds;

use crate::formats::energy::EnergySnapshot;
use crate::history::journal::Journal;
use crate::work::assignment::Assignment;
use crate::work::book::{TaskBook, TaskState};
use crate::work::learning::Corrections;
use crate::work::load::LoadAccount;
use crate::work::shift::Shift;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    /// See [`Site::layout_digest`](oasp_core::site::Site::layout_digest).
    pub layout_digest: String,
    pub phase: Phase,
    pub recalled: bool,
    pub reward_collected: f64,
    pub situation: Situation,
    /// Until the next snapshot is on disk, the robot keeps to the tracks of these, or goes home.
    pub ahead: Vec<Stretch>,
    /// Where the robot was before a jump of its pose that is not believed.
    pub before_jump: Option<Point>,
    pub task: Option<TaskSnapshot>,
    /// What that is planned to take.
    pub load_in_hand: f64,
    /// What a tool that works on the move serves if the robot drives on by itself.
    pub upcoming: Vec<Task>,
    pub book: TaskBook,
    pub load: LoadAccount,
    pub corrections: Corrections,
    pub has_grid: bool,
    /// With the time on the node's clock at which so much of it was left.
    pub shift: Option<(Shift, Seconds)>,
    /// How many stops were still to come.
    pub stops_left: usize,
    /// How many trips in a row have served nothing.
    pub fruitless_trips: f64,
    pub energy: EnergySnapshot,
    /// Of a driven mission that is under way.
    pub journal: Option<Journal>,
}

/// What the mission was doing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Phase {
    #[default]
    Idle,
    /// On a trip, and only a person may send it on.
    Paused,
    Driving {
        /// On the node's clock; `None` if more has happened since than the file knows.
        time: Option<Seconds>,
        /// How long the robot has stood before an obstacle.
        waited: Option<Seconds>,
    },
    Docked {
        is_paused: bool,
        /// How long the battery has gained nothing.
        waited: Seconds,
        has_charged: bool,
    },
}

/// What the tool may still answer for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TaskSnapshot {
    pub assignment: Assignment,
    pub stage: TaskStage,
}

/// A tool is `late` if it was its time-out that cut the halt short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskStage {
    Working,
    Stowing {
        late: bool,
    },
    /// The robot waits for it no longer.
    Left {
        late: bool,
    },
}

/// All that a full disk can still keep of the snapshots that it refused: the name of an empty file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsaved {
    UnderWay,
    /// The mission was paused or over, so the robot must not move by itself.
    Halted,
}

impl Snapshot {
    /// Whether a snapshot that was read from outside names only what the site has.
    pub fn belongs_to(&self, site: &Site) -> bool {
        let network = &site.network;
        let ahead = self.ahead.iter().flat_map(|stretch| [stretch.start(), stretch.end()]);
        let faults = self.journal.iter().flat_map(|it| &it.faults).map(|fault| fault.place);
        let visits = self.journal.iter().flat_map(|it| &it.visits).map(|visit| visit.assignment);
        let upcoming = self.upcoming.iter().copied().map(Assignment::Task);
        let mut assignments = visits.chain(upcoming).chain(self.task.map(|it| it.assignment));
        let mut of_journal =
            self.journal.iter().flat_map(|it| [&it.served_before, &it.interrupted]);
        self.situation.belongs_to(network)
            && ahead.chain(faults).all(|place| network.contains(place))
            && of_journal.all(|stops| stops.belongs_to(network))
            && self.book.belongs_to(network)
            && assignments.all(|assignment| match assignment {
                Assignment::Task(task) => network.has_stop(task.stop),
                Assignment::Refill { station, .. } => station < site.stations().len(),
            })
    }

    /// What to keep if this cannot be written.
    pub fn unsaved(&self) -> Unsaved {
        match self.phase {
            Phase::Driving { .. } | Phase::Docked { is_paused: false, .. } => Unsaved::UnderWay,
            Phase::Idle | Phase::Paused | Phase::Docked { is_paused: true, .. } => Unsaved::Halted,
        }
    }

    /// This snapshot, for one who knows that later ones were lost.
    pub fn followed_by(mut self, unsaved: Unsaved) -> Self {
        if let Some(TaskSnapshot { assignment, stage: stage @ TaskStage::Working }) = &mut self.task
        {
            if let Some(task) = assignment.task() {
                self.book.set(task.key(), Some(TaskState::Unconfirmed));
                self.load.carried += self.corrections.load.of(self.load_in_hand);
            }
            *stage = TaskStage::Stowing { late: false };
        }
        self.phase = match (self.phase, unsaved) {
            (Phase::Idle, _) => Phase::Idle,
            (Phase::Docked { waited, has_charged, .. }, _) => {
                Phase::Docked { is_paused: unsaved == Unsaved::Halted, waited, has_charged }
            }
            (_, Unsaved::Halted) => Phase::Paused,
            (_, Unsaved::UnderWay) => Phase::Driving { time: None, waited: None },
        };
        self
    }
}

impl Phase {
    pub fn is_under_way(self) -> bool {
        self != Self::Idle
    }
}
