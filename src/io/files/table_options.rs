//! What the user says of a table or a workbook, where the file itself does not tell.

/// How to read the cells of a table.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "clap", derive(clap::Args), group(skip))]
pub struct TableOptions {
    /// The sheet of a workbook, the layer of a GIS file or an archive, or the level of a graph
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAME"))]
    pub sheet: Option<String>,
    /// The names of the columns, for a table without a header, such as row,stop,reward
    #[cfg_attr(feature = "clap", arg(long, value_name = "NAMES"))]
    pub header: Option<String>,
    /// The mark between whole numbers and decimals [default: what the numbers show]
    #[cfg_attr(feature = "clap", arg(long, ignore_case = true, value_name = "MARK"))]
    pub decimal_mark: Option<DecimalMark>,
    /// What to do with the hidden rows of a workbook [default: skip those that a filter hides]
    #[cfg_attr(feature = "clap", arg(long, ignore_case = true, value_name = "ACTION"))]
    pub hidden_rows: Option<HiddenRows>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum HiddenRows {
    Read,
    Skip,
}

impl TableOptions {
    /// Each option that only applies to tables, and whether it is given.
    pub fn flags(&self) -> [(&'static str, bool); 3] {
        [
            ("--header", self.header.is_some()),
            ("--decimal-mark", self.decimal_mark.is_some()),
            ("--hidden-rows", self.hidden_rows.is_some()),
        ]
    }

    /// The first of those that is given.
    pub fn for_tables_only(&self) -> Option<&'static str> {
        self.flags().into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }
}
