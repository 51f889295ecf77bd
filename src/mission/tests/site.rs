//! Seeded sites of every kind, and their rules worked out from the drawing alone.

use std::fmt::Write;

use nalgebra::{Point2, Vector2};
use oasp_core::network::Point;
use oasp_io::field::file::FieldFile;
use oasp_io::field::validate;
use oasp_io::files::yaml;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::tests::layout::Layout;

const ROW_SPACING_M: f64 = 4.0;
/// Nearer than this to two lines, a robot is on their joint.
const JOINT_RADIUS_M: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Six dead ends of 40 m.
    SixRows,
    /// Dead ends of 200 m.
    LongRows,
    /// Dead ends of any length.
    Ragged,
    /// Bent dead ends on a slope, on both sides of a bent headland, some of them closed.
    Surveyed,
    TwoHeadlands,
    CrossAisles,
    OneWay,
    ThroughOnly,
    DeadEnds,
    TwoBlocks,
    RingRoad,
    Mixed,
}

/// A straight part of a row or a road.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub from: Point2<f64>,
    pub to: Point2<f64>,
    /// Which row it is a part of, if any.
    pub row: Option<usize>,
    pub one_way: bool,
    pub through_only: bool,
}

/// On a network, every segment runs along x or y between whole metres.
#[derive(Clone)]
pub struct Drawing {
    pub file: FieldFile,
    pub segments: Vec<Segment>,
    pub dock: Point2<f64>,
}

/// Where a point lies among the lines.
pub struct Whereabouts {
    pub offset_m: f64,
    /// The nearest segment, if the point is well clear of every joint.
    pub lane: Option<Segment>,
}

impl Kind {
    pub const NETWORKS: [Self; 8] = [
        Self::TwoHeadlands,
        Self::CrossAisles,
        Self::OneWay,
        Self::ThroughOnly,
        Self::DeadEnds,
        Self::TwoBlocks,
        Self::RingRoad,
        Self::Mixed,
    ];

    pub fn is_network(self) -> bool {
        Self::NETWORKS.contains(&self)
    }
}

impl Segment {
    fn free(from: [f64; 2], to: [f64; 2]) -> Self {
        Self { from: from.into(), to: to.into(), row: None, one_way: false, through_only: false }
    }

    pub fn direction(&self) -> Vector2<f64> {
        (self.to - self.from).normalize()
    }

    pub fn distance(&self, point: Point2<f64>) -> f64 {
        self.squared_distance(point).sqrt()
    }

    /// Runs for every segment on every step, so it does without nalgebra, which is slow in a debug
    /// build.
    fn squared_distance(&self, point: Point2<f64>) -> f64 {
        let [[[from_x, from_y]], [[to_x, to_y]], [[x, y]]] =
            [self.from, self.to, point].map(|point| point.coords.data.0);
        let (along_x, along_y, x, y) = (to_x - from_x, to_y - from_y, x - from_x, y - from_y);
        let share = (x * along_x + y * along_y) / (along_x * along_x + along_y * along_y);
        let share = share.clamp(0.0, 1.0);
        (x - share * along_x).powi(2) + (y - share * along_y).powi(2)
    }
}

struct Sketch {
    stop_spacing_m: f64,
    rows: String,
    roads: String,
    segments: Vec<Segment>,
}

impl Sketch {
    fn new(stop_spacing_m: f64) -> Self {
        Self { stop_spacing_m, rows: String::new(), roads: String::new(), segments: Vec::new() }
    }

    fn row(&mut self, rng: &mut ChaCha8Rng, row: Segment, has_exit: bool) {
        let Segment { from, to, one_way, through_only, .. } = row;
        let end = if has_exit { to - row.direction() * self.stop_spacing_m } else { to };
        let exit = if has_exit { format!(", exit: [{}, {}]", to.x, to.y) } else { String::new() };
        let stops = ((end - from).norm() / self.stop_spacing_m).round() as usize;
        let must_visit = Vec::from_iter(rng.random_bool(0.04).then(|| rng.random_range(1..=stops)));
        let (name, y) = (self.segments.len(), from.y);
        writeln!(
            self.rows,
            "  - {{name: R{name}, entrance: [{}, {y}], end: [{}, {y}]{exit}, one_way: {one_way}, \
             through_only: {through_only}, must_visit: {must_visit:?}}}",
            from.x, end.x
        )
        .unwrap();
        self.segments.push(Segment { row: Some(name), ..row });
    }

