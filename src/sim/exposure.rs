//! For how long memory holds data that will be read: the first step of Chen et al.'s memory
//! experiment, made exact.

use std::collections::BTreeMap;
use std::ops::Range;

/// Follows transactions in their order. Its size grows with their number or the bytes touched,
/// whichever is less.
pub(crate) struct Exposure {
    /// From each address up to the next, the number of the last transaction there; 0 for none.
    last_use: BTreeMap<u64, u64>,
    pub(crate) transactions: u64,
    /// The bytes that were ever touched.
    pub(crate) touched: u64,
    /// The pairs of a byte and a transaction for which a flip of the one just before the other is
    /// read.
    read_flips: u128,
}

impl Exposure {
    pub(crate) fn new() -> Self {
        Self { last_use: BTreeMap::from([(0, 0)]), transactions: 0, touched: 0, read_flips: 0 }
    }

    /// Notes the next transaction. An empty range only passes time.
    pub(crate) fn access(&mut self, Range { start, end }: Range<u64>, write: bool) {
        self.transactions += 1;
        if start >= end {
            return;
        }
        let now = self.transactions;
        // The walk goes down from `end`, through each stretch that the range overlaps.
        let mut upper = end;
        let mut stretch_at_end = None;
        let mut starts_inside = Vec::new();
        let mut has_own_stretch = false;
        for (&from, last) in self.last_use.range_mut(..=end).rev() {
            stretch_at_end.get_or_insert((from, *last));
            let bytes = upper - from.max(start);
            if *last == 0 {
                self.touched += bytes;
            }
            if !write {
                self.read_flips += u128::from(bytes) * u128::from(now - *last);
            }
            if from == start {
                *last = now;
                has_own_stretch = true;
            }
            if from <= start {
                break;
            }
            if from < end {
                starts_inside.push(from);
            }
            upper = from;
        }
        for from in starts_inside {
            self.last_use.remove(&from);
        }
        // What follows the range keeps its time, so a stretch must start there.
        if let Some((from, last)) = stretch_at_end
            && from < end
        {
            self.last_use.insert(end, last);
        }
        if !has_own_stretch {
            self.last_use.insert(start, now);
        }
    }

    /// The stretches of memory that are told apart, each of which takes about 30 bytes.
    pub(crate) fn stretches(&self) -> usize {
        self.last_use.len()
    }

    /// The chance that a flip anywhere in `bytes` of memory, just before any transaction, is read.
    pub(crate) fn propagation(&self, bytes: f64) -> f64 {
        self.read_flips as f64 / (bytes * self.transactions as f64)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::math::random::stream;

    #[test]
    fn agrees_with_following_every_flip() {
        for seed in 0..200 {
            let mut random = stream(seed, 0);
            let mut draw = || {
                let start = random.random_range(0..24);
                (start..start + random.random_range(1..=8), random.random::<bool>())
            };
            let trace: Vec<(Range<u64>, bool)> = (0..1 + seed % 30).map(|_| draw()).collect();
            let mut exposure = Exposure::new();
            for (bytes, write) in &trace {
                exposure.access(bytes.clone(), *write);
            }

            let first_use =
                |byte, from: usize| trace[from..].iter().find(|(bytes, _)| bytes.contains(&byte));
            let flips =
                (0..32).flat_map(|byte| (0..trace.len()).map(move |from| first_use(byte, from)));
            let read = flips.filter(|access| matches!(access, Some((_, false)))).count();
            assert_eq!(exposure.propagation(32.0), read as f64 / (32 * trace.len()) as f64);
            assert_eq!(
                exposure.touched,
                (0..32).filter(|&byte| first_use(byte, 0).is_some()).count() as u64
            );
        }
    }
}
