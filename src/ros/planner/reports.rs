//! Writes the report of each mission on a thread of its own, since a disk may be slow or hang.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use oasp_mission::history::summary::MissionSummary;
use oasp_mission::parameters::Settings;
use oasp_report::mission::folder::save;
use tokio::sync::oneshot;

use super::worker::Worker;

pub struct Report {
    /// On the computer's clock, because a simulated one begins again with each run.
    pub time: SystemTime,
    pub summary: Arc<MissionSummary>,
    /// Gets the file's path once it is written.
    pub written: oneshot::Sender<PathBuf>,
}

pub fn start(settings: &Settings, state_file: Option<&Path>, robot: String) -> Worker<Report> {
    let folder = match state_file {
        Some(file) if settings.report_folder.is_empty() => file.with_file_name("reports"),
        _ => PathBuf::from(&settings.report_folder),
    };
    Worker::<Report>::start("writing reports", move |waiting| {
        for Report { time, summary, written } in waiting {
            match save(&summary, &folder, &robot, time) {
                Ok(path) => {
                    log::info!("the mission's report is saved as {}", path.display());
                    drop(written.send(path));
                }
                Err(error) => log::error!("the mission's report is not saved: {error:#}"),
            }
        }
    })
}
