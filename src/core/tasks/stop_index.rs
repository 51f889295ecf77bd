//! Finds stops by where they lie.

use nalgebra::Point2;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use crate::network::{Point, RowId, SAME_PLACE, StopId};
use crate::site::Site;

/// The corners of the box around the dock, the stops and the plants.
pub fn bounds(site: &Site) -> (Point2<f64>, Point2<f64>) {
    let plants = site.plants.iter().flat_map(|plants| plants.points.iter().copied());
    let (points, dock) = (stops(site).map(|(_, at)| at).chain(plants), site.dock().xy());
    points.fold((dock, dock), |(low, high), at| (low.inf(&at.xy()), high.sup(&at.xy())))
}

/// Every stop, with its position.
pub fn stops(site: &Site) -> impl Iterator<Item = (StopId, Point)> {
    let rows = site.rows().iter_enumerated();
    rows.flat_map(|(id, row)| {
        (1..=row.stop_count).map(move |number| (id.stop(number), row.line.vertex(number)))
    })
}

/// Finds the stop nearest to a point, seen from above.
pub struct StopIndex(RTree<GeomWithData<[f64; 2], (u32, u32)>>);

impl StopIndex {
    pub fn new(site: &Site) -> Self {
        let entries = stops(site).map(|(stop, at)| {
            GeomWithData::new([at.x, at.y], (stop.row.0 as u32, stop.number as u32))
        });
        Self(RTree::bulk_load(entries.collect()))
    }

    pub fn in_box(&self, envelope: AABB<[f64; 2]>) -> impl Iterator<Item = (StopId, Point2<f64>)> {
        let found = self.0.locate_in_envelope(envelope);
        found.map(|entry| {
            (RowId(entry.data.0 as usize).stop(entry.data.1 as usize), Point2::from(*entry.geom()))
        })
    }

    pub fn distance_to_nearest(&self, point: Point2<f64>) -> f64 {
        self.0
            .nearest_neighbor_with_distance_2(point.into())
            .map_or(f64::INFINITY, |(_, squared)| squared.sqrt())
    }

    /// The stops within reach, nearest first.
    pub fn within(&self, point: Point, reach_m: f64) -> impl Iterator<Item = StopId> {
        let by_distance = self.0.nearest_neighbor_iter_with_distance_2([point.x, point.y]);
        let reached =
            by_distance.take_while(move |(_, squared)| squared.sqrt() <= reach_m + SAME_PLACE.0);
        reached.map(|(entry, _)| RowId(entry.data.0 as usize).stop(entry.data.1 as usize))
    }

    /// The nearest stop, if one lies within reach. Plants midway between two lanes are the
    /// rule, so ties go to the lower row and stop, not to rounding noise.
    pub fn nearest(&self, point: Point, reach_m: f64) -> Option<StopId> {
        let distance = self.0.nearest_neighbor_with_distance_2([point.x, point.y])?.1.sqrt();
        if distance > reach_m + SAME_PLACE.0 {
            return None;
        }
        let tied =
            self.0.locate_within_distance([point.x, point.y], (distance + SAME_PLACE.0).powi(2));
        tied.map(|entry| entry.data)
            .min()
            .map(|(row, stop)| RowId(row as usize).stop(stop as usize))
    }
}
