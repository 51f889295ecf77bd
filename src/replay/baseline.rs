//! A replay's plans and refusals, kept to hold later replays against.
//!
//! The file is JSON with one object a line, so that it streams and a change shows well in a diff.
//! It holds neither solving times nor the wording of messages.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use oasp_io::files::{open_text, printable};
use serde::{Deserialize, Serialize};
use serde_json::Deserializer;
use serde_json::de::IoRead;
use tempfile::NamedTempFile;

use crate::bag::folder;
use crate::entry::{Entry, EntryKind};
use crate::outcome::{Heading, Outcome, VERSION};

/// Writes a baseline, which replaces the file only once it is whole.
pub struct Saver {
    draft: BufWriter<NamedTempFile>,
    path: PathBuf,
}

impl Saver {
    pub fn create(path: &Path) -> Result<Self> {
        let target = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        ensure!(
            !target.exists() || target.is_file(),
            "{} is not a file; name one for the baseline",
            path.display()
        );
        let draft = tempfile::Builder::new()
            .make_in(folder::parent(&target), |path| File::create_new(path));
        let mut saver = Self {
            draft: BufWriter::new(draft.with_context(|| cannot_write(path))?),
            path: target,
        };
        saver.write(&Heading { version: VERSION })?;
        Ok(saver)
    }

    pub fn add(&mut self, entry: &Entry) -> Result<()> {
        Outcome::of(entry).map_or(Ok(()), |outcome| self.write(&outcome))
    }

    fn write(&mut self, line: &impl Serialize) -> Result<()> {
        writeln!(self.draft, "{}", serde_json::to_string(line)?)
            .with_context(|| cannot_write(&self.path))
    }

    pub fn finish(self) -> Result<()> {
        let put_in_place = || -> Result<File> {
            let draft = self.draft.into_inner()?;
            draft.as_file().sync_all()?;
            Ok(draft.persist(&self.path)?)
        };
        put_in_place().map(drop).with_context(|| cannot_write(&self.path))
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}; check that its folder exists and is writable", path.display())
}

/// Holds a replay against a baseline.
pub struct Checker {
    lines: Deserializer<IoRead<BufReader<Box<dyn Read>>>>,
    path: PathBuf,
    difference: Option<String>,
}

impl Checker {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display();
        let cannot_read = || format!("cannot read {name}; make it with --save-baseline");
        let mut text =
            BufReader::new(Box::new(open_text(path).with_context(cannot_read)?) as Box<dyn Read>);
        // A folder opens like a file, and fails only when it is read.
        text.fill_buf().with_context(cannot_read)?;
        let mut lines = Deserializer::from_reader(text);
        let version = Heading::deserialize(&mut lines).ok().map(|heading| heading.version);
        let version = version
            .with_context(|| format!("{name} is not a baseline; make one with --save-baseline"))?;
        ensure!(
            (1..=VERSION).contains(&version),
            "{name} is a baseline of version {version}, and this release reads versions 1 and 2; upgrade oasp, or \
             save the baseline again"
        );
        Ok(Self { lines, path: path.to_owned(), difference: None })
    }

    pub fn add(&mut self, entry: &Entry) -> Result<()> {
        let Some(now) = Outcome::of(entry).filter(|_| self.difference.is_none()) else {
            return Ok(());
        };
        self.difference = match (self.next_outcome()?, &now.plan, &entry.kind) {
            (None, ..) => {
                Some(format!("the replay has {}, after the baseline has ended", now.describe()))
            }
            (Some(earlier), ..) if !now.is_same_occasion(&earlier) => Some(format!(
                "the replay has {} where the baseline has {}",
                now.describe(),
                earlier.describe()
            )),
            (Some(Outcome { plan: Some(was), .. }), Some(plan), EntryKind::Plan(planned)) => {
                let changes = plan.changes_since(&was, &planned.map.site).join("; ");
                (!changes.is_empty())
                    .then(|| format!("in plan {} at {} s, {changes}", planned.number, now.time))
            }
            _ => None,
        };
        Ok(())
    }

    /// The first difference, if there is one.
    pub fn finish(mut self) -> Result<Option<String>> {
        if self.difference.is_none() {
            let left = self.next_outcome()?;
            self.difference = left
                .map(|line| format!("the replay ends, but the baseline has {}", line.describe()));
        }
        Ok(self.difference.as_deref().map(printable))
    }

    fn next_outcome(&mut self) -> Result<Option<Outcome>> {
        if self.lines.end().is_ok() {
            return Ok(None);
        }
        let cause = match Outcome::deserialize(&mut self.lines) {
            Ok(outcome) if outcome.is_plan_or_refusal() => return Ok(Some(outcome)),
            Ok(Outcome { time, .. }) => {
                format!("the entry at {time} s is neither a plan nor a refusal")
            }
            Err(cause) => printable(&cause.to_string()),
        };
        bail!("{} is damaged: {cause}; restore it, or save it again", self.path.display())
    }
}
