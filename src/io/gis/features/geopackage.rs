//! `GeoPackage`: an `SQLite` database with a table for each layer.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use oasp_core::quote::quoted;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::{Feature, Features};
use crate::files::choose_part;
use crate::gis::crs_name::CrsName;
use crate::gis::geometry::Parts;
use crate::gis::wkt::from_wkt;

const LAYERS: &str = "SELECT table_name, column_name, organization, organization_coordsys_id, definition \
    FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name";
const DAMAGED: &str = "it is not a GeoPackage with features, or it is damaged; export it again";

/// A layer's column of geometries, and its coordinate system.
type Table = (String, Result<Option<CrsName>>);

pub fn read(path: &Path, layer: Option<&str>) -> Result<Features> {
    let database =
        Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).context(DAMAGED)?;
    let tables = tables(&database).context(DAMAGED)?;
    ensure!(!tables.is_empty(), DAMAGED);
    let (name, (column, crs)) = choose_part(tables, layer, "layer")?;
    let all = features(&database, &name, &column);
    Ok(Features { all: all.with_context(|| format!("layer {}", quoted(&name)))?, crs })
}

/// A view may run for ever, and the file's size does not bound it.
fn ensure_stored(database: &Connection, name: &str) -> Result<()> {
    let query = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?1 COLLATE NOCASE";
    ensure!(
        database.prepare(query)?.exists([name])?,
        "{} is not a stored table; export the layer again",
        quoted(name)
    );
    Ok(())
}

fn tables(database: &Connection) -> Result<Vec<(String, Table)>> {
    ensure_stored(database, "gpkg_geometry_columns")?;
    ensure_stored(database, "gpkg_spatial_ref_sys")?;
    let (mut statement, mut tables) = (database.prepare(LAYERS)?, Vec::new());
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let (organization, code, wkt): (String, i64, String) =
            (row.get(2)?, row.get(3)?, row.get(4)?);
        let crs = match u32::try_from(code) {
            Ok(code) if organization.eq_ignore_ascii_case("EPSG") => Ok(Some(CrsName::Epsg(code))),
            _ if wkt.eq_ignore_ascii_case("undefined") || wkt.contains("Undefined") => Ok(None),
            _ => from_wkt(&wkt).map(Some),
        };
        tables.push((row.get(0)?, (row.get(1)?, crs)));
    }
    Ok(tables)
}

fn features(database: &Connection, table: &str, geometry_column: &str) -> Result<Vec<Feature>> {
    ensure_stored(database, table)?;
    let mut statement =
        database.prepare(&format!("SELECT * FROM \"{}\"", table.replace('"', "\"\"")))?;
    let names: Vec<String> = statement.column_names().map(str::to_owned).collect();
    let (mut rows, mut all, mut parts) = (statement.query([])?, Vec::new(), Parts::default());
    while let Some(row) = rows.next()? {
        let mut feature = Feature::default();
        for (column, name) in names.iter().enumerate() {
            let text = match row.get_ref(column)? {
                ValueRef::Blob(blob) if name.eq_ignore_ascii_case(geometry_column) => {
                    let place = || format!("feature {}", all.len() + 1);
                    feature.parts = parts.of_geopackage(blob).with_context(place)?;
                    continue;
                }
                ValueRef::Blob(_) | ValueRef::Null => continue,
                ValueRef::Integer(number) => number.to_string(),
                ValueRef::Real(number) => number.to_string(),
                ValueRef::Text(text) => String::from_utf8_lossy(text).into_owned(),
            };
            feature.properties.push((name.clone(), text));
        }
        all.push(feature);
    }
    Ok(all)
}
