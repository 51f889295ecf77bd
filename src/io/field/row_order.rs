//! The order in which a headland passes the ends of rows.

use nalgebra::Vector2;
use oasp_core::network::{Line, Point};

use super::file::RowEntry;

/// Rows within 30 degrees of each other lie side by side.
const LEAST_PARALLEL: f64 = 0.866;
/// A smaller saving is a survey's scatter, as between the two rows of one entrance.
const LEAST_SAVING_M: f64 = 0.5;

/// The indices of `ends`, one of each of `rows`. They stay as listed, unless the rows are parallel
/// and a line through them from one side to the other is shorter.
pub fn along_headland(rows: &[&RowEntry], ends: &[Point]) -> Vec<usize> {
    let listed: Vec<_> = (0..ends.len()).collect();
    let heading = |row: &&RowEntry| {
        let far = row.end.or_else(|| row.stops.as_ref()?.last().copied())?;
        (far.point() - row.entrance.point()).xy().try_normalize(0.0)
    };
    let Some(headings) =
        rows.iter().map(heading).collect::<Option<Vec<_>>>().filter(|it| it.len() > 2)
    else {
        return listed;
    };
    let axis = headings
        .iter()
        .map(|it| it * it.dot(&headings[0]).signum())
        .sum::<Vector2<f64>>()
        .normalize();
    if !headings.iter().all(|heading| heading.dot(&axis).abs() >= LEAST_PARALLEL) {
        return listed;
    }
    let side = |index: usize| axis.perp(&ends[index].xy().coords);
    let sign = (side(ends.len() - 1) - side(0)).signum();
    let mut sorted = listed.clone();
    sorted.sort_by(|&a, &b| (sign * side(a)).total_cmp(&(sign * side(b))));
    let length = |order: &[usize]| {
        Line::through(order.iter().map(|&index| ends[index]).collect()).length().0
    };
    if length(&sorted) + LEAST_SAVING_M < length(&listed) { sorted } else { listed }
}
