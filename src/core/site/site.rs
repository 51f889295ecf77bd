//! A network in its frame, with what is needed to put rewards on it and to report on it.

use std::hash::Hasher;
use std::sync::Arc;

use nalgebra::Vector3;
use typed_index_collections::TiSlice;

use super::{Load, Nodes, Plants, Station};
use crate::network::{
    Energy, Line, Network, Place, Point, Prices, Road, RoadId, Row, RowId, Rules, Timing, Track,
    Tracks, Usage,
};
use crate::site::Datum;
use crate::tasks::Side;
use crate::units::{Cost, Metres, Seconds};

/// The most stops in a field, and the most cells in a reward grid.
pub const MAX_STOPS: usize = 25_000_000;
/// The most rows in a field.
pub const MAX_ROWS: usize = 200_000;
/// The furthest that any point may lie from the frame's origin, in metres.
pub const MAX_COORDINATE_M: f64 = 1e8;

/// A validated site.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    pub frame: String,
    /// Without one, the rewards are laid out as the publication's aisle graph.
    pub has_field_file: bool,
    /// Where the frame's origin lies on the Earth, if that is known.
    pub datum: Option<Datum>,
    pub network: Arc<Network>,
    /// The names of the roads, where the file lists them. Otherwise the rows imply the roads.
    pub road_names: Vec<String>,
    /// With this the budget is in Wh, and without it in metres.
    pub energy: Option<Energy>,
    pub timing: Timing,
    pub load: Option<Load>,
    /// Whether the network is priced in minutes, whatever `energy` says.
    pub in_minutes: bool,
    /// What the rows serve, as far as a survey has told.
    pub plants: Arc<[Plants]>,
    pub nodes: Arc<Nodes>,
    pub sampling: Sampling,
    /// Whether the file says how to sample, and that is not just the default.
    pub has_chosen_sampling: bool,
    /// The side of a lane, looking into the row, whose plants it serves.
    pub plant_side: Option<PlantSide>,
    /// The cost that integer costs are counted in millionths of. Where all edges are equally long
    /// it is that length, so that no rounding is needed.
    pub cost_scale: f64,
}

/// How the cells of a grid become the rewards of stops.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sampling {
    /// A stop takes the value of the cell under it.
    Cell,
    /// Each cell within reach of a stop counts once, for the nearest.
    Sum { reach_m: f64 },
    /// A stop takes the mean of the cells within reach of the plants that it serves.
    Plants { reach_m: f64 },
}

