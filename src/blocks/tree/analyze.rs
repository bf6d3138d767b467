//! The probability of a top event, its rate, and the share of each cause.

use indexmap::IndexMap;

use super::logic::Logic;
use crate::blocks::{Block, BlockError, Description, Inputs, Outputs};
use crate::math::failure::{Chance, FailureDistribution};
use crate::sim::tree::Evaluation;
use crate::value::{Record, Value, keys, sum};

const DOC: &str = "\
The exact probability of a top event, from a binary decision diagram (Rauzy, \"New Algorithms \
for Fault Trees Analysis\"). No cut sets are needed, and none is dropped. A tree whose diagram \
takes over 25 million steps gets `limit`.

An event is critical when the others are such that it would cause the top event. The top event \
occurs with the frequency w = Σ f · P(critical), where f is each event's probability density at \
`time`. An event with a fixed probability has no density, so it is never the last one. `sncv \
explain` shows each event's importance and the leading cut sets.";

/// Below this reliability, the products on both sides of w / reliability lose their digits.
const MIN_RELIABILITY: f64 = 1e-280;

const EXAMPLE: &str = "\
use std.tree

upset = tree.Event(rate: 300 FIT, kind: \"transient\")
wear = tree.Event(rate: 100 FIT)
unit = tree.Analyze(tree.Or(upset, wear), time: 10 years)
assert close(unit.rate, 400 FIT, 1e-9) and close(unit.share.transient, 75%, 1e-9)
";

pub(crate) struct Analyze;

impl Analyze {
    pub const NAME: &str = "tree.Analyze";

    pub fn hours(time: &Value) -> Option<f64> {
        time.quantity().map(|seconds| seconds.value / 3600.0)
    }
}

impl Block for Analyze {
    fn describe(&self) -> Description {
        Description::new(Self::NAME, DOC)
            .input("top", "event", "The failure of the system.")
            .optional(
                "time",
                "time",
                "The age of the system. Not needed if every event has a fixed probability.",
            )
            .output(
                "probability",
                "probability<system>",
                "The chance that `top` holds at that time.",
            )
            .output(
                "reliability",
                "probability",
                "The chance that it does not, with all its digits.",
            )
            .output("rate", "rate", "The hazard at that time: w / reliability.")
            .output(
                "share",
                "{ratio}",
                "For each `kind`, its part of w: the failures at that time whose last event was \
                 of that kind. All 0 if w is.",
            )
            .example(EXAMPLE)
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let logic = Logic::below(inputs.value("top"))?;
        let timed = logic
            .events
            .iter()
            .any(|event| !matches!(event.distribution, FailureDistribution::Fixed(_)));
        if timed && !inputs.has("time") {
            let error = BlockError::new(
                "this tree has an event with a rate or a Weibull law, so it needs a time",
            );
            return Err(error.help("add `time:`, as in `time: 15 years`"));
        }
        let hours = Self::hours(inputs.value("time")).unwrap_or(0.0);
        if hours < 0.0 {
            return Err(BlockError::out_of_range("time", "`time` must be 0 or more"));
        }
        let diagram = logic.diagram()?;
        let chances = logic.chances(hours);
        let evaluation = diagram.evaluate(&chances);
        let top = evaluation.top();
        outputs.put("probability", Value::plain(top.yes))?;
        outputs.put("reliability", Value::plain(top.no))?;

        let by_kind = match frequencies(&logic, timed.then_some(&evaluation), &chances, hours) {
            Ok(_) if timed && top.no < MIN_RELIABILITY => Err(BlockError::new(
                "the top event is certain by this time, so no failures are left to count",
            )
            .help("ask for an earlier time")),
            other => other,
        };
        let by_kind = match by_kind {
            Ok(by_kind) => by_kind,
            Err(error) => {
                outputs.withhold("rate", error.clone())?;
                return outputs.withhold("share", error);
            }
        };
        let total = sum(by_kind.values().copied());
        let part = |part: f64, whole: f64| if part == 0.0 { 0.0 } else { part / whole };
        let values =
            by_kind.values().map(|&frequency| Value::plain(part(frequency, total))).collect();
        outputs.put(
            "share",
            Value::Record(Record { keys: keys(by_kind.keys().copied()), values }.into()),
        )?;
        outputs.put("rate", Value::fit(part(total, top.no) * 1e9))
    }
}

/// How often, per hour, an event of each kind causes the top event. Without an evaluation, never.
fn frequencies<'a>(
    logic: &Logic<'a>,
    evaluation: Option<&Evaluation>,
    chances: &[Chance],
    hours: f64,
) -> Result<IndexMap<&'a str, f64>, BlockError> {
    let critical = match evaluation {
        Some(evaluation) => evaluation.critical()?,
        None => vec![0.0; chances.len()],
    };
    let mut by_kind = IndexMap::new();
    for ((event, chance), critical) in logic.events.iter().zip(chances).zip(critical) {
        let density =
            if chance.no == 0.0 { 0.0 } else { event.distribution.hazard(hours) * chance.no };
        if !density.is_finite() {
            let error = BlockError::out_of_range(
                "time",
                "an event whose `shape` is below 1 has no finite rate at time 0",
            );
            return Err(error.help("ask for a later time"));
        }
        *by_kind.entry(event.kind).or_default() += density * critical;
    }
    Ok(by_kind)
}
