//! Why there is no plan.

use oasp_solver::shift::MOST_JOINTS;
use oasp_solver::{Algorithm, TeamError};

use crate::units::{Cost, Seconds};
use crate::walk::WalkFault;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SolveError {
    #[error("no open way leads from the robot to the dock")]
    NoWayHome,
    #[error("no tour can serve {stops}: {advice}")]
    CutOff { stops: String, advice: String },
    #[error(
        "the must-visit stops need {} {unit}, so {missing} {unit} are missing; raise --budget or \
         drop some from `must_visit`",
        .needed.0
    )]
    MustVisitsDoNotFit { needed: Cost, missing: Cost, unit: &'static str },
    #[error(
        "found no tour that serves all must-visit stops; raise --budget or drop some from \
         `must_visit`"
    )]
    NoTourOfMustVisits,
    #[error(
        "the must-visit stops take {:.1} min in the quickest plan that was found, and the shift has \
         {:.1}; raise --shift, add a robot, or drop some from `must_visit`",
        (.needed.0 / 6.0).ceil() / 10.0, .shift.0 / 60.0
    )]
    ShiftTooShort { needed: Seconds, shift: Seconds },
    #[error(
        "closed rows cut off every station, so the cart cannot be emptied; open a row, or add a station"
    )]
    NoStationInReach,
    #[error(
        "the field has {0} junctions, and a load, a shift, or robots with several charges can be \
         planned for at most {MOST_JOINTS}; split the field"
    )]
    TooManyJoints(usize),
    #[error(
        "a curve is of single tours, and knows no stations; remove `load` and `stations` from the \
         field, or run `oasp plan` at each budget"
    )]
    NoCurveForLoads,
    #[error("{0} cannot plan {1}; use the algorithm optimal")]
    NotPublished(Algorithm, &'static str),
    #[error("{0} has no tour here; use the algorithm optimal: {1}")]
    NoPublishedTour(Algorithm, NoPublishedTour),
    #[error(
        "no turn fits at ({x:.1}, {y:.1}); `oasp field check --plot` shows the ground that the \
         turning_radius needs"
    )]
    NoTurn { x: f64, y: f64 },
    #[error(
        "no turn fits that reaches the dock with its `dock_heading_deg`; change that, or move the \
         dock onto free ground"
    )]
    NoTurnToDock,
    #[error("the field is too large for its prices; use a smaller field, or lower prices")]
    TooLarge,
    #[error(transparent)]
    Solver(#[from] oasp_solver::SolveError),
    #[error(transparent)]
    Team(#[from] TeamError),
    #[error("internal error, please report it: {0}")]
    Unsound(#[from] WalkFault),
}

/// Why a published algorithm cannot plan on a site that has more than one headland.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoPublishedTour {
    #[error(
        "no open row of this field allows turning and has its entrance on a two-way road that the \
         dock joins"
    )]
    NoRows,
    #[error("the robot is off the dock's headland and its rows, or cannot get home along them")]
    RobotOutside,
    #[error("a must-visit stop of row {0} cannot be reached from the dock's headland")]
    MustVisitOutside(String),
    #[error(
        "along the dock's headland, the budget does not cover the must-visit stops \
         and the way home"
    )]
    BudgetTooSmall,
    #[error("it finds no stop to serve in the rows on the dock's headland")]
    NothingToServe,
}
