//! The outputs that a campaign and a log have in common.

use crate::blocks::{BlockError, Description, Outputs};
use crate::math::random::Dirichlet;
use crate::math::tally::{Shares, Tally};
use crate::value::{Keys, Record, Value};

/// `modes` is the type of a record of probabilities by failure mode.
pub(super) fn describe(block: Description, modes: &str) -> Description {
    block
        .output(
            "modes",
            modes,
            "The chance that a fault ends in each failure mode. `Split(flow, ..x.modes)` takes \
             it. Under `sample` it varies by its statistical uncertainty.",
        )
        .output("failure", "probability", "The sum of `modes`.")
        .output("no_effect", "probability", "The rest.")
        .output(
            "low",
            modes,
            "The lower ends of the 95% intervals of `modes` (Clopper and Pearson).",
        )
        .output("high", modes, "The upper ends.")
        .output("runs", "count", "The runs that the shares rest on.")
        .output("_counts", "[count]", "The runs of each mode, then those without effect.")
        .output("_reach", "probability", "The share of all faults that the runs stand for.")
}

pub(super) fn put(outputs: &mut Outputs, modes: &Keys, tally: &Tally) -> Result<(), BlockError> {
    let (low, high) = tally.bounds();
    outputs.put("low", record(modes, low))?;
    outputs.put("high", record(modes, high))?;
    outputs.put("runs", Value::plain(tally.runs() as f64))?;
    let counts = tally.modes.iter().chain([&tally.no_effect]);
    outputs.put("_counts", Value::list(counts.map(|&count| Value::plain(count as f64))))?;
    outputs.put("_reach", Value::plain(tally.reach))?;
    put_shares(outputs, modes, tally.measured())
}

pub(super) fn draw(outputs: &mut Outputs, dirichlet: &mut Dirichlet) -> Result<(), BlockError> {
    let mut modes: Vec<u64> =
        outputs.get("_counts")?.items().iter().map(|count| count.number() as u64).collect();
    // A campaign that was not run has gaps, which stay.
    let (Some(no_effect), Value::Record(measured)) = (modes.pop(), outputs.get("modes")?) else {
        return Ok(());
    };
    let keys = measured.keys.clone();
    let reach = outputs.get("_reach")?.number();
    put_shares(outputs, &keys, Tally { modes, no_effect, reach }.draw(dirichlet))
}

fn put_shares(outputs: &mut Outputs, modes: &Keys, shares: Shares) -> Result<(), BlockError> {
    outputs.put("modes", record(modes, shares.modes))?;
    outputs.put("failure", Value::plain(shares.failure))?;
    outputs.put("no_effect", Value::plain(shares.no_effect))
}

fn record(keys: &Keys, shares: Vec<f64>) -> Value {
    Value::Record(
        Record { keys: keys.clone(), values: shares.into_iter().map(Value::plain).collect() }
            .into(),
    )
}
