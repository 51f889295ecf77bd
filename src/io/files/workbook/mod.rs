//! Excel and `OpenDocument` workbooks.

mod hidden_rows;
mod read;
mod xml;

pub use read::{UNCALCULATED, is_workbook, read};
