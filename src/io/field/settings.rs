//! Checks the keys of a field file that apply to the whole site.

use anyhow::{Context, Result, bail, ensure};
use oasp_core::site::{MAX_ROWS, Sampling};

use super::file::{FieldFile, SamplingName};
use super::lanes::{PRECISION_M, is_name};
use crate::gis::Frame;

/// Each plant looks at every cell within reach.
const MAX_PLANT_REACH_M: f64 = 20.0;
const MAX_ROADS: usize = 10_000;
/// Of all listed roads together.
const MAX_ROAD_POINTS: usize = 500_000;

pub fn check(file: &FieldFile) -> Result<()> {
    ensure!(!file.rows.is_empty(), "there are no rows; list at least one under `rows`");
    ensure!(file.rows.len() <= MAX_ROWS, "there are more than {MAX_ROWS} rows; split the field");
    if let Some(roads) = &file.roads {
        ensure!(!roads.is_empty(), "`roads` is empty; list at least one, or remove the key");
        ensure!(roads.len() <= MAX_ROADS, "there are more than {MAX_ROADS} roads; split the field");
        ensure!(
            roads.iter().map(|road| road.points.len()).sum::<usize>() <= MAX_ROAD_POINTS,
            "the roads have more than {MAX_ROAD_POINTS} points in all; keep only their corners"
        );
    }
    ensure!(
        is_name(&file.frame),
        "`frame` is empty or holds control characters; name a TF frame, such as map"
    );
    file.datum.map(|datum| Frame::new(datum.into())).transpose().context("`datum`")?;
    if let Some(spacing) = file.stop_spacing {
        at_least("stop_spacing", spacing, PRECISION_M)?;
    }
    let heading = file.dock_heading_deg.unwrap_or(0.0);
    ensure!(
        (-360.0..=360.0).contains(&heading),
        "`dock_heading_deg` is {heading}; give degrees from -360 to 360, where 0 is along x and 90 along y"
    );
    let radius = file.turning_radius.unwrap_or(0.0);
    ensure!(
        radius == 0.0 || (0.1..=50.0).contains(&radius),
        "`turning_radius` is {radius}; give metres from 0.1 to 50, or 0 to turn on the spot"
    );
    if let Some(width) = file.headland_width {
        at_least("headland_width", width, PRECISION_M)?;
        ensure!(
            radius > 0.0,
            "`headland_width` has no effect without a `turning_radius`; add that, or remove it"
        );
    }
    if let Some(energy) = file.energy {
        at_least("drive_wh_per_m", energy.drive_wh_per_m, 1e-6)?;
        at_least("climb_wh_per_m", energy.climb_wh_per_m, 0.0)?;
        at_least("enter_row_wh", energy.enter_row_wh, 0.0)?;
        at_least("turn_wh", energy.turn_wh, 0.0)?;
        at_least("work_wh", energy.work_wh, 0.0)?;
        at_least("work_wh_per_load", energy.work_wh_per_load.unwrap_or(0.0), 0.0)?;
        at_least("standby_w", energy.standby_w.unwrap_or(0.0), 0.0)?;
    }
    if let Some(timing) = file.timing {
        at_least("speed_m_per_s", timing.speed_m_per_s, 1e-3)?;
        at_least("enter_row_s", timing.enter_row_s, 0.0)?;
        at_least("turn_s", timing.turn_s, 0.0)?;
        at_least("work_s", timing.work_s, 0.0)?;
        at_least("work_s_per_load", timing.work_s_per_load, 0.0)?;
        at_least("charge_s", timing.charge_s.unwrap_or(0.0), 0.0)?;
    }
    Ok(())
}

pub fn sampling(file: &FieldFile) -> Result<Sampling> {
    let reach = |name: &str, from: &str| {
        let reach_m = file.reach.with_context(|| {
            format!("`sampling: {name}` needs a `reach`: how many metres from {from} a cell counts")
        })?;
        at_least("reach", reach_m, PRECISION_M).map(|()| reach_m)
    };
    match (file.sampling, file.reach) {
        (Some(SamplingName::Sum), _) => Ok(Sampling::Sum { reach_m: reach("sum", "a stop")? }),
        (Some(SamplingName::Plants), _) => {
            let reach_m = reach("plants", "a plant")?;
            ensure!(
                reach_m <= MAX_PLANT_REACH_M,
                "`reach` is {reach_m}; for plants, give at most {MAX_PLANT_REACH_M} m"
            );
            Ok(Sampling::Plants { reach_m })
        }
        (_, Some(_)) => bail!(
            "`reach` has no effect without `sampling: sum` or `plants`; add that, or remove it"
        ),
        (_, None) => Ok(Sampling::Cell),
    }
}

pub fn at_least(key: &str, value: f64, least: f64) -> Result<()> {
    ensure!(
        (least..=1e6).contains(&value),
        "`{key}` is {value}; give a number from {least} to 1000000"
    );
    Ok(())
}
