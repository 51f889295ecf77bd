//! Sets `nav2_has_docking` if the installed `nav2_msgs` has the docking actions. Humble's has none.

use std::{env, fs};

const INDEX: &str = "share/ament_index/resource_index/rosidl_interfaces/nav2_msgs";

fn main() {
    println!("cargo::rustc-check-cfg=cfg(nav2_has_docking)");
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_R2R").is_none() {
        return;
    }
    println!("cargo::rerun-if-env-changed=AMENT_PREFIX_PATH");
    // It holds a digest of the interfaces, and so changes when Nav2 is upgraded.
    println!("cargo::rerun-if-env-changed=IDL_PACKAGE_FILTER");
    let prefixes = env::var_os("AMENT_PREFIX_PATH").unwrap_or_default();
    let index = env::split_paths(&prefixes).find_map(|it| fs::read_to_string(it.join(INDEX)).ok());
    if index.is_some_and(|files| files.contains("action/DockRobot")) {
        println!("cargo::rustc-cfg=nav2_has_docking");
    }
}
