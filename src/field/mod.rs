//! Rows, stops, junction line and dock in the plane, and what travel and work cost there.

pub mod check;
pub mod file;
mod line;
mod place;
mod prices;
mod stop_set;
pub mod survey;
mod validate;

use std::hash::Hasher;

pub use line::{Line, SAME_PLACE_M};
pub use place::{Place, Stretch, Track};
pub use prices::{Energy, Prices, Timing, Usage};
pub use stop_set::StopSet;

use crate::geo::Datum;

/// Metres in the field's frame.
pub type Point = nalgebra::Point3<f64>;

/// The most stops in a field, and the most cells in a reward grid.
pub const MAX_STOPS: usize = 25_000_000;
/// The most rows in a field.
pub const MAX_ROWS: usize = 200_000;
/// The furthest that any point may lie from the frame's origin, in metres.
pub const MAX_COORDINATE_M: f64 = 1e8;

/// A validated field.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub frame: String,
    /// Where the frame's origin lies on the Earth, if that is known.
    pub datum: Option<Datum>,
    pub rows: Vec<FieldRow>,
    /// Vertex `i` is the entrance of row `i`.
    pub junction: Line,
    /// From the dock to the junction line; of no length where the dock lies on it.
    pub spur: Line,
    /// How far along the junction line the spur meets it.
    pub spur_joins_at: f64,
    /// With this the budget is in Wh, and without it in metres.
    pub energy: Option<Energy>,
    pub timing: Timing,
    pub sampling: Sampling,
    /// The side of a lane, looking into the row, whose plants it serves.
    pub plant_side: Option<PlantSide>,
    /// The cost that integer costs are counted in millionths of. Where all edges are equally long
    /// it is that length, so that no rounding is needed.
    pub cost_scale: f64,
}

/// A lane that the robot drives.
#[derive(Clone, Debug, PartialEq)]
pub struct FieldRow {
    pub name: String,
    /// Vertex 0 is the entrance, and vertex `k` is stop `k`.
    pub lane: Line,
    /// Stop numbers, rising.
    pub must_visit: Vec<usize>,
    /// The last stop that may be driven to; 0 for a closed row.
    pub open_to: usize,
}

/// How the cells of a grid become the rewards of stops.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sampling {
    /// A stop takes the value of the cell under it.
    Cell,
    /// Each cell within reach of a stop counts once, for the nearest.
    Sum { reach_m: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PlantSide {
    Left,
    Right,
}

impl FieldRow {
    pub fn stop_count(&self) -> usize {
        self.lane.last_vertex()
    }
}

impl Field {
    /// The published layout: every edge is `spacing` long, the dock is the first entrance, rows
    /// run along `yaw`, and each lies to the left of the one before. Takes each row's name and stops.
    pub fn regular(
        frame: &str,
        dock: Point,
        yaw: f64,
        spacing: f64,
        rows: impl IntoIterator<Item = (String, usize)>,
    ) -> Self {
        let (sin, cos) = yaw.sin_cos();
        let (inwards, across) = (nalgebra::Vector3::new(cos, sin, 0.0), nalgebra::Vector3::new(-sin, cos, 0.0));
        let rows = rows.into_iter().enumerate().map(|(index, (name, stops))| FieldRow {
            name,
            lane: Line::even(dock + across * (index as f64 * spacing), inwards, spacing, stops),
            must_visit: Vec::new(),
            open_to: stops,
        });
        let rows: Vec<_> = rows.collect();
        Self {
            frame: frame.to_owned(),
            datum: None,
            junction: Line::even(dock, across, spacing, rows.len().saturating_sub(1)),
            rows,
            spur: Line::through(vec![dock]),
            spur_joins_at: 0.0,
            energy: None,
            timing: Timing::default(),
            sampling: Sampling::Cell,
            plant_side: None,
            cost_scale: spacing,
        }
    }

    pub fn dock(&self) -> Point {
        self.spur.vertex(0)
    }

    pub fn stop_count(&self) -> usize {
        self.rows.iter().map(FieldRow::stop_count).sum()
    }

    /// What the budget pays for.
    pub fn prices(&self) -> Prices {
        self.energy.map_or(Prices::METRES, Prices::from)
    }

    /// The unit of budgets and costs.
    pub fn unit(&self) -> &'static str {
        if self.energy.is_some() { "Wh" } else { "m" }
    }

    /// Names the layout to a millimetre: rows and stops, but not prices or constraints, which users
    /// adjust in mid-mission. Saved missions hold it, so the recipe must never change.
    pub fn layout_digest(&self) -> String {
        let mut hasher = twox_hash::XxHash64::with_seed(0);
        for row in &self.rows {
            hasher.write(&(row.stop_count() as u64).to_le_bytes());
            for vertex in [0, row.stop_count() / 2, row.stop_count()] {
                for coordinate in row.lane.vertex(vertex).iter() {
                    hasher.write(&((coordinate * 1e3).round() as i64).to_le_bytes());
                }
            }
        }
        format!("{:016x}", hasher.finish())
    }
}
