//! Finds the flow blocks that reach a goal. The wiring and the lints both work from that.

use indexmap::IndexMap;
use petgraph::Direction::Incoming;
use petgraph::graph::EdgeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::graph::{Graph, Usage};
use super::term::{NodeId, Slot, Term};
use crate::blocks::{FaultClass, Role};
use crate::value::Type;

/// The flow blocks that reach one goal. It is used again for each goal: the marks of earlier goals
/// are stale and not cleared, so that a search costs only what it visits.
pub(super) struct Upstream {
    pub goal: NodeId,
    /// These are in an order that does not depend on that of the statements.
    pub blocks: Vec<NodeId>,
    /// The flows with several uses, each with all of them.
    pub doubles: IndexMap<Slot, Vec<EdgeIndex>>,
    /// The mechanisms that protect the goal, each with the blocks that name it.
    pub mechanisms: IndexMap<NodeId, Vec<NodeId>, FxBuildHasher>,
    /// A flow port's argument had an error, so wires are missing.
    pub incomplete: bool,
    /// For each node, this has the last goal that it reaches.
    reached: Vec<NodeId>,
    /// For each slot, this has the last goal that it reaches, and its first use on the way.
    used: Vec<(NodeId, EdgeIndex)>,
}

impl Upstream {
    pub fn new(graph: &Graph) -> Self {
        Self {
            goal: NodeId::end(),
            blocks: Vec::new(),
            doubles: IndexMap::new(),
            mechanisms: IndexMap::default(),
            incomplete: false,
            reached: vec![NodeId::end(); graph.dag.node_count()],
            used: vec![(NodeId::end(), EdgeIndex::end()); graph.owners.len()],
        }
    }

    pub fn search(&mut self, graph: &Graph, goal: NodeId) {
        self.goal = goal;
        self.incomplete = has_broken_flow(graph, goal);
        self.blocks.clear();
        self.doubles.clear();
        self.mechanisms.clear();
        // A mechanism whose blocks reach only the `safe` port does not protect this goal. So the
        // other ports are searched first, and only that search follows `by:`.
        for is_harmless in [false, true] {
            let mut stack = Vec::new();
            for edge in graph.dag.edges_directed(goal, Incoming) {
                let Some(class) = edge.weight().class_at_goal() else { continue };
                if (class == FaultClass::Safe) == is_harmless {
                    self.note_use(edge.weight().slot, edge.id());
                    self.visit(edge.source(), &mut stack);
                }
            }
            while let Some(id) = stack.pop() {
                self.take_in(graph, id, !is_harmless, &mut stack);
            }
        }
    }

    fn take_in(&mut self, graph: &Graph, id: NodeId, protects: bool, stack: &mut Vec<NodeId>) {
        self.blocks.push(id);
        self.incomplete |= has_broken_flow(graph, id);
        for edge in graph.dag.edges_directed(id, Incoming) {
            match edge.weight().usage {
                Usage::Flow(_) => self.note_use(edge.weight().slot, edge.id()),
                Usage::Mechanism if protects => {
                    self.mechanisms.entry(edge.source()).or_default().push(id);
                }
                Usage::Mechanism | Usage::Unrelated | Usage::Reading => continue,
            }
            self.visit(edge.source(), stack);
        }
    }

    fn note_use(&mut self, slot: Slot, edge: EdgeIndex) {
        match self.first_use(slot) {
            Some(first) => self.doubles.entry(slot).or_insert_with(|| vec![first]).push(edge),
            None => self.used[slot.index()] = (self.goal, edge),
        }
    }

    fn visit(&mut self, node: NodeId, stack: &mut Vec<NodeId>) {
        if !self.has(node) {
            self.reached[node.index()] = self.goal;
            stack.push(node);
        }
    }

    pub fn has(&self, node: NodeId) -> bool {
        self.reached[node.index()] == self.goal
    }

    pub fn first_use(&self, slot: Slot) -> Option<EdgeIndex> {
        let (goal, edge) = self.used[slot.index()];
        (goal == self.goal).then_some(edge)
    }

    /// Every use of a flow on the way to the goal. There are several only in a double count.
    pub fn uses(&self, slot: Slot) -> &[EdgeIndex] {
        if let Some(all) = self.doubles.get(&slot) {
            return all;
        }
        let (goal, edge) = &self.used[slot.index()];
        if *goal == self.goal { std::slice::from_ref(edge) } else { &[] }
    }
}

/// Whether an error has taken the place of a flow, or of a mechanism, at one of the node's ports.
fn has_broken_flow(graph: &Graph, id: NodeId) -> bool {
    let node = &graph.dag[id];
    let Some(definition) = node.definition() else { return false };
    let mut is_broken = false;
    for (port, input) in definition.resolved().signature.ports.iter().zip(&node.inputs) {
        if matches!(port.ty, Type::Flow) || port.ty.is_mechanism() {
            input.for_each_leaf(&mut |leaf| is_broken |= matches!(leaf, Term::Error));
        }
    }
    is_broken
}

/// The sources behind a goal's `unrelated` port, each with the wire at that port that leads to it.
/// The second value is the number of blocks that were visited.
pub(super) fn unrelated_sources(graph: &Graph, goal: NodeId) -> (Vec<(Slot, EdgeIndex)>, usize) {
    let mut sources = Vec::new();
    let mut seen = FxHashSet::default();
    for wire in graph.dag.edges_directed(goal, Incoming) {
        if wire.weight().usage != Usage::Unrelated {
            continue;
        }
        let mut stack = vec![wire.source()];
        while let Some(id) = stack.pop() {
            if !seen.insert(id) {
                continue;
            }
            let node = &graph.dag[id];
            if node.role() == Some(Role::Source) {
                sources.push((node.first_output(), wire.id()));
            }
            let inputs = graph.dag.edges_directed(id, Incoming);
            stack.extend(inputs.filter(|edge| edge.weight().is_flow()).map(|edge| edge.source()));
        }
    }
    sources.sort_unstable();
    (sources, seen.len())
}
