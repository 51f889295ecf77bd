//! Days of work that a stand-in for the live node records, and their replay.

mod node;
mod work;
