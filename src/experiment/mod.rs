//! Seeded fields, and the published experiments on them.

pub mod generate;
#[cfg(test)]
mod tests;
