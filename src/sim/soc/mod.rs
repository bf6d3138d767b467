//! A system on a chip at transaction level, and fault injection on the programs that it runs.
//!
//! After Chen et al., *SoC-Level Risk Assessment Using FMEA Approach in System Design with
//! SystemC*.
//!
//! A campaign loads a `program`, makes its `clean` run (the golden run), draws a `plan` of faults,
//! and lets the `injector` find the effect of each.

mod bus;
pub(crate) mod campaign;
pub(crate) mod clean;
mod cpu;
pub(crate) mod error;
pub(crate) mod fault;
mod history;
mod injector;
mod machine;
#[cfg(test)]
mod plain;
pub(crate) mod plan;
mod profile;
pub(crate) mod program;
pub(crate) mod rv32;
#[cfg(test)]
mod tests;
mod trap;
