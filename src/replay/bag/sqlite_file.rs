//! A sqlite3 storage file. It is read in the order of its rows and not by its index, so that one
//! that is cut short gives all that comes before the cut.
//!
//! A file that lost most of its length may have lost the pages that lead to its first messages.
//! Then nothing is read; `.recover` in the `sqlite3` shell may help.

use std::collections::HashMap;
use std::fmt::Write;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, OpenFlags};
use tempfile::TempDir;

use super::order::{Queue, Setbacks};
use super::storage::Storage;
use super::temporary::NO_ROOM;
use super::topics::Topics;

const ROWS_AT_A_TIME: usize = 16;
/// Files in which a recorder that died may have left its last messages, or a change half made.
const SIDE_FILES: [&str; 2] = ["-wal", "-journal"];

pub struct SqliteFile {
    database: Connection,
    /// Holds the database, where it had to be copied.
    _copy: Option<TempDir>,
    missing_bytes: u64,
    setbacks: Setbacks,
    /// By this file's topic id.
    topics: HashMap<i64, usize>,
    /// Empty until the topics are known.
    query: String,
    last_row: i64,
}

impl SqliteFile {
    pub fn open(path: &Path) -> Result<Self> {
        let path = &fs::canonicalize(path)?;
        let size = fs::metadata(path)?.len();
        let (page_size, pages) = page_size_and_count(path)?;
        let has_side_file = SIDE_FILES
            .iter()
            .any(|end| fs::metadata(beside(path, end)).is_ok_and(|it| it.len() > 0));
        // SQLite writes when it takes in a side file, and would fill half a page up with zeros.
        let copy = (has_side_file || size % page_size != 0)
            .then(|| copy(path, size - size % page_size).context(NO_ROOM))
            .transpose()?;
        let database = match &copy {
            Some(folder) => Connection::open(folder.path().join("copy"))?,
            None => Connection::open_with_flags(
                immutable_uri(path),
                OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI,
            )?,
        };
        Ok(Self {
            database,
            _copy: copy,
            missing_bytes: if has_side_file { 0 } else { (pages * page_size).saturating_sub(size) },
            setbacks: Setbacks::new(256),
            topics: HashMap::new(),
            query: String::new(),
            last_row: -1,
        })
    }

    fn prepare(&mut self, topics: &mut Topics) -> Result<()> {
        // Without the first, SQLite refuses a file that is shorter than its header says.
        self.database.execute_batch("PRAGMA writable_schema = ON; PRAGMA cell_size_check = ON")?;
        let tables = "SELECT count(*) FROM sqlite_master WHERE type = 'table' AND name IN ('topics', 'messages')";
        let count: i64 = self.database.query_row(tables, [], |row| row.get(0))?;
        ensure!(count == 2, "it lacks the tables of a bag, topics and messages");
        let mut read = Vec::new();
        let mut statement =
            self.database.prepare("SELECT id, name, type, serialization_format FROM topics")?;
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            let text = |column| row.get::<_, String>(column);
            let (id, topic) = (row.get(0)?, topics.add(&text(1)?, &text(2)?, &text(3)?));
            self.topics.insert(id, topic);
            read.extend(topics.is_read(topic).then(|| id.to_string()));
        }
        // Images and point clouds stay on the disk.
        self.query = format!(
            "SELECT rowid, topic_id, timestamp, CASE WHEN topic_id IN ({}) THEN data END FROM messages \
             WHERE rowid > ? ORDER BY rowid LIMIT {ROWS_AT_A_TIME}",
            read.join(",")
        );
        Ok(())
    }

    fn note_setbacks(&mut self) -> Result<()> {
        let mut statement =
            self.database.prepare("SELECT rowid, timestamp FROM messages NOT INDEXED")?;
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            let time = unsigned(row.get(1)?);
            self.setbacks.note(unsigned(row.get(0)?), time, time);
        }
        Ok(())
    }

    /// Says whether there were any.
    fn read_rows(&mut self, queue: &mut Queue) -> Result<bool> {
        let before = self.last_row;
        let mut statement = self.database.prepare_cached(&self.query)?;
        let mut rows = statement.query([before])?;
        while let Some(row) = rows.next()? {
            let id = row.get(0)?;
            ensure!(id > self.last_row, "its rows are out of order");
            self.last_row = id;
            let &topic = self.topics.get(&row.get(1)?).context("a message belongs to no topic")?;
            let data = row.get_ref(3)?.as_bytes_or_null()?.unwrap_or_default();
            queue.push(topic, unsigned(row.get(2)?), data)?;
        }
        Ok(self.last_row > before)
    }
}

impl Storage for SqliteFile {
    fn read_some(&mut self, topics: &mut Topics, queue: &mut Queue) -> Result<Option<u64>> {
        // SQLite's errors repeat themselves in their causes.
        let once = |error: anyhow::Error| anyhow::anyhow!("{error}");
        if self.query.is_empty() {
            self.prepare(topics).map_err(once)?;
            // Whatever ends this pass early, the real one meets again and reports.
            let _ = self.note_setbacks();
        }
        if self.read_rows(queue).map_err(once)? {
            return Ok(Some(self.setbacks.floor_after(unsigned(self.last_row))));
        }
        ensure!(self.missing_bytes == 0, "its last {} bytes are missing", self.missing_bytes);
        Ok(None)
    }

    /// rosbag2 writes without syncing, so a power loss can leave any kind of fault.
    fn is_whole(&self) -> bool {
        false
    }
}

fn unsigned(number: i64) -> u64 {
    number.try_into().unwrap_or(0)
}

fn page_size_and_count(path: &Path) -> io::Result<(u64, u64)> {
    let mut header = Vec::new();
    File::open(path)?.take(32).read_to_end(&mut header)?;
    header.resize(32, 0);
    let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let page_size = number(&header[16..18]);
    Ok((if page_size <= 1 { 1 << 16 } else { page_size }, number(&header[28..32])))
}

fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

fn copy(path: &Path, length: u64) -> io::Result<TempDir> {
    let folder = tempfile::tempdir()?;
    let target = folder.path().join("copy");
    io::copy(&mut File::open(path)?.take(length), &mut File::create(&target)?)?;
    for ending in SIDE_FILES.into_iter().filter(|ending| beside(path, ending).is_file()) {
        let mut side_file = File::open(beside(path, ending))?;
        io::copy(&mut side_file, &mut File::create(beside(&target, ending))?)?;
    }
    Ok(folder)
}

/// Merely read-only, a database in WAL mode would still get files made beside it.
fn immutable_uri(path: &Path) -> String {
    let mut uri = "file:".to_owned();
    for byte in path.as_os_str().as_encoded_bytes() {
        let _ = write!(uri, "%{byte:02x}");
    }
    uri + "?immutable=1"
}
