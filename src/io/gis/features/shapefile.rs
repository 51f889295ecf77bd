//! A shapefile, with the `.shx`, `.dbf`, `.cpg` and `.prj` files beside it.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use shapefile::{Shape, ShapeReader};

use super::{Feature, Features, MAX_BYTES};
use crate::files::{read_bytes, read_text};
use crate::gis::beside::beside;
use crate::gis::dbf::Dbf;
use crate::gis::geometry::Geometry;
use crate::gis::wkt::from_wkt;

const DAMAGED: &str = "it is damaged; export it again";
const BYTES_OF_A_POSITION: usize = 16;

pub fn read(path: &Path) -> Result<Features> {
    let table = beside(path, "dbf")
        .context("its .dbf file is missing; copy all files of that name together")?;
    let Dbf { names, records } = Dbf::read(&table, MAX_BYTES)?;
    let is_kept: Vec<_> = records.iter().map(Option::is_some).collect();
    let kept = kept_shapes(path, &is_kept)?.into_iter().zip(records.into_iter().flatten());
    let all = kept.map(|(parts, cells)| Feature {
        parts,
        properties: names.iter().cloned().zip(cells).filter(|it| !it.1.is_empty()).collect(),
    });
    let wkt = beside(path, "prj").map(|prj| read_text(&prj, 1 << 20)).transpose()?;
    let wkt = wkt.filter(|wkt| !wkt.trim().is_empty());
    Ok(Features { all: all.collect(), crs: wkt.as_deref().map(from_wkt).transpose() })
}

/// The shapes of the records that are not deleted. An editor adds a changed shape at the end and
/// leaves the old one in place, so only the index says which is whose.
fn kept_shapes(path: &Path, is_kept: &[bool]) -> Result<Vec<Vec<Geometry>>> {
    let check_count = |shapes: usize| {
        ensure!(
            shapes == is_kept.len(),
            "it has {shapes} shapes, but {} records in its .dbf file; copy all files of that name together, or export it again",
            is_kept.len()
        );
        Ok(())
    };
    let (bytes, kept) =
        (read_bytes(path, MAX_BYTES)?, (0..is_kept.len()).filter(|&it| is_kept[it]));
    let Some(index) = beside(path, "shx") else {
        let shapes =
            ShapeReader::new(Cursor::new(&bytes)).and_then(ShapeReader::read).context(DAMAGED)?;
        check_count(shapes.len())?;
        return kept.map(|record| parts(&shapes[record])).collect();
    };
    let damaged = "it or its .shx file is damaged; export it again";
    let index = read_bytes(&index, MAX_BYTES)?;
    let mut shapes = ShapeReader::with_shx(Cursor::new(&bytes), &index[..]).context(damaged)?;
    check_count(shapes.shape_count()?)?;
    // A damaged index may name one large shape over and over.
    let mut room = bytes.len() / BYTES_OF_A_POSITION;
    kept.map(|record| {
        let parts = parts(&shapes.read_nth_shape(record).context(damaged)?.context(damaged)?)?;
        let size = parts.iter().map(|part| part.positions().count().max(1)).sum();
        room = room.checked_sub(size).context(damaged)?;
        Ok(parts)
    })
    .collect()
}

fn parts(shape: &Shape) -> Result<Vec<Geometry>> {
    // Each kind of shape is three types: flat, with measures, and with heights.
    macro_rules! xy {
        ($points:expr) => {
            $points.iter().map(|point| [point.x, point.y])
        };
    }
    macro_rules! lines {
        ($shape:expr) => {
            $shape.parts().iter().map(|part| Geometry::Line(xy!(part).collect())).collect()
        };
    }
    macro_rules! area {
        ($shape:expr) => {
            vec![Geometry::Area(
                $shape.rings().iter().map(|ring| xy!(ring.points()).collect()).collect(),
            )]
        };
    }
    Ok(match shape {
        Shape::NullShape => Vec::new(),
        Shape::Point(it) => vec![Geometry::Point([it.x, it.y])],
        Shape::PointM(it) => vec![Geometry::Point([it.x, it.y])],
        Shape::PointZ(it) => vec![Geometry::Point([it.x, it.y])],
        Shape::Multipoint(it) => xy!(it.points()).map(Geometry::Point).collect(),
        Shape::MultipointM(it) => xy!(it.points()).map(Geometry::Point).collect(),
        Shape::MultipointZ(it) => xy!(it.points()).map(Geometry::Point).collect(),
        Shape::Polyline(it) => lines!(it),
        Shape::PolylineM(it) => lines!(it),
        Shape::PolylineZ(it) => lines!(it),
        Shape::Polygon(it) => area!(it),
        Shape::PolygonM(it) => area!(it),
        Shape::PolygonZ(it) => area!(it),
        Shape::Multipatch(_) => bail!("it holds 3D surfaces; export points, lines or polygons"),
    })
}
