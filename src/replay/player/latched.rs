//! The inputs that a node is handed again when it restarts, and that a recorder is not.

use oasp_mission::event::Event;

use crate::messages::Role;
use crate::messages::decode::{Decoded, decode};

/// The oldest first, as CDR.
#[derive(Default)]
pub struct Latched(Vec<(Role, Vec<u8>)>);

/// Each publisher of `/tf_static` has a message of its own, and a bag does not tell them apart.
const MAX_KEPT: usize = 256;

impl Latched {
    pub fn keep(&mut self, role: Role, cdr: &[u8]) {
        match role {
            Role::Grid | Role::Budget => self.0.retain(|(other, _)| *other != role),
            Role::TfStatic if self.0.len() < MAX_KEPT => self.0.retain(|(_, other)| other != cdr),
            _ => return,
        }
        self.0.push((role, cdr.to_vec()));
    }

    pub fn events(&self) -> Vec<Event> {
        let event = |(role, cdr): &(Role, Vec<u8>)| match decode(*role, cdr) {
            Ok(Decoded::Event(event)) => Some(event),
            _ => None,
        };
        self.0.iter().filter_map(event).collect()
    }
}
