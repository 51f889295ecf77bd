//! Decides whether a robot that was stranded could have been saved.
//!
//! A robot that never leaves the dock is never stranded, so the measure is the best robot that does
//! use its battery down to the reserve. It knows at once whatever its gauge can show, turns home at
//! the very moment when only the reserve would be left, and from then on stands only while it is
//! held up. Ours could have been saved if what it wasted after that moment would have brought it
//! home.

use oasp_core::network::{Closures, Direction, Location, Point, Router, Stretch, Track};
use oasp_core::units::Metres;

use super::obstacles::is_walled_in;
use super::oracle;
use super::scenario::Scenario;
use super::supply::SupplyModel;
use crate::sim::Robot;

/// The controller keeps to a line no better than this.
const POSE_ERROR_M: f64 = 0.1;

/// Why no robot could have got home.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Doom {
    /// Lasting obstacles leave no way home that the lanes' rules allow.
    WalledIn,
    /// Nav2 drove it off the lines by a wrong pose, which no node could see to be wrong.
    Misled,
    /// Waits, ways round and drain that nothing had shown took more than the reserve.
    Overdrawn,
}

/// One step since the last charge. Amounts are shares of a full charge.
#[derive(Clone, Copy)]
pub struct Moment {
    pub position: Point,
    pub yaw: f64,
    pub charge: f64,
    pub modelled: f64,
    pub reading: Option<f64>,
    /// It stands because it is held up, or drives the open way home.
    pub is_forced: bool,
}

pub fn doom(scenario: &Scenario, robot: &Robot, trip: &[Moment], was_misled: bool) -> Option<Doom> {
    let Scenario { site, conditions, .. } = scenario;
    let is_cut_off = if conditions.kind.is_network() {
        is_walled_in(site, &conditions.obstacles, robot)
    } else {
        is_behind_obstacle(scenario, robot)
    };
    if is_cut_off {
        Some(Doom::WalledIn)
    } else if was_misled {
        Some(Doom::Misled)
    } else {
        is_overdrawn(scenario, trip).then_some(Doom::Overdrawn)
    }
}

/// On a comb, a robot may cut a corner past an obstacle that stands on its only way home. A car
/// keeps to no line but its row.
fn is_behind_obstacle(scenario: &Scenario, robot: &Robot) -> bool {
    let network = &scenario.field.network;
    let router = Router::new(network.clone(), Closures::default());
    let place = network.nearest_place(robot.position).0;
    let way = router.way_home(Location { place, ..Location::default() }).unwrap_or_default();
    let is_kept_to =
        |it: &&Stretch| network.steering().is_none() || matches!(it.track, Track::Row(_));
    way.iter().filter(is_kept_to).any(|stretch| {
        scenario.conditions.obstacles.iter().any(|disc| {
            let centre = disc.centre.coords.push(network.point(stretch.start()).z).into();
            let line = network.line(stretch.track);
            let nearest = line.point(line.nearest_between(centre, stretch.from, stretch.to).0);
            (nearest.xy() - disc.centre).norm() < disc.radius + POSE_ERROR_M
        })
    })
}

fn is_overdrawn(scenario: &Scenario, trip: &[Moment]) -> bool {
    let (truth, reserve) = (scenario.conditions.truth, scenario.settings.battery_reserve);
    let router = Router::new(scenario.field.network.clone(), Closures::default());
    let way_home = |moment: &Moment| router.cost_home(locate(&router, moment)).0 / truth.capacity;
    let has_reserve = |moment: &Moment| match scenario.conditions.supply {
        SupplyModel::Constant { share, .. } => {
            moment.modelled + way_home(moment) <= share * (1.0 - reserve)
        }
        SupplyModel::Gauge(gauge) if gauge.teaches_nothing() => {
            let reckoned = trip[0].reading.unwrap_or(1.0) - moment.modelled;
            reckoned.min(moment.reading.unwrap_or(1.0)) - way_home(moment) >= reserve
        }
        _ => moment.charge - truth.drain * way_home(moment) >= reserve,
    };
    let since = &trip[trip.iter().rposition(has_reserve).unwrap_or(0)..];
    let true_way_home = |moment: &Moment| truth.drain * truth.homeward * way_home(moment);
    let free = since.windows(2).filter(|pair| !pair[1].is_forced);
    let wasted: f64 = free
        .map(|pair| {
            pair[0].charge - pair[1].charge + true_way_home(&pair[1]) - true_way_home(&pair[0])
        })
        .sum();
    let last = &trip[trip.len() - 1];
    let network = &scenario.field.network;
    // Without a loop there is no way round, so the robot waits, and needs only the way itself.
    let has_loop = network.lanes().len() >= network.joints().len();
    let open =
        oracle::closures(network, if has_loop { &scenario.conditions.obstacles } else { &[] });
    let router = Router::new(scenario.field.network.clone(), open);
    let needed = router.cost_home(locate(&router, last)).0 / truth.capacity;
    let is_forbidden = match scenario.conditions.supply {
        SupplyModel::Constant { share, .. } => last.modelled + needed - wasted > share,
        _ => false,
    };
    is_forbidden || last.charge + wasted < truth.drain * truth.homeward * needed
}

pub fn locate(router: &Router, moment: &Moment) -> Location {
    let place = router.network().nearest_place(moment.position).0;
    let line = router.network().line(place.track);
    let along = line.point(place.along + Metres(0.05)) - line.point(place.along - Metres(0.05));
    let faces_back = along.x * moment.yaw.cos() + along.y * moment.yaw.sin() < 0.0;
    let is_in_row = router.network().row_around(place).is_some();
    Location {
        place,
        heading: if faces_back && is_in_row { Direction::Backward } else { Direction::Forward },
    }
}
