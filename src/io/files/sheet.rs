//! Delimited text as spreadsheets and editors save it: its records, cells and numbers.

use std::cell::OnceCell;

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use oasp_core::quote::quoted;

use super::number::{Written, classify};
use super::read::{read_bytes, read_to_end, text_of};
use super::table_options::{DecimalMark, TableOptions};
use super::{Input, Progress, Work, separator, workbook};

pub(super) const MAX_BYTES: u64 = 512 << 20;
const MAX_LINE_BYTES: usize = 64 << 20;
const MAX_LINE_CELLS: usize = 25_000_000;
/// How far down the header, or the first line of numbers, is looked for.
const TOP_RECORDS: usize = 50;

pub struct Sheet<'a> {
    pub input: &'a Input<'a>,
    text: String,
    separator: u8,
    /// Whether the records were made from the features of a GIS file.
    pub is_of_features: bool,
    decimal_mark: OnceCell<Option<char>>,
    /// The one that the user gives, if the file has none.
    pub header: Option<Record>,
    /// The first few records; at least one.
    pub top: Vec<Record>,
}

/// One line of cells.
#[derive(Clone, Default)]
pub struct Record {
    pub line: usize,
    cells: csv::StringRecord,
    /// Whether a line with nothing in its cells came just before.
    pub after_blank: bool,
}

/// Reads the records that hold anything, one at a time.
pub struct Records<'a> {
    sheet: &'a Sheet<'a>,
    reader: csv::Reader<&'a [u8]>,
    record: Record,
    progress: Option<Progress>,
}

impl<'a> Sheet<'a> {
    /// A text file, standard input for `-`, or a workbook's only sheet or the one that is named.
    pub fn read(input: &'a Input, options: &TableOptions) -> Result<Self> {
        let bytes = if input.is_standard_input() {
            read_to_end(std::io::stdin(), 0, &input.to_string(), MAX_BYTES)?
        } else {
            read_bytes(input.path, MAX_BYTES)?
        };
        let header = options.header.as_ref().map(|names| Record::new(0, names.split(',')));
        if workbook::is_workbook(&bytes) {
            let text = workbook::read(input, &bytes, options).context(input.to_string())?;
            return Self { header, ..Self::tabbed(input, text) }.with_top();
        }
        ensure!(
            options.sheet.is_none() && options.hidden_rows.is_none(),
            "{input} is not a workbook, so --sheet and --hidden-rows do not apply; leave them out"
        );
        let mut text = text_of(&bytes, &input.to_string())?;
        drop(bytes);
        let is_too_long = |line: &str| {
            line.len() > MAX_LINE_BYTES
                || (line.len() > MAX_LINE_CELLS
                    && line.bytes().filter(|byte| b",;\t".contains(byte)).count() > MAX_LINE_CELLS)
        };
        if let Some(index) = text.lines().position(is_too_long) {
            bail!(
                "{input}:{}: the line is longer than the limit of {} MiB or {MAX_LINE_CELLS} cells; shorten it",
                index + 1,
                MAX_LINE_BYTES >> 20
            );
        }
        let separator = match text.as_bytes() {
            // Excel's hint. Its line stays, empty, so that line numbers hold.
            &[b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', mark @ 1..=127, b'\n', ..] => {
                text.drain(..5);
                mark
            }
            _ => separator::detect(&text).unwrap_or_else(|| {
                text = separator::spaces_to_tabs(&text);
                b'\t'
            }),
        };
        let mark =
            options.decimal_mark.map(|mark| if mark == DecimalMark::Point { '.' } else { ',' });
        let decimal_mark = mark.map_or_else(OnceCell::new, |mark| Some(mark).into());
        Self { separator, decimal_mark, header, ..Self::tabbed(input, text) }.with_top()
    }

    /// A header, and then one record for each feature of a GIS file.
    pub fn of_features(
        input: &'a Input,
        records: impl Iterator<Item = Vec<String>>,
    ) -> Result<Self> {
        let line = |cells: Vec<String>| cells.iter().map(|cell| as_cell(cell)).join("\t") + "\n";
        Self { is_of_features: true, ..Self::tabbed(input, records.map(line).collect()) }.with_top()
    }

