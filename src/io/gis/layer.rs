//! Records with a geometry each, from a table or from the file of a GIS.

use anyhow::{Context, Result, ensure};
use oasp_core::quote::listed;

use super::coordinates::{Coordinates, Spread};
use super::crs_name::CrsName;
use super::features::{self, Features, is_gis_file};
use super::geometry::Geometry;
use super::lat_lon::LatLon;
use super::positions::{self, PositionColumns, is_coordinate};
use crate::files::columns::Columns;
use crate::files::sheet::{Record, Sheet};
use crate::files::{Filter, Input, TableOptions, refuse_options};

/// Every feature gets a cell for every property that any has.
const MAX_PROPERTIES: usize = 200;

/// Which part of a file to read, and where it lies.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "clap", derive(clap::Args), group(skip))]
pub struct Selection {
    /// Read only the lines or features with this value, such as year=2024. COLUMN!=VALUE leaves them out, and *TEXT* matches part of a value. May be repeated
    #[cfg_attr(feature = "clap", arg(long = "where", value_name = "COLUMN=VALUE"))]
    pub filters: Vec<Filter>,
    #[cfg_attr(feature = "clap", command(flatten))]
    pub table: TableOptions,
    /// The file's coordinate system: EPSG:N, or local for metres in the field's frame [default: what the file says]
    #[cfg_attr(feature = "clap", arg(long))]
    pub crs: Option<CrsName>,
}

pub struct Layer<'a> {
    pub sheet: Sheet<'a>,
    selection: &'a Selection,
    /// Of each feature, unless the sheet's own columns hold them.
    geometries: Option<Vec<Vec<Geometry>>>,
    crs: Option<CrsName>,
}

impl<'a> Layer<'a> {
    /// The sheet has a column for each property of the features with a part that `is_wanted`.
    pub fn read(
        input: &'a Input,
        selection: &'a Selection,
        is_wanted: fn(&Geometry) -> bool,
    ) -> Result<Self> {
        if !is_gis_file(input.path) {
            let sheet = Sheet::read(input, &selection.table)?;
            return Ok(Self { sheet, selection, geometries: None, crs: None });
        }

        refuse_options(&selection.table.flags(), &format!("{input} is not a table"))?;
        let Features { all, crs } =
            features::read(input.path, selection.table.sheet.as_deref(), input)?;
        ensure!(!all.is_empty(), "{input} has no features; export the layer that has them");
        let mut keys: Vec<&str> = Vec::new();
        let wanted = all.iter().filter(|feature| feature.parts.iter().any(is_wanted));
        for (key, _) in wanted.flat_map(|feature| &feature.properties) {
            if !keys.contains(&key.as_str()) && !is_coordinate(key) {
                keys.push(key);
                ensure!(
                    keys.len() <= MAX_PROPERTIES,
                    "{input} has more than {MAX_PROPERTIES} properties; export fewer"
                );
            }
        }
        // The first column has no name. Its number keeps a feature without properties from being a blank line.
        let header = [""].iter().chain(&keys).map(|&key| key.to_owned()).collect();
        let records = all.iter().map(|feature| {
            let value = |key: &str| feature.properties.iter().find(|it| it.0 == key);
            let cells = keys.iter().map(|key| value(key).map_or("", |it| &it.1));
            ["0"].into_iter().chain(cells).map(str::to_owned).collect()
        });
        let sheet = Sheet::of_features(input, [header].into_iter().chain(records))?;
        // A file's own word on its coordinates may be unreadable, and then the user's stands for it.
        let crs = if selection.crs.is_some() { None } else { crs.context(input.to_string())? };
        let geometries = Some(all.into_iter().map(|it| it.parts).collect());
        Ok(Self { sheet, selection, geometries, crs })
    }

    pub fn columns(&self) -> Columns<'_> {
        Columns::find(&self.sheet, &positions::NAMES)
    }

    /// The columns that hold no part of a position.
    pub fn properties(&self, columns: &Columns) -> Result<Vec<usize>> {
        let own = self.positions(columns)?.map(PositionColumns::all_columns).unwrap_or_default();
        Ok(columns.named().filter(|column| !own.contains(column)).collect())
    }

    /// As in "in EPSG:32631, from "x", "y"".
    pub fn describe(&self, columns: &Columns, coordinates: &Coordinates) -> String {
        let own = self.positions(columns).ok().flatten().map(PositionColumns::columns);
        let from =
            own.map(|own| format!(" from {}", listed(own.iter().map(|&it| columns.name(it)))));
        format!("in {}{}", coordinates.name(), from.unwrap_or_default())
    }

    /// Visits each record that passes the filters, with the parts of its geometry. Also
    /// says how many those are.
    pub fn for_each(
        &self,
        columns: &Columns,
        visit: &mut dyn FnMut(&Record, &[Geometry]) -> Result<()>,
    ) -> Result<(Coordinates, usize)> {
        let (positions, given) = (self.positions(columns)?, self.selection.crs.as_ref());
        let (mut own, mut spread) = (self.crs.clone(), Spread::default());
        let kept = columns.for_each(&self.selection.filters, |record| {
            let (parsed, crs) =
                positions.map(|it| it.read(columns, record)).transpose()?.unwrap_or_default();
            if let Some(crs) = crs.filter(|_| given.is_none()) {
                let first = own.get_or_insert_with(|| crs.clone());
                ensure!(
                    *first == crs,
                    "this line is in {crs}, but the lines above are in {first}; choose one with --where"
                );
            }
            let parts = self.geometries.as_ref().map_or(&parsed, |all| &all[record.line - 2]);
            for at @ [x, y] in parts.iter().flat_map(Geometry::positions) {
                ensure!(
                    x.is_finite() && y.is_finite(),
                    "the position ({x}, {y}) is not finite; correct or remove it"
                );
                if given.or(own.as_ref()) == Some(&CrsName::WGS_84) {
                    LatLon::new(y, x)?;
                }
                spread.add(at);
            }
            visit(record, parts)
        })?;
        let mut coordinates =
            spread.coordinates(given.or(own.as_ref())).context(self.sheet.input.to_string())?;
        let unit = positions.and_then(PositionColumns::unit);
        if let (Coordinates::Earth(crs), Some(unit)) = (&mut coordinates, unit) {
            crs.use_unit(unit).context(self.sheet.input.to_string())?;
        }
        let is_projected = positions.is_some_and(|it| it.is_projected);
        ensure!(
            !(is_projected && matches!(coordinates, Coordinates::Unstated)),
            "{} has eastings and northings, but does not name their coordinate system; give --crs EPSG:N, or --crs \
             local for metres in the field's frame",
            self.sheet.input
        );
        Ok((coordinates, kept))
    }

    fn positions(&self, columns: &Columns) -> Result<Option<PositionColumns>> {
        if self.geometries.is_some() {
            return Ok(None);
        }
        let lacks = || {
            let lacks =
                columns.lacks("position (lat and lon, easting and northing, x and y, or WKT)");
            format!("{lacks}; give the position's columns these names")
        };
        PositionColumns::find(columns, self.selection.crs.as_ref())?.with_context(lacks).map(Some)
    }
}
