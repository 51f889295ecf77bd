//! The one way in: a [`Problem`] is validated when it is built, and [`solve`] turns it into a
//! checked [`Plan`].

mod binding;
mod budget;
mod check;
mod curve;
mod cut_off;
mod error;
mod job;
mod plan;
mod problem;
mod search;
mod solve;
mod solvers;
mod team;
mod timeline;
mod timer;
mod turns;

pub use binding::Binding;
pub use budget::Budget;
pub use curve::{CurvePoint, RewardCurve, SharePrice, reward_curve};
pub use cut_off::CutOff;
pub use error::{NoPublishedTour, SolveError};
pub use plan::{Plan, Shortfall, Tour, Warning};
pub use problem::{Charges, Invalid, Problem, Vehicle};
pub use solve::{Options, budgets, cut_off, solve};
pub use timeline::{Purpose, Visit};
pub use timer::Observer;
