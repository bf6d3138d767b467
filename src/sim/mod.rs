//! The simulators and solvers behind the blocks of `std`. They know nothing of the language.
//!
//! | Module | Works out |
//! |---|---|
//! | `dram` | The bandwidth and latency of one LPDDR channel |
//! | `ecc` | What a decoder makes of flipped bits |
//! | `exposure` | The chance that a flipped bit in memory is read |
//! | `harden` | The cheapest design that is reliable and on time |
//! | `soc` | The outcomes of faults in a running program |
//! | `tree` | The probability, importances and cut sets of a fault tree |

pub(crate) mod dram;
pub(crate) mod ecc;
pub(crate) mod exposure;
pub(crate) mod harden;
pub(crate) mod soc;
pub(crate) mod tree;
