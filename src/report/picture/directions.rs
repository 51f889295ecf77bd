//! Which way things go on a network: one-way lanes, and tours with their order of driving.

use nalgebra::{Point2, Vector2};
use oasp_core::network::{Network, Place, Stretch};
use oasp_core::site::Site;
use oasp_core::units::Metres;
use rstar::RTree;
use svg::Node;
use svg::node::element::{Group, Path};

use super::routes::Route;
use super::style::{ONE_WAY, arrowhead, order_mark, polyline, stroke};
use super::view::View;

/// Of one tour. A longer one has only some of its rows numbered.
const MAX_NUMBERS: usize = 40;
/// Of all trips together, unless there are more trips.
const MAX_TRIP_NUMBERS: usize = 60;
const NUMBER_ROOM_PX: f64 = 21.0;
const ARROWS_EVERY_PX: f64 = 130.0;
/// Rows nearer than this have no room for a tour's two directions side by side.
const NARROW_GAP_PX: f64 = 10.0;

/// Places marks along stretches, none on top of another.
struct Painter<'a> {
    network: &'a Network,
    view: &'a View,
    taken: RTree<[f64; 2]>,
    /// A tour is drawn this far to the right of its lane, so that out and back are two lines.
    keep_right_px: f64,
    line_width_px: f64,
}

/// The lines with their arrows, and the numbers, which go above all else.
pub fn draw(site: &Site, routes: &[Route], view: &View) -> [Group; 2] {
    let is_narrow = view.row_gap_px < NARROW_GAP_PX;
    let line_width_px = (view.row_gap_px * if is_narrow { 0.25 } else { 0.15 }).clamp(0.2, 2.6);
    let keep_right_px = if is_narrow { 0.0 } else { line_width_px * 1.2 };
    let network = &site.network;
    let stations = site.stations().iter().map(|it| view.project(network.point(it.place)).into());
    let taken = RTree::bulk_load(stations.collect());
    let mut painter = Painter { network, view, taken, keep_right_px, line_width_px };

    // What matters most takes its room first, and is drawn last.
    let of_trip = (MAX_TRIP_NUMBERS / routes.len().max(1)).max(1);
    let most = |route: &Route| if route.number.is_some() { of_trip } else { MAX_NUMBERS };
    let numbers =
        routes.iter().map(|it| painter.numbers(it, most(it))).fold(Group::new(), Group::add);
    let arrows: Vec<_> = routes.iter().map(|route| painter.arrows(route)).collect();
    let mut group = Group::new().add(painter.one_way_arrows());
    for route in routes.iter().rev() {
        group.append(painter.line(route));
    }
    [arrows.into_iter().fold(group, Group::add), numbers]
}

/// In a picture, y points down.
fn to_the_right(ahead: Vector2<f64>) -> Vector2<f64> {
    Vector2::new(-ahead.y, ahead.x)
}

