//! What a field was made from, drawn under it: a map, a raster, the surveyed plants.

use std::fmt::Write;

use nalgebra::Point2;
use oasp_core::site::Site;
use oasp_core::tasks::cells::Cells;
use oasp_core::tasks::grid::{Grid, OCCUPIED, UNKNOWN};
use oasp_io::statistics::quantile;
use svg::Node;
use svg::node::element::Group;

use super::style::{PLANTS, stroke};
use super::view::{LEFT, TOP, View};

const GREYS: usize = 16;
/// The side of a drawn cell.
const CELL_PX: f64 = 2.0;
/// More are drawn as their lines.
const MAX_PLANTS: usize = 50_000;

#[derive(Clone, Copy)]
pub enum Underlay<'a> {
    /// Obstacles are dark.
    Map(&'a Grid),
    /// High values are dark.
    Raster(&'a dyn Cells),
}

impl Underlay<'_> {
    /// Runs of equal cells are one stroke each, so the drawing's size does not grow with the source.
    pub(super) fn draw(self, view: &View) -> Group {
        let cells = |from: f64, to: f64| {
            (0..((to - from) / CELL_PX) as usize).map(move |index| from + index as f64 * CELL_PX)
        };
        let lines: Vec<Vec<_>> = cells(TOP, view.bottom())
            .map(|y| {
                cells(LEFT, view.right()).map(|x| self.value(view, Point2::new(x, y))).collect()
            })
            .collect();
        let [low, high] = match self {
            Self::Map(_) => [0.0, f64::from(OCCUPIED)],
            Self::Raster(_) => usual_range(&lines),
        };
        let grey = |value: &Option<f64>| {
            value.map(|it| {
                ((it - low) / (high - low) * (GREYS - 1) as f64)
                    .clamp(0.0, (GREYS - 1) as f64)
                    .round() as usize
            })
        };
        let mut paths = vec![String::new(); GREYS];
        for (line, y) in lines.iter().zip(cells(TOP + CELL_PX / 2.0, f64::from(u16::MAX))) {
            let mut x = LEFT;
            for run in line.chunk_by(|a, b| grey(a) == grey(b)) {
                let width = run.len() as f64 * CELL_PX;
                if let Some(grey) = grey(&run[0]) {
                    let _ = write!(paths[grey], "M{x} {y}h{width}");
                }
                x += width;
            }
        }
        let mut group = Group::new().set("shape-rendering", "crispEdges");
        for (grey, path) in paths.into_iter().enumerate().filter(|(_, path)| !path.is_empty()) {
            let level = 250 - grey * if matches!(self, Self::Map(_)) { 13 } else { 8 };
            group.append(stroke(path, &format!("#{level:02x}{level:02x}{level:02x}"), CELL_PX));
        }
        group
    }

    /// Of the drawn cell with this top left corner. A thin wall must not fall between two of them.
    fn value(self, view: &View, corner: Point2<f64>) -> Option<f64> {
        let at = |x: f64, y: f64| {
            view.unproject(Point2::new(corner.x + x * CELL_PX, corner.y + y * CELL_PX))
        };
        match self {
            Self::Raster(cells) => {
                cells.cell_under(at(0.5, 0.5)).and_then(|(x, y)| cells.value(x, y))
            }
            Self::Map(map) => {
                let steps = (view.metres(CELL_PX).0 / map.layout.resolution).ceil().clamp(1.0, 6.0)
                    as usize;
                let share = |step: usize| (step as f64 + 0.5) / steps as f64;
                let points =
                    (0..steps * steps).map(|index| at(share(index % steps), share(index / steps)));
                let cells = points
                    .filter_map(|point| map.layout.cell_under(point))
                    .map(|(x, y)| map.occupancy(x, y));
                cells.map(|value| if value == UNKNOWN { 15 } else { value }).max().map(f64::from)
            }
        }
    }
}

/// From the 2nd percentile to the 98th, as a GIS stretches a raster.
fn usual_range(lines: &[Vec<Option<f64>>]) -> [f64; 2] {
    let values = || lines.iter().flatten().flatten().copied();
    let [low, high] = [0.02, 0.98].map(|share| quantile(values(), share).unwrap_or(0.0));
    [low, if high > low { high } else { low + low.abs().max(1.0) }]
}

pub(super) fn plants(site: &Site, view: &View) -> Group {
    let are_many = site.plants.iter().map(|plants| plants.points.len()).sum::<usize>() > MAX_PLANTS;
    let (mut lines, mut dots) = (String::new(), String::new());
    for plants in site.plants.iter().step_by(view.row_stride) {
        if plants.is_line || are_many {
            let points = plants.points.iter().step_by(plants.points.len().div_ceil(100));
            lines += &view.path(points.chain(plants.points.last()).copied());
        } else {
            for at in plants.points.iter().map(|&point| view.project(point)) {
                let _ = write!(dots, "M{:.1} {:.1}h0.1", at.x, at.y);
            }
        }
    }
    let width = (view.row_gap_px * 0.2).clamp(0.5, 5.0);
    Group::new()
        .add(stroke(lines, PLANTS, width / 2.0))
        .add(stroke(dots, PLANTS, width).set("stroke-linecap", "round"))
}
