//! What a node's command line says, as far as r2r does not tell.

use std::path::Path;

use log::LevelFilter;
use oasp_io::parameter_file::{self, Section};
use serde_json::{Map, Value};

/// The values that rclcpp would take from sections with nested names or wildcards, which r2r skips.
/// `node` is the node's full name.
pub fn from_skipped_sections(arguments: &[String], node: &str) -> Map<String, Value> {
    // rcl has accepted the files, so one that our reader does not is no reason to complain.
    let read = |path| parameter_file::read(Path::new(path)).unwrap_or_default();
    let sections: Vec<_> = values_of(arguments, &["--params-file"]).flat_map(read).collect();
    let mut values = skipped(&sections, node);
    let name = node.rsplit('/').next().unwrap_or(node);
    for (rule, _) in values_of(arguments, &["-p", "--param"]).filter_map(|it| it.split_once(":=")) {
        match rule.split_once(':') {
            None => drop(values.remove(rule)),
            Some((only, parameter)) if only == name => drop(values.remove(parameter)),
            Some(_) => {}
        }
    }
    values
}

/// rcl gathers the sections of one heading where the first of them stands, and later ones win.
fn skipped(sections: &[Section], node: &str) -> Map<String, Value> {
    let read_by_r2r = ["/**", "**", node, node.rsplit('/').next().unwrap_or(node)];
    let mut in_order: Vec<_> = sections.iter().collect();
    in_order
        .sort_by_cached_key(|it| sections.iter().position(|first| first.heading() == it.heading()));
    let mut values = Map::new();
    for section in in_order {
        if read_by_r2r.contains(&section.heading().as_str()) {
            values.retain(|name, _| !section.parameters.contains_key(name));
        } else if section.applies_to(node) {
            values.extend(section.parameters.clone());
        }
    }
    values
}

/// The least level that goes to `/rosout` from the logger of this name.
pub fn rosout_level(arguments: &[String], logger: &str) -> LevelFilter {
    let rules = || values_of(arguments, &["--log-level"]);
    let own = rules().filter_map(|rule| rule.strip_prefix(logger)?.strip_prefix(":=")).last();
    match own.or_else(|| rules().filter(|rule| !rule.contains(":=")).last()) {
        _ if arguments.iter().any(|it| it == "--disable-rosout-logs") => LevelFilter::Off,
        Some(level) if level.eq_ignore_ascii_case("fatal") => LevelFilter::Off,
        level => level.and_then(|level| level.parse().ok()).unwrap_or(LevelFilter::Info),
    }
}

fn values_of<'a>(arguments: &'a [String], flags: &'a [&str]) -> impl Iterator<Item = &'a str> {
    let pairs = arguments.windows(2).filter(|pair| flags.contains(&pair[0].as_str()));
    pairs.map(|pair| pair[1].as_str())
}

#[cfg(test)]
mod tests {
    use oasp_io::files::yaml;
    use serde_json::json;

    use super::*;

    fn sections(text: &str) -> Vec<Section> {
        parameter_file::sections(&yaml::parse(text, "parameters.yaml").unwrap()).unwrap()
    }

    #[test]
    fn nested_and_wildcard_sections_apply_in_the_order_of_rcl() {
        let file = sections(
            "/**: {ros__parameters: {a: 1, b: 1}}
robot1: {n: {ros__parameters: {a: 2, c: 2, d: 2}}}
/*/n: {ros__parameters: {c: 3}}
/robot2/n: {ros__parameters: {b: 4}}
/robot1/n: {ros__parameters: {d: 5}}",
        );
        // r2r itself finds b and d.
        assert_eq!(Value::Object(skipped(&file, "/robot1/n")), json!({"a": 2, "c": 3}));
    }

    #[test]
    fn rosout_follows_the_log_level_of_the_command_line() {
        let level = |line: &str| {
            let words: Vec<_> = line.split(' ').map(str::to_owned).collect();
            rosout_level(&words, "n").as_str()
        };
        assert_eq!(level("--ros-args"), "INFO");
        assert_eq!(level("--log-level n:=debug --log-level warn --log-level m:=error"), "DEBUG");
        assert_eq!(level("--log-level warn --log-level m:=error"), "WARN");
        assert_eq!(level("--disable-rosout-logs"), "OFF");
    }
}
