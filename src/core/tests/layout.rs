//! Small seeded fields as bare points, with costs worked out edge by edge and without `Field`.

use nalgebra::{Isometry3, Vector3};
use oasp_core::network::Point;
use oasp_core::site::Site;
use oasp_io::field::file::{EnergyEntry as Energy, FieldFile, Position, RowEntry};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Debug)]
pub struct Layout {
    /// Each from its entrance to its last stop.
    pub lanes: Vec<Vec<Point>>,
    pub dock: Point,
    /// Where the dock meets the headland, and how many rows hang before that.
    pub join: (Point, usize),
    pub energy: Option<Energy>,
    pub must_visit: Vec<Option<usize>>,
    pub open_to: Vec<usize>,
}

impl Layout {
    /// Bent, ragged rows on one or both sides of a bent headland on a slope, with the dock
    /// between two entrances or beside that spot.
    pub fn seeded(rng: &mut ChaCha8Rng, entrances: usize, max_stops: usize) -> Self {
        let slope = if rng.random_bool(0.5) { rng.random_range(-0.15..0.15) } else { 0.0 };
        let at = |x: f64, y: f64| Point::new(x, y, slope * (x + 0.5 * y));
        let (two_sided, bend) =
            (rng.random_bool(0.4), if rng.random_bool(0.5) { 0.15 } else { 1e-9 });
        let (mut lanes, mut firsts, mut y) = (Vec::new(), Vec::new(), 0.0);
        for _ in 0..entrances {
            firsts.push(lanes.len());
            let entrance = at(rng.random_range(-bend..bend), y);
            for side in
                [1.0, -1.0].into_iter().take(1 + usize::from(two_sided && rng.random_bool(0.6)))
            {
                let mut lane = vec![entrance];
                for stop in 0..rng.random_range(1..=max_stops) {
                    lane.push(at(
                        lane[stop].x + side * rng.random_range(0.8..2.0),
                        y + rng.random_range(-bend..bend),
                    ));
                }
                lanes.push(lane);
            }
            y += rng.random_range(2.5..4.0);
        }
        let before = firsts[rng.random_range(1..entrances)];
        let (a, b) = (lanes[before - 1][0], lanes[before][0]);
        let join = a.lerp(&b, rng.random_range(0.4..0.6));
        let aside = Vector3::new(a.y - b.y, b.x - a.x, 0.0).normalize()
            * if rng.random_bool(0.5) { 0.9 } else { 0.0 };
        let energy = rng.random_bool(0.6).then(|| Energy {
            work_wh_per_load: None,
            standby_w: None,
            drive_wh_per_m: rng.random_range(0.05..0.3),
            climb_wh_per_m: rng.random_range(0.0..0.8),
            enter_row_wh: rng.random_range(0.0..0.3),
            turn_wh: rng.random_range(0.0..0.3),
            work_wh: rng.random_range(0.0..0.3),
        });
        let open_to: Vec<_> = lanes
            .iter()
            .map(|lane| {
                if rng.random_bool(0.15) { rng.random_range(0..lane.len()) } else { lane.len() - 1 }
            })
            .collect();
        let must_visit = open_to
            .iter()
            .map(|&open| (open > 0 && rng.random_bool(0.1)).then(|| rng.random_range(1..=open)))
            .collect();
        Self { lanes, dock: join + aside, join: (join, before), energy, must_visit, open_to }
    }

    pub fn moved(&self, by: &Isometry3<f64>) -> Self {
        let lanes =
            self.lanes.iter().map(|lane| lane.iter().map(|point| by * point).collect()).collect();
        Self { lanes, dock: by * self.dock, join: (by * self.join.0, self.join.1), ..self.clone() }
    }

    pub fn file(&self) -> FieldFile {
        let position = |point: &Point| Position { x: point.x, y: point.y, height: Some(point.z) };
        let rows = self.lanes.iter().enumerate().map(|(row, lane)| RowEntry {
            name: format!("R{row}"),
            entrance: position(&lane[0]),
            stops: Some(lane[1..].iter().map(position).collect()),
            must_visit: self.must_visit[row].into_iter().collect(),
            closed_from: Some(self.open_to[row] + 1).filter(|&first| first < lane.len()),
            ..RowEntry::default()
        });
        FieldFile {
            frame: "map".into(),
            dock: position(&self.dock),
            energy: self.energy,
            rows: rows.collect(),
            ..FieldFile::default()
        }
    }

