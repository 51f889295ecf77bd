//! `oasp field new`

use std::io::Write;

use anyhow::{Result, ensure};
use oasp_core::site::{Datum, MAX_COORDINATE_M, MAX_ROWS};
use oasp_io::field::file::{FieldFile, Position, RoadEntry, RowEntry};

use crate::arguments::values::{datum, metres, position};
use crate::field_output::Destination;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// How many rows; each lies to the left of the one before
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=MAX_ROWS as i64))]
    rows: u32,
    /// The length of a row
    #[arg(long, value_name = "METRES", value_parser = metres)]
    length: f64,
    /// The distance from one row to the next
    #[arg(long, value_name = "METRES", value_parser = metres)]
    row_spacing: f64,
    /// The distance from one stop to the next
    #[arg(long, value_name = "METRES", value_parser = metres)]
    stop_spacing: f64,
    /// The first row's entrance
    #[arg(long, value_name = "X,Y", default_value = "0,0", value_parser = position, allow_hyphen_values = true)]
    origin: Position,
    /// The direction in which the rows run, anticlockwise from the x axis
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0, allow_hyphen_values = true)]
    heading: f64,
    /// Where the dock is [default: the origin]
    #[arg(long, value_name = "X,Y", value_parser = position, allow_hyphen_values = true)]
    dock: Option<Position>,
    /// Give each entrance a second row that runs the opposite way, as on a central aisle
    #[arg(long)]
    both_sides: bool,
    #[command(flatten)]
    access: Access,
    /// The TF frame of the coordinates
    #[arg(long, default_value = "map")]
    frame: String,
    /// Where that frame's origin lies on the Earth; x then points east and y north
    #[arg(long, value_name = "LAT,LON[,ALTITUDE]", value_parser = datum, allow_hyphen_values = true)]
    datum: Option<Datum>,
    #[command(flatten)]
    destination: Destination,
}

#[derive(clap::Args)]
struct Access {
    /// Open the rows at their far ends too, onto a second headland. --cross-aisles, --one-way and --through-only do this too
    #[arg(long)]
    two_headlands: bool,
    /// How many roads cross the rows, evenly spaced between the headlands
    #[arg(long, value_name = "COUNT", default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=1000))]
    cross_aisles: u32,
    /// Make the rows one-way, in alternating directions; every second row starts at the far headland
    #[arg(long)]
    one_way: bool,
    /// The robot neither turns nor backs inside a row
    #[arg(long)]
    through_only: bool,
}

const EXAMPLES: &str = "\
Examples:
  oasp field new --rows 12 --length 60 --row-spacing 3 --stop-spacing 1.5 --heading 30 --output field.yaml
  oasp field new --rows 8 --length 15 --row-spacing 4 --stop-spacing 1 --both-sides --dock 0,14 --plot field.png
  oasp field new --rows 10 --length 45 --row-spacing 4 --stop-spacing 1 --cross-aisles 2 --one-way --plot field.png";

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<()> {
    ensure!(arguments.heading.is_finite(), "--heading is {}; give degrees", arguments.heading);
    let (origin, width) = (arguments.origin, f64::from(arguments.rows) * arguments.row_spacing);
    ensure!(
        origin.x.abs().max(origin.y.abs()) + width + arguments.length <= MAX_COORDINATE_M,
        "the field would reach past {MAX_COORDINATE_M:e} m; check --row-spacing and --origin"
    );
    let file = FieldFile {
        frame: arguments.frame.clone(),
        datum: arguments.datum.map(Into::into),
        dock: arguments.dock.unwrap_or(origin),
        stop_spacing: Some(arguments.stop_spacing),
        through_only: arguments.access.through_only,
        rows: arguments.row_entries()?,
        roads: arguments.road_entries()?,
        ..FieldFile::default()
    };
    arguments.destination.deliver(&file, out)
}

impl Access {
    fn has_exits(&self) -> bool {
        self.two_headlands || self.cross_aisles > 0 || self.one_way || self.through_only
    }
}

impl Arguments {
    fn at(&self, along: f64, across: f64) -> Position {
        let (origin, (sin, cos)) = (self.origin, self.heading.to_radians().sin_cos());
        Position::flat(origin.x + along * cos - across * sin, origin.y + along * sin + across * cos)
    }

    /// What the names on each side of the origin start with, and which way its rows run.
    fn sides(&self) -> &'static [(&'static str, f64)] {
        if self.both_sides { &[("A", 1.0), ("B", -1.0)] } else { &[("", 1.0)] }
    }

    fn row_entries(&self) -> Result<Vec<RowEntry>> {
        let has_exits = self.access.has_exits();
        ensure!(
            !has_exits || self.length >= 1.5 * self.stop_spacing,
            "no stop fits between the headlands; give a --length of at least 1.5 times --stop-spacing"
        );
        // No stop lies on the far headland, as none does on the near one.
        let end = self.length - if has_exits { self.stop_spacing / 2.0 } else { 0.0 };
        let row = |index: u32, &(side, direction): &(&str, f64)| {
            let is_reversed = self.access.one_way && index % 2 == 1;
            let at = |inwards: f64| {
                let along = if is_reversed { self.length - inwards } else { inwards };
                self.at(direction * along, f64::from(index) * self.row_spacing)
            };
            RowEntry {
                name: format!("{side}{}", index + 1),
                entrance: at(0.0),
                end: Some(at(end)),
                exit: has_exits.then(|| at(self.length)),
                one_way: self.access.one_way,
                ..RowEntry::default()
            }
        };
        let rows =
            (0..self.rows).flat_map(|index| self.sides().iter().map(move |side| row(index, side)));
        Ok(rows.collect())
    }

    /// `None` where the roads through the entrances and the exits are the right ones.
    fn road_entries(&self) -> Result<Option<Vec<RoadEntry>>> {
        let Access { cross_aisles, one_way, .. } = self.access;
        if !(cross_aisles > 0 || one_way || (self.both_sides && self.access.has_exits())) {
            return Ok(None);
        }
        ensure!(self.rows > 1, "these options need two or more rows; give --rows 2 or more");
        let width = f64::from(self.rows - 1) * self.row_spacing;
        let road = |name: String, along: f64| RoadEntry {
            name,
            points: vec![self.at(along, 0.0), self.at(along, width)],
            ..RoadEntry::default()
        };
        let mut roads = vec![road(if self.both_sides { "centre" } else { "near" }.to_owned(), 0.0)];
        for (side, direction) in self.sides() {
            let step = direction * self.length / f64::from(cross_aisles + 1);
            let aisle = |number| road(format!("cross {side}{number}"), step * f64::from(number));
            roads.extend((1..=cross_aisles).map(aisle));
            roads.push(road(format!("far {side}").trim_end().to_owned(), direction * self.length));
        }
        Ok(Some(roads))
    }
}
