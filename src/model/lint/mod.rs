//! The two flow rules, for each goal: no FIT is lost, and none is counted twice.

mod double;
mod dropped;
mod zero;

use indexmap::IndexMap;
use petgraph::Direction::Incoming;
use petgraph::graph::EdgeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::{Findings, Graph, NodeId, Slot, Term};
use crate::blocks::{Role, asil};
use crate::source::{Diagnostic, DiagnosticCode};
use crate::value::Type;

/// What the expansion tells the lints besides the graph.
#[derive(Default)]
pub(super) struct Notes {
    /// Later nodes exist only for an import's asserts or the caller's queries.
    pub own_nodes: usize,
    /// Flows that a statement with `@allow(dropped_flow)` names, with that `@allow`.
    pub waived: FxHashMap<Slot, usize>,
    /// A statement that makes blocks had an error.
    pub lost_blocks: bool,
}

/// Blocks times the goals that each reaches.
const MAX_VISITS: usize = 50_000_000;

/// The flow blocks that reach one goal. The marks of earlier goals are stale, not cleared.
struct Upstream {
    goal: NodeId,
    /// In an order that does not depend on that of the statements.
    blocks: Vec<NodeId>,
    /// For each node, the last goal that it reaches.
    reached: Vec<NodeId>,
    /// For each slot, the last goal that it reaches, and its first use on the way.
    used: Vec<(NodeId, EdgeIndex)>,
    /// The flows with several uses.
    doubles: IndexMap<Slot, Vec<EdgeIndex>>,
    /// A flow port's argument had an error, so wires are missing.
    incomplete: bool,
}

/// Also wires each goal to its sources, and to the flows that count for it unwired.
pub(super) fn lint(graph: &mut Graph, notes: &Notes, findings: &mut Findings) {
    let goals: Vec<_> = graph
        .nodes()
        .filter(|(_, node)| node.role() == Some(Role::Goal))
        .map(|(id, _)| id)
        .collect();
    if goals.is_empty() {
        return;
    }
    let mut upstream = Upstream {
        goal: NodeId::end(),
        blocks: Vec::new(),
        reached: vec![NodeId::end(); graph.dag.node_count()],
        used: vec![(NodeId::end(), EdgeIndex::end()); graph.owners.len()],
        doubles: IndexMap::new(),
        incomplete: false,
    };
    let mut lint = Lint { graph, findings, used_allows: Vec::new(), surplus: Vec::new() };
    let mut drops = dropped::Drops::new(lint.graph, notes);
    let mut derivations = double::Derivations::new(lint.graph);
    let (mut wiring, mut visits, mut complete) = (Vec::new(), 0, !notes.lost_blocks);
    for goal in goals {
        upstream.search(lint.graph, goal);
        visits += upstream.blocks.len() + derivations.check(&mut lint, &upstream);
        if visits > MAX_VISITS {
            let message = "the goals together have more than 50 million blocks upstream";
            let limit = Diagnostic::new(DiagnosticCode::Limit, lint.graph.dag[goal].at, message);
            return lint.findings.push(limit.help("judge the goals in separate models"));
        }
        double::check(&mut lint, &upstream);
        if !upstream.incomplete {
            drops.check_outputs(&mut lint, &upstream);
        }
        complete &= !upstream.incomplete;
        wiring.push((goal, upstream.hidden_inputs(lint.graph)));
    }
    if complete && !lint.graph.goals.is_empty() {
        drops.check_blocks(&mut lint);
    }
    let Lint { used_allows, surplus, .. } = lint;
    graph.surplus = surplus;
    graph.used_allows.extend(used_allows);
    for (goal, inputs) in wiring {
        graph.dag[goal].inputs[asil::port::SOURCES..].clone_from_slice(&inputs);
    }
}

struct Lint<'a> {
    graph: &'a Graph,
    findings: &'a mut Findings,
    used_allows: Vec<usize>,
    surplus: Vec<super::graph::AllowedDoubleCount>,
}

impl Upstream {
    fn search(&mut self, graph: &Graph, goal: NodeId) {
        (self.goal, self.incomplete) = (goal, false);
        self.blocks.clear();
        self.doubles.clear();
        let mut stack = vec![goal];
        while let Some(id) = stack.pop() {
            let node = &graph.dag[id];
            let ports = node
                .definition()
                .map_or(&[][..], |definition| &definition.resolved().signature.ports);
            for (_, input) in
                ports.iter().zip(&node.inputs).filter(|(port, _)| matches!(port.ty, Type::Flow))
            {
                input.for_each_leaf(&mut |leaf| self.incomplete |= matches!(leaf, Term::Error));
            }
            self.blocks.extend((id != goal).then_some(id));
            for edge in graph
                .dag
                .edges_directed(id, Incoming)
                .filter(|edge| edge.weight().flow_port.is_some())
            {
                let slot = edge.weight().slot;
                match self.first_use(slot) {
                    Some(first) => {
                        self.doubles.entry(slot).or_insert_with(|| vec![first]).push(edge.id())
                    }
                    None => self.used[slot.index()] = (goal, edge.id()),
                }
                if std::mem::replace(&mut self.reached[edge.source().index()], goal) != goal {
                    stack.push(edge.source());
                }
            }
        }
    }

    fn has(&self, node: NodeId) -> bool {
        self.reached[node.index()] == self.goal
    }

    fn first_use(&self, slot: Slot) -> Option<EdgeIndex> {
        let (goal, edge) = self.used[slot.index()];
        (goal == self.goal).then_some(edge)
    }

    /// The sources, the unwired `.detected` outputs and the unwired remainders.
    fn hidden_inputs(&self, graph: &Graph) -> [Term; 3] {
        [Role::Source, Role::Coverage, Role::Split].map(|role| {
            let blocks = self
                .blocks
                .iter()
                .map(|&id| &graph.dag[id])
                .filter(|node| node.role() == Some(role));
            let last_outputs = blocks.filter_map(|node| node.outputs().next_back());
            let counted =
                last_outputs.filter(|&slot| role == Role::Source || self.first_use(slot).is_none());
            Term::group(None, counted.map(Term::wire).collect::<Box<_>>())
        })
    }
}
