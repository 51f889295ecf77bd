//! Rewards from a GeoTIFF that lies over a field.

use anyhow::{Result, ensure};
use oasp_core::network::Point;
use oasp_core::site::{MAX_COORDINATE_M, Sampling, Site};
use oasp_core::tasks::Values;
use oasp_core::tasks::cells::Cells;
use oasp_core::tasks::stop_index::bounds;

use super::bare_lanes;
use super::no_data::NoData;
use super::options::{MAX_VALUE, Options};
use super::placing::{place, report, sample};
use crate::files::Input;
use crate::gis::Projection;
use crate::gis::geotiff::{Band, GeoTiff, Window};
use crate::plane;

/// A raster of up to this many pixels is read whole, and a larger one only around the field.
const SMALL: usize = 1 << 20;
/// Ground around the field that a picture may show.
const MARGIN_M: f64 = 10.0;

/// A raster's band in a field's frame.
pub struct Overlay<'a> {
    raster: &'a GeoTiff<'a>,
    projection: Projection<'a>,
    window: Window,
    band: Band,
    options: &'a Options,
    rewarded: usize,
}

pub fn read(input: &Input, site: Option<Site>, options: &Options) -> Result<(Site, Values)> {
    let raster = GeoTiff::open(input, options.band, options.selection.crs.as_ref())?;
    let raster = raster.with_values(options.reward_column.as_deref(), options.band.is_some())?;
    let (site, mut overlay) = Overlay::new(&raster, site, options)?;
    let ([width, height], size) = (raster.size, overlay.cell_size());
    input.read_as(format!(
        "band {} of a raster of {width} x {height} pixels of {size:.2} m in {}",
        raster.band + 1,
        raster.coordinates.name()
    ));
    overlay.count_pixels(&site, input)?;
    let sampled = sample(&site, &overlay, input);
    ensure!(
        sampled.stops_outside < site.stop_count()
            || sampled.values.iter().flatten().any(|&value| value > 0.0),
        overlay.covers_nothing()
    );
    if !site.has_chosen_sampling {
        bare_lanes::ensure_none(&site, &overlay, input)?;
    }
    let values = report(sampled, input);
    Ok((site, values))
}

impl<'a> Overlay<'a> {
    pub fn new(
        raster: &'a GeoTiff,
        site: Option<Site>,
        options: &'a Options,
    ) -> Result<(Site, Self)> {
        let [width, height] = raster.size.map(|it| it as f64);
        let corners = [[0.0, 0.0], [width, 0.0], [0.0, height], [width, height]]
            .map(|it| raster.position(it));
        let (site, projection) =
            place(&raster.coordinates, corners.into_iter(), site, raster.input)?;
        let window = window(raster, &projection, &site);
        let band = raster.read(&window, &options.no_data)?;
        let overlay = Self { raster, projection, window, band, options, rewarded: 0 };
        ensure!(overlay.window.iter().all(|pixels| !pixels.is_empty()), overlay.covers_nothing());
        Ok((site, overlay))
    }

    fn covers_nothing(&self) -> String {
        let why = self.projection.why_elsewhere(self.raster.position([0.0; 2]));
        format!("{} covers none of the field's stops; {why}", self.raster.input)
    }

    /// Counts the rewarded pixels, and speaks of those that cannot be used.
    fn count_pixels(&mut self, site: &Site, input: &Input) -> Result<()> {
        let is_averaged = matches!(site.sampling, Sampling::Plants { .. });
        let mut no_data = NoData::new(self.options, is_averaged);
        let [mut masked, mut negative, mut not_finite] = [0_usize; 3];
        for line in self.window[1].clone() {
            for column in self.window[0].clone() {
                match no_data.screen(self.band.stored(column, line)).map(|it| self.band.scaled(it))
                {
                    None => masked += 1,
                    Some(value) if !(-MAX_VALUE..=MAX_VALUE).contains(&value) => not_finite += 1,
                    Some(value) if self.options.worth(value) < 0.0 => negative += 1,
                    Some(value) => self.rewarded += usize::from(self.options.worth(value) > 0.0),
                }
            }
        }
        no_data.judge(input)?;
        let [width, height] = self.raster.size;
        let in_window = self.window[0].len() * self.window[1].len();
        input.leave_out(width * height - in_window, "pixels far from the field");
        input.leave_out(masked, "pixels without data");
        for (count, fault) in [(negative, "negative"), (not_finite, "not finite")] {
            if count > 0 {
                input.warn(format!(
                    "{input}: {count} pixels are {fault}, so they earn nothing; if a value marks missing data, give --no-data"
                ));
            }
        }
        Ok(())
    }
}

/// The pixels around the field.
fn window(raster: &GeoTiff, projection: &Projection, site: &Site) -> Window {
    let whole = raster.size.map(|count| 0..count);
    let (low, high) = bounds(site);
    let margin = MARGIN_M + site.sampling.reach_m().unwrap_or(0.0) + (high - low).norm() / 50.0;
    let corners = plane::corners([low, high], margin);
    let pixels: Result<Vec<_>> =
        corners.into_iter().map(|it| Ok(raster.pixel(projection.position_of(it)?))).collect();
    let Some(pixels) = pixels.ok().filter(|_| raster.size[0] * raster.size[1] > SMALL) else {
        return whole;
    };
    let [first, last] = plane::bounds(pixels);
    [0, 1].map(|axis| {
        let within = |pixel: f64| (pixel as usize).min(raster.size[axis]);
        within(first[axis] - 1.0)..within(last[axis] + 2.0)
    })
}

impl Cells for Overlay<'_> {
    fn window(&self) -> Window {
        self.window.clone()
    }

    fn centre(&self, x: usize, y: usize) -> Point {
        let at = self.projection.to_metres(self.raster.position([x as f64 + 0.5, y as f64 + 0.5]));
        // A pixel that is nowhere on the Earth is out of every stop's reach.
        at.map_or(Point::new(2.0 * MAX_COORDINATE_M, 0.0, 0.0), plane::level)
    }

    fn cell_under(&self, point: Point) -> Option<(usize, usize)> {
        let pixel = self.raster.pixel(self.projection.position_of(point.xy()).ok()?);
        let index = |axis: usize| {
            Some(pixel[axis] as usize)
                .filter(|it| pixel[axis] >= 0.0 && self.window[axis].contains(it))
        };
        index(0).zip(index(1))
    }

    fn value(&self, x: usize, y: usize) -> Option<f64> {
        Some(self.band.scaled(self.band.stored(x, y)?)).filter(|value| value.abs() <= MAX_VALUE)
    }

    fn worth(&self, value: f64) -> f64 {
        self.options.worth(value).max(0.0)
    }

    fn rewarded(&self) -> usize {
        self.rewarded
    }
}
