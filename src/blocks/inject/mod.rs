//! `std.inject`: failure shares from fault injection.

mod campaign;
mod log;
mod propagation;
mod shares;

pub(super) use campaign::Campaign;
pub(super) use log::Log;
pub(super) use propagation::Propagation;

use super::{BlockError, Inputs};
use crate::source::{cause, read_bytes};

/// The whole file that an input names.
fn read_file(inputs: &Inputs, input: &str) -> Result<Vec<u8>, BlockError> {
    read_bytes(inputs.open(input)?).map_err(|error| refuse(inputs, input, cause(&error)))
}

/// Says what is wrong with the file that an input names.
fn refuse(inputs: &Inputs, input: &str, cause: impl std::fmt::Display) -> BlockError {
    BlockError::new(format!("cannot use `{}`: {cause}", inputs.value(input).text())).at([input])
}
