//! What the import has to say about a sheet.

use crate::formats::table::cell_name;
use crate::source::Severity;

#[derive(Debug, PartialEq)]
pub(crate) struct Finding {
    pub(crate) severity: Severity,
    /// From 1; 0 for the whole sheet.
    pub(crate) row: usize,
    pub(crate) column: Option<usize>,
    pub(crate) message: String,
}

impl Finding {
    /// `cell C7`, `row 7`, or nothing.
    pub(crate) fn place(&self) -> Option<String> {
        match (self.row, self.column) {
            (0, _) => None,
            (row, None) => Some(format!("row {row}")),
            (row, Some(column)) => Some(format!("cell {}", cell_name(row, column))),
        }
    }
}

/// A row from 1, and perhaps a column from 0.
pub(super) type SheetPosition = (usize, Option<usize>);

pub(super) const SHEET: SheetPosition = (0, None);

#[derive(Debug, Default)]
pub(super) struct Findings(Vec<Finding>);

impl Findings {
    fn add(&mut self, severity: Severity, (row, column): SheetPosition, message: String) {
        self.0.push(Finding { severity, row, column, message });
    }

    pub(super) fn error(&mut self, at: SheetPosition, message: impl ToString) {
        self.add(Severity::Error, at, message.to_string());
    }

    pub(super) fn warn(&mut self, at: SheetPosition, message: impl ToString) {
        self.add(Severity::Warning, at, message.to_string());
    }

    pub(super) fn note(&mut self, at: SheetPosition, message: impl ToString) {
        self.add(Severity::Note, at, message.to_string());
    }

    pub(super) fn has_errors(&self) -> bool {
        self.0.iter().any(|finding| finding.severity == Severity::Error)
    }

    /// In the order of the sheet.
    pub(super) fn into_sorted(mut self) -> Vec<Finding> {
        self.0.sort_by_key(|finding| (finding.row, finding.column));
        self.0.dedup();
        self.0
    }
}

/// A cell's text for a message: on one line, not too long, in backticks.
pub(super) fn quoted(text: &str) -> String {
    let line = crate::exchange::text::one_line(text);
    match line.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &line[..end]),
        None => format!("`{line}`"),
    }
}
