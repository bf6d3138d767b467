//! Excel's workbooks, through `calamine`.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::panic;
use std::sync::Arc;

use calamine::{
    Data, DataRef, Dimensions, Reader, SheetType, SheetVisible, Xls, XlsError, Xlsx, XlsxError,
};
use rustc_hash::FxHashMap;

use super::MAX_METADATA_BYTES;
use super::{Archive, Cell, Merge, Row, Sheet, SizeBudget, damaged};
use crate::formats::Cause;

/// Cells by row and column, both from 0. A file may list them in any order.
#[derive(Default)]
struct Grid(BTreeMap<u32, Vec<Cell>>);

impl Grid {
    fn set(&mut self, at: (u32, u32), cell: Cell, budget: &mut SizeBudget) -> Result<(), Cause> {
        if cell.is_empty() {
            return Ok(());
        }
        let cells = self.0.entry(at.0).or_default();
        let column = at.1 as usize;
        if column >= cells.len() {
            budget.spend(usize::from(cells.is_empty()), column + 1 - cells.len())?;
            cells.resize(column + 1, Cell::Empty);
        }
        cells[column] = cell;
        Ok(())
    }

    fn into_sheet(self, about: calamine::Sheet, merged: Vec<Dimensions>) -> Sheet {
        let number = |row: u32| row as usize + 1;
        let merge = |area: Dimensions| Merge {
            column: area.start.1 as usize,
            rows: number(area.start.0)..=number(area.end.0),
        };
        Sheet {
            name: about.name,
            hidden: about.visible != SheetVisible::Visible,
            separator: None,
            rows: self
                .0
                .into_iter()
                .map(|(row, cells)| Row { number: number(row), cells })
                .collect(),
            merges: merged
                .into_iter()
                .filter(|area| area.end.0 > area.start.0)
                .map(merge)
                .collect(),
        }
    }
}

fn worksheets(all: &[calamine::Sheet]) -> Vec<calamine::Sheet> {
    all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned().collect()
}

fn cell(data: &Data) -> Cell {
    match data {
        Data::Empty => Cell::Empty,
        Data::Int(number) => Cell::Number(*number as f64),
        Data::Float(number) => Cell::Number(*number),
        Data::String(text) => Cell::from_text(text),
        Data::Bool(_) | Data::Error(_) => Cell::from_text(&data.to_string()),
        Data::DateTime(moment) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            Cell::Date(format!("{year}-{month:02}-{day:02}").into())
        }
        Data::DateTimeIso(text) | Data::DurationIso(text) => Cell::Date(Arc::from(&**text)),
    }
}

