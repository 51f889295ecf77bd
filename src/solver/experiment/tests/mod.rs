//! Generators and statistics against textbook values, and the curve against single plans.

mod curve;
mod generate;
mod statistics;
