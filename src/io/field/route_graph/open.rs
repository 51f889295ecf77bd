//! Tells a graph's format by the keys that it has, and hands it to its reader.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::drawn::{Choices, Drawn, MAX_ITEMS};
use super::{lif, nav2, rmf, topological};
use crate::files::{has_extension, read_text, yaml};

const MAX_JSON_BYTES: u64 = 128 << 20;

/// `None` if the file holds no graph.
pub fn read(path: &Path, choices: Choices) -> Result<Option<Drawn>> {
    let is_yaml = has_extension(path, &["yaml", "yml", "tmap2", "tmap"]);
    if !is_yaml && !has_extension(path, &["geojson", "json", "lif"]) {
        return Ok(None);
    }
    let text = if is_yaml { yaml::read_text(path)? } else { read_text(path, MAX_JSON_BYTES)? };
    let origin = path.display().to_string();
    let has = |keys: &[&str]| keys.iter().all(|key| text.contains(key));
    let (mut drawn, has_levels) = if has(&["levels", "vertices", "lanes"]) {
        (rmf::parse(&text, &origin, choices)?, true)
    } else if is_yaml {
        (topological::parse(&text, &origin, choices)?, false)
    } else if has(&["\"layouts\"", "\"nodeId\""]) {
        (lif::parse(&text, choices).context(origin.clone())?, true)
    } else if has(&["\"startid\""]) {
        (nav2::parse(&text, choices).context(origin.clone())?, false)
    } else {
        return Ok(None);
    };
    ensure!(
        drawn.nodes.len().max(drawn.edges.len()) <= MAX_ITEMS,
        "{origin} has more than {MAX_ITEMS} nodes or edges; split the site"
    );
    ensure!(
        has_levels || choices.level.is_none(),
        "{origin} has one level, so --sheet does not apply; leave it out"
    );
    if let Some(key) = choices.row_key {
        ensure!(
            drawn.edges.iter().any(|edge| edge.row.is_some()),
            "{origin}: no edge has a value for {key:?}; check --row-column, or leave it out"
        );
    }
    drawn.restrict(choices.robot_types).context(origin)?;
    Ok(Some(drawn))
}
