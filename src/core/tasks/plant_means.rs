//! `sampling: plants`: a stop takes the mean of the cells within reach of the plants that it serves.
//! With `plant_side: both`, it takes such a mean for each line of plants, and adds them up.

use nalgebra::Vector2;

use super::Values;
use super::cells::Cells;
use crate::network::{Point, SAME_PLACE, StopId};
use crate::site::{PlantSide, Site};

/// A line of plants is taken for plants this many reaches apart.
const STEP_ALONG_LINE: f64 = 0.5;
/// And for no more than this many to a stop.
const MAX_STEPS_A_STOP: f64 = 32.0;

/// Each stop that serves plants, in order, with their positions. Each position comes after the
/// index of its line among those of the lane.
pub fn plants_by_stop(
    site: &Site,
    reach_m: f64,
) -> impl Iterator<Item = (StopId, Vec<(usize, Point)>)> {
    let mut lines: Vec<_> = site.plants.iter().collect();
    lines.sort_by_key(|plants| plants.row);
    let rows: Vec<Vec<_>> = lines.chunk_by(|a, b| a.row == b.row).map(<[_]>::to_vec).collect();
    rows.into_iter().flat_map(move |lines| {
        let (id, row) = (lines[0].row, &site.rows()[lines[0].row]);
        let mut by_stop = vec![Vec::new(); row.stop_count];
        for (line, plants) in lines.into_iter().enumerate() {
            let plants =
                plants.singly(reach_m * STEP_ALONG_LINE, MAX_STEPS_A_STOP * row.stop_count as f64);
            for (stop, &point) in plants.stops(row).into_iter().zip(&plants.points) {
                by_stop[stop - 1].push((line, point));
            }
        }
        by_stop
            .into_iter()
            .zip(1..)
            .filter(|(points, _)| !points.is_empty())
            .map(move |(points, number)| (id.stop(number), points))
    })
}

/// Says how many stops have got a value.
pub fn set(
    site: &Site,
    cells: &impl Cells,
    reach_m: f64,
    values: &mut Values,
    advance: &dyn Fn(usize),
) -> usize {
    let (mut known, adds_lines) = (0, site.plant_side == Some(PlantSide::Both));
    for (stop, plants) in plants_by_stop(site, reach_m) {
        let groups = plants.chunk_by(|a, b| !adds_lines || a.0 == b.0);
        let worths =
            groups.filter_map(|group| mean(cells, group, reach_m)).map(|it| cells.worth(it));
        if let Some(sum) = worths.reduce(|a, b| a + b) {
            values[stop.row.0][stop.number - 1] = sum;
            known += 1;
        }
        advance(1);
    }
    known
}

/// Of the measured cells within reach of any of the plants.
fn mean(cells: &impl Cells, plants: &[(usize, Point)], reach_m: f64) -> Option<f64> {
    let mut near: Vec<_> =
        plants.iter().flat_map(|&(_, plant)| within_reach(cells, plant, reach_m)).collect();
    near.sort_unstable();
    near.dedup();
    let measured: Vec<f64> = near.into_iter().filter_map(|(y, x)| cells.value(x, y)).collect();
    (!measured.is_empty()).then(|| measured.iter().sum::<f64>() / measured.len() as f64)
}

/// Lines and columns. Where cells are so large that no centre is in reach, the one under the plant.
fn within_reach(cells: &impl Cells, plant: Point, reach_m: f64) -> Vec<(usize, usize)> {
    let Some((x, y)) = cells.cell_under(plant) else { return Vec::new() };
    let ((centre, axes), window) = (cells.axes_at(x, y), cells.window());
    let cells_a_metre = axes.try_inverse().unwrap_or_default();
    let [columns, lines] = [(0, x), (1, y)].map(|(axis, own)| {
        let count = ((cells_a_metre.row(axis).norm() * reach_m) as usize).saturating_add(1);
        own.saturating_sub(count).max(window[axis].start)
            ..own.saturating_add(count).saturating_add(1).min(window[axis].end)
    });
    let is_near = |&(line, column): &(usize, usize)| {
        let at = centre + axes * Vector2::new(column as f64 - x as f64, line as f64 - y as f64);
        (at - plant.xy()).norm() <= reach_m + SAME_PLACE.0
    };
    let near: Vec<_> = lines
        .flat_map(|line| columns.clone().map(move |column| (line, column)))
        .filter(is_near)
        .collect();
    if near.is_empty() { vec![(y, x)] } else { near }
}
