//! Parity-check matrices as text: a row of 0 and 1 a line.

use super::{LinearCode, MAX_CHECK_BITS, MAX_DATA_BITS};

/// Why a text is no parity-check matrix. Lines count from 1.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum MatrixError {
    #[error("line {line} has `{found}`; a row holds only 0 and 1")]
    NotBinary { line: usize, found: char },
    #[error("line {line} has {found} digits, but the first row has {first}")]
    UnevenRows { line: usize, found: usize, first: usize },
    #[error(
        "it has more than {MAX_CHECK_BITS} rows; a row is a check bit, a column a bit of the word"
    )]
    TooManyRows,
    #[error("it has no rows")]
    Empty,
    #[error(
        "it has {rows} rows and {columns} columns; a code needs more columns (bits of the word) \
         than rows (check bits), and at least 3"
    )]
    TooFewColumns { rows: usize, columns: usize },
    #[error("it has more than {MAX_DATA_BITS} data bits")]
    TooManyDataBits,
}

impl LinearCode {
    /// Digits may stand together or apart, as a script or a spreadsheet writes them.
    /// `#` and `//` start a comment.
    pub(crate) fn parse(text: &str) -> Result<Self, MatrixError> {
        let mut columns: Vec<u64> = Vec::new();
        let mut rows = 0;
        for (number, line) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
            let row =
                digits(line).map_err(|found| MatrixError::NotBinary { line: number, found })?;
            if row.is_empty() {
                continue;
            }
            if rows == 0 {
                columns.resize(row.len(), 0);
            }
            if row.len() != columns.len() {
                return Err(MatrixError::UnevenRows {
                    line: number,
                    found: row.len(),
                    first: columns.len(),
                });
            }
            if rows == MAX_CHECK_BITS {
                return Err(MatrixError::TooManyRows);
            }
            for (column, digit) in columns.iter_mut().zip(row) {
                *column |= digit << rows;
            }
            rows += 1;
        }
        let code = Self { columns };
        match code.bits() {
            0 => Err(MatrixError::Empty),
            bits if bits < 3 || bits <= rows => {
                Err(MatrixError::TooFewColumns { rows, columns: bits })
            }
            _ if code.data_bits() > MAX_DATA_BITS => Err(MatrixError::TooManyDataBits),
            _ => Ok(code),
        }
    }
}

fn digits(line: &str) -> Result<Vec<u64>, char> {
    let line = line.split_once('#').map_or(line, |parts| parts.0);
    let line = line.split_once("//").map_or(line, |parts| parts.0);
    let is_layout = |c: char| c.is_whitespace() || ",;|[]\"".contains(c);
    line.chars().filter(|&c| !is_layout(c)).map(|c| c.to_digit(2).map(u64::from).ok_or(c)).collect()
}
