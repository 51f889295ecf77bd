//! Writes the state file on a thread of its own, so that a slow disk holds nothing up.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::Result;
use oasp_mission::event::{Event, Incident};
use oasp_mission::storage::snapshot::Snapshot;

use super::inbox::{Inbox, Input};
use super::state_file::StateFile;

/// How often a write that failed is tried again.
const RETRY_PERIOD: Duration = Duration::from_secs(1);

pub struct Saver {
    orders: mpsc::Sender<Order>,
    /// It closes when the thread ends.
    ended: mpsc::Receiver<()>,
}

enum Order {
    Write(Box<Snapshot>),
    SetAside,
}

struct Writer {
    file: StateFile,
    inbox: Inbox,
    /// The newest snapshot, until it is on disk.
    unsaved: Option<Box<Snapshot>>,
    is_failing: bool,
}

impl Saver {
    /// It first tries the folder, so that the mission hears of a bad one before it starts.
    pub fn start(file: StateFile, inbox: Inbox) -> Self {
        let ((orders, waiting), (ending, ended)) = (mpsc::channel(), mpsc::channel());
        std::thread::spawn(move || {
            Writer { file, inbox, unsaved: None, is_failing: false }.run(&waiting);
            drop(ending);
        });
        Self { orders, ended }
    }

    pub fn write(&self, snapshot: Box<Snapshot>) {
        let _ = self.orders.send(Order::Write(snapshot));
    }

    pub fn set_aside(&self) {
        let _ = self.orders.send(Order::SetAside);
    }

    /// Waits for what is left to write, but not for a disk that hangs.
    pub fn finish(self, limit: Duration) {
        drop(self.orders);
        if self.ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
            log::error!(
                "the disk did not save the mission in time; the state file is an older one"
            );
        }
    }
}

impl Writer {
    fn run(&mut self, orders: &mpsc::Receiver<Order>) {
        self.report(self.file.probe());
        loop {
            match orders.recv_timeout(RETRY_PERIOD) {
                Ok(first) => self.carry_out([first].into_iter().chain(orders.try_iter()).collect()),
                Err(RecvTimeoutError::Timeout) if self.is_failing => self.save(),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    /// Of several snapshots, only the newest is written.
    fn carry_out(&mut self, orders: Vec<Order>) {
        let mut writes = 0;
        for order in orders {
            match order {
                Order::Write(snapshot) => (self.unsaved, writes) = (Some(snapshot), writes + 1),
                Order::SetAside => {
                    if let Err(error) = self.file.set_aside() {
                        self.report(Err(error));
                    }
                }
            }
        }
        if writes > 0 {
            self.save();
        }
        (0..writes).for_each(|_| self.tell(Event::Saved));
    }

    fn save(&mut self) {
        let result = match &self.unsaved {
            Some(snapshot) => self.file.write(snapshot),
            None => self.file.probe(),
        };
        self.unsaved.take_if(|_| result.is_ok());
        self.report(result);
    }

    fn report(&mut self, result: Result<()>) {
        match (std::mem::replace(&mut self.is_failing, result.is_err()), result) {
            (false, Err(error)) => {
                let text = format!("the mission is not being saved: {error:#}");
                self.tell(Event::Incident(Incident::SaveFailed(text)));
            }
            (true, Ok(())) => self.tell(Event::Incident(Incident::SaveRecovered)),
            _ => {}
        }
    }

    fn tell(&self, event: Event) {
        let _ = self.inbox.blocking_send(Input::Event(event));
    }
}
