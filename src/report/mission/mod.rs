//! The report of a driven mission. Its picture is in [`picture`](super::picture::mission).

pub(crate) mod closures;
pub mod energy;
#[cfg(test)]
pub mod example;
pub mod folder;
pub mod json;
pub mod records;
pub(crate) mod time;
pub(crate) mod work;
