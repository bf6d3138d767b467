//! Where the faults of each flow end at a goal, from one pass backwards over the graph.

use petgraph::Direction::Incoming;
use petgraph::graph::EdgeIndex;
use petgraph::visit::EdgeRef;

use super::Run;
use crate::blocks::{FaultClass, PerClass};
use crate::model::NodeId;

/// The share of a flow that ends in each fault class.
pub(crate) type Shares = PerClass<f64>;

/// Gives the shares of each slot before the goal's. The run must be sound.
///
/// `divert` sees each use of a flow with what becomes of it. A use for which it says `true` is
/// left out of that flow's shares.
pub(crate) fn shares(
    run: &Run,
    goal: NodeId,
    mut divert: impl FnMut(EdgeIndex, Shares) -> bool,
) -> Vec<Shares> {
    let graph = &run.graph;
    let mut shares = vec![Shares::default(); graph.dag[goal].range().start];
    for class in FaultClass::ALL {
        for slot in &graph.connections(goal).implied[class] {
            shares[slot.index()] = Shares::only(class);
        }
    }
    let mut pass_back = |shares: &mut [Shares], edge: EdgeIndex, passed: Shares| {
        if !divert(edge, passed) {
            let own = &mut shares[graph.dag[edge].slot.index()];
            *own = own.plus(&passed);
        }
    };
    for edge in graph.dag.edges_directed(goal, Incoming) {
        if let Some(class) = edge.weight().class_at_goal() {
            pass_back(&mut shares, edge.id(), Shares::only(class));
        }
    }
    for id in (0..goal.index()).rev().map(NodeId::new) {
        let node = &graph.dag[id];
        let Some(block) = node.transfer() else { continue };
        if shares[node.range()].iter().all(|after| *after == Shares::default()) {
            continue;
        }
        let mut passed = Shares::default();
        for slot in node.outputs() {
            passed = passed.plus(&shares[slot.index()].times(block.share(&run.values, slot)));
        }
        for edge in graph.dag.edges_directed(id, Incoming).filter(|edge| edge.weight().is_flow()) {
            pass_back(&mut shares, edge.id(), passed);
        }
    }
    shares
}
