//! Divides a flow by named shares, such as the failure modes of a part.

use super::class::FaultClass;
use super::description::{Description, Role};
use super::flow::{Condition, Factor, FlowBlock, Outlet};
use crate::source::DiagnosticCode;
use crate::units::print;
use crate::value::{Keys, ValueError, keys};

/// The positions of the inputs.
pub(crate) mod port {
    /// The checker gathers the named arguments into a record at this port.
    pub const SHARES: usize = 1;
}

/// The name of the last output.
pub(crate) const REMAINDER: &str = "safe";

/// How far the shares may miss 100%.
pub(crate) const TOLERANCE: f64 = 1e-9;

pub(super) struct Split;

impl FlowBlock for Split {
    fn describe(&self) -> Description {
        let doc = "Divides a flow by named shares, as in `Split(x, open: 60%, short: 30%)`. \
                   Each name is an output.";
        Description::new("Split", doc)
            .role(Role::Flow)
            .named_shares()
            .input("input", "flow", "The faults to divide.")
            .input(
                "shares",
                "{ratio}",
                "Written as named arguments, or spread from a record. They add up to 100% at \
                 most; with one named `safe`, exactly.",
            )
            .output(
                REMAINDER,
                "flow",
                "The rest. It counts as safe unless it is wired to the goal.",
            )
            .example(
                "modes = Split(BasicEvent(10 FIT), open: 60%, short: 30%)\n\
                 assert modes.safe == 1 FIT\n",
            )
    }

    fn outlet(&self, output: usize, shares: Option<&Keys>) -> Outlet {
        let share = |position| Outlet::new([Factor::Share { port: port::SHARES, position }]);
        let shares = shares.map(|shares| (share_of(output, shares), named_remainder(shares)));
        match shares {
            Some((Some(position), _)) => share(position),
            Some((None, Some(position))) => share(position).counted_as(FaultClass::Safe),
            Some((None, None)) | None => {
                Outlet::new([Factor::Remainder(port::SHARES)]).counted_as(FaultClass::Safe)
            }
        }
    }

    fn conditions(&self, shares: Option<&Keys>) -> &'static [Condition] {
        const BOTH: &[Condition] = &[
            Condition {
                port: port::SHARES,
                range: 0.0..=1.0 + TOLERANCE,
                error: |total| too_much(total).into(),
            },
            Condition {
                port: port::SHARES,
                range: 1.0 - TOLERANCE..=f64::MAX,
                error: |total| too_little(total).into(),
            },
        ];
        if shares.and_then(named_remainder).is_some() { BOTH } else { &BOTH[..1] }
    }
}

/// The outputs of a Split with these shares.
pub(crate) fn outputs<'a>(shares: impl IntoIterator<Item = &'a str>) -> Keys {
    keys(shares.into_iter().filter(|name| *name != REMAINDER).chain([REMAINDER]))
}

/// The position among the shares of the one that an output gets. The last output has none.
pub(crate) fn share_of(output: usize, shares: &Keys) -> Option<usize> {
    let follows_remainder = named_remainder(shares).is_some_and(|position| position <= output);
    let position = output + usize::from(follows_remainder);
    (position < shares.len()).then_some(position)
}

fn named_remainder(shares: &Keys) -> Option<usize> {
    shares.get_index_of(REMAINDER)
}

/// Refuses shares that add up to more than 100%.
pub(crate) fn check_total(total: f64) -> Result<(), ValueError> {
    if total > 1.0 + TOLERANCE { Err(too_much(total)) } else { Ok(()) }
}

fn too_much(total: f64) -> ValueError {
    let message = format!("the shares add up to {}", print::percent(total));
    let excess = print::percent(total - 1.0);
    ValueError::new(DiagnosticCode::SplitOverOne, message)
        .help(format!("a Split cannot make faults; take {excess} off the shares"))
}

fn too_little(total: f64) -> ValueError {
    let message =
        format!("with `safe` named, the shares must add up to 100%, not {}", print::percent(total));
    let missing = print::percent(1.0 - total);
    ValueError::out_of_range(message)
        .help(format!("add the missing {missing}, or leave `safe` out to make it the rest"))
}
