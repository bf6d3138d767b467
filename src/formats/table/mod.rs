//! Tables as people save them: CSV, TSV, xlsx, xls and ods. The content tells the format, not the
//! name.

mod delimited;
mod excel;
mod numeral;
mod ods;

use std::borrow::Cow;
use std::io::Cursor;
use std::ops::RangeInclusive;
use std::sync::Arc;

pub(crate) use delimited::rows;
pub use excel::is_reading_workbook;
pub(crate) use numeral::{DecimalMark, Figure, Numeral, narrow};

pub(crate) use super::position::{cell_name, column_name};
use super::{Cause, ReadError};
use crate::source::encoding::decode;

const MAX_ROWS: usize = 500_000;
const MAX_CELLS: usize = 20_000_000;
const MAX_UNPACKED_BYTES: u128 = 1 << 30;

/// How much of a workbook's list of contents is read.
const MAX_METADATA_BYTES: u64 = 1 << 24;

type Archive<'b> = zip::ZipArchive<Cursor<&'b [u8]>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Cell {
    #[default]
    Empty,
    /// Trimmed and not empty. Every cell of a text file is this, and so are error values.
    Text(Arc<str>),
    Number(f64),
    /// A number that is shown as a percentage: 0.9 for 90%.
    Percent(f64),
    Date(Arc<str>),
    /// A formula whose result the file does not hold.
    Uncalculated,
}

impl Cell {
    pub(crate) fn from_text(text: &str) -> Self {
        match trim(text) {
            "" => Self::Empty,
            text => Self::Text(text.into()),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::Empty
    }

    pub(crate) fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Empty | Self::Uncalculated => "".into(),
            Self::Text(text) | Self::Date(text) => (**text).into(),
            Self::Number(number) => number.to_string().into(),
            Self::Percent(ratio) => format!("{}%", (ratio * 1e14).round() / 1e12).into(),
        }
    }

    /// Why the cell has no value, if its formula failed or never ran.
    pub(crate) fn error(&self) -> Option<Cause> {
        match self {
            Self::Text(text) if is_error_value(text) => Some(Cause::ErrorValue(text.to_string())),
            Self::Uncalculated => Some(Cause::Uncalculated),
            _ => None,
        }
    }
}

/// Whether a text is what a spreadsheet shows for a failed formula, in any language.
fn is_error_value(text: &str) -> bool {
    let Some(name) = text.strip_prefix('#') else {
        // LibreOffice numbers some of its errors: `Err:502`.
        return text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok());
    };
    let is_named_error = !name.contains(' ') && name.ends_with(['!', '?']);
    let is_not_available =
        ["N/A", "NV", "N/D", "N/B"].iter().any(|known| name.eq_ignore_ascii_case(known));
    let is_too_narrow = name.len() > 1 && name.bytes().all(|byte| byte == b'#');
    is_named_error || is_not_available || is_too_narrow
}

/// A row that holds something.
#[derive(Debug)]
pub(crate) struct Row {
    /// From 1, as a spreadsheet program numbers it.
    pub(crate) number: usize,
    pub(crate) cells: Vec<Cell>,
}

impl Row {
    pub(crate) fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }

    /// The cells that hold something, with their columns.
    pub(crate) fn filled(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
    }
}