thread_local!(static IS_READING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

/// Whether a panic on this thread would be caught and reported as a damaged workbook. A panic hook
/// can ask this, and stay quiet.
pub fn is_reading_workbook() -> bool {
    IS_READING.get()
}

/// Turns a panic of `read` into an error, because `calamine` panics on some damaged files.
pub(super) fn guarded<T>(read: impl FnOnce() -> Result<T, Cause>) -> Result<T, Cause> {
    IS_READING.set(true);
    let result = panic::catch_unwind(panic::AssertUnwindSafe(read));
    IS_READING.set(false);
    result.unwrap_or_else(|_| Err(damaged("a record is cut short")))
}

pub(super) fn read_xls(bytes: &[u8], budget: &mut SizeBudget) -> Result<Vec<Sheet>, Cause> {
    // An xlsx file with a password is wrapped in the container of xls.
    let mut book = Xls::new(Cursor::new(bytes)).map_err(|error| {
        match (error, Xlsx::new(Cursor::new(bytes))) {
            (XlsError::Password, _) | (_, Err(XlsxError::Password)) => Cause::Locked,
            (error, _) => damaged(error),
        }
    })?;
    let mut sheets = Vec::new();
    for about in worksheets(book.sheets_metadata()) {
        let range = book.worksheet_range(&about.name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut grid = Grid::default();
        for (row, column, data) in range.used_cells() {
            grid.set((top + row as u32, left + column as u32), cell(data), budget)?;
        }
        let merged = book.merge_cells_by_sheet_name(&about.name).map_err(damaged)?;
        sheets.push(grid.into_sheet(about, merged));
    }
    Ok(sheets)
}

pub(super) fn read_xlsx(
    bytes: &[u8],
    archive: Archive,
    budget: &mut SizeBudget,
) -> Result<Vec<Sheet>, Cause> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let from_script = asks_for_calculation(archive);
    let mut sheets = Vec::new();
    for about in worksheets(book.sheets_metadata()) {
        let mut grid = values(&mut book, &about.name, budget)?;
        for at in uncalculated(&mut book, &about.name, from_script).map_err(damaged)? {
            grid.set(at, Cell::Uncalculated, budget)?;
        }
        let merged = book.merge_cells_by_sheet_name(&about.name).map_err(damaged)?;
        sheets.push(grid.into_sheet(about, merged));
    }
    Ok(sheets)
}

/// Cell by cell: a whole range would take memory for every empty cell up to the farthest note.
fn values(
    book: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    budget: &mut SizeBudget,
) -> Result<Grid, Cause> {
    let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
    let percent: Vec<_> = formats.map(|f| f.is_some_and(|f| is_percent(&f.format_code))).collect();
    let mut shared = FxHashMap::default();
    let mut grid = Grid::default();
    while let Some((found, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let value = match found.get_value() {
            DataRef::Float(ratio) if percent.get(style) == Some(&true) => Cell::Percent(*ratio),
            DataRef::SharedString(text) => {
                let key = (text.as_ptr(), text.len());
                shared.entry(key).or_insert_with(|| Cell::from_text(text)).clone()
            }
            other => cell(&other.clone().into()),
        };
        grid.set(found.get_position(), value, budget)?;
    }
    Ok(grid)
}

/// A quoted or escaped percent sign is only a label: `0"%"` shows 90 as 90%.
fn is_percent(format: &str) -> bool {
    format.split('"').step_by(2).any(|code| code.replace("\\%", "").replace("_%", "").contains('%'))
}

/// Libraries that write workbooks cannot calculate, and ask the first program that opens them to.
fn asks_for_calculation(mut archive: Archive) -> bool {
    let mut xml = String::new();
    let entry = archive.by_name("xl/workbook.xml");
    entry.is_ok_and(|entry| entry.take(MAX_METADATA_BYTES).read_to_string(&mut xml).is_ok())
        && xml.contains("fullCalcOnLoad=\"1\"")
}

/// The formulas without a result. Some libraries store 0 for every one of them.
fn uncalculated(
    book: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    from_script: bool,
) -> Result<Vec<(u32, u32)>, XlsxError> {
    let mut reader = book.worksheet_cells_reader(name)?;
    let mut empty = Vec::new();
    let mut zero = Vec::new();
    let mut any_result = !from_script;
    while let Some(found) = reader.next_cell_with_formula_metadata()? {
        match (found.formula, found.value) {
            (None, _) => {}
            (_, DataRef::Empty) => empty.push(found.pos),
            (_, DataRef::Float(0.0)) if !any_result => zero.push(found.pos),
            _ => any_result = true,
        }
    }
    if !any_result {
        empty.append(&mut zero);
    }
    Ok(empty)
}

#[cfg(test)]
mod tests {
    use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError};

    use super::super::sheets;
    use super::*;

    fn written(fill: impl Fn(&mut Worksheet) -> Result<&mut Worksheet, XlsxError>) -> Sheet {
        let mut book = Workbook::new();
        fill(book.add_worksheet()).unwrap();
        sheets(book.save_to_buffer().unwrap()).unwrap().remove(0)
    }

    #[test]
    fn formats_tell_percentages_and_dates() {
        let shown = |code| Format::new().set_num_format(code);
        let sheet = written(|sheet| {
            sheet.write_with_format(0, 0, 1, &Format::new().set_num_format_index(9))?;
            sheet.write_with_format(0, 1, 0.5, &shown("0.0%"))?;
            sheet.write_with_format(0, 2, 90, &shown("0\"%\""))?;
            sheet.write_with_format(0, 3, 45413, &shown("d. mmm"))
        });
        let date = Cell::Date("2024-05-01".into());
        assert_eq!(
            sheet.rows[0].cells,
            [Cell::Percent(1.0), Cell::Percent(0.5), Cell::Number(90.0), date]
        );
    }

    #[test]
    fn a_zero_is_a_result_only_if_the_formulas_ran() {
        let sheet = written(|sheet| sheet.write_formula(0, 0, "=2*3"));
        assert_eq!(sheet.rows[0].cells, [Cell::Uncalculated]);
        let six = Formula::new("=2*3").set_result("6");
        let sheet = written(|sheet| sheet.write_formula(0, 0, &six)?.write_formula(0, 1, "=0"));
        assert_eq!(sheet.rows[0].cells, [Cell::Number(6.0), Cell::Number(0.0)]);
    }

    #[test]
    fn a_note_in_the_last_cell_takes_one_row() {
        let sheet = written(|sheet| sheet.write(0, 0, "a")?.write(1_048_575, 16_383, "z"));
        assert_eq!(sheet.rows.iter().map(|row| row.number).collect::<Vec<_>>(), [1, 1_048_576]);
    }
}
