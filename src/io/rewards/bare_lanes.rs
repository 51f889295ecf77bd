//! A fine raster tells plants from ground, and then the pixel under a stop shows the bare lane.

use anyhow::{Result, ensure};
use nalgebra::Vector3;
use oasp_core::site::Site;
use oasp_core::tasks::cells::Cells;
use oasp_core::tasks::stop_index::stops;

use crate::files::Input;

/// Larger pixels do not tell a lane from its plants.
const COARSEST_M: f64 = 0.51;
/// The steps in which the ground is looked at across a lane.
const STEP_M: f64 = 0.25;
const STEPS_TO_A_SIDE: i32 = 6;
/// Fewer stops may agree by chance.
const LEAST_STOPS: usize = 8;
const STOPS_TRIED: usize = 1000;
/// The share by which a lane has to differ from the ground beside it.
const LEAST_CONTRAST: f64 = 0.05;

/// Refuses pixels that are smaller than the way from a lane to its plants. Where the field has no
/// plants, it refuses small pixels in which the lanes show.
pub fn ensure_none(site: &Site, pixels: &impl Cells, input: &Input) -> Result<()> {
    let size = pixels.cell_size();
    let (may_be_bare, first) = match site.distance_to_plants() {
        Some(distance) => (size < 0.99 * distance.0, ""),
        None => (
            size <= COARSEST_M && lanes_show(site, pixels),
            "import the field from a survey of the plants, and ",
        ),
    };
    ensure!(
        !may_be_bare,
        "{input}: its pixels of {size:.2} m are so small that the plants and the ground between them have different \
         values. To use the plants beside each stop, {first}give the field `sampling: plants` and a `reach` such as \
         0.4. To use the ground under each stop, give it `sampling: cell`"
    );
    Ok(())
}

/// Whether three stops in four lie on a lower value than the mean across their lane, or on a higher one.
fn lanes_show(site: &Site, pixels: &impl Cells) -> bool {
    let value = |at| pixels.cell_under(at).and_then(|(x, y)| pixels.value(x, y));
    let [mut lower, mut higher, mut seen] = [0; 3];
    for (stop, at) in stops(site).step_by(site.stop_count().div_ceil(STOPS_TRIED)) {
        let ahead = at - site.rows()[stop.row].line.vertex(stop.number - 1);
        let step = Vector3::z().cross(&ahead).normalize() * STEP_M;
        let across: Vec<_> = (-STEPS_TO_A_SIDE..=STEPS_TO_A_SIDE)
            .filter_map(|it| value(at + step * f64::from(it)))
            .collect();
        if !across.is_empty() {
            // The ground between the plants is often masked.
            let mean = across.iter().sum::<f64>() / across.len() as f64;
            let difference = mean - value(at).unwrap_or(0.0);
            lower += usize::from(difference > LEAST_CONTRAST * mean.abs());
            higher += usize::from(-difference > LEAST_CONTRAST * mean.abs());
            seen += 1;
        }
    }
    seen >= LEAST_STOPS && 4 * lower.max(higher) >= 3 * seen
}
