//! `sampling: sum`: each cell within reach of a stop counts once, for the nearest.
//!
//! The cells are taken in square tiles. A tile that no stop reaches is skipped whole. Any other is
//! split, and each part keeps only the stops that can be nearest to one of its cells.

use std::ops::Range;

use nalgebra::{Matrix2, Point2, Vector2};
use rstar::AABB;

use super::Values;
use super::cells::Cells;
use super::stop_index::StopIndex;
use crate::network::{SAME_PLACE, StopId};
use crate::site::Site;

/// Across this much ground, cells lie on straight lines to a small part of a millimetre.
const TILE_M: f64 = 16.0;
const FEW_CELLS: usize = 4;
const FEW_STOPS: usize = 2;

type Stop = (StopId, Point2<f64>);
type Block = [Range<usize>; 2];

struct Tile<'a, C> {
    cells: &'a C,
    first: [usize; 2],
    /// The centre of the first cell.
    origin: Point2<f64>,
    axes: Matrix2<f64>,
    reach_m: f64,
}

/// Says how many rewarded cells have reached a stop.
pub fn add(
    site: &Site,
    cells: &impl Cells,
    reach_m: f64,
    values: &mut Values,
    advance: &dyn Fn(usize),
) -> usize {
    let (index, [columns, lines]) = (StopIndex::new(site), cells.window());
    let side = ((TILE_M / cells.cell_size()) as usize).clamp(4, 64);
    let mut reached = 0;
    for y in lines.clone().step_by(side) {
        for x in columns.clone().step_by(side) {
            let block = [x..columns.end.min(x + side), y..lines.end.min(y + side)];
            let (origin, axes) = cells.axes_at(x, y);
            let tile = Tile { cells, first: [x, y], origin, axes, reach_m: reach_m + SAME_PLACE.0 };
            let (centre, radius) = tile.circle_around(&block);
            let nearest = index.distance_to_nearest(centre);
            if nearest <= tile.reach_m + radius {
                let half = Vector2::repeat(tile.furthest(nearest, radius));
                let envelope = AABB::from_corners((centre - half).into(), (centre + half).into());
                let mut stops: Vec<Stop> = index.in_box(envelope).collect();
                stops.sort_unstable_by_key(|stop| stop.0);
                reached += tile.add(block, &stops, values);
            }
        }
        advance(columns.len() * side.min(lines.end - y));
    }
    reached
}

impl<C: Cells> Tile<'_, C> {
    fn point(&self, x: f64, y: f64) -> Point2<f64> {
        self.origin + self.axes * Vector2::new(x - self.first[0] as f64, y - self.first[1] as f64)
    }

    /// Around the centres of a block's cells.
    fn circle_around(&self, [columns, lines]: &Block) -> (Point2<f64>, f64) {
        let half = Vector2::new(columns.len() as f64 - 1.0, lines.len() as f64 - 1.0) / 2.0;
        let radius =
            (self.axes * half).norm().max((self.axes * Vector2::new(half.x, -half.y)).norm());
        (self.point(columns.start as f64 + half.x, lines.start as f64 + half.y), radius)
    }

    /// How far from a circle's centre a stop can lie and still take a cell in it.
    fn furthest(&self, nearest: f64, radius: f64) -> f64 {
        (nearest + radius).min(self.reach_m) + radius + 2.0 * SAME_PLACE.0
    }

    /// `stops` are in order.
    fn add(&self, block: Block, stops: &[Stop], values: &mut Values) -> usize {
        let (centre, radius) = self.circle_around(&block);
        let limit = self.furthest(distance_to_nearest(stops, centre), radius).powi(2);
        let stops: Vec<Stop> = stops
            .iter()
            .copied()
            .filter(|stop| (stop.1 - centre).norm_squared() <= limit)
            .collect();
        if stops.is_empty() {
            return 0;
        } else if stops.len() <= FEW_STOPS || block[0].len() * block[1].len() <= FEW_CELLS {
            return self.add_each(block, &stops, values);
        }
        let axis = usize::from(block[1].len() > block[0].len());
        let (mut first, mut second) = (block.clone(), block);
        first[axis].end = first[axis].start.midpoint(first[axis].end);
        second[axis].start = first[axis].end;
        self.add(first, &stops, values) + self.add(second, &stops, values)
    }

    /// Plants midway between two lanes are the rule, so ties go to the lower row and stop.
    fn add_each(&self, [columns, lines]: Block, stops: &[Stop], values: &mut Values) -> usize {
        let mut reached = 0;
        for y in lines {
            for x in columns.clone() {
                let at = self.point(x as f64, y as f64);
                let nearest = distance_to_nearest(stops, at);
                let reward = if nearest <= self.reach_m { self.cells.reward(x, y) } else { 0.0 };
                let is_tied =
                    |stop: &&Stop| (stop.1 - at).norm_squared() <= (nearest + SAME_PLACE.0).powi(2);
                if let Some((stop, _)) = stops.iter().filter(|_| reward > 0.0).find(is_tied) {
                    values[stop.row.0][stop.number - 1] += reward;
                    reached += 1;
                }
            }
        }
        reached
    }
}

fn distance_to_nearest(stops: &[Stop], point: Point2<f64>) -> f64 {
    stops.iter().map(|stop| (stop.1 - point).norm_squared()).fold(f64::INFINITY, f64::min).sqrt()
}
