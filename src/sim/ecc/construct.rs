//! The parity-check matrices of the usual memory codes.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::{LinearCode, MAX_CHECK_BITS, MAX_DATA_BITS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Construction {
    /// Columns 1, 2, 3, …
    Hamming,
    /// Single-error correction that miscorrects few double errors.
    Sec,
    /// Hsiao, "A Class of Optimal Minimum Odd-weight-column SEC-DED Codes".
    Hsiao,
}

/// Why a construction has no code of the size that was asked for.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum SizeError {
    #[error("a code has 1 to {MAX_DATA_BITS} data bits, not {0}")]
    DataBits(usize),
    #[error("this code has {} check bits for {data_bits} data bits, not {given}", span(.allowed))]
    CheckBits { data_bits: usize, allowed: RangeInclusive<usize>, given: usize },
}

fn span(range: &RangeInclusive<usize>) -> String {
    if range.start() == range.end() {
        range.start().to_string()
    } else {
        format!("{} to {}", range.start(), range.end())
    }
}

impl Construction {
    /// The code for `data_bits`, with the fewest check bits unless they are given.
    pub(crate) fn code(
        self,
        data_bits: usize,
        check_bits: Option<usize>,
    ) -> Result<LinearCode, SizeError> {
        if !(1..=MAX_DATA_BITS).contains(&data_bits) {
            return Err(SizeError::DataBits(data_bits));
        }
        let mut fewest = 2;
        while self.capacity(fewest) < data_bits + fewest {
            fewest += 1;
        }
        let rows = check_bits.unwrap_or(fewest);
        // Counting columns never reach a further row.
        let most = if self == Self::Hamming { fewest } else { MAX_CHECK_BITS };
        if !(fewest..=most).contains(&rows) {
            return Err(SizeError::CheckBits { data_bits, allowed: fewest..=most, given: rows });
        }
        let bits = data_bits + rows;
        let odd = (1..=rows).step_by(2).flat_map(|weight| of_weight(weight, rows));
        let columns = match self {
            Self::Hamming => (1..=bits as u64).collect(),
            Self::Sec => {
                // No three columns with the last row set can cancel. Past those there is no choice.
                let even = || (2..=rows).step_by(2).flat_map(|weight| of_weight(weight, rows));
                let in_last_row = |column: &u64| column >> (rows - 1) == 1;
                let even = even().filter(in_last_row).chain(even().filter(|c| !in_last_row(c)));
                odd.chain(even).take(bits).collect()
            }
            Self::Hsiao => balance(odd.take(bits).collect(), rows),
        };
        Ok(LinearCode { columns })
    }

    /// The most columns that this construction has with so many rows.
    fn capacity(self, rows: usize) -> usize {
        match self {
            Self::Hamming | Self::Sec => (1 << rows) - 1,
            Self::Hsiao => 1 << (rows - 1),
        }
    }
}

/// The columns of `rows` bits with `weight` ones, in ascending order (Gosper's hack).
fn of_weight(weight: usize, rows: usize) -> impl Iterator<Item = u64> {
    let next = |&column: &u128| {
        let carried = column + (1 << column.trailing_zeros());
        Some(carried | ((column ^ carried) >> (2 + column.trailing_zeros())))
    };
    std::iter::successors(Some((1_u128 << weight) - 1), next)
        .take_while(move |column| column >> rows == 0)
        .map(|column| column as u64)
}

/// Moves ones from the fullest row to the emptiest until they differ by one at most.
fn balance(mut columns: BTreeSet<u64>, rows: usize) -> Vec<u64> {
    let ones = |row: usize| columns.iter().filter(|&column| (column >> row) & 1 == 1).count();
    let mut loads: Vec<(usize, usize)> = (0..rows).map(|row| (ones(row), row)).collect();
    loop {
        loads.sort_unstable();
        let (least, empty) = loads[0];
        let (most, full) = loads[rows - 1];
        if most <= least + 1 {
            break;
        }
        let swap = (1 << empty) | (1 << full);
        // More columns have only the full row than only the empty one, so one of them can move.
        let movable =
            |&&column: &&u64| column & swap == 1 << full && !columns.contains(&(column ^ swap));
        let Some(&column) = columns.iter().find(movable) else { break };
        columns.remove(&column);
        columns.insert(column ^ swap);
        loads[0].0 += 1;
        loads[rows - 1].0 -= 1;
    }
    columns.into_iter().collect()
}
