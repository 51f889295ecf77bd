//! Finds the labels along a matrix's top and left edge, and from them how it lies.

use anyhow::{Context, Result, bail, ensure};
use oasp_core::quote::{listed, quoted};
use oasp_core::site::Site;

use super::addresses::Addresses;
use super::series::{Series, Subject, subject};
use crate::files::columns::is_total;
use crate::files::row_names::{key, tell_order};
use crate::files::sheet::{Record, Sheet, is_number, is_text};
use crate::rewards::options::{Labels, Options, RowsAre};

/// Columns such as a mean or a remark, which may follow those of the stops.
const MAX_TRAILING_COLUMNS: usize = 3;

pub struct Layout {
    /// The first line of values.
    pub start: usize,
    /// The first column of values. If it has labels, they stand just before.
    pub first_column: usize,
    pub has_left: bool,
    /// The label of each column of values.
    pub header: Option<Vec<String>>,
    /// How many columns follow those.
    pub skipped_columns: usize,
    pub corner: String,
    pub rows_are: RowsAre,
}

/// `None` if the table is no matrix.
pub fn find(sheet: &Sheet, site: Option<&Site>, options: &Options) -> Result<Option<Layout>> {
    let top = &sheet.top;
    let Some(first) = first_values(top) else { return Ok(None) };
    // A blank line sets a title apart, but a header stays one.
    let is_header = |above: &&Record| !top[first].after_blank || above.width() > 2;
    let above = top[..first].last().filter(|above| above.width() > 1).filter(is_header);
    let above = above.map(|above| sheet.over_row_names(above.clone()));
    let is_wide = |above: &Record| above.width() >= top[first].width();
    let (above, names) = (above.filter(is_wide), site.map(|site| Addresses::new(site, false)));
    let finder = Finder { sheet, names: names.as_ref(), options };
    let (header, body) = match (options.labels, &above) {
        (Some(Labels::None | Labels::Left), _) => (None, &top[first..]),
        (_, Some(above)) => (Some(above), &top[first..]),
        (None, None) if !is_numeric_header(&top[first], &top[first + 1..]) => (None, &top[first..]),
        (_, None) => (Some(&top[first]), &top[first + 1..]),
    };
    ensure!(!body.is_empty(), "{}: there is no data below the header; check --labels", sheet.input);
    if let Some(header) = header {
        let layout = finder.under(header, body)?;
        // A title of several words is no header, though it may be as wide as one.
        let is_title = top[..first].last().is_some_and(|it| it.width() < top[first].width());
        if layout.is_some() || !is_title {
            return Ok(layout);
        }
    }
    Ok(Some(finder.without_header(&top[first..])))
}

/// The first record that is neither title nor header in words. A line of values with a slip in it
/// counts, and gets its own error.
fn first_values(top: &[Record]) -> Option<usize> {
    (0..top.len()).find(|&index| {
        let set_apart =
            top[index].width() <= 2 && top[index + 1..].iter().any(|record| record.after_blank);
        !top[index].cells().any(is_text) || (top[index].cells().any(is_number) && !set_apart)
    })
}

/// How many columns on the left are empty.
pub fn margin(body: &[Record]) -> usize {
    let empty = |record: &Record| record.cells().take_while(|cell| cell.is_empty()).count();
    body.iter().map(empty).min().unwrap_or(0)
}

fn left_labels(body: &[Record]) -> Vec<&str> {
    let column = margin(body);
    body.iter().map(|record| record.cell(column)).filter(|label| !is_total(label)).collect()
}

/// A header of numbers shows by its corner: a word such as `Row`, or nothing above an index or names.
fn is_numeric_header(record: &Record, body: &[Record]) -> bool {
    let (column, labels) = (margin(body), left_labels(body));
    let (corner, numbers) = (record.cell(column), Series::leading(record.cells().skip(column + 1)));
    let counts = numbers.numbers.len() >= 2 && numbers.counts();
    let has_labels = labels.iter().all(|label| is_text(label))
        || Series::of(&labels).is_some_and(|it| it.counts());
    let is_word = is_text(corner) && !corner.contains(|c: char| c.is_ascii_digit());
    let is_like_labels = labels.first().is_some_and(|first| tell_order(&[key(corner), key(first)]));
    let is_heading =
        subject(corner).is_some() || (counts && (has_labels || numbers.numbers.len() >= 4));
    let shows = if corner.is_empty() {
        counts && has_labels
    } else {
        is_word && !is_like_labels && is_heading
    };
    shows && !body.is_empty()
}

struct Finder<'a> {
    sheet: &'a Sheet<'a>,
    names: Option<&'a Addresses<'a>>,
    options: &'a Options,
}

