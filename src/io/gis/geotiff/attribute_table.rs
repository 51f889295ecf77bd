//! A raster attribute table, as GDAL and `ArcGIS` save it.

use std::path::Path;

use anyhow::Result;
use roxmltree::Node;

use crate::gis::dbf::Dbf;
use crate::gis::xml_tree::{children, text};

pub struct AttributeTable {
    pub columns: Vec<(String, Usage)>,
    pub rows: Vec<Vec<String>>,
    /// Where the first row's pixel values start, and how wide each row's range is.
    pub bins: Option<[f64; 2]>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    /// The pixel value that the row is about, or the ends of a range of them.
    Value,
    Min,
    Max,
    /// A count of pixels or the row's own number, which every histogram has.
    Statistic,
    Attribute,
}

impl AttributeTable {
    /// The table and the category names among the children of an element of GDAL's metadata.
    pub fn all_in(parent: Node) -> Vec<Self> {
        let tables = children(parent, "GDALRasterAttributeTable").map(Self::from_xml);
        let categories = children(parent, "CategoryNames").map(|names| Self {
            columns: vec![("Category".to_owned(), Usage::Attribute)],
            rows: children(names, "Category").map(|name| vec![text(name)]).collect(),
            bins: None,
        });
        tables.chain(categories.filter(|it| it.rows.iter().any(|row| !row[0].is_empty()))).collect()
    }

    fn from_xml(table: Node) -> Self {
        let columns = children(table, "FieldDefn").map(|field| {
            let [name, usage] =
                ["Name", "Usage"].map(|it| children(field, it).map(text).collect::<String>());
            // The numbers of `GDALRATFieldUsage`.
            let usage = match usage.as_str() {
                "1" => Usage::Statistic,
                "3" => Usage::Min,
                "4" => Usage::Max,
                "5" => Usage::Value,
                _ => Usage::by_name(&name),
            };
            (name, usage)
        });
        let rows = children(table, "Row").map(|row| children(row, "F").map(text).collect());
        let [start, width] = ["Row0Min", "BinSize"].map(|it| table.attribute(it)?.parse().ok());
        let bins = start.zip(width).map(Into::into);
        Self { columns: columns.collect(), rows: rows.collect(), bins }
    }

    pub fn from_dbf(path: &Path, max_bytes: u64) -> Result<Self> {
        let Dbf { names, records } = Dbf::read(path, max_bytes)?;
        let columns = names.iter().map(|name| (name.clone(), Usage::by_name(name))).collect();
        Ok(Self { columns, rows: records.into_iter().flatten().collect(), bins: None })
    }

    pub fn column_of(&self, usage: Usage) -> Option<usize> {
        self.columns.iter().position(|column| column.1 == usage)
    }
}

impl Usage {
    fn by_name(name: &str) -> Self {
        match name.to_lowercase().as_str() {
            "value" => Self::Value,
            "count" | "histogram" | "oid" | "oid_" | "objectid" | "rowid" => Self::Statistic,
            _ => Self::Attribute,
        }
    }
}