    fn road(&mut self, points: &[[f64; 2]], one_way: bool) {
        let name = self.segments.len();
        writeln!(self.roads, "  - {{name: W{name}, points: {points:?}, one_way: {one_way}}}")
            .unwrap();
        let parts = points.windows(2).map(|ends| Segment::free(ends[0], ends[1]));
        self.segments.extend(parts.map(|part| Segment { one_way, ..part }));
    }

    fn comb(rng: &mut ChaCha8Rng, kind: Kind, driving_m: f64) -> Self {
        let (spacing, count, stops) = match kind {
            Kind::SixRows => (4.0, 6, 10..=10),
            Kind::LongRows => (10.0, 3, 20..=20),
            _ => (5.0, (driving_m / 75.0).ceil().clamp(3.0, 12.0) as u32, 2..=13),
        };
        let mut drawing = Self::new(spacing);
        for y in (0..count).map(|row| ROW_SPACING_M * f64::from(row)) {
            let length = spacing * f64::from(rng.random_range(stops.clone()));
            drawing.row(rng, Segment::free([0.0, y], [length, y]), false);
        }
        drawing
            .segments
            .push(Segment::free([0.0, 0.0], [0.0, ROW_SPACING_M * f64::from(count - 1)]));
        drawing
    }

    fn network(rng: &mut ChaCha8Rng, kind: Kind, driving_m: f64) -> Self {
        let mut has = |wanted| kind == wanted || (kind == Kind::Mixed && rng.random_bool(0.4));
        let [cross_aisles, one_way, through_only, dead_ends, two_blocks, ring_road] = [
            Kind::CrossAisles,
            Kind::OneWay,
            Kind::ThroughOnly,
            Kind::DeadEnds,
            Kind::TwoBlocks,
            Kind::RingRoad,
        ]
        .map(&mut has);
        let spacing = [6.0, 8.0][rng.random_range(0..2)];
        let length = spacing * f64::from(rng.random_range(if two_blocks { 4..=5 } else { 6..=8 }));
        let blocks = 1 + usize::from(two_blocks);
        // These make the solver's automaton wider, and each row then costs it more time.
        let widening = [cross_aisles, one_way, two_blocks, ring_road].into_iter().filter(|&it| it);
        let most_rows = [6.0, 4.0, 3.0, 2.0, 2.0][widening.count()];
        let count = (driving_m / (length * blocks as f64)).round().clamp(2.0, most_rows);
        let top = ROW_SPACING_M * (count - 1.0);
        let mut drawing = Self::new(spacing);
        for west in [0.0, length].into_iter().take(blocks) {
            for y in (0..count as u32).map(|row| ROW_SPACING_M * f64::from(row)) {
                if dead_ends && rng.random_bool(0.4) {
                    drawing.row(rng, Segment::free([west, y], [west + length - spacing, y]), false);
                    continue;
                }
                let mut ends = [[west, y], [west + length, y]];
                ends.rotate_left(usize::from(rng.random_bool(if one_way { 0.5 } else { 0.1 })));
                let row = Segment {
                    one_way: one_way && rng.random_bool(0.7),
                    through_only: through_only && rng.random_bool(0.8),
                    ..Segment::free(ends[0], ends[1])
                };
                drawing.row(rng, row, true);
            }
        }
        let mut across = vec![0.0, length];
        if ring_road {
            let [low, high] = [-ROW_SPACING_M, top + ROW_SPACING_M];
            let corners = [[0.0, low], [length, low], [length, high], [0.0, high]];
            let seam = [0.0, [low, 0.0, 1.0][rng.random_range(0..3)]];
            let mut points = [&[seam], &corners[..], &[seam]].concat();
            points.dedup();
            drawing.road(&points, rng.random_bool(0.5));
            across.clear();
        }
        across.extend(two_blocks.then_some(2.0 * length));
        // Through a stop, or between two.
        across.extend(cross_aisles.then(|| spacing * f64::from(rng.random_range(3..6)) / 2.0));
        for x in across {
            let mut ends = [[x, 0.0], [x, top]];
            ends.rotate_left(usize::from(rng.random_bool(0.5)));
            drawing.road(&ends, one_way && rng.random_bool(0.25));
        }
        drawing
    }

