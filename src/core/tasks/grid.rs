//! Occupancy grids: the rewards that the node receives, and the maps of `map_server`.

use std::hash::Hasher;
use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::Tasks;
use super::cells::{CellLayout, Cells};
use super::sampling::{Sampled, sample};
use crate::network::Point;
use crate::quaternion;
use crate::site::{MAX_COORDINATE_M, MAX_ROWS, MAX_STOPS, Site};
use crate::units::Metres;

pub const UNKNOWN: i8 = -1;
pub const OCCUPIED: i8 = 100;

/// A `nav_msgs/OccupancyGrid` as it arrived, less its stamps.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GridMessage {
    pub frame: String,
    pub width: u32,
    pub height: u32,
    pub resolution: f32,
    /// The outer corner of cell (0, 0).
    pub origin: [f64; 3],
    /// A quaternion as x, y, z, w.
    pub orientation: [f64; 4],
    pub data: Vec<i8>,
}

impl GridMessage {
    /// The message that carries these cells.
    pub fn new(frame: String, layout: CellLayout, data: Vec<i8>) -> Self {
        Self {
            frame,
            width: layout.width as u32,
            height: layout.height as u32,
            resolution: layout.resolution as f32,
            origin: layout.corner.into(),
            orientation: quaternion::from_yaw(layout.yaw),
            data,
        }
    }
}

/// A `map_msgs/OccupancyGridUpdate`: new values for a rectangle of cells.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GridUpdate {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
    pub data: Vec<i8>,
}

/// A validated grid.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    /// Without a leading slash; may be empty.
    pub frame: String,
    pub layout: CellLayout,
    /// One value for each cell, row by row from the lowest y.
    pub data: Vec<i8>,
}

impl TryFrom<GridMessage> for Grid {
    type Error = anyhow::Error;

    fn try_from(message: GridMessage) -> Result<Self> {
        let GridMessage { frame, width, height, resolution, origin, orientation, data } = message;
        let cells = u64::from(width) * u64::from(height);
        ensure!(
            cells <= MAX_STOPS as u64,
            "{width} x {height} cells are past the size limit of {MAX_STOPS}; use a coarser or smaller grid"
        );
        ensure!(
            cells > 0,
            "the grid is empty ({width} x {height} cells); set info.width and info.height"
        );
        ensure!(
            data.len() as u64 == cells,
            "the data length is {}, but width x height is {width} x {height} = {cells}; send one value for each cell",
            data.len()
        );
        ensure!(
            (1e-4..=1e4).contains(&resolution),
            "the resolution is {resolution}; give the cell size, from 0.0001 to 10000 m"
        );
        ensure!(
            origin.iter().all(|value| value.abs() <= MAX_COORDINATE_M),
            "the origin {origin:?} is not finite or too far away; give it in metres"
        );
        ensure!(
            !frame.chars().any(char::is_control),
            "the frame {frame:?} holds control characters; name a TF frame"
        );
        if let Some(index) = data.iter().position(|value| !(-1..=100).contains(value)) {
            let (x, y) = (index % width as usize, index / width as usize);
            bail!(
                "cell ({x}, {y}) holds {}; rewards run from 0 to 100, and -1 is unknown",
                data[index]
            );
        }
        let layout = CellLayout {
            width: width as usize,
            height: height as usize,
            // The shortest decimal that the float stands for: 0.3, not 0.30000001192.
            resolution: resolution.to_string().parse()?,
            corner: Point::from(origin),
            yaw: yaw(orientation)?,
        };
        Ok(Self { frame: frame.trim_start_matches('/').to_owned(), layout, data })
    }
}

fn yaw([x, y, z, w]: [f64; 4]) -> Result<f64> {
    let upright = z.hypot(w);
    ensure!(
        upright.is_finite() && x.hypot(y) <= 1e-3 * upright,
        "the origin's orientation is tilted or not finite; a reward grid may have a yaw only"
    );
    // An all-zero quaternion, as in a default-built message, comes out as no rotation.
    Ok(if upright > 0.0 { 2.0 * z.atan2(w) } else { 0.0 })
}

impl Grid {
    /// 0 to 100, or [`UNKNOWN`].
    pub fn occupancy(&self, x: usize, y: usize) -> i8 {
        self.data[y * self.layout.width + x]
    }

