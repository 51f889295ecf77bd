//! Obstacles that stay all day, and the ways that they leave open.

use nalgebra::Point2;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use crate::sim::Robot;
use crate::sim::settings::Obstacle;
use crate::tests::site::{Drawing, Kind};

pub const RADIUS_M: f64 = 0.4;
/// A robot stops up to one step before an obstacle.
const AT_OBSTACLE_M: f64 = 0.25;

/// A point of the lattice of whole metres, and the step that led there.
type State = ([i32; 2], [i32; 2]);

pub fn seeded(rng: &mut ChaCha8Rng, site: &Drawing, kind: Kind) -> Vec<Obstacle> {
    let wanted = [0, 0, 0, 0, 0, 0, 0, 1, 1, 3][rng.random_range(0..10)];
    let mut discs = Vec::new();
    for _ in 0..wanted {
        let point = site.random_point(rng);
        let centre = if kind.is_network() { point.map(f64::round) } else { point };
        let mut near = site.segments.iter().filter(|line| line.distance(centre) < 0.5);
        // One in such a lane decides the day by itself, and so tells little.
        let traps = near.any(|line| line.one_way || line.through_only);
        if (centre - site.dock).norm() >= 1.5 && (!traps || rng.random_bool(0.1)) {
            discs.push(Obstacle { centre, radius: RADIUS_M });
        }
    }
    discs
}

pub fn is_at_obstacle(robot: &Robot) -> bool {
    let gap = |disc: &Obstacle| (disc.centre - robot.position.xy()).norm() - disc.radius;
    robot.settings.obstacles.iter().any(|disc| gap(disc) < AT_OBSTACLE_M)
}

/// Whether the lanes' rules leave no way home past the discs, on a network.
pub fn is_walled_in(site: &Drawing, discs: &[Obstacle], robot: &Robot) -> bool {
    let (at, facing) = (robot.position.xy(), [robot.yaw.cos(), robot.yaw.sin()]);
    let is_free = |cell: &Point2<f64>| discs.iter().all(|disc| disc.centre != *cell);
    let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];
    let cells = corners.map(|[x, y]| Point2::new(at.x.floor() + x, at.y.floor() + y));
    let distance = |cell: &Point2<f64>| (cell - at).norm();
    let on_lines = cells.into_iter().filter(|&cell| site.locate(cell).offset_m < 1e-6);
    let Some(start) = on_lines.filter(is_free).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    else {
        return false;
    };
    let mut open = vec![([start.x as i32, start.y as i32], facing.map(|it| it.round() as i32))];
    let mut seen = FxHashSet::default();
    while let Some(state) = open.pop() {
        open.extend(successors(site, discs, state).into_iter().filter(|&next| seen.insert(next)));
    }
    !seen.iter().any(|(at, _)| *at == [site.dock.x as i32, site.dock.y as i32])
}

fn successors(site: &Drawing, discs: &[Obstacle], (at, came): State) -> Vec<State> {
    let point = |cell: [i32; 2]| Point2::from(cell.map(f64::from));
    let here = point(at);
    let lines: Vec<_> = site.segments.iter().filter(|line| line.distance(here) < 1e-6).collect();
    let mut found = Vec::new();
    for line in &lines {
        let forward: [i32; 2] = line.direction().map(|value| value.round() as i32).into();
        for step in [forward, forward.map(|value| -value)] {
            let next = [at[0] + step[0], at[1] + step[1]];
            let is_allowed = line.distance(point(next)) < 1e-6
                && (step == forward || !line.one_way)
                && (step == came || lines.len() > 1 || !line.through_only)
                && discs.iter().all(|disc| disc.centre != point(next));
            // The last step matters only where turning is forbidden.
            found.extend(
                is_allowed.then_some((next, if line.through_only { step } else { [0, 0] })),
            );
        }
    }
    found
}
