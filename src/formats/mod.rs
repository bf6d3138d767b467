//! Readers of other programs' files: tables, logs of fault campaigns, and memory traces.
//!
//! They turn bytes into plain data, and every one of them fails with a [`ReadError`]. `escape`
//! makes their text safe to write out again.

mod cause;
mod error;
pub(crate) mod escape;
pub(crate) mod heading;
pub(crate) mod log;
mod position;
pub(crate) mod table;
pub(crate) mod trace;

pub(crate) use cause::{Cause, LineProblem};
pub(crate) use error::ReadError;
pub(crate) use position::Position;
