//! What the true robot did in one step, in terms of the drawing.

use nalgebra::{Vector2, Vector3};
use oasp_core::network::Point;

use crate::tests::site::{Drawing, Segment};

/// Less than this along a lane shows no direction.
const LEAST_MOVE_M: f64 = 1e-3;

pub struct Stride {
    pub to: Point,
    pub moved: Vector3<f64>,
    pub offset_m: f64,
    pub is_homeward: bool,
    /// The lane that it moved along, clear of any joint.
    pub lane: Option<Segment>,
    pub enters_row: bool,
    /// It moved against its last move in this lane.
    pub turns_back: bool,
}

pub struct Odometer {
    position: Point,
    last_move_in_lane: Option<Vector2<f64>>,
}

impl Odometer {
    pub fn new(position: Point) -> Self {
        Self { position, last_move_in_lane: None }
    }

    /// `None` for a robot that stood.
    pub fn stride_to(&mut self, to: Point, site: &Drawing) -> Option<Stride> {
        let from = std::mem::replace(&mut self.position, to);
        if from == to {
            return None;
        }
        let (moved, whereabouts) = (to - from, site.locate(to.xy()));
        let flat = moved.xy();
        if whereabouts.lane.is_none() {
            self.last_move_in_lane = None;
        }
        let lane = whereabouts.lane.filter(|lane| flat.dot(&lane.direction()).abs() > LEAST_MOVE_M);
        let last_move = lane.and_then(|_| self.last_move_in_lane.replace(flat));
        Some(Stride {
            to,
            moved,
            offset_m: whereabouts.offset_m,
            is_homeward: flat.dot(&(site.dock - from.xy())) > 0.0,
            lane,
            enters_row: last_move.is_none() && lane.is_some_and(|lane| lane.row.is_some()),
            turns_back: last_move.is_some_and(|last| last.dot(&flat) < 0.0),
        })
    }
}
