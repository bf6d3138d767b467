//! An expanded model: one node for each block, parameter and operator that is not constant.

use std::sync::{Arc, LazyLock};

use petgraph::graph::{DiGraph, EdgeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::connections::Connections;
use super::index::Instances;
use super::program::{AssertionMessage, Call, Callee, DefId, DefKind, Program, RangeCheck};
pub(crate) use super::term::NodeId;
use super::term::{Slot, Term, Trail};
use crate::blocks::{Definition, FaultClass, Role};
use crate::source::{Diagnostic, Location};
use crate::units::Dimension;
use crate::value::{Distribution, Keys, Op, Value, ValueError, keys};

/// A model after its expansion. It is built once for a structure, and holds no results.
#[derive(Debug)]
pub(crate) struct Graph {
    pub program: Arc<Program>,
    /// A node is added after its inputs, so the order of the indices is a topological one.
    ///
    /// Each dependency stands twice: in `Node::inputs`, which keeps the shape of lists and records,
    /// and as an edge, for walks over the graph. What a goal reads through its `connections` has no
    /// edge, but is always upstream of one.
    pub dag: DiGraph<Node, Edge>,
    /// For each slot, this has the node whose output it is.
    pub owners: Vec<NodeId>,
    /// For each top-level definition, this has its value. An imported one that nothing refers to
    /// has none.
    pub globals: Vec<Option<Term>>,
    /// There is one for each number, or other single value, in a parameter.
    pub params: Vec<ParamNode>,
    /// The goals that count, which are the root file's.
    pub goals: Vec<NodeId>,
    pub(super) connections: FxHashMap<NodeId, Connections>,
    /// For each source whose kind is not constant, this has the bool that says if it is transient.
    pub(super) transient_if: FxHashMap<Slot, Slot>,
    pub assertions: Vec<AssertionInstance>,
    /// The answers to the request's queries.
    pub queries: Vec<Term>,
    /// The values that decided the structure. It holds for any parameters that keep them.
    pub guards: FxHashMap<Slot, Value>,
    /// The positions of the `@allow`s that suppressed a flow lint.
    pub used_allows: FxHashSet<usize>,
    pub allowed_doubles: Vec<AllowedDoubleCount>,
    pub scopes: Vec<Scope>,
    /// The instances of each name in the root file's components. Only an editor asks for these.
    pub instances: FxHashMap<Location, Instances>,
    /// There is one for each instance of a component. Only a diagram asks for these.
    pub interfaces: Vec<Interface>,
    pub(super) steps: Vec<TrailStep>,
    /// What the expansion, the wiring and the flow lints have found.
    pub diagnostics: Vec<Diagnostic>,
}

/// A block, a parameter, a range check or an operator.
#[derive(Debug)]
pub(crate) struct Node {
    pub kind: NodeKind,
    /// A block's inputs are in the order of its ports. A flow port has a wire or a flat list of them.
    pub inputs: Box<[Term]>,
    /// Its outputs, among the slots of the whole graph.
    pub slots: std::ops::Range<u32>,
    pub scope: ScopeId,
    pub at: Location,
    /// It stands in a branch that may not be taken, so its failure matters only if that is taken.
    pub speculative: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum NodeKind {
    /// Passes on its one input, unless a sweep or a draw replaces it.
    Param,
    Op(Op, Dimension),
    /// Passes on its one input if that is in range.
    Check(Arc<RangeCheck>),
    Block(Arc<Call>),
}

/// From the node that owns `slot` to one that has it as an input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub slot: Slot,
    pub(super) trail: Trail,
    pub usage: Usage,
}

/// What the node at the end of an edge does with the slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Usage {
    /// It reads the value. To read a flow's rate is no use of the flow.
    Reading,
    /// It takes the faults, at the port with this position.
    Flow(u8),
    /// It names the slot's block with `by:`.
    Mechanism,
    /// It is a goal, for which these faults are not safety related.
    Unrelated,
}

impl Edge {
    /// Whether faults move along it.
    pub fn is_flow(&self) -> bool {
        matches!(self.usage, Usage::Flow(_))
    }

