//! Finds rows that cross or repeat one another, that a road or the way to the dock or a station
//! cuts, or that closed rows cut off.

use std::collections::BTreeMap;

use oasp_core::network::{Network, Place, Point, RoadId, RowId, Track, project};
use oasp_core::quote::listed;
use oasp_core::site::Site;
use oasp_core::units::Metres;
use ordered_float::OrderedFloat;
use rstar::RTreeObject;

use super::access::{Fault, cut_off_by_closures};
use super::contacts::{Piece, along_the_x_axis, boxes, straight_pieces};

/// Lines nearer than this touch.
const TOUCH_M: f64 = 0.01;
/// A field with more is wrong throughout, and looking further would take long.
const MAX_FINDINGS: usize = 100;

#[derive(Clone, Copy, PartialEq)]
enum Meeting {
    Crossing,
    Overlap,
}

/// Tells if the file lists no roads, and the one through the entrances passes the rows in another order.
pub fn note_on_order(site: &Site) -> Option<String> {
    let road = site.road_names.is_empty().then_some(Track::Road(RoadId(0)))?;
    let mut order: Vec<_> = site.rows().keys().collect();
    order.sort_by_cached_key(|&row| {
        let entrance = Place { track: Track::Row(row), along: Metres::ZERO };
        let on_road = site.network.aliases(&entrance).iter().filter(|it| it.track == road);
        on_road.map(|place| OrderedFloat(place.along.0)).min()
    });
    let names = listed(order.iter().take(6).map(|&row| site.rows()[row].name.as_str()));
    let more = if order.len() > 6 { " and so on" } else { "" };
    (!order.is_sorted()).then_some(format!(
        "the file lists the rows in another order than they have on the ground; the road through the entrances passes them in the order {names}{more}"
    ))
}

/// What is likely a mistake, though the field can be planned.
pub fn conflicts(site: &Site) -> Vec<Fault> {
    let network = &site.network;
    let pieces = network.tracks().all().flat_map(|it| straight_pieces(it, network.line(it)));
    let pieces: Vec<_> = pieces.collect();
    let tree = boxes(&pieces, &along_the_x_axis(&site.rows()[RowId(0)].line));
    let mut found = BTreeMap::new();
    'search: for entry in &tree {
        let piece = &pieces[entry.data];
        let Track::Row(row) = piece.track else { continue };
        let nearby =
            tree.locate_in_envelope_intersecting(entry.envelope()).map(|other| &pieces[other.data]);
        for other in nearby.filter(|other| other.track < piece.track) {
            let conflict = meeting(network, piece, other)
                .filter(|&(how, _)| !is_meant(site, how, piece.track, other.track));
            if let Some((how, at)) = conflict {
                // A row's conflict with a road is told first.
                let key = (row, !matches!(other.track, Track::Road(_)), other.track);
                let text = || cause_and_fix(site, how, other.track);
                found.entry(key).or_insert_with(|| Fault { row, at, text: text() });
            }
            if found.len() >= MAX_FINDINGS {
                break 'search;
            }
        }
    }
    found.into_values().chain(cut_off_by_closures(network)).collect()
}

/// A road that the file lists may cross any row: it is a cross aisle. Lanes with nodes say where they meet.
fn is_meant(site: &Site, how: Meeting, row: Track, other: Track) -> bool {
    let is_listed_road = matches!(other, Track::Road(road) if road.0 < site.road_names.len());
    (how == Meeting::Crossing && is_listed_road)
        || (site.nodes.are_on(row) && site.nodes.are_on(other))
}

fn cause_and_fix(site: &Site, how: Meeting, other: Track) -> String {
    let verb = match (how, other) {
        (Meeting::Crossing, _) => "crosses",
        (Meeting::Overlap, Track::Row(_)) => "repeats",
        (Meeting::Overlap, _) => "runs along",
    };
    let name_and_fix = match other {
        Track::Row(row) => format!("row {:?}; check the points of both", site.rows()[row].name),
        Track::Road(road) if site.network.tracks().leads_to_station(road) => format!(
            "{}; move the station, or lead a road to it",
            site.network.tracks().label(other)
        ),
        Track::Road(road) => match site.road_names.get(road.0) {
            Some(name) => format!("road {name:?}; end that road where it meets the row"),
            None => format!(
                "{}; check the order of the rows and their ends, or list the `roads`",
                site.network.tracks().label(other)
            ),
        },
        Track::Spur => {
            "the way from the dock to the nearest road; move the dock, or lead a road to it"
                .to_owned()
        }
    };
    format!("{verb} {name_and_fix}")
}

/// How and where a piece of a row meets another piece anywhere but at an open end, if it does.
fn meeting(network: &Network, row: &Piece, other: &Piece) -> Option<(Meeting, Point)> {
    let on = |point: Point, piece: &Piece| {
        project(point, piece.ends[0], piece.ends[1]).1 < Metres(TOUCH_M)
    };
    let own_ends = row.ends.into_iter().filter(|&end| on(end, other));
    let touches: Vec<_> =
        own_ends.chain(other.ends.into_iter().filter(|&end| on(end, row))).collect();
    let apart = |a: Point, b: Point| (a - b).xy().norm() > 2.0 * TOUCH_M;
    let Some(&first) = touches.first() else {
        return Some((Meeting::Crossing, row.crossing(other)?));
    };
    if touches.iter().any(|&touch| apart(first, touch)) {
        return Some((Meeting::Overlap, first));
    }
    let opens_here = |piece: &Piece| {
        (0..2).any(|end| !apart(first, piece.ends[end]) && is_open_end(network, piece, end))
    };
    let is_joint = match other.track {
        Track::Row(_) => opens_here(row) && opens_here(other),
        Track::Road(_) | Track::Spur => opens_here(row) || opens_here(other),
    };
    (!is_joint).then_some((Meeting::Crossing, first))
}

/// Whether an end of a piece is where a row, or the way from the dock or a station, ends on a road.
fn is_open_end(network: &Network, piece: &Piece, end: usize) -> bool {
    let (track, along) = (piece.track, piece.span[end]);
    match (track, end) {
        (Track::Road(road), _) => end == 1 && network.tracks().leads_to_station(road),
        (Track::Spur, 0) => false,
        (Track::Row(_), 0) => along == Metres::ZERO,
        _ => along == piece.line.length() && network.row_around(Place { track, along }).is_none(),
    }
}

/// One sentence on the conflicts, for a field that is planned in spite of them.
pub fn warning(site: &Site) -> Option<String> {
    let Fault { row, text, .. } = conflicts(site).into_iter().next()?;
    Some(format!("row {:?} {text} (`oasp field check` lists all such rows)", site.rows()[row].name))
}
