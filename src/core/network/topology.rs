//! The joints where tracks meet, and the lanes between them.

use std::ops::Range;

use pathfinding::undirected::connected_components::separate_components;
use typed_index_collections::TiVec;

use super::ids::{JointId, LaneId};
use super::line::SAME_PLACE;
use super::place::{Direction, Place, Stretch, Track};
use super::tracks::Tracks;
use crate::units::Metres;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Joint {
    /// Where it lies on each track that has it.
    pub places: Vec<Place>,
    /// The lanes that begin or end here, each with the direction that leads away.
    pub lanes: Vec<(LaneId, Direction)>,
}

/// A part of a track between two joints.
#[derive(Clone, Debug, PartialEq)]
pub struct Lane {
    /// All of it, forward.
    pub stretch: Stretch,
    /// Where it begins and ends.
    pub joints: [JointId; 2],
}

/// What a place lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    Joint(JointId),
    /// The closed end of a row counts as its lane, since turning there is turning in the row.
    Lane(LaneId),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Topology {
    pub joints: TiVec<JointId, Joint>,
    pub lanes: TiVec<LaneId, Lane>,
    /// The joints of all tracks, one track after another and each track's in order.
    cuts: Vec<(Metres, JointId)>,
    /// Where each track's cuts begin, and where the last one's end.
    first_cuts: Vec<usize>,
}

impl Joint {
    /// Whether this is only the closed end of a row.
    pub fn is_dead_end(&self) -> bool {
        matches!(self.places[..], [Place { track: Track::Row(_), along }] if along > SAME_PLACE)
    }
}

impl Lane {
    /// All of the lane, driven one way.
    pub fn driven(&self, direction: Direction) -> Stretch {
        match direction {
            Direction::Forward => self.stretch,
            Direction::Backward => self.stretch.reversed(),
        }
    }

    /// Where driving it one way ends.
    pub fn joint_ahead(&self, direction: Direction) -> JointId {
        self.joints[usize::from(direction == Direction::Forward)]
    }
}

impl Topology {
    /// Each of `meetings` names two places that are one joint. The ends of tracks are joints too.
    pub fn new(tracks: &Tracks, meetings: &[[Place; 2]]) -> Self {
        let ends_of =
            |track| [Metres::ZERO, tracks.line(track).length()].map(|along| Place { track, along });
        let mut places: Vec<Place> = tracks.all().flat_map(ends_of).collect();
        places.extend(meetings.iter().flatten());
        places.sort_by(|a, b| a.track.cmp(&b.track).then(a.along.total_cmp(&b.along)));
        places.dedup_by(|next, kept| {
            next.track == kept.track && next.along - kept.along <= SAME_PLACE
        });

        let index_of = |place: Place| {
            places.partition_point(|other| (other.track, other.along) <= (place.track, place.along))
                - 1
        };
        let alone = (0..places.len()).map(|index| vec![index]);
        let together = meetings.iter().map(|pair| pair.map(index_of).to_vec());
        let groups: Vec<_> = alone.chain(together).collect();
        let (component_of, _) = separate_components(&groups);

        let mut topology = Self {
            joints: TiVec::new(),
            lanes: TiVec::new(),
            cuts: Vec::new(),
            first_cuts: Vec::new(),
        };
        // Numbered in the order of the places, so that equal sites have equal joints.
        let mut joint_of = vec![None; places.len() + meetings.len()];
        for (index, &place) in places.iter().enumerate() {
            let known = &mut joint_of[component_of[&index]];
            let joint =
                *known.get_or_insert_with(|| topology.joints.push_and_get_key(Joint::default()));
            let goes_on = index > 0 && places[index - 1].track == place.track;
            topology.add_cut(place, joint, goes_on);
        }
        topology.first_cuts.push(topology.cuts.len());
        topology
    }

    fn add_cut(&mut self, place: Place, joint: JointId, goes_on: bool) {
        match self.cuts.last().filter(|_| goes_on) {
            Some(&(from, before)) => {
                let stretch = Stretch { track: place.track, from, to: place.along };
                let lane = self.lanes.push_and_get_key(Lane { stretch, joints: [before, joint] });
                self.joints[before].lanes.push((lane, Direction::Forward));
                self.joints[joint].lanes.push((lane, Direction::Backward));
            }
            None => self.first_cuts.push(self.cuts.len()),
        }
        self.joints[joint].places.push(place);
        self.cuts.push((place.along, joint));
    }

    /// The joints of the track with this [index](Tracks::index), in order.
    pub fn cuts(&self, track_index: usize) -> &[(Metres, JointId)] {
        &self.cuts[self.first_cuts[track_index]..self.first_cuts[track_index + 1]]
    }

    /// The lanes of the track with this index. Each track has one fewer than it has cuts.
    pub fn lanes_of(&self, track_index: usize) -> Range<usize> {
        self.first_cuts[track_index] - track_index
            ..self.first_cuts[track_index + 1] - track_index - 1
    }

    pub fn element(&self, track_index: usize, along: Metres) -> Element {
        let cuts = self.cuts(track_index);
        let next = cuts.partition_point(|cut| cut.0 + SAME_PLACE < along).min(cuts.len() - 1);
        let (position, joint) = cuts[next];
        let is_before_it = along + SAME_PLACE < position;
        if next > 0 && (is_before_it || self.joints[joint].is_dead_end()) {
            Element::Lane(LaneId(self.lanes_of(track_index).start + next - 1))
        } else {
            Element::Joint(joint)
        }
    }
}
