//! `oasp field import`

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use oasp_core::site::Datum;
use oasp_io::field::file::{FieldFile, SamplingName};
use oasp_io::field::route_graph::{self, Dock};
use oasp_io::field::survey::{self, Lanes, Layout, Naming, Side, Survey};
use oasp_io::field::{Problem, check};
use oasp_io::files::{Input, refuse_options};
use oasp_io::gis::{LatLon, Selection};

use crate::arguments::values::{datum, metres, pair};
use crate::console::Console;
use crate::field_output::{Destination, description};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[arg(value_name = "SURVEY", help = FILE_HELP)]
    file: PathBuf,
    /// Where the robot drives [needed for a survey]
    #[arg(long, value_enum, ignore_case = true)]
    lanes: Option<LanesName>,
    /// With --lanes left or right: how far from the plants
    #[arg(long, value_name = "METRES", value_parser = metres)]
    offset: Option<f64>,
    /// The side on which the robot enters the rows, or both ends [needed for a survey]
    #[arg(long, value_enum, ignore_case = true, value_name = "SIDE")]
    open_side: Option<Side>,
    /// The width of the free strip on each open side; the robot drives along its middle [needed for a survey]
    #[arg(long, value_name = "METRES")]
    headland: Option<f64>,
    /// A lane or headland road closer to the plants than half of this is refused
    #[arg(long, value_name = "METRES", value_parser = metres)]
    robot_width: Option<f64>,
    /// The distance from one stop to the next [default: a stop at each plant, or at each node of a graph]
    #[arg(long, value_name = "METRES", value_parser = metres)]
    stop_spacing: Option<f64>,
    /// Give each stop the mean of the raster or grid cells within this distance of its plants, and not the cell under the stop
    #[arg(long, value_name = "METRES", value_parser = metres)]
    plant_reach: Option<f64>,
    /// The column or property that names the row [default: row, or the start of names like ROW01VINE07]
    #[arg(long, value_name = "NAME")]
    row_column: Option<String>,
    /// The column that names the block, for blocks that use the same row names. Its value is put before each row's name
    #[arg(long, value_name = "NAME")]
    block_column: Option<String>,
    /// The column that numbers the plants in each row, or none to count them from the entrance [default: the one whose numbers run along the rows]
    #[arg(long, value_name = "NAME")]
    plant_column: Option<String>,
    /// Use every point as a plant and every line as a row, even if some look like posts or tracks
    #[arg(long)]
    keep_all: bool,
    #[command(flatten)]
    selection: Selection,
    /// The origin of the robot's map frame [default: the survey's south-west corner]
    #[arg(long, value_name = "LAT,LON[,ALTITUDE]", value_parser = datum, allow_hyphen_values = true)]
    datum: Option<Datum>,
    /// Where the dock is. Give X,Y if the file is in metres of the map frame. For a graph, a node's name works too [default: the first entrance, or a graph's charger]
    #[arg(long, value_name = "LAT,LON", value_parser = dock, allow_hyphen_values = true)]
    dock: Option<Dock>,
    /// The robot's type, if a graph allows some edges only for some types. The type "any" ignores these restrictions. May be repeated
    #[arg(long, value_name = "TYPE")]
    robot_type: Vec<String>,
    /// The frame that a topological map's poses are in [default: what its nodes say]
    #[arg(long, value_name = "FRAME")]
    pose_frame: Option<String>,
    /// The TF frame whose origin is the datum [default: the one that a graph names, or map]
    #[arg(long)]
    frame: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum LanesName {
    /// Midway between neighbouring lines of plants
    Between,
    /// In every second gap between the lines, serving the plants on both sides
    Alternate,
    /// At --offset to the left of each line, looking into the rows
    Left,
    /// At --offset to the right of each line
    Right,
    /// On the surveyed lines, which mark lanes and not plants
    AsGiven,
}

const FILE_HELP: &str = "Plants or row lines in a table, GeoJSON, GeoPackage, shapefile, KML or GML; or a Nav2 route graph, \
a topological map, an Open-RMF navigation graph or a VDA 5050 LIF layout";

const EXAMPLES: &str = "\
Examples:
  oasp field import examples/vine_rows.geojson --lanes between --open-side south --headland 5 --robot-width 1 --stop-spacing 1.5 --output field.yaml
  oasp field import plants.csv --lanes left --offset 1.2 --open-side both --headland 6 --robot-width 0.8 --plot field.png
  oasp field import examples/warehouse_graph.geojson --stop-spacing 1.2 --output field.yaml";

