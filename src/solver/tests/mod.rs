//! The solvers against the publication, brute force, and literal versions of their rules.

pub(super) mod case;
mod literal;
mod optimal;
mod properties;
mod published;
