//! An order of lanes and joints that depends only on where they lie.
//!
//! The solvers break ties by that order, so it must not follow how a file lists its roads.

use crate::network::{Network, Place, RowId, Stretch, Track};
use crate::units::Metres;

/// Positions that differ by much less than this are told apart by nothing but rounding noise.
const GRAIN: Metres = Metres(1e-4);

/// A lane in a solver's terms, with what is the same for every solver.
pub struct Placed<T> {
    pub lane: T,
    /// From end 0 to end 1; of no length for the stops on a joint.
    pub stretch: Stretch,
    pub ends: [usize; 2],
}

/// The spur comes first, then the roads outwards from the first row, then the rows as they are.
/// The joints are numbered as they come up. Returns the new number of each, if it has one.
pub fn sort<T>(
    network: &Network,
    lanes: &mut [Placed<T>],
    terminals: &[usize],
) -> Vec<Option<usize>> {
    let origin = network.line(Track::Row(RowId(0))).vertex(0);
    let position = |place: Place| {
        let point = network.point(place);
        [(point - origin).norm(), point.x, point.y, point.z].map(|it| (it / GRAIN.0).round() as i64)
    };
    for Placed { stretch, ends, .. } in lanes.iter_mut() {
        let is_two_way_road = matches!(stretch.track, Track::Road(_))
            && !network.tracks().rules(stretch.track).one_way;
        if is_two_way_road && position(stretch.start()) > position(stretch.end()) {
            ends.reverse();
            *stretch = stretch.reversed();
        }
    }
    lanes.sort_by_cached_key(|Placed { stretch, .. }| match stretch.track {
        Track::Spur => (0, None, None),
        Track::Road(_) => {
            let length = (stretch.length() / GRAIN).round() as i64;
            (1, Some((position(stretch.start()), position(stretch.end()), length)), None)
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
    for lane in lanes {
        lane.ends = lane.ends.map(&mut number);
    }
    for &joint in terminals {
        number(joint);
    }
    numbers
}
