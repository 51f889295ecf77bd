//! rosbag2 bags without ROS: reading their messages in time order, and writing new ones.

pub(crate) mod folder;
mod mcap_file;
mod message;
mod order;
mod reader;
mod schemas;
mod sqlite_file;
mod storage;
mod temporary;
#[cfg(test)]
mod tests;
pub mod topics;
pub mod writer;

pub use folder::Bag;
pub use message::Message;
pub use reader::Contents;
