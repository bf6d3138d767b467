//! OpenDocument spreadsheets. `calamine` reads them without their merged cells and percentages,
//! and expands repeated rows before they can be counted.

use std::io::{BufReader, Read};

use quick_xml::XmlVersion;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::MAX_METADATA_BYTES;
use super::{Archive, Cell, MAX_UNPACKED_BYTES, Merge, Row, Sheet, SizeBudget, damaged};
use crate::formats::Cause;

pub(super) fn read(mut archive: Archive, budget: &mut SizeBudget) -> Result<Vec<Sheet>, Cause> {
    let mut manifest = String::new();
    if let Ok(entry) = archive.by_name("META-INF/manifest.xml")
        && entry.take(MAX_METADATA_BYTES).read_to_string(&mut manifest).is_ok()
        && manifest.contains("encryption-data")
    {
        return Err(Cause::Locked);
    }
    let content = archive.by_name("content.xml").map_err(damaged)?.take(MAX_UNPACKED_BYTES as u64);
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(content));
    xml.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut book = Book::default();
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            // Comments and drawings have paragraphs too, which are not the cell's text.
            Event::Start(tag) if is_aside(tag.name().as_ref()) => {
                xml.read_to_end_into(tag.name(), &mut Vec::new()).map_err(damaged)?;
            }
            Event::Start(tag) => book.open(&tag)?,
            Event::End(tag) if tag.name().as_ref() == "office:spreadsheet" => {
                return Ok(book.sheets);
            }
            Event::End(tag) => book.close(tag.name().as_ref(), budget)?,
            Event::Text(text) if book.in_paragraph => book.text += &text.xml10_content(),
            Event::GeneralRef(name) if book.in_paragraph => {
                book.text += &unescape(&format!("&{};", name.xml10_content())).map_err(damaged)?;
            }
            Event::Eof => return Err(damaged("it holds no whole spreadsheet")),
            _ => {}
        }
    }
}

fn is_aside(tag: &str) -> bool {
    matches!(tag, "office:annotation" | "table:tracked-changes" | "table:dde-links")
        || tag.starts_with("draw:")
}

/// The sheets that are complete, and the sheet, row and cell that the XML has opened.
#[derive(Default)]
struct Book {
    sheets: Vec<Sheet>,
    style: String,
    hiding_styles: Vec<String>,
    sheet: Sheet,
    rows_done: usize,
    row_repeats: usize,
    cells: Vec<Cell>,
    column: usize,
    cell_repeats: usize,
    /// What the cell's attributes say it holds. Without that, it holds its paragraphs.
    value: Option<Cell>,
    text: String,
    in_paragraph: bool,
}

fn attribute(tag: &BytesStart, name: &str) -> Result<Option<String>, Cause> {
    let Some(found) = tag.try_get_attribute(name).map_err(damaged)? else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Implicit1_0).map_err(damaged)?.into_owned()))
}

fn count(tag: &BytesStart, name: &str) -> Result<usize, Cause> {
    let count = attribute(tag, name)?.map_or(Ok(1), |text| text.parse::<u32>().map_err(damaged))?;
    Ok(count.max(1) as usize)
}

fn value(tag: &BytesStart) -> Result<Option<Cell>, Cause> {
    let text = |name| attribute(tag, name).map(Option::unwrap_or_default);
    let number = || text("office:value")?.parse().map_err(damaged);
    Ok(match &*text("office:value-type")? {
        _ if text("calcext:value-type")? == "error" => None,
        "float" | "currency" => Some(Cell::Number(number()?)),
        "percentage" => Some(Cell::Percent(number()?)),
        "boolean" => Some(Cell::from_text(&text("office:boolean-value")?)),
        "date" => Some(Cell::Date(text("office:date-value")?.into())),
        "time" => Some(Cell::Date(text("office:time-value")?.into())),
        "" if !text("table:formula")?.is_empty() => Some(Cell::Uncalculated),
        _ => None,
    })
}

impl Book {
    fn open(&mut self, tag: &BytesStart) -> Result<(), Cause> {
        let text = |name| attribute(tag, name).map(Option::unwrap_or_default);
        match tag.name().as_ref() {
            "style:style" => self.style = text("style:name")?,
            "style:table-properties" if text("table:display")? == "false" => {
                self.hiding_styles.push(self.style.clone());
            }
            "table:table" => {
                let hidden = self.hiding_styles.contains(&text("table:style-name")?);
                self.sheet = Sheet { name: text("table:name")?, hidden, ..Sheet::default() };
                self.rows_done = 0;
            }
            "table:table-row" => {
                self.row_repeats = count(tag, "table:number-rows-repeated")?;
                self.column = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.cell_repeats = count(tag, "table:number-columns-repeated")?;
                self.value = value(tag)?;
                self.text.clear();
                if let spanned @ 2.. = count(tag, "table:number-rows-spanned")? {
                    let rows = self.rows_done + 1..=self.rows_done + spanned;
                    self.sheet.merges.push(Merge { column: self.column, rows });
                }
            }
            "text:p" => {
                // A formula whose result is the empty text has no type, but a paragraph.
                self.value.take_if(|value| *value == Cell::Uncalculated);
                self.in_paragraph = true;
                self.text.push('\n');
            }
            "text:s" | "text:tab" | "text:line-break" => self.text.push(' '),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, tag: &str, budget: &mut SizeBudget) -> Result<(), Cause> {
        match tag {
            "text:p" => self.in_paragraph = false,
            "table:table-cell" | "table:covered-table-cell" => {
                let cell = self.value.take().unwrap_or_else(|| Cell::from_text(&self.text));
                let end = self.column + self.cell_repeats;
                if !cell.is_empty() {
                    budget.spend(0, end.saturating_sub(self.cells.len()))?;
                    self.cells.resize(self.column, Cell::Empty);
                    self.cells.resize(end, cell);
                }
                self.column = end;
            }
            "table:table-row" => {
                let numbers = self.rows_done + 1..=self.rows_done + self.row_repeats;
                if !self.cells.is_empty() {
                    budget.spend(
                        self.row_repeats,
                        self.row_repeats.saturating_sub(1) * self.cells.len(),
                    )?;
                    let rows = numbers.map(|number| Row { number, cells: self.cells.clone() });
                    self.sheet.rows.extend(rows);
                    self.cells.clear();
                }
                self.rows_done += self.row_repeats;
            }
            "table:table" => self.sheets.push(std::mem::take(&mut self.sheet)),
            _ => {}
        }
        Ok(())
    }
}
