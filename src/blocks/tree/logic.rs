//! From `event` values to a decision diagram.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use crate::blocks::BlockError;
use crate::math::failure::{Chance, FailureDistribution};
use crate::sim::tree::{Diagram, Edge, TooLarge, Tree};
use crate::source::DiagnosticCode;
use crate::value::{Opaque, Value, ValueError};

/// The gates that a model can write. Each is a block too.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Gate {
    And,
    Or,
    Not,
    Xor,
    AtLeast,
}

impl Gate {
    fn add_to(self, tree: &mut Tree, k: usize, inputs: Vec<Edge>) -> Edge {
        match self {
            Self::And => tree.and(inputs),
            Self::Or => tree.or(inputs),
            Self::Not => !inputs[0],
            Self::Xor => tree.xor(inputs[0], inputs[1]),
            Self::AtLeast => tree.at_least(k, inputs),
        }
    }
}

/// What an `event` value holds. Times are in hours.
pub(super) enum Node {
    Basic {
        distribution: FailureDistribution,
        kind: Box<str>,
    },
    /// `k` is the threshold of a vote.
    Gate {
        gate: Gate,
        k: usize,
        inputs: Vec<Value>,
    },
}

impl Node {
    fn of(value: &Value) -> Option<&Self> {
        if let Value::Event(opaque) = value { opaque.0.downcast_ref() } else { None }
    }

    fn take_inputs(&mut self) -> Vec<Value> {
        if let Self::Gate { inputs, .. } = self { std::mem::take(inputs) } else { Vec::new() }
    }
}

impl From<Node> for Value {
    fn from(node: Node) -> Self {
        Self::Event(Arc::new(Opaque(Box::new(node))))
    }
}

/// A long chain of gates would overflow the stack if each dropped the next.
impl Drop for Node {
    fn drop(&mut self) {
        let mut orphans = self.take_inputs();
        while let Some(value) = orphans.pop() {
            if let Value::Event(shared) = value
                && let Some(mut opaque) = Arc::into_inner(shared)
                && let Some(node) = opaque.0.downcast_mut::<Self>()
            {
                orphans.append(&mut node.take_inputs());
            }
        }
    }
}

/// The same for all copies of one event, while it lives.
pub(crate) fn identity(event: &Value) -> usize {
    if let Value::Event(shared) = event { Arc::as_ptr(shared).addr() } else { 0 }
}

pub(crate) struct BasicEvent<'a> {
    pub identity: usize,
    pub distribution: FailureDistribution,
    pub kind: &'a str,
}

/// The tree below a top event.
pub(crate) struct Logic<'a> {
    tree: Tree,
    top: Edge,
    /// In the order in which the diagram numbers them.
    pub events: Vec<BasicEvent<'a>>,
}

impl<'a> Logic<'a> {
    pub fn below(top: &'a Value) -> Result<Self, BlockError> {
        let mut tree = Tree::new();
        let mut events = Vec::new();
        let mut edges: FxHashMap<usize, Edge> = FxHashMap::default();
        let node = |value| {
            Node::of(value).ok_or_else(|| BlockError::new("this event is not one of `std.tree`"))
        };
        let mut stack = vec![(top, false)];
        while let Some((value, leaving)) = stack.pop() {
            let edge = match node(value)? {
                _ if edges.contains_key(&identity(value)) => continue,
                Node::Basic { distribution, kind } => {
                    events.push(BasicEvent {
                        identity: identity(value),
                        distribution: *distribution,
                        kind,
                    });
                    tree.event()
                }
                Node::Gate { inputs, .. } if !leaving => {
                    stack.push((value, true));
                    stack.extend(inputs.iter().rev().map(|input| (input, false)));
                    continue;
                }
                Node::Gate { gate, k, inputs } => {
                    let edge = |input| edges[&identity(input)];
                    gate.add_to(&mut tree, *k, inputs.iter().map(edge).collect())
                }
            };
            edges.insert(identity(value), edge);
        }
        Ok(Self { top: edges[&identity(top)], tree, events })
    }

    pub fn chances(&self, hours: f64) -> Vec<Chance> {
        self.events.iter().map(|event| event.distribution.chance(hours)).collect()
    }

    /// A sweep asks for one tree at many points, so the last few diagrams are kept.
    pub fn diagram(&self) -> Result<Arc<Diagram>, BlockError> {
        const KEPT: usize = 16;
        type Slot = Arc<OnceLock<Result<Arc<Diagram>, TooLarge>>>;
        static RECENT: Mutex<VecDeque<(Edge, Tree, Slot)>> = Mutex::new(VecDeque::new());

        let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().find(|(top, tree, _)| *top == self.top && *tree == self.tree);
        let slot = match known {
            Some((_, _, slot)) => slot.clone(),
            None => {
                let slot = Slot::default();
                recent.truncate(KEPT - 1);
                recent.push_front((self.top, self.tree.clone(), slot.clone()));
                slot
            }
        };
        drop(recent);
        Ok(slot.get_or_init(|| Diagram::new(&self.tree, self.top).map(Arc::new)).clone()?)
    }
}

impl From<TooLarge> for BlockError {
    fn from(error: TooLarge) -> Self {
        let help =
            "share fewer events between distant gates, or analyze independent parts on their own";
        ValueError::new(DiagnosticCode::Limit, error.to_string()).help(help).into()
    }
}
