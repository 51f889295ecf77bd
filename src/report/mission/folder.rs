//! The folder in which a node keeps the reports of its missions.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result};
use oasp_io::files::write_atomically;
use oasp_mission::history::summary::MissionSummary;

use super::{json, records};
use crate::picture;

/// Returns the path of the JSON file.
pub fn save(
    summary: &MissionSummary,
    folder: &Path,
    robot: &str,
    time: SystemTime,
) -> Result<PathBuf> {
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make {}; check report_folder", folder.display()))?;
    let [data, drawing] = unused_paths(folder, robot, time);
    write_atomically(&data, json::to_json(summary)?.as_bytes())?;
    records::save(summary, &data)?;
    write_atomically(&drawing, picture::mission::svg(summary).as_bytes())?;
    Ok(data)
}

/// A name that is taken gives way to the next millisecond's, so that names still sort by time.
fn unused_paths(folder: &Path, robot: &str, time: SystemTime) -> [PathBuf; 2] {
    let mut time = time.max(UNIX_EPOCH);
    loop {
        // Not every file system allows colons.
        let stamp = humantime::format_rfc3339_millis(time).to_string().replace(':', "-");
        let paths = ["json", "svg"].map(|ending| folder.join(format!("{stamp}_{robot}.{ending}")));
        if !paths.iter().chain(&records::paths(&paths[0])).any(|path| path.exists()) {
            return paths;
        }
        time += Duration::from_millis(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mission::example;

    #[test]
    fn reports_of_the_same_moment_overwrite_nothing() {
        let (folder, summary) = (tempfile::tempdir().unwrap(), example::two_trips());
        let time = UNIX_EPOCH + Duration::from_secs(86_400 + 3_723);
        for robot in ["a", "b", "a"] {
            save(&summary, folder.path(), robot, time).unwrap();
        }
        let entries = std::fs::read_dir(folder.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        let stems = ["000Z_a", "000Z_b", "001Z_a"].map(|end| format!("1970-01-02T01-02-03.{end}"));
        let files = |stem| ["json", "svg", "visits.csv"].map(|it| format!("{stem}.{it}"));
        assert_eq!(names, stems.map(files).concat().iter().map(String::as_str).collect::<Vec<_>>());
    }

    #[test]
    fn records_whose_report_was_moved_away_are_not_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let earlier = folder.path().join("1970-01-01T00-00-00.000Z_a.visits.geojson");
        std::fs::write(&earlier, "earlier").unwrap();
        let report = save(&example::spraying(true), folder.path(), "a", UNIX_EPOCH).unwrap();
        assert_eq!(std::fs::read_to_string(earlier).unwrap(), "earlier");
        assert!(report.with_extension("visits.geojson").exists());
    }
}
