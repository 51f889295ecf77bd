//! The `oasp` command as users run it: planning, and the files that people have.

mod blocks;
mod coordinates;
mod days;
mod field_files;
mod fleet_graphs;
mod labels;
mod limits;
mod loads;
mod manual;
mod maps;
mod networks;
mod planning;
mod plant_numbers;
mod points;
mod prescriptions;
mod real_data;
mod reward_columns;
mod route_graphs;
mod steering;
mod survey_faults;
mod surveys;
mod tables;
mod warehouses;
mod work;
mod workbooks;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// A scratch folder to run the command in.
struct Folder(tempfile::TempDir);

struct Run {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Runs `oasp` with the words of `line`. Paths that start with `examples/` or `../shared/` are the checkout's.
    fn run(&self, line: &str) -> Run {
        let in_checkout =
            |word: &str| word.starts_with("examples/") || word.starts_with("../shared/");
        let words = line
            .split_whitespace()
            .map(|word| if in_checkout(word) { checkout(word) } else { word.into() });
        let output = Command::new(env!("CARGO_BIN_EXE_oasp"))
            .args(words)
            .current_dir(&self.0)
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A plan that serves every rewarded stop, as a task list.
    fn visit_all(&self, inputs: &str) -> Run {
        self.run(&format!("plan {inputs} --budget 100% --algorithm optimal --format tasks"))
    }
}

impl Run {
    #[track_caller]
    fn succeeds(&self) -> &Self {
        assert_eq!(self.code, Some(0), "{}", self.err);
        self
    }

    #[track_caller]
    fn says(&self, parts: &[&str]) -> &Self {
        for part in parts {
            assert!(self.err.contains(part), "{part:?} is not in: {}", self.err);
        }
        self
    }

    #[track_caller]
    fn warns_of_nothing(&self) -> &Self {
        assert!(!self.succeeds().err.contains("warning"), "{}", self.err);
        self
    }

    #[track_caller]
    fn is_refused(&self, parts: &[&str]) {
        assert_eq!((self.code, self.out.as_str()), (Some(2), ""), "{}", self.err);
        self.says(parts);
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.succeeds().out).unwrap()
    }

    /// The cells of a task list: row, stop, x, y, z and reward.
    #[track_caller]
    fn tasks(&self) -> Vec<Vec<&str>> {
        self.succeeds().out.lines().skip(1).map(|line| line.split(',').collect()).collect()
    }

    /// A task list as `row/stop=reward`, sorted.
    #[track_caller]
    fn rewards(&self) -> String {
        let mut tasks: Vec<_> = self
            .tasks()
            .iter()
            .map(|task| format!("{}/{}={}", task[0], task[1], task[5]))
            .collect();
        tasks.sort();
        tasks.join(" ")
    }
}

fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
