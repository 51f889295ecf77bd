//! An order of lanes and joints that depends only on where they lie.
//!
//! The solver breaks ties by that order, so it must not follow how a file lists its roads.

use oasp_solver::network::{Lane, LaneGraph};

use super::pricing::Source;
use crate::network::{JointId, Network, Place, RowId, Track};
use crate::units::Metres;

/// Positions that differ by much less than this are told apart by nothing but rounding noise.
const GRAIN: Metres = Metres(1e-4);

/// The spur comes first, then the roads outwards from the first row, then the rows as they are.
pub(super) fn ordered_graph(
    network: &Network,
    mut lanes: Vec<(Lane, Source)>,
    terminals: [JointId; 2],
) -> (LaneGraph, Vec<Source>) {
    let origin = network.line(Track::Row(RowId(0))).vertex(0);
    let position = |place: Place| {
        let point = network.point(place);
        [(point - origin).norm(), point.x, point.y, point.z].map(|it| (it / GRAIN.0).round() as i64)
    };
    for (lane, Source { stretch, .. }) in &mut lanes {
        let is_two_way_road = matches!(stretch.track, Track::Road(_)) && !lane.one_way;
        if is_two_way_road && position(stretch.start()) > position(stretch.end()) {
            lane.ends.reverse();
            *stretch = stretch.reversed();
        }
    }
    lanes.sort_by_cached_key(|(lane, Source { stretch, .. })| match stretch.track {
        Track::Spur => (0, None, None),
        Track::Road(_) => {
            (1, Some((position(stretch.start()), position(stretch.end()), lane.pass_cost)), None)
        }
        Track::Row(row) if !stretch.has_length() => {
            (3, None, Some((row, position(stretch.start()))))
        }
        Track::Row(_) => (2, None, None),
    });

    let (mut numbers, mut unused) = (vec![None; network.joints().len()], 0..);
    let mut number = |joint: usize| {
        *numbers[joint].get_or_insert_with(|| unused.next().expect("the range has no end"))
    };
    let (lanes, sources) = lanes
        .into_iter()
        .map(|(lane, source)| (Lane { ends: lane.ends.map(&mut number), ..lane }, source))
        .unzip();
    let [start, dock] = terminals.map(|joint| number(joint.0));
    (LaneGraph::new(unused.start, lanes, start, dock), sources)
}
