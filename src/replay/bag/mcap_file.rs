//! An MCAP file, read without its index, which a recording that broke off does not have.
//!
//! The `mcap` crate parses the records. Its `LinearReader` allocates whatever a length field says,
//! up to one limit for all records, so the lengths are followed here, and each is first held
//! against what is there.
//!
//! `LinearReader` also gives no file positions and cannot skip a chunk, which ordering by time
//! needs.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lz4_flex::frame::FrameDecoder;
use mcap::records::{Record, op};

use super::order::{Queue, Setbacks};
use super::storage::Storage;
use super::topics::Topics;

/// An opcode and a length.
const FRAME: u64 = 9;
/// Where a message's time lies in its record.
const MESSAGE_TIME: usize = 6;
/// The largest record or unpacked chunk. Recorders make chunks of about 1 MB, or of one message.
const MAX_RECORD: u64 = 1 << 30;

pub struct McapFile {
    file: BufReader<File>,
    size: u64,
    position: u64,
    is_whole: bool,
    setbacks: Setbacks,
    body: Vec<u8>,
    unpacked: Vec<u8>,
    ids: Ids,
}

/// What this file's numbers stand for.
#[derive(Default)]
struct Ids {
    types: HashMap<u16, String>,
    topics: HashMap<u16, usize>,
}

impl McapFile {
    pub fn open(path: &Path) -> Result<Self> {
        let mut file = BufReader::new(File::open(path)?);
        let mut ending = [0; 8];
        let size = file.seek(SeekFrom::End(-8))? + 8;
        file.read_exact(&mut ending)?;
        let mut this = Self {
            file,
            size,
            position: 0,
            is_whole: size > 8 && ending == mcap::MAGIC,
            setbacks: Setbacks::new(1 << 20),
            body: Vec::new(),
            unpacked: Vec::new(),
            ids: Ids::default(),
        };
        this.rewind()?;
        // Whatever ends this pass early, the real one meets again and reports.
        let _ = this.note_setbacks();
        this.rewind()?;
        Ok(this)
    }

    fn rewind(&mut self) -> Result<()> {
        self.position = self.file.seek(SeekFrom::Start(mcap::MAGIC.len() as u64))?;
        Ok(())
    }

    fn note_setbacks(&mut self) -> Result<()> {
        loop {
            let position = self.position;
            let (opcode, _) = self.next_record(|_| 16)?;
            let time = |offset| long(&mut self.body.get(offset..).unwrap_or_default());
            match opcode {
                op::MESSAGE => {
                    self.setbacks.note(position, time(MESSAGE_TIME)?, time(MESSAGE_TIME)?);
                }
                // A chunk without messages has no times.
                op::CHUNK if time(8)? > 0 => self.setbacks.note(position, time(0)?, time(8)?),
                op::FOOTER => return Ok(()),
                _ => {}
            }
        }
    }

    /// Loads as much of the next record's body as `wanted` gives for its opcode. Returns the opcode,
    /// and whether the record ends within the file.
    fn next_record(&mut self, wanted: fn(u8) -> u64) -> Result<(u8, bool)> {
        let mut frame = [0; FRAME as usize];
        self.file.read_exact(&mut frame).ok().context("the file ends without a footer")?;
        let [opcode, length @ ..] = frame;
        ensure!(opcode != 0, "there are zeros in place of a record");
        let (length, left) =
            (u64::from_le_bytes(length), self.size.saturating_sub(self.position + FRAME));
        let breaks_off = opcode == op::CHUNK && !self.is_whole;
        ensure!(
            length <= left || breaks_off,
            "a record claims {length} bytes, but only {left} follow"
        );
        let (present, loaded) = (length.min(left), length.min(left).min(wanted(opcode)));
        ensure!(loaded <= MAX_RECORD, "a record of {length} bytes is past the limit of 1 GiB");
        self.body.resize(loaded as usize, 0);
        self.file.read_exact(&mut self.body)?;
        self.file.seek_relative((present - loaded) as i64)?;
        self.position += FRAME + present;
        Ok((opcode, length <= left))
    }

    /// Says whether more may follow.
    fn read_record(&mut self, topics: &mut Topics, queue: &mut Queue) -> Result<bool> {
        let wanted = |opcode| if matches!(opcode, op::SCHEMA..=op::CHUNK) { u64::MAX } else { 0 };
        match self.next_record(wanted)? {
            (op::FOOTER, _) => {
                let is_last = self.position + 8 == self.size;
                ensure!(is_last || !self.is_whole, "the footer is not at the end of the file");
                return Ok(false);
            }
            (op::CHUNK, is_complete) => {
                let outcome = self.read_chunk(is_complete, topics, queue);
                ensure!(is_complete, "the file ends inside a chunk");
                outcome?;
            }
            (opcode, _) => self.ids.take(opcode, &self.body, topics, queue)?,
        }
        Ok(true)
    }

