//! Where roads touch or cross rows and one another, seen from above.

use anyhow::{Result, ensure};
use nalgebra::{Rotation3, Vector3};
use oasp_core::network::{Line, Place, Point, Road, RoadId, Row, RowId, Track, project};
use oasp_core::quote::quoted;
use oasp_core::site::Nodes;
use oasp_core::units::Metres;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::plane;

/// Lines this near touch. Rounding a slanted road and a point on it to centimetres parts them by
/// up to 1.4 cm.
pub const TOUCH: Metres = Metres(0.02);
/// Two contacts of the same tracks that are this near along a road are one, found twice.
pub const SAME_CONTACT: Metres = Metres(3.0 * TOUCH.0);
const MAX_CONTACTS: usize = 1_000_000;
/// Bounds the time that a tangle of long, slanted roads can take.
const MAX_PAIRS_TRIED: usize = 100_000_000;
/// How far a row may stray from the straight pieces that stand for it in the search.
const STRAIGHT: Metres = Metres(1e-3);

/// A place on a road as it is drawn, and the place on a row or an earlier road that it meets.
#[derive(Clone, Copy)]
pub struct Contact {
    pub road: RoadId,
    pub along: Metres,
    pub other: Place,
}

/// Pieces by their boxes, each with its index.
type Boxes = RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>;

/// A straight part of a track.
pub struct Piece<'a> {
    pub track: Track,
    pub line: &'a Line,
    pub span: [Metres; 2],
    pub ends: [Point; 2],
}

/// Every contact, some of them more than once. `exits` has each row's exit as it is drawn.
pub fn contacts(
    rows: &[Row],
    exits: &[Option<Point>],
    roads: &[Road],
    nodes: &Nodes,
) -> Result<Vec<Contact>> {
    let turn = along_the_x_axis(&rows[0].line);
    let road_pieces: Vec<_> = roads.iter().enumerate().flat_map(road_pieces).collect();
    let tree = boxes(&road_pieces, &turn);

    let (mut contacts, mut pairs_tried) = (at_nodes(nodes, rows, roads)?, 0);
    let mut search = |other: &Piece, first_road_piece: usize| {
        for found in tree.locate_in_envelope_intersecting(other.envelope(&turn)) {
            pairs_tried += 1;
            let piece = &road_pieces[found.data];
            let join_by_nodes = nodes.are_on(piece.track) && nodes.are_on(other.track);
            if found.data >= first_road_piece && !join_by_nodes {
                piece.add_contacts(other, &mut contacts);
            }
        }
        ensure!(
            contacts.len() <= MAX_CONTACTS && pairs_tried <= MAX_PAIRS_TRIED,
            "the roads are too tangled: they may touch or cross rows and roads at most {MAX_CONTACTS} times; \
             check the order of their points, or split the field"
        );
        Ok(())
    };
    for (index, (row, &exit)) in rows.iter().zip(exits).enumerate() {
        row_pieces(RowId(index), row, exit).try_for_each(|piece| search(&piece, 0))?;
    }
    for (index, piece) in road_pieces.iter().enumerate() {
        search(piece, index + 1)?;
    }
    Ok(contacts)
}

/// Where lanes meet at a node: each with the first road that has it.
fn at_nodes(nodes: &Nodes, rows: &[Row], roads: &[Road]) -> Result<Vec<Contact>> {
    let mut contacts = Vec::new();
    for (name, lanes) in nodes.shared() {
        let (first, at) = lanes[0];
        let place = |track: Track| {
            let (line, label) = match track {
                Track::Row(row) => (&rows[row.0].line, format!("row {}", rows[row.0].name)),
                Track::Road(road) => (&roads[road.0].line, roads[road.0].label.clone()),
                Track::Spur => unreachable!("the dock has no nodes"),
            };
            let (along, distance) = line.nearest(at);
            // A faulty lane is cut back to a point, and has a message of its own.
            ensure!(
                distance <= TOUCH || line.last_vertex() == 0,
                "{label} has the node {}, but passes {distance} m from it; move one of them, or remove the node from its `nodes`",
                quoted(name)
            );
            Ok((distance <= TOUCH).then_some(Place { track, along }))
        };
        let (Track::Road(road), Some(hub)) = (first, place(first)?) else { continue };
        for &(track, _) in &lanes[1..] {
            contacts.extend(place(track)?.map(|other| match track {
                Track::Road(later) => Contact { road: later, along: other.along, other: hub },
                _ => Contact { road, along: hub.along, other },
            }));
        }
    }
    Ok(contacts)
}

