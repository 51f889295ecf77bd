//! `oasp field check`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use oasp_core::network::{Point, SAME_PLACE, Track};
use oasp_core::quote::listed;
use oasp_core::site::Site;
use oasp_core::units::Metres;
use oasp_io::field::file::FieldFile;
use oasp_io::field::turns::{self, RowTurn};
use oasp_io::field::{Problem, check};
use oasp_io::files::Input;
use oasp_io::gis::{CrsName, GeoTiff};
use oasp_io::rewards::obstacles::{self, Finding};
use oasp_io::rewards::raster::Overlay;
use oasp_io::rewards::{Options, map};
use oasp_report::image::ImageFile;
use oasp_report::picture::Underlay;

use crate::arguments::values::metres;
use crate::console::Console;
use crate::field_output::{description, draw};
use crate::must_visits;
use crate::outcome::{CheckFailed, excuse_gone_reader};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  oasp field check examples/vineyard.yaml --plot field.png")]
pub struct Arguments {
    #[arg(value_name = "FIELD.yaml")]
    file: PathBuf,
    /// A Nav2 map in the field's frame, to look for obstacles in
    #[arg(long, value_name = "MAP.yaml")]
    map: Option<PathBuf>,
    /// With --map: the free width that the robot needs [default: none, only the centre line is checked]
    #[arg(long, value_name = "METRES", value_parser = metres, requires = "map")]
    robot_width: Option<f64>,
    /// A GeoTIFF to draw the field over
    #[arg(long, value_name = "FILE.tif", requires = "plot", conflicts_with = "map")]
    raster: Option<PathBuf>,
    /// The band of that raster, from 1
    #[arg(long, value_name = "N", requires = "raster")]
    band: Option<usize>,
    /// The raster's coordinate system, if it does not name one: EPSG:N, or local
    #[arg(long, requires = "raster")]
    crs: Option<CrsName>,
    /// Draw the field over its surveyed plants and the map or raster, as .svg or .png
    #[arg(long, value_name = "FILE")]
    plot: Option<ImageFile>,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<()> {
    let (file, origin) = (FieldFile::read(&arguments.file)?, arguments.file.display().to_string());
    let (site, mut problems) = oasp_io::field::validate_leniently(&file, &origin)?;
    // A faulty row or road would cut off stops that no closure does.
    if problems.is_empty() {
        problems = must_visits::problems(&site, &file, &origin)?;
    }
    let conflicts = check::conflicts(&site);
    problems.extend(conflicts.iter().map(|fault| Problem::of_row(fault, &file, &origin)));
    let turns = turns::between_neighbours(&site);
    let mut touches = vec![None; turns.len()];
    let map =
        arguments.map.as_ref().map(|path| map::read(&Input::new(path, &Console))).transpose()?;
    if let Some((map, path)) = map.as_ref().zip(arguments.map.as_ref()) {
        let width = arguments.robot_width.unwrap_or(0.0);
        let findings = obstacles::check(&site, map, width);
        if !turns.is_empty() {
            touches = obstacles::first_touches(map, width, turns.iter().map(RowTurn::points));
        }
        problems
            .extend(findings.iter().filter_map(|finding| obstacle(finding, &site, &file, &origin)));
        warn_of_unmapped_ground(&findings, &site, path);
    }
    let unfit = turns.iter().zip(touches).filter_map(|(it, at)| unfit_turn(it, at, &file, &origin));
    problems.extend(unfit);
    if let Some(note) = check::note_on_order(&site) {
        log::info!("note: {origin}: {note}");
    }
    if let Some(path) = &arguments.raster {
        let (input, options) = (Input::new(path, &Console), Options::default());
        let raster = GeoTiff::open(&input, arguments.band, arguments.crs.as_ref())?;
        let (_, overlay) = Overlay::new(&raster, Some(site.clone()), &options)?;
        draw(arguments.plot.as_ref(), &site, &problems, Some(Underlay::Raster(&overlay)))?;
    } else {
        draw(arguments.plot.as_ref(), &site, &problems, map.as_ref().map(Underlay::Map))?;
    }
    let mut lines: Vec<_> = problems.iter().map(|problem| problem.text.clone()).collect();
    if let Some(Metres(depth)) = turns.iter().map(|turn| turn.depth).reduce(Metres::max) {
        lines.push(format!(
            "{origin}: turns take the robot's centre up to {depth:.1} m from the roads"
        ));
    }
    lines.push(format!("{origin}: {}; problems found: {}", description(&site), problems.len()));
    writeln!(out, "{}", lines.join("\n")).and_then(|()| out.flush()).or_else(excuse_gone_reader)?;
    ensure!(problems.is_empty(), CheckFailed);
    Ok(())
}

fn unfit_turn(
    turn: &RowTurn,
    touch: Option<Point>,
    file: &FieldFile,
    origin: &str,
) -> Option<Problem> {
    let (cause, at) = if turn.manoeuvre.fits {
        let at = touch?;
        (format!("{}; give the `headland_width` that is free", collision(at)), at)
    } else {
        let cause = "does not fit on the headland or clear of the plants; give a larger \
                     `headland_width`, or a smaller `turning_radius`";
        let points = turn.points();
        (cause.to_owned(), points[points.len() / 2])
    };
    let (from, to) = (file.rows[turn.from.0].label(origin), &file.rows[turn.to.0].name);
    Some(Problem { text: format!("{from} has a turn into row {to:?} that {cause}"), at })
}

fn obstacle(finding: &Finding, site: &Site, file: &FieldFile, origin: &str) -> Option<Problem> {
    let (along, line) = (finding.blocked_at?, site.network.line(finding.track));
    let first_closed = line.vertex_up_to(along - SAME_PLACE * 2.0) + 1;
    let close_it = format!("move it, or give it `closed_from: {first_closed}`");
    let (what, fix) = match (finding.track, &file.roads) {
        (Track::Spur, _) => {
            (format!("{origin}: the dock or its way to the nearest road"), "move the dock")
        }
        (Track::Road(road), _) if site.network.tracks().leads_to_station(road) => {
            let way = site.network.tracks().label(finding.track);
            (format!("{origin}: {way}"), "move the station, or lead a road to it")
        }
        (Track::Road(road), Some(roads)) => (roads[road.0].label(origin), "move its points"),
        (Track::Road(_), None) => {
            let road = site.network.tracks().label(finding.track);
            (format!("{origin}: {road}"), "move them, or list the `roads`")
        }
        (Track::Row(row), _) if first_closed > site.rows()[row].stop_count => {
            (file.rows[row.0].label(origin), "move its `exit`, or remove that")
        }
        (Track::Row(row), _) => (file.rows[row.0].label(origin), close_it.as_str()),
    };
    let at = line.point(along);
    Some(Problem { text: format!("{what} {}; {fix}", collision(at)), at })
}

fn collision(at: Point) -> String {
    format!("runs into an obstacle at ({:.2}, {:.2})", at.x, at.y)
}

fn warn_of_unmapped_ground(findings: &[Finding], site: &Site, map: &Path) {
    let names =
        findings.iter().filter(|finding| finding.unmapped).map(|finding| match finding.track {
            Track::Spur => "dock",
            Track::Road(road) => site.network.tracks().roads[road].label.trim_start_matches("the "),
            Track::Row(row) => &site.rows()[row].name,
        });
    let names = listed(names);
    if !names.is_empty() {
        log::warn!(
            "{}: these rows and roads cross unknown cells or leave the map, so they are not checked there: {names}",
            map.display()
        );
    }
}
