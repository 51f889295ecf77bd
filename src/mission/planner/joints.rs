//! The joints around a robot, which are where it can always turn. A row's closed end is none.

use oasp_core::network::{Network, Place, SAME_PLACE, Stretch};
use oasp_core::units::Metres;

/// The nearest joint on a place's own track, if one is within `reach`.
pub(crate) fn joint_near(network: &Network, place: Place, reach: Metres) -> Option<Place> {
    let around = Stretch { track: place.track, from: place.along - reach, to: place.along + reach };
    let along = nearest(joints_on(network, around), place.along)?;
    ((along - place.along).abs() <= reach).then_some(Place { along, ..place })
}

/// The part of a stretch that lies in the lane where it begins.
pub(crate) fn up_to_first_joint(network: &Network, stretch: Stretch) -> Stretch {
    let ahead = joints_on(network, stretch).filter(|&at| (at - stretch.from).abs() > SAME_PLACE);
    Stretch { to: nearest(ahead, stretch.from).unwrap_or(stretch.to), ..stretch }
}

fn joints_on(network: &Network, stretch: Stretch) -> impl Iterator<Item = Metres> {
    let joints = network.joints_on(stretch).iter();
    joints.filter(|(_, joint)| !network.joints()[*joint].is_dead_end()).map(|(along, _)| *along)
}

fn nearest(positions: impl Iterator<Item = Metres>, to: Metres) -> Option<Metres> {
    positions.min_by(|&a, &b| (a - to).abs().total_cmp(&(b - to).abs()))
}
