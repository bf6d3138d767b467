use super::{Block, BlockError, Description, Inputs, Outputs, Role};
use crate::source::DiagnosticCode;
use crate::units::print;
use crate::value::{Keys, Value, ValueError, keys, sum};

/// The name of the last output.
pub(crate) const REMAINDER: &str = "safe";

/// How far the shares may miss 100%.
pub(crate) const TOLERANCE: f64 = 1e-9;

pub(super) struct Split;

impl Block for Split {
    fn describe(&self) -> Description {
        Description::new("Split", "Divides a flow by named shares, as in `Split(x, open: 60%, short: 30%)`. Each name is an output.")
            .role(Role::Split)
            .input("input", "flow", "The faults to divide.")
            .input("shares", "{ratio}", "Written as named arguments, or spread from a record. They add up to 100% at most; with one named `safe`, exactly.")
            .output(REMAINDER, "flow", "The rest. It counts as safe unless it is wired to the goal.")
            .example("modes = Split(BasicEvent(10 FIT), open: 60%, short: 30%)\nassert modes.safe == 1 FIT\n")
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let (input, shares) = (inputs.values[0].number(), &inputs.values[1]);
        let rest = remainder(
            sum(shares.items().iter().map(Value::number)),
            shares.field(REMAINDER).map(Value::number),
        )?;
        let named = shares
            .entries()
            .filter(|(name, _)| *name != REMAINDER)
            .map(|(_, share)| share.number());
        for (output, share) in outputs.values.iter_mut().zip(named.chain([rest])) {
            *output = Value::fit(input * share);
        }
        Ok(())
    }
}

/// The outputs of a Split with these shares.
pub(crate) fn outputs<'a>(shares: impl IntoIterator<Item = &'a str>) -> Keys {
    keys(shares.into_iter().filter(|name| *name != REMAINDER).chain([REMAINDER]))
}

/// The share of the last output, from the sum of all shares and the one named `safe`.
pub(crate) fn remainder(total: f64, safe: Option<f64>) -> Result<f64, ValueError> {
    let shown = || print::percent(total);
    match safe {
        _ if total > 1.0 + TOLERANCE => Err(ValueError::new(
            DiagnosticCode::SplitOverOne,
            format!("the shares add up to {}", shown()),
        )
        .help(format!(
            "a Split cannot make faults; take {} off the shares",
            print::percent(total - 1.0)
        ))),
        Some(_) if total < 1.0 - TOLERANCE => Err(ValueError::out_of_range(format!(
            "with `safe` named, the shares must add up to 100%, not {}",
            shown()
        ))
        .help(format!(
            "add the missing {}, or leave `safe` out to make it the rest",
            print::percent(1.0 - total)
        ))),
        Some(share) => Ok(share),
        // What 70% + 20% + 10% leave is only rounding.
        None if total >= 1.0 - f64::EPSILON => Ok(0.0),
        None => Ok(1.0 - total),
    }
}
