//! The source of every flow.

use super::description::{Description, Role};
use super::flow::{FlowBlock, Outlet};
use crate::value::Keys;

/// The positions of the inputs.
pub(crate) mod port {
    pub const KIND: usize = 1;
}

/// The default `kind`. The metrics take every kind but [`TRANSIENT`] for this one.
pub(crate) const PERMANENT: &str = "permanent";
pub(crate) const TRANSIENT: &str = "transient";

pub(super) struct BasicEvent;

impl FlowBlock for BasicEvent {
    fn describe(&self) -> Description {
        Description::new("BasicEvent", "A source of faults, and the only block that makes a flow.")
            .role(Role::Source)
            .input("rate", "rate", "How often the fault happens.")
            .input_or(
                "kind",
                "string",
                "\"permanent\"",
                "A label that results are grouped by. Every kind but `\"transient\"` counts as \
                 permanent.",
            )
            .output("", "flow", "The faults.")
            .example(
                "upsets = BasicEvent(120 FIT, kind: \"transient\")\nassert upsets == 120 FIT\n",
            )
    }

    fn outlet(&self, _output: usize, _shares: Option<&Keys>) -> Outlet {
        Outlet::ALL
    }
}
