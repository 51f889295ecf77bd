//! Where a turn may lead: not among the plants, and no further from a road than the headland is wide.

use nalgebra::Point2;
use rstar::primitives::{GeomWithData, Line};
use rstar::{PointDistance, RTree};

use crate::network::line::project;
use crate::network::place::Track;
use crate::network::tracks::Tracks;
use crate::units::Metres;

/// This near its line, the robot is in a row or on a road.
const ON_LINE_M: f64 = 0.25;
/// A row's plants begin this far from its ends.
const MOUTH: Metres = Metres(0.3);
/// They stand no further than this beside it.
const PLANTED_M: f64 = 5.0;
const STRAIGHT: Metres = Metres(0.05);

type Segment = Line<[f64; 2]>;

/// How far a segment's two ends are from the ends of its row.
#[derive(Clone, Copy, Debug, PartialEq)]
struct InRow {
    before: Metres,
    after: Metres,
}

#[derive(Debug)]
pub(super) struct Ground {
    rows: RTree<GeomWithData<Segment, InRow>>,
    roads: RTree<Segment>,
    pub headland_width: Option<Metres>,
}

impl Ground {
    pub fn new(tracks: &Tracks, headland_width: Option<Metres>) -> Self {
        let (mut rows, mut roads) = (Vec::new(), Vec::new());
        for track in tracks.all() {
            let line = tracks.line(track);
            let at = |along| line.point(along).xy().into();
            for [from, to] in line.straight_parts(STRAIGHT) {
                let segment = Line::new(at(from), at(to));
                match track {
                    Track::Row(_) => {
                        let in_row = InRow { before: from, after: line.length() - to };
                        rows.push(GeomWithData::new(segment, in_row));
                    }
                    Track::Spur | Track::Road(_) => roads.push(segment),
                }
            }
        }
        Self { rows: RTree::bulk_load(rows), roads: RTree::bulk_load(roads), headland_width }
    }

    /// `None` on a site whose roads have no length.
    pub fn distance_from_roads(&self, point: Point2<f64>) -> Option<Metres> {
        let point = point.into();
        self.roads.nearest_neighbor(point).map(|road| Metres(road.distance_2(&point).sqrt()))
    }

    pub fn allows(&self, point: Point2<f64>) -> bool {
        let from_roads = self.distance_from_roads(point);
        let is_too_far = from_roads.zip(self.headland_width).is_some_and(|(far, wide)| far > wide);
        let is_on_road = from_roads.is_some_and(|far| far.0 <= 2.0 * ON_LINE_M);
        !is_too_far && (is_on_road || !self.is_planted(point))
    }

    fn is_planted(&self, point: Point2<f64>) -> bool {
        self.rows.nearest_neighbor(point.into()).is_some_and(|row| {
            let [at, from, to] =
                [point.into(), row.geom().from, row.geom().to].map(|[x, y]| [x, y, 0.0].into());
            let ((share, beside), length) = (project(at, from, to), Metres((to - from).norm()));
            let from_an_end =
                (row.data.before + length * share).min(row.data.after + length * (1.0 - share));
            from_an_end > MOUTH && (ON_LINE_M..PLANTED_M).contains(&beside.0)
        })
    }
}
