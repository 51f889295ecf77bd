//! Reads a bag's files one after another, each as far as it goes.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use oasp_io::files::printable;
use tempfile::NamedTempFile;

use super::folder::Bag;
use super::mcap_file::McapFile;
use super::message::{Message, ZSTD_MAGIC};
use super::order::Queue;
use super::sqlite_file::SqliteFile;
use super::storage::Storage;
use super::temporary::unpack;
use super::topics::{Remap, Topics};

const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

/// What one pass over a bag found.
pub struct Contents {
    pub topics: Topics,
    pub warnings: Vec<String>,
}

impl Bag {
    /// Hands each message to `take`, in the order in which `ros2 bag play` would publish them.
    pub fn read(
        &self,
        remaps: &[Remap],
        take: &mut dyn FnMut(Message) -> Result<()>,
    ) -> Result<Contents> {
        let (mut topics, mut warnings) = (Topics::new(remaps), self.warnings.clone());
        for path in &self.files {
            let name = printable(&path.display().to_string());
            if let Some(cause) = read_file(path, &name, &mut topics, take)? {
                let cause = printable(&format!("{cause:#}"));
                warnings
                    .push(format!("{name} is cut short ({cause}); it was read as far as it goes"));
            }
        }
        let count = topics.message_count();
        if let Some(promised) = self.promised.filter(|&promised| promised != count) {
            warnings.push(format!(
                "metadata.yaml counts {promised} messages, but the bag holds {count}"
            ));
        }
        Ok(Contents { topics, warnings })
    }
}

/// Returns why the file broke off, if it did.
fn read_file(
    path: &Path,
    name: &str,
    topics: &mut Topics,
    take: &mut dyn FnMut(Message) -> Result<()>,
) -> Result<Option<anyhow::Error>> {
    let cannot_read = || format!("cannot read {name}");
    let is_packed = first_bytes(path).with_context(cannot_read)?.starts_with(ZSTD_MAGIC);
    let unpacking = is_packed.then(|| unpack(path)).transpose().with_context(cannot_read)?;
    let (unpacked, mut breakage) =
        unpacking.map_or((None, None), |(file, breakage)| (Some(file), breakage));
    let path = unpacked.as_ref().map_or(path, NamedTempFile::path);
    let start = first_bytes(path).with_context(cannot_read)?;
    let mut storage: Box<dyn Storage> = if start.starts_with(mcap::MAGIC) {
        Box::new(McapFile::open(path).with_context(cannot_read)?)
    } else if start == SQLITE_MAGIC {
        Box::new(SqliteFile::open(path).with_context(cannot_read)?)
    } else if start.iter().all(|&byte| byte == 0)
        || mcap::MAGIC.starts_with(&start)
        || SQLITE_MAGIC.starts_with(&start)
    {
        return Ok(Some(anyhow::anyhow!("it is empty")));
    } else if start.starts_with(b"#ROSBAG") {
        bail!("{name} is a ROS 1 bag; convert it with rosbags-convert");
    } else {
        bail!(
            "{name} is neither MCAP nor sqlite3; give a rosbag2 folder, or its .mcap or .db3 file"
        );
    };
    let mut queue = Queue::default();
    loop {
        let floor = match storage.read_some(topics, &mut queue) {
            Ok(floor) => floor,
            Err(cause) if storage.is_whole() => {
                bail!(
                    "{name} is damaged: {cause:#}; copy it again, or save the rest with `mcap recover`"
                )
            }
            Err(cause) => {
                breakage.get_or_insert(cause);
                None
            }
        };
        while let Some((topic, time_ns, data)) = queue.pop_up_to(floor.unwrap_or(u64::MAX))? {
            take(Message { topic: topics.count(topic), time_ns, data: &data })?;
        }
        if floor.is_none() {
            return Ok(breakage);
        }
    }
}

fn first_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(SQLITE_MAGIC.len() as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