    pub fn updated(&self, GridUpdate { x, y, width, height, data }: &GridUpdate) -> Result<Self> {
        let fits = |from: i32, size: u32, limit: usize| {
            from >= 0 && from as u64 + u64::from(size) <= limit as u64
        };
        ensure!(
            fits(*x, *width, self.layout.width) && fits(*y, *height, self.layout.height),
            "{width} x {height} cells at ({x}, {y}) reach outside the grid of {} x {}; send a whole grid first",
            self.layout.width,
            self.layout.height
        );
        ensure!(
            data.len() as u64 == u64::from(*width) * u64::from(*height),
            "the data length is {}, but width x height is {width} x {height}; send one value for each cell",
            data.len()
        );
        if let Some(value) = data.iter().find(|value| !(-1..=100).contains(*value)) {
            bail!("a cell holds {value}; rewards run from 0 to 100, and -1 is unknown");
        }
        let mut grid = self.clone();
        for (line, values) in data.chunks((*width as usize).max(1)).enumerate() {
            let first = (*y as usize + line) * self.layout.width + *x as usize;
            grid.data[first..first + values.len()].copy_from_slice(values);
        }
        Ok(grid)
    }

    /// Names the grid by its content. Recorded summaries hold it, so the recipe must never change.
    pub fn digest(&self) -> String {
        let CellLayout { width, height, resolution, corner, yaw } = self.layout;
        let mut hasher = twox_hash::XxHash64::with_seed(0);
        hasher.write(self.frame.as_bytes());
        // Rounded, because the last bit of the yaw may differ between machines.
        for number in [width as f64, height as f64, resolution, corner.x, corner.y, corner.z, yaw] {
            hasher.write(&((number * 1e9).round() as i64).to_le_bytes());
        }
        for line in self.data.chunks(width) {
            hasher.write(&line.iter().map(|value| value.cast_unsigned()).collect::<Vec<_>>());
        }
        format!("{:016x}", hasher.finish())
    }

    /// The grid as the aisle graph: grid row *y* is a row, and column 0 the junction line.
    pub fn as_field(&self) -> Result<Site> {
        let CellLayout { width, height, resolution, yaw, .. } = self.layout;
        ensure!(
            height <= MAX_ROWS,
            "{height} rows are past the size limit of {MAX_ROWS}; use a smaller grid"
        );
        let rows = (0..height).map(|y| (y.to_string(), width - 1));
        let frame = if self.frame.is_empty() { "map" } else { &self.frame };
        Ok(Site::regular(frame, self.layout.centre(0, 0), yaw, Metres(resolution), rows))
    }

    /// The rewards of the stops of [`as_field`](Self::as_field), and what to warn of.
    pub fn own_rewards(&self) -> (Tasks, Vec<String>) {
        let lines = || self.data.chunks(self.layout.width);
        let values =
            lines().map(|line| line[1..].iter().map(|&value| value.max(0) as u8).collect());
        let mut warnings = Vec::new();
        if let ignored @ 1.. = lines().filter(|line| line[0] > 0).count() {
            warnings.push(format!(
                "reward in {ignored} cells of column 0 is ignored: that column is the junction line"
            ));
        }
        if self.frame.is_empty() {
            warnings.push(
                "the grid names no frame, so it is taken to be in \"map\"; set header.frame_id"
                    .to_owned(),
            );
        }
        (Tasks::whole(values.collect()), warnings)
    }

    /// The rewards of a field's stops, and what to warn of.
    pub fn rewards_on(&self, site: &Site) -> Result<(Tasks, Vec<String>)> {
        self.check_frame(site)?;
        let sampled: Sampled = sample(site, self, &|_| {});
        let warnings = sampled.warnings();
        Ok((Tasks::new(sampled.values)?, warnings))
    }

    pub fn check_frame(&self, site: &Site) -> Result<()> {
        ensure!(
            self.frame == site.frame,
            "the grid is in the frame {:?}, but the field is in {:?}; publish the grid in the field's frame",
            self.frame,
            site.frame
        );
        Ok(())
    }
}

impl Cells for Grid {
    fn window(&self) -> [Range<usize>; 2] {
        [0..self.layout.width, 0..self.layout.height]
    }

    fn centre(&self, x: usize, y: usize) -> Point {
        self.layout.centre(x, y)
    }

    fn cell_under(&self, point: Point) -> Option<(usize, usize)> {
        self.layout.cell_under(point)
    }

    fn value(&self, x: usize, y: usize) -> Option<f64> {
        Some(self.occupancy(x, y)).filter(|&value| value != UNKNOWN).map(f64::from)
    }

    fn worth(&self, value: f64) -> f64 {
        value
    }

    fn rewarded(&self) -> usize {
        self.data.iter().filter(|&&value| value > 0).count()
    }
}
