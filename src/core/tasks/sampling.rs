//! From cells of any size and pose to the rewards of stops.

use super::cells::Cells;
use super::stop_index::stops;
use super::{Values, plant_means, sums};
use crate::site::{Sampling, Site};

/// A value for each stop, and what was left out on either side.
pub struct Sampled {
    pub values: Values,
    pub stops_outside: usize,
    pub cells_unreached: usize,
    /// With `sampling: plants`: the stops that have no plant, or no value at any.
    pub stops_unknown: usize,
}

impl Sampled {
    pub fn warnings(&self) -> Vec<String> {
        let stops: usize = self.values.iter().map(Vec::len).sum();
        let outside = format!("{} of {stops} stops lie outside the grid", self.stops_outside);
        let unknown = format!(
            "{} of {stops} stops have no value at their plants, and earn nothing",
            self.stops_unknown
        );
        let unreached = format!(
            "{} rewarded cells reach no stop and earn nothing; `sampling: sum` with a `reach` counts cells beside the lanes",
            self.cells_unreached
        );
        [
            (self.stops_outside, outside),
            (self.stops_unknown, unknown),
            (self.cells_unreached, unreached),
        ]
        .into_iter()
        .filter_map(|(count, text)| (count > 0).then_some(text))
        .collect()
    }
}

/// Gives each stop its reward, in the way that the site asks for. `advance` hears of each batch
/// of cells that is summed, or of stops whose plants are looked up.
pub fn sample(site: &Site, cells: &impl Cells, advance: &dyn Fn(usize)) -> Sampled {
    let mut values: Values = site.rows().iter().map(|row| vec![0.0; row.stop_count]).collect();
    let (mut stops_outside, mut stops_unknown, mut counted) = (0, 0, Vec::new());
    for (stop, point) in stops(site) {
        match cells.cell_under(point) {
            None => stops_outside += 1,
            Some((x, y)) if site.sampling == Sampling::Cell => {
                let reward = cells.reward(x, y);
                values[stop.row.0][stop.number - 1] = reward;
                counted.extend((reward > 0.0).then_some((y as u32, x as u32)));
            }
            Some(_) => {}
        }
    }
    let cells_unreached = match site.sampling {
        Sampling::Cell => {
            counted.sort_unstable();
            counted.dedup();
            cells.rewarded() - counted.len()
        }
        Sampling::Sum { reach_m } => {
            cells.rewarded() - sums::add(site, cells, reach_m, &mut values, advance)
        }
        // Leaving out the ground between the plants is the point of it.
        Sampling::Plants { reach_m } => {
            stops_unknown =
                site.stop_count() - plant_means::set(site, cells, reach_m, &mut values, advance);
            0
        }
    };
    Sampled { values, stops_outside, cells_unreached, stops_unknown }
}
