//! Which way things go on a network: one-way lanes, and tours with their order of driving.

use nalgebra::{Point2, Vector2};
use oasp_core::network::{Network, Place, Stretch, Track};
use oasp_core::path::{self, Detail};
use oasp_core::units::Metres;
use oasp_core::walk::Walk;
use rstar::RTree;
use svg::Node;
use svg::node::element::{Group, Path};

use super::style::{ONE_WAY, arrowhead, order_mark, polyline, stroke, tour_colour};
use super::view::View;

/// Of one tour. A longer one has only some of its rows numbered.
const MAX_NUMBERS: usize = 40;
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

pub fn draw(network: &Network, walks: &[&Walk], view: &View) -> Group {
    let is_narrow = view.row_gap_px < NARROW_GAP_PX;
    let line_width_px = (view.row_gap_px * if is_narrow { 0.25 } else { 0.15 }).clamp(0.2, 2.6);
    let keep_right_px = if is_narrow { 0.0 } else { line_width_px * 1.2 };
    let mut painter = Painter { network, view, taken: RTree::new(), keep_right_px, line_width_px };

    // What matters most takes its room first, and is drawn last.
    let tours = || walks.iter().enumerate().map(|(index, &walk)| (walk, tour_colour(index)));
    let numbers: Vec<_> = tours().map(|(walk, colour)| painter.numbers(walk, colour)).collect();
    let arrows: Vec<_> = tours().map(|(walk, colour)| painter.arrows(walk, colour)).collect();
    let mut group = Group::new().add(painter.one_way_arrows());
    for (walk, colour) in tours().rev() {
        group.append(painter.line(walk, colour));
    }
    numbers.into_iter().fold(arrows.into_iter().fold(group, Group::add), Group::add)
}

/// In a picture, y points down.
fn to_the_right(ahead: Vector2<f64>) -> Vector2<f64> {
    Vector2::new(-ahead.y, ahead.x)
}

impl Painter<'_> {
    fn line(&self, walk: &Walk, colour: &str) -> Path {
        let corners = path::waypoints(walk, self.network, Detail::Corners);
        let corners: Vec<_> =
            corners.iter().map(|corner| self.view.project(corner.point)).collect();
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
        stroke(polyline(points), colour, self.line_width_px).set("stroke-linejoin", "round")
    }

    /// Numbers the drives into rows, each as near to its start as there is room.
    fn numbers(&mut self, walk: &Walk, colour: &str) -> Group {
        let way = walk.stretches();
        let enters_row = |&index: &usize| {
            let turns_back = index > 0 && way[index - 1].track == way[index].track;
            matches!(way[index].track, Track::Row(_)) && !turns_back
        };
        let drives: Vec<_> = (0..way.len()).filter(enters_row).map(|index| way[index]).collect();
        let (mut group, mut count) = (Group::new(), 0);
        for &drive in drives.iter().step_by(drives.len().div_ceil(MAX_NUMBERS).max(1)) {
            let (length, step) = (drive.length(), self.view.metres(NUMBER_ROOM_PX * 1.1));
            let mut tries = (1..=6).map(|steps| (step * f64::from(steps)).min(length / 2.0));
            if let Some((at, _)) = tries.find_map(|driven| self.take(drive, driven, NUMBER_ROOM_PX))
            {
                count += 1;
                group.append(order_mark(at.into(), count, colour));
            }
        }
        group
    }

    fn arrows(&mut self, walk: &Walk, colour: &str) -> Path {
        let size = (self.line_width_px * 2.2).max(4.0);
        let mut heads = String::new();
        for &stretch in walk.stretches() {
            // Off the middle, so that the arrows out and back do not meet.
            for (at, ahead) in self.spread(stretch, 0.62, size * 3.0) {
                heads += &arrowhead(at + to_the_right(ahead) * self.keep_right_px, ahead * size);
                heads.push('z');
            }
        }
        stroke(heads, "white", 0.6).set("fill", colour)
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
