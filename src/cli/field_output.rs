//! What the `oasp field` subcommands put out: the file, its picture and a line that sums it up.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use oasp_core::quote::listed;
use oasp_core::site::{Load, LoadKind, Site};
use oasp_core::units::Metres;
use oasp_io::field::Problem;
use oasp_io::field::file::FieldFile;
use oasp_report::image::ImageFile;
use oasp_report::picture::{Picture, Underlay};

use crate::console::save_or_print;

/// Where a new field goes.
#[derive(clap::Args)]
pub struct Destination {
    /// Write the field file here, not to standard output
    #[arg(long, short, value_name = "FIELD.yaml")]
    output: Option<PathBuf>,
    /// Draw the field, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<ImageFile>,
}

impl Destination {
    pub fn deliver(&self, file: &FieldFile, out: &mut dyn Write) -> Result<()> {
        let site = oasp_io::field::validate(file, "the new field")?;
        draw(self.plot.as_ref(), &site, &[], None)?;
        save_or_print(self.output.as_deref(), &file.to_yaml()?, out)
    }
}

pub fn draw(
    file: Option<&ImageFile>,
    site: &Site,
    problems: &[Problem],
    underlay: Option<Underlay>,
) -> Result<()> {
    let Some(file) = file else { return Ok(()) };
    let problems = problems.iter().map(|problem| problem.at).collect();
    file.save(&Picture { underlay, problems, ..Picture::new(description(site), site) }.svg())
}

pub fn description(site: &Site) -> String {
    let lanes: Metres = site.rows().iter().map(|row| row.line.length()).sum();
    let roads = match site.network.tracks().own_roads().len() {
        1 => "1 road".to_owned(),
        count => format!("{count} roads"),
    };
    let load = site.load.as_ref().map(load_description).unwrap_or_default();
    format!(
        "{} rows, {} stops, {lanes} m of rows, {roads}, budget in {}{load}",
        site.rows().len(),
        site.stop_count(),
        site.unit()
    )
}

fn load_description(load: &Load) -> String {
    let (kind, served) = match load.kind {
        LoadKind::Tank => ("tank", "refilled"),
        LoadKind::Cart => ("cart", "emptied"),
    };
    let capacity = format!("{} {}", load.capacity, load.unit);
    let stations = listed(load.stations.iter().map(|station| station.name.as_str()));
    format!(", a {kind} of {} that is {served} at {stations}", capacity.trim_end())
}
