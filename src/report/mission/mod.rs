//! The report of a driven mission. Its picture is in [`picture`](super::picture::mission).

pub mod energy;
#[cfg(test)]
pub mod example;
pub mod folder;
pub mod json;
