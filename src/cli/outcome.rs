//! How a subcommand ends, beside success and bad input.

use std::io;

/// The input was good, and a check on it failed. The subcommand has already said why.
#[derive(Debug, thiserror::Error)]
#[error("a check failed")]
pub struct CheckFailed;

/// Whether the reader of standard output has left, as `head` does once it has what it wanted.
pub fn is_reader_gone(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// A reader that has left must not change how a check went.
pub fn excuse_gone_reader(error: io::Error) -> io::Result<()> {
    if is_reader_gone(&error) { Ok(()) } else { Err(error) }
}