/// Cells that are merged downwards. The first holds the value.
#[derive(Debug, PartialEq)]
pub(crate) struct Merge {
    pub(crate) column: usize,
    pub(crate) rows: RangeInclusive<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Sheet {
    /// Empty for a text file.
    pub(crate) name: String,
    pub(crate) hidden: bool,
    /// What separates the cells of a text file. Its rows keep their empty cells at the end.
    pub(crate) separator: Option<u8>,
    /// In rising order.
    pub(crate) rows: Vec<Row>,
    pub(crate) merges: Vec<Merge>,
}

/// Every sheet of a file, or why it cannot be read.
pub(crate) fn sheets(bytes: Vec<u8>) -> Result<Vec<Sheet>, ReadError> {
    const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
    const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xD0\xCF\x11\xE0";
    let mut budget = SizeBudget::default();
    if bytes.starts_with(ZIP_SIGNATURE) {
        Ok(read_archive(&bytes, &mut budget)?)
    } else if bytes.starts_with(COMPOUND_FILE_SIGNATURE) {
        Ok(excel::guarded(|| excel::read_xls(&bytes, &mut budget))?)
    } else {
        let (text, _) = decode(bytes).map_err(Cause::NotText)?;
        Ok(vec![read_delimited(&text, &mut budget)?])
    }
}

fn read_archive(bytes: &[u8], budget: &mut SizeBudget) -> Result<Vec<Sheet>, Cause> {
    let archive = Archive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.decompressed_size().is_some_and(|size| size > MAX_UNPACKED_BYTES) {
        Err(Cause::ArchiveTooLarge)
    } else if archive.index_for_name("content.xml").is_some() {
        ods::read(archive, budget)
    } else if archive.index_for_name("xl/workbook.bin").is_some() {
        Err(Cause::BinaryWorkbook)
    } else {
        excel::guarded(|| excel::read_xlsx(bytes, archive, budget))
    }
}

fn read_delimited(text: &str, budget: &mut SizeBudget) -> Result<Sheet, ReadError> {
    let start = text.trim_start().chars().take(9).collect::<String>().to_lowercase();
    if ["<?xml", "<html", "<!doctype", "<table"].iter().any(|tag| start.starts_with(tag)) {
        return Err(Cause::Markup.into());
    }
    let mut records = rows(text);
    let mut sheet = Sheet { separator: Some(records.separator), ..Sheet::default() };
    while let Some(record) = records.next().transpose()? {
        budget.spend(1, records.width)?;
        let mut cells = Vec::with_capacity(records.width);
        cells.extend(record.cells.iter().map(|text| Cell::from_text(text)));
        cells.resize(records.width, Cell::Empty);
        sheet.rows.push(Row { number: record.number, cells });
    }
    Ok(sheet)
}

/// Counts the rows and cells of a file before they take memory, and refuses those past the limits.
#[derive(Default)]
struct SizeBudget {
    rows: usize,
    cells: usize,
}

impl SizeBudget {
    fn spend(&mut self, rows: usize, cells: usize) -> Result<(), Cause> {
        self.rows = self.rows.saturating_add(rows);
        self.cells = self.cells.saturating_add(cells);
        if self.rows > MAX_ROWS {
            Err(Cause::TooManyRows)
        } else if self.cells > MAX_CELLS {
            Err(Cause::TooManyCells)
        } else {
            Ok(())
        }
    }
}

fn damaged(detail: impl std::fmt::Display) -> Cause {
    Cause::Damaged(detail.to_string())
}

/// Without the spaces around it, also the invisible ones that come with text pasted from the web.
fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{200B}'..='\u{200F}' | '\u{FEFF}' | '\u{1A}')
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn column_names() {
        let names = [0, 25, 26, 701, 702, 16383].map(column_name);
        assert_eq!(names, ["A", "Z", "AA", "ZZ", "AAA", "XFD"]);
    }

    #[test]
    fn error_values_differ_from_text_with_a_hash() {
        let broken = |text| Cell::from_text(text).error().is_some();
        assert!(
            ["#VALUE!", "#DIV/0!", "#NAME?", "#N/A", "#WERT!", "####", "Err:502"].map(broken)
                == [true; 7]
        );
        assert!(["#", "#3", "#1 fan stops!", "Err: none"].map(broken) == [false; 4]);
    }

    #[test]
    fn too_many_rows_are_refused() {
        let error = sheets("a\n".repeat(MAX_ROWS + 1).into()).unwrap_err();
        assert_eq!(*error.cause, Cause::TooManyRows);
    }
}
