//! Rows, roads, one-way arrows, dock and chosen stops for RViz.

use oasp_core::network::{Line, Network, Point, Stretch};
use oasp_core::units::Metres;
use oasp_mission::planner::planned::Planned;
use r2r::geometry_msgs::msg::Vector3;
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

use crate::convert;

/// More stops than this are thinned out; RViz could not show them apart.
const MAX_STOPS: usize = 20_000;
const ARROW_LENGTH: Metres = Metres(0.6);

pub fn markers(header: &Header, planned: &Planned) -> MarkerArray {
    let (site, visits) = (&planned.map.site, planned.plan.tour.walk.tasks());
    let marker = |name: &str, shape: i32, size: f64, [r, g, b]: [f32; 3], points: Vec<Point>| {
        let size = size * site.cost_scale;
        Marker {
            header: header.clone(),
            ns: name.to_owned(),
            type_: shape,
            // RViz flags a list without points as an error.
            action: if points.is_empty() { Marker::DELETE as i32 } else { Marker::ADD as i32 },
            pose: convert::pose(Point::origin(), 0.0),
            scale: Vector3 { x: size, y: size, z: size },
            color: ColorRGBA { r, g, b, a: 1.0 },
            points: points.into_iter().map(convert::point).collect(),
            ..Marker::default()
        }
    };
    let lines = site.network.tracks().all().map(|track| site.network.line(track));
    let stops = visits
        .iter()
        .step_by(visits.len().div_ceil(MAX_STOPS).max(1))
        .map(|visit| site.network.point_of(visit.stop));
    let (line_list, grey) = (Marker::LINE_LIST as i32, [0.6, 0.6, 0.6]);
    let mut markers = vec![
        marker("rows", line_list, 0.06, grey, lines.flat_map(segments).collect()),
        marker("dock", Marker::CUBE_LIST as i32, 0.7, [0.1, 0.4, 0.9], vec![site.dock()]),
        marker("stops", Marker::SPHERE_LIST as i32, 0.3, [0.1, 0.7, 0.2], stops.collect()),
    ];
    let arrows = one_way_arrows(&site.network);
    if !arrows.is_empty() {
        markers.push(marker("one_way", line_list, 0.1, [0.9, 0.6, 0.1], arrows));
    }
    MarkerArray { markers }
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
