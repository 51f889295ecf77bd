//! From TF to the robot's pose, and from that to a place on the network.

use oasp_core::network::steering::Steering;
use oasp_core::network::{Location, Place, Point, Stretch, Track};
use oasp_core::path::Drive;
use oasp_core::site::Site;
use oasp_core::units::{Metres, Seconds};

use super::PoseError;
use super::jumps::{Jumps, Limits};
use super::transforms::{Pose, Transforms};
use crate::clock::Clock;
use crate::event::Transform;
use crate::executor::fault::Fault;
use crate::executor::recovery::{GoodPose, Trust};
use crate::parameters::Settings;
use crate::planner::progress::{Progress, Serving};

/// When nobody says which line the robot is on: how much nearer another must be to take it over.
const STICKINESS: Metres = Metres(0.25);
/// A localiser may stamp its correction only now and then, as `slam_toolbox` does with its scans.
/// While it goes on sending it, odometry is trusted for this far.
const UNCORRECTED_M: f64 = 3.0;
const ROW_MOUTH: Metres = Metres(1.0);
/// The cosine of 15°.
const ALIGNED: f64 = 0.966;

#[derive(Default)]
pub(crate) struct PoseTracker {
    /// The pose when the localiser's stamp last changed.
    corrected: Option<Pose>,
    robot_frame: String,
    max_age: Seconds,
    max_offset: Metres,
    max_jump: Metres,
    arrival_tolerance: Metres,
    transforms: Transforms,
    pose: Option<Pose>,
    /// Whether the place follows on from the last pose.
    on_track: bool,
    jumps: Jumps,
    /// How much further than `max_offset` a robot may be off its line while it comes back to it.
    rejoining: Metres,
    /// After a stop or a restart: the stretches that the robot was to drive next.
    expected: Vec<Stretch>,
    /// After a restart: the tracks that lead home from those.
    homeward: Option<Vec<Track>>,
}

/// A pose that differs from the one before.
#[derive(Clone, Copy)]
pub(crate) struct Motion {
    earlier: Option<Pose>,
    pub pose: Pose,
    jump: Option<Metres>,
}

/// Where a robot that someone else drives was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fix {
    /// Where it can have driven to.
    Followed,
    /// Somewhere else on the network.
    Relocated,
    OffNetwork,
}

impl PoseTracker {
    pub fn new(settings: &Settings) -> Self {
        let (robot_frame, max_offset) = (settings.robot_frame.clone(), settings.max_offset_m);
        let mut tracker = Self { robot_frame, max_offset: Metres(max_offset), ..Self::default() };
        tracker.configure(settings);
        tracker
    }

    /// Takes the parameters that may change while the node runs.
    pub fn configure(&mut self, settings: &Settings) {
        self.max_age = Seconds(settings.pose_timeout_s);
        self.max_jump = Metres(settings.max_jump_m);
        self.arrival_tolerance = settings.arrival_tolerance();
    }

    pub fn take_transforms(&mut self, transforms: Vec<Transform>, is_static: bool, clock: &Clock) {
        for transform in transforms {
            self.transforms.insert(transform, is_static, clock);
        }
    }

    /// Looks the pose up again.
    pub fn update(&mut self, site: &Site) -> Option<Motion> {
        let mut pose = self.transforms.pose(&site.frame, &self.robot_frame)?;
        self.corrected.take_if(|it| it.corrected_at.total_cmp(&pose.corrected_at).is_ne());
        if (pose.odometry - self.corrected.get_or_insert(pose).odometry).norm() <= UNCORRECTED_M {
            pose.as_of = pose.as_of.max(pose.as_repeated);
        }
        let earlier = self.pose.replace(pose);
        let limits = Limits {
            max_jump: self.max_jump,
            tolerance: self.arrival_tolerance,
            top_speed_m_per_s: 2.0 * site.timing.speed_m_per_s,
            max_age: self.max_age,
        };
        let jump = self.jumps.take(earlier, pose, limits);
        let has_moved = earlier.is_none_or(|earlier| earlier.point != pose.point);
        has_moved.then_some(Motion { earlier, pose, jump })
    }

    pub fn expect(&mut self, stretches: Vec<Stretch>) {
        (self.expected, self.homeward) = (stretches, None);
    }

