//! Tells a graph's format by the keys that it has, and hands it to its reader.

use anyhow::{Context, Result, ensure};

use super::drawn::{Choices, Drawn, MAX_ITEMS};
use super::{lif, nav2, rmf, topological};
use crate::files::{Input, has_extension, read_text, yaml};

const MAX_JSON_BYTES: u64 = 128 << 20;

/// `None` if the file holds no graph.
pub fn read(input: &Input, choices: Choices) -> Result<Option<Drawn>> {
    let path = input.path;
    let is_yaml = has_extension(path, &["yaml", "yml", "tmap2", "tmap"]);
    if !is_yaml && !has_extension(path, &["geojson", "json", "lif"]) {
        return Ok(None);
    }
    let text = if is_yaml { yaml::read_text(path)? } else { read_text(path, MAX_JSON_BYTES)? };

    let has = |keys: &[&str]| keys.iter().all(|key| text.contains(key));
    let (mut drawn, has_levels) = if has(&["levels", "vertices", "lanes"]) {
        (rmf::parse(&text, input, choices)?, true)
    } else if is_yaml {
        (topological::parse(&text, input, choices)?, false)
    } else if has(&["\"layouts\"", "\"nodeId\""]) {
        (lif::parse(&text, choices).context(input.to_string())?, true)
    } else if has(&["\"startid\""]) {
        (nav2::parse(&text, choices).context(input.to_string())?, false)
    } else {
        return Ok(None);
    };
    ensure!(
        drawn.nodes.len().max(drawn.edges.len()) <= MAX_ITEMS,
        "{input} has more than {MAX_ITEMS} nodes or edges; split the site"
    );
    ensure!(
        has_levels || choices.level.is_none(),
        "{input} has one level, so --sheet does not apply; leave it out"
    );
    if let Some(key) = choices.row_key {
        ensure!(
            drawn.edges.iter().any(|edge| edge.row.is_some()),
            "{input}: no edge has a value for {key:?}; check --row-column, or leave it out"
        );
    }
    drawn.restrict(choices.robot_types).context(input.to_string())?;
    Ok(Some(drawn))
}
