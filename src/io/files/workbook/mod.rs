//! One sheet of an Excel or `OpenDocument` workbook, as lines of cells that tabs separate.

mod hidden_rows;
mod xml;

use std::fmt::Write;
use std::io::Cursor;

use anyhow::{Context, Result, bail, ensure};
use calamine::{Data, DataType, Ods, Reader, SheetType, SheetVisible, Xls, Xlsx};
use hidden_rows::Hidden;
use oasp_core::quote::{as_argument, listed, quoted};
use xml::{attribute, for_each_tag, repeats};

use crate::files::sheet::{MAX_BYTES, as_cell};
use crate::files::table_options::{HiddenRows, TableOptions};
use crate::files::{Input, archive};

/// Stands for a formula that a script wrote, and no spreadsheet program has worked out.
pub const UNCALCULATED: &str = "#UNCALCULATED";
/// The size of a sheet in Excel.
const MAX_LINES: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;
const MAX_ODS_CELLS: u64 = 25_000_000;

type Bytes<'a> = Cursor<&'a [u8]>;

/// A sheet's text so far. Line `n` of it is row `n` of the sheet.
#[derive(Default)]
struct Text {
    written: String,
    /// The line and column that it has reached.
    at: (u32, u32),
    has_number: bool,
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    archive::is_archive(bytes) || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

/// The text of the chosen sheet, whose name `input` then has. Numbers get decimal points.
pub fn read(input: &Input, bytes: &[u8], options: &TableOptions) -> Result<String> {
    const UNREADABLE: &str =
        "it cannot be read as a workbook; save it as XLSX without a password, or as CSV";
    let (wanted, is_packed) = (options.sheet.as_deref(), archive::is_archive(bytes));
    if is_packed {
        archive::check_size(bytes).context(UNREADABLE)?;
    }
    let (hidden, name, text) = if !is_packed {
        let book = Xls::new(Cursor::new(bytes)).context(UNREADABLE)?;
        let (index, name, text) = choose(book, wanted, Text::of)?;
        (Hidden::of_xls(bytes, index), name, text)
    } else if bytes.get(30..38) == Some(b"mimetype") {
        // The first file of an OpenDocument package is its media type, uncompressed.
        check_ods_size(bytes).context(UNREADABLE)?;
        let book = Ods::new(Cursor::new(bytes)).context(UNREADABLE)?;
        let (_, name, text) = choose(book, wanted, Text::of)?;
        (Hidden::of_ods(bytes, &name), name, text)
    } else {
        let book = Xlsx::new(Cursor::new(bytes)).context(UNREADABLE)?;
        ensure!(!book.sheets_metadata().is_empty(), UNREADABLE);
        let (_, name, text) = choose(book, wanted, Text::of_xlsx)?;
        (Hidden::of_xlsx(bytes, &name), name, text)
    };
    let name = input.sheet.get_or_init(|| name);
    if options.hidden_rows == Some(HiddenRows::Read) {
        return Ok(text);
    }
    let (shown, count) =
        without(&text, &hidden.context(UNREADABLE)?, name, options.hidden_rows.is_some())?;
    input.leave_out(count, "hidden rows");
    Ok(shown)
}

/// The text with each hidden row left empty. A filter chooses rows, but people also hide rows that count.
fn without(text: &str, hidden: &Hidden, sheet: &str, is_told_to: bool) -> Result<(String, usize)> {
    let lines = || text.split('\n').zip(0..);
    let is_lost = |&(line, row): &(&str, u32)| hidden.contains(row) && !line.trim().is_empty();
    let (count, sheet) = (lines().filter(is_lost).count(), quoted(sheet));
    if let Some((_, first)) = lines().find(is_lost) {
        ensure!(
            hidden.by_filter || is_told_to,
            "sheet {sheet} has {count} hidden rows from row {} on; give --hidden-rows read to use them, or \
             --hidden-rows skip to leave them out",
            first + 1
        );
    }
    let shown = lines().map(|(line, row)| if hidden.contains(row) { "" } else { line });
    Ok((shown.collect::<Vec<_>>().join("\n"), count))
}

/// A few bytes can repeat a cell a million times, and `calamine` takes memory for all up to the last.
fn check_ods_size(bytes: &[u8]) -> Result<()> {
    let [mut lines, mut columns, mut widest, mut cells, mut earlier] = [0_u64; 5];
    for_each_tag(bytes, "content.xml", |tag| {
        match tag.name().as_ref() {
            "table:table" => [earlier, lines, widest, cells] = [earlier + cells, 0, 0, 0],
            "table:table-row" => {
                [lines, columns] = [lines + u64::from(repeats(tag, "number-rows-repeated")), 0];
            }
            "table:table-cell" | "table:covered-table-cell" => {
                columns += u64::from(repeats(tag, "number-columns-repeated"));
                if attribute(tag, "value-type").or_else(|| attribute(tag, "formula")).is_some() {
                    widest = widest.max(columns);
                    cells = lines.saturating_mul(widest);
                    ensure!(
                        earlier.saturating_add(cells) <= MAX_ODS_CELLS,
                        "it spans more than the limit of {MAX_ODS_CELLS} cells"
                    );
                }
            }
            _ => {}
        }
        Ok(())
    })
}

/// The index, name and text of the sheet that was asked for, or else of the only one that shows a table.
fn choose<'a, Book: Reader<Bytes<'a>>>(
    mut book: Book,
    wanted: Option<&str>,
    text_of: fn(&mut Book, &str) -> Result<Text>,
) -> Result<(usize, String, String)> {
    let sheets = book.sheets_metadata().to_vec();
    let tables =
        || sheets.iter().enumerate().filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet);
    let names = || listed(tables().map(|(_, sheet)| sheet.name.as_str()));
    let mut read =
        |name: &str| text_of(&mut book, name).with_context(|| format!("sheet {}", quoted(name)));
    if let Some(wanted) = wanted {
        let key = |name: &str| name.trim().to_lowercase();
        let Some((index, sheet)) = tables().find(|(_, sheet)| key(&sheet.name) == key(wanted))
        else {
            bail!("it has no sheet {}; give --sheet one of {}", quoted(wanted), names());
        };
        return Ok((index, sheet.name.clone(), read(&sheet.name)?.written));
    }
    // Beside a sheet with numbers, one without holds notes.
    let [mut with_numbers, mut without] = [Vec::new(), Vec::new()];
    for (index, sheet) in tables().filter(|(_, sheet)| sheet.visible == SheetVisible::Visible) {
        let text = read(&sheet.name)?;
        let group = if text.has_number { &mut with_numbers } else { &mut without };
        if group.len() < 2 && !text.written.trim().is_empty() {
            group.push((index, sheet.name.clone(), text.written));
        }
        if with_numbers.len() > 1 {
            break;
        }
    }
    let mut found = if with_numbers.is_empty() { without } else { with_numbers };
    if let [(_, first, _), _] = &found[..] {
        let first = as_argument(first);
        bail!("it has the sheets {}; choose one, as with --sheet {first}", names());
    }
    found.pop().context("its sheets are empty; check that it was saved whole")
}

