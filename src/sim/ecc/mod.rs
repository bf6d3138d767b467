//! Binary linear codes under a syndrome decoder that corrects one bit.

mod construct;
mod decode;
mod matrix;
#[cfg(test)]
mod tests;

pub(crate) use construct::{Construction, SizeError};
pub(crate) use decode::DecoderCounts;

/// A syndrome is one machine word.
const MAX_CHECK_BITS: usize = 64;
/// Counting takes time and memory in the square of the word length.
const MAX_DATA_BITS: usize = 4096;

/// A binary linear code, given by its parity-check matrix.
#[derive(Debug)]
pub(crate) struct LinearCode {
    /// The syndrome of each bit of the word.
    columns: Vec<u64>,
}

impl LinearCode {
    /// The length of a word, data and check bits together.
    pub(crate) fn bits(&self) -> usize {
        self.columns.len()
    }

    /// The length less the rank of the matrix.
    pub(crate) fn data_bits(&self) -> usize {
        let mut basis: Vec<u64> = Vec::new();
        for &column in &self.columns {
            // Gaussian elimination over GF(2): each vector of the basis clears its own top bit.
            let rest = basis.iter().fold(column, |rest, &vector| rest.min(rest ^ vector));
            if rest != 0 {
                basis.push(rest);
            }
        }
        self.bits() - basis.len()
    }
}
