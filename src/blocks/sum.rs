//! Joins flows.

use super::description::{Description, Role};
use super::flow::{FlowBlock, Outlet};
use crate::value::Keys;

pub(super) struct Sum;

impl FlowBlock for Sum {
    fn describe(&self) -> Description {
        Description::new("Sum", "Joins flows into one.")
            .role(Role::Flow)
            .variadic()
            .input("flows", "flow", "Any number of flows, or lists of them.")
            .output("", "flow", "All of their faults.")
            .example("both = Sum(BasicEvent(30 FIT), BasicEvent(12 FIT))\nassert both == 42 FIT\n")
    }

    /// Every flow port adds up what it gets, so there is nothing left to do.
    fn outlet(&self, _output: usize, _shares: Option<&Keys>) -> Outlet {
        Outlet::ALL
    }
}
