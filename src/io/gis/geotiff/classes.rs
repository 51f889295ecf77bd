//! Pixels that are codes: the numbers of classes, or indices into a palette.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use oasp_core::quote::{as_argument, listed, quoted};

use super::attribute_table::{AttributeTable, Usage};
use super::metadata::{MAX_SIDE_FILE_BYTES, Metadata};
use crate::files::columns::is_named;
use crate::gis::beside::side_file;

/// The name of the stored numbers, where a table has no column for them.
const STORED: &str = "Value";

/// In ascending order.
pub struct Classes(Vec<Class>);

#[derive(Clone, Copy)]
pub struct Class {
    /// The least and the greatest of its pixels.
    range: [f64; 2],
    pub value: Option<f64>,
}

impl Classes {
    /// The values in `column` of a band's table, or `None` if the pixels themselves are the values.
    pub fn of(
        path: &Path,
        band: usize,
        metadata: &Metadata,
        column: Option<&str>,
        has_chosen_band: bool,
    ) -> Result<Option<Self>> {
        let of_arcgis = side_file(path, ".vat.dbf").filter(|_| band == 0);
        let of_arcgis =
            of_arcgis.map(|it| AttributeTable::from_dbf(&it, MAX_SIDE_FILE_BYTES)).transpose()?;
        let tables: Vec<_> = (metadata.tables.iter().chain(&of_arcgis))
            .filter(|table| table.column_of(Usage::Attribute).is_some())
            .collect();
        let Some(first) = tables.first() else {
            ensure!(
                column.is_none(),
                "it has no attribute table of classes, so --reward-column does not apply; leave it out"
            );
            ensure!(
                !metadata.has_palette || has_chosen_band,
                "its pixels are indices into a colour palette, such as class numbers, and not values; \
                 export the values, or give --band {} to use the stored numbers anyway",
                band + 1
            );
            return Ok(None);
        };
        let stored = first.column_of(Usage::Value).map_or(STORED, |it| &first.columns[it].0);
        let choices = || {
            let all = tables.iter().flat_map(|table| &table.columns);
            format!(
                "give --reward-column one of {}, or --reward-column {} to take the stored numbers",
                listed(all.filter(|it| it.1 == Usage::Attribute).map(|it| it.0.as_str())),
                as_argument(stored)
            )
        };
        let Some(column) = column else {
            bail!(
                "its pixels are class numbers, which its attribute table explains; {}",
                choices()
            );
        };
        let all =
            tables.iter().flat_map(|&table| (0..table.columns.len()).map(move |it| (table, it)));
        let named = all.filter(|&(table, it)| is_named(&table.columns[it].0, column));
        match named.min_by_key(|&(table, it)| table.columns[it].0 != column) {
            Some((table, it)) if table.columns[it].1 == Usage::Value => Ok(None),
            Some((table, it)) => Self::from_column(table, it).map(Some),
            None if is_named(stored, column) => Ok(None),
            None => bail!("its attribute table has no column {}; {}", quoted(column), choices()),
        }
    }

    fn from_column(table: &AttributeTable, column: usize) -> Result<Self> {
        let end = |usage| table.column_of(usage).or(table.column_of(Usage::Value));
        let classes = table.rows.iter().enumerate().map(|(index, row)| {
            let cell = |column: usize| row.get(column).map_or("", String::as_str);
            let number = |column: usize| {
                cell(column).parse::<f64>().ok().with_context(|| {
                    format!(
                        "row {} of its attribute table has {} in column {}, which is not a number; correct it, or \
                         give --reward-column a column of numbers",
                        index + 1,
                        quoted(cell(column)),
                        quoted(&table.columns[column].0)
                    )
                })
            };
            let index = index as f64;
            let range = match (table.bins, end(Usage::Min).zip(end(Usage::Max))) {
                (Some([start, width]), _) => {
                    [start + index * width, (start + (index + 1.0) * width).next_down()]
                }
                (None, Some((min, max))) => [number(min)?, number(max)?],
                (None, None) => [index; 2],
            };
            let value = (!cell(column).is_empty()).then(|| number(column)).transpose()?;
            Ok(Class { range, value })
        });
        let mut classes: Vec<_> = classes.collect::<Result<_>>()?;
        classes.sort_by(|a, b| a.range[1].total_cmp(&b.range[1]));
        for pair in classes.windows(2) {
            let ([_, end], [start, next_end]) = (pair[0].range, pair[1].range);
            ensure!(
                end <= start && end < next_end,
                "its attribute table has two rows for the pixel value {end}; remove one"
            );
        }
        Ok(Self(classes))
    }

    /// A number on the border of two ranges belongs to the lower.
    pub fn find(&self, code: f64) -> Option<&Class> {
        let first = self.0.partition_point(|class| class.range[1] < code);
        self.0.get(first).filter(|class| class.range[0] <= code)
    }

    /// The same classes, of which those with one of these values have none.
    pub fn without(&self, no_data: &[f64]) -> Self {
        let screened = |class: &Class| Class {
            value: class.value.filter(|value| !no_data.contains(value)),
            ..*class
        };
        Self(self.0.iter().map(screened).collect())
    }
}
