//! The gates of a fault tree.

use super::logic::{Gate, Node};
use crate::blocks::{Block, BlockError, Description, Inputs, Outputs};

impl Block for Gate {
    fn describe(&self) -> Description {
        let many = |name, doc| {
            Description::new(name, doc).variadic().input(
                "events",
                "[event]",
                "The inputs, one by one or as a list.",
            )
        };
        let (description, call, probability) = match self {
            Self::And => (
                many("tree.And", "Holds when all of its inputs do."),
                "And(a, tree.Event(0.5))",
                "0.1",
            ),
            Self::Or => (many("tree.Or", "Holds when any of its inputs does."), "Or(a, a)", "0.2"),
            Self::Not => (
                Description::new(
                    "tree.Not",
                    "Holds when its input does not. It turns a success tree into a fault tree.",
                )
                .input("event", "event", "The input."),
                "Not(a)",
                "0.8",
            ),
            Self::Xor => (
                Description::new("tree.Xor", "Holds when exactly one of its two inputs does.")
                    .input("a", "event", "One input.")
                    .input("b", "event", "The other."),
                "Xor(a, tree.Event(0.1))",
                "0.26",
            ),
            Self::AtLeast => (
                Description::new(
                    "tree.AtLeast",
                    "A vote: holds when `k` or more of its inputs do. An input that is listed \
                     twice counts twice.",
                )
                .input("k", "count", "How many must hold; no more than there are.")
                .input("events", "[event]", "The inputs."),
                "AtLeast(2, [a, tree.Event(0.2), tree.Event(0.2)])",
                "0.104",
            ),
        };
        description.output("", "event", "The gate's event.").example(&format!(
            "use std.tree\n\n\
             a = tree.Event(0.2)\n\
             top = tree.{call}\n\
             assert close(tree.Analyze(top).probability, {probability}, 1e-9)\n"
        ))
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let events = match self {
            Self::Not | Self::Xor => inputs.values,
            Self::And | Self::Or | Self::AtLeast => inputs.value("events").items(),
        };
        let k = if *self == Self::AtLeast { inputs.value("k").number() as usize } else { 0 };
        if k > events.len() {
            let message = format!(
                "`k` is above the number of events, {}, so this gate could never hold",
                events.len()
            );
            return Err(BlockError::out_of_range("k", message));
        }
        outputs.put("", Node::Gate { gate: *self, k, inputs: events.to_vec() }.into())
    }
}
