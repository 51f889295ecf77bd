//! The command-line arguments that `oasp` and `reward_publisher` share.

mod budget;
mod inputs;

pub use budget::Budget;
pub use inputs::{Inputs, read_field};
