//! A replay's plans and refusals, kept to hold later replays against.
//!
//! The file is JSON with one object a line, so that it streams and a change shows well in a diff.
//! It holds neither solving times nor the wording of messages.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::de::IoRead;
use serde_json::{Deserializer, Value, json};
use tempfile::NamedTempFile;

use super::difference::Essentials;
use super::{Entry, News};
use crate::bag::{folder, printable};

const VERSION_KEY: &str = "oasp_baseline";
const VERSION: u64 = 1;
const SAME_TIME_S: f64 = 1e-6;

/// Either a plan with its reason, or a refusal.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    time: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    plan: Option<Essentials>,
    /// The topic.
    #[serde(skip_serializing_if = "Option::is_none")]
    refused: Option<String>,
}

impl Line {
    fn of(&Entry { time, ref news }: &Entry) -> Option<Self> {
        let empty = Self { time, reason: None, plan: None, refused: None };
        match news {
            News::Plan(planned) => Some(Self {
                reason: Some(planned.reason.name().to_owned()),
                plan: Some(Essentials::of(&planned.plan, &planned.scene.field)),
                ..empty
            }),
            News::Refusal { topic, .. } => Some(Self { refused: Some((*topic).to_owned()), ..empty }),
            News::Remark(..) => None,
        }
    }

    fn describe(&self) -> String {
        match &self.refused {
            Some(topic) => format!("a refused message on {topic} at {} s", self.time),
            None => format!("a plan ({}) at {} s", self.reason.as_deref().unwrap_or_default(), self.time),
        }
    }

    fn is_same_occasion(&self, other: &Self) -> bool {
        (self.time - other.time).abs() <= SAME_TIME_S && self.reason == other.reason && self.refused == other.refused
    }
}

/// Writes a baseline, which replaces the file only once it is whole.
pub struct Saver {
    draft: BufWriter<NamedTempFile>,
    path: PathBuf,
}

impl Saver {
    pub fn create(path: &Path) -> Result<Self> {
        let target = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        ensure!(!target.exists() || target.is_file(), "{} is not a file; name one for the baseline", path.display());
        let draft = tempfile::Builder::new().make_in(folder::parent(&target), |path| File::create_new(path));
        let mut saver = Self { draft: BufWriter::new(draft.with_context(|| cannot_write(path))?), path: target };
        saver.write(&json!({VERSION_KEY: VERSION}))?;
        Ok(saver)
    }

    pub fn add(&mut self, entry: &Entry) -> Result<()> {
        Line::of(entry).map_or(Ok(()), |line| self.write(&line))
    }

    fn write(&mut self, line: &impl Serialize) -> Result<()> {
        writeln!(self.draft, "{}", serde_json::to_string(line)?).with_context(|| cannot_write(&self.path))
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
    lines: Deserializer<IoRead<BufReader<File>>>,
    path: PathBuf,
    difference: Option<String>,
}

impl Checker {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display();
        let cannot_read = || format!("cannot read {name}; make it with --save-baseline");
        let mut file = BufReader::new(File::open(path).with_context(cannot_read)?);
        if let Some((encoding, length)) = encoding_rs::Encoding::for_bom(file.fill_buf().with_context(cannot_read)?) {
            ensure!(encoding == encoding_rs::UTF_8, "{name} is in {}; save it as UTF-8", encoding.name());
            file.consume(length);
        }
        let mut lines = Deserializer::from_reader(file);
        let version = Value::deserialize(&mut lines).ok().and_then(|first| first[VERSION_KEY].as_u64());
        let version = version.with_context(|| format!("{name} is not a baseline; make one with --save-baseline"))?;
        ensure!(
            version == VERSION,
            "{name} is a baseline of version {version}, and this release reads version {VERSION}; upgrade oasp, or \
             save the baseline again"
        );
        Ok(Self { lines, path: path.to_owned(), difference: None })
    }

    pub fn add(&mut self, entry: &Entry) -> Result<()> {
        let Some(line) = Line::of(entry).filter(|_| self.difference.is_none()) else { return Ok(()) };
        self.difference = match (self.next_line()?, &entry.news) {
            (None, _) => Some(format!("the replay has {}, after the baseline has ended", line.describe())),
            (Some(earlier), _) if !line.is_same_occasion(&earlier) => {
                Some(format!("the replay has {} where the baseline has {}", line.describe(), earlier.describe()))
            }
            (Some(Line { plan: Some(was), .. }), News::Plan(planned)) => {
                let changes = line.plan.iter().flat_map(|now| now.changes_since(&was, &planned.scene.field));
                let changes = changes.collect::<Vec<_>>().join("; ");
                (!changes.is_empty()).then(|| format!("in plan {} at {} s, {changes}", planned.number, line.time))
            }
            _ => None,
        };
        Ok(())
    }

    /// The first difference, if there is one.
    pub fn finish(mut self) -> Result<Option<String>> {
        if self.difference.is_none() {
            let left = self.next_line()?;
            self.difference = left.map(|line| format!("the replay ends, but the baseline has {}", line.describe()));
        }
        Ok(self.difference.as_deref().map(printable))
    }

    fn next_line(&mut self) -> Result<Option<Line>> {
        if self.lines.end().is_ok() {
            return Ok(None);
        }
        let read = Line::deserialize(&mut self.lines).map_err(|cause| printable(&cause.to_string())).and_then(|line| {
            let is_one_thing =
                line.plan.is_some() == line.reason.is_some() && line.plan.is_some() != line.refused.is_some();
            let cause = format!("the entry at {} s is neither a plan nor a refusal", line.time);
            if is_one_thing { Ok(Some(line)) } else { Err(cause) }
        });
        read.map_err(|cause| {
            anyhow::anyhow!("{} is damaged: {cause}; restore it, or save it again", self.path.display())
        })
    }
}
