//! Reading files within a size limit, and writing them whole or not at all.

pub(crate) mod archive;
pub(crate) mod columns;
mod input;
mod number;
mod printable;
mod read;
pub(crate) mod row_names;
mod separator;
pub(crate) mod sheet;
mod table_options;
mod workbook;
mod write;
pub mod yaml;

pub use input::{Input, Listener, Progress, Work};
pub use printable::{printable, printable_lines};
pub(crate) use read::{check_file_size, check_image_size, read_text, text_of};
pub use read::{has_extension, open_text, read_bytes};
pub use sheet::starts_like_formula;
pub use table_options::refuse_options;
pub(crate) use table_options::{Filter, TableOptions, choose_part};
pub use write::write_atomically;
