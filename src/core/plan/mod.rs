//! From a field, its rewards and the robot's situation, by way of a solver, to a checked walk.

mod comb;
mod comb_pricing;
mod cut_off;
mod job;
mod network;
mod network_pricing;
pub mod network_walk;
mod plan;
mod problem;
mod row_order;
mod single_access;
mod site;
mod site_team;
mod steered;
mod team;
mod timer;

pub use comb_pricing::PricedComb;
pub use cut_off::CutOff;
pub use job::{Job, Search};
pub use plan::{Plan, Shortfall};
pub use problem::Problem;
pub use single_access::NoSingleAccessTour;
pub use team::{Crew, TeamPlan};
pub use timer::Observer;
