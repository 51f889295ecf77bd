//! The work itself: its tasks and orders, the load, the shift, and what the robot learns of them.

pub mod assignment;
pub mod book;
pub(crate) mod forecast;
pub mod learning;
pub mod load;
pub mod order;
pub mod shift;
