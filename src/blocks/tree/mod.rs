//! The blocks of `std.tree`. An `event` value is a node of a fault tree, and the same value is the
//! same event.

mod analyze;
mod event;
mod gate;
mod logic;

pub(crate) use analyze::Analyze;
pub(super) use event::{Event, House};
pub(super) use logic::Gate;
pub(crate) use logic::{Logic, identity};
