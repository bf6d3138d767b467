//! Simulators in plain Rust. They know nothing of the language.

pub(crate) mod dram;
pub(crate) mod ecc;
pub(crate) mod exposure;
pub(crate) mod harden;
pub(crate) mod soc;
pub(crate) mod tree;
