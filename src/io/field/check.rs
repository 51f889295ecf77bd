//! Finds rows that cross or repeat one another, that a headland or the dock's spur cuts, or that
//! closed rows cut off.

use std::collections::BTreeMap;

use nalgebra::Rotation3;
use oasp_core::network::{Place, Point, RowId, Track, project};
use oasp_core::quote::listed;
use oasp_core::site::Site;
use oasp_core::units::Metres;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use super::access::{Fault, cut_off_by_closures};
use super::contacts::along_the_x_axis;

/// Lines nearer than this touch.
const TOUCH_M: f64 = 0.01;
/// A field with more is wrong throughout, and looking further would take long.
const MAX_FINDINGS: usize = 100;

struct Piece {
    track: Track,
    ends: [Point; 2],
    /// For each end, whether it is where a row or the spur ends on a road.
    opens: [bool; 2],
}

#[derive(Clone, Copy, PartialEq)]
enum Meeting {
    Crossing,
    Overlap,
}

/// Tells if the junction line does not pass the rows as they are listed.
pub fn note_on_order(site: &Site) -> Option<String> {
    let order = &site.network.comb()?.order;
    let names = listed(order.iter().take(6).map(|&row| site.rows()[row].name.as_str()));
    let more = if order.len() > 6 { " and so on" } else { "" };
    (!order.is_sorted()).then(|| {
        format!(
            "the rows are not listed as they lie, so the junction line passes them as {names}{more}"
        )
    })
}

/// What is likely a mistake, though the field can be planned.
pub fn conflicts(site: &Site) -> Vec<Fault> {
    let turn = along_the_x_axis(&site.rows()[RowId(0)].line);
    let pieces = pieces(site, &turn);
    let boxes = pieces.iter().enumerate().map(|(index, piece)| {
        let [a, b] = piece.ends;
        let (low, high) = (a.inf(&b), a.sup(&b));
        GeomWithData::new(
            Rectangle::from_corners([low.x - TOUCH_M, low.y - TOUCH_M], [high.x, high.y]),
            index,
        )
    });
    let tree = RTree::bulk_load(boxes.collect());
    let mut found = BTreeMap::new();
    'search: for entry in &tree {
        let piece = &pieces[entry.data];
        let Track::Row(row) = piece.track else { continue };
        let nearby =
            tree.locate_in_envelope_intersecting(entry.envelope()).map(|other| &pieces[other.data]);
        for other in nearby.filter(|other| other.track < piece.track) {
            let conflict = meeting(piece, other)
                .filter(|&(how, _)| !is_meant(site, how, piece.track, other.track));
            if let Some((how, at)) = conflict {
                // A row's conflict with a road is told first.
                let key = (row, !matches!(other.track, Track::Road(_)), other.track);
                found.entry(key).or_insert_with(|| Fault {
                    row,
                    at: turn.inverse() * at,
                    text: cause_and_fix(site, how, other.track),
                });
            }
            if found.len() >= MAX_FINDINGS {
                break 'search;
            }
        }
    }
    found.into_values().chain(cut_off_by_closures(&site.network)).collect()
}

/// A road that the file lists may cross any row: it is a cross aisle. Lanes with nodes say where they meet.
fn is_meant(site: &Site, how: Meeting, row: Track, other: Track) -> bool {
    let is_listed_road = matches!(other, Track::Road(_)) && !site.road_names.is_empty();
    (how == Meeting::Crossing && is_listed_road)
        || (site.nodes.are_on(row) && site.nodes.are_on(other))
}

fn cause_and_fix(site: &Site, how: Meeting, other: Track) -> String {
    let verb = match (how, other) {
        (Meeting::Crossing, _) => "crosses",
        (Meeting::Overlap, Track::Row(_)) => "repeats",
        (Meeting::Overlap, _) => "runs along",
    };
    let is_comb = site.network.comb().is_some();
    let name_and_fix = match other {
        Track::Row(row) => format!("row {:?}; check the points of both", site.rows()[row].name),
        Track::Road(_) if is_comb => {
            "the junction line; check the order of the rows and their entrances".to_owned()
        }
        Track::Road(road) => match site.road_names.get(road.0) {
            Some(name) => format!("road {name:?}; end that road where it meets the row"),
            None => format!(
                "{}; check the order of the rows and their ends, or list the `roads`",
                site.network.tracks().label(other)
            ),
        },
        Track::Spur if is_comb => {
            "the way from the dock to the junction line; move the dock to the headland".to_owned()
        }
        Track::Spur => {
            "the way from the dock to the nearest road; move the dock, or lead a road to it"
                .to_owned()
        }
    };
    format!("{verb} {name_and_fix}")
}

/// The straight pieces of every track, turned.
fn pieces(site: &Site, turn: &Rotation3<f64>) -> Vec<Piece> {
    let (network, mut pieces) = (&site.network, Vec::new());
    for track in network.tracks().all() {
        let line = network.line(track);
        let ends_on_road = network.comb().is_none()
            && !matches!(track, Track::Road(_))
            && network.row_around(Place { track, along: line.length() }).is_none();
        for [from, to] in line.straight_parts(Metres(TOUCH_M / 10.0)) {
            let from_entrance = from == Metres::ZERO && matches!(track, Track::Row(_));
            pieces.push(Piece {
                track,
                ends: [from, to].map(|along| turn * line.point(along)),
                opens: [from_entrance, ends_on_road && to == line.length()],
            });
        }
    }
    pieces
}

/// How and where a piece of a row meets another piece anywhere but at an open end, if it does.
fn meeting(row: &Piece, other: &Piece) -> Option<(Meeting, Point)> {
    let on = |point: Point, piece: &Piece| {
        project(point, piece.ends[0], piece.ends[1]).1 < Metres(TOUCH_M)
    };
    let ends = row
        .ends
        .into_iter()
        .filter(|&end| on(end, other))
        .chain(other.ends.into_iter().filter(|&end| on(end, row)));
    let touches: Vec<Point> = ends.collect();
    let apart = |a: Point, b: Point| (a - b).xy().norm() > 2.0 * TOUCH_M;
    if let Some(&first) = touches.first() {
        if touches.iter().any(|&touch| apart(first, touch)) {
            return Some((Meeting::Overlap, first));
        }
        let opens_here =
            |piece: &Piece| (0..2).any(|end| piece.opens[end] && !apart(first, piece.ends[end]));
        let is_joint = match other.track {
            Track::Row(_) => opens_here(row) && opens_here(other),
            Track::Road(_) | Track::Spur => opens_here(row) || opens_here(other),
        };
        return (!is_joint).then_some((Meeting::Crossing, first));
    }
    let sides = |piece: &Piece, by: &Piece| {
        piece.ends.map(|end| (by.ends[1] - by.ends[0]).xy().perp(&(end - by.ends[0]).xy()))
    };
    let ([a, b], [c, d]) = (sides(row, other), sides(other, row));
    (a * b < 0.0 && c * d < 0.0)
        .then(|| (Meeting::Crossing, row.ends[0].lerp(&row.ends[1], a / (a - b))))
}

/// One sentence on the conflicts, for a field that is planned in spite of them.
pub fn warning(site: &Site) -> Option<String> {
    let Fault { row, text, .. } = conflicts(site).into_iter().next()?;
    Some(format!("row {:?} {text} (`oasp field check` lists all such rows)", site.rows()[row].name))
}
