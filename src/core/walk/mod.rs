//! The one form of a route that passes between modules, and a cursor for driving it.

mod check;
mod cursor;
mod group;

mod walk;

pub use check::WalkFault;
pub use cursor::{Cursor, Step};
pub use walk::{Refill, Service, Walk};
