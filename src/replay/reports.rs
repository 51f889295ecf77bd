//! The reports of a bag's missions, as files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use oasp_io::files::{Listener, has_extension, write_atomically};
use oasp_mission::history::summary::MissionSummary;
use oasp_report::image::ImageFile;
use oasp_report::mission::{json, records};
use oasp_report::picture;

use crate::entry::{Entry, EntryKind};

/// Refuses a file name that tells no format.
pub fn file_name(text: &str) -> Result<PathBuf> {
    let has_format = has_extension(Path::new(text), &["json", "svg", "png"]);
    ensure!(has_format, "a report's name must end in .json, .svg or .png");
    Ok(text.into())
}

pub struct Reports<'a> {
    files: &'a [PathBuf],
    listener: &'a dyn Listener,
    /// Waits until it is known whether the bag has other missions, and so what it is to be named.
    latest: Option<Arc<MissionSummary>>,
    count: usize,
}

impl<'a> Reports<'a> {
    pub fn new(files: &'a [PathBuf], listener: &'a dyn Listener) -> Self {
        Self { files, listener, latest: None, count: 0 }
    }

    pub fn add(&mut self, entry: &Entry) -> Result<()> {
        if let EntryKind::Report(summary) = &entry.kind {
            if let Some(earlier) = self.latest.replace(summary.clone()) {
                self.save(&earlier, Some(self.count))?;
            }
            self.count += 1;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        match &self.latest {
            None if self.files.is_empty() => Ok(()),
            None => bail!(
                "there is no driven mission to report. The parameter `drive` must be true, and the \
                 bag must hold tf and mission_events from before the mission started"
            ),
            Some(last) => self.save(last, (self.count > 1).then_some(self.count)),
        }
    }

    fn save(&self, summary: &MissionSummary, number: Option<usize>) -> Result<()> {
        let mut with_records = BTreeSet::new();
        for file in self.files {
            let path = number.map_or_else(|| file.clone(), |number| numbered(file, number));
            match path.to_string_lossy().parse::<ImageFile>() {
                Ok(image) => image.save(&picture::mission::svg(summary))?,
                Err(_) => write_atomically(&path, json::to_json(summary)?.as_bytes())?,
            }
            self.listener.note(format!("wrote {}", path.display()));
            // `day.json` and `day.png` share theirs.
            if with_records.insert(records::paths(&path)) {
                for written in records::save(summary, &path)? {
                    self.listener.note(format!("wrote {}", written.display()));
                }
            }
        }
        Ok(())
    }
}

/// `day.json` becomes `day-2.json`.
fn numbered(file: &Path, number: usize) -> PathBuf {
    let [stem, ending] =
        [file.file_stem(), file.extension()].map(|it| it.unwrap_or_default().display());
    file.with_file_name(format!("{stem}-{number}.{ending}"))
}
