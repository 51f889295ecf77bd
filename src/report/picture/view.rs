//! From metres to pixels, and the axes that show it.

use std::fmt::Write;

use nalgebra::{Point2, Vector2};
use oasp_core::network::{Line, Point};
use oasp_core::site::Site;
use oasp_core::units::{Metres, figure};
use oasp_io::statistics::quantile;
use svg::Node;
use svg::node::element::Group;

use super::style::{INK, label, polyline, stroke};

pub const LEFT: f64 = 80.0;
pub const TOP: f64 = 50.0;
/// Room inside the axes for row names.
const PADDING: f64 = 36.0;

pub struct View {
    /// The top left corner of the drawing, in metres.
    corner: Point2<f64>,
    size: Vector2<f64>,
    pixels_per_metre: f64,
    /// The usual distance between neighbouring rows.
    pub row_gap_px: f64,
    /// Only every so many rows are drawn.
    pub row_stride: usize,
}

impl View {
    /// The field takes at most `largest` pixels across and down.
    pub fn within(site: &Site, largest: [f64; 2]) -> Self {
        let tracks = site.network.tracks();
        let corners = tracks.all().map(|track| tracks.line(track)).flat_map(|line| {
            let bends = line.bends_between(Metres::ZERO, line.length());
            bends.chain([0, line.last_vertex()]).map(|index| line.vertex(index).xy())
        });
        let ends = site
            .plants
            .iter()
            .flat_map(|it| [it.points[0].xy(), it.points[it.points.len() - 1].xy()]);
        let dock = site.dock().xy();
        let (low, high) = corners
            .chain(ends)
            .fold((dock, dock), |(low, high), point| (low.inf(&point), high.sup(&point)));
        let swing = Vector2::repeat(site.network.steering().map_or(0.0, |it| it.swing().0));
        let (low, high) = (low - swing, high + swing);
        let gap = row_gap(site);
        let extent = (high - low).add_scalar(gap);
        let pixels_per_metre = (largest[0] / extent.x).min(largest[1] / extent.y).min(90.0 / gap);
        let margin = gap / 2.0 + PADDING / pixels_per_metre;
        Self {
            corner: Point2::new(low.x - margin, high.y + margin),
            size: (extent * pixels_per_metre).add_scalar(2.0 * PADDING),
            pixels_per_metre,
            row_gap_px: gap * pixels_per_metre,
            row_stride: ((1.0 / (gap * pixels_per_metre)) as usize)
                .clamp(1, site.rows().len().div_ceil(500)),
        }
    }

    pub fn right(&self) -> f64 {
        LEFT + self.size.x
    }

    pub fn bottom(&self) -> f64 {
        TOP + self.size.y
    }

    /// Whether a pixel lies inside the axes.
    pub fn contains(&self, at: Point2<f64>) -> bool {
        (LEFT..self.right()).contains(&at.x) && (TOP..self.bottom()).contains(&at.y)
    }

    pub fn pixels(&self, metres: f64) -> f64 {
        metres * self.pixels_per_metre
    }

    pub fn metres(&self, pixels: f64) -> Metres {
        Metres(pixels / self.pixels_per_metre)
    }

    pub fn project(&self, point: Point) -> Point2<f64> {
        Point2::new(
            LEFT + self.pixels(point.x - self.corner.x),
            TOP + self.pixels(self.corner.y - point.y),
        )
    }

    pub fn unproject(&self, at: Point2<f64>) -> Point {
        Point::new(
            self.corner.x + self.metres(at.x - LEFT).0,
            self.corner.y - self.metres(at.y - TOP).0,
            0.0,
        )
    }

    /// SVG path data for the line through some points.
    pub fn path(&self, points: impl IntoIterator<Item = Point>) -> String {
        polyline(points.into_iter().map(|point| self.project(point)))
    }

    /// SVG path data for a part of a line.
    pub fn trace(&self, line: &Line, from: Metres, to: Metres) -> String {
        polyline(self.corners(line, from, to))
    }

    /// The pixels of a part of a line from its lower end on, without the bends that are too slight to see.
    pub fn corners(&self, line: &Line, from: Metres, to: Metres) -> Vec<Point2<f64>> {
        let (tolerance, end) = (self.metres(0.2), from.max(to));
        let next = |&at: &Metres| (at < end).then(|| line.straight_until(at, end, tolerance));
        let places = std::iter::successors(Some(from.min(to)), next);
        places.map(|along| self.project(line.point(along))).collect()
    }

    pub fn axes(&self) -> Group {
        let rough = 80.0 / self.pixels_per_metre;
        let decade = 10_f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * decade);
        let ticks = |from: f64, pixels: f64| {
            let last = ((from + pixels / self.pixels_per_metre) / step).floor() as i64;
            ((from / step).ceil() as i64..=last).map(move |tick| tick as f64 * step)
        };
        let (right, bottom) = (self.right(), self.bottom());
        let mut lines = format!("M{LEFT} {TOP}V{bottom:.1}H{right:.1}");
        let mut group = Group::new().set("font-size", 11);
        for metres in ticks(self.corner.x, self.size.x) {
            let x = self.project(Point::new(metres, 0.0, 0.0)).x;
            let _ = write!(lines, "M{x:.1} {bottom:.1}v5");
            group.append(label(&figure(metres), x, bottom + 18.0).set("text-anchor", "middle"));
        }
        for metres in ticks(self.corner.y - self.size.y / self.pixels_per_metre, self.size.y) {
            let y = self.project(Point::new(0.0, metres, 0.0)).y;
            let _ = write!(lines, "M{LEFT} {y:.1}h-5");
            group.append(label(&figure(metres), LEFT - 8.0, y + 4.0).set("text-anchor", "end"));
        }
        group
            .add(stroke(lines, INK, 0.8))
            .add(
                label("x (m)", f64::midpoint(LEFT, right), bottom + 38.0)
                    .set("text-anchor", "middle"),
            )
            .add(label("y (m)", LEFT - 8.0, TOP - 2.0).set("text-anchor", "end"))
    }
}

/// A low quantile of the distances from each row to the next entrance that is not its own.
fn row_gap(site: &Site) -> f64 {
    let gaps = site.rows().raw.windows(2).filter(|pair| pair[0].stop_count > 0).map(|pair| {
        let (lane, next) = (&pair[0].line, pair[1].line.vertex(0));
        (lane.vertex(1) - lane.vertex(0)).xy().normalize().perp(&(next - lane.vertex(0)).xy()).abs()
    });
    let gaps = gaps.filter(|&gap| gap > site.cost_scale.min(1.0) / 20.0);
    let lane = &site.rows().raw[0].line;
    quantile(gaps, 0.25).unwrap_or(if lane.last_vertex() > 0 { lane.along(1).0 } else { 1.0 })
}
