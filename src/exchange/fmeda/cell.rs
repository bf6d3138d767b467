//! What a single cell says, whatever its column.

use super::findings::quoted;
use crate::formats::Cause;
use crate::formats::heading::among;
use crate::formats::table::{Cell, narrow};

/// Why a cell gives no number. The texts are the cell's own.
#[derive(Debug, thiserror::Error)]
pub(super) enum CellError {
    #[error(transparent)]
    Formula(Cause),
    #[error("holds no figure")]
    Blank,
    #[error("holds the date {}, not a number", quoted(.0))]
    Date(String),
    #[error("{} is not a number", quoted(.0))]
    NotANumber(String),
    #[error("{} could be {smaller} or {larger}; say which with `--decimal point` or `--decimal \
             comma`", quoted(.text))]
    AmbiguousMark { text: String, smaller: f64, larger: f64 },
    #[error("{} is not a share such as 0.9 or 90%", quoted(.0))]
    NotAShare(String),
    #[error("{} is not a failure rate such as 12.5 or 12.5 FIT", quoted(.0))]
    NotARate(String),
    #[error("the lifetime has no known unit; write `h` or `years`, or give `--lifetime`")]
    NotALifetime,
    #[error("{} is negative", quoted(.0))]
    Negative(String),
    #[error("{} is over 100%", quoted(.0))]
    OverOne(String),
    #[error("{} is too large", quoted(.0))]
    TooLarge(String),
}

/// The text of a cell in the form in which it is compared with known words.
pub(super) fn keyword(cell: &Cell) -> String {
    let text: String = cell.text().chars().map(narrow).collect();
    text.trim_end_matches('.').to_lowercase()
}

/// Whether a cell is empty, or holds a way to write that there is none.
pub(super) fn is_nothing(cell: &Cell) -> bool {
    match cell {
        Cell::Text(text) => {
            text.len() < 16 && among(&keyword(cell), "- -- --- / none n/a na n.a keine kein")
        }
        other => other.is_empty(),
    }
}

/// Reads a cell as yes or no, if it says either.
pub(super) fn as_flag(cell: &Cell) -> Option<bool> {
    let word = keyword(cell);
    if among(&word, "x y yes true 1 1.0 1,0 ja j wahr sr ✓ ✔ ☑ ☒ ×") {
        Some(true)
    } else if among(&word, "n no false 0 0.0 0,0 nein falsch nsr ☐") {
        Some(false)
    } else {
        None
    }
}
