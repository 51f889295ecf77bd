//! Lays lanes beside lines of plants, and stops along them.

use anyhow::{Result, ensure};
use nalgebra::Point2;
use oasp_core::site::PlantSide;
use oasp_core::units::Metres;

use super::course::Course;
use super::plant_line::PlantLine;
use super::{Lanes, Layout, Side, ensure_stops_fit};
use crate::plane;
use crate::statistics::quantile;

pub(super) struct Lane {
    pub name: String,
    /// The entrance, then the stops.
    pub points: Vec<Point2<f64>>,
    pub exit: Option<Point2<f64>>,
    /// The indices of the lines whose plants it serves.
    pub serves: Vec<usize>,
}

/// The lanes in their order along the headland, and the side whose plants they serve. The lines
/// are a block's, from right to left.
pub(super) fn lay_out(
    lines: &[PlantLine],
    marks_plants: bool,
    layout: &Layout,
) -> Result<(Vec<Lane>, Option<PlantSide>)> {
    let pairs = lines.iter().flat_map(|line| line.points.windows(2));
    ensure_stops_fit(pairs.map(|pair| (pair[1] - pair[0]).norm()).sum(), layout.stop_spacing_m)?;
    let fit = if marks_plants { Course::through_plants } else { Course::smoothed };
    let smoothed = |line: &PlantLine| fit(&line.points);
    let reversed = are_named_from_left(lines);
    let depths = |line: &PlantLine| line.points.iter().map(|point| point.x).collect::<Vec<_>>();
    let mut laid_out = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let (left, right) = (lines.get(index + 1), index.checked_sub(1).map(|index| &lines[index]));
        let (own, mut serves) = (smoothed(line), vec![index]);
        let (name, course, plants, opposite) = match (layout.lanes, left) {
            (Lanes::Between | Lanes::Alternate, None) => continue,
            (Lanes::Between | Lanes::Alternate, Some(other)) => {
                serves = served_from_gap(layout.lanes, index, lines.len(), reversed);
                let [first, second] = if reversed { [other, line] } else { [line, other] };
                let plants = match (layout.lanes, &serves[..]) {
                    (_, []) => continue,
                    (Lanes::Alternate, &[last]) => depths(&lines[last]),
                    _ => merged(depths(first), &depths(second)),
                };
                let name = format!("{}-{}", first.name, second.name);
                (name, own.midway(&smoothed(other)), plants, left)
            }
            (Lanes::Offset { left_m }, _) => {
                let opposite = if left_m > 0.0 { left } else { right };
                (line.name.clone(), own.shifted(left_m), depths(line), opposite)
            }
            (Lanes::AsGiven, _) => {
                serves.clear();
                (line.name.clone(), Course(line.points.clone()), depths(line), None)
            }
        };
        // The road on a headland has to pass the ends of the lines on both sides of the lane.
        let start = opposite.map_or(f64::INFINITY, PlantLine::start).min(course.start());
        let entrance = course.at(start - layout.headland_m / 2.0);
        let end = opposite.map_or(f64::NEG_INFINITY, PlantLine::end).max(course.end());
        let exit =
            (layout.open_side == Side::Both).then(|| course.at(end + layout.headland_m / 2.0));
        let mut points = vec![entrance];
        match layout.stop_spacing_m {
            Some(spacing) => points.extend(evenly(&course, spacing)),
            None => points.extend(plants.into_iter().map(|x| course.at(x))),
        }
        points.dedup_by(|a, b| (*a - *b).norm() < 2e-3);
        laid_out.push(Lane { name, points, exit, serves });
    }
    ensure!(
        !laid_out.is_empty(),
        "line {:?} has no other line beside it, so the robot cannot drive between two lines; give --lanes left or right",
        lines[0].name
    );
    if reversed {
        laid_out.reverse();
    }
    let side = |on_left| Some(if on_left { PlantSide::Left } else { PlantSide::Right });
    let plant_side = match layout.lanes {
        // A lane serves the line that comes first in its name, and the last lane both.
        Lanes::Between => side(reversed),
        Lanes::Alternate => Some(PlantSide::Both),
        Lanes::Offset { left_m } => side(left_m < 0.0),
        Lanes::AsGiven => None,
    };
    Ok((laid_out, plant_side))
}

/// Whether the lines' names rise from left to right, against their order.
pub(super) fn are_named_from_left(lines: &[PlantLine]) -> bool {
    let rises = lines.windows(2).map(|pair| natord::compare(&pair[1].name, &pair[0].name) as i64);
    rises.sum::<i64>() < 0
}

/// The lines that are served from the gap to the left of line `index`; none if no lane runs there.
pub(super) fn served_from_gap(
    lanes: Lanes,
    index: usize,
    lines: usize,
    reversed: bool,
) -> Vec<usize> {
    // The gaps count in the order of the names.
    let (gap, [first, second]) = if reversed {
        (lines - 2 - index, [index + 1, index])
    } else {
        (index, [index, index + 1])
    };
    let is_last = gap + 2 == lines;
    match lanes {
        Lanes::Between if is_last => vec![first, second],
        Lanes::Between => vec![first],
        Lanes::Alternate if gap % 2 == 0 => vec![first, second],
        // An odd line is served from inside the block, since nothing is known of the ground outside.
        Lanes::Alternate if is_last => vec![second],
        Lanes::Alternate | Lanes::Offset { .. } | Lanes::AsGiven => Vec::new(),
    }
}

/// The depths of one line's plants, and of those opposite that have none within half a usual step.
fn merged(mut depths: Vec<f64>, opposite: &[f64]) -> Vec<f64> {
    let steps = depths.windows(2).chain(opposite.windows(2)).map(|pair| pair[1] - pair[0]);
    let near = quantile(steps, 0.5).unwrap_or(0.0) / 2.0;
    let is_alone = |&x: &f64| {
        let next = depths.partition_point(|&depth| depth < x - near);
        depths.get(next).is_none_or(|&depth| depth > x + near)
    };
    let alone: Vec<_> = opposite.iter().copied().filter(is_alone).collect();
    depths.extend(alone);
    depths.sort_by(f64::total_cmp);
    depths
}

/// Points `spacing` apart, from the course's start up to its end.
fn evenly(course: &Course, spacing: f64) -> impl Iterator<Item = Point2<f64>> + use<> {
    let line = plane::level_line(&course.0);
    // A line that was set out as a whole number of steps may be surveyed a little short.
    let steps = ((line.length().0 + 0.01) / spacing) as usize;
    (0..=steps).map(move |step| line.point(Metres(step as f64 * spacing)).xy())
}
