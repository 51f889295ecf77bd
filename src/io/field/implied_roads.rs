//! The roads of a field file that lists none: one through the rows' entrances, and one through their exits.

use nalgebra::Vector2;
use oasp_core::network::{Line, Point, Road, Rules};

use super::file::{FieldFile, Position, RowEntry};

/// Rows within 30 degrees of each other lie side by side.
const LEAST_PARALLEL: f64 = 0.866;
/// A smaller saving is a survey's scatter, as between the two rows of one entrance.
const LEAST_SAVING_M: f64 = 0.5;

pub fn implied_roads(file: &FieldFile) -> Vec<Road> {
    let road = |name: &str, end: fn(&RowEntry) -> Option<Position>| {
        let (rows, ends): (Vec<_>, Vec<_>) =
            file.rows.iter().filter_map(|row| Some((row, end(row)?.point()))).unzip();
        let points: Vec<_> =
            along_headland(&rows, &ends).into_iter().map(|index| ends[index]).collect();
        (!points.is_empty()).then(|| Road {
            label: format!("the road through the {name}"),
            line: Line::through(points),
            rules: Rules::default(),
        })
    };
    let entrances = road("entrances", |row| Some(row.entrance));
    entrances.into_iter().chain(road("exits", |row| row.exit)).collect()
}

/// The indices of `ends`, one of each of `rows`. They stay as listed, unless the rows are parallel
/// and a line through them from one side to the other is shorter.
fn along_headland(rows: &[&RowEntry], ends: &[Point]) -> Vec<usize> {
    let listed: Vec<_> = (0..ends.len()).collect();
    let heading = |row: &&RowEntry| {
        let far = row.end.or_else(|| row.stops.as_ref()?.last().copied())?;
        (far.point() - row.entrance.point()).xy().try_normalize(0.0)
    };
    let headings: Option<Vec<_>> = rows.iter().map(heading).collect();
    let Some(headings) = headings.filter(|it| it.len() > 2) else { return listed };
    let aligned = headings.iter().map(|it| it * it.dot(&headings[0]).signum());
    let axis = aligned.sum::<Vector2<f64>>().normalize();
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
