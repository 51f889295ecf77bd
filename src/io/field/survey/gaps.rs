//! Gaps in a survey that suggest that it is not what it seems.

use anyhow::{Result, bail, ensure};

use super::course::Course;
use super::kinds::KEEP_ALL;
use super::lines::Survey;
use super::plant_line::PlantLine;
use crate::statistics::quantile;

/// A narrower gap is no road.
const ROAD_M: f64 = 3.0;
/// Plants never stand further apart.
const WIDEST_PLANTING_M: f64 = 15.0;

/// The indices of the lines that lie much further from the one before them than is usual, and how far.
pub(super) fn wide(lines: &[PlantLine]) -> Vec<(usize, f64)> {
    let distance = |pair: &[PlantLine]| {
        let middle =
            f64::midpoint(pair[0].start().max(pair[1].start()), pair[0].end().min(pair[1].end()));
        let [right, left] = [0, 1].map(|side| Course(pair[side].points.clone()).at(middle));
        (left.y - right.y).abs()
    };
    let distances: Vec<_> = lines.windows(2).map(distance).collect();
    // Twin rows stand near each other in turn, so the usual distance is an upper quartile.
    let share = if distances.len() < 5 { 0.49 } else { 0.7 };
    let usual = quantile(distances.clone(), share).unwrap_or(0.0);
    (1..).zip(distances).filter(|&(_, distance)| distance > ROAD_M.max(1.75 * usual)).collect()
}

/// Speaks up if most rows have a hole, as where two blocks with the same names lie end to end.
pub(super) fn check_holes(lines: &[PlantLine], survey: &Survey) -> Result<()> {
    let least = ROAD_M.max(if survey.marks_plants { 1.75 * usual_step(lines) } else { 0.0 });
    let holed = lines.iter().filter(|line| line.longest_gap_m > least).count();
    let in_line = |share| quantile(lines.iter().map(|it| it.longest_gap_m), share).unwrap_or(0.0);
    match &survey.shared_names {
        Some(advice) if holed > 0 => bail!("{advice}"),
        // Dead plants leave holes too, but of all lengths.
        None if lines.len() > 1 && holed == lines.len() && in_line(1.0) < 1.2 * in_line(0.0) => {
            survey.input.warn(format!(
                "every row has a gap of about {:.1} m, and the robot will drive across it; if these are two blocks, \
                 choose one with --where, or take both with --block-column",
                in_line(0.5)
            ));
        }
        _ => {}
    }
    Ok(())
}

/// For a field with a stop at each point: refuses points that may be posts.
pub(super) fn ensure_plants(lines: &[PlantLine], has_only_posts: bool) -> Result<()> {
    let (step, most) = (usual_step(lines), lines.iter().map(|line| line.points.len()).max());
    ensure!(
        !has_only_posts && most > Some(2) && step <= WIDEST_PLANTING_M,
        "the points of a row are {step:.1} m apart, and may be its posts or its plants; give --stop-spacing for the \
         distance between plants, or --keep-all for a stop at each point and none between"
    );
    let is_crowded =
        |line: &&PlantLine| line.points.windows(2).any(|pair| pair[1].x - pair[0].x < 0.55 * step);
    ensure!(
        2 * lines.iter().filter(is_crowded).count() <= lines.len(),
        "most rows have points much nearer together than the usual {step:.1} m, which may be posts among the plants; \
         choose the plants with --where, or give --stop-spacing, {KEEP_ALL}"
    );
    Ok(())
}

fn usual_step(lines: &[PlantLine]) -> f64 {
    let pairs = lines.iter().flat_map(|line| line.points.windows(2));
    quantile(pairs.map(|pair| pair[1].x - pair[0].x), 0.5).unwrap_or(0.0)
}
