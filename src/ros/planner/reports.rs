//! Writes the report of each mission on a thread of its own, since a disk may be slow or hang.

use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::{Duration, SystemTime};

use oasp_mission::history::summary::MissionSummary;
use oasp_mission::parameters::Settings;
use oasp_report::mission::folder::save;

/// How long shutdown waits for reports that are not yet written.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(2);

pub struct ReportWriter {
    summaries: mpsc::Sender<(SystemTime, Arc<MissionSummary>)>,
    /// Hangs up when the thread ends. Unlike a join, that can be waited for with a time-out.
    running: mpsc::Receiver<()>,
}

impl ReportWriter {
    /// `node` is the node's full name, which keeps the reports of several robots apart.
    pub fn new(settings: &Settings, state_file: Option<&Path>, node: &str) -> Self {
        let folder = match state_file {
            Some(file) if settings.report_folder.is_empty() => file.with_file_name("reports"),
            _ => PathBuf::from(&settings.report_folder),
        };
        let robot = node.trim_start_matches('/').replace('/', ".");
        let (summaries, waiting) = mpsc::channel::<(SystemTime, Arc<MissionSummary>)>();
        let (is_running, running) = mpsc::channel();
        std::thread::spawn(move || {
            for (time, summary) in waiting {
                match save(&summary, &folder, &robot, time) {
                    Ok(path) => log::info!("the mission's report is saved as {}", path.display()),
                    Err(error) => log::error!("the mission's report is not saved: {error:#}"),
                }
            }
            drop(is_running);
        });
        Self { summaries, running }
    }

    pub fn write(&self, summary: Arc<MissionSummary>) {
        // The computer's clock, because a simulated one begins again with each run.
        if self.summaries.send((SystemTime::now(), summary)).is_err() {
            log::error!("internal error, please report it: reports are no longer written");
        }
    }

    pub fn finish(self) {
        drop(self.summaries);
        if self.running.recv_timeout(SHUTDOWN_GRACE) == Err(mpsc::RecvTimeoutError::Timeout) {
            log::error!("the mission's report is not saved: the disk is too slow");
        }
    }
}
