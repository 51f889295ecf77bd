//! Puts a file's messages into time order while holding as few of them as it can.
//!
//! A recorder writes nearly in order, and a script may write one topic after another. So a quick
//! first pass notes where time steps back, and a message waits only until those places are passed.

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result};

use super::temporary::NO_ROOM;

/// What waits beyond this goes to a temporary file.
const MAX_HELD_BYTES: usize = 16 << 20;

/// The places in a file where time steps back. Empty for a file that is in order.
pub struct Setbacks {
    /// Position and time, both rising.
    places: VecDeque<(u64, u64)>,
    /// Places within so many positions share an entry.
    grain: u64,
    latest: u64,
}

impl Setbacks {
    pub fn new(grain: u64) -> Self {
        Self { places: VecDeque::new(), grain, latest: 0 }
    }

    /// The messages at `position` have times from `first` to `last`.
    pub fn note(&mut self, position: u64, first: u64, last: u64) {
        if first < self.latest {
            while self.places.back().is_some_and(|&(_, time)| time >= first) {
                self.places.pop_back();
            }
            match self.places.back_mut() {
                Some((earlier, _)) if *earlier / self.grain == position / self.grain => {
                    *earlier = position;
                }
                _ => self.places.push_back((position, first)),
            }
        }
        self.latest = self.latest.max(last);
    }

    /// Nothing after `position` goes before a message that came up to there and has at most this time.
    pub fn floor_after(&mut self, position: u64) -> u64 {
        while self.places.front().is_some_and(|&(place, _)| place <= position) {
            self.places.pop_front();
        }
        self.places.front().map_or(u64::MAX, |&(_, time)| time)
    }
}

/// Waiting messages. Those with equal times keep the file's order.
#[derive(Default)]
pub struct Queue {
    waiting: BTreeMap<(u64, u64), (usize, Data)>,
    pushed: u64,
    held_bytes: usize,
    overflow: Option<File>,
}

enum Data {
    Held(Vec<u8>),
    OnDisk { offset: u64, length: usize },
}

impl Queue {
    pub fn push(&mut self, topic: usize, time_ns: u64, data: &[u8]) -> Result<()> {
        let data = if self.held_bytes <= MAX_HELD_BYTES || data.is_empty() {
            self.held_bytes += data.len();
            Data::Held(data.to_vec())
        } else {
            let file = self.overflow()?;
            let offset = file.seek(SeekFrom::End(0))?;
            file.write_all(data).context(NO_ROOM)?;
            Data::OnDisk { offset, length: data.len() }
        };
        self.pushed += 1;
        self.waiting.insert((time_ns, self.pushed), (topic, data));
        Ok(())
    }

    /// The earliest message as topic, time and data, unless it is later than `floor`.
    pub fn pop_up_to(&mut self, floor: u64) -> Result<Option<(usize, u64, Vec<u8>)>> {
        let Some(first) = self.waiting.first_entry().filter(|first| first.key().0 <= floor) else {
            return Ok(None);
        };
        let ((time_ns, _), (topic, data)) = first.remove_entry();
        let data = match data {
            Data::Held(data) => {
                self.held_bytes -= data.len();
                data
            }
            Data::OnDisk { offset, length } => {
                let (file, mut data) = (self.overflow()?, vec![0; length]);
                file.seek(SeekFrom::Start(offset))?;
                file.read_exact(&mut data)?;
                data
            }
        };
        Ok(Some((topic, time_ns, data)))
    }

    fn overflow(&mut self) -> Result<&mut File> {
        let file = self.overflow.take().map_or_else(tempfile::tempfile, Ok).context(NO_ROOM)?;
        Ok(self.overflow.insert(file))
    }
}
