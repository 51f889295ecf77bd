//! The command-line arguments that `oasp` and `reward_publisher` share.

mod inputs;

pub use inputs::{Inputs, read_field};