fn dock(text: &str) -> Result<Dock> {
    if !text.contains(',') {
        return Ok(Dock::Node(text.trim().to_owned()));
    }
    pair(text).map(Dock::At).context("write two numbers with decimal points, such as 53.268,-0.524")
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<()> {
    let input = &Input::new(&arguments.file, &Console);
    let origin = input.to_string();
    let options = &route_graph::Options {
        row_key: arguments.row_column.as_deref(),
        level: arguments.selection.table.sheet.as_deref(),
        robot_types: &arguments.robot_type,
        frame: arguments.frame.as_deref(),
        pose_frame: arguments.pose_frame.as_deref(),
        open_side: arguments.open_side,
        stop_spacing_m: arguments.stop_spacing,
        may_be_survey: arguments.lanes.is_some(),
        crs: arguments.selection.crs.as_ref(),
        datum: arguments.datum,
        dock: arguments.dock.as_ref(),
    };
    let graph = route_graph::read(input, options)?;
    let file = match &graph {
        Some(graph) => {
            arguments.check_for_graph(input)?;
            route_graph::import(graph, options, input).context(origin.clone())?
        }
        None => arguments.import_survey(input)?,
    };
    let frame = arguments.frame.clone().or_else(|| graph.as_ref()?.frame.clone());
    ensure!(
        arguments.plant_reach.is_none() || !file.plants.is_empty(),
        "{origin} gives the lanes and no plants, so --plant-reach does not apply; leave it out"
    );
    let file = FieldFile {
        frame: frame.unwrap_or_else(|| "map".to_owned()),
        sampling: arguments.plant_reach.map(|_| SamplingName::Plants),
        reach: arguments.plant_reach,
        ..file
    };
    let field = oasp_io::field::validate(&file, &origin)?;
    if let Some(conflict) = check::conflicts(&field).first() {
        let problem = Problem::of_row(conflict, &file, &origin).text;
        // A graph says where the robot drives, also where that is odd.
        ensure!(graph.is_some(), problem);
        log::warn!("{problem}");
    }
    input.sum_up(&description(&field));
    if let (None, Some(Datum { latitude, longitude, .. })) = (arguments.datum, field.datum) {
        // Swapped degrees are often a valid place, and only the user can tell that it is the wrong one.
        log::info!(
            "note: the datum is {}; if the site is elsewhere, latitude and longitude are swapped",
            LatLon { latitude, longitude }
        );
    }
    arguments.destination.deliver(&file, out)
}

impl Arguments {
    fn check_for_graph(&self, input: &Input) -> Result<()> {
        let unused = [
            ("--lanes", self.lanes.is_some_and(|lanes| lanes != LanesName::AsGiven)),
            ("--offset", self.offset.is_some()),
            ("--where", !self.selection.filters.is_empty()),
            ("--plant-column", self.plant_column.is_some()),
            ("--keep-all", self.keep_all),
            ("--block-column", self.block_column.is_some()),
        ];
        let reason = format!("{input} is a graph, which says where the robot drives");
        refuse_options(&[&unused[..], &self.selection.table.flags()].concat(), &reason)?;
        if self.headland.is_some_and(|width| width != 0.0) || self.robot_width.is_some() {
            log::warn!(
                "{input} says where the robot drives, so --headland and --robot-width have no effect"
            );
        }
        Ok(())
    }

    fn import_survey(&self, input: &Input) -> Result<FieldFile> {
        let layout = self.layout()?;
        let naming = Naming {
            row: self.row_column.as_deref(),
            block: self.block_column.as_deref(),
            plant: self.plant_column.as_deref(),
        };
        let survey = Survey::read(input, &self.selection, naming, self.keep_all)?;
        survey::import(&survey, &layout).context(self.file.display().to_string())
    }

    fn layout(&self) -> Result<Layout> {
        let (Some(name), Some(open_side), Some(headland)) =
            (self.lanes, self.open_side, self.headland)
        else {
            bail!(
                "a survey does not say where the robot drives; give --lanes, --open-side and --headland"
            );
        };
        let lanes = match (name, self.offset) {
            (LanesName::Between, None) => Lanes::Between,
            (LanesName::Alternate, None) => Lanes::Alternate,
            (LanesName::AsGiven, None) => Lanes::AsGiven,
            (LanesName::Left, Some(offset)) => Lanes::Offset { left_m: offset },
            (LanesName::Right, Some(offset)) => Lanes::Offset { left_m: -offset },
            _ => bail!("--offset goes with --lanes left or right; give both or neither"),
        };
        ensure!(
            (0.0..=1e3).contains(&headland),
            "--headland is {headland}; give metres, from 0 to 1000"
        );
        let as_given = name == LanesName::AsGiven;
        ensure!(
            as_given || self.robot_width.is_some(),
            "the lanes must keep the robot clear of the plants; give --robot-width"
        );
        if as_given && self.robot_width.is_some() {
            log::warn!(
                "with --lanes as-given the robot drives on the surveyed lines, and no clearance is checked"
            );
        }
        let dock = match &self.dock {
            Some(Dock::Node(_)) => {
                bail!("a survey has no nodes; give --dock two numbers, such as 53.268,-0.524")
            }
            Some(Dock::At(at)) => Some(*at),
            None => None,
        };
        ensure!(
            self.robot_type.is_empty() && self.pose_frame.is_none(),
            "a survey is not a graph, so --robot-type and --pose-frame do not apply; leave them out"
        );
        Ok(Layout {
            lanes,
            open_side,
            headland_m: headland,
            robot_width_m: self.robot_width.filter(|_| !as_given),
            stop_spacing_m: self.stop_spacing,
            datum: self.datum,
            keeps_all: self.keep_all,
            dock,
        })
    }
}
