//! Reading files within a size limit, and writing them whole or not at all.

pub mod archive;
pub mod columns;
mod filter;
mod number;
mod printable;

mod input;
mod read;
pub mod row_names;
mod separator;
pub mod sheet;
mod table_options;
mod text;
mod workbook;
mod write;
pub mod yaml;

pub use filter::Filter;
pub use input::{Input, Listener, Progress, Work};
pub use printable::{printable, printable_lines};
pub use read::{check_file_size, check_image_size, has_extension, read_bytes};
pub use table_options::TableOptions;
pub use text::{open_text, read_text, text_of};
pub use write::write_atomically;
