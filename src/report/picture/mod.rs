//! A field from above, to scale, as SVG: reward heat map, rows, dock, tours and legend.

mod legend;
mod view;

use svg::node::element::{Circle, Group, Path, Rectangle, Text};
use svg::{Document, Node};
use view::View;

use crate::field::{Field, FieldRow, Line, Point};
use crate::rewards::Rewards;
use crate::route::{Detail, Route};

const INK: &str = "#222222";
const LANE: &str = "#8c8c8c";
const CLOSED: &str = "#d62728";
const TOURS: [&str; 8] = ["#c51b7d", "#1f5fbf", "#e66100", "#5d3a9b", "#00a3b4", "#7a4a1d", "#000000", "#ff5c8a"];
const SHADES: usize = 48;
const MAX_MARKS: usize = 2000;

/// What to draw.
pub struct Picture<'a> {
    pub title: String,
    pub field: &'a Field,
    pub rewards: Option<&'a Rewards>,
    /// Each with its label in the legend.
    pub tours: Vec<(String, &'a Route)>,
}

impl Picture<'_> {
    pub fn svg(&self) -> String {
        let view = View::of(self.field);
        let (legend, legend_bottom) = legend::draw(self, &view);
        let (width, height) = (view.right() + legend::WIDTH, view.bottom().max(legend_bottom) + 60.0);
        let width = width.max(self.title.chars().count() as f64 * 9.0 + 40.0).ceil();
        let mut document = Document::new()
            .set("width", width)
            .set("height", height.ceil())
            .set("viewBox", (0.0, 0.0, width, height.ceil()))
            .set("font-family", "DejaVu Sans, sans-serif")
            .set("font-size", 12)
            .add(Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "white"))
            .add(label(&self.title, 20.0, 28.0).set("font-size", 15));
        if let Some(rewards) = self.rewards {
            document.append(self.heat_map(rewards, &view));
        }
        document.append(self.rows(&view));
        for (index, (_, route)) in self.tours.iter().enumerate().rev() {
            let points = route.waypoints(self.field, Detail::Corners).into_iter().map(|waypoint| waypoint.point);
            let width = (view.row_gap_px * 0.25).clamp(0.2, 3.0);
            document.append(stroke(view.path(points), tour_colour(index), width).set("stroke-linejoin", "round"));
        }
        document.add(self.marks(&view)).add(view.axes()).add(legend).to_string()
    }

    /// Each stop colours its part of the lane. Stops smaller than a pixel are averaged, and rows
    /// thinner than one thinned out, so that the drawing's size does not grow with the field.
    fn heat_map(&self, rewards: &Rewards, view: &View) -> Group {
        let largest = rewards.largest().max(f64::MIN_POSITIVE);
        let mut shades = vec![String::new(); SHADES];
        for (index, row) in self.field.rows.iter().enumerate().step_by(view.row_stride) {
            let (lane, stops) = (&row.lane, row.stop_count());
            let edge = |after: usize| match after {
                _ if after == stops => lane.vertex(stops) + (lane.vertex(stops) - lane.vertex(stops - 1)) / 2.0,
                _ => nalgebra::center(&lane.vertex(after), &lane.vertex(after + 1)),
            };
            let together = ((2.0 * stops as f64 / view.pixels(lane.length())).ceil() as usize).max(1);
            for (count, units) in rewards.units(index).chunks(together).enumerate() {
                let mean = rewards.value(units.iter().sum()) / units.len() as f64;
                let shade = (mean / largest * (SHADES - 1) as f64).ceil() as usize;
                let first = count * together;
                shades[shade.min(SHADES - 1)] += &view.path([edge(first), edge(first + units.len())]);
            }
        }
        // Wide rows stand apart; thin ones overlap a little, so that rounding leaves no seams.
        let gap = view.row_gap_px * view.row_stride as f64;
        let width = if gap > 6.0 { 0.9 * gap } else { gap + 0.3 };
        let drawn = shades.into_iter().enumerate().filter(|(_, path)| !path.is_empty());
        let group = Group::new().set("shape-rendering", "crispEdges");
        drawn.fold(group, |group, (shade, path)| group.add(stroke(path, &heat_colour(shade), width)))
    }

    fn rows(&self, view: &View) -> Group {
        let part = |line: &Line, from: usize| view.path((from..=line.last_vertex()).map(|index| line.vertex(index)));
        let rows = || self.field.rows.iter().step_by(view.row_stride);
        let is_closed = |row: &&FieldRow| row.open_to < row.stop_count();
        let mut group = Group::new().add(stroke(part(&self.field.junction, 0) + &part(&self.field.spur, 0), LANE, 2.0));
        if view.row_gap_px > 4.0 || self.rewards.is_none() {
            group.append(stroke(rows().map(|row| part(&row.lane, 0)).collect(), LANE, 0.6));
        }
        let closed = rows().filter(is_closed).map(|row| part(&row.lane, row.open_to)).collect();
        group.append(stroke(closed, CLOSED, (view.row_gap_px * 0.2).clamp(0.3, 2.0)).set("stroke-dasharray", "3 3"));

        // Names go past the rows' far ends, wherever there is room for them.
        let mut taken: Vec<[f64; 4]> = Vec::new();
        for row in rows().filter(|row| row.stop_count() > 0) {
            let name: String = row.name.chars().take(14).collect();
            let [end, before] = [0, 1].map(|back| view.project(row.lane.vertex(row.stop_count() - back)));
            let (outwards, half_width) = ((end - before).normalize(), name.chars().count() as f64 * 3.4 + 2.0);
            let centre =
                end + (end - before) / 2.0 + outwards * (4.0 + half_width * outwards.x.abs() + 6.0 * outwards.y.abs());
            let is_free = |other: &[f64; 4]| {
                (other[0] - centre.x).abs() > other[2] + half_width || (other[1] - centre.y).abs() > other[3]
            };
            if centre.x.is_finite() && taken.iter().all(is_free) {
                taken.push([centre.x, centre.y, half_width, 13.0]);
                group.append(label(&name, centre.x, centre.y + 3.5).set("font-size", 10).set("text-anchor", "middle"));
            }
        }
        group
    }

    fn marks(&self, view: &View) -> Group {
        let mut group = Group::new();
        if self.rewards.is_none() && self.field.stop_count() <= MAX_MARKS {
            for (_, _, stop) in crate::rewards::sampling::stops(self.field) {
                group.append(circle(view.project(stop).into(), 1.5).set("fill", LANE));
            }
        }
        let demanded = self.field.rows.iter().flat_map(|row| row.must_visit.iter().map(|&stop| row.lane.vertex(stop)));
        for stop in demanded.take(MAX_MARKS) {
            group.append(must_visit_mark(view.project(stop).into()));
        }
        let dock: Point = self.field.dock();
        group.add(dock_mark(view.project(dock).into()))
    }
}