impl Sampling {
    pub fn reach_m(self) -> Option<f64> {
        match self {
            Self::Cell => None,
            Self::Sum { reach_m } | Self::Plants { reach_m } => Some(reach_m),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PlantSide {
    Left,
    Right,
    Both,
}

impl Site {
    /// The published layout: every edge is `spacing` long, the dock is the first entrance, rows
    /// run along `yaw`, and each lies to the left of the one before. Takes each row's name and stops.
    pub fn regular(
        frame: &str,
        dock: Point,
        yaw: f64,
        spacing: Metres,
        rows: impl IntoIterator<Item = (String, usize)>,
    ) -> Self {
        let (sin, cos) = yaw.sin_cos();
        let (inwards, across) = (Vector3::new(cos, sin, 0.0), Vector3::new(-sin, cos, 0.0));
        let rows = rows.into_iter().enumerate().map(|(index, (name, stops))| {
            let entrance = dock + across * (index as f64 * spacing.0);
            Row::dead_end(name, Line::even(entrance, inwards, spacing, stops))
        });
        let rows: Vec<_> = rows.collect();
        let line = Line::even(dock, across, spacing, rows.len().saturating_sub(1));
        let at = |track, along| Place { track, along };
        let entrances =
            (0..rows.len()).map(|row| (at(Track::Row(RowId(row)), Metres::ZERO), line.along(row)));
        let meetings: Vec<_> = entrances
            .chain([(Place::DOCK, Metres::ZERO)])
            .map(|(place, along)| [place, at(Track::Road(RoadId(0)), along)])
            .collect();
        let roads = vec![Road { label: "the headland".to_owned(), line, rules: Rules::default() }];
        let spur = Line::through(vec![dock]);
        let tracks = Tracks {
            dock_heading: None,
            spur,
            roads: roads.into(),
            station_ways: 0,
            rows: rows.into(),
        };
        Self {
            frame: frame.to_owned(),
            has_field_file: false,
            datum: None,
            network: Arc::new(Network::new(tracks, &meetings, Prices::METRES)),
            road_names: Vec::new(),
            energy: None,
            timing: Timing::default(),
            load: None,
            in_minutes: false,
            plants: Arc::default(),
            nodes: Arc::default(),
            sampling: Sampling::Cell,
            has_chosen_sampling: false,
            plant_side: None,
            cost_scale: spacing.0,
        }
    }

    pub fn rows(&self) -> &TiSlice<RowId, Row> {
        self.network.rows()
    }

    pub fn dock(&self) -> Point {
        self.network.point(Place::DOCK)
    }

    /// Each row and road with its name. Roads that the rows imply are named after what they join:
    /// `entrances` and `exits`, or `headland` without a field file.
    pub fn named_tracks(&self) -> impl Iterator<Item = (Track, &str)> {
        let rows = self.rows().iter_enumerated().map(|(id, row)| (Track::Row(id), &*row.name));
        let roads = self.network.tracks().own_roads().iter().enumerate().map(|(index, road)| {
            let implied = || road.label.rsplit(' ').next().unwrap_or_default();
            (
                Track::Road(RoadId(index)),
                self.road_names.get(index).map_or_else(implied, String::as_str),
            )
        });
        rows.chain(roads)
    }

    /// There are none without a load.
    pub fn stations(&self) -> &[Station] {
        self.load.as_ref().map_or(&[], |load| &load.stations)
    }

    /// The index of the quickest station at the dock. It serves while the robot charges.
    pub fn station_at_dock(&self) -> Option<usize> {
        let stations = self.stations().iter().enumerate();
        let at_dock = stations.filter(|(_, it)| self.network.is_same_place(it.place, Place::DOCK));
        at_dock.min_by(|a, b| a.1.service.total_cmp(&b.1.service)).map(|(index, _)| index)
    }

    /// How long the robot stays at the dock between two charges.
    pub fn time_between_charges(&self) -> Seconds {
        let service = self.station_at_dock().map(|index| self.stations()[index].service);
        Seconds(self.timing.charge_s.unwrap_or(0.0)).max(service.unwrap_or_default())
    }

    /// The side of the plants, looking into a row, unless it is unknown or both.
    pub fn side_of_plants(&self) -> Option<Side> {
        match self.plant_side? {
            PlantSide::Left => Some(Side::Left),
            PlantSide::Right => Some(Side::Right),
            PlantSide::Both => None,
        }
    }

    /// What serving a task takes, given its own load and time if it has them.
    pub fn usage_of_task(&self, load: Option<f64>, work: Option<Seconds>) -> Usage {
        let usual = Seconds(self.timing.work_s);
        Usage {
            load: load.unwrap_or(self.load.as_ref().map_or(0.0, |load| load.per_task)),
            standing: work.unwrap_or(usual) - usual,
            ..Usage::work(1)
        }
    }

    pub fn stop_count(&self) -> usize {
        self.rows().iter().map(|row| row.stop_count).sum()
    }

    /// Whether the field file lists roads, or implies more than the one through the entrances.
    pub fn has_roads_to_tell(&self) -> bool {
        !self.road_names.is_empty() || self.network.tracks().own_roads().len() > 1
    }

    /// The unit of budgets and costs.
    pub fn unit(&self) -> &'static str {
        match self.energy {
            _ if self.in_minutes => "min",
            Some(_) => "Wh",
            None => "m",
        }
    }

    /// For budgets in time.
    pub fn priced_in_minutes(&self) -> Self {
        let prices = Prices::from(self.timing).scaled(1.0 / 60.0);
        Self {
            network: Arc::new(self.network.with_prices(prices)),
            in_minutes: true,
            // So that lengths are rounded no more than they are in metres.
            cost_scale: self.cost_scale / (60.0 * self.timing.speed_m_per_s),
            ..self.clone()
        }
    }

    /// For a robot whose tasks take more than the field file says.
    pub fn with_dearer_work(&self, Cost(more): Cost) -> Self {
        let prices = self.network.prices().with_dearer_work(more);
        Self { network: Arc::new(self.network.with_prices(prices)), ..self.clone() }
    }

    /// How far plants stand from their lane, going by the first.
    pub fn distance_to_plants(&self) -> Option<Metres> {
        self.plants.first().map(|plants| self.rows()[plants.row].line.nearest(plants.points[0]).1)
    }

    /// Names the layout to a millimetre: rows, stops, exits and roads, but not stations, prices or
    /// constraints, which users adjust in mid-mission. Saved missions hold it, so the recipe must
    /// never change.
    pub fn layout_digest(&self) -> String {
        let mut hasher = twox_hash::XxHash64::with_seed(0);
        for row in self.rows() {
            hasher.write(&(row.stop_count as u64).to_le_bytes());
            for vertex in [0, row.stop_count / 2, row.stop_count] {
                hash_millimetres(&mut hasher, row.line.vertex(vertex).iter());
            }
        }
        let has_rules = self.rows().iter().any(|row| row.rules != Rules::default());
        if self.has_roads_to_tell() || has_rules {
            for row in self.rows() {
                hash_millimetres(&mut hasher, row.line.vertex(row.line.last_vertex()).iter());
            }
            // Not a road's vertices: one of them is the dock's joint, and the dock may move.
            for Road { line, .. } in self.network.tracks().own_roads() {
                hash_millimetres(&mut hasher, [&line.length().0]);
                for share in [0.0, 0.25, 0.5, 0.75, 1.0] {
                    hash_millimetres(&mut hasher, line.point(line.length() * share).iter());
                }
            }
        }
        format!("{:016x}", hasher.finish())
    }
}

fn hash_millimetres<'a>(hasher: &mut impl Hasher, metres: impl IntoIterator<Item = &'a f64>) {
    for value in metres {
        hasher.write(&((value * 1e3).round() as i64).to_le_bytes());
    }
}
