//! Users' text, made harmless for a terminal and for a spreadsheet program.

use std::borrow::Cow;

/// A spreadsheet program takes a cell that starts with one of these for a formula.
pub(crate) const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Whether a character would steer a terminal or reorder a line.
fn steers(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn replaced(text: &str, is_unwanted: fn(char) -> bool) -> Cow<'_, str> {
    if text.contains(is_unwanted) {
        text.replace(is_unwanted, "\u{FFFD}").into()
    } else {
        text.into()
    }
}

/// For a terminal. Of the control characters, only the tab stays.
pub(crate) fn plain(text: &str) -> Cow<'_, str> {
    replaced(text, |c| steers(c) && c != '\t')
}

/// For a cell of a CSV file: it has no control character, and is not taken for a formula. Every
/// writer of CSV passes its texts through here.
pub(crate) fn csv_text(text: &str) -> Cow<'_, str> {
    let text = replaced(text, steers);
    if text.trim_start().starts_with(FORMULA_STARTS) { format!("'{text}").into() } else { text }
}
