//! One block of rows, with its lanes and headlands.

use anyhow::Result;
use nalgebra::{Point2, Rotation2, Vector2};
use oasp_core::site::PlantSide;

use super::Layout;
use super::clearance::Obstacles;
use super::lanes::{self, Lane};
use super::links::Outline;
use super::plant_line::PlantLine;
use crate::field::file::{PlantsEntry, Position, RowEntry};
use crate::files::columns::names_plants;
use crate::plane;

pub(super) struct Block {
    /// From the block's own frame, in which x runs into the rows, to the field's.
    heading: Rotation2<f64>,
    lines: Vec<PlantLine>,
    lanes: Vec<Lane>,
    pub plant_side: Option<PlantSide>,
    pub plants: Obstacles,
}

impl Block {
    /// The lines run from right to left.
    pub fn new(
        lines: Vec<PlantLine>,
        heading: Rotation2<f64>,
        marks_plants: bool,
        layout: &Layout,
    ) -> Result<Self> {
        let (laid_out, plant_side) = lanes::lay_out(&lines, marks_plants, layout)?;
        let named = lines.iter().map(|line| (line.name.as_str(), &line.points[..]));
        let plants = Obstacles::new(heading.inverse(), named);
        Ok(Self { heading, lines, lanes: laid_out, plant_side, plants })
    }

    /// As in `"A1" to "A9"`.
    pub fn label(&self) -> String {
        format!("{:?} to {:?}", self.lanes[0].name, self.lanes[self.lanes.len() - 1].name)
    }

    pub fn first_name(&self) -> &str {
        &self.lanes[0].name
    }

    /// Each lane's name and way, in the field's frame.
    pub fn lanes(&self) -> impl Iterator<Item = (&str, Vec<Point2<f64>>)> {
        self.lanes.iter().map(|lane| {
            let way = lane.points.iter().chain(&lane.exit).map(|point| self.heading * point);
            (lane.name.as_str(), way.collect())
        })
    }

    /// The road through the entrances, and the one through the exits if there are any.
    pub fn headlands(&self) -> Vec<Vec<Point2<f64>>> {
        let road = |end: fn(&Lane) -> Option<Point2<f64>>| {
            let mut ends: Vec<_> = self.lanes.iter().filter_map(end).collect();
            // A road needs a length, also at a single lane.
            if let [only] = ends[..] {
                ends.push(only + Vector2::y() * 0.05);
            }
            (!ends.is_empty()).then(|| ends.iter().map(|end| self.heading * end).collect())
        };
        [road(|lane| Some(lane.points[0])), road(|lane| lane.exit)].into_iter().flatten().collect()
    }

    /// From each lane's first stop to its last, which no road between blocks may cross.
    pub fn stops(&self) -> Obstacles {
        let named = self.lanes.iter().map(|lane| (lane.name.as_str(), &lane.points[1..]));
        Obstacles::new(self.heading.inverse(), named)
    }

    pub fn outline(&self, margin_m: f64) -> Outline {
        let gates = self.headlands().into_iter().flat_map(|road| [road[0], road[road.len() - 1]]);
        let lanes = self.lanes.iter().flat_map(|lane| &lane.points[1..]);
        let points = self.lines.iter().flat_map(|line| &line.points).chain(lanes);
        let corners = plane::corners(points.copied(), margin_m).map(|corner| self.heading * corner);
        Outline { gates: gates.collect(), corners: corners.into() }
    }

    pub fn row_entries(&self) -> impl Iterator<Item = RowEntry> {
        self.lanes.iter().map(|lane| RowEntry {
            name: lane.name.clone(),
            entrance: self.position(&lane.points[0]),
            stops: Some(lane.points[1..].iter().map(|point| self.position(point)).collect()),
            exit: lane.exit.as_ref().map(|point| self.position(point)),
            ..RowEntry::default()
        })
    }

    pub fn plant_entries(
        &self,
        marks_plants: bool,
        numbered_by: Option<&str>,
    ) -> impl Iterator<Item = PlantsEntry> {
        let served =
            self.lanes.iter().flat_map(|lane| lane.serves.iter().map(move |it| (lane, *it)));
        served.map(move |(lane, line)| {
            let line = &self.lines[line];
            let positions = line.points.iter().map(|point| self.position(point)).collect();
            let (points, drawn) =
                if marks_plants { (positions, Vec::new()) } else { (Vec::new(), positions) };
            let counts_from_one = line.numbers.iter().copied().eq(1..=line.numbers.len());
            let numbers =
                if counts_from_one || !marks_plants { Vec::new() } else { line.numbers.clone() };
            PlantsEntry {
                name: line.name.clone(),
                row: lane.name.clone(),
                points,
                line: drawn,
                numbered_by: numbered_by
                    .filter(|heading| !numbers.is_empty() && !names_plants(heading))
                    .map(str::to_owned),
                numbers,
            }
        })
    }

    fn position(&self, point: &Point2<f64>) -> Position {
        Position::surveyed(self.heading * point)
    }
}
