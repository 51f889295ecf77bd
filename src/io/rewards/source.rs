//! Tells what kind of file holds the rewards, and hands it to its reader.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use oasp_core::site::Site;
use oasp_core::tasks::Tasks;

use super::options::{MAX_VALUE, Options, PointKind};
use super::sampling::{report, sample};
use super::{map, points, raster, samples, table, zones};
use crate::files::{Reading, has_extension};
use crate::gis::{Geometry, Layer, is_gis_file};

/// The rewards of a field's stops. Without a field, the file's own rows make one.
pub fn load(path: &Path, site: Option<Site>, options: &Options) -> Result<(Site, Tasks)> {
    let origin = path.display().to_string();
    ensure!(
        options.target.is_none_or(|target| target.abs() <= MAX_VALUE),
        "--target is not a finite number; give one"
    );
    ensure!(
        !has_extension(path, &["pgm", "png", "bmp", "jpg", "jpeg"]),
        "{origin} is a picture; if it is a map's, give the map's YAML file, which says where it lies. A coloured NDVI \
         picture holds no index values: export the index as a GeoTIFF of one band"
    );
    let (site, rewards, reading) = if has_extension(path, &["yaml", "yml"]) {
        options.allow_only("--reward-occupied", &origin, "a map")?;
        from_map(path, site, options)?
    } else {
        let (site, values, reading) = if has_extension(path, &["tif", "tiff"]) {
            options.allow_only(
                "--target --band --no-data --crs --reward-column",
                &origin,
                "a raster",
            )?;
            raster::read(path, site, options)?
        } else if let Some(kind) = options.points {
            let allowed = "--points --reward-column --count-lines --where --sheet --header --decimal-mark --hidden-rows --crs --no-data --target";
            options.allow_only(allowed, &origin, "read by its positions")?;
            from_positions(path, site, kind, options)?
        } else {
            let layer = Layer::read(path, &options.selection, |_| true)?;
            table::read(&layer.sheet, is_gis_file(path), site, options)?
        };
        (site, Tasks::new(values)?, reading)
    };
    let (rows, stops) = (site.rows().len(), site.stop_count());
    reading.say(&format!("{rows} rows, {stops} stops, {} with a reward", rewards.rewarded_stops()));
    Ok((site, rewards))
}

fn from_map(path: &Path, site: Option<Site>, options: &Options) -> Result<(Site, Tasks, Reading)> {
    let map = if options.reward_occupied { map::read(path) } else { map::read_rewards(path) }?;
    let (width, height, size) = (map.layout.width, map.layout.height, map.layout.resolution);
    let mut reading =
        Reading::new(path.display(), format!("a map of {width} x {height} cells of {size} m"));
    let Some(site) = site else {
        let (site, rewards) = map::into_field(map).with_context(|| path.display().to_string())?;
        reading.leave_out(height, "cells of the junction line");
        return Ok((site, rewards, reading));
    };
    let values = report(sample(&site, &map), &path.display().to_string(), &mut reading);
    Ok((site, Tasks::new(values)?, reading))
}

fn from_positions(
    path: &Path,
    site: Option<Site>,
    kind: PointKind,
    options: &Options,
) -> Result<(Site, Vec<Vec<f64>>, Reading)> {
    if kind == PointKind::Zones {
        let layer = Layer::read(path, &options.selection, |it| matches!(it, Geometry::Area(_)))?;
        return zones::read(&layer, site, options);
    }
    let layer = Layer::read(path, &options.selection, |it| matches!(it, Geometry::Point(_)))?;
    let (site, points, mut reading) = points::read(&layer, site, kind, options)?;
    let values = match kind {
        PointKind::Samples => samples::krige(points, &site, &layer.sheet.origin, options)?,
        _ => points::to_nearest_stops(&points, &site, &layer.sheet.origin, &mut reading)?,
    };
    Ok((site, values, reading))
}