impl Painter<'_> {
    fn line(&self, route: &Route) -> Path {
        let mut corners = Vec::new();
        for &Stretch { track, from, to } in &route.way {
            let first = corners.len();
            corners.extend(self.view.corners(self.network.line(track), from, to));
            if to < from {
                corners[first..].reverse();
            }
        }
        corners.dedup_by(|a, b| (*a - *b).norm() < 0.5);
        let side =
            |from: Point2<f64>, to: Point2<f64>| (to - from).try_normalize(1e-9).map(to_the_right);
        let mut points = Vec::new();
        for (index, &corner) in corners.iter().enumerate() {
            let before = index.checked_sub(1).and_then(|before| side(corners[before], corner));
            let after = corners.get(index + 1).and_then(|&next| side(corner, next));
            let offsets = match (before, after) {
                // One mitred point, unless the turn is so sharp that it would lie far out.
                (Some(a), Some(b)) if a.dot(&b) > -0.7 => [Some((a + b) / (1.0 + a.dot(&b))), None],
                _ => [before, after],
            };
            points.extend(
                offsets.into_iter().flatten().map(|side| corner + side * self.keep_right_px),
            );
        }
        let line = stroke(polyline(points), route.colour, self.line_width_px)
            .set("stroke-linejoin", "round");
        let dashes =
            route.dashes.iter().map(|it| format!("{:.1}", it * self.line_width_px.max(1.5)));
        match dashes.collect::<Vec<_>>().join(" ") {
            dashes if dashes.is_empty() => line,
            dashes => line.set("stroke-dasharray", dashes),
        }
    }

    /// Numbers the drives into rows, each as near to its start as there is room.
    fn numbers(&mut self, route: &Route, most: usize) -> Group {
        let (drives, mut group, mut count) = (&route.numbered, Group::new(), 0);
        for &drive in drives.iter().step_by(drives.len().div_ceil(most).max(1)) {
            let (length, step) = (drive.length(), self.view.metres(NUMBER_ROOM_PX * 1.1));
            // A trip's number keeps to the row's very start, where it hides no task's dot.
            let first = if route.number.is_some() { 0.25 } else { 1.0 };
            let mut tries =
                (0..6).map(|steps| (step * (first + f64::from(steps))).min(length / 2.0));
            if let Some((at, _)) = tries.find_map(|driven| self.take(drive, driven, NUMBER_ROOM_PX))
            {
                count += 1;
                group.append(order_mark(at.into(), route.number.unwrap_or(count), route.colour));
            }
        }
        group
    }

    fn arrows(&mut self, route: &Route) -> Path {
        let size = (self.line_width_px * 2.2).max(4.0);
        let mut heads = String::new();
        for &stretch in &route.way {
            // Off the middle, so that the arrows out and back do not meet.
            for (at, ahead) in self.spread(stretch, 0.62, size * 3.0) {
                heads += &arrowhead(at + to_the_right(ahead) * self.keep_right_px, ahead * size);
                heads.push('z');
            }
        }
        stroke(heads, "white", 0.6).set("fill", route.colour)
    }

    fn one_way_arrows(&mut self) -> Path {
        let (tracks, size) = (self.network.tracks(), (self.view.row_gap_px * 0.3).clamp(2.5, 5.0));
        let mut heads = String::new();
        for track in tracks.all().filter(|&track| tracks.rules(track).one_way) {
            let whole = Place { track, along: Metres::ZERO }.to(tracks.line(track).length());
            for (at, ahead) in self.spread(whole, 0.3, size * 2.5) {
                heads += &arrowhead(at, ahead * size);
            }
        }
        stroke(heads, ONE_WAY, 1.2)
    }

    /// Cuts a stretch into equal parts, and takes room at the same `share` of each.
    fn spread(
        &mut self,
        stretch: Stretch,
        share: f64,
        room_px: f64,
    ) -> Vec<(Point2<f64>, Vector2<f64>)> {
        let pixels = self.view.pixels(stretch.length().0);
        if pixels < room_px {
            return Vec::new();
        }
        // Among narrow rows, arrows as near as fit would hide the field.
        let room_px = if self.view.row_gap_px < room_px / 2.0 { room_px * 3.0 } else { room_px };
        let parts = (pixels / ARROWS_EVERY_PX).round().max(1.0);
        let driven = |part: usize| stretch.length() * ((part as f64 + share) / parts);
        (0..parts as usize).filter_map(|part| self.take(stretch, driven(part), room_px)).collect()
    }

    /// The pixel after driving some of a stretch, and the way ahead there, if that has room.
    fn take(
        &mut self,
        stretch: Stretch,
        driven: Metres,
        room_px: f64,
    ) -> Option<(Point2<f64>, Vector2<f64>)> {
        let (line, sign) = (self.network.line(stretch.track), stretch.direction().sign());
        let pixel = |driven: Metres| self.view.project(line.point(stretch.from + driven * sign));
        let at = pixel(driven);
        let ahead = (pixel(driven + self.view.metres(1.0)) - at).try_normalize(1e-9)?;
        if self.taken.locate_within_distance(at.into(), room_px * room_px).next().is_some() {
            return None;
        }
        self.taken.insert(at.into());
        Some((at, ahead))
    }
}
