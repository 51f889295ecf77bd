//! Sites that are drawn as nodes and directed edges: the graphs of Nav2, `topological_navigation`,
//! Open-RMF and VDA 5050 fleets.

mod aisles;
mod chains;
mod drawn;
mod export;
mod graph;
mod import;
mod lif;
mod nav2;
mod open;
mod restriction;
mod rmf;
mod rows;
mod topological;

pub use drawn::{Choices, Drawn};
pub use export::export;
pub use import::{Dock, Layout, import};
pub use open::read;
