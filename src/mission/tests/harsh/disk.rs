//! The state file and its writer: slow, and sometimes full.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::formats::mission_state;
use crate::storage::snapshot::{Snapshot, Unsaved};

const RETRY_S: f64 = 2.0;

#[derive(Default)]
pub struct Disk {
    longest_write_s: f64,
    pub full_until_s: f64,
    file: Option<Snapshot>,
    /// An empty file needs no room.
    mark: Option<Unsaved>,
    /// The newest snapshot that no write has taken up, and how many saves it stands for.
    waiting: Option<(Snapshot, usize)>,
    writing: Option<Write>,
    is_failing: bool,
}

struct Write {
    snapshot: Snapshot,
    saves: usize,
    ends_s: f64,
}

/// What the writer says when a write has ended.
pub struct Written {
    pub began_to_fail: bool,
    pub recovered: bool,
    /// How many saves this answers.
    pub saves: usize,
}

impl Disk {
    pub fn new(longest_write_s: f64) -> Self {
        Self { longest_write_s, ..Self::default() }
    }

    pub fn save(&mut self, snapshot: Snapshot) {
        let earlier = self.waiting.take().map_or(0, |(_, saves)| saves);
        self.waiting = Some((snapshot, earlier + 1));
    }

    pub fn poll(&mut self, rng: &mut ChaCha8Rng, now_s: f64) -> Option<Written> {
        // A retry answers no save, and gives way to a newer snapshot.
        if self.writing.as_ref().is_none_or(|write| write.saves == 0)
            && let Some((snapshot, saves)) = self.waiting.take()
        {
            let ends_s = now_s + self.longest_write_s * rng.random::<f64>();
            self.writing = Some(Write { snapshot, saves, ends_s });
        }
        let Write { snapshot, saves, .. } = self.writing.take_if(|write| write.ends_s <= now_s)?;
        let fails = !self.write(&snapshot, now_s);
        if fails {
            self.writing = Some(Write { snapshot, saves: 0, ends_s: now_s + RETRY_S });
        }
        let was_failing = std::mem::replace(&mut self.is_failing, fails);
        Some(Written {
            began_to_fail: fails && !was_failing,
            recovered: was_failing && !fails,
            saves,
        })
    }

    pub fn lose_writes(&mut self) {
        (self.waiting, self.writing, self.is_failing) = (None, None, false);
    }

    /// Lets the newest write end at once, without a word to the node.
    pub fn flush(&mut self, now_s: f64) {
        let writing = self.writing.as_ref().map(|write| &write.snapshot);
        if let Some(newest) = self.waiting.as_ref().map(|(it, _)| it).or(writing).cloned() {
            self.write(&newest, now_s);
            self.writing.iter_mut().for_each(|write| write.snapshot = newest.clone());
        }
    }

    /// Says whether that worked.
    fn write(&mut self, snapshot: &Snapshot, now_s: f64) -> bool {
        let has_room = now_s >= self.full_until_s;
        if has_room {
            self.file = Some(snapshot.clone());
        }
        self.mark = (!has_room).then(|| snapshot.unsaved());
        has_room
    }

    /// Through the file's format, as a restart reads it.
    pub fn read(&self) -> Option<Result<Box<mission_state::SavedState>, String>> {
        let bytes = mission_state::to_json(self.file.as_ref()?);
        let mut saved = mission_state::parse(&bytes).unwrap();
        saved.snapshot = self.mark.into_iter().fold(saved.snapshot, Snapshot::followed_by);
        Some(Ok(Box::new(saved)))
    }
}
