//! Tracks, their joints and lanes, and their prices.

use std::ops::Range;
use std::sync::Arc;

use typed_index_collections::TiSlice;

use super::ids::{JointId, LaneId, RowId, StopId};
use super::line::{Line, Point, SAME_PLACE};
use super::place::{Direction, Location, Place, Stretch, Track};
use super::prices::{Prices, Usage};
use super::steering::{Detour, Steering, leaving_dock};
use super::topology::{Element, Joint, Lane, Topology};
use super::tracks::{Row, Tracks};
use crate::units::{Cost, Metres};

#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    tracks: Tracks,
    topology: Topology,
    prices: Prices,

    steering: Option<Arc<Steering>>,
}

impl Network {
    /// Each of `meetings` names two places where tracks join.
    pub fn new(tracks: Tracks, meetings: &[[Place; 2]], prices: Prices) -> Self {
        Self { topology: Topology::new(&tracks, meetings), tracks, prices, steering: None }
    }

    /// For a robot that cannot turn on the spot.
    pub fn steered(self, turning_radius: Metres, headland_width: Option<Metres>) -> Self {
        let steering = Steering::new(&self.tracks, turning_radius, headland_width);
        Self { steering: Some(Arc::new(steering)), ..self }
    }

    /// In radians.
    pub fn with_dock_heading(mut self, yaw: Option<f64>) -> Self {
        self.tracks.dock_heading = yaw;
        self
    }

    pub fn prices(&self) -> Prices {
        self.prices
    }

    pub fn with_prices(&self, prices: Prices) -> Self {
        Self { prices, ..self.clone() }
    }

    /// With these beside the must-visit stops that it has.
    pub fn with_must_visits(&self, stops: impl IntoIterator<Item = StopId>) -> Self {
        let mut network = self.clone();
        for StopId { row, number } in stops {
            let numbers = &mut network.tracks.rows[row].must_visit;
            if let Err(index) = numbers.binary_search(&number) {
                numbers.insert(index, number);
            }
        }
        network
    }

    pub fn steering(&self) -> Option<&Steering> {
        self.steering.as_deref()
    }

    pub fn tracks(&self) -> &Tracks {
        &self.tracks
    }

    pub fn rows(&self) -> &TiSlice<RowId, Row> {
        &self.tracks.rows
    }

    /// Row by row.
    pub fn stops(&self) -> impl Iterator<Item = StopId> {
        self.rows()
            .iter_enumerated()
            .flat_map(|(id, row)| (1..=row.stop_count).map(move |it| id.stop(it)))
    }

    pub fn must_visits(&self) -> impl Iterator<Item = StopId> {
        self.rows()
            .iter_enumerated()
            .flat_map(|(id, row)| row.must_visit.iter().map(move |&it| id.stop(it)))
    }

    pub fn joints(&self) -> &TiSlice<JointId, Joint> {
        &self.topology.joints
    }

    pub fn lanes(&self) -> &TiSlice<LaneId, Lane> {
        &self.topology.lanes
    }

    pub fn line(&self, track: Track) -> &Line {
        self.tracks.line(track)
    }

    /// Whether a place that was read from outside lies on a track.
    pub fn contains(&self, Place { track, along }: Place) -> bool {
        self.tracks.contains(track)
            && (Metres::ZERO - SAME_PLACE..=self.line(track).length() + SAME_PLACE).contains(&along)
    }

    /// The same for a stop.
    pub fn has_stop(&self, StopId { row, number }: StopId) -> bool {
        self.rows().get(row).is_some_and(|row| (1..=row.stop_count).contains(&number))
    }

    pub fn point(&self, place: Place) -> Point {
        self.line(place.track).point(place.along)
    }

    pub fn place_of(&self, stop: StopId) -> Place {
        Place { track: Track::Row(stop.row), along: self.rows()[stop.row].line.along(stop.number) }
    }

    pub fn point_of(&self, stop: StopId) -> Point {
        self.rows()[stop.row].line.vertex(stop.number)
    }

    pub fn element(&self, place: Place) -> Element {
        self.topology.element(self.tracks.index(place.track), place.along)
    }

    /// The row that a place is inside of. Where a row meets a road is inside none.
    pub fn row_around(&self, place: Place) -> Option<RowId> {
        match (place.track, self.element(place)) {
            (Track::Row(row), Element::Lane(_)) => Some(row),
            _ => None,
        }
    }

    /// A place on every track that has it: several at a joint, and otherwise itself.
    pub fn aliases<'a>(&'a self, place: &'a Place) -> &'a [Place] {
        match self.element(*place) {
            Element::Joint(joint) => &self.joints()[joint].places,
            Element::Lane(_) => std::slice::from_ref(place),
        }
    }

