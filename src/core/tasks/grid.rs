//! Occupancy grids: the rewards that the node receives, and the maps of `map_server`.

use std::hash::Hasher;
use std::ops::Range;

use super::cells::{CellLayout, Cells};
use super::sampling::{Sampled, sample};
use super::{BadReward, Tasks};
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

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum BadGrid {
    #[error(
        "{0} x {1} cells are past the size limit of {MAX_STOPS}; use a coarser or smaller grid"
    )]
    TooLarge(u32, u32),
    #[error("{0} rows are past the size limit of {MAX_ROWS}; use a smaller grid")]
    TooManyRows(usize),
    #[error("the grid is empty ({0} x {1} cells); set info.width and info.height")]
    Empty(u32, u32),
    #[error(
        "the data length is {length}, but width x height is {width} x {height} = {}; send one value \
         for each cell",
        u64::from(*.width) * u64::from(*.height)
    )]
    DataLength { length: usize, width: u32, height: u32 },
    #[error("the resolution is {0}; give the cell size, from 0.0001 to 10000 m")]
    Resolution(f32),
    #[error("the origin {0:?} is not finite or too far away; give it in metres")]
    Origin([f64; 3]),
    #[error("the origin's orientation is tilted or not finite; a reward grid may have a yaw only")]
    Tilted,
    #[error("the frame {0:?} holds control characters; name a TF frame")]
    FrameName(String),
    #[error(
        "the grid is in the frame {0:?}, but the field is in {1:?}; publish the grid in the field's \
         frame"
    )]
    OtherFrame(String, String),
    #[error("cell ({x}, {y}) holds {value}; rewards run from 0 to 100, and -1 is unknown")]
    Value { x: usize, y: usize, value: i8 },
    #[error(
        "{} x {} cells at ({x}, {y}) reach outside the grid of {} x {}; send a whole grid first",
        .size[0], .size[1], .grid[0], .grid[1]
    )]
    Outside { size: [u32; 2], x: i32, y: i32, grid: [usize; 2] },
    #[error(transparent)]
    Reward(#[from] BadReward),
}

fn ensure(holds: bool, fault: BadGrid) -> Result<(), BadGrid> {
    if holds { Ok(()) } else { Err(fault) }
}

fn check_data(data: &[i8], width: u32, height: u32) -> Result<(), BadGrid> {
    let length = data.len();
    ensure(
        length as u64 == u64::from(width) * u64::from(height),
        BadGrid::DataLength { length, width, height },
    )?;
    data.iter().position(|value| !(-1..=100).contains(value)).map_or(Ok(()), |index| {
        let (x, y) = (index % width as usize, index / width as usize);
        Err(BadGrid::Value { x, y, value: data[index] })
    })
}

impl TryFrom<GridMessage> for Grid {
    type Error = BadGrid;

    fn try_from(message: GridMessage) -> Result<Self, BadGrid> {
        let GridMessage { frame, width, height, resolution, origin, orientation, data } = message;
        let cells = u64::from(width) * u64::from(height);
        ensure(cells <= MAX_STOPS as u64, BadGrid::TooLarge(width, height))?;
        ensure(cells > 0, BadGrid::Empty(width, height))?;
        check_data(&data, width, height)?;
        ensure((1e-4..=1e4).contains(&resolution), BadGrid::Resolution(resolution))?;
        ensure(
            origin.iter().all(|value| value.abs() <= MAX_COORDINATE_M),
            BadGrid::Origin(origin),
        )?;
        ensure(!frame.chars().any(char::is_control), BadGrid::FrameName(frame.clone()))?;
        let layout = CellLayout {
            width: width as usize,
            height: height as usize,
            // The shortest decimal that the float stands for: 0.3, not 0.30000001192.
            resolution: resolution.to_string().parse().unwrap_or(resolution.into()),
            corner: Point::from(origin),
            yaw: yaw(orientation)?,
        };
        Ok(Self { frame: frame.trim_start_matches('/').to_owned(), layout, data })
    }
}

fn yaw([x, y, z, w]: [f64; 4]) -> Result<f64, BadGrid> {
    let upright = z.hypot(w);
    ensure(upright.is_finite() && x.hypot(y) <= 1e-3 * upright, BadGrid::Tilted)?;
    // An all-zero quaternion, as in a default-built message, comes out as no rotation.
    Ok(if upright > 0.0 { 2.0 * z.atan2(w) } else { 0.0 })
}

impl Grid {
    /// 0 to 100, or [`UNKNOWN`].
    pub fn occupancy(&self, x: usize, y: usize) -> i8 {
        self.data[y * self.layout.width + x]
    }

    /// Whether both make the same [field](Self::as_field).
    pub fn has_layout_of(&self, other: &Self) -> bool {
        self.layout == other.layout && self.frame == other.frame
    }

    pub fn updated(
        &self,
        GridUpdate { x, y, width, height, data }: &GridUpdate,
    ) -> Result<Self, BadGrid> {
        let fits = |from: i32, size: u32, limit: usize| {
            from >= 0 && from as u64 + u64::from(size) <= limit as u64
        };
        let grid = [self.layout.width, self.layout.height];
        let outside = BadGrid::Outside { size: [*width, *height], x: *x, y: *y, grid };
        ensure(fits(*x, *width, grid[0]) && fits(*y, *height, grid[1]), outside)?;
        check_data(data, *width, *height)?;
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

    /// The grid as the aisle graph: grid row *y* is a row, and column 0 the headland.
    pub fn as_field(&self) -> Result<Site, BadGrid> {
        let CellLayout { width, height, resolution, yaw, .. } = self.layout;
        ensure(height <= MAX_ROWS, BadGrid::TooManyRows(height))?;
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
                "reward in {ignored} cells of column 0 is ignored: that column is the headland"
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
    pub fn rewards_on(&self, site: &Site) -> Result<(Tasks, Vec<String>), BadGrid> {
        self.check_frame(site)?;
        let sampled: Sampled = sample(site, self, &|_| {});
        let warnings = sampled.warnings();
        Ok((Tasks::new(sampled.values)?, warnings))
    }

    pub fn check_frame(&self, site: &Site) -> Result<(), BadGrid> {
        ensure(
            self.frame == site.frame,
            BadGrid::OtherFrame(self.frame.clone(), site.frame.clone()),
        )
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
