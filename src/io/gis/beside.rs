//! The files that belong to another. Windows and terminals write their names in any letter case.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// The file with this name in the folder of `path`.
pub fn named_beside(path: &Path, name: &OsStr) -> Option<PathBuf> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let names = folder.read_dir().ok()?.flatten().map(|entry| entry.file_name());
    let alike = names.filter(|own| own.eq_ignore_ascii_case(name));
    alike.max_by_key(|own| (own == name, own.clone())).map(|own| path.with_file_name(own))
}

/// The file that differs from `path` by its extension.
pub fn beside(path: &Path, extension: &str) -> Option<PathBuf> {
    named_beside(path, path.with_extension(extension).file_name()?)
}

/// The file whose name is that of `path` with an ending added.
pub fn side_file(path: &Path, ending: &str) -> Option<PathBuf> {
    let mut name = path.file_name()?.to_owned();
    name.push(ending);
    named_beside(path, &name)
}
