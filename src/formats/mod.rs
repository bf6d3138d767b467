//! Readers of other programs' files: tables, campaign logs and memory traces.

pub(crate) mod escape;
pub(crate) mod outcomes;
pub(crate) mod table;
pub(crate) mod trace;
