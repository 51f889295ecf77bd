//! The one form of a route that passes between modules, and a cursor for driving it.

mod check;
mod cursor;
mod group;
mod visit;
mod walk;

pub use check::WalkFault;
pub use cursor::{Cursor, Step};
pub use visit::Task;
pub use walk::Walk;