    pub fn is_same_place(&self, a: Place, b: Place) -> bool {
        match (self.element(a), self.element(b)) {
            (Element::Joint(a), Element::Joint(b)) => a == b,
            _ => a.to(a.along).contains(b),
        }
    }

    /// The numbers of the stops that lie in a lane, and not on one of its joints.
    pub fn stops_in(&self, lane: LaneId) -> Range<usize> {
        let Lane { stretch, joints } = &self.lanes()[lane];
        let Track::Row(row) = stretch.track else { return 0..0 };
        let row = &self.rows()[row];
        let between = row.line.vertices_between(stretch.from, stretch.to);
        let end = if self.joints()[joints[1]].is_dead_end() { usize::MAX } else { between.end };
        between.start..end.min(row.stop_count + 1).max(between.start)
    }

    /// The stops that lie on a joint, where a road crosses a row just at a stop.
    pub fn stops_at(&self, joint: JointId) -> impl Iterator<Item = StopId> {
        let joint = &self.joints()[joint];
        joint.places.iter().filter(|_| !joint.is_dead_end()).filter_map(|place| {
            let Track::Row(row) = place.track else { return None };
            let number = self.rows()[row].line.vertex_at(place.along)?;
            (1..=self.rows()[row].stop_count).contains(&number).then_some(row.stop(number))
        })
    }

    /// The joints on a stretch, ends included, by rising position.
    pub fn joints_on(&self, stretch: Stretch) -> &[(Metres, JointId)] {
        let cuts = self.topology.cuts(self.tracks.index(stretch.track));
        let first = cuts.partition_point(|cut| cut.0 + SAME_PLACE < stretch.from.min(stretch.to));
        let end = cuts.partition_point(|cut| cut.0 - SAME_PLACE <= stretch.from.max(stretch.to));
        &cuts[first..end]
    }

    /// What driving one stretch after another takes, for a robot that came with this heading.
    pub fn usage(&self, way: &[Stretch], mut heading: Direction) -> Usage {
        let mut usage = Usage::default();
        for &stretch in way.iter().filter(|stretch| stretch.has_length()) {
            usage.driven += stretch.length();
            usage.climbed += self.line(stretch.track).climb(stretch.from, stretch.to);
            if let Track::Row(_) = stretch.track {
                let is_left = |&&(along, joint): &&(Metres, JointId)| {
                    (along - stretch.to).abs() > SAME_PLACE && !self.joints()[joint].is_dead_end()
                };
                usage.entries += self.joints_on(stretch).iter().filter(is_left).count();
                let starts_inside = self.row_around(stretch.start()).is_some();
                usage.turns += usize::from(starts_inside && stretch.direction() != heading);
                heading = stretch.direction();
            }
        }
        usage
    }

    /// The same with the curves of a robot that steers.
    pub fn usage_as_driven(&self, start: Location, way: &[Stretch]) -> Usage {
        let usage = self.usage(way, start.heading);
        Usage { driven: usage.driven + self.detour(start, way).length, ..usage }
    }

    /// A robot that is between two rows is in its turn already, and pays for that as it goes.
    pub fn detour(&self, start: Location, way: &[Stretch]) -> Detour {
        let Some((steering, first)) = self.steering().zip(way.first()) else {
            return Detour::default();
        };
        if start.place == Place::DOCK {
            let (pose, is_backing) = leaving_dock(&self.tracks, *first);
            return steering.detour(&self.tracks, way, pose, is_backing);
        }
        let is_backing = match self.element(start.place) {
            Element::Lane(lane) if self.joints()[self.lanes()[lane].joints[1]].is_dead_end() => {
                first.direction() == Direction::Backward
            }
            Element::Lane(_) => first.direction() != start.heading,
            Element::Joint(_) => false,
        };
        steering.detour(&self.tracks, way, None, is_backing)
    }

    pub fn cost(&self, usage: Usage) -> Cost {
        Cost(self.prices.of(usage))
    }

    /// What driving `way` costs a robot at `start`.
    pub fn cost_of_way(&self, start: Location, way: &[Stretch]) -> Cost {
        self.cost(self.usage(way, start.heading))
    }

    /// The place nearest to a point, and its distance. Of places equally near, the dock's spur and
    /// the roads win.
    pub fn nearest_place(&self, point: Point) -> (Place, Metres) {
        let mut best = (Place::DOCK, Metres::INFINITY);
        for track in self.tracks.all() {
            let (along, distance) = self.line(track).nearest(point);
            if distance < best.1 - SAME_PLACE {
                best = (Place { track, along }, distance);
            }
        }
        best
    }
}
