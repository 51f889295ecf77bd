//! Rewards as a grid from which the node reads each stop's reward back.

use anyhow::{Result, ensure};
use nalgebra::{Rotation3, Vector3};
use oasp_core::network::{Point, RowId, SAME_PLACE, StopId};
use oasp_core::site::{MAX_STOPS, Sampling, Site};
use oasp_core::tasks::Tasks;
use oasp_core::tasks::cells::CellLayout;
use oasp_core::tasks::grid::{Grid, GridMessage, UNKNOWN};
use oasp_core::tasks::plant_means::plants_by_stop;
use oasp_core::tasks::stop_index::stops;
use ordered_float::OrderedFloat;
use rstar::RTree;

use crate::files::Listener;
use crate::plane;

/// In cells this much smaller than the least distance between stops, no two stops share a cell,
/// and a cell's centre is nearer to its own stop than to any other.
const CELLS_PER_STEP: f64 = 1.5;

/// For a node without a field file: the grid is the aisle graph of a [`Site::regular`].
pub fn as_aisle_graph(site: &Site, rewards: &Tasks) -> Result<GridMessage> {
    let (resolution, yaw) = (site.cost_scale, first_row_yaw(site));
    let turn = Rotation3::from_axis_angle(&Vector3::z_axis(), yaw);
    let corner = site.dock() - turn * Vector3::new(0.5, 0.5, 0.0) * resolution;
    let width = 1 + site.rows().iter().map(|row| row.stop_count).max().unwrap_or(0);
    let layout = CellLayout { width, height: site.rows().len(), resolution, corner, yaw };
    fill(layout, site, rewards, stops(site))
}

/// For a node with this field file: a grid so fine that each stop has a cell of its own.
pub fn over_field(site: &Site, rewards: &Tasks, listener: &dyn Listener) -> Result<GridMessage> {
    let step = least_step(site)?;
    // Where the node looks for each stop's value.
    let marks: Vec<(StopId, Point)> = match site.sampling {
        Sampling::Plants { reach_m } => nearest_plants(site, reach_m).collect(),
        _ => stops(site).collect(),
    };
    let size = site.sampling.reach_m().unwrap_or(f64::INFINITY).min(step / CELLS_PER_STEP).min(1e3);
    // Three digits survive the message's single precision, so the node sees the very same cells.
    let digits = 10_f64.powi(2 - size.log10().floor() as i32);
    let (resolution, yaw) = ((size * digits * (1.0 + 1e-9)).floor() / digits, first_row_yaw(site));
    let turn = Rotation3::from_axis_angle(&Vector3::z_axis(), yaw);
    let all = stops(site).chain(marks.iter().copied());
    let [low, high] = plane::bounds(all.map(|(_, at)| (turn.inverse() * at).xy()));
    let cells = |metres: f64| (metres / resolution) as usize + 2;
    let corner = turn * Point::new(low.x - resolution / 2.0, low.y - resolution / 2.0, 0.0);
    let (width, height) = (cells(high.x - low.x), cells(high.y - low.y));
    let layout = CellLayout { width, height, resolution, corner, yaw };
    let message = fill(layout, site, rewards, marks.into_iter())?;
    if matches!(site.sampling, Sampling::Plants { .. }) {
        let ((read, _), largest) =
            (Grid::try_from(message.clone())?.rewards_on(site)?, rewards.largest());
        let differs = |&(stop, _): &(StopId, Point)| {
            (read.reward_at(stop) - f64::from(cell(rewards.reward_at(stop), largest))).abs() > 0.5
        };
        if let count @ 1.. = stops(site).filter(differs).count() {
            listener.warn(format!(
                "the planner will read a different reward at {count} stops, because they have no plants or share \
                 cells with a neighbour; give it a field whose `reach` is at most a quarter of the distance between \
                 stops, or `sampling: cell`"
            ));
        }
    }
    Ok(message)
}

/// The plant that is nearest to each stop. The middle one of a stop's plants will not do: at the end
/// of a row they all stand to one side, and its cell may be in reach of the next stop's plants.
fn nearest_plants(site: &Site, reach_m: f64) -> impl Iterator<Item = (StopId, Point)> {
    plants_by_stop(site, reach_m).filter_map(|(stop, plants)| {
        let distance =
            |plant: &Point| OrderedFloat((plant - site.network.point_of(stop)).xy().norm());
        Some((stop, plants.into_iter().map(|(_, at)| at).min_by_key(distance)?))
    })
}

/// The largest reward becomes 100, and no positive one becomes 0.
fn cell(reward: f64, largest: f64) -> i8 {
    if reward > 0.0 { (reward * 100.0 / largest).round().max(1.0) as i8 } else { 0 }
}

