//! Hands `log` records to ROS, so that `--log-level`, the ROS log files and `/rosout` work.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use anyhow::Result;
use log::{Level, LevelFilter};
use oasp_io::files::printable_lines;
use r2r::rcl_interfaces::msg::Log;
use r2r::{Node, Publisher, QosProfile};

use crate::arguments;

struct RosLogger {
    name: String,
    rosout_level: LevelFilter,
    /// Humble's rcl publishes it by itself, and later ones leave that to the client library.
    rosout: Option<Mutex<Publisher<Log>>>,
}

pub fn install(node: &mut Node) -> Result<()> {
    let name = node.logger().to_owned();
    let rosout_level = arguments::rosout_level(&std::env::args().collect::<Vec<_>>(), &name);
    let qos =
        QosProfile::default().transient_local().keep_last(1000).lifespan(Duration::from_secs(10));
    let is_ours = option_env!("ROS_DISTRO") != Some("humble") && rosout_level != LevelFilter::Off;
    let rosout =
        is_ours.then(|| node.create_publisher("/rosout", qos)).transpose()?.map(Mutex::new);
    if log::set_logger(Box::leak(Box::new(RosLogger { name, rosout_level, rosout }))).is_ok() {
        log::set_max_level(LevelFilter::Debug);
    }
    Ok(())
}

impl log::Log for RosLogger {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        // r2r panics on a NUL, and its own complaints are about its internals.
        let text = printable_lines(&record.args().to_string());
        if !record.target().starts_with("oasp_") {
            return r2r::log_debug!(&self.name, "{text}");
        }
        let (severity, level) = match record.level() {
            Level::Error => (r2r::LogSeverity::Error, 40),
            Level::Warn => (r2r::LogSeverity::Warn, 30),
            Level::Info => (r2r::LogSeverity::Info, 20),
            Level::Debug | Level::Trace => (r2r::LogSeverity::Debug, 10),
        };
        let (file, line) = (record.file().unwrap_or_default(), record.line().unwrap_or(0));
        r2r::log(&text, &self.name, file, line, severity);
        if let Some(rosout) = self.rosout.as_ref().filter(|_| record.level() <= self.rosout_level) {
            let stamp =
                r2r::Clock::to_builtin_time(&SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default());
            let (name, file, function) = (self.name.clone(), file.to_owned(), String::new());
            let entry = Log { stamp, level, name, msg: text, file, function, line };
            // It fails once the node is gone, and there is nowhere to say so.
            let _ = rosout.lock().unwrap_or_else(PoisonError::into_inner).publish(&entry);
        }
    }

    fn flush(&self) {}
}