    pub fn field(&self) -> Site {
        oasp_io::field::validate(&self.file(), "test").unwrap()
    }

    /// The prices, with metres as the simplest case.
    pub fn prices(&self) -> Energy {
        self.energy.unwrap_or(Energy {
            work_wh_per_load: None,
            standby_w: None,
            drive_wh_per_m: 1.0,
            climb_wh_per_m: 0.0,
            enter_row_wh: 0.0,
            turn_wh: 0.0,
            work_wh: 0.0,
        })
    }

    pub fn drive(&self, from: Point, to: Point) -> f64 {
        self.prices().drive_wh_per_m * (to - from).norm()
            + self.prices().climb_wh_per_m * (to.z - from.z).max(0.0)
    }

    /// The entrances in order, with the dock's join among them.
    fn junction(&self) -> Vec<Point> {
        let mut points: Vec<_> = self.lanes.iter().map(|lane| lane[0]).collect();
        points.insert(self.join.1, self.join.0);
        points
    }

    /// How far a point is from the nearest line, seen from above.
    pub fn distance_from_lines(&self, point: Point) -> f64 {
        let (junction, spur) = (self.junction(), vec![self.dock, self.join.0]);
        let edges = self.lanes.iter().chain([&junction, &spur]).flat_map(|line| line.windows(2));
        let distances = edges.map(|edge| {
            let (along, offset) = ((edge[1] - edge[0]).xy(), (point - edge[0]).xy());
            (offset
                - along * (offset.dot(&along) / along.norm_squared().max(1e-18)).clamp(0.0, 1.0))
            .norm()
        });
        distances.fold(f64::INFINITY, f64::min)
    }

    /// What a tour costs, but for its work. `robot` is a row, and the share of the way from one of
    /// its vertices to the next; without it the robot is at the dock.
    pub fn tour_cost(&self, depths: &[usize], robot: Option<(usize, usize, f64)>) -> f64 {
        let forth = |points: &[Point]| {
            points.windows(2).map(|edge| self.drive(edge[0], edge[1])).sum::<f64>()
        };
        let back = |points: &[Point]| {
            points.windows(2).map(|edge| self.drive(edge[1], edge[0])).sum::<f64>()
        };
        let index = |row: usize| row + usize::from(row >= self.join.1);
        let (junction, dock) = (self.junction(), self.join.1);
        let (mut cost, mut start) = (0.0, dock);
        if let Some((row, vertex, share)) = robot {
            let lane = &self.lanes[row];
            let here = lane[vertex].lerp(&lane[vertex + 1], share);
            let deeper = [&[here], &lane[vertex + 1..=depths[row].max(vertex)]].concat();
            cost += forth(&deeper)
                + back(&deeper)
                + self.drive(here, lane[vertex])
                + back(&lane[..=vertex]);
            cost += self.prices().turn_wh + self.drive(self.join.0, self.dock);
            start = index(row);
        } else if depths.iter().any(|&depth| depth > 0) {
            cost += self.drive(self.dock, self.join.0) + self.drive(self.join.0, self.dock);
        }
        let (mut low, mut high) = (start.min(dock), start.max(dock));
        for (row, &depth) in depths
            .iter()
            .enumerate()
            .filter(|&(row, &depth)| depth > 0 && Some(row) != robot.map(|robot| robot.0))
        {
            let driven = &self.lanes[row][..=depth];
            cost +=
                forth(driven) + back(driven) + self.prices().enter_row_wh + self.prices().turn_wh;
            (low, high) = (low.min(index(row)), high.max(index(row)));
        }
        // The headland is driven both ways, except from the dock to the robot.
        let not_driven = if start > dock {
            forth(&junction[dock..=start])
        } else {
            back(&junction[start..=dock])
        };
        cost + forth(&junction[low..=high]) + back(&junction[low..=high]) - not_driven
    }
}
