//! The reports of a bag's missions, as files.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use oasp_io::files::{has_extension, write_atomically};
use oasp_mission::history::summary::MissionSummary;
use oasp_report::image::ImageFile;
use oasp_report::mission::json;
use oasp_report::picture;

use crate::entry::{Entry, EntryKind};

/// A file name that ends in `.json`, `.svg` or `.png`.
#[derive(Clone, Debug)]
pub struct ReportFile(PathBuf);

impl FromStr for ReportFile {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        ensure!(
            has_extension(Path::new(text), &["json"]) || text.parse::<ImageFile>().is_ok(),
            "a report's name must end in .json, .svg or .png"
        );
        Ok(Self(text.into()))
    }
}

impl ReportFile {
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// `day.json` becomes `day-2.json`.
    fn numbered(&self, number: usize) -> Self {
        let [stem, ending] =
            [self.0.file_stem(), self.0.extension()].map(|part| part.unwrap_or_default().display());
        Self(self.0.with_file_name(format!("{stem}-{number}.{ending}")))
    }

    fn save(&self, summary: &MissionSummary) -> Result<()> {
        match self.0.to_string_lossy().parse::<ImageFile>() {
            Ok(image) => image.save(&picture::mission::svg(summary))?,
            Err(_) => write_atomically(&self.0, json::to_json(summary)?.as_bytes())?,
        }
        log::info!("wrote {}", self.0.display());
        Ok(())
    }
}

pub struct Reports<'a> {
    files: &'a [ReportFile],
    /// Waits until it is known whether the bag has other missions, and so what it is to be named.
    latest: Option<Arc<MissionSummary>>,
    count: usize,
}

impl<'a> Reports<'a> {
    pub fn new(files: &'a [ReportFile]) -> Self {
        Self { files, latest: None, count: 0 }
    }

    pub fn add(&mut self, entry: &Entry) -> Result<()> {
        if let EntryKind::Report(summary) = &entry.kind {
            if let Some(earlier) = self.latest.replace(summary.clone()) {
                self.save_numbered(&earlier)?;
            }
            self.count += 1;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        match &self.latest {
            None if self.files.is_empty() => Ok(()),
            None => bail!(
                "there is no driven mission to report; that takes --params with drive: true, and \
                 a bag with tf and mission_events that was begun before the start"
            ),
            Some(only) if self.count == 1 => self.files.iter().try_for_each(|file| file.save(only)),
            Some(last) => self.save_numbered(last),
        }
    }

    fn save_numbered(&self, summary: &MissionSummary) -> Result<()> {
        self.files.iter().try_for_each(|file| file.numbered(self.count).save(summary))
    }
}
