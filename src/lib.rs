//! Route planning on aisle graphs.
