//! The command-line arguments that the subcommands and `reward_publisher` share.

mod inputs;
pub(crate) mod values;

pub use inputs::{Inputs, read_field};
