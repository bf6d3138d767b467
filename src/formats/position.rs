//! Places in a file, and their names.

use std::fmt;

/// Where a reader met an error. Lines and rows count from 1, and columns from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Position {
    Line(u64),
    Row(usize),
    Cell {
        row: usize,
        column: usize,
    },
    /// The heading of the column in which this cell stands.
    HeadingOver {
        row: usize,
        column: usize,
    },
    /// A cell that states the sum of others.
    Total {
        row: usize,
        column: usize,
    },
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Row(row) => write!(f, "row {row}"),
            Self::Cell { row, column } => write!(f, "cell {}", cell_name(row, column)),
            Self::HeadingOver { row, column } => {
                write!(f, "the heading over cell {}", cell_name(row, column))
            }
            Self::Total { row, column } => {
                write!(f, "the total at cell {}", cell_name(row, column))
            }
        }
    }
}

/// `A` for column 0, `AA` for column 26.
pub(crate) fn column_name(column: usize) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => letter.into(),
        higher => format!("{}{letter}", column_name(higher - 1)),
    }
}

/// `B7` for row 7 (from 1) and column 1 (from 0).
pub(crate) fn cell_name(row: usize, column: usize) -> String {
    format!("{}{row}", column_name(column))
}
