//! What a goal counts besides the flows at its ports. The wiring pass finds it.

use super::term::{NodeId, Slot};
use crate::blocks::PerClass;

/// All that the formulas of one goal read.
#[derive(Debug, Default)]
pub(crate) struct Connections {
    /// The basic events that reach the goal.
    pub sources: Vec<Slot>,
    /// The basic events behind its `unrelated` port.
    pub unrelated: Vec<Slot>,
    /// The outputs upstream that count without a wire, such as a Split's remainder.
    pub implied: PerClass<Vec<Slot>>,
    /// This is `None` if every source is permanent.
    pub kinds: Option<Kinds>,
    /// There is one for each mechanism that protects the goal.
    pub pairs: Vec<Pair>,
    /// The faults that belong to no mechanism. This is `None` if the goal has no mechanism.
    pub unpaired: Option<Portion>,
}

#[derive(Debug)]
pub(crate) struct Kinds {
    pub permanent: Portion,
    pub transient: Portion,
}

/// A mechanism and the function that it protects. A fault of each makes a dual-point failure.
#[derive(Debug)]
pub(crate) struct Pair {
    pub mechanism: NodeId,
    /// The blocks that name the mechanism with `by:`.
    pub coverages: Vec<NodeId>,
    /// The faults that those blocks cover.
    pub function: Portion,
    /// The faults of the mechanism itself.
    pub own: Portion,
}

/// Some of a goal's faults, followed from where they begin to the ports where they end.
///
/// Where they share a flow with other faults, no slot holds their rate. `steps` computes it.
#[derive(Debug, Default)]
pub(crate) struct Portion {
    pub starts: Vec<Piece>,
    /// Each gives one rate, from slots and from earlier steps.
    pub steps: Vec<PortionStep>,
    pub ends: PerClass<Vec<Piece>>,
    /// The mechanisms whose blocks these faults pass on their way.
    pub mechanisms: Vec<NodeId>,
}

/// The part of one flow that belongs to a portion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Piece {
    Whole(Slot),
    /// The result of the step at this position.
    Computed(u32),
}

#[derive(Debug)]
pub(crate) enum PortionStep {
    /// All that the portion brings to one block.
    Sum(Vec<Piece>),
    /// What this output of a block gets of that sum.
    Output { input: Piece, slot: Slot },
    /// A source whose kind is not constant. It counts if the bool in `condition` is `wanted`.
    Source { slot: Slot, condition: Slot, wanted: bool },
}
