//! The sections of a parameter file that were the planner's, whose namespace a bag does not tell.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use oasp_io::parameter_file::{self, KEY, Section};
use oasp_mission::parameters::{Parameters, Settings};
use serde_json::{Map, Value};

const NODE: &str = "oasp_planner";

/// The values that it gives, and what to warn of. Later sections beat earlier ones, as in ROS.
pub fn read(path: &Path) -> Result<(Map<String, Value>, Vec<String>)> {
    settings(&parameter_file::read(path)?).with_context(|| path.display().to_string())
}

fn settings(sections: &[Section]) -> Result<(Map<String, Value>, Vec<String>)> {
    ensure!(
        !sections.is_empty(),
        "there is no `{KEY}`; lay the file out as config/planner.yaml is"
    );
    let planners = nodes(sections.iter().filter(|section| names_planner(section)));
    ensure!(
        planners.len() <= 1,
        "it is for several planners ({}); keep the one to replay",
        planners.join(", ")
    );
    let is_ours = |section: &&Section| match planners.first() {
        Some(planner) => section.applies_to(planner),
        None => section.node() == "/**" || section.node().ends_with(&format!("/{NODE}")),
    };
    let (ours, others): (Vec<_>, Vec<_>) = sections.iter().partition(is_ours);
    ensure!(
        !ours.is_empty(),
        "it is for {}; name the planner's section `{NODE}` or `/**`",
        nodes(others).join(", ")
    );
    let given: Map<_, _> = ours.iter().flat_map(|section| section.parameters.clone()).collect();
    let (_, mut warnings) = Settings::from_user(given.clone())?;
    warnings.extend(others.into_iter().filter_map(warning_of_other_node));
    Ok((given, warnings))
}

fn names_planner(section: &Section) -> bool {
    let node = section.node();
    node.rsplit('/').next() == Some(NODE) && !node.contains('*')
}

fn nodes<'a>(sections: impl IntoIterator<Item = &'a Section>) -> Vec<String> {
    let mut nodes: Vec<_> = sections.into_iter().map(Section::node).collect();
    nodes.dedup();
    nodes
}

/// A planner that ran under another name would otherwise be replayed with the wrong values.
fn warning_of_other_node(section: &Section) -> Option<String> {
    let is_the_planners =
        |name: &&String| *name != "use_sim_time" && Settings::descriptor(name).is_ok();
    let (name, node) = (section.parameters.keys().find(is_the_planners)?, section.node());
    Some(format!("{name} under {node} is ignored; if that is the planner, name it `{NODE}`"))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_near_miss_is_refused_as_the_node_refuses_it() {
        let tree = json!({"/**": {KEY: {"battery_range": 400}}});
        let refusal = settings(&parameter_file::sections(&tree).unwrap()).unwrap_err();
        assert!(refusal.to_string().contains("did you mean battery_range_m?"));
    }
}
