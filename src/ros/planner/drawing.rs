//! The site, the chosen stops and what has become of each task, as markers for RViz.

use std::collections::HashSet;

use oasp_core::network::{Line, Network, Point, StopId, Stretch};
use oasp_core::site::Site;
use oasp_core::units::Metres;
use oasp_mission::overview::Overview;
use oasp_mission::planner::planned::Planned;
use oasp_mission::work::book::TaskState;
use r2r::geometry_msgs::msg::Vector3;
use r2r::std_msgs::msg::ColorRGBA;
use r2r::visualization_msgs::msg::Marker;

use crate::convert;

/// More stops of one kind than this are thinned out; RViz could not show them apart.
const MAX_STOPS: usize = 20_000;
const ARROW_LENGTH: Metres = Metres(0.6);

const LINES: i32 = Marker::LINE_LIST as i32;
const CUBES: i32 = Marker::CUBE_LIST as i32;
const SPHERES: i32 = Marker::SPHERE_LIST as i32;

type Colour = [f32; 3];
const GREY: Colour = [0.6, 0.6, 0.6];
const WHITE: Colour = [0.9, 0.9, 0.9];
const BLUE: Colour = [0.1, 0.4, 0.9];
const CYAN: Colour = [0.1, 0.8, 0.9];
const GREEN: Colour = [0.1, 0.7, 0.2];
const YELLOW: Colour = [0.9, 0.9, 0.2];
const ORANGE: Colour = [0.9, 0.6, 0.1];
const RED: Colour = [0.9, 0.1, 0.1];
const PURPLE: Colour = [0.7, 0.3, 0.9];

/// What never changes. No marker has its header yet.
pub fn of_site(site: &Site) -> Vec<Marker> {
    let lines = site.network.tracks().all().map(|track| site.network.line(track));
    vec![
        marker(site, "rows", LINES, 0.06, GREY, lines.flat_map(segments)),
        marker(site, "dock", CUBES, 0.7, BLUE, [site.dock()]),
        marker(site, "one_way", LINES, 0.1, ORANGE, one_way_arrows(&site.network)),
    ]
}

/// The plan must be one for the overview's site.
pub fn of_work(overview: &Overview, planned: &Planned) -> Vec<Marker> {
    let Overview { site, served, tasks, closures, closed_stations } = overview;
    let stops = |name, size, colour, stops: Vec<StopId>| {
        let thinned = stops.iter().step_by(stops.len().div_ceil(MAX_STOPS).max(1));
        marker(site, name, SPHERES, size, colour, thinned.map(|&stop| site.network.point_of(stop)))
    };
    let shown_as = |wanted| {
        let tasks = tasks.iter().filter(move |&&(_, state)| name_of(state) == wanted);
        tasks.map(|&(stop, _)| stop)
    };
    let stations = |name, colour, is_closed| {
        let all = site.stations().iter().enumerate();
        let chosen = all.filter(|(index, _)| closed_stations.contains(index) == is_closed);
        marker(site, name, CUBES, 0.9, colour, chosen.map(|(_, it)| site.network.point(it.place)))
    };

    // The plan is older than the overview, so some of its tasks have had their outcome.
    let due: HashSet<_> = shown_as("open").chain(shown_as("retry")).collect();
    let has_state: HashSet<_> = tasks.iter().map(|&(stop, _)| stop).collect();
    let is_due = |stop, entry: Option<u32>| {
        due.contains(&stop)
            || !(entry.is_some() || served.contains(stop) || has_state.contains(&stop))
    };
    let chosen = planned.plan.tour.walk.tasks().iter().filter(|it| is_due(it.stop, it.entry));
    let closed = closures.pieces().iter().flat_map(|&piece| segments_of(piece, &site.network));
    // Where several tasks share a stop, the worse outcome is larger and hides the better.
    vec![
        stops("open", 0.2, WHITE, shown_as("open").collect()),
        stops("done", 0.25, BLUE, served.iter().chain(shown_as("done")).collect()),
        stops("stops", 0.3, GREEN, chosen.map(|task| task.stop).collect()),
        stops("skipped", 0.35, YELLOW, shown_as("skipped").collect()),
        stops("retry", 0.4, ORANGE, shown_as("retry").collect()),
        stops("unconfirmed", 0.45, PURPLE, shown_as("unconfirmed").collect()),
        stops("failed", 0.5, RED, shown_as("failed").collect()),
        marker(site, "closed_lanes", LINES, 0.25, RED, closed),
        stations("stations", CYAN, false),
        stations("closed_stations", RED, true),
    ]
}

fn name_of(state: Option<TaskState>) -> &'static str {
    match state {
        None | Some(TaskState::Unsaved) => "open",
        Some(TaskState::Postponed(_) | TaskState::Retry) => "retry",
        Some(TaskState::Done) => "done",
        Some(TaskState::Failed) => "failed",
        Some(TaskState::Skipped) => "skipped",
        Some(TaskState::Unconfirmed) => "unconfirmed",
    }
}

fn marker(
    site: &Site,
    name: &str,
    shape: i32,
    size: f64,
    [r, g, b]: Colour,
    points: impl IntoIterator<Item = Point>,
) -> Marker {
    let points: Vec<_> = points.into_iter().map(convert::point).collect();
    let size = size * site.cost_scale;
    Marker {
        ns: name.to_owned(),
        type_: shape,
        // RViz flags a list without points as an error.
        action: if points.is_empty() { Marker::DELETE as i32 } else { Marker::ADD as i32 },
        pose: convert::pose(Point::origin(), 0.0),
        scale: Vector3 { x: size, y: size, z: size },
        color: ColorRGBA { r, g, b, a: 1.0 },
        points,
        ..Marker::default()
    }
}

/// The two strokes of an arrowhead in the middle of each one-way lane.
fn one_way_arrows(network: &Network) -> Vec<Point> {
    let lanes = network.lanes().iter().map(|lane| lane.stretch);
    let one_way = lanes.filter(|lane| network.tracks().rules(lane.track).one_way);
    let arrow = |lane: Stretch| {
        let (line, middle) = (network.line(lane.track), (lane.from + lane.to) / 2.0);
        let half = ARROW_LENGTH.min(lane.length()) / 2.0;
        let (back, tip) = (line.point(middle - half), line.point(middle + half));
        let across = (tip - back).cross(&nalgebra::Vector3::z()) / 2.0;
        [back + across, tip, back - across, tip]
    };
    one_way.flat_map(arrow).collect()
}

/// Both ends of each straight part.
fn segments(line: &Line) -> impl Iterator<Item = Point> {
    line.straight_parts(Metres(0.01)).flatten().map(|along| line.point(along))
}

/// The same for the part of a line that a stretch covers.
fn segments_of(stretch: Stretch, network: &Network) -> impl Iterator<Item = Point> {
    let (from, to) = (stretch.from.min(stretch.to), stretch.from.max(stretch.to));
    let line = network.line(stretch.track);
    let parts = line.straight_parts(Metres(0.01)).map(move |[a, b]| [a.max(from), b.min(to)]);
    parts.filter(|[a, b]| a < b).flatten().map(|along| line.point(along))
}
