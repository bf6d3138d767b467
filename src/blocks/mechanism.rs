//! A safety mechanism that is named once, with the faults of its own hardware.

use super::class::FaultClass;
use super::description::{Description, Role};
use super::error::BlockError;
use super::flow::Factor::{Complement, Ratio};
use super::flow::{Condition, FlowBlock, Outlet};
use crate::value::Keys;

/// The positions of the inputs.
pub(crate) mod port {
    pub const FAULTS: usize = 2;
    pub const SELF_TEST: usize = 3;
    pub const INTERVAL: usize = 4;
    pub const REPAIR: usize = 5;
}

const DOC: &str = "\
A safety mechanism that is named once, for each `Coverage(…, by: mechanism)`.

Its own faults join each goal that it protects, once and without a wire. With the goal's `lifetime`, \
they pair with the faults that it covers in the dual-point term of PMHF.";

const EXAMPLE: &str = "\
monitor = Mechanism(dc: 99%, latent_dc: 100%, faults: BasicEvent(2 FIT), self_test: 90%)
supply = Coverage(BasicEvent(100 FIT), by: monitor)
goal = ASIL(of: supply, lifetime: 8000 h)
assert goal.residual == 1 FIT and goal.latent == 0.2 FIT
";

pub(super) struct Mechanism;

impl FlowBlock for Mechanism {
    fn describe(&self) -> Description {
        Description::new("Mechanism", DOC)
            .role(Role::Mechanism)
            .input("dc", "ratio", "The share of the faults that it keeps from violating the goal.")
            .input_or(
                "latent_dc",
                "ratio",
                "0%",
                "The share of the covered faults that is also reported.",
            )
            .input_or("faults", "flow", "[]", "The faults that put the mechanism out of action.")
            .input_or("self_test", "ratio", "0%", "The share of `faults` that is reported.")
            .input_or(
                "interval",
                "time",
                "0 h",
                "The time between two tests. A fault waits half of it for its report, on average.",
            )
            .input_or(
                "repair",
                "time",
                "0 h",
                "The operating time from a report to the repair or the safe state.",
            )
            .output("latent", "flow", "faults · (1 − self_test). It needs no wire.")
            .output("detected", "flow", "faults · self_test. It needs no wire.")
            .example(EXAMPLE)
    }

    fn intake(&self) -> usize {
        port::FAULTS
    }

    fn outlet(&self, output: usize, _shares: Option<&Keys>) -> Outlet {
        const LATENT: Outlet =
            Outlet::new([Complement(port::SELF_TEST)]).counted_as(FaultClass::Latent);
        const DETECTED: Outlet =
            Outlet::new([Ratio(port::SELF_TEST)]).counted_as(FaultClass::Detected);
        [LATENT, DETECTED][output]
    }

    fn conditions(&self, _shares: Option<&Keys>) -> &'static [Condition] {
        const TIMES: &[Condition] = &[
            Condition {
                port: port::INTERVAL,
                range: 0.0..=f64::MAX,
                error: |_| negative("interval"),
            },
            Condition { port: port::REPAIR, range: 0.0..=f64::MAX, error: |_| negative("repair") },
        ];
        TIMES
    }
}

fn negative(input: &str) -> BlockError {
    BlockError::out_of_range(input, format!("`{input}` cannot be negative"))
        .help("give a time of 0 h or more")
}
