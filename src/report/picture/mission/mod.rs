//! A driven mission from above: what became of each stop, the totals, the energy and the faults.

mod faults;
mod panel;
mod stops;
#[cfg(test)]
mod tests;
mod wording;

use oasp_mission::history::summary::MissionSummary;
use svg::Node;
use svg::node::element::{Group, Path};

use super::style::{
    MAX_MARKS, blockage_mark, closed_lane_mark, dock_mark, label, must_visit_ring, page, piece_mark,
};
use super::view::View;
use super::{lanes, stations};
use crate::mission::closures;

/// The field takes at most this many pixels, which leaves a screen room for the rest.
const LARGEST: [f64; 2] = [760.0, 620.0];
/// The list of faults needs this much, however small the field.
const LEAST_WIDTH: f64 = 760.0;

pub fn svg(summary: &MissionSummary) -> String {
    let site = &summary.site;
    let view = View::within(site, LARGEST);
    let layers = stops::layers(summary);
    let panel_left = (view.right() + 30.0).max(LEAST_WIDTH - panel::WIDTH - 20.0);
    let width = (panel_left + panel::WIDTH + 20.0).ceil();
    let (panel, panel_bottom) = panel::draw(summary, &layers, panel_left);
    let list_top = (view.bottom() + 50.0).max(panel_bottom) + 16.0;
    let (list, bottom) = faults::list(summary, list_top, width);
    page(width, bottom + 10.0)
        .add(label(&wording::title(summary), 20.0, 28.0).set("font-size", 17))
        .add(lanes::lines(site, &view, view.row_gap_px > 4.0))
        .add(closed_lanes(summary, &view))
        .add(stops::draw(site, &layers, &view))
        .add(lanes::closed(site, &view))
        .add(lanes::names(site, &view, stops::width_px(site, &view) / 2.0))
        .add(stations::draw(site, &view))
        .add(marks(summary, &view))
        .add(faults::marks(summary, &view))
        .add(view.axes())
        .add(panel)
        .add(list)
        .to_string()
}

/// Wider than the stops, so that it shows beneath them.
fn closed_lanes(summary: &MissionSummary, view: &View) -> Path {
    let site = &summary.site;
    let lanes = closures::lanes(summary).take(MAX_MARKS);
    let paths = lanes.map(|lane| view.trace(site.network.line(lane.track), lane.from, lane.to));
    closed_lane_mark(paths.collect(), (stops::width_px(site, view) * 1.4).max(5.0))
}

/// What was found blocked, the must-visit stops and the dock.
fn marks(summary: &MissionSummary, view: &View) -> Group {
    let (site, mut group) = (&summary.site, Group::new());
    let pixel = |point| view.project(point).into();
    for piece in closures::blocked(summary).take(MAX_MARKS) {
        let line = site.network.line(piece.track);
        group.append(piece_mark(view.trace(line, piece.from, piece.to)));
        // A little way in, since the robot's fault is marked where it stood.
        let inwards = (piece.length() / 2.0).min(view.metres(30.0)) * piece.direction().sign();
        group.append(blockage_mark(pixel(line.point(piece.from + inwards))));
    }
    let rows = site.rows().iter_enumerated();
    let demanded = rows.flat_map(|(id, row)| row.must_visit.iter().map(move |&n| id.stop(n)));
    let is_served =
        |&stop: &_| summary.served.contains(stop) || summary.journal.served_before.contains(stop);
    let served = demanded.filter(is_served).map(|stop| (stop, true));
    let missed =
        summary.left.0.values().flat_map(|left| &left.must_visit).map(|&stop| (stop, false));
    let radius = (stops::width_px(site, view) / 2.0 + 2.0).max(6.0);
    for (stop, is_served) in served.take(MAX_MARKS).chain(missed.take(MAX_MARKS)) {
        group.append(must_visit_ring(pixel(site.network.point_of(stop)), radius, is_served));
    }
    group.add(dock_mark(pixel(site.dock())))
}
