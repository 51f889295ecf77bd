//! rosbag2 bags without ROS: their messages in time order, and those messages as mission events.

mod cdr;
pub mod decode;
pub mod encode;
pub mod folder;
mod mcap_file;
mod order;
mod schemas;
mod sqlite_file;
#[cfg(test)]
mod tests;
pub mod topics;
pub mod writer;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use mcap_file::McapFile;
use order::Queue;
use sqlite_file::SqliteFile;
use tempfile::NamedTempFile;
use topics::{Remapping, Topic, Topics};

const ZSTD_MAGIC: &[u8] = &[0x28, 0xb5, 0x2f, 0xfd];
const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

/// A bag's storage files. Nothing is ever written beside them.
pub struct Bag {
    /// In recording order.
    files: Vec<PathBuf>,
    /// `None` for a file that lies among other things.
    folder: Option<PathBuf>,
    /// How many messages `metadata.yaml` promises.
    promised: Option<u64>,
    warnings: Vec<String>,
}

pub struct Message<'a> {
    pub topic: &'a Topic,
    /// When the recorder received it.
    pub time_ns: u64,
    /// Empty unless the topic has a role.
    pub data: &'a [u8],
}

/// What one pass over a bag found.
pub struct Contents {
    pub topics: Topics,
    pub warnings: Vec<String>,
}

/// One storage file, read from front to back.
trait Storage {
    /// Queues the next few messages. Returns the earliest time that a message still to come may have,
    /// if that is before one already queued; `None` at the end of the file.
    fn read_some(&mut self, topics: &mut Topics, queue: &mut Queue) -> Result<Option<u64>>;

    /// Whether its recorder is known to have closed it, so that a fault is not just where it breaks off.
    fn is_whole(&self) -> bool;
}

impl Bag {
    /// Hands each message to `take`, in the order in which `ros2 bag play` would publish them.
    pub fn read(&self, remapping: &Remapping, take: &mut dyn FnMut(Message) -> Result<()>) -> Result<Contents> {
        let mut contents = Contents { topics: Topics::new(remapping.clone()), warnings: self.warnings.clone() };
        for path in &self.files {
            let name = printable(&path.display().to_string());
            if let Some(cause) = read_file(path, &name, &mut contents.topics, take)? {
                let cause = printable(&format!("{cause:#}"));
                contents.warnings.push(format!("{name} is cut short ({cause}); it was read as far as it goes"));
            }
        }
        let count = contents.topics.message_count();
        if let Some(promised) = self.promised.filter(|&promised| promised != count) {
            contents.warnings.push(format!("metadata.yaml counts {promised} messages, but the bag holds {count}"));
        }
        Ok(contents)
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
    let (unpacked, mut breakage) = unpack(path).with_context(cannot_read)?;
    let path = unpacked.as_ref().map_or(path, NamedTempFile::path);
    let start = first_bytes(path).with_context(cannot_read)?;
    let mut storage: Box<dyn Storage> = if start.starts_with(mcap::MAGIC) {
        Box::new(McapFile::open(path).with_context(cannot_read)?)
    } else if start == SQLITE_MAGIC {
        Box::new(SqliteFile::open(path).with_context(cannot_read)?)
    } else if start.iter().all(|&byte| byte == 0) || mcap::MAGIC.starts_with(&start) || SQLITE_MAGIC.starts_with(&start)
    {
        return Ok(Some(anyhow::anyhow!("it is empty")));
    } else if start.starts_with(b"#ROSBAG") {
        bail!("{name} is a ROS 1 bag; convert it with rosbags-convert");
    } else {
        bail!("{name} is neither MCAP nor sqlite3; give a rosbag2 folder, or its .mcap or .db3 file");
    };
    let mut queue = Queue::default();
    loop {
        let floor = match storage.read_some(topics, &mut queue) {
            Ok(floor) => floor,
            Err(cause) if storage.is_whole() => {
                bail!("{name} is damaged: {cause:#}; copy it again, or save the rest with `mcap recover`")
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

/// Both storages need to seek, so a file that is compressed as a whole goes to a temporary one.
/// Also returns why that ended early, if it did.
fn unpack(path: &Path) -> Result<(Option<NamedTempFile>, Option<anyhow::Error>)> {
    if !first_bytes(path)?.starts_with(ZSTD_MAGIC) {
        return Ok((None, None));
    }
    let (mut decoder, mut unpacked) = (zstd::Decoder::new(File::open(path)?)?, NamedTempFile::new().context(NO_ROOM)?);
    let mut block = vec![0; 1 << 17];
    loop {
        match decoder.read(&mut block) {
            Ok(0) => return Ok((Some(unpacked), None)),
            Ok(length) => io::Write::write_all(&mut unpacked, &block[..length]).context(NO_ROOM)?,
            Err(cause) => return Ok((Some(unpacked), Some(anyhow::anyhow!("zstd: {cause}")))),
        }
    }
}

const NO_ROOM: &str = "a temporary file cannot be written; set TMPDIR to a folder with room for the unpacked bag";

fn first_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(SQLITE_MAGIC.len() as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Text from a bag with whatever would steer a terminal spelt out.
pub fn printable(text: &str) -> String {
    let steers =
        |letter: char| letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut plain = String::with_capacity(text.len());
    for letter in text.chars() {
        if steers(letter) { plain.extend(letter.escape_default()) } else { plain.push(letter) }
    }
    plain
}