    /// For an edge that ends at a goal, this gives the class that its faults have there.
    pub fn class_at_goal(&self) -> Option<FaultClass> {
        match self.usage {
            Usage::Flow(port) => FaultClass::at_port(port.into()),
            Usage::Reading | Usage::Mechanism | Usage::Unrelated => None,
        }
    }

    /// For an edge that ends at a goal, this names the port that takes its faults.
    pub fn port_at_goal(&self) -> Option<&'static str> {
        match self.usage {
            Usage::Unrelated => Some("unrelated"),
            _ => self.class_at_goal().map(FaultClass::name),
        }
    }
}

/// A further use of a flow, which an `@allow` lets a goal count again.
#[derive(Clone, Debug)]
pub(crate) struct AllowedDoubleCount {
    pub goal: NodeId,
    pub edge: EdgeIndex,
    pub allow: usize,
}

#[derive(Debug)]
pub(crate) struct ParamNode {
    pub def: DefId,
    /// Within a list or a record, such as `[2]` or `.open`. Else empty.
    pub path: String,
    pub node: NodeId,
    /// With its arguments, whose nodes come before `node`.
    pub distribution: Option<(Distribution, Vec<Term>)>,
}

/// What goes into an instance of a component, and what comes out. Both are records by port.
#[derive(Debug)]
pub(crate) struct Interface {
    pub scope: ScopeId,
    pub inputs: Term,
    pub outputs: Term,
}

/// One instance of an assert.
#[derive(Debug)]
pub(crate) struct AssertionInstance {
    pub condition: Term,
    pub wording: Arc<AssertionMessage>,
    pub scope: ScopeId,
}

/// The position of a scope among those of the graph. The first one is the model itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ScopeId(pub u32);

/// A step on the way from the top level to a node, which gives it its name.
#[derive(Debug)]
pub(crate) struct Scope {
    pub parent: ScopeId,
    pub kind: ScopeKind,
}

#[derive(Clone, Debug)]
pub(crate) enum ScopeKind {
    Model,
    /// At its name.
    Binding(Location),
    Item(u32),
    Entry(Keys, u32),
    /// An instance of a component, or a call of a function.
    Call(Location, DefId),
}

/// A stage of a flow's way from its block to a port.
#[derive(Clone, Copy, Debug)]
pub(super) enum TrailStep {
    /// A name for it, or for what holds it, was mentioned.
    Mention { before: Trail, at: Location, scope: ScopeId },
    /// It passed a list item or an argument that has a `///`.
    Reason { before: Trail, subject: Location },
    /// It was taken out of a list or a record: its own way into that, then that one's way.
    Join(Trail, Trail),
}

impl NodeKind {
    /// The output of any node but a block.
    pub fn apply(&self, inputs: &[Value]) -> Result<Value, ValueError> {
        match self {
            Self::Op(op, dimension) => op.apply(inputs, *dimension),
            Self::Check(demand) => demand.ty.admit(&inputs[0], &demand.what),
            Self::Param | Self::Block(_) => Ok(inputs[0].clone()),
        }
    }
}

impl Node {
    pub fn definition(&self) -> Option<&Arc<Definition>> {
        match &self.kind {
            NodeKind::Block(call) if let Callee::Block(definition) = &call.callee => {
                Some(definition)
            }
            _ => None,
        }
    }

    pub fn role(&self) -> Option<Role> {
        self.definition().map(|definition| definition.role())
    }

    pub fn gives_flows(&self) -> bool {
        self.role().is_some_and(Role::gives_flows)
    }

    pub fn outputs(&self) -> impl DoubleEndedIterator<Item = Slot> + use<> {
        self.slots.clone().map(Slot)
    }

    /// Where its outputs are among the values of all slots.
    pub fn range(&self) -> std::ops::Range<usize> {
        self.slots.start as usize..self.slots.end as usize
    }

    /// The input of a block at the port of this name.
    pub fn input(&self, name: &str) -> Option<&Term> {
        let ports = &self.definition()?.description.inputs;
        self.inputs.get(ports.iter().position(|port| port.name == name)?)
    }

    pub fn first_output(&self) -> Slot {
        Slot(self.slots.start)
    }
}

