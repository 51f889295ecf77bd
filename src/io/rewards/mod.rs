//! A value for each stop, from a grid, a table, a map, a raster, points or zones.

mod bare_lanes;
mod kriging;
mod location;
pub mod map;
mod no_data;
pub mod obstacles;
mod options;
mod placing;
mod points;
pub mod raster;
mod samples;
mod sides;
mod table;
mod task_columns;
#[cfg(test)]
mod tests;
pub mod to_grid;
mod value_column;
mod zones;

use anyhow::{Result, ensure};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;
pub use options::Options;
use options::{MAX_VALUE, OF_TASKS, PointKind};

use crate::files::{Input, has_extension};
use crate::gis::Layer;

const OF_POSITIONS: &str = "--points --reward-column --count-lines --where --sheet --header --decimal-mark --hidden-rows --crs --no-data --target";

/// The rewards of a field's stops. Without a field, the file's own rows make one.
/// The file's name and the options tell which reader it goes to.
pub fn load(input: &Input, site: Option<Site>, options: &Options) -> Result<(Site, Tasks)> {
    let path = input.path;
    ensure!(
        options.target.is_none_or(|target| target.abs() <= MAX_VALUE),
        "--target is not a finite number; give one"
    );
    ensure!(
        !has_extension(path, &["pgm", "png", "bmp", "jpg", "jpeg"]),
        "{input} is a picture; if it is a map's, give the map's YAML file, which says where it lies. A coloured NDVI \
         picture holds no index values: export the index as a GeoTIFF of one band"
    );
    let (site, rewards) = if has_extension(path, &["yaml", "yml"]) {
        options.allow_only("--reward-occupied", input, "a map")?;
        map::read_rewards(input, site, options)?
    } else if has_extension(path, &["tif", "tiff"]) {
        options.allow_only("--target --band --no-data --crs --reward-column", input, "a raster")?;
        let (site, values) = raster::read(input, site, options)?;
        (site, Tasks::new(values)?)
    } else if let Some(kind) = options.points {
        let allowed = format!("{OF_POSITIONS} {OF_TASKS}");
        options.allow_only(&allowed, input, "read by its positions")?;
        if kind == PointKind::Samples {
            options.allow_only(OF_POSITIONS, input, "read as samples, which are not tasks")?;
        }
        match kind {
            PointKind::Zones => zones::read(input, site, options)?,
            _ => points::read(input, site, kind, options)?,
        }
    } else {
        table::read(&Layer::read(input, &options.selection, |_| true)?.sheet, site, options)?
    };
    if options.load_column.is_some() {
        task_columns::warn_of_missing_loads(input, &site, &rewards);
    }
    let (rows, stops) = (site.rows().len(), site.stop_count());
    input
        .sum_up(&format!("{rows} rows, {stops} stops, {} with a reward", rewards.rewarded_stops()));
    Ok((site, rewards))
}
