//! An expanded model: one node for each block, parameter and operator that is not constant.

use std::sync::Arc;

use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::index::Instances;
use super::program::{AssertionMessage, Call, Callee, DefId, Program, RangeCheck};
use super::term::{Slot, Term, Trail};
use crate::blocks::{Definition, Role};
use crate::source::{Diagnostic, Location};
use crate::units::Dimension;
use crate::value::{Distribution, Keys, Op, Value, ValueError};

pub(crate) type NodeId = NodeIndex<u32>;

#[derive(Debug)]
pub(crate) struct Graph {
    pub program: Arc<Program>,
    /// A node is added after its inputs, so the order of the indices is a topological one.
    pub dag: DiGraph<Node, Edge>,
    /// For each slot.
    pub owners: Vec<NodeId>,
    /// For each definition. An imported one that nothing refers to has none.
    pub globals: Vec<Option<Term>>,
    /// One for each number, or other single value, in a parameter.
    pub params: Vec<ParamNode>,
    /// Those that count: the root file's.
    pub goals: Vec<NodeId>,
    pub assertions: Vec<AssertionInstance>,
    pub queries: Vec<Term>,
    /// The values that decided the structure. It holds for any parameters that keep them.
    pub guards: FxHashMap<Slot, Value>,
    /// The `@allow`s that suppressed a flow lint.
    pub used_allows: FxHashSet<usize>,
    pub surplus: Vec<AllowedDoubleCount>,
    pub scopes: Vec<Scope>,
    /// By the place of the name, for those of the root file. Empty unless an editor asked.
    pub instances: FxHashMap<Location, Instances>,
    /// Of each instance of a component. Empty unless a diagram asked.
    pub interfaces: Vec<Interface>,
    pub(super) steps: Vec<Step>,
    /// Of the expansion and the flow lints.
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug)]
pub(crate) struct Node {
    pub kind: NodeKind,
    /// A block's are in the order of its ports; a flow port's is a wire or a flat list of them.
    pub inputs: Box<[Term]>,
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
    /// The flow port that it ends at, if it is a use of the flow and not a reading of its rate.
    pub flow_port: Option<u8>,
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

/// 0 is the model itself.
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
pub(super) enum Step {
    /// A name for it, or for what holds it, was mentioned.
    Mention { before: Trail, at: Location, scope: ScopeId },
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

    /// A Coverage's `.detected` or a Split's remainder: it counts for a goal without being wired.
    pub fn implied(&self) -> Option<Slot> {
        matches!(self.role(), Some(Role::Coverage | Role::Split)).then(|| Slot(self.slots.end - 1))
    }
}

impl Graph {
    pub fn owner(&self, slot: Slot) -> NodeId {
        self.owners[slot.index()]
    }

    /// In topological order.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (NodeId, &Node)> {
        self.dag.node_indices().map(|id| (id, &self.dag[id]))
    }

    /// From `scope` out to the model.
    pub fn enclosing(&self, scope: ScopeId) -> impl Iterator<Item = (ScopeId, &ScopeKind)> {
        let outer =
            |scope: &ScopeId| Some(self.scopes[scope.0 as usize].parent).filter(|_| scope.0 != 0);
        std::iter::successors(Some(scope), outer)
            .map(|scope| (scope, &self.scopes[scope.0 as usize].kind))
    }
}
