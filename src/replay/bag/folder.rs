//! Which files make up a bag. Storage and compression are told from the files' content, so
//! `metadata.yaml` is needed for nothing but their order and a cross-check.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use oasp_io::files::{printable, yaml};
use serde::Deserialize;

pub const METADATA: &str = "metadata.yaml";

#[derive(Deserialize)]
struct Metadata {
    rosbag2_bagfile_information: Information,
}

#[derive(Deserialize)]
struct Information {
    relative_file_paths: Vec<String>,
    message_count: Option<u64>,
}

/// A bag's storage files. Nothing is ever written beside them.
pub struct Bag {
    /// In recording order.
    pub(super) files: Vec<PathBuf>,
    /// `None` for a file that lies among other things.
    folder: Option<PathBuf>,
    /// How many messages `metadata.yaml` promises.
    pub(super) promised: Option<u64>,
    pub(super) warnings: Vec<String>,
}

impl Bag {
    /// Takes a bag's folder, its `metadata.yaml`, or one storage file.
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display();
        let kind =
            fs::metadata(path).with_context(|| format!("cannot read {name}; check the path"))?;
        if kind.is_dir() {
            Self::of_folder(path)
        } else if path.ends_with(METADATA) {
            Self::of_folder(parent(path))
        } else {
            ensure!(kind.is_file(), "{name} is a pipe or a device; save the bag to a file first");
            let folder =
                Some(parent(path).to_owned()).filter(|folder| folder.join(METADATA).exists());
            Ok(Self { files: vec![path.to_owned()], folder, promised: None, warnings: Vec::new() })
        }
    }

    /// Refuses a path whose writing would change the bag.
    pub fn ensure_outside(&self, target: &Path) -> Result<()> {
        let real = |path: &Path| fs::canonicalize(path).ok();
        let Some(place) = real(target).or_else(|| real(parent(target))) else { return Ok(()) };
        let mut parts = self.files.iter().chain(&self.folder).filter_map(|part| real(part));
        ensure!(
            !parts.any(|part| place.starts_with(part)),
            "{} lies in the bag, which replay never changes; choose a place outside it",
            target.display()
        );
        Ok(())
    }

    fn of_folder(folder: &Path) -> Result<Self> {
        let name = folder.display();
        let mut names = storage_files(folder).with_context(|| format!("cannot list {name}"))?;
        let (mut warnings, mut promised) = (Vec::new(), None);
        let metadata = folder.join(METADATA);
        let by_name = "the storage files are read in the order of their names";
        match metadata.is_file().then(|| yaml::read::<Metadata>(&metadata)) {
            Some(Ok(Metadata { rosbag2_bagfile_information: information })) => {
                promised = information.message_count;
                names = as_listed(folder, names, &information.relative_file_paths, &mut warnings);
            }
            Some(Err(cause)) => warnings.push(printable(&format!("{cause:#}; {by_name}"))),
            None => {
                let cause = "its recorder may have lost power";
                warnings.push(format!("{name} has no {METADATA} ({cause}); {by_name}"));
            }
        }
        ensure!(
            !names.is_empty(),
            "{name} holds no .mcap or .db3 file; give the folder that `ros2 bag record` made"
        );
        let files = names.iter().map(|name| folder.join(name)).collect();
        Ok(Self { files, folder: Some(folder.to_owned()), promised, warnings })
    }
}

/// The folder that holds a path, also where the path is a bare name.
pub fn parent(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unpacked_name(name: &str) -> &str {
    name.strip_suffix(".zstd").or(name.strip_suffix(".zst")).unwrap_or(name)
}

/// In natural order. Of a file and its compressed twin only the file counts: the recorder deletes
/// it once the twin is whole.
fn storage_files(folder: &Path) -> std::io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_storage = PathBuf::from(unpacked_name(&name))
            .extension()
            .is_some_and(|end| end == "mcap" || end == "db3");
        if is_storage && !name.starts_with("._") && entry.path().is_file() {
            names.push(name);
        }
    }
    names.sort_by(|a, b| {
        natord::compare(unpacked_name(a), unpacked_name(b)).then(a.len().cmp(&b.len()))
    });
    names.dedup_by(|a, b| unpacked_name(a) == unpacked_name(b));
    Ok(names)
}

fn as_listed(
    folder: &Path,
    mut present: Vec<String>,
    listed: &[String],
    warnings: &mut Vec<String>,
) -> Vec<String> {
    let (mut names, mut missing) = (Vec::new(), Vec::new());
    // Old metadata puts the folder's name first. Going by the last part also keeps us inside the folder.
    for name in listed.iter().filter_map(|path| path.rsplit(['/', '\\']).next()) {
        let twin = present.iter().position(|other| unpacked_name(other) == unpacked_name(name));
        match (folder.join(name).is_file(), twin.map(|index| present.remove(index))) {
            _ if names.iter().any(|taken| taken == name) => {}
            (true, _) => names.push(name.to_owned()),
            (false, Some(twin)) => names.push(twin),
            (false, None) => missing.push(name),
        }
    }
    let mut warn = |text: String| warnings.push(printable(&text));
    let (others, missing) = (present.join(", "), missing.join(", "));
    if names.is_empty() {
        warn(format!("none of the files that {METADATA} lists is there; reading {others} instead"));
        return present;
    }
    if !missing.is_empty() {
        warn(format!(
            "{METADATA} lists files that are missing, so the replay has a gap: {missing}"
        ));
    }
    if !others.is_empty() {
        warn(format!(
            "{METADATA} does not list {others}; to read that too, run `ros2 bag reindex`"
        ));
    }
    names
}
