//! Prescription maps in ISOXML, the task data of ISO 11783-10.
//!
//! Its elements have names of three letters, and its attributes of one.

mod element;
mod grid;
mod prescription;
mod task_data;
mod variables;

pub use task_data::{is_task_data, read};
