//! Finds the sections of parameter files that ROS would give this node but r2r skips in silence.

use std::path::Path;

use serde_json::Value;

use crate::files::yaml;

/// A warning for each such section. `node` is the node's full name.
pub fn skipped_sections(node: &str) -> Vec<String> {
    let arguments: Vec<String> = std::env::args().collect();
    let own = parts(node);
    let mut warnings = Vec::new();
    for file in arguments.windows(2).filter(|pair| pair[0] == "--params-file").map(|pair| &pair[1]) {
        // rcl has accepted the file, so one that our reader does not is no reason to complain.
        for section in sections(&yaml::read(Path::new(file)).unwrap_or(Value::Null)) {
            let is_read = ["/**", "**", node].contains(&section.as_str()) || own.last() == Some(&section.as_str());
            if !is_read && matches(&parts(&section), &own) {
                warnings.push(format!("{file}: the section {section} is ignored; call it /** or {node}"));
            }
        }
    }
    warnings
}

/// The names under which `ros__parameters` stand. Nested keys are the parts of a name.
fn sections(tree: &Value) -> Vec<String> {
    let mut names = Vec::new();
    for (key, below) in tree.as_object().into_iter().flatten().filter(|(key, _)| *key != "ros__parameters") {
        if below.get("ros__parameters").is_some() {
            names.push(key.clone());
        }
        names.extend(sections(below).iter().map(|rest| format!("{}/{rest}", key.trim_end_matches('/'))));
    }
    names
}

fn parts(name: &str) -> Vec<&str> {
    name.split('/').filter(|part| !part.is_empty()).collect()
}

/// `*` stands for one part of a name, and `**` for any number.
fn matches(pattern: &[&str], name: &[&str]) -> bool {
    match pattern {
        [] => name.is_empty(),
        ["**", rest @ ..] => (0..=name.len()).any(|skipped| matches(rest, &name[skipped..])),
        [first, rest @ ..] => {
            name.first().is_some_and(|part| *first == "*" || first == part) && matches(rest, &name[1..])
        }
    }
}
