//! Questions that take many plans: what each budget buys, and the published experiments.

pub mod curve;
pub mod generate;
pub mod statistics;
pub mod study;
#[cfg(test)]
mod tests;
