//! Tables whose values are placed by row and stop: long ones, and matrices.

mod addresses;
mod labels;
mod long;
mod look_alikes;
mod matrix;
mod series;

use anyhow::{Result, ensure};
use oasp_core::network::Point;
use oasp_core::site::Site;
use oasp_core::tasks::{Tasks, Values};
use oasp_core::units::Metres;

use crate::files::columns::{Columns, is_named};
use crate::files::sheet::{Record, Sheet, is_text};
use crate::gis::positions::{self, PositionColumns};
use crate::rewards::options::{OF_TASKS, Options};

const OF_ANY: &str = "--sheet --decimal-mark --hidden-rows --no-data --target --numbers-are";
const OF_LONG: &str = "--row-column --stop-column --reward-column --location-column --first-stop --sum-repeats --count-lines --where --header --facing-bays";

/// Tells a long table from a matrix, and reads it.
pub fn read(sheet: &Sheet, site: Option<Site>, options: &Options) -> Result<(Site, Tasks)> {
    let names = options.column_names();
    let location = options.location_column.as_deref();
    let known = [&names[..], &positions::NAMES, location.as_slice()].concat();
    let is_header = |record: &Record| {
        // Lines of numbers may be very long, and no header is.
        let words: Vec<_> = record.cells().take(1000).filter(|cell| is_text(cell)).collect();
        known.iter().filter(|name| words.iter().any(|word| is_named(word, name))).count() > 1
    };
    let places = location.map_or(vec![names[0], names[1]], |it| vec![it]);
    let by_number = places.iter().all(|it| it.parse::<u16>().is_ok());
    let is_matrix = options.labels.is_some() || options.rows_are.is_some();
    let is_long = sheet.is_of_features
        || sheet.header.is_some()
        || by_number
        || location.is_some()
        || (!is_matrix && sheet.top.iter().any(is_header));
    let layout = if is_long { None } else { labels::find(sheet, site.as_ref(), options)? };
    if let Some(layout) = layout {
        let kind =
            if layout.header.is_some() { "a matrix" } else { "a plain table, with no header" };
        options.allow_only(&format!("{OF_ANY} --labels --rows-are"), sheet.input, kind)?;
        let (names, values) = matrix::read(sheet, &layout, site.as_ref(), options)?;
        Ok((site.unwrap_or_else(|| site_of(names, &values)), Tasks::new(values)?))
    } else {
        let columns =
            if by_number { Columns::numbered(sheet) } else { Columns::find(sheet, &known) };
        ensure!(
            options.stop_column.is_some()
                || location.is_some()
                || columns.optional(&[names[1]])?.is_some()
                || (!sheet.is_of_features && PositionColumns::find(&columns, None)?.is_none()),
            "{} has positions and no stop numbers; give --points samples to krige measurements, --points \
             plants to add each value to its nearest stop, --points zones for polygons, or else \
             --row-column and --stop-column",
            sheet.input
        );
        options.allow_only(
            &format!("{OF_ANY} {OF_LONG} {OF_TASKS}"),
            sheet.input,
            "a long table",
        )?;
        long::read(&columns, site, options)
    }
}

/// The site that a table's own rows make.
fn site_of(names: Vec<String>, values: &Values) -> Site {
    let rows = names.into_iter().zip(values.iter().map(Vec::len));
    Site::regular("map", Point::origin(), 0.0, Metres(1.0), rows)
}
