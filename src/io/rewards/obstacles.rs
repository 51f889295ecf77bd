//! Where a field's tracks run into the obstacles of a Nav2 map.

use oasp_core::network::{Line, Point, Track};
use oasp_core::site::Site;
use oasp_core::tasks::grid::{Grid, OCCUPIED, UNKNOWN};
use oasp_core::units::Metres;
use rstar::RTree;

/// What the map says of one track.
pub struct Finding {
    pub track: Track,
    /// How far along the track is the first place where the robot touches an occupied cell.
    pub blocked_at: Option<Metres>,
    /// Whether, before that, the track crosses unknown cells or leaves the map.
    pub unmapped: bool,
}

struct Obstacles<'a> {
    map: &'a Grid,
    /// The centres of the occupied cells that border on others.
    rims: RTree<[f64; 2]>,
    robot_radius_m: f64,
}

/// Drives a round robot along the spur, the roads and the open part of each row.
pub fn check(site: &Site, map: &Grid, robot_width_m: f64) -> Vec<Finding> {
    let obstacles = Obstacles::new(map, robot_width_m / 2.0);
    let drive = |track| {
        let line = site.network.line(track);
        let length = match track {
            Track::Row(row) if site.rows()[row].open_to == 0 => return None,
            Track::Row(row) => site.rows()[row].open_length(),
            Track::Spur | Track::Road(_) => line.length(),
        };
        Some(obstacles.drive(track, line, length))
    };
    site.network.tracks().all().filter_map(drive).collect()
}

/// For each path, the first of its points at which a round robot touches an occupied cell.
pub fn first_touches(
    map: &Grid,
    robot_width_m: f64,
    paths: impl Iterator<Item = Vec<Point>>,
) -> Vec<Option<Point>> {
    let obstacles = Obstacles::new(map, robot_width_m / 2.0);
    paths.map(|path| path.into_iter().find(|&point| obstacles.blocks(point))).collect()
}

impl<'a> Obstacles<'a> {
    fn new(map: &'a Grid, robot_radius_m: f64) -> Self {
        let (width, height) = (map.layout.width, map.layout.height);
        let is_occupied =
            |x: usize, y: usize| x < width && y < height && map.occupancy(x, y) == OCCUPIED;
        let is_rim = |&(x, y): &(usize, usize)| {
            let around = [(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))];
            is_occupied(x, y) && !around.into_iter().all(|(x, y)| is_occupied(x, y))
        };
        let cells = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        let rims = cells.filter(is_rim).map(|(x, y)| map.layout.centre(x, y).xy().into());
        Self { map, rims: RTree::bulk_load(rims.collect()), robot_radius_m }
    }

    fn drive(&self, track: Track, line: &Line, length: Metres) -> Finding {
        let layout = &self.map.layout;
        let across_map = (layout.width as f64).hypot(layout.height as f64) * layout.resolution;
        let (mut along, mut unmapped) = (Metres::ZERO, false);
        loop {
            let point = line.point(along);
            if self.blocks(point) {
                return Finding { track, blocked_at: Some(along), unmapped };
            }
            unmapped |= self.value_at(point) == UNKNOWN;
            if along >= length {
                return Finding { track, blocked_at: None, unmapped };
            }
            // Far outside the map there is nothing to step over.
            let to_map = (point - layout.corner).xy().norm() - across_map - self.robot_radius_m;
            along = (along + Metres(to_map.max(layout.resolution / 2.0))).min(length);
        }
    }

    fn value_at(&self, point: Point) -> i8 {
        self.map.layout.cell_under(point).map_or(UNKNOWN, |(x, y)| self.map.occupancy(x, y))
    }

    fn blocks(&self, point: Point) -> bool {
        let reach = self.robot_radius_m + self.map.layout.resolution / 2.0;
        let mut near =
            self.rims.locate_within_distance([point.x, point.y], reach * reach * (1.0 - 1e-9));
        self.value_at(point) == OCCUPIED || near.next().is_some()
    }
}