impl Finder<'_> {
    fn without_header(&self, body: &[Record]) -> Layout {
        let labels = left_labels(body);
        let looks_labelled =
            labels.iter().all(|label| is_text(label)) && body.iter().all(|it| it.width() > 1);
        let has_left =
            self.options.labels.map_or(looks_labelled && body.len() > 1, |it| it == Labels::Left);
        let of_stops = has_left
            && Series::of(&labels).is_some_and(|it| subject(&it.stem) == Some(Subject::Stops));
        let shown = if of_stops { RowsAre::Columns } else { RowsAre::Lines };
        Layout {
            start: body[0].line,
            first_column: if has_left { margin(body) + 1 } else { 0 },
            has_left,
            header: None,
            skipped_columns: 0,
            corner: String::new(),
            rows_are: self.options.rows_are.unwrap_or(shown),
        }
    }

    fn under(&self, header: &Record, body: &[Record]) -> Result<Option<Layout>> {
        let (margin, left) = (margin(body), left_labels(body));
        let mut labels: Vec<&str> = header.cells().skip(margin).collect();
        let is_one_series = Series::leading(labels.iter().copied()).numbers.len() >= 2;
        let looks_labelled =
            !(is_one_series || self.are_rows(&labels)) || left.iter().all(|label| is_text(label));
        let has_left = self.options.labels.map_or(looks_labelled, |edges| edges == Labels::Both);
        let corner = if has_left && !labels.is_empty() { labels.remove(0) } else { "" };
        let series = Series::leading(labels.iter().copied());
        let trailing = labels.len() - series.numbers.len();
        let is_series = series.numbers.len() >= 2 && trailing <= MAX_TRAILING_COLUMNS;
        let before_totals = labels.iter().take_while(|it| !is_total(it)).count();
        let skipped =
            labels.split_off(if is_series { series.numbers.len() } else { before_totals });

        let keys: Vec<_> = labels.iter().map(|label| key(label)).collect();
        let are_letters = (corner.is_empty() || subject(corner).is_some())
            && has_left
            && keys.len() > 1
            && tell_order(&keys);
        let is_told = self.options.labels.is_some() || self.options.rows_are.is_some();
        let has_columns_named =
            self.options.row_column.is_some() || self.options.stop_column.is_some();
        let is_shown = !has_columns_named && (is_series || are_letters || self.are_rows(&labels));
        if labels.is_empty() || !(is_told || is_shown) {
            return Ok(None);
        }
        let counts = |label: &&&str| {
            subject(label).is_some_and(|it| {
                (it == Subject::Rows && !has_left) || label.contains(char::is_numeric)
            })
        };
        let place = self.sheet.place(header.line);
        if let Some(label) = skipped.iter().find(counts) {
            bail!(
                "{place}: the column {} stands after those of the stops, and may name the rows, be a stop, or be a remark; move \
                 it to its place, or remove it",
                quoted(label)
            );
        } else if !skipped.is_empty() {
            let dropped = listed(skipped.iter().copied());
            self.sheet.input.warn(format!(
                "{place}: these columns are skipped, as they are not like the others: {dropped}"
            ));
        }
        let left = if has_left { left } else { Vec::new() };
        Ok(Some(Layout {
            start: body[0].line,
            first_column: margin + usize::from(has_left),
            has_left,
            rows_are: self.orientation(corner, &labels, &left)?,
            skipped_columns: skipped.len(),
            header: Some(labels.into_iter().map(str::to_owned).collect()),
            corner: corner.to_owned(),
        }))
    }

    /// Whether labels are the field's names. Plain numbers could be anything.
    fn are_rows(&self, labels: &[&str]) -> bool {
        let is_name =
            |label: &&str| is_text(label) && self.names.is_some_and(|it| it.find(label).is_some());
        !labels.is_empty() && labels.iter().filter(|it| !is_total(it)).all(is_name)
    }

    fn orientation(&self, corner: &str, top: &[&str], left: &[&str]) -> Result<RowsAre> {
        let of = |labels: &[&str]| {
            if self.are_rows(labels) { Some(Subject::Rows) } else { subject(labels.first()?) }
        };
        // Rows are lines if the left edge names rows, or else if the top edge names stops.
        let by_left = subject(corner).or_else(|| of(left)).map(|it| it == Subject::Rows);
        let are_lines = by_left.or_else(|| Some(of(top)? == Subject::Stops));
        let shown = are_lines.map(|yes| if yes { RowsAre::Lines } else { RowsAre::Columns });
        // R calls columns without a name V1 or X1.
        let are_unnamed = !is_text(top[0])
            || Series::of(top).is_some_and(|it| ["v", "x"].contains(&it.stem.as_str()));
        let by_default = (are_unnamed || top.len() == 1).then_some(RowsAre::Lines);
        self.options.rows_are.or(shown).or(by_default).with_context(|| {
            format!(
                "{}: {} in the header may be a stop or a row; give --rows-are lines if it is a stop, or --rows-are \
                 columns if it is a row",
                self.sheet.input,
                quoted(top[0])
            )
        })
    }
}
