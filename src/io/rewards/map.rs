//! A `map_server` YAML and its image, with the cell values that Nav2 would publish.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use image::{DynamicImage, GenericImageView, ImageReader, Rgba};
use oasp_core::network::Point;
use oasp_core::site::{MAX_COORDINATE_M, Site};
use oasp_core::tasks::Tasks;
use oasp_core::tasks::cells::CellLayout;
use oasp_core::tasks::grid::{Grid, GridMessage, OCCUPIED, UNKNOWN};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::options::Options;
use super::placing::{report, sample};
use crate::files::{Input, check_image_size, read_bytes, yaml};

const MAX_IMAGE_BYTES: u64 = 512 << 20;
/// What `map_saver` paints ground that the robot has not seen.
const UNKNOWN_GREY: usize = 205;

#[derive(Deserialize)]
#[allow(clippy::zero_sized_map_values, reason = "serde gathers unknown keys only into a map")]
struct MapFile {
    image: PathBuf,
    resolution: f64,
    origin: [f64; 3],
    #[serde(default = "default_mode")]
    mode: String,
    negate: Negate,
    occupied_thresh: f32,
    free_thresh: f32,
    #[serde(flatten)]
    others: BTreeMap<String, IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`negate` is neither 0 nor 1; write one of them")]
enum Negate {
    Number(i64),
    Flag(bool),
}

pub fn read(input: &Input) -> Result<Grid> {
    to_grid(&MapFile::read(input)?, input.path).context(input.to_string())
}

/// Without a field, the map is the aisle graph, as the node takes a grid when it has no field file.
pub(super) fn read_rewards(
    input: &Input,
    site: Option<Site>,
    options: &Options,
) -> Result<(Site, Tasks)> {
    let file = MapFile::read(input)?;
    let map = to_grid(&file, input.path).context(input.to_string())?;
    ensure!(
        options.reward_occupied || !file.shows_walls(&map)?,
        "{input}: its cells are only free or occupied, so it may be the robot's map of walls and obstacles. Use such \
         a map with `oasp field check --map`. If each occupied cell is work that is worth 100, give --reward-occupied"
    );
    let CellLayout { width, height, resolution, .. } = map.layout;
    input.read_as(format!("a map of {width} x {height} cells of {resolution} m"));
    if let Some(site) = site {
        let rewards = Tasks::new(report(sample(&site, &map, input), input))?;
        return Ok((site, rewards));
    }
    // By way of a message, for the node's limits and its rounding of the resolution.
    let message = GridMessage::new(map.frame, map.layout, map.data);
    let grid = Grid::try_from(message).context(input.to_string())?;
    let (rewards, warnings) = grid.own_rewards();
    for warning in warnings {
        input.warn(warning);
    }
    input.leave_out(height, "cells of the first column, which joins the rows");
    Ok((grid.as_field().context(input.to_string())?, rewards))
}

fn to_grid(file: &MapFile, path: &Path) -> Result<Grid> {
    let (resolution, [x, y, yaw]) = (file.resolution, file.origin);
    ensure!(
        (1e-4..=1e4).contains(&resolution),
        "`resolution` is {resolution}; give a pixel's size in metres"
    );
    ensure!(
        file.origin.iter().all(|value| value.abs() <= MAX_COORDINATE_M),
        "`origin` is not finite or too far away; give [x, y, yaw] in metres and radians"
    );
    let (values, transparency_counts) = (file.values_of_greys()?, !file.is_raw());
    let image = read_image(&path.with_file_name("").join(&file.image))?;
    let value = |Rgba([red, green, blue, alpha]): Rgba<u8>| {
        let grey =
            (299 * usize::from(red) + 587 * usize::from(green) + 114 * usize::from(blue) + 500)
                / 1000;
        if transparency_counts && alpha < u8::MAX { UNKNOWN } else { values[grey] }
    };
    let (width, height) = image.dimensions();
    let mut data = Vec::with_capacity(width as usize * height as usize);
    for line in (0..height).rev() {
        data.extend((0..width).map(|column| value(image.get_pixel(column, line))));
    }
    let (width, height) = (width as usize, height as usize);
    let layout = CellLayout { width, height, resolution, corner: Point::new(x, y, 0.0), yaw };
    Ok(Grid { frame: "map".to_owned(), layout, data })
}

impl MapFile {
    fn read(input: &Input) -> Result<Self> {
        let file: Self =
            yaml::read(input.path).context("the file is not a valid map_server map")?;
        for key in file.others.keys() {
            input.warn(format!("{input}: the key {key:?} is ignored, as map_server ignores it"));
        }
        Ok(file)
    }

    /// Whether it is the kind of map that a robot navigates by.
    fn shows_walls(&self, map: &Grid) -> Result<bool> {
        let unknown = self.values_of_greys()?[UNKNOWN_GREY];
        let occupied = map.data.iter().filter(|&&it| it == OCCUPIED).count();
        let shaded = map.data.iter().filter(|&&it| it > 0 && it < OCCUPIED && it != unknown);
        Ok(!self.is_raw() && occupied > 10 * shaded.count())
    }

    fn is_raw(&self) -> bool {
        self.mode.eq_ignore_ascii_case("raw")
    }

    /// The value of each grey level. The arithmetic is in `f32`, as in `map_server`, so that a grey
    /// on a threshold falls on the same side.
    fn values_of_greys(&self) -> Result<[i8; 256]> {
        let (free, occupied) = (self.free_thresh, self.occupied_thresh);
        let scales = match self.mode.to_lowercase().as_str() {
            "trinary" => false,
            "scale" => true,
            "raw" => return Ok(from_fn(|grey| if grey <= 100 { grey as i8 } else { UNKNOWN })),
            other => bail!("`mode` is {other:?}; write trinary, scale or raw"),
        };
        ensure!(
            0.0 <= free && free <= occupied && occupied <= 1.0,
            "`free_thresh` is {free} and `occupied_thresh` is {occupied}; give numbers from 0 to 1, the first no larger"
        );
        let negate = match self.negate {
            Negate::Number(number) => number != 0,
            Negate::Flag(flag) => flag,
        };
        Ok(from_fn(|grey| {
            let darkness = if negate { grey as f32 / 255.0 } else { 1.0 - grey as f32 / 255.0 };
            if darkness <= free {
                0
            } else if darkness >= occupied {
                OCCUPIED
            } else if scales {
                ((darkness - free) / (occupied - free) * 100.0).round() as i8
            } else {
                UNKNOWN
            }
        }))
    }
}

fn default_mode() -> String {
    "trinary".to_owned()
}

fn read_image(path: &Path) -> Result<DynamicImage> {
    let bytes = read_bytes(path, MAX_IMAGE_BYTES)?;
    let reader = || ImageReader::new(Cursor::new(&bytes)).with_guessed_format();
    let unreadable = || format!("cannot decode {}; save it as PGM, PNG or BMP", path.display());
    let (width, height) = reader()?.into_dimensions().with_context(unreadable)?;
    check_image_size(width, height).with_context(|| path.display().to_string())?;
    reader()?.decode().with_context(unreadable)
}