    /// A robot that could not save its way has gone home from somewhere along the one that it saved.
    pub fn restore(
        &mut self,
        progress: &Progress,
        ahead: Vec<Stretch>,
        before_jump: Option<Point>,
    ) {
        let ends = ahead.iter().map(|it| Location { place: it.end(), heading: it.direction() });
        let ways = ends.chain([progress.robot()]).filter_map(|it| progress.router().way_home(it));
        self.homeward = Some(ways.flatten().map(|stretch| stretch.track).collect());
        self.expected = ahead;
        self.jumps.restore(before_jump);
    }

    /// For a robot that stands. Once it is on the line where it was left, a restart excuses no jump.
    pub fn look_for_robot(&mut self, progress: &Progress, point: Point) {
        if offset_from_own_line(progress, point) <= self.max_offset {
            self.jumps.note_found();
        }
    }

    /// Where the robot was before a jump that is not believed.
    pub fn before_jump(&self) -> Option<Point> {
        let is_sure = self.last_point().is_some_and(|point| self.trust_at(point) == Trust::Sure);
        self.jumps.last_believed().filter(|_| !is_sure)
    }

    /// For a robot that sets off by its pose.
    pub fn believe(&mut self) {
        self.jumps.believe(self.arrival_tolerance);
    }

    /// Whether the robot has not been found yet after a restart.
    pub fn is_restored(&self) -> bool {
        self.homeward.is_some()
    }

    /// For jumps that came while the robot was not following a leg, as on its charger.
    pub fn check_jumps(&mut self, point: Point) -> Result<(), PoseError> {
        if self.trust_at(point) != Trust::Sure {
            return Err(PoseError::EarlierJump);
        }
        self.believe();
        Ok(())
    }

    fn trust_at(&self, point: Point) -> Trust {
        match self.jumps.error_at(point, self.max_offset) / self.max_jump {
            ..=1.0 => Trust::Sure,
            ..=2.0 => Trust::Corrected,
            _ => Trust::Doubtful,
        }
    }

    pub fn expected(&self) -> &[Stretch] {
        &self.expected
    }

    pub fn lose_track(&mut self) {
        (self.pose, self.on_track) = (None, false);
    }

    /// For a clock that has jumped back.
    pub fn forget_motion(&mut self) {
        self.transforms.forget_moving_links();
        self.lose_track();
    }

    /// However old it is.
    pub fn last_point(&self) -> Option<Point> {
        self.pose.map(|pose| pose.point)
    }

    pub fn odometry(&self) -> Option<Point> {
        self.pose.map(|pose| pose.odometry)
    }

    pub fn fresh_pose(&self, site: &Site, now: Seconds) -> Result<Pose, PoseError> {
        if let Some(pose) = self.pose.filter(|pose| now - pose.as_of <= self.max_age) {
            return Ok(pose);
        }
        let (frame, robot) = (site.frame.clone(), self.robot_frame.clone());
        Err(match self.pose {
            Some(pose) => PoseError::Stale { frame, robot, age: now - pose.as_of },
            None => PoseError::Missing { frame, robot },
        })
    }

    /// By a fresh pose that is not doubtful.
    pub fn distance_from_dock(&self, site: &Site, now: Seconds) -> Option<Metres> {
        let point = self.fresh_pose(site, now).ok()?.point;
        (self.trust_at(point) != Trust::Doubtful).then(|| Metres((point - site.dock()).xy().norm()))
    }

    /// The nearest place, if the pose is fresh and near enough to a line.
    fn nearest_place(&self, progress: &Progress, now: Seconds) -> Result<Place, PoseError> {
        let point = self.fresh_pose(&progress.site, now)?.point;
        let (place, distance) = progress.network().nearest_place(point);
        if distance <= self.max_offset { Ok(place) } else { Err(PoseError::OffNetwork(distance)) }
    }

    /// Before a mission begins, the nearest line is all there is to go by.
    pub fn locate_for_start(
        &mut self,
        progress: &mut Progress,
        now: Seconds,
    ) -> Result<(), PoseError> {
        self.nearest_place(progress, now)?;
        self.settle(progress);
        Ok(())
    }

    /// On a person's word that the pose is right, wherever it is. Pays for the shortest way there.
    pub fn locate_as_posed(
        &mut self,
        progress: &mut Progress,
        now: Seconds,
    ) -> Result<(), PoseError> {
        progress.advance(self.nearest_place(progress, now)?, Serving::No);
        self.settle(progress);
        Ok(())
    }

