//! The outcomes of a fault campaign, ours or another tool's: their counts and what follows from them.

pub(crate) mod log;
mod tally;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use tally::{Shares, Tally};