fn heat_colour(shade: usize) -> String {
    if shade == 0 {
        return "#f0f0f0".to_owned();
    }
    format!("#{:x}", colorous::YELLOW_GREEN.eval_continuous(0.08 + 0.8 * shade as f64 / (SHADES - 1) as f64))
}

fn tour_colour(index: usize) -> &'static str {
    TOURS[index % TOURS.len()]
}

fn stroke(path: String, colour: &str, width: f64) -> Path {
    Path::new().set("d", path).set("fill", "none").set("stroke", colour).set("stroke-width", format!("{width:.2}"))
}

fn circle([x, y]: [f64; 2], radius: f64) -> Circle {
    Circle::new().set("cx", format!("{x:.1}")).set("cy", format!("{y:.1}")).set("r", radius)
}

fn must_visit_mark(at: [f64; 2]) -> Circle {
    circle(at, 5.0).set("fill", "white").set("stroke", INK).set("stroke-width", 2)
}

fn dock_mark([x, y]: [f64; 2]) -> Path {
    stroke(format!("M{:.1} {:.1}h12v12h-12z", x - 6.0, y - 6.0), "white", 1.5).set("fill", INK)
}

/// The `svg` crate escapes markup; XML has no way to write the characters that are dropped here.
fn label(text: &str, x: f64, y: f64) -> Text {
    let text: String = text.chars().filter(|&c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')).collect();
    Text::new(text).set("x", format!("{x:.1}")).set("y", format!("{y:.1}")).set("fill", INK)
}
