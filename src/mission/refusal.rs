//! Why a call or a message is refused.

use oasp_core::plan::SolveError;
use oasp_core::tasks::grid::BadGrid;

use crate::pose::PoseError;
use crate::work::order::BadOrder;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("a mission is under way; call resume, go_home or reset")]
    UnderWay,
    #[error("no mission is under way")]
    NotUnderWay,
    #[error("no mission is paused or stopped")]
    NothingToResume,
    #[error("no trip is paused or stopped")]
    NothingToRelocate,
    #[error("the robot is driving; pause it first")]
    Driving,
    #[error("the robot is not halted at a stop")]
    NoHalt,
    /// With the id that was given, and the one in hand.
    #[error("task {0} is not the one in hand, which is {1}; answer with the id from current_stop")]
    OtherTask(u64, u64),
    #[error(
        "task {0} is not in hand or near the robot, or has had its answer; answer once, with the id from current_stop or upcoming_stops"
    )]
    NotInHand(u64),
    #[error("the outcome is {0}; give DONE (0), FAILED (1) or SKIPPED (2)")]
    Outcome(u8),
    #[error("the load is {0}; give an amount of 0 or more, or NaN for the planned one")]
    Amount(f64),
    #[error(transparent)]
    Order(#[from] BadOrder),
    /// With the cause and the fix.
    #[error("{0}")]
    Lanes(String),
    #[error(
        "closed lanes leave the robot no way home that the battery covers; open one with set_lanes"
    )]
    WayHomeClosed,
    #[error("shift_s is {0}; give the seconds until the robot must be home, or 0 for no limit")]
    Shift(f64),
    #[error("the budget is {0}; give an amount above 0, or 0 for the present budget")]
    Budget(f64),
    #[error("{0}")]
    Algorithm(String),
    #[error("the robot is at the dock, or TF gives no pose")]
    AtDock,
    #[error("the node only plans; start it with drive:=true")]
    OnlyPlans,
    #[error("the node is not active; configure and activate it, or set autostart")]
    NotActive,
    #[error("the rows are unknown: waiting for reward_grid")]
    NoSite,
    #[error("waiting for reward_grid, or for tasks from task_file or add_tasks")]
    NoGrid,
    #[error("waiting for battery_budget or battery_state")]
    NoBudget,
    #[error("waiting for reward_grid, and for battery_budget or battery_state")]
    NoInputs,
    #[error("battery_state is silent; check the driver")]
    BatterySilent,
    /// With what is wrong in the controller server's parameters.
    #[error("{0}")]
    Controller(String),
    /// With why the state file cannot be read or written.
    #[error("{0}")]
    StateFile(String),
    #[error("there is nothing to do{0}")]
    NothingToDo(String),
    #[error("there is no plan: {0}")]
    NoPlan(PlanError),
    #[error("there is no grid yet; send a whole one first")]
    NothingToUpdate,
    #[error(
        "its size, pose or frame differs from the grid that the mission is driven on; keep them, \
         or give a field_file"
    )]
    OtherLayout,
    #[error(
        "its size, pose or frame differs from the grid that orders or closed lanes refer to; keep \
         them, or give a field_file"
    )]
    LayoutInUse,
    #[error(transparent)]
    Grid(#[from] BadGrid),
    #[error(transparent)]
    Pose(#[from] PoseError),
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum PlanError {
    #[error(transparent)]
    Grid(#[from] BadGrid),
    #[error(transparent)]
    Reward(#[from] oasp_core::tasks::BadReward),
    #[error(transparent)]
    Problem(#[from] oasp_core::plan::Invalid),
    #[error(transparent)]
    Solve(#[from] SolveError),
}

impl Refusal {
    pub(crate) fn unless(self, holds: bool) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(self) }
    }
}
