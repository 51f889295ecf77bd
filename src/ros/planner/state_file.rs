//! Where the mission is saved.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use oasp_io::files::{read_bytes, write_atomically};
use oasp_mission::formats::mission_state::{self, SavedState};
use oasp_mission::parameters::Settings;
use oasp_mission::storage::snapshot::{Snapshot, Unsaved};

const MAX_BYTES: u64 = 256 << 20;
/// A full disk still takes an empty file. One beside the state file, with such an ending, says that
/// later snapshots were lost.
const MARKS: [(Unsaved, &str); 2] =
    [(Unsaved::Halted, "unsaved-halted"), (Unsaved::UnderWay, "unsaved")];

pub struct StateFile {
    path: Option<PathBuf>,
    /// A file that could not be used is still in the way.
    is_occupied: bool,
}

impl StateFile {
    pub fn new(settings: &Settings, robot: &str) -> Result<Self> {
        let path = if !settings.state_file.is_empty() {
            Some(PathBuf::from(&settings.state_file))
        } else if settings.drive {
            let home = std::env::var_os("ROS_HOME")
                .map(PathBuf::from)
                .or_else(|| Some(std::env::home_dir()?.join(".ros")));
            let home = home.context(
                "there is no home folder to save the mission in; set the parameter state_file",
            )?;
            Some(home.join("oasp_planner").join(format!("{robot}.json")))
        } else {
            None
        };
        if let Some(path) = &path {
            let folder = path.parent().unwrap_or(path);
            std::fs::create_dir_all(folder)
                .with_context(|| format!("cannot make {}; check state_file", folder.display()))?;
            log::info!("the state file is {}", path.display());
        }
        Ok(Self { path, is_occupied: false })
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Whether a file could be written, without touching the state file itself.
    pub fn probe(&self) -> Result<()> {
        let Some(path) = self.path.as_deref().filter(|path| path.is_file() || !path.exists())
        else {
            return Ok(());
        };
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        tempfile::NamedTempFile::new_in(folder.unwrap_or(Path::new(".")))
            .and_then(|mut draft| draft.write_all(b"{}"))
            .with_context(|| {
                format!("cannot write {}; check that its folder is writable", path.display())
            })
    }

    /// `None` if there is no file.
    pub fn read(&self) -> Option<Result<Box<SavedState>, String>> {
        let path = self.path.as_ref().filter(|path| path.try_exists().unwrap_or(true))?;
        let read = || -> Result<_> {
            let mut saved = mission_state::parse(&read_bytes(path, MAX_BYTES)?)?;
            if let Some(&(unsaved, _)) = MARKS.iter().find(|(_, end)| beside(path, end).exists()) {
                saved.snapshot = saved.snapshot.followed_by(unsaved);
            }
            Ok(Box::new(saved))
        };
        Some(read().map_err(|error| format!("{error:#}")))
    }

    pub fn write(&self, saved: &Snapshot) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        ensure!(
            !self.is_occupied,
            "{} could not be set aside; move it, and restart the node",
            path.display()
        );
        let result = write_atomically(path, &mission_state::to_json(saved));
        let wanted = MARKS.into_iter().find(|&(it, _)| result.is_err() && it == saved.unsaved());
        // The new mark comes before the old one goes. Where it fails too, there is nothing left to try.
        if wanted.is_none_or(|(_, ending)| std::fs::File::create(beside(path, ending)).is_ok()) {
            for (_, ending) in MARKS.into_iter().filter(|&mark| Some(mark) != wanted) {
                let _ = std::fs::remove_file(beside(path, ending));
            }
        }
        result
    }

    pub fn set_aside(&mut self) -> Result<()> {
        let Some(path) = self.path.as_ref().filter(|path| path.try_exists().unwrap_or(true)) else {
            return Ok(());
        };
        self.is_occupied = true;
        let mut names = (1..10_000).map(|number| beside(path, &format!("kept-{number}")));
        let kept = names
            .find(|name| !name.exists())
            .context("too many state files are kept; delete some")?;
        std::fs::rename(path, &kept)
            .with_context(|| format!("cannot rename {}", path.display()))?;
        self.is_occupied = false;
        log::info!("the old state file is kept as {}", kept.display());
        Ok(())
    }
}

fn beside(path: &Path, ending: &str) -> PathBuf {
    PathBuf::from(format!("{}.{ending}", path.display()))
}