    /// The pose, if it is fresh and on a line where the mission can have left the robot.
    pub fn good_pose(&self, progress: &Progress, now: Seconds) -> Option<GoodPose> {
        let point = self.fresh_pose(&progress.site, now).ok()?.point;
        let is_on_line = offset_from_own_line(progress, point) <= self.max_offset
            || self.expected_stretch_at(progress, point).is_some()
            || self.track_round_the_corner(progress, point).is_some()
            || self.may_rejoin(progress, point);
        let trust = match self.trust_at(point) {
            trust if is_on_line => trust,
            Trust::Sure if self.homeward_track_at(progress, point).is_some() => Trust::Homeward,
            _ if self.is_restored() && self.nearest_place(progress, now).is_ok() => Trust::Doubtful,
            _ => return None,
        };
        Some(GoodPose { point, trust })
    }

    /// A robot that has rolled on after it strayed, or that a wrong pose has led aside, may drive
    /// back to its line if it is sure where it is, and is in no other row.
    fn may_rejoin(&self, progress: &Progress, point: Point) -> bool {
        let is_in_no_other_row = || {
            let (network, own) = (progress.network(), progress.place());
            let nearest = network.nearest_place(point).0;
            nearest.track == own.track
                || network.row_around(nearest).is_none()
                || progress.distance(own, nearest) <= self.max_offset * 4.0
        };
        // A car that stands askew would swing further out, among the plants.
        let can_steer_back = || {
            let (network, place) = (progress.network(), progress.place());
            let line = network.line(place.track);
            let along = line.nearest(point).0;
            let ahead = (line.point(along + ROW_MOUTH) - line.point(along - ROW_MOUTH)).xy();
            let is_aligned = |pose: Pose| pose.facing.dot(&ahead).abs() >= ALIGNED * ahead.norm();
            network.steering().is_none() || self.pose.is_some_and(is_aligned)
        };
        self.trust_at(point) == Trust::Sure
            && can_steer_back()
            && offset_from_own_line(progress, point) <= self.max_offset * 2.0
            && is_in_no_other_row()
    }

    fn homeward_track_at(&self, progress: &Progress, point: Point) -> Option<Track> {
        let offset = |track: &Track| progress.network().line(*track).nearest(point).1;
        let allowed = |track: &Track| match (track, progress.network().steering()) {
            (Track::Road(_) | Track::Spur, Some(steering)) => steering.swing(),
            _ => self.max_offset,
        };
        let near = self.homeward.iter().flatten().filter(|track| offset(track) <= allowed(track));
        near.min_by(|a, b| offset(a).total_cmp(&offset(b))).copied()
    }

    /// A jump that is too small to tell can take the mission round a corner that the robot has not
    /// reached. This is the other track of that corner, if the point is on it.
    fn track_round_the_corner(&self, progress: &Progress, point: Point) -> Option<Track> {
        let (network, place) = (progress.network(), progress.place());
        let reach = self.max_jump + self.max_offset;
        let around =
            Stretch { track: place.track, from: place.along - reach, to: place.along + reach };
        let joints = network.joints_on(around).iter().map(|&(_, joint)| &network.joints()[joint]);
        let is_near = |corner: &&Place| {
            let line = network.line(corner.track);
            let (_, offset) =
                line.nearest_between(point, corner.along - reach, corner.along + reach);
            corner.track != place.track && offset <= self.arrival_tolerance
        };
        joints.flat_map(|joint| &joint.places).find(is_near).map(|corner| corner.track)
    }

    /// The index of the first expected stretch that is near a point, and clearly nearer than the
    /// robot's own track.
    fn expected_stretch_at(&self, progress: &Progress, point: Point) -> Option<usize> {
        let network = progress.network();
        let own = network.line(progress.place().track).nearest(point).1;
        let is_on_own = own <= self.max_offset + swing(progress);
        let limit = if is_on_own { own - self.arrival_tolerance } else { self.max_offset }
            .min(self.max_offset);
        let is_near = |stretch: &Stretch| {
            network.line(stretch.track).nearest_between(point, stretch.from, stretch.to).1 <= limit
        };
        // A later plan may have taken the robot further along one of their tracks.
        let is_on_track = |stretch: &Stretch| network.line(stretch.track).nearest(point).1 <= limit;
        // A turn lies round a road, or beyond the mouth of a row.
        let is_in_turn = |stretch: &Stretch| {
            let is_row = matches!(stretch.track, Track::Row(_));
            let to = if is_row { stretch.from } else { stretch.to };
            let beside = network.line(stretch.track).nearest_between(point, stretch.from, to).1;
            !is_on_own
                && network.row_around(stretch.start()).is_none()
                && network.steering().is_some_and(|it| beside <= it.swing())
        };
        let stretches = || self.expected.iter();
        let on_a_line = stretches().position(is_near).or_else(|| stretches().position(is_on_track));
        on_a_line.or_else(|| stretches().position(is_in_turn))
    }

