//! What a restart must not forget.

use oasp_core::network::{Network, Point, Situation, StopSet, Stretch};
use oasp_core::tasks::Task;
use oasp_core::units::{Cost, Seconds};

use crate::history::journal::Journal;

#[derive(Clone, Debug, PartialEq)]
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
    /// Stops where the tool may or may not have done its work. No plan takes them.
    pub unconfirmed: StopSet,
    /// How many stops were still to come.
    pub stops_left: usize,
    /// How many trips in a row have served nothing.
    pub fruitless_trips: f64,
    pub energy: EnergySnapshot,
    /// Of a driven mission that is under way.
    pub journal: Option<Journal>,
}

/// What the mission was doing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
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
        stay: StaySnapshot,
    },
}

/// The stop that the tool may still answer for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TaskSnapshot {
    pub visit: Task,
    pub stage: TaskStage,
}

/// A tool `is_late` if it was its time-out that cut the halt short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskStage {
    Working,
    Stowing {
        is_late: bool,
    },
    /// The robot waits for it no longer.
    Left {
        is_late: bool,
    },
}

/// All that a full disk can still keep of the snapshots that it refused: the name of an empty file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsaved {
    UnderWay,
    /// The mission was paused or over, so the robot must not move by itself.
    Halted,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EnergySnapshot {
    pub budget: Option<BudgetSnapshot>,
    pub learnt: Option<Learnt>,
    /// The mean length of a halt.
    pub work_time: Option<Seconds>,
    pub charge: Option<ChargeSnapshot>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BudgetSnapshot {
    /// The last value on `battery_budget`, and what was spent of it.
    pub value: Cost,
    pub spent: Cost,
    /// What the values have fallen from, and how much faster than the model says.
    pub full: Cost,
    pub drain: f64,
}

/// What outlasts a charge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Learnt {
    /// For driving, driving home on top of that, standing and working.
    pub rates: [f64; 4],
    pub covariance: Option<[[f64; 4]; 4]>,
    pub gauge_step: Option<f64>,
}

/// In shares of a full charge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChargeSnapshot {
    pub reading: f64,
    /// The readings without their noise.
    pub level: f64,
    /// The charge by dead reckoning.
    pub ceiling: f64,
    /// What the robot has done since the level last moved, in the order of the rates.
    pub unconfirmed: [f64; 4],
    /// The driving that the gauge has missed.
    pub missed: f64,
}

impl Snapshot {
    /// Whether a snapshot that was read from outside names only places and stops of `network`.
    pub fn belongs_to(&self, network: &Network) -> bool {
        let ahead = self.ahead.iter().flat_map(|stretch| [stretch.start(), stretch.end()]);
        let faults = self.journal.iter().flat_map(|it| &it.faults).map(|fault| fault.place);
        let mut in_hand = StopSet::default();
        if let Some(task) = self.task {
            in_hand.insert(task.visit.stop);
        }
        let of_journal = self.journal.iter().flat_map(|it| [&it.served_before, &it.interrupted]);
        let mut stops = of_journal.chain([&self.unconfirmed, &in_hand]);
        self.situation.belongs_to(network)
            && ahead.chain(faults).all(|place| network.contains(place))
            && stops.all(|stops| stops.belongs_to(network))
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
        if let Some(task) = self.task.as_mut().filter(|task| task.stage == TaskStage::Working) {
            self.unconfirmed.insert(task.visit.stop);
            task.stage = TaskStage::Stowing { is_late: false };
        }
        self.phase = match (self.phase, unsaved) {
            (Phase::Idle, _) => Phase::Idle,
            (Phase::Docked { stay, .. }, _) => {
                Phase::Docked { is_paused: unsaved == Unsaved::Halted, stay }
            }
            (_, Unsaved::Halted) => Phase::Paused,
            (_, Unsaved::UnderWay) => Phase::Driving { time: None, waited: None },
        };
        self
    }
}

/// Of a robot at the dock, between two trips.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StaySnapshot {
    /// How long the battery has gained nothing.
    pub waited: Seconds,
    pub has_charged: bool,
}

impl Phase {
    pub fn is_under_way(self) -> bool {
        self != Self::Idle
    }
}
