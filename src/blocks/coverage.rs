//! The diagnostic coverage of a flow.

use super::class::FaultClass;
use super::description::{Description, Role};
use super::flow::Factor::{Complement, Ratio};
use super::flow::{FlowBlock, Outlet};
use crate::value::Keys;

/// The positions of the inputs.
pub(crate) mod port {
    pub const DC: usize = 1;
    pub const LATENT_DC: usize = 2;
}

pub(crate) const RESIDUAL: Outlet =
    Outlet::new([Complement(port::DC)]).meant_as(FaultClass::Residual);
pub(crate) const LATENT: Outlet =
    Outlet::new([Ratio(port::DC), Complement(port::LATENT_DC)]).meant_as(FaultClass::Latent);
pub(crate) const DETECTED: Outlet =
    Outlet::new([Ratio(port::DC), Ratio(port::LATENT_DC)]).counted_as(FaultClass::Detected);

pub(super) struct Coverage;

impl FlowBlock for Coverage {
    fn describe(&self) -> Description {
        let doc = "A safety mechanism, which keeps a share of the faults from violating the goal.";
        Description::new("Coverage", doc)
            .role(Role::Flow)
            .input("input", "flow", "The faults that the mechanism sees.")
            .input(
                "dc",
                "ratio",
                "Diagnostic coverage: the share that it keeps from violating the goal.",
            )
            .or_from_mechanism()
            .input_or(
                "latent_dc",
                "ratio",
                "0%",
                "The share of the covered faults that is also reported.",
            )
            .or_from_mechanism()
            .output("residual", "flow", "input · (1 − dc)")
            .output("latent", "flow", "input · dc · (1 − latent_dc)")
            .output(
                "detected",
                "flow",
                "input · dc · latent_dc. It counts as detected unless it is wired to the goal.",
            )
            .later_ports()
            .optional(
                "by",
                "mechanism",
                "A `Mechanism`. It gives `dc` and `latent_dc` where this call does not.",
            )
            .example(
                "ecc = Coverage(BasicEvent(100 FIT), dc: 99%, latent_dc: 90%)\n\
                 assert ecc.residual == 1 FIT\n",
            )
    }

    fn outlet(&self, output: usize, _shares: Option<&Keys>) -> Outlet {
        [RESIDUAL, LATENT, DETECTED][output]
    }
}
