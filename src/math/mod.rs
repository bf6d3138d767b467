//! Probabilities and random numbers in plain Rust.

pub(crate) mod probability;
pub(crate) mod random;
