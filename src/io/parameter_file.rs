//! ROS parameter files, as sections of `ros__parameters`.

use std::path::Path;

use anyhow::{Context, Result, bail};
use serde_json::{Map, Value};

use crate::files::yaml;

pub const KEY: &str = "ros__parameters";

/// One `ros__parameters`, and whom it is for.
#[derive(Debug)]
pub struct Section {
    /// The keys above it: a node's name may be spread over nested keys.
    keys: Vec<String>,
    /// Nested names are joined by dots, as in ROS.
    pub parameters: Map<String, Value>,
}

/// The sections of a file, in its order.
pub fn read(path: &Path) -> Result<Vec<Section>> {
    sections(&yaml::read(path)?).with_context(|| path.display().to_string())
}

pub fn sections(tree: &Value) -> Result<Vec<Section>> {
    let mut found = Vec::new();
    find_sections(tree, &[], &mut found)?;
    Ok(found)
}

impl Section {
    /// The name as the file spells it.
    pub fn heading(&self) -> String {
        let Some((last, above)) = self.keys.split_last() else { return String::new() };
        let above = above.iter().map(|key| key.trim_end_matches('/'));
        above.chain([last.as_str()]).collect::<Vec<_>>().join("/")
    }

    /// The name with a slash before each key. It may hold wildcards.
    pub fn node(&self) -> String {
        absolute_name(&self.keys)
    }

    /// Whether rcl gives this section to the node with this full name.
    pub fn applies_to(&self, node: &str) -> bool {
        matches(&tokens(&self.node()), &tokens(node))
    }
}

fn find_sections(tree: &Value, keys: &[String], found: &mut Vec<Section>) -> Result<()> {
    for (key, below) in tree.as_object().into_iter().flatten() {
        match below {
            Value::Object(nested) if key == KEY => {
                let mut parameters = Map::new();
                flatten(nested, "", &mut parameters);
                found.push(Section { keys: keys.to_vec(), parameters });
            }
            Value::Object(_) => {
                find_sections(below, &[keys, std::slice::from_ref(key)].concat(), found)?;
            }
            _ if key == KEY => {
                bail!(
                    "`{KEY}` of {} holds no parameters; indent them below it",
                    absolute_name(keys)
                )
            }
            _ => bail!(
                "`{key}` is not below a node's `{KEY}`; lay the file out as config/planner.yaml is"
            ),
        }
    }
    Ok(())
}

fn flatten(nested: &Map<String, Value>, prefix: &str, flat: &mut Map<String, Value>) {
    for (name, value) in nested {
        match value {
            Value::Object(inner) => flatten(inner, &format!("{prefix}{name}."), flat),
            _ => drop(flat.insert(format!("{prefix}{name}"), value.clone())),
        }
    }
}

fn absolute_name(keys: &[String]) -> String {
    keys.iter().flat_map(|key| ["/", key.trim_matches('/')]).collect()
}

fn tokens(name: &str) -> Vec<&str> {
    name.split('/').filter(|token| !token.is_empty()).collect()
}

/// `*` stands for one token of a name, and `**` for any number.
fn matches(pattern: &[&str], name: &[&str]) -> bool {
    match pattern {
        [] => name.is_empty(),
        ["**", rest @ ..] => (0..=name.len()).any(|skipped| matches(rest, &name[skipped..])),
        [first, rest @ ..] => {
            name.first().is_some_and(|token| *first == "*" || first == token)
                && matches(rest, &name[1..])
        }
    }
}
