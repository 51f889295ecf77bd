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
mod restriction;
mod rmf;
mod rows;
mod topological;

use anyhow::{Context, Result, ensure};
pub use drawn::Drawn;
use drawn::MAX_ITEMS;
pub use export::export;
pub use import::import;
use oasp_core::site::Datum;

use super::survey::Side;
use crate::files::{Input, has_extension, read_text, yaml};
use crate::gis::{CrsName, Xy};

const MAX_JSON_BYTES: u64 = 128 << 20;

/// What the user says of the file and of the site.
pub struct Options<'a> {
    /// The property of an edge that names its row.
    pub row_key: Option<&'a str>,
    pub level: Option<&'a str>,
    pub robot_types: &'a [String],
    /// The frame that the field shall be in.
    pub frame: Option<&'a str>,
    /// The frame that a topological map's poses are in.
    pub pose_frame: Option<&'a str>,
    pub open_side: Option<Side>,
    /// Without it, there is a stop at each node.
    pub stop_spacing_m: Option<f64>,
    /// Whether edges that make no network are just the lanes, as in a survey.
    pub may_be_survey: bool,
    pub crs: Option<&'a CrsName>,
    pub datum: Option<Datum>,
    pub dock: Option<&'a Dock>,
}

#[derive(Clone)]
pub enum Dock {
    /// As the user types it: x and y, or latitude and longitude.
    At(Xy),
    Node(String),
}

/// Tells the format by the keys that the file has. `None` if the file holds no graph.
pub fn read(input: &Input, options: &Options) -> Result<Option<Drawn>> {
    let path = input.path;
    let is_yaml = has_extension(path, &["yaml", "yml", "tmap2", "tmap"]);
    if !is_yaml && !has_extension(path, &["geojson", "json", "lif"]) {
        return Ok(None);
    }
    let text = if is_yaml { yaml::read_text(path)? } else { read_text(path, MAX_JSON_BYTES)? };

    let has = |keys: &[&str]| keys.iter().all(|key| text.contains(key));
    let (mut drawn, has_levels) = if has(&["levels", "vertices", "lanes"]) {
        (rmf::parse(&text, input, options)?, true)
    } else if is_yaml {
        (topological::parse(&text, input, options)?, false)
    } else if has(&["\"layouts\"", "\"nodeId\""]) {
        (lif::parse(&text, options).context(input.to_string())?, true)
    } else if has(&["\"startid\""]) {
        (nav2::parse(&text, options).context(input.to_string())?, false)
    } else {
        return Ok(None);
    };
    ensure!(
        drawn.nodes.len().max(drawn.edges.len()) <= MAX_ITEMS,
        "{input} has more than {MAX_ITEMS} nodes or edges; split the site"
    );
    ensure!(
        has_levels || options.level.is_none(),
        "{input} has one level, so --sheet does not apply; leave it out"
    );
    if let Some(key) = options.row_key {
        ensure!(
            drawn.edges.iter().any(|edge| edge.row.is_some()),
            "{input}: no edge has a value for {key:?}; check --row-column, or leave it out"
        );
    }
    drawn.restrict(options.robot_types).context(input.to_string())?;
    Ok(Some(drawn))
}
