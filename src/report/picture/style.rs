//! The colours and marks of a picture.

use std::fmt::Write;

use nalgebra::{Point2, Vector2};
use svg::Document;
use svg::node::element::{Circle, Group, Path, Rectangle, Text};

pub const INK: &str = "#222222";
pub const LANE: &str = "#8c8c8c";
pub const PLANTS: &str = "#2e9d4b";
pub const ONE_WAY: &str = "#444444";
pub const CLOSED: &str = "#d62728";
pub const CLOSED_LANE: &str = "#f4a6a0";
pub const TURNS: &str = "#f3d9a4";
pub const STATION: &str = "#0b4f9e";
const BLOCKED: &str = "#8b0000";
const TOURS: [&str; 8] =
    ["#c51b7d", "#1f5fbf", "#e66100", "#5d3a9b", "#00a3b4", "#7a4a1d", "#000000", "#ff5c8a"];
pub const SHADES: usize = 48;
pub const MAX_MARKS: usize = 2000;

pub fn page(width: f64, height: f64) -> Document {
    Document::new()
        .set("width", width)
        .set("height", height.ceil())
        .set("viewBox", (0.0, 0.0, width, height.ceil()))
        .set("font-family", "DejaVu Sans, sans-serif")
        .set("font-size", 12)
        .add(Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "white"))
}

pub fn heat_colour(shade: usize) -> String {
    if shade == 0 {
        return "#f0f0f0".to_owned();
    }
    format!(
        "#{:x}",
        colorous::YELLOW_GREEN.eval_continuous(0.08 + 0.8 * shade as f64 / (SHADES - 1) as f64)
    )
}

/// For reward that a plan leaves.
pub fn skipped_colour(shade: usize) -> String {
    format!(
        "#{:x}",
        colorous::GREYS.eval_continuous(0.2 + 0.65 * shade as f64 / (SHADES - 1) as f64)
    )
}

pub fn tour_colour(index: usize) -> &'static str {
    TOURS[index % TOURS.len()]
}

/// SVG path data for the line through some pixels.
pub fn polyline(points: impl IntoIterator<Item = Point2<f64>>) -> String {
    points.into_iter().fold(String::new(), |mut path, at| {
        let _ = write!(path, "{}{:.1} {:.1}", if path.is_empty() { 'M' } else { 'L' }, at.x, at.y);
        path
    })
}

/// SVG path data for an arrowhead around a pixel. `ahead` leads from there to its tip.
pub fn arrowhead(at: Point2<f64>, ahead: Vector2<f64>) -> String {
    let across = Vector2::new(-ahead.y, ahead.x) * 0.8;
    polyline([at - ahead + across, at + ahead, at - ahead - across])
}

pub fn stroke(path: String, colour: &str, width: f64) -> Path {
    Path::new()
        .set("d", path)
        .set("fill", "none")
        .set("stroke", colour)
        .set("stroke-width", format!("{width:.2}"))
}

pub fn circle([x, y]: [f64; 2], radius: f64) -> Circle {
    Circle::new().set("cx", format!("{x:.1}")).set("cy", format!("{y:.1}")).set("r", radius)
}

pub fn must_visit_mark(at: [f64; 2]) -> Circle {
    circle(at, 5.0).set("fill", "white").set("stroke", INK).set("stroke-width", 2)
}

/// Leaves the stop's own colour to be seen.
pub fn must_visit_ring(at: [f64; 2], radius: f64, is_served: bool) -> Circle {
    let (colour, width) = if is_served { (INK, 1.5) } else { (CLOSED, 3.5) };
    circle(at, radius).set("fill", "none").set("stroke", colour).set("stroke-width", width)
}

/// A piece of a lane that was found blocked.
pub fn piece_mark(path: String) -> Path {
    stroke(path, BLOCKED, 2.5)
}

/// A row or road that `set_lanes` has closed.
pub fn closed_lane_mark(path: String, width: f64) -> Path {
    stroke(path, CLOSED_LANE, width)
}

pub fn blockage_mark([x, y]: [f64; 2]) -> Group {
    let cross = format!("M{:.1} {:.1}l10 10m0 -10l-10 10", x - 5.0, y - 5.0);
    let halo = stroke(cross.clone(), "white", 5.0);
    Group::new().set("stroke-linecap", "round").add(halo).add(stroke(cross, BLOCKED, 2.5))
}

pub fn problem_mark(at: [f64; 2]) -> Circle {
    circle(at, 8.0).set("fill", "none").set("stroke", CLOSED).set("stroke-width", 2.5)
}

pub fn order_mark(at: [f64; 2], number: usize, colour: &str) -> Group {
    let disc = circle(at, 8.5).set("fill", "white").set("stroke", colour).set("stroke-width", 1.5);
    let text = label(&number.to_string(), at[0], at[1] + 3.6);
    Group::new().add(disc).add(text.set("font-size", 10).set("text-anchor", "middle"))
}

pub fn task_mark(at: [f64; 2], radius: f64, is_served: bool) -> Circle {
    let (fill, edge, width) = if is_served { (INK, "white", 0.6) } else { ("white", CLOSED, 1.2) };
    circle(at, radius).set("fill", fill).set("stroke", edge).set("stroke-width", width)
}

/// Large enough to be seen around the dock's mark.
pub fn station_mark([x, y]: [f64; 2]) -> Path {
    let diamond = format!("M{x:.1} {:.1}l12 12l-12 12l-12 -12z", y - 12.0);
    stroke(diamond, "white", 1.5).set("fill", STATION)
}

pub fn dock_mark([x, y]: [f64; 2]) -> Path {
    stroke(format!("M{:.1} {:.1}h12v12h-12z", x - 6.0, y - 6.0), "white", 1.5).set("fill", INK)
}

/// The `svg` crate escapes markup; XML has no way to write the characters that are dropped here.
pub fn label(text: &str, x: f64, y: f64) -> Text {
    let text: String = text
        .chars()
        .filter(|&c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'))
        .collect();
    Text::new(text).set("x", format!("{x:.1}")).set("y", format!("{y:.1}")).set("fill", INK)
}

pub fn heading(text: &str, x: f64, y: f64) -> Text {
    label(text, x, y).set("font-size", 15)
}
