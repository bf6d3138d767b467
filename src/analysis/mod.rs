//! Questions about an evaluated model.

pub(crate) mod attribution;
pub(crate) mod diff;
pub(crate) mod explain;
pub(crate) mod importance;
pub(crate) mod mechanisms;
pub(crate) mod reasons;
pub(crate) mod sample;
pub(crate) mod sensitivity;
pub(crate) mod solve;
pub(crate) mod sweep;
pub(crate) mod vary;
