//! Holds the imports between modules against the table in docs/architecture.md.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn a_module_imports_only_from_lines_above_its_own_and_only_ros_names_r2r() {
    let table = include_str!("../docs/architecture.md").lines().filter(|line| line.starts_with("| `"));
    let names = |line: &'static str| line.split('|').nth(1).unwrap().split('`').skip(1).step_by(2);
    let level: HashMap<_, _> =
        table.enumerate().flat_map(|(level, line)| names(line).map(move |name| (name, level))).collect();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut imports = 0;
    for path in sources(&root) {
        let module = path.strip_prefix(&root).unwrap().iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        if matches!(module, "lib" | "bin") {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            assert!(module == "ros" || !line.contains("r2r::"), "{}: {line}", path.display());
            for rest in line.split("crate::").skip(1) {
                let imported = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
                assert!(imported == module || level[imported] < level[module], "{}: {line}", path.display());
                imports += 1;
            }
        }
    }
    assert!(imports > 100);
}
