//! Tells the copy of an event from a new one. The node sends some again for a recorder that comes
//! late, and a recorder may write a latched topic's past into each file of a bag.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{DefaultHasher, Hash, Hasher};

use oasp_mission::event::Incident;

/// An event's text holds its time. Two equal calls that the node took at once have the same text,
/// and reach the recorder within this time.
const AT_ONCE_S: f64 = 1.0;

/// When each text first came, by its hash.
#[derive(Default)]
pub struct Repeats(HashMap<u64, f64>);

impl Repeats {
    pub fn has_seen(&mut self, incident: &Incident, text: &[u8], now_s: f64) -> bool {
        let happens_once = match incident {
            // In a simulation, the next process starts at the time 0 again.
            Incident::Shutdown => {
                self.0.clear();
                return false;
            }
            Incident::Configured(_) => return false,
            Incident::Restored(_) | Incident::TaskFile(_) => true,
            _ => false,
        };
        let mut hasher = DefaultHasher::new();
        text.hash(&mut hasher);
        match self.0.entry(hasher.finish()) {
            Entry::Occupied(first) => happens_once || now_s - first.get() > AT_ONCE_S,
            Entry::Vacant(place) => {
                place.insert(now_s);
                false
            }
        }
    }
}