    /// Once a mission has begun, the robot must be on the line where it was left, on the way that
    /// it was to take, or have been brought out to a road. Any other row may be a wrong pose.
    pub fn locate_for_resuming(
        &mut self,
        progress: &mut Progress,
        now: Seconds,
    ) -> Result<(), PoseError> {
        let point = self.fresh_pose(&progress.site, now)?.point;
        if let Some(index) = self.expected_stretch_at(progress, point) {
            self.expected[..index].iter().for_each(|it| progress.advance(it.end(), Serving::No));
            progress.advance(self.expected[index].start(), Serving::No);
        }
        if self.may_rejoin(progress, point) {
            let excess = offset_from_own_line(progress, point) - self.max_offset;
            self.rejoining = (excess + self.arrival_tolerance).max(Metres::ZERO);
        }
        if let Err(fault) = self.follow_standing(progress, point) {
            let network = progress.site.network.clone();
            let mut roads: Vec<_> =
                network.tracks().roads.keys().map(Track::Road).chain([Track::Spur]).collect();

            let distance = |track| network.line(track).nearest(point).1;
            roads.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));

            roads.extend(self.track_round_the_corner(progress, point));
            if let Some(track) = self.homeward_track_at(progress, point) {
                let along = network.line(track).nearest(point).0;
                progress.advance(Place { track, along }, Serving::No);
                roads = vec![track];
            }
            if !roads.into_iter().any(|track| self.follow_on(progress, track, point).is_ok()) {
                let seen = self.nearest_place(progress, now).ok().map(|it| describe(progress, it));
                return Err(PoseError::NotWhereLeft { cause: Box::new(fault), seen });
            }
        }
        // A car counts as on a road for as long as it may be in a turn, which it is not deep in a row.
        if swing(progress) > Metres::ZERO
            && let Ok(place) = self.nearest_place(progress, now)
        {
            let network = progress.network();
            let from_mouth =
                Metres((network.point(place) - network.point(progress.place())).norm());
            if matches!(place.track, Track::Row(_))
                && place.along > ROW_MOUTH
                && from_mouth > ROW_MOUTH
            {
                progress.advance(place, Serving::No);
            }
        }
        self.settle(progress);
        Ok(())
    }

    /// For a robot that is about to set off, and may have been moved or turned by hand.
    fn settle(&mut self, progress: &mut Progress) {
        self.expect(Vec::new());
        progress.settle_on_joint(self.arrival_tolerance);
        self.face_as_posed(progress);
    }

    /// Where a row forbids turning, the robot goes on the way that it faces, however it last moved.
    fn face_as_posed(&self, progress: &mut Progress) {
        let rules = progress.network().tracks().rules(progress.place().track);
        if let Some(pose) = self.pose.filter(|_| !rules.allows_turning()) {
            progress.face(pose.facing);
        }
    }

    /// For a robot that someone else drives. With `serves`, it serves the planned stops that it passes.
    pub fn follow_freely(&mut self, progress: &mut Progress, motion: &Motion, serves: bool) -> Fix {
        let (from, tolerance) = (progress.place(), self.arrival_tolerance);
        let Some(nearest) = self.match_to_network(progress, motion.pose.point) else {
            self.on_track = false;
            return Fix::OffNetwork;
        };
        // The straight line spares most poses a search.
        let from_dock = Metres((progress.network().point(nearest) - progress.site.dock()).norm());
        let is_docked =
            from_dock <= tolerance * 2.0 && progress.distance(nearest, Place::DOCK) <= tolerance;
        let to = if is_docked { Place::DOCK } else { nearest };
        let driven = progress.distance(from, to);
        let step = Metres(
            motion.earlier.map_or(0.0, |earlier| (motion.pose.point - earlier.point).norm()),
        );
        // Two rows are near as the crow flies, but the robot cannot have driven from one to the other.
        if !std::mem::replace(&mut self.on_track, true) || driven > step * 2.0 + Metres(1.0) {
            progress.relocate(Location { place: to, ..Location::default() });
            progress.face(motion.pose.facing);
            return if driven > tolerance { Fix::Relocated } else { Fix::Followed };
        }
        // A pose that only trembles must not count as driving to and fro.
        let goes_on = from.to(to.along).direction() == progress.last_move();
        if to.track != from.track || goes_on || driven > tolerance {
            progress.advance(to, if serves { Serving::Within(tolerance) } else { Serving::No });
            self.face_as_posed(progress);
        }
        Fix::Followed
    }

    /// The nearest place, if any is near enough. The robot's own track has the benefit of the doubt.
    fn match_to_network(&self, progress: &Progress, point: Point) -> Option<Place> {
        let track = progress.place().track;
        let (along, own_distance) = progress.network().line(track).nearest(point);
        let mut found = (Place { track, along }, own_distance);
        let stickiness = if self.on_track {
            STICKINESS * progress.site.cost_scale.min(1.0)
        } else {
            Metres::ZERO
        };
        if own_distance > stickiness {
            let nearest = progress.network().nearest_place(point);
            if nearest.1 < own_distance - stickiness || own_distance > self.max_offset {
                found = nearest;
            }
        }
        (found.1 <= self.max_offset).then_some(found.0)
    }

    /// For a robot that the mission drives. The leg says which line it is on, and the place only
    /// ever moves towards the leg's end. Says whether it did.
    pub fn follow_driven(
        &mut self,
        progress: &mut Progress,
        motion: &Motion,
        drive: Option<&mut Drive>,
        serving: Serving,
    ) -> Result<bool, Fault> {
        if let Some(jump) = motion.jump {
            return Err(Fault::Pose(PoseError::Jump(jump)));
        }

        let point = motion.pose.point;
        let Some(drive) = drive else {
            return self.follow_standing(progress, point).map(|()| false).map_err(Fault::Strayed);
        };
        let seen = drive.sight(point);
        let allowed = self.max_offset + self.rejoining;
        check_offset(progress, seen.place.track, seen.offset, allowed).map_err(Fault::Strayed)?;
        let needed = seen.offset + self.arrival_tolerance - self.max_offset;
        self.rejoining = needed.clamp(Metres::ZERO, self.rejoining);
        let serving = if seen.offset <= self.max_offset { serving } else { Serving::No };
        Ok(progress.drive_to(drive, seen, serving))
    }

    /// Follows a robot that should be standing, along its own track only.
    pub fn follow_standing(&self, progress: &mut Progress, point: Point) -> Result<(), PoseError> {
        self.follow_on(progress, progress.place().track, point)
    }

    fn follow_on(
        &self,
        progress: &mut Progress,
        track: Track,
        point: Point,
    ) -> Result<(), PoseError> {
        let (along, distance) = progress.network().line(track).nearest(point);
        let is_in_row = progress.network().row_around(Place { track, along }).is_some()
            && distance <= self.max_offset;
        let is_turning = track == progress.place().track && !is_in_row;
        let swing = if is_turning { swing(progress) } else { Metres::ZERO };
        check_offset(progress, track, distance, self.max_offset + self.rejoining + swing)?;
        let (network, from, to) = (progress.network(), progress.place(), Place { track, along });
        // Where the robot cannot turn, a pose just past its turning would send it all the way round.
        let may_turn = network.tracks().rules(track).allows_turning();
        let slack = match track {
            _ if may_turn => self.arrival_tolerance,
            Track::Row(_) => self.arrival_tolerance * 1.25,
            _ => self.max_offset,
        };
        // On the ground, since a ring's two ends are far apart on their track.
        let moved = Metres((network.point(to) - network.point(from)).norm());
        if from.track != track || moved > slack + swing * 2.0 {
            progress.advance(to, Serving::No);
            self.face_as_posed(progress);
        }
        Ok(())
    }
}

fn check_offset(
    progress: &Progress,
    track: Track,
    distance: Metres,
    allowed: Metres,
) -> Result<(), PoseError> {
    if distance <= allowed {
        return Ok(());
    }
    Err(PoseError::Strayed { distance, track: progress.network().tracks().label(track) })
}

/// Beyond what a turn explains.
fn offset_from_own_line(progress: &Progress, point: Point) -> Metres {
    progress.network().line(progress.place().track).nearest(point).1 - swing(progress)
}

/// How far off its track a robot that steers may be, since it may be in a turn.
fn swing(progress: &Progress) -> Metres {
    let network = progress.network();
    let steering = network.steering().filter(|_| network.row_around(progress.place()).is_none());
    steering.map_or(Metres::ZERO, Steering::swing)
}

/// `12.3 m along row B`
pub(crate) fn describe(progress: &Progress, place: Place) -> String {
    format!("{:.1} m along {}", place.along.0, progress.network().tracks().label(place.track))
}