fn fill(
    layout: CellLayout,
    site: &Site,
    rewards: &Tasks,
    marks: impl Iterator<Item = (StopId, Point)>,
) -> Result<GridMessage> {
    let CellLayout { width, height, resolution, .. } = layout;
    ensure!(
        width.saturating_mul(height) <= MAX_STOPS,
        "a cell for each stop takes {width} x {height} cells of {resolution} m, past the limit of {MAX_STOPS}; \
         split the field, or move its closest stops apart"
    );
    let (mut data, largest) = (vec![UNKNOWN; width * height], rewards.largest());
    for (stop, at) in marks {
        if let Some((x, y)) = layout.cell_under(at) {
            data[y * width + x] = cell(rewards.reward_at(stop), largest);
        }
    }
    Ok(GridMessage::new(site.frame.clone(), layout, data))
}

fn first_row_yaw(site: &Site) -> f64 {
    let row = &site.rows()[RowId(0)];
    let heading = row.line.vertex(row.stop_count) - row.line.vertex(0);
    heading.y.atan2(heading.x)
}

/// The least distance between two stops, seen from above.
fn least_step(site: &Site) -> Result<f64> {
    let tree = RTree::bulk_load(stops(site).map(|(_, at)| [at.x, at.y]).collect());
    let mut least = site.rows()[RowId(0)].line.length().0;
    for (stop, at) in stops(site) {
        let near = tree.locate_within_distance([at.x, at.y], least * least);
        let mut distances: Vec<_> = near.map(|[x, y]| (x - at.x).hypot(y - at.y)).collect();
        distances.sort_by(f64::total_cmp);
        least = distances.get(1).map_or(least, |&next| least.min(next));
        ensure!(
            least > 1e3 * SAME_PLACE.0,
            "stop {} of row {:?} lies on another stop, so a grid cannot tell them apart; see `oasp field check`",
            stop.number,
            site.rows()[stop.row].name
        );
    }
    Ok(least)
}

#[cfg(test)]
mod tests {
    use oasp_core::units::Metres;

    use super::*;

    fn units(rewards: &Tasks, rows: usize) -> Vec<Vec<u64>> {
        (0..rows).map(|row| rewards.units(RowId(row)).to_vec()).collect()
    }

    #[test]
    fn without_a_field_the_node_reads_the_same_rows_scaled_to_100() {
        let site = Site::regular(
            "map",
            Point::new(3.0, 4.0, 0.0),
            0.7,
            Metres(0.3),
            [("a".to_owned(), 3), ("b".to_owned(), 1)],
        );
        let rewards = Tasks::new(vec![vec![500.0, 0.0, 0.01], vec![126.0]]).unwrap();
        let grid = Grid::try_from(as_aisle_graph(&site, &rewards).unwrap()).unwrap();
        assert_eq!(units(&grid.own_rewards().0, 2), [[100, 0, 1], [25, 0, 0]]);
        let stop = |site: &Site| site.rows()[RowId(1)].line.vertex(1);
        assert!((stop(&grid.as_field().unwrap()) - stop(&site)).norm() < 1e-9);
    }

    #[test]
    fn the_reward_of_a_rows_first_stop_does_not_reach_the_plants_of_the_second() {
        // The plants begin beside the first stop. Each shift moves them against the cells.
        for shift in (0..8).map(|step| f64::from(step) * 0.05) {
            let text = format!(
                "version: 2\ndock: [0, 0]\nstop_spacing: 1.5\nsampling: plants\nreach: 0.4\nrows:
                - {{name: A, entrance: [0, 0], end: [9, 0]}}
                - {{name: B, entrance: [{shift}, 3], end: [9.5, 3]}}\nplants:
                - {{name: A, row: A, line: [[1.5, 1.2], [9, 1.2]]}}
                - {{name: B, row: B, line: [[{}, 4.4], [9.5, 4.4]]}}",
                shift + 1.5
            );
            let site = crate::field::parse(&text, "test").unwrap();
            let rewards = Tasks::new(vec![vec![100.0, 0.0, 50.0, 0.0, 20.0, 70.0]; 2]).unwrap();
            let heard = std::cell::RefCell::new(Vec::new());
            let grid = Grid::try_from(over_field(&site, &rewards, &heard).unwrap()).unwrap();
            assert_eq!(grid.rewards_on(&site).unwrap().0, rewards, "{shift}");
            assert!(heard.borrow().is_empty(), "{heard:?}");
        }
    }

    #[test]
    fn with_a_field_each_stop_gets_its_own_reward_back_under_either_sampling() {
        let sum = "sampling: sum\nreach: 0.2\n";
        let (vineyard, warehouse) = (
            include_str!("../../../examples/vineyard.yaml"),
            include_str!("../../../examples/warehouse.yaml"),
        );
        for text in [vineyard, &format!("{sum}{vineyard}"), warehouse] {
            let site = crate::field::parse(text, "test").unwrap();
            let mut cycle = (0..=100_u32).rev().cycle().map(f64::from);
            let values =
                site.rows().iter().map(|row| cycle.by_ref().take(row.stop_count).collect());
            let rewards = Tasks::new(values.collect()).unwrap();
            let heard = std::cell::RefCell::new(Vec::new());
            let grid = Grid::try_from(over_field(&site, &rewards, &heard).unwrap()).unwrap();
            assert_eq!(grid.rewards_on(&site).unwrap(), (rewards, Vec::new()));
        }
    }
}
