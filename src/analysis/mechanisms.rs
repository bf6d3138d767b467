//! What each safety mechanism does for a goal.

use std::collections::BTreeMap;

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::blocks::asil::MultiPoint;
use crate::blocks::{FaultClass, Plain};
use crate::eval::totals::GoalFormulas;
use crate::eval::{Goal, Run};
use crate::model::{Graph, NodeId, Pair, Reader, ScopeKind};

/// One mechanism at one goal. Rates are in FIT.
#[derive(Debug, Serialize)]
pub(crate) struct Protection {
    pub name: String,
    /// The blocks that name it with `by:`.
    pub coverages: Vec<String>,
    /// The faults that it covers, as far as they come to the goal's `latent` and `detected`.
    pub covered: MultiPoint,
    /// The same for the faults of the mechanism itself.
    pub own: MultiPoint,
    /// How long a reported fault stays, in seconds.
    pub exposure: f64,
    /// Its part of PMHF. This is 0 if the goal has no lifetime.
    pub dual_point: f64,
    /// The goal's residual if the mechanism covered nothing.
    pub residual_without: f64,
    /// The doc comment of its statement.
    #[serde(skip)]
    pub documentation: String,
    #[serde(skip)]
    pub node: NodeId,
}

impl Protection {
    /// The first few of the blocks that name it.
    pub fn covers(&self) -> String {
        self.covers_naming(8)
    }

    /// Names at most `limit` of those blocks, and counts the others.
    pub fn covers_naming(&self, limit: usize) -> String {
        match self.coverages.split_at_checked(limit) {
            Some((named, rest)) if !rest.is_empty() => {
                format!("{} and {} more", named.join(", "), rest.len())
            }
            _ => self.coverages.join(", "),
        }
    }
}

/// The doc comment of the innermost statement that makes a node.
pub(crate) fn own_documentation(graph: &Graph, node: NodeId) -> String {
    for (_, kind) in graph.enclosing(graph.dag[node].scope) {
        if let ScopeKind::Binding(name) = kind {
            return graph.program.documentation(name.file, name.span.start);
        }
    }
    String::new()
}

/// The multi-point faults of a goal that belong to no mechanism. The run must be sound.
pub(crate) fn unpaired(run: &Run, goal: &Goal) -> MultiPoint {
    let math = &mut Plain { values: &run.values };
    GoalFormulas { math, graph: &run.graph, goal: goal.node }.unpaired()
}

/// Gives first the mechanism that the goal would miss most. The run must be sound.
pub(crate) fn protections(run: &Run, goal: &Goal) -> Vec<Protection> {
    let mut all = protections_as_wired(run, goal);
    all.sort_by(|a, b| b.residual_without.total_cmp(&a.residual_without).then(a.name.cmp(&b.name)));
    all
}

/// The same in the order of the goal's pairs.
pub(crate) fn protections_as_wired(run: &Run, goal: &Goal) -> Vec<Protection> {
    let graph = &run.graph;
    let pairs = &graph.connections(goal.node).pairs;
    if pairs.is_empty() {
        return Vec::new();
    }
    let upstream = upstream(run, goal.node);
    let nodes: Vec<_> = pairs.iter().map(|pair| pair.mechanism).collect();
    let math = &mut Plain { values: &run.values };
    let mut formulas = GoalFormulas { math, graph, goal: goal.node };
    let mut all = Vec::new();
    for (pair, name) in pairs.iter().zip(graph.distinct_names(&nodes)) {
        let totals = formulas.pair(pair);
        let mut coverages = pair.coverages.clone();
        coverages.sort_unstable();
        all.push(Protection {
            name,
            coverages: graph.distinct_names(&coverages),
            covered: totals.function,
            own: totals.own,
            exposure: totals.exposure,
            dual_point: totals.term,
            residual_without: goal.residual + added_residual(run, goal.node, pair, &upstream),
            documentation: own_documentation(graph, pair.mechanism),
            node: pair.mechanism,
        });
    }
    all
}

/// The goal, and the blocks whose faults come to it.
pub(crate) fn upstream(run: &Run, goal: NodeId) -> FxHashSet<NodeId> {
    let mut found = FxHashSet::default();
    let mechanisms = run.graph.connections(goal).pairs.iter().map(|pair| pair.mechanism);
    let mut waiting: Vec<_> = mechanisms.chain([goal]).collect();
    while let Some(id) = waiting.pop() {
        if found.insert(id) {
            let inputs = run.graph.dag.edges_directed(id, Incoming);
            waiting.extend(inputs.filter(|edge| edge.weight().is_flow()).map(|edge| edge.source()));
        }
    }
    found
}

/// Lets the mechanism's blocks miss all their faults, and carries that change on to the goal.
fn added_residual(run: &Run, goal: NodeId, pair: &Pair, upstream: &FxHashSet<NodeId>) -> f64 {
    let graph = &run.graph;
    let disabled: FxHashSet<_> = pair.coverages.iter().copied().collect();
    // For each block that is still to come, this has the change of its input.
    let mut waiting: BTreeMap<_, f64> = disabled.iter().map(|&id| (id, 0.0)).collect();
    let mut added = 0.0;
    while let Some((id, change)) = waiting.pop_first() {
        let Some(block) = graph.dag[id].transfer() else { continue };
        let input = Plain { values: &run.values }.rate(block.intake()) + change;
        for (slot, outlet) in block.outlets() {
            let is_missed = outlet.class == Some(FaultClass::Residual);
            let change = if !disabled.contains(&id) {
                change * block.share(&run.values, slot)
            } else if is_missed {
                input - run.rate(slot)
            } else {
                -run.rate(slot)
            };
            let mut is_wired = false;
            for edge in graph.dag.edges_directed(id, Outgoing) {
                let is_use = edge.weight().slot == slot && edge.weight().is_flow();
                if !is_use || !upstream.contains(&edge.target()) {
                    continue;
                }
                is_wired = true;
                if edge.target() != goal {
                    *waiting.entry(edge.target()).or_default() += change;
                } else if edge.weight().class_at_goal() == Some(FaultClass::Residual) {
                    added += change;
                }
            }
            // With a coverage of 100%, the residual needs no wire.
            if is_missed && !is_wired {
                added += change;
            }
        }
    }
    added
}
