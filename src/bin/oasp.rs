//! The `oasp` command.

fn main() {}