    fn read_chunk(
        &mut self,
        is_complete: bool,
        topics: &mut Topics,
        queue: &mut Queue,
    ) -> Result<()> {
        let mut rest = self.body.get(16..).unwrap_or_default();
        let (size, checksum) = (long(&mut rest)?, u32::from_le_bytes(number(&mut rest)?));
        let compression = field(&mut rest)?;
        let packed_size = long(&mut rest)?;
        let packed = if is_complete { part(&mut rest, packed_size)? } else { rest };
        let buffer = &mut self.unpacked;
        let mut records = match compression {
            b"" => packed,
            b"zstd" => unpack(zstd::Decoder::with_buffer(packed)?, size, is_complete, buffer)?,
            b"lz4" => unpack(FrameDecoder::new(packed), size, is_complete, buffer)?,
            other => bail!(
                "a chunk is compressed with {:.20}, not zstd or lz4",
                other.escape_ascii().to_string()
            ),
        };
        if is_complete {
            let held = records.len() as u64;
            ensure!(held == size, "a chunk claims {size} bytes, but holds {held}");
            let is_intact = checksum == 0 || checksum == crc32fast::hash(records);
            ensure!(is_intact, "a chunk fails its checksum");
        }
        while !records.is_empty() {
            let [opcode, length @ ..] = number::<{ FRAME as usize }>(&mut records)?;
            let body = part(&mut records, u64::from_le_bytes(length))?;
            self.ids.take(opcode, body, topics, queue)?;
        }
        Ok(())
    }
}

impl Storage for McapFile {
    fn read_some(&mut self, topics: &mut Topics, queue: &mut Queue) -> Result<Option<u64>> {
        let position = self.position;
        let goes_on =
            self.read_record(topics, queue).with_context(|| format!("at byte {position}"))?;
        Ok(goes_on.then(|| self.setbacks.floor_after(position)))
    }

    fn is_whole(&self) -> bool {
        self.is_whole
    }
}

impl Ids {
    fn take(
        &mut self,
        opcode: u8,
        body: &[u8],
        topics: &mut Topics,
        queue: &mut Queue,
    ) -> Result<()> {
        match opcode {
            op::SCHEMA => drop(third_field(body, 2)?),
            op::CHANNEL => {
                let mut metadata = third_field(body, 4)?;
                while !metadata.is_empty() {
                    field(&mut metadata)?;
                    field(&mut metadata)?;
                }
            }
            op::MESSAGE => {}
            _ => return Ok(()),
        }
        match mcap::parse_record(opcode, body).ok().context("a record is malformed")? {
            Record::Schema { header, .. } => drop(self.types.insert(header.id, header.name)),
            Record::Channel(channel) => {
                let type_name = self.types.get(&channel.schema_id).map_or("", String::as_str);
                let topic = topics.add(&channel.topic, type_name, &channel.message_encoding);
                self.topics.insert(channel.id, topic);
            }
            Record::Message { header, data } => {
                let &topic =
                    self.topics.get(&header.channel_id).context("a message belongs to no topic")?;
                let data = if topics.is_read(topic) { &data[..] } else { &[] };
                queue.push(topic, header.log_time, data)?;
            }
            _ => {}
        }
        Ok(())
    }
}

/// The buffer grows with the data, never with the claimed `size`.
fn unpack(decoder: impl Read, size: u64, is_complete: bool, buffer: &mut Vec<u8>) -> Result<&[u8]> {
    buffer.clear();
    // A chunk that broke off has no size yet, and gives what it can.
    let limit = if is_complete { size.min(MAX_RECORD) } else { MAX_RECORD };
    let outcome = decoder.take(limit + 1).read_to_end(buffer);
    ensure!(
        buffer.len() as u64 <= limit,
        "a chunk unpacks to more than it claims, or to more than 1 GiB"
    );
    if is_complete {
        outcome.context("a chunk cannot be unpacked")?;
    }
    Ok(buffer)
}

fn part<'a>(bytes: &mut &'a [u8], length: u64) -> Result<&'a [u8]> {
    let left = bytes.len();
    let taken = usize::try_from(length).ok().and_then(|length| bytes.split_off(..length));
    taken.with_context(|| format!("a field claims {length} bytes, but only {left} follow"))
}

fn number<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N]> {
    Ok(part(bytes, N as u64)?.try_into()?)
}

fn long(bytes: &mut &[u8]) -> Result<u64> {
    number(bytes).map(u64::from_le_bytes)
}

/// A string, or other bytes with their length in front.
fn field<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8]> {
    let length = u32::from_le_bytes(number(bytes)?);
    part(bytes, length.into())
}

/// Schemas and channels both are some bytes of ids and then three such fields.
fn third_field(mut body: &[u8], id_bytes: u64) -> Result<&[u8]> {
    part(&mut body, id_bytes)?;
    field(&mut body)?;
    field(&mut body)?;
    field(&mut body)
}
