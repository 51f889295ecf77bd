//! A grid's cells, which its `.BIN` file lists from west to east, in rows from south to north.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use oasp_core::quote::quoted;
use roxmltree::Node;

use super::element::{number, position, text};
use crate::files::read_bytes;
use crate::gis::beside::named_beside;
use crate::gis::features::MAX_BYTES;
use crate::gis::geometry::{Geometry, Xy};
use crate::gis::lat_lon::LatLon;
use crate::gis::xml_tree::place;

const MAX_CELLS: u64 = 25_000_000;
const MAX_RUNS: usize = 1_000_000;
/// A parallel is curved in the field's frame, so an edge along it spans at most this many cells.
const CELLS_TO_AN_EDGE: usize = 16;

pub struct Grid {
    south_west: Xy,
    cell_size: Xy,
    columns: usize,
    rows: usize,
    cell_bytes: usize,
    bytes: Vec<u8>,
}

impl Grid {
    /// `path` is that of `TASKDATA.XML`.
    pub fn read(grid: Node, path: &Path, cell_bytes: usize) -> Result<Self> {
        let south_west = position(grid, ["A", "B"])?;
        let cell_size: Xy = [number(grid, "D", "cell width")?, number(grid, "C", "cell height")?];
        let (columns, rows): (u32, u32) =
            (number(grid, "E", "columns")?, number(grid, "F", "rows")?);
        ensure!(
            (1..=MAX_CELLS).contains(&(u64::from(columns) * u64::from(rows))),
            "its grid has {columns} x {rows} cells, and the limit is from 1 to {MAX_CELLS}; export larger cells"
        );
        let (columns, rows) = (columns as usize, rows as usize);
        let name = format!("{}.BIN", text(grid, "G").unwrap_or_default());
        let file = named_beside(path, name.as_ref()).with_context(|| {
            format!("its grid {} is missing; copy the whole ISOXML folder", quoted(&name))
        })?;
        let bytes = read_bytes(&file, MAX_BYTES)?;
        ensure!(
            bytes.len() == columns * rows * cell_bytes,
            "{} has {} bytes, but {columns} x {rows} cells take {}; export the ISOXML task again",
            quoted(&name),
            bytes.len(),
            columns * rows * cell_bytes
        );
        let read = Self { south_west, cell_size, columns, rows, cell_bytes, bytes };
        let [east, north] = read.corner(columns, rows);
        ensure!(
            cell_size.iter().all(|&size| size > 0.0) && LatLon::new(north, east).is_ok(),
            "{}: the size of the grid's cells is not in degrees above 0; export it again",
            place(grid)
        );
        Ok(read)
    }

    pub fn outline(&self) -> Vec<Xy> {
        let (east, north) = (self.columns, self.rows);
        [(0, 0), (east, 0), (east, north), (0, north)]
            .map(|(column, row)| self.corner(column, row))
            .into()
    }

    /// For each content of a cell, the runs of such cells as polygons.
    pub fn areas(&self) -> Result<BTreeMap<&[u8], Vec<Geometry>>> {
        let starts = |row| (0..self.columns).filter(move |&column| self.starts_run(column, row));
        ensure!(
            (0..self.rows).flat_map(starts).nth(MAX_RUNS).is_none(),
            "its grid has more than the limit of {MAX_RUNS} runs of equal cells; export larger cells"
        );
        let mut areas = BTreeMap::<_, Vec<_>>::new();
        for row in 0..self.rows {
            for (start, end) in starts(row).zip(starts(row).skip(1).chain([self.columns])) {
                let south = self.border(start..end, row);
                let ring = south.chain(self.border(start..end, row + 1).rev()).collect();
                areas.entry(self.cell(start, row)).or_default().push(Geometry::Area(vec![ring]));
            }
        }
        Ok(areas)
    }

    /// The corners south of some cells. The rows on both sides get the same, so they leave no gap.
    fn border(&self, columns: Range<usize>, row: usize) -> impl DoubleEndedIterator<Item = Xy> {
        let sides = row.saturating_sub(1)..self.rows.min(row + 1);
        let is_needed = move |&column: &usize| {
            column == self.columns
                || column.is_multiple_of(CELLS_TO_AN_EDGE)
                || sides.clone().any(|side| self.starts_run(column, side))
        };
        (columns.start..=columns.end).filter(is_needed).map(move |column| self.corner(column, row))
    }

    fn starts_run(&self, column: usize, row: usize) -> bool {
        column == 0 || self.cell(column, row) != self.cell(column - 1, row)
    }

    fn cell(&self, column: usize, row: usize) -> &[u8] {
        &self.bytes[(row * self.columns + column) * self.cell_bytes..][..self.cell_bytes]
    }

    fn corner(&self, column: usize, row: usize) -> Xy {
        let ([west, south], [wide, high]) = (self.south_west, self.cell_size);
        [west + column as f64 * wide, south + row as f64 * high]
    }
}
