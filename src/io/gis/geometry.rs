//! Points, lines and areas in a file's own coordinates.

use anyhow::{Context, Result, ensure};
use geozero::error::{GeozeroError, Result as Processed};
use geozero::wkb::GpkgWkb;
use geozero::wkt::Wkt;
use geozero::{GeomProcessor, GeozeroGeometry};

use super::arcs::Arcs;

/// Easting and northing, longitude and latitude, or x and y.
pub type Xy = [f64; 2];

#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    Point(Xy),
    Line(Vec<Xy>),
    /// Outlines and holes, in any order.
    Area(Vec<Vec<Xy>>),
}

/// Gathers the parts of a file's geometries, one geometry at a time.
#[derive(Default)]
pub(super) struct Parts {
    found: Vec<Geometry>,
    /// The positions so far of the line string or circular string that is being read.
    string: Option<Vec<Xy>>,
    in_area: bool,
    in_compound_curve: bool,
    collections: usize,
    arcs: Arcs,
}

/// What a receiver without a fix writes.
pub fn is_origin([x, y]: Xy) -> bool {
    x == 0.0 && y == 0.0
}

impl Geometry {
    pub fn positions(&self) -> impl Iterator<Item = Xy> {
        let (own, rings): (&[Xy], &[Vec<Xy>]) = match self {
            Self::Point(at) => (std::slice::from_ref(at), &[]),
            Self::Line(line) => (line, &[]),
            Self::Area(rings) => (&[], rings),
        };
        own.iter().chain(rings.iter().flatten()).copied()
    }

    /// The parts of a geometry in well-known text.
    pub fn from_wkt(text: &str) -> Result<Vec<Self>> {
        const FIX: &str =
            "the geometry is not well-known text, such as POINT (7.1 45.2); export it again";
        let upper = text.to_uppercase();
        ensure!(
            !["CIRCULARSTRING", "CURVE", "MULTISURFACE"].iter().any(|word| upper.contains(word)),
            "the geometry is of a type with arcs, which are not read from well-known text; export a \
             GeoPackage, or convert it with `ogr2ogr -nlt CONVERT_TO_LINEAR`"
        );
        // Only collections nest, and the parser recurses.
        ensure!(upper.matches("COLLECTION").count() <= 1, FIX);
        Parts::default().of(&Wkt(text)).context(FIX)
    }
}

impl Parts {
    pub fn of_geopackage(&mut self, blob: &[u8]) -> Result<Vec<Geometry>> {
        self.of(&GpkgWkb(blob)).context("its geometry cannot be read; export the layer again")
    }

    fn of(&mut self, geometry: &impl GeozeroGeometry) -> Processed<Vec<Geometry>> {
        self.collections = 0;
        geometry.process_geom(self)?;
        Ok(std::mem::take(&mut self.found))
    }

    /// Adds a line, or a ring of the area, or a stretch of the compound curve.
    fn add(&mut self, line: Vec<Xy>) {
        let curve = match self.found.last_mut() {
            Some(Geometry::Line(curve)) if self.in_compound_curve => Some(curve),
            Some(Geometry::Area(rings)) if self.in_compound_curve => rings.last_mut(),
            Some(Geometry::Area(rings)) if self.in_area => return rings.push(line),
            _ => return self.found.push(Geometry::Line(line)),
        };
        if let Some(curve) = curve {
            let is_shared = curve.last() == line.first();
            curve.extend(line.into_iter().skip(is_shared.into()));
        }
    }
}

impl GeomProcessor for Parts {
    fn xy(&mut self, x: f64, y: f64, _: usize) -> Processed<()> {
        match &mut self.string {
            Some(string) => string.push([x, y]),
            None => self.found.push(Geometry::Point([x, y])),
        }
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Processed<()> {
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Processed<()> {
        self.string = Some(Vec::new());
        Ok(())
    }

    fn linestring_end(&mut self, _: bool, _: usize) -> Processed<()> {
        let line = self.string.take().unwrap_or_default();
        self.add(line);
        Ok(())
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Processed<()> {
        self.in_area = true;
        self.found.push(Geometry::Area(Vec::new()));
        Ok(())
    }

    fn polygon_end(&mut self, _: bool, _: usize) -> Processed<()> {
        self.in_area = false;
        Ok(())
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.collections += 1;
        if self.collections > 1 {
            return Err(GeozeroError::Geometry("collections are nested".to_owned()));
        }
        Ok(())
    }

    fn circularstring_begin(&mut self, size: usize, index: usize) -> Processed<()> {
        self.linestring_begin(false, size, index)
    }

    fn circularstring_end(&mut self, _: usize) -> Processed<()> {
        if let Some(string) = self.string.take().filter(|string| !string.is_empty()) {
            let line = self.arcs.string(&string);
            self.add(line.map_err(|error| GeozeroError::Geometry(error.to_string()))?);
        }
        Ok(())
    }

    fn compoundcurve_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.add(Vec::new());
        self.in_compound_curve = true;
        Ok(())
    }

    fn compoundcurve_end(&mut self, _: usize) -> Processed<()> {
        self.in_compound_curve = false;
        Ok(())
    }

    fn curvepolygon_begin(&mut self, size: usize, index: usize) -> Processed<()> {
        self.polygon_begin(false, size, index)
    }

    fn curvepolygon_end(&mut self, index: usize) -> Processed<()> {
        self.polygon_end(false, index)
    }
}