/// The turn that lays a row along the x axis. The boxes of parallel rows are then thin, and do not
/// overlap.
pub fn along_the_x_axis(row: &Line) -> Rotation3<f64> {
    let heading = row.vertex(row.last_vertex()) - row.vertex(0);
    Rotation3::from_axis_angle(&Vector3::z_axis(), -heading.y.atan2(heading.x))
}

pub fn boxes(pieces: &[Piece], turn: &Rotation3<f64>) -> Boxes {
    let boxes = pieces.iter().map(|piece| Rectangle::from_aabb(piece.envelope(turn)));
    RTree::bulk_load(boxes.zip(0..).map(|(it, index)| GeomWithData::new(it, index)).collect())
}

pub fn straight_pieces(track: Track, line: &Line) -> impl Iterator<Item = Piece<'_>> {
    line.straight_parts(STRAIGHT).map(move |span| Piece::new(track, line, span))
}

fn road_pieces((index, road): (usize, &Road)) -> impl Iterator<Item = Piece<'_>> {
    let (track, line) = (Track::Road(RoadId(index)), &road.line);
    let spans = (0..line.last_vertex()).map(|vertex| [line.along(vertex), line.along(vertex + 1)]);
    // The road through a single exit is a point.
    let point = (line.length() == Metres::ZERO).then_some([Metres::ZERO; 2]);
    spans.filter(|[from, to]| from < to).chain(point).map(move |span| Piece::new(track, line, span))
}

fn row_pieces(id: RowId, row: &Row, exit: Option<Point>) -> impl Iterator<Item = Piece<'_>> {
    let (track, line) = (Track::Row(id), &row.line);
    // An exit that was merged with the last stop still finds its road from where it is drawn.
    let merged = exit.filter(|_| row.stop_count > 0 && line.last_vertex() == row.stop_count);
    let merged =
        merged.map(|exit| Piece { track, line, span: [line.length(); 2], ends: [exit; 2] });
    straight_pieces(track, line).chain(merged)
}

impl<'a> Piece<'a> {
    fn new(track: Track, line: &'a Line, span: [Metres; 2]) -> Self {
        Self { track, line, span, ends: span.map(|along| line.point(along)) }
    }

    fn envelope(&self, turn: &Rotation3<f64>) -> AABB<[f64; 2]> {
        plane::envelope(self.ends.map(|end| (turn * end).xy()), TOUCH.0)
    }

    /// Adds where this piece of a road meets another piece: at each end of one that touches the
    /// other, which gives both ends of an overlap, or else where they cross.
    fn add_contacts(&self, other: &Self, contacts: &mut Vec<Contact>) {
        let Track::Road(road) = self.track else { return };
        let own_ends = (0..2).filter(|&end| other.touches(self.ends[end]));
        let own_ends = own_ends.map(|end| [self.span[end], other.position_of(self.ends[end])]);
        let other_ends = (0..2).filter(|&end| self.touches(other.ends[end]));
        let other_ends = other_ends.map(|end| [self.position_of(other.ends[end]), other.span[end]]);
        let mut found: Vec<_> = own_ends.chain(other_ends).collect();
        if found.is_empty() {
            found.extend(self.crossing(other).map(|at| [self, other].map(|on| on.position_of(at))));
        }
        found.dedup();
        for [along, along_other] in found {
            let only_goes_on =
                self.track == other.track && (along - along_other).abs() <= SAME_CONTACT;
            if !only_goes_on {
                let other = Place { track: other.track, along: along_other };
                contacts.push(Contact { road, along, other });
            }
        }
    }

    fn touches(&self, point: Point) -> bool {
        project(point, self.ends[0], self.ends[1]).1 <= TOUCH * (1.0 + 1e-6)
    }

    fn position_of(&self, point: Point) -> Metres {
        self.line.nearest_between(point, self.span[0], self.span[1]).0
    }

    pub fn crossing(&self, other: &Self) -> Option<Point> {
        let [own, others] = [self, other].map(|piece| piece.ends.map(|end| end.xy()));
        plane::crossing(own, others).map(plane::level)
    }
}
