//! Which nodes lead to a goal.

use petgraph::Incoming;
use petgraph::visit::EdgeRef;

use crate::model::{Graph, NodeId, Usage};

/// The edges that count as leading to a goal. Those to its `unrelated` port never do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Along {
    Flows,
    FlowsAndValues,
}

/// For each node, whether it leads to one of the goals. A mechanism does if it protects one.
pub(super) fn leading_to(
    graph: &Graph,
    goals: impl IntoIterator<Item = NodeId>,
    along: Along,
) -> Vec<bool> {
    let mut leads = vec![false; graph.dag.node_count()];
    for goal in goals {
        leads[goal.index()] = true;
    }
    for node in graph.dag.node_indices().rev() {
        if !leads[node.index()] {
            continue;
        }
        for pair in &graph.connections(node).pairs {
            leads[pair.mechanism.index()] = true;
        }
        for edge in graph.dag.edges_directed(node, Incoming) {
            leads[edge.source().index()] |= match edge.weight().usage {
                Usage::Flow(_) => true,
                Usage::Reading => along == Along::FlowsAndValues,
                Usage::Mechanism | Usage::Unrelated => false,
            };
        }
    }
    leads
}
