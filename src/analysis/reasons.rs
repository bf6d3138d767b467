//! The reasons that a model gives, with `///`, for what comes to a goal.

use petgraph::Direction::Incoming;
use petgraph::graph::EdgeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::mechanisms::upstream;
use crate::eval::{Goal, Run};
use crate::model::{Graph, NodeId, Slot, Usage};

/// Why a flow goes where it does.
pub(crate) struct FlowReason {
    pub flow: String,
    /// In FIT.
    pub rate: f64,
    /// A port of the goal, or a block.
    pub taker: String,
    pub text: String,
}

/// Why an input of a block has its value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct InputReason {
    pub input: String,
    pub text: String,
}

#[derive(Default)]
pub(crate) struct Reasons {
    pub flows: Vec<FlowReason>,
    /// Each has the name of its block.
    pub inputs: Vec<(String, InputReason)>,
}

/// In the order in which the blocks were built. The run must be sound.
pub(crate) fn reasons(run: &Run, goal: &Goal) -> Reasons {
    let graph = &run.graph;
    let mut blocks = Vec::from_iter(upstream(run, goal.node));
    blocks.sort_unstable();
    let pairs = &graph.connections(goal.node).pairs;
    let mut inherited = FxHashSet::default();
    for pair in pairs {
        for reason in of_inputs(graph, pair.mechanism) {
            inherited.extend(pair.coverages.iter().map(|&id| (id, reason.clone())));
        }
    }
    let mut all = Reasons::default();
    for id in blocks {
        let mut wires: Vec<_> = graph.dag.edges_directed(id, Incoming).map(|it| it.id()).collect();
        wires.sort_unstable();
        all.flows.extend(wires.into_iter().filter_map(|wire| of_wire(run, wire, id, goal)));
        let shares = graph.dag[id].outputs().filter_map(|slot| of_share(graph, slot));
        for reason in of_inputs(graph, id).into_iter().chain(shares) {
            // What a Coverage takes from its mechanism is listed there.
            if !inherited.contains(&(id, reason.clone())) {
                all.inputs.push((graph.name(id), reason));
            }
        }
    }
    all
}

fn of_wire(run: &Run, wire: EdgeIndex, taker: NodeId, goal: &Goal) -> Option<FlowReason> {
    let graph = &run.graph;
    let edge = &graph.dag[wire];
    if !edge.is_flow() && edge.usage != Usage::Unrelated {
        return None;
    }
    let texts = graph.reasons(wire);
    if texts.is_empty() {
        return None;
    }
    let taker = match edge.port_at_goal() {
        Some(port) if taker == goal.node => format!("{}.{port}", goal.name),
        _ => graph.name(taker),
    };
    let flow = graph.slot_name(edge.slot);
    Some(FlowReason { flow, rate: run.rate(edge.slot), taker, text: texts.join("\n") })
}

/// Those of a block's inputs, but for its flows and its shares.
pub(crate) fn of_inputs(graph: &Graph, block: NodeId) -> Vec<InputReason> {
    let definition = graph.dag[block].definition().filter(|it| !it.description.named_shares);
    let inputs = definition.into_iter().flat_map(|it| &it.description.inputs);
    let values = inputs.filter(|input| input.ty != "flow");
    values.filter_map(|input| of_input(graph, block, &input.name)).collect()
}

/// That of the share which gives this output of a Split.
pub(crate) fn of_share(graph: &Graph, output: Slot) -> Option<InputReason> {
    let block = graph.owner(output);
    let shares = graph.dag[block].transfer()?.shares?;
    let name = graph.output_name(output);
    if shares.contains(name) { of_input(graph, block, name) } else { None }
}

fn of_input(graph: &Graph, block: NodeId, input: &str) -> Option<InputReason> {
    let text = graph.argument_reason(block, input)?;
    Some(InputReason { input: input.into(), text })
}
