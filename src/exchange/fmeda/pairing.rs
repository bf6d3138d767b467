//! Which term of PMHF the multi-point faults of each flow belong to.

use petgraph::Direction::Incoming;
use petgraph::graph::EdgeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::table::Pairing;
use crate::blocks::FaultClass;
use crate::model::{Graph, NodeId};

/// Gives the pairing of each slot before the goal's, or `None` for a flow that cannot end as latent
/// or detected. Only the wiring counts, so that the answer stays true when a coverage is edited.
pub(super) fn pairings(
    graph: &Graph,
    goal: NodeId,
    second_uses: &FxHashSet<EdgeIndex>,
) -> Vec<Option<Pairing>> {
    let connections = graph.connections(goal);
    let mut sides = FxHashMap::default();
    for (position, pair) in connections.pairs.iter().enumerate() {
        sides.insert(pair.mechanism, Pairing::Own(position));
        sides.extend(pair.coverages.iter().map(|&id| (id, Pairing::Covered(position))));
    }
    let mut pairings = vec![None; graph.dag[goal].range().start];
    for slot in connections.implied.latent.iter().chain(&connections.implied.detected) {
        pairings[slot.index()] = Some(Pairing::Unpaired);
    }
    let pass_back = |pairings: &mut [Option<Pairing>], edge: EdgeIndex, passed| {
        if !second_uses.contains(&edge) {
            let own = &mut pairings[graph.dag[edge].slot.index()];
            *own = side_by_side(*own, passed);
        }
    };
    for edge in graph.dag.edges_directed(goal, Incoming) {
        if is_multi_point(edge.weight().class_at_goal()) {
            pass_back(&mut pairings, edge.id(), Some(Pairing::Unpaired));
        }
    }
    for id in (0..goal.index()).rev().map(NodeId::new) {
        let Some(block) = graph.dag[id].transfer() else { continue };
        let mut passed = None;
        for (slot, outlet) in block.outlets() {
            let mut after = pairings[slot.index()];
            if let Some(&side) = sides.get(&id).filter(|_| is_multi_point(outlet.class)) {
                after = after.map(|later| in_series(side, later));
            }
            passed = side_by_side(passed, after);
        }
        for edge in graph.dag.edges_directed(id, Incoming).filter(|edge| edge.weight().is_flow()) {
            pass_back(&mut pairings, edge.id(), passed);
        }
    }
    pairings
}

fn is_multi_point(class: Option<FaultClass>) -> bool {
    matches!(class, Some(FaultClass::Latent | FaultClass::Detected))
}

/// For a flow whose faults take two ways.
fn side_by_side(a: Option<Pairing>, b: Option<Pairing>) -> Option<Pairing> {
    match (a, b) {
        (Some(a), Some(b)) if a != b => Some(Pairing::Several),
        _ => a.or(b),
    }
}

/// For faults that join one side of a pair, and then go on.
fn in_series(side: Pairing, later: Pairing) -> Pairing {
    if later == Pairing::Unpaired || later == side { side } else { Pairing::Several }
}
