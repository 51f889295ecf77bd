//! How the mission stands, for the status topic.

use oasp_core::network::Point;
use oasp_core::units::{Cost, Seconds};

use crate::energy::Estimate;
use crate::error_code::ErrorCode;
use crate::executor::Executor;
use crate::planner::Planner;
use crate::work::book::TaskState;

/// What the mission is doing, as `mission_status` tells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Mode {
    Waiting,
    Planning,
    Ready,
    Driving,
    Working,
    GoingHome,
    Charging,
    Paused,
    Stopped,
    Finished,
}

impl Mode {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// What the robot is doing at this moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Activity {
    /// No driven mission is under way.
    Idle,
    Undocking,
    Driving,
    /// For a plan, a person, an obstacle or the end of a fault.
    Waiting,
    Working,
    Refilling,
    Docking,
    Charging,
}

impl Activity {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    pub mode: Mode,
    pub activity: Activity,
    /// Why the robot is stopped, or is being kept from its work.
    pub fault: ErrorCode,
    /// Whether it will go on by itself once that is over.
    pub will_retry: bool,
    /// What the tank or the cart holds.
    pub load: Option<f64>,
    pub shift_left: Option<Seconds>,
    pub frame: String,
    /// A fresh one, with its yaw.
    pub pose: Option<(Point, f64)>,
    /// The name of the row that the robot is in; empty outside rows.
    pub row: String,
    pub stops_served: usize,
    pub stops_planned: usize,
    /// Those that the plan still had when the robot was sent home, and those that came to nothing.
    stops_given_up: usize,
    pub reward_collected: f64,
    pub reward_planned: f64,
    pub unit: &'static str,
    pub budget: Option<Cost>,
    /// What would be left of the budget after driving straight home.
    pub margin: Option<Cost>,
    pub drain_factor: f64,
}

impl Status {
    pub(crate) fn new(mode: Mode, executor: Option<&Executor>, planner: &Planner) -> Self {
        let in_hand = executor.and_then(Executor::task_in_hand);
        let in_vain = [TaskState::Unconfirmed, TaskState::Failed, TaskState::Skipped];
        let (progress, estimate) = (&planner.progress, planner.energy.estimate());
        let row = progress.network().row_around(progress.place());
        // A finished mission has a plan too, for the next start; it is no part of this one's progress.
        let cursor = Some(&progress.cursor).filter(|_| mode != Mode::Finished);
        let (stops, reward) = cursor.map_or((0, 0.0), |cursor| (cursor.len(), cursor.reward()));
        Self {
            mode,
            activity: executor.map_or(Activity::Idle, Executor::activity),
            fault: executor.map_or(ErrorCode::None, |it| it.fault_code(planner)),
            will_retry: executor.is_some_and(|it| it.will_retry(planner)),
            load: progress.site.load.as_ref().map(|load| progress.load.level(load)),
            shift_left: progress.shift.map(|shift| shift.left),
            frame: progress.site.frame.clone(),
            pose: planner.fresh_pose().ok().map(|it| (it.point, it.facing.y.atan2(it.facing.x))),
            row: row.map(|row| progress.site.rows()[row].name.clone()).unwrap_or_default(),
            stops_served: progress.stops_served(),
            stops_planned: stops + usize::from(in_hand.is_some()),
            stops_given_up: progress.given_up
                + in_vain.map(|it| progress.book.count(it)).iter().sum::<usize>(),
            reward_collected: progress.reward_collected(),
            reward_planned: reward + in_hand.map_or(0.0, |task| task.reward),
            unit: progress.site.unit(),
            budget: estimate.map(Estimate::budget),
            margin: estimate
                .filter(|_| planner.knows_site())
                .map(|it| it.balance - progress.cost_home()),
            drain_factor: planner.energy.drain_factor(),
        }
    }

    /// Whether the robot is stopped, and will not try again by itself.
    pub fn needs_person(&self) -> bool {
        self.mode == Mode::Stopped && !self.will_retry
    }

    /// The share of served stops among those that were served, are planned or were given up.
    pub fn progress(&self) -> f64 {
        let all = self.stops_served + self.stops_planned + self.stops_given_up;
        self.stops_served as f64 / all.max(1) as f64
    }
}