impl Text {
    fn of<'a, Book>(book: &mut Book, name: &str) -> Result<Self>
    where
        Book: Reader<Bytes<'a>>,
        anyhow::Error: From<Book::Error>,
    {
        let (range, mut text) = (book.worksheet_range(name)?, Self::default());
        let (top, left) = range.start().unwrap_or_default();
        for (line, column, value) in range.used_cells() {
            text.add((top + line as u32, left + column as u32), value)?;
        }
        Ok(text)
    }

    /// Cell by cell: a range would take memory for all that lies between two stray cells.
    fn of_xlsx(book: &mut Xlsx<Bytes>, name: &str) -> Result<Self> {
        let (mut cells, mut text) = (book.worksheet_cells_reader(name)?, Self::default());
        while let Some(cell) = cells.next_cell_with_formula()? {
            match Data::from(cell.value) {
                Data::Empty if cell.formula.is_some() => {
                    text.add(cell.pos, &Data::String(UNCALCULATED.to_owned()))?;
                }
                Data::Empty => {}
                value => text.add(cell.pos, &value)?,
            }
        }
        Ok(text)
    }

    fn add(&mut self, (line, column): (u32, u32), value: &Data) -> Result<()> {
        ensure!(
            (line, column) >= self.at && line < MAX_LINES && column < MAX_COLUMNS,
            "its cells are out of order or out of range; open it and save it again"
        );
        let from = if line > self.at.0 { 0 } else { self.at.1 };
        self.written.extend(std::iter::repeat_n('\n', (line - self.at.0) as usize));
        self.written.extend(std::iter::repeat_n('\t', (column - from) as usize));
        self.at = (line, column);
        self.has_number |= value.as_f64().is_some();
        match value {
            Data::String(text) => self.written += &as_cell(text),
            // A date is stored as a count of days, which must not pass for a value.
            Data::DateTime(time) => {
                let (year, month, day, ..) = time.to_ymd_hms_milli();
                write!(self.written, "{year}-{month:02}-{day:02}")?;
            }
            other => write!(self.written, "{other}")?,
        }
        ensure!(
            self.written.len() <= MAX_BYTES as usize,
            "it holds more than the limit of {} MiB; split it",
            MAX_BYTES >> 20
        );
        Ok(())
    }
}
