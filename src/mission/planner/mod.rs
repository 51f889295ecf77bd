//! When to ask for a plan, and whether to follow the answer.

pub(crate) mod blockages;
pub(crate) mod course;
pub(crate) mod damping;
pub(crate) mod joints;
pub(crate) mod margin;
pub mod planned;
pub(crate) mod progress;
pub(crate) mod replanner;
pub mod request;
