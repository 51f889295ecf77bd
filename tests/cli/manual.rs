//! The manual is true: its commands run as they are printed, and its tables and links are whole.
//! `docs/contributing.md` gives the rules for its code blocks.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

use crate::{Folder, checkout};

fn pages() -> Vec<(PathBuf, String)> {
    let entries = ["docs", "docs/reference"].map(|folder| fs::read_dir(checkout(folder)).unwrap());
    let paths = entries.into_iter().flatten().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([checkout("README.md")])
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// The language and the text of each code block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

fn copy_of_the_examples() -> Folder {
    let folder = Folder::new();
    let mut copy = Command::new("cp");
    copy.args(["-r", "--parents", "examples", "tests/bags"]).arg(folder.path(""));
    assert!(copy.current_dir(checkout("")).status().unwrap().success());
    folder
}

/// What the command prints, on both streams.
fn run_in_a_shell(command: &str, folder: &Folder) -> String {
    let programs = Path::new(env!("CARGO_BIN_EXE_oasp")).parent().unwrap();
    let output = Command::new("sh")
        .args(["-c", command])
        .env("PATH", format!("{}:{}", programs.display(), env::var("PATH").unwrap()))
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    let (out, err) = (String::from_utf8(output.stdout), String::from_utf8(output.stderr).unwrap());
    assert!(output.status.success() && !err.contains("warning"), "{command}: {err}");
    err + &out.unwrap()
}

#[test]
fn every_command_succeeds_and_prints_what_its_page_shows() {
    let mut count = 0;
    for (path, page) in pages() {
        let (folder, mut printed) = (copy_of_the_examples(), String::new());
        for (language, text) in blocks(&page.replace("\\\n", "")) {
            for line in text.lines() {
                match (language, line.split(' ').next().unwrap()) {
                    ("sh", "oasp") => {
                        printed = run_in_a_shell(line, &folder);
                        count += 1;
                    }
                    // tests/ros/test_manual.py runs these.
                    ("sh", "ros2") if path.ends_with("tutorial.md") => {}
                    ("sh", _) => panic!("no test runs `{line}`; put it in a `bash` block"),
                    ("bash", "oasp") => panic!("a test can run `{line}`; put it in an `sh` block"),
                    ("output", _) => assert!(printed.contains(line), "no {line:?} in:\n{printed}"),
                    _ => {}
                }
            }
        }
    }
    assert!(count >= 20, "only {count} commands were found");
}

#[test]
fn every_field_file_that_a_page_shows_passes_the_check() {
    for (_, page) in pages() {
        for (_, text) in blocks(&page).filter(|(_, text)| text.starts_with("version:")) {
            Folder::new().with("field.yaml", text).run("field check field.yaml").warns_of_nothing();
        }
    }
}

/// As GitHub makes it from a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|letter| letter.is_alphanumeric() || "-_".contains(*letter)).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for (path, page) in pages() {
        let page = prose(&page);
        let links = page.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                let text = prose(&fs::read_to_string(&target).unwrap());
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            let leads_somewhere = target.exists() && (heading.is_empty() || has_heading());
            assert!(leads_somewhere, "{}: {link}", path.display());
        }
    }
}

/// The words in backquotes.
fn names(text: &str) -> BTreeSet<String> {
    text.split('`').skip(1).step_by(2).map(str::to_owned).collect()
}

/// The refusal of an unknown key lists the known ones.
#[test]
fn the_reference_has_exactly_the_keys_of_the_field_file() {
    let page = include_str!("../../docs/reference/field-file.md");
    for (heading, unknown) in [
        ("Top level", "nonsense: 1"),
        ("rows", "rows: [{nonsense: 1}]"),
        ("roads", "roads: [{nonsense: 1}]"),
        ("plants", "plants: [{nonsense: 1}]"),
        ("load", "load: {nonsense: 1}"),
        ("stations", "stations: [{nonsense: 1}]"),
        ("energy", "energy: {nonsense: 1}"),
        ("timing", "timing: {nonsense: 1}"),
        ("datum", "datum: {nonsense: 1}"),
    ] {
        let folder = Folder::new().with("field.yaml", format!("version: 3\n{unknown}\n"));
        let refusal = folder.run("field check field.yaml").err;
        let mut known = names(&refusal);
        assert!(known.remove("nonsense"), "{refusal}");
        let section = page.split("\n## ").find(|it| it.starts_with(&format!("{heading}\n")));
        let first_cells = section.unwrap().lines().filter_map(|line| line.split('|').nth(1));
        assert_eq!(names(&first_cells.collect::<String>()), known, "{heading}");
    }
}

fn keys(value: &Value) -> Vec<String> {
    match value {
        Value::Object(map) => map.keys().cloned().chain(map.values().flat_map(keys)).collect(),
        Value::Array(list) => list.iter().flat_map(keys).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn the_reference_names_every_key_and_column_of_a_plan_and_of_a_report() {
    let documented = names(&prose(include_str!("../../docs/reference/outputs.md")));
    let plan = |format| {
        let command = "plan examples/orchard.csv --budget 200 --charges all --format";
        Folder::new().run(&format!("{command} {format}"))
    };
    let report = serde_json::from_str(include_str!("../formats/report-v1.json")).unwrap();
    let mut written = [keys(&plan("json").json()), keys(&report)].concat();
    for table in [plan("csv"), plan("tasks")] {
        written.extend(table.succeeds().out.lines().next().unwrap().split(',').map(str::to_owned));
    }
    written.retain(|name| !documented.contains(name));
    assert!(written.is_empty(), "outputs.md lacks {written:?}");
}
