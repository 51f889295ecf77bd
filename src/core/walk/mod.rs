//! The one form of a route that passes between modules, and a cursor for driving it.

mod check;
mod cursor;
mod group;
mod trip;
mod walk;

pub use check::WalkFault;
pub(crate) use check::{ensure, place_on};
pub use cursor::{Cursor, Errand, Step};
pub use walk::{Leg, Refill, Service, Walk};