    fn into_site(self, rng: &mut ChaCha8Rng) -> Drawing {
        let Self { stop_spacing_m, rows, roads, mut segments } = self;
        let dock = [[0.0, 0.0], [0.0, 2.0], [-3.0, 0.0], [-3.0, 2.0]][rng.random_range(0..4)];
        segments.extend((dock[0] < 0.0).then(|| Segment::free(dock, [0.0, dock[1]])));
        let mut text =
            format!("version: 2\ndock: {dock:?}\nstop_spacing: {stop_spacing_m}\nrows:\n{rows}");
        if !roads.is_empty() {
            write!(text, "roads:\n{roads}").unwrap();
        }
        if rng.random_bool(0.3) {
            let [enter, turn, work] = [0.25, 2.0, 0.5].map(|most| rng.random_range(0.0..most));
            writeln!(
                text,
                "energy: {{drive_wh_per_m: 0.5, enter_row_wh: {enter}, turn_wh: {turn}, \
                 work_wh: {work}}}"
            )
            .unwrap();
        }
        Drawing { file: yaml::parse(&text, "test").unwrap(), segments, dock: dock.into() }
    }
}

impl Drawing {
    /// Where the kind leaves its size open, serving all of the site takes about `driving_m`.
    pub fn seeded(rng: &mut ChaCha8Rng, kind: Kind, driving_m: f64) -> Self {
        if kind == Kind::Surveyed {
            return Self::surveyed(rng, driving_m);
        } else if !kind.is_network() {
            return Sketch::comb(rng, kind, driving_m).into_site(rng);
        }
        // One-way lanes drawn by chance may leave a row that cannot be reached or left.
        let mut attempts = (0..1000).map(|_| Sketch::network(rng, kind, driving_m).into_site(rng));
        let is_network = |site: &Self| {
            let has_rules = |row: &oasp_core::network::Row| !row.rules.allows_turning();
            let has_exits = site.file.rows.iter().any(|row| row.exit.is_some());
            validate(&site.file, "test").is_ok_and(|field| {
                site.file.roads.is_some() || has_exits || field.rows().iter().any(has_rules)
            })
        };
        attempts.find(is_network).unwrap()
    }

    fn surveyed(rng: &mut ChaCha8Rng, driving_m: f64) -> Self {
        const SCALE: f64 = 3.0;
        let mut layout = Layout::seeded(rng, (driving_m / 70.0).clamp(3.0, 10.0) as usize, 10);
        let points = layout.lanes.iter_mut().flatten();
        for point in points.chain([&mut layout.dock, &mut layout.join.0]) {
            *point *= SCALE;
        }
        let junction: Vec<_> = layout.lanes.iter().map(|lane| lane[0]).collect();
        let spur = vec![layout.dock, layout.join.0];
        let mut segments = Vec::new();
        for (index, line) in layout.lanes.iter().chain([&junction, &spur]).enumerate() {
            let row = (index < layout.lanes.len()).then_some(index);
            let flat = |point: Point| [point.x, point.y];
            let edges = line.windows(2).filter(|ends| (ends[1] - ends[0]).norm() > 1e-6);
            segments.extend(
                edges.map(|ends| Segment { row, ..Segment::free(flat(ends[0]), flat(ends[1])) }),
            );
        }
        Self { file: layout.file(), segments, dock: layout.dock.xy() }
    }

    pub fn locate(&self, point: Point2<f64>) -> Whereabouts {
        let (mut nearest, mut least) = (&self.segments[0], f64::INFINITY);
        let (mut near, mut is_joint) = (None, false);
        for segment in &self.segments {
            let squared = segment.squared_distance(point);
            if squared < least {
                (nearest, least) = (segment, squared);
            }
            if squared < JOINT_RADIUS_M * JOINT_RADIUS_M {
                // The parts of a bent row make no joint.
                is_joint |= near
                    .replace(segment.row)
                    .is_some_and(|row| row.is_none() || row != segment.row);
            }
        }
        Whereabouts { offset_m: least.sqrt(), lane: (!is_joint).then_some(*nearest) }
    }

    /// Whether a point is abreast of a row, and well past its ends.
    pub fn is_among_plants(&self, point: Point2<f64>) -> bool {
        self.segments.iter().filter(|line| line.row.is_some()).any(|line| {
            let along = (point - line.from).dot(&line.direction());
            line.distance(point) < ROW_SPACING_M / 2.0
                && (2.0..(line.to - line.from).norm() - 2.0).contains(&along)
        })
    }

    pub fn random_point(&self, rng: &mut ChaCha8Rng) -> Point2<f64> {
        let line = self.segments[rng.random_range(0..self.segments.len())];
        // One in six lies on an end of its line.
        line.from.lerp(&line.to, rng.random_range(-0.1..1.1_f64).clamp(0.0, 1.0))
    }
}
