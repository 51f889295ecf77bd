//! What MCAP and sqlite3 files have in common.

use anyhow::Result;

use super::order::Queue;
use super::topics::Topics;

/// One storage file, read from front to back.
pub trait Storage {
    /// Queues the next few messages. Returns the earliest time that a message still to come may have,
    /// if that is before one already queued; `None` at the end of the file.
    fn read_some(&mut self, topics: &mut Topics, queue: &mut Queue) -> Result<Option<u64>>;

    /// Whether its recorder is known to have closed it, so that a fault is not just where it breaks off.
    fn is_whole(&self) -> bool;
}
