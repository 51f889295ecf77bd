//! The solvers against the publication, brute force, and literal versions of their rules.

mod case;
mod literal;
mod properties;
mod published;
