//! A ROS parameter file as the planner's settings.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, Value};

use crate::files::yaml;
use crate::mission::settings::Settings;

const NODE: &str = "oasp_planner";
const KEY: &str = "ros__parameters";

/// The settings, and what to warn of. Later sections beat earlier ones, as in ROS.
pub fn read(path: &Path) -> Result<(Settings, Vec<String>)> {
    let file: Value = yaml::read(path)?;
    settings(&file).with_context(|| path.display().to_string())
}

fn settings(file: &Value) -> Result<(Settings, Vec<String>)> {
    let mut sections = Vec::new();
    find_sections(file, "", &mut sections)?;
    ensure!(!sections.is_empty(), "there is no `{KEY}`; lay the file out as config/planner.yaml is");
    // The node reads no section with any other wildcard, so neither does replay.
    let is_planner = |node: &str| node.rsplit('/').next() == Some(NODE) && !node.contains('*');
    let nodes_with = |wanted: &dyn Fn(&str) -> bool| {
        let mut nodes: Vec<_> = sections.iter().map(|(node, _)| node.as_str()).filter(|node| wanted(node)).collect();
        nodes.dedup();
        nodes
    };
    let planners = nodes_with(&is_planner);
    ensure!(planners.len() <= 1, "it is for several planners ({}); keep the one to replay", planners.join(", "));
    let is_ours = |node: &str| node == "/**" || is_planner(node);
    let others = nodes_with(&|node| !is_ours(node)).join(", ");
    let mut given = Map::new();
    let ours: Vec<_> = sections.iter().filter(|(node, _)| is_ours(node)).collect();
    ensure!(!ours.is_empty(), "it is for {others}; name the planner's section `{NODE}` or `/**`");
    for (_, parameters) in ours {
        flatten(parameters, "", &mut given);
    }
    let (settings, mut warnings) = Settings::from_given(given)?;
    // A planner that ran under another name would otherwise be replayed with the wrong values.
    let known = settings.values();
    for (node, parameters) in sections.iter().filter(|(node, _)| !is_ours(node)) {
        if let Some(name) = parameters.keys().find(|name| known.contains_key(*name) && *name != "use_sim_time") {
            warnings.push(format!("{name} under {node} is ignored; if that is the planner, name it `{NODE}`"));
        }
    }
    Ok((settings, warnings))
}

/// A node's name may be spread over nested keys.
fn find_sections<'a>(value: &'a Value, node: &str, found: &mut Vec<(String, &'a Map<String, Value>)>) -> Result<()> {
    for (key, inner) in value.as_object().into_iter().flatten() {
        match inner {
            Value::Object(parameters) if key == KEY => found.push((node.to_owned(), parameters)),
            Value::Object(_) => find_sections(inner, &format!("{node}/{}", key.trim_matches('/')), found)?,
            _ if key == KEY => bail!("`{KEY}` of {node} holds no parameters; indent them below it"),
            _ => bail!("`{key}` is not below a node's `{KEY}`; lay the file out as config/planner.yaml is"),
        }
    }
    Ok(())
}

fn flatten(parameters: &Map<String, Value>, prefix: &str, given: &mut Map<String, Value>) {
    for (name, value) in parameters {
        match value {
            Value::Object(inner) => flatten(inner, &format!("{prefix}{name}."), given),
            _ => drop(given.insert(format!("{prefix}{name}"), value.clone())),
        }
    }
}
