//! What the decoder makes of every pattern of one, two and three flipped bits.

use rustc_hash::FxHashMap;

use super::LinearCode;

/// How many of the error patterns of one weight end in each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DecoderCounts {
    pub(crate) corrected: u64,
    /// The syndrome points at no one bit.
    pub(crate) detected: u64,
    /// The decoder flips a bit, and the word is still wrong.
    pub(crate) miscorrected: u64,
    /// The syndrome is zero.
    pub(crate) undetected: u64,
}

impl DecoderCounts {
    pub(crate) fn total(self) -> u64 {
        self.corrected + self.detected + self.miscorrected + self.undetected
    }
}

impl LinearCode {
    /// The outcomes of all single, double and triple errors.
    pub(crate) fn outcomes(&self) -> [DecoderCounts; 3] {
        let columns = &self.columns;
        let n = columns.len() as u64;
        let singles = tally(columns.iter().copied());
        let doubles = tally(
            (0..columns.len()).flat_map(|i| columns[..i].iter().map(move |c| c ^ columns[i])),
        );
        let single = |syndrome: u64| singles.get(&syndrome).copied().unwrap_or(0);
        let double = |syndrome: u64| doubles.get(&syndrome).copied().unwrap_or(0);
        // A bit and a pair make each triple in three ways, or a single if the pair holds that bit.
        let triple = |syndrome: u64| {
            let ways: u64 = columns.iter().map(|column| double(syndrome ^ column)).sum();
            (ways - (n - 1) * single(syndrome)) / 3
        };
        let classify = |total: u64, patterns: &dyn Fn(u64) -> u64| {
            let located = columns.iter().filter(|&&column| column != 0 && single(column) == 1);
            let miscorrected = located.map(|&column| patterns(column)).sum();
            let undetected = patterns(0);
            DecoderCounts {
                corrected: 0,
                detected: total - miscorrected - undetected,
                miscorrected,
                undetected,
            }
        };
        // Where the syndrome of a single error points at one bit, that is the right one.
        let mut one = classify(n, &single);
        one.corrected = std::mem::take(&mut one.miscorrected);
        let pairs = n * (n - 1) / 2;
        [one, classify(pairs, &double), classify(pairs * (n - 2) / 3, &triple)]
    }
}

fn tally(syndromes: impl Iterator<Item = u64>) -> FxHashMap<u64, u64> {
    let mut counts = FxHashMap::default();
    for syndrome in syndromes {
        *counts.entry(syndrome).or_default() += 1;
    }
    counts
}