    /// Cells that tabs separate, whose numbers have decimal points.
    fn tabbed(input: &'a Input, text: String) -> Self {
        let (decimal_mark, header, top) = (Some('.').into(), None, Vec::new());
        Self { input, text, separator: b'\t', is_of_features: false, decimal_mark, header, top }
    }

    fn with_top(self) -> Result<Self> {
        let (input, mut records, mut top, mut cells) = (self.input, self.records(), Vec::new(), 0);
        while top.len() < TOP_RECORDS
            && cells < 100_000
            && let Some(record) = records.read()?
        {
            cells += record.cells.len();
            top.push(record.clone());
        }
        ensure!(!top.is_empty(), "{input} is empty; check that it was saved or exported whole");
        drop(records);
        Ok(Self { top, ..self })
    }

    /// R's `write.table` starts each line with a row name that the header has no cell for. This
    /// adds that cell. Where commas separate, only quotes tell such a name from a split decimal.
    pub fn over_row_names(&self, header: Record) -> Record {
        let below: Vec<_> = self.top.iter().filter(|record| record.line > header.line).collect();
        let is_quoted =
            |line: usize| self.text.lines().nth(line - 1).is_some_and(|it| it.starts_with('"'));
        let has_name = |record: &&Record| {
            record.width() == header.width() + 1
                && (is_quoted(record.line)
                    || (self.separator != b',' && record.cell(0).parse::<u32>().is_ok()))
        };
        if below.len() > 1
            && below.iter().map(|it| it.cell(0)).all_unique()
            && below.iter().all(has_name)
        {
            Record::new(header.line, [""].into_iter().chain(header.cells()))
        } else {
            header
        }
    }

    /// `rewards.csv:12`
    pub fn place(&self, line: usize) -> String {
        match line {
            _ if !self.is_of_features => format!("{}:{line}", self.input),
            ..=1 => self.input.to_string(),
            _ => format!("{}: feature {}", self.input, line - 1),
        }
    }

    pub fn records(&self) -> Records<'_> {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(self.separator).has_headers(false).flexible(true);
        let reader = builder.from_reader(self.text.as_bytes());
        Records { sheet: self, reader, record: Record::default(), progress: None }
    }

    /// How many cells there are from a line and a column on, without reading them. Separators in
    /// quotes count too.
    pub fn cell_count(&self, first_line: usize, first_column: usize) -> usize {
        let separator = char::from(self.separator);
        let lines =
            self.text.lines().skip(first_line - 1).map(|line| line.trim_end_matches(separator));
        let cells = |line: &str| 1 + line.bytes().filter(|&byte| byte == self.separator).count();
        let lines = lines.filter(|line| !line.is_empty());
        lines.map(|line| cells(line).saturating_sub(first_column)).sum()
    }

    /// A cell's number, which may be infinite or NaN; `None` for an empty cell or `NA`.
    pub fn number(&self, cell: &str) -> Result<Option<f64>> {
        match classify(cell) {
            Written::Missing => Ok(None),
            Written::Certain(value, _) => Ok(Some(value)),
            Written::Either { value, mark } => {
                match *self.decimal_mark.get_or_init(|| self.find_decimal_mark()) {
                    Some(decimal) if decimal == mark => Ok(Some(value)),
                    Some(_) => Ok(Some((value * 1e3).round())),
                    None => bail!(
                        "{} is ambiguous: it may be {value}, or {} with a mark for thousands; give --decimal-mark point or \
                         --decimal-mark comma",
                        quoted(cell),
                        (value * 1e3).round()
                    ),
                }
            }
            Written::Text if cell == workbook::UNCALCULATED => bail!(
                "the cell's formula has no value yet; open the workbook in a spreadsheet program, and save it"
            ),
            Written::Text => {
                bail!("{} is not a number; write one in plain digits, or NA", quoted(cell))
            }
        }
    }

    /// The decimal mark that cells such as `2,5` prove. Without those, it is the one that is usual with
    /// the separator, unless a cell such as `840` suggests that `1.240` has thousands.
    fn find_decimal_mark(&self) -> Option<char> {
        if self.separator == b',' && !self.text.contains('"') {
            return Some('.');
        }
        let usual = if self.separator == b';' { ',' } else { '.' };
        let has_both_marks = self.text.contains('.') && self.text.contains(',');
        let (mut records, mut proven, mut is_in_doubt) = (self.records(), None, false);
        while (has_both_marks || proven.is_none())
            && let Ok(Some(record)) = records.read()
        {
            for cell in record.cells() {
                match classify(cell) {
                    Written::Certain(_, Some(mark)) if *proven.get_or_insert(mark) != mark => {
                        return None;
                    }
                    Written::Certain(100.0..1000.0, None) => is_in_doubt |= self.separator != b',',
                    Written::Either { mark, .. } => is_in_doubt |= mark != usual,
                    _ => {}
                }
            }
        }
        proven.or((!is_in_doubt).then_some(usual))
    }
}

