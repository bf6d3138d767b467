//! The leaves of a fault tree.

use super::logic::{Gate, Node};
use crate::blocks::{Block, BlockError, Description, Inputs, Outputs};
use crate::math::failure::FailureDistribution;

const DOC: &str = "\
A basic event. Each call makes one that is independent of all others; to share it, name it. \
Nothing is repaired.

| Given | Chance that it has occurred by the time t |
|---|---|
| `p` | p: it holds from the start, or never |
| `rate` | 1 − exp(−rate · t) |
| `scale` and `shape` | 1 − exp(−(t / scale)^shape), the Weibull law |";

const EXAMPLE: &str = "\
use std.tree

wear = tree.Event(scale: 20 years, shape: 2)
assert close(tree.Analyze(wear, time: 10 years).reliability, exp(-0.25), 1e-9)
";

pub(crate) struct Event;

impl Block for Event {
    fn describe(&self) -> Description {
        Description::new("tree.Event", DOC)
            .optional("p", "probability", "A fixed probability.")
            .optional("rate", "rate", "A constant failure rate.")
            .optional("scale", "time", "The age by which 63% have failed.")
            .optional("shape", "number", "Above 1 for wear, below 1 for early failures.")
            .input_or(
                "kind",
                "string",
                "\"permanent\"",
                "A label, such as `\"transient\"`, that `.share` groups by.",
            )
            .output("", "event", "The event.")
            .example(EXAMPLE)
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let positive = |name, unit| match inputs.number(name, unit)? {
            number if number > 0.0 => Ok(number),
            _ => Err(BlockError::out_of_range(name, format!("`{name}` must be above 0"))),
        };
        let distribution = match ["p", "rate", "scale", "shape"].map(|input| inputs.has(input)) {
            [true, false, false, false] => FailureDistribution::Fixed(inputs.value("p").number()),
            [false, true, false, false] => {
                FailureDistribution::Exponential { rate: inputs.value("rate").number() / 1e9 }
            }
            [false, false, true, true] => FailureDistribution::Weibull {
                scale: positive("scale", "h")?,
                shape: positive("shape", "")?,
            },
            _ => {
                let error = BlockError::new(
                    "an event takes one of: a probability, `rate`, or `scale` and `shape`",
                );
                return Err(error.help(
                    "write `Event(0.01)`, `Event(rate: 10 FIT)` or `Event(scale: 20 years, \
                     shape: 2)`",
                ));
            }
        };
        outputs.put("", Node::Basic { distribution, kind: inputs.text("kind")?.into() }.into())
    }
}

pub(crate) struct House;

impl Block for House {
    fn describe(&self) -> Description {
        Description::new(
            "tree.House",
            "A condition that is set, not left to chance. It switches a branch on or off, and \
             stands in no cut set.",
        )
        .input("holds", "bool", "Whether the condition is true.")
        .output("", "event", "The event.")
        .example(
            "use std.tree\n\n\
             param towing = false\n\n\
             sway = tree.And(tree.House(towing), tree.Event(0.1))\n\
             assert tree.Analyze(sway).probability == 0\n",
        )
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        // All of no inputs hold, and none of them does.
        let gate = if inputs.flag("holds")? { Gate::And } else { Gate::Or };
        outputs.put("", Node::Gate { gate, k: 0, inputs: Vec::new() }.into())
    }
}
