//! Tables whose values are placed by row and stop: long ones, and matrices.

mod addresses;
mod kind;
mod labels;
mod long;
mod look_alikes;
mod matrix;
mod series;

pub use kind::read;
