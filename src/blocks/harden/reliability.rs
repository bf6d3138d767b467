use super::iterations;
use crate::blocks::{Block, BlockError, Description, Inputs, Outputs};
use crate::sim::harden::{MAX_REEXECUTIONS, node_failure, reliability, system_failure};
use crate::value::Value;

pub(crate) struct Reliability;

impl Block for Reliability {
    fn describe(&self) -> Description {
        Description::new(
            "harden.Reliability",
            "The chance that no node suffers more faults in one iteration than it has \
             re-executions for (Izosimov et al., Appendix A).",
        )
        .input(
            "nodes",
            "[{failures: [probability<task>], reexecutions: count}]",
            "For each node, the failure probability of one execution of each of its processes, \
             and the re-executions that they share.",
        )
        .input("period", "time", "From one iteration to the next.")
        .input_or("per", "time", "1 h", "The time that `.reliability` is stated for.")
        .output("failure", "probability", "The chance that one iteration fails.")
        .output("reliability", "probability", "The chance that no iteration fails within `per`.")
        .example(
            "use std.harden\n\n\
             node = {failures: [1.2e-5, 1.3e-5], reexecutions: 1}\n\
             system = harden.Reliability([node, node], period: 360 ms)\n\
             assert system.reliability >= 1 - 1e-5\n",
        )
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let node = |(index, node): (usize, &Value)| {
            let failures: Vec<_> = node
                .field("failures")
                .map_or(&[][..], Value::items)
                .iter()
                .map(Value::number)
                .collect();
            let reexecutions = node.field("reexecutions").map_or(0.0, Value::number).round();
            if reexecutions > MAX_REEXECUTIONS as f64 {
                let message = format!("a node may have {MAX_REEXECUTIONS} re-executions at most");
                let place = ["nodes", &index.to_string(), "reexecutions"];
                return Err(BlockError::out_of_range("nodes", message).at(place));
            }
            Ok(node_failure(&failures, reexecutions as u64))
        };
        let nodes: Vec<_> =
            inputs.value("nodes").items().iter().enumerate().map(node).collect::<Result<_, _>>()?;
        let failure = system_failure(nodes);
        outputs.set("failure", failure, "")?;
        outputs.set("reliability", reliability(failure, iterations(inputs)?), "")
    }
}