impl Graph {
    /// What a goal counts besides the flows at its ports.
    pub fn connections(&self, goal: NodeId) -> &Connections {
        // A model past a limit is not wired. It has an error, so its numbers are never shown.
        static NONE: LazyLock<Connections> = LazyLock::new(Connections::default);
        self.connections.get(&goal).unwrap_or(&NONE)
    }

    /// Every goal, with those of imported files that something refers to.
    pub(super) fn all_goals(&self) -> Vec<NodeId> {
        let goals = self.nodes().filter(|(_, node)| node.role() == Some(Role::Goal));
        goals.map(|(id, _)| id).collect()
    }

    /// The node at the end of an edge.
    pub fn taker(&self, edge: EdgeIndex) -> NodeId {
        self.dag.raw_edges()[edge.index()].target()
    }

    /// The mentions and reasons that a wire has passed, from its port back to its block.
    pub(super) fn steps_back(&self, edge: EdgeIndex) -> Vec<(Trail, TrailStep)> {
        let mut steps = Vec::new();
        let mut trails = vec![self.dag[edge].trail];
        while let Some(trail) = trails.pop() {
            match self.steps[trail.0 as usize] {
                _ if trail == Trail::default() => {}
                step @ (TrailStep::Mention { before, .. } | TrailStep::Reason { before, .. }) => {
                    steps.push((trail, step));
                    trails.push(before);
                }
                TrailStep::Join(first, then) => trails.extend([first, then]),
            }
        }
        steps
    }

    /// The block whose outputs a term is, all of them and in their order.
    pub fn block_of(&self, term: &Term) -> Option<NodeId> {
        let id = self.owner(term.items().first()?.slot()?);
        let node = &self.dag[id];
        let outputs = &node.definition()?.description.outputs;
        let later = outputs.iter().filter(|port| port.is_later).count();
        let first_outputs = node.outputs().take(node.range().len() - later).map(Some);
        let is_whole = term.items().iter().map(Term::slot).eq(first_outputs);
        (is_whole && term.keys().is_some()).then_some(id)
    }

    /// The later output of this name, of the block whose outputs a term is.
    pub fn later_output(&self, outputs: &Term, name: &str) -> Option<Term> {
        let node = &self.dag[self.block_of(outputs)?];
        let described = node.definition()?.description.outputs.iter().zip(node.outputs());
        let found: Vec<_> =
            described.filter(|(port, _)| port.is_later && port.output_name() == name).collect();
        let &(first, slot) = found.first()?;
        if first.name == name {
            return Some(Term::wire(slot));
        }
        let names = keys(found.iter().map(|(port, _)| port.entry_name()));
        let wires: Vec<_> = found.iter().map(|&(_, slot)| Term::wire(slot)).collect();
        Some(Term::group(Some(names), wires))
    }

    pub fn owner(&self, slot: Slot) -> NodeId {
        self.owners[slot.index()]
    }

    /// In topological order.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (NodeId, &Node)> {
        self.dag.node_indices().map(|id| (id, &self.dag[id]))
    }

    /// The slot whose value reaches this one through range checks only.
    pub fn before_checks(&self, mut slot: Slot) -> Slot {
        loop {
            let node = &self.dag[self.owner(slot)];
            match (&node.kind, node.inputs.first().and_then(Term::slot)) {
                (NodeKind::Check(_), Some(unchecked)) => slot = unchecked,
                _ => return slot,
            }
        }
    }

    /// The instances of components around a scope, from the innermost one outwards.
    pub fn instances_around(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        let is_instance = |kind: &ScopeKind| match kind {
            ScopeKind::Call(_, id) => {
                matches!(&self.program[*id].kind, DefKind::Routine(routine) if routine.is_component)
            }
            _ => false,
        };
        self.enclosing(scope).filter(move |(_, kind)| is_instance(kind)).map(|(scope, _)| scope)
    }

    /// From `scope` out to the model.
    pub fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = (ScopeId, &ScopeKind)> {
        let outer =
            |scope: &ScopeId| Some(self.scopes[scope.0 as usize].parent).filter(|_| scope.0 != 0);
        std::iter::successors(Some(scope), outer)
            .map(|scope| (scope, &self.scopes[scope.0 as usize].kind))
    }
}
