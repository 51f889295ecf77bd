//! The rewards and the field, as every planning subcommand takes them.

use std::path::{Path, PathBuf};

use anyhow::Result;
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
use oasp_io::field::check;
use oasp_io::files::Input;
use oasp_io::rewards::{self, Options};

use crate::console::Console;

#[derive(clap::Args)]
pub struct Inputs {
    #[arg(
        value_name = "REWARDS",
        help = "A table or workbook, a map_server YAML, a GeoTIFF, or points or zones from a GIS; - reads a table from standard input"
    )]
    rewards: PathBuf,
    /// Where the rows lie and what driving costs; without it, every edge costs 1
    #[arg(long, value_name = "FIELD.yaml")]
    field: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

impl Inputs {
    pub fn field_path(&self) -> Option<&Path> {
        self.field.as_deref()
    }

    pub fn lists_tasks(&self) -> bool {
        self.options.lists_tasks()
    }

    /// Reads both, and warns of what was left out.
    pub fn load(&self) -> Result<(Site, Tasks)> {
        let field = self.field_path().map(read_field).transpose()?;
        rewards::load(&Input::new(&self.rewards, &Console), field, &self.options)
    }
}

/// Reads a field for planning. Rows that cross can still be planned, so they get a warning.
pub fn read_field(path: &Path) -> Result<Site> {
    let field = oasp_io::field::read(path)?;
    if let Some(note) = check::note_on_order(&field) {
        log::info!("note: {}: {note}", path.display());
    }
    if let Some(warning) = check::warning(&field) {
        log::warn!("{}: {warning}", path.display());
    }
    Ok(field)
}
