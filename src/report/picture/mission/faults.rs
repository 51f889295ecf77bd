//! Numbered marks where a mission met its faults, and the list that explains them.

use nalgebra::{Point2, Vector2};
use oasp_core::network::Place;
use oasp_mission::history::journal::FaultRecord;
use oasp_mission::history::summary::MissionSummary;
use oasp_mission::notices::Level;
use svg::Node;
use svg::node::element::Group;

use super::wording::{duration, wrapped};
use crate::picture::style::{CLOSED, INK, circle, heading, label, order_mark, polyline, stroke};
use crate::picture::view::View;

const MAX_LISTED: usize = 10;
const MARK_ROOM_PX: f64 = 20.0;
const LINE_PX: f64 = 16.0;

/// In the order of time. Where there are too many, errors go before warnings.
fn listed(summary: &MissionSummary) -> Vec<&FaultRecord> {
    let mut faults: Vec<_> = summary.journal.faults.iter().enumerate().collect();
    faults.sort_by_key(|(_, fault)| fault.level != Level::Error);
    faults.truncate(MAX_LISTED);
    faults.sort_by_key(|&(index, _)| index);
    faults.into_iter().map(|(_, fault)| fault).collect()
}

fn mark(at: [f64; 2], number: usize, fault: &FaultRecord) -> Group {
    order_mark(at, number, if fault.level == Level::Error { CLOSED } else { INK })
}

/// Each number stands beside its place, so that it hides neither the stop nor another number.
pub fn marks(summary: &MissionSummary, view: &View) -> Group {
    let (mut pointers, mut numbers) = (Group::new(), Group::new());
    let mut taken: Vec<Point2<f64>> = Vec::new();
    for (fault, number) in listed(summary).into_iter().zip(1..) {
        let place = view.project(summary.site.network.point(fault.place));
        // Eight places on each of three rings, beginning up and to the left.
        let mut around = (0..24).map(|step| {
            let (sin, cos) = f64::from(240 + 45 * step).to_radians().sin_cos();
            place + Vector2::new(cos, sin) * f64::from(27 + 21 * (step / 8))
        });
        let is_free = |at: &Point2<f64>| {
            view.contains(*at) && taken.iter().all(|other| (other - at).norm() >= MARK_ROOM_PX)
        };
        let at = around.find(is_free).unwrap_or(place);
        taken.push(at);
        pointers.append(stroke(polyline([place, at]), INK, 1.0));
        pointers.append(circle(place.into(), 2.0).set("fill", INK));
        numbers.append(mark(at.into(), number, fault));
    }
    pointers.add(numbers)
}

/// The list across a page, and where it ends.
pub fn list(summary: &MissionSummary, top: f64, page_width: f64) -> (Group, f64) {
    let (journal, faults) = (&summary.journal, listed(summary));
    let title = if faults.is_empty() { "No faults" } else { "Faults" };
    let (mut group, mut y) = (Group::new().add(heading(title, 20.0, top)), top + 24.0);
    for (&fault, number) in faults.iter().zip(1..) {
        group.append(mark([29.0, y - 4.0], number, fault));
        for line in wrapped(&describe(summary, fault), page_width - 70.0, 2) {
            group.append(label(&line, 46.0, y));
            y += LINE_PX;
        }
        y += 6.0;
    }
    let more =
        ((journal.faults.len() - faults.len()) as u64).saturating_add(journal.faults_left_out);
    if more > 0 {
        group.append(label(&format!("and {more} more; see the JSON report"), 46.0, y));
        y += LINE_PX;
    }
    (group, y - 10.0)
}

fn describe(summary: &MissionSummary, fault: &FaultRecord) -> String {
    let (network, after) = (&summary.site.network, duration(fault.time - summary.journal.began));
    let place = if network.is_same_place(fault.place, Place::DOCK) {
        "the dock".to_owned()
    } else {
        network.tracks().label(fault.place.track)
    };
    let level = if fault.level == Level::Error { "Error" } else { "Warning" };
    let repeats = if fault.count > 1 { format!(", {} times", fault.count) } else { String::new() };
    format!("{level} after {after}, {place}{repeats}: {}", fault.text)
}
