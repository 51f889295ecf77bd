//! The curve and the gear in which the robot drives its next leg.

use nalgebra::Point2;
use oasp_core::network::{Closures, Line, Place, Stretch, Track, steering};
use oasp_core::path::{Gear, PathPoint, Trajectory};
use oasp_core::units::Metres;

use super::legs::{LegExecutor, STRETCHES_IN_A_LEG};
use crate::executor::fault::Fault;
use crate::parameters::{LeaveRow, Settings};
use crate::planner::Planner;
use crate::planner::joints::{joint_near, up_to_first_joint};
use crate::planner::progress::Progress;
use crate::pose::transforms::Pose;

/// A leg leaves its line by no more than this to smooth it, nor by more than this share of `max_offset_m`.
const SMOOTHING: Metres = Metres(0.15);
const SMOOTHING_SHARE: f64 = 0.3;
const MOUTH: Metres = Metres(1.2);

impl LegExecutor {
    /// A robot that cannot turn in a row drives it the way that it happens to face, but backs no
    /// further than the next joint. At a joint it may be halfway through its turn, and finishes it.
    pub(super) fn trajectory(
        &self,
        stretch: Stretch,
        pose: Pose,
        planner: &Planner,
    ) -> Result<Trajectory, Fault> {
        let (network, settings) = (planner.progress.network(), &planner.settings);
        if network.steering().is_some() {
            let mut way = planner.progress.way_on(settings.halt_at_stops);
            way.truncate(STRETCHES_IN_A_LEG);
            // A turn must know the row that it leads into.
            let last_row = way.iter().rposition(|stretch| matches!(stretch.track, Track::Row(_)));
            if let Some(last_row) = last_row.filter(|_| way.len() == STRETCHES_IN_A_LEG) {
                way.truncate(last_row + 1);
            }
            return self.steered(&way, pose, planner).ok_or(Fault::NoTurn);
        }
        let ahead = stretch.to.clamp(stretch.from - Metres(0.5), stretch.from + Metres(0.5));
        let heading = network.line(stretch.track).point(ahead) - network.point(stretch.start());
        let backs = settings.leave_row == LeaveRow::Reverse
            && matches!(stretch.track, Track::Row(_))
            && !network.tracks().rules(stretch.track).through_only
            && pose.facing.dot(&heading.xy()) < 0.0
            && joint_near(network, stretch.start(), settings.arrival_tolerance()).is_none();
        let (stretch, gear) = if backs {
            (up_to_first_joint(network, stretch), Gear::Reverse)
        } else {
            (stretch, Gear::Forward)
        };
        Ok(Trajectory::along(network, stretch, gear, smoothing(settings)))
    }

    fn steered(&self, way: &[Stretch], pose: Pose, planner: &Planner) -> Option<Trajectory> {
        let (network, obstacles) = (planner.progress.network(), self.retreat.obstacles());
        let (max_offset, smoothing) =
            (Metres(planner.settings.max_offset_m), smoothing(&planner.settings));
        let begun = self.ended.as_ref().and_then(|it| it.rest_of_turn(pose.point, max_offset));
        let from =
            steering::Pose { point: pose.point.xy(), yaw: pose.facing.y.atan2(pose.facing.x) };
        let obstacles = [obstacles, &mouths_of_closed_rows(&planner.progress)].concat();
        Trajectory::steered(network, network.steering()?, way, from, begun, &obstacles, smoothing)
    }

    /// For a robot that counts as at the dock but stands beside it, as a car in its first turn does.
    pub(super) fn approach_to_dock(&self, pose: Pose, planner: &Planner) -> Option<Trajectory> {
        let (settings, steers) =
            (&planner.settings, planner.progress.network().steering().is_some());
        let near_m = if steers { settings.max_offset_m } else { settings.halt_tolerance_m() };
        (offset_m(Place::DOCK, pose, planner) > near_m)
            .then(|| self.approach(Place::DOCK, pose, planner))?
    }

    pub(super) fn approach(
        &self,
        place: Place,
        pose: Pose,
        planner: &Planner,
    ) -> Option<Trajectory> {
        let network = planner.progress.network();
        if network.steering().is_some() {
            return self.steered(&[place.to(place.along)], pose, planner);
        }
        let count = (offset_m(place, pose, planner) / 0.1).ceil();
        let point = |index: u32| PathPoint {
            point: pose.point.lerp(&network.point(place), f64::from(index) / count),
            gear: Gear::Forward,
            place,
        };
        let points: Vec<_> = (0..=count as u32).map(point).collect();
        Some(Trajectory::through(&points, place))
    }
}

/// Just inside each end of the closed rows. A turn backs into them only if no other fits.
fn mouths_of_closed_rows(progress: &Progress) -> Vec<Point2<f64>> {
    let network = progress.network();
    let whole = progress.situation().closures.pieces().iter().filter(|it| Closures::is_whole(it));
    let rows = whole.filter(|it| matches!(it.track, Track::Row(_)));
    let mouths = |line: &Line| [MOUTH, line.length() - MOUTH].map(|along| line.point(along).xy());
    rows.flat_map(|piece| mouths(network.line(piece.track))).collect()
}

pub(super) fn offset_m(place: Place, pose: Pose, planner: &Planner) -> f64 {
    (planner.progress.network().point(place) - pose.point).xy().norm()
}

fn smoothing(settings: &Settings) -> Metres {
    SMOOTHING.min(Metres(settings.max_offset_m) * SMOOTHING_SHARE)
}