impl Records<'_> {
    pub fn with_progress(self) -> Self {
        let work =
            Work { verb: "read", total: self.sheet.text.len() >> 20, unit: "MiB", per_second: 48 };
        Self { progress: Some(self.sheet.input.listener.follow(work)), ..self }
    }

    pub fn read(&mut self) -> Result<Option<&Record>> {
        let (text, record) = (self.sheet.text.as_bytes(), &mut self.record);
        record.after_blank = false;
        loop {
            let start = self.reader.position().clone();
            if !self.reader.read_record(&mut record.cells)? {
                return Ok(None);
            }
            let raw = &text[start.byte() as usize..self.reader.position().byte() as usize];
            let mebibytes = (self.reader.position().byte() >> 20) - (start.byte() >> 20);
            if let Some(progress) = self.progress.as_ref().filter(|_| mebibytes > 0) {
                progress(mebibytes as usize);
            }
            let empty_lines = raw.iter().take_while(|&&byte| byte == b'\n').count();
            record.line = start.line() as usize + empty_lines;
            // An open quote swallows the rest of the file, which must not pass for a remark in a cell.
            ensure!(
                self.reader.position().byte() < text.len() as u64
                    || !raw.trim_ascii().contains(&b'\n')
                    || raw.split(|&byte| byte == b'"').count() % 2 == 1,
                "{}: a quote is never closed; close or remove it",
                self.sheet.place(record.line)
            );
            record.after_blank |= empty_lines > 0;
            if record.width() > 0 {
                return Ok(Some(record));
            }
            record.after_blank = true;
        }
    }
}

impl Record {
    pub fn new(line: usize, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { line, cells: cells.into_iter().collect(), after_blank: false }
    }

    /// A cell without its padding; empty past the end of the line.
    pub fn cell(&self, column: usize) -> &str {
        let cell = self.cells.get(column).unwrap_or_default().trim();
        // After padding, the CSV reader no longer takes a quote for one.
        let cell =
            cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim);
        cell.strip_prefix('\'').filter(|rest| starts_like_formula(rest)).unwrap_or(cell)
    }

    /// The number of cells up to the last that holds anything.
    pub fn width(&self) -> usize {
        let last = (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty());
        last.map_or(0, |last| last + 1)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }
}

/// A spreadsheet runs such a cell, so writers put an apostrophe before it, and readers take one off.
pub fn starts_like_formula(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@'])
}

/// Whether a cell holds a number, in any spelling.
pub fn is_number(cell: &str) -> bool {
    matches!(classify(cell), Written::Certain(..) | Written::Either { .. })
}

/// Whether a cell holds neither a number nor a word for a missing one.
pub fn is_text(cell: &str) -> bool {
    classify(cell) == Written::Text
}

/// Text from another format, without what would end a cell.
pub(super) fn as_cell(text: &str) -> String {
    text.replace(['\t', '\n', '\r', '"'], " ")
}
