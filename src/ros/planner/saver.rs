//! Writes the state file on a thread of its own, so that a slow disk holds nothing up.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::Result;
use oasp_mission::event::{Event, Incident};
use oasp_mission::storage::snapshot::Snapshot;

use super::inbox::{Inbox, Input};
use super::state_file::StateFile;
use super::worker::Worker;

/// How often a write that failed is tried again.
const RETRY_PERIOD: Duration = Duration::from_secs(1);

pub enum Order {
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

pub fn start(file: StateFile, inbox: Inbox) -> Worker<Order> {
    let mut writer = Writer { file, inbox, unsaved: None, is_failing: false };
    Worker::start("saving the mission", move |orders| writer.run(&orders))
}

impl Writer {
    fn run(&mut self, orders: &mpsc::Receiver<Order>) {
        // The mission hears of a bad folder before it starts.
        self.save();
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
