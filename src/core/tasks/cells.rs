//! Values that are laid out in cells over a field's frame.

use std::ops::Range;

use nalgebra::{Matrix2, Point2};

use crate::network::{Point, SAME_PLACE};

pub trait Cells {
    /// The columns and lines that have values.
    fn window(&self) -> [Range<usize>; 2];
    /// Also of cells beyond the edge.
    fn centre(&self, x: usize, y: usize) -> Point;
    fn cell_under(&self, point: Point) -> Option<(usize, usize)>;
    /// `None` where it is unknown.
    fn value(&self, x: usize, y: usize) -> Option<f64>;
    /// What a value is worth.
    fn worth(&self, value: f64) -> f64;
    /// How many cells are worth anything.
    fn rewarded(&self) -> usize;

    fn reward(&self, x: usize, y: usize) -> f64 {
        self.value(x, y).map_or(0.0, |value| self.worth(value))
    }

    /// A cell's centre, and the metres from there to the next column's and the next line's.
    /// Nearby, that places all cells, and spares a projection for each.
    fn axes_at(&self, x: usize, y: usize) -> (Point2<f64>, Matrix2<f64>) {
        let [centre, across, down] =
            [(x, y), (x + 1, y), (x, y + 1)].map(|(x, y)| self.centre(x, y).xy());
        (centre, Matrix2::from_columns(&[across - centre, down - centre]))
    }

    /// The longer side of a cell, in metres.
    fn cell_size(&self) -> f64 {
        let [columns, lines] = self.window();
        let (_, axes) = self.axes_at(columns.start, lines.start);
        axes.column(0).norm().max(axes.column(1).norm())
    }
}

/// Square cells, as in an occupancy grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellLayout {
    pub width: usize,
    pub height: usize,
    pub resolution: f64,
    /// The outer corner of cell (0, 0).
    pub corner: Point,
    pub yaw: f64,
}

impl CellLayout {
    pub fn centre(&self, x: usize, y: usize) -> Point {
        let (sin, cos) = self.yaw.sin_cos();
        let [x, y] = [x, y].map(|index| (index as f64 + 0.5) * self.resolution);
        self.corner + nalgebra::Vector3::new(x * cos - y * sin, x * sin + y * cos, 0.0)
    }

    /// A point on the edge between two cells belongs to the higher one, however the grid is turned.
    pub fn cell_under(&self, point: Point) -> Option<(usize, usize)> {
        let (sin, cos) = self.yaw.sin_cos();
        let offset = point - self.corner;
        let index = |metres: f64, count: usize| {
            let cells = (metres + SAME_PLACE.0) / self.resolution;
            (cells >= 0.0 && cells < count as f64).then_some(cells as usize)
        };
        index(offset.x * cos + offset.y * sin, self.width)
            .zip(index(offset.y * cos - offset.x * sin, self.height))
    }
}
