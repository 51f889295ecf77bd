//! On which side of its lane a plant stands, looking into the row.

use oasp_core::network::{Point, Row};
use oasp_core::site::Plants;
use oasp_core::tasks::Side;

/// A point this near the middle of a lane is on neither side.
const ON_LANE_M: f64 = 0.05;

/// How far a point lies to the left of the lane at a stop. It is negative on the right.
pub fn left_of(row: &Row, stop: usize, point: Point) -> f64 {
    let [before, here] = [stop - 1, stop].map(|vertex| row.line.vertex(vertex));
    (here - before).xy().normalize().perp(&(point - here).xy())
}

pub fn of_point(row: &Row, stop: usize, point: Point) -> Option<Side> {
    let left_m = left_of(row, stop, point);
    (left_m.abs() > ON_LANE_M).then_some(if left_m > 0.0 { Side::Left } else { Side::Right })
}

pub fn of_line(row: &Row, plants: &Plants) -> Option<Side> {
    let middle = plants.points[(plants.points.len() - 1) / 2];
    let stop = row.line.vertex_up_to(row.line.nearest(middle).0) + 1;
    of_point(row, stop.min(row.stop_count), middle)
}
