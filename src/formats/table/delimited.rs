//! Delimited text (CSV, TSV) to rows of cells. `encoding::decode` gives the text.
//!
//! The `csv` crate reads past a quote that is never closed and swallows the rows behind it, skips
//! the empty lines that a spreadsheet counts, and keeps the quotes in `a, "b"`. Hence this reader.

use std::borrow::Cow;

use super::trim;
use crate::formats::{Cause, Position, ReadError};

/// In the order in which they win a tie: a comma may also be a decimal mark.
const SEPARATORS: [u8; 4] = *b"\t;|,";

/// How much of a text is tried with each separator.
const SAMPLE_BYTES: usize = 1 << 16;
/// In a narrower table, a line inside quotes may have the width of a row by chance.
const MIN_TELLING_WIDTH: usize = 5;

/// One record that holds something.
#[derive(Debug)]
pub(crate) struct Record<'t> {
    /// From 1, as a spreadsheet program numbers it: a line break inside quotes starts no new row.
    pub(crate) number: usize,
    /// Trimmed, unquoted, and without the empty cells at the end.
    pub(crate) cells: Vec<Cow<'t, str>>,
}

/// The rows of a text. An error names its cell and ends the iteration.
pub(crate) struct Rows<'t> {
    rest: &'t str,
    pub(super) separator: u8,
    number: usize,
    /// The number of cells in the record before, empty ones too.
    pub(super) width: usize,
}

/// Reads `text` with the separator that its `sep=` line names, or else the one that fits it best.
pub(crate) fn rows(text: &str) -> Rows<'_> {
    let from = |rest, separator| Rows { rest, separator, number: 0, width: 0 };
    let (first, rest) = text.split_at(text.find(['\r', '\n']).unwrap_or(text.len()));
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] =
        first.trim_matches('"').as_bytes()
        && separator.is_ascii()
    {
        return from(after_line_end(rest), *separator);
    }
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let best =
        SEPARATORS.into_iter().rev().max_by_key(|&separator| clean_cells(from(sample, separator)));
    from(text, best.unwrap_or(b','))
}

/// The right separator leaves cells that hold no other one, but for decimal commas.
fn clean_cells(rows: Rows) -> usize {
    let clean = |cell: &str| {
        !cell.bytes().any(|byte| SEPARATORS.contains(&byte))
            || cell.replacen(',', ".", 1).parse::<f64>().is_ok()
    };
    let split = rows.map_while(Result::ok).filter(|row| row.cells.len() > 1);
    split.map(|row| row.cells.iter().filter(|cell| clean(cell)).count()).sum()
}

fn after_line_end(text: &str) -> &str {
    text.strip_prefix("\r\n").or_else(|| text.strip_prefix(['\r', '\n'])).unwrap_or(text)
}

impl<'t> Rows<'t> {
    /// Takes the text up to the next separator or line end.
    fn bare(&mut self) -> &'t str {
        let end = self
            .rest
            .bytes()
            .position(|byte| byte == self.separator || byte == b'\n' || byte == b'\r');
        let (cell, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        cell
    }

    fn cell(&mut self) -> Result<Cow<'t, str>, Cause> {
        let start = if self.separator == b' ' {
            self.rest
        } else {
            self.rest.trim_start_matches([' ', '\u{A0}'])
        };
        let Some(inside) = start.strip_prefix('"') else {
            return Ok(trim(self.bare()).into());
        };
        let mut end = 0;
        loop {
            end += inside[end..].find('"').ok_or(Cause::QuoteNeverClosed)?;
            if !inside[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let quoted = &inside[..end];
        self.rest = &inside[end + 1..];
        let tail = self.bare();
        // A stray quote may be closed by another, such as the inch mark in `3"`, some rows down.
        let whole_row = |line: &str| line.split(char::from(self.separator)).count() == self.width;
        if self.width >= MIN_TELLING_WIDTH && quoted.lines().skip(1).any(whole_row) {
            Err(Cause::QuoteSpansRows)
        } else if trim(tail).is_empty() {
            let quoted = trim(quoted);
            Ok(if quoted.contains('"') {
                quoted.replace("\"\"", "\"").into()
            } else {
                quoted.into()
            })
        } else if quoted
            .bytes()
            .any(|byte| byte == self.separator || byte == b'\n' || byte == b'\r')
        {
            Err(Cause::QuoteClosedEarly)
        } else {
            // The quotes are part of the text, as in `"Fast" mode`.
            Ok(trim(&start[..start.len() - self.rest.len()]).into())
        }
    }
}

impl<'t> Iterator for Rows<'t> {
    type Item = Result<Record<'t>, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            self.number += 1;
            let mut cells = Vec::new();
            loop {
                match self.cell() {
                    Ok(cell) => cells.push(cell),
                    Err(cause) => {
                        self.rest = "";
                        let cell = Position::Cell { row: self.number, column: cells.len() };
                        return Some(Err(ReadError::at(cell, cause)));
                    }
                }
                match self.rest.strip_prefix(char::from(self.separator)) {
                    Some(rest) => self.rest = rest,
                    None => break,
                }
            }
            self.rest = after_line_end(self.rest);
            if let Some(last) = cells.iter().rposition(|cell| !cell.is_empty()) {
                self.width = cells.len();
                cells.truncate(last + 1);
                return Some(Ok(Record { number: self.number, cells }));
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<String>, ReadError> {
        rows(text)
            .map(|row| row.map(|row| format!("{}:{}", row.number, row.cells.join("~"))))
            .collect()
    }

    #[test]
    fn finds_the_separator() {
        for text in [
            "a,b\nx,2",
            "a;b\r\nx;2\r\n",
            "a\tb\rx\t2",
            "a | b\nx | 2",
            "sep=:\na:b\nx:2",
            "a,b,,\nx,2,,",
        ] {
            assert_eq!(read(text).unwrap(), ["1:a~b", "2:x~2"], "{text:?}");
        }
    }

    #[test]
    fn decimal_commas_and_prose_do_not_separate() {
        assert_eq!(
            read("Board, rev 2\na;b\n1,5;2,5").unwrap(),
            ["1:Board, rev 2", "2:a~b", "3:1,5~2,5"]
        );
        assert_eq!(read("a,b,c\n1,2,x; y; z").unwrap(), ["1:a~b~c", "2:1~2~x; y; z"]);
    }

    #[test]
    fn rows_are_numbered_as_in_a_spreadsheet() {
        assert_eq!(read("a,b\n\n,\n\"x\ny\",1\nz,2").unwrap(), ["1:a~b", "4:x\ny~1", "5:z~2"]);
    }

    #[test]
    fn quotes() {
        let text = "a,b,c\n\"5\"\" disk\", \"x, y\" ,\"Fast\" mode\n3\" fan,\"\",1";
        assert_eq!(
            read(text).unwrap(),
            ["1:a~b~c", "2:5\" disk~x, y~\"Fast\" mode", "3:3\" fan~~1"]
        );
    }

    #[test]
    fn an_open_quote_swallows_no_rows() {
        for (text, column, cause) in [
            ("a,b\n1,\"x\n2,y", 1, Cause::QuoteNeverClosed),
            ("a,b\n1,\"x\n2,\"y\"\n", 1, Cause::QuoteClosedEarly),
            ("a,b,c,d,e\n1,2,3,4,\"x\n1,2,3,4,fan 3\"\n", 4, Cause::QuoteSpansRows),
        ] {
            assert_eq!(read(text), Err(ReadError::at(Position::Cell { row: 2, column }, cause)));
        }
    }
}
