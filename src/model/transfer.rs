//! What the node of a flow block makes of its input, in any arithmetic.

use std::ops::RangeInclusive;

use super::graph::{Graph, Node};
use super::term::{Slot, Term};
use crate::blocks::{Arithmetic, FaultClass, FlowBlock, Outlet, Plain, split};
use crate::value::{Keys, Value};

/// An arithmetic that can read the slots of a graph.
pub(crate) trait Reader: Arithmetic {
    /// The number in a slot. A bool reads as 0 or 1.
    fn read(&mut self, slot: Slot) -> Self::Number;

    /// Says that the number lies in this range for every sound model of ordinary size. Vector code
    /// relies on that, and leaves a point with another number to the plain evaluator.
    fn expect(&mut self, number: Self::Number, _range: RangeInclusive<f64>) -> Self::Number {
        number
    }

    /// The number that a term holds. For a list of flows or a record of shares, that is their sum.
    fn number(&mut self, term: &Term) -> Self::Number {
        match term {
            Term::Wire(slot, _) => self.read(*slot),
            Term::Const(value) => self.constant(as_number(value)),
            Term::Group(group, _) => self.sum(&group.items, Self::number),
            Term::Error => self.constant(f64::NAN),
        }
    }

    /// The same for a ratio, or for a record of shares that may add up to a trace more than 1.
    fn ratios(&mut self, term: &Term) -> Self::Number {
        if let Term::Group(group, _) = term {
            return self.sum(&group.items, Self::ratios);
        }
        let ratio = self.number(term);
        self.expect(ratio, 0.0..=1.0)
    }

    /// The same for the flows at a port.
    fn rate(&mut self, term: &Term) -> Self::Number {
        let rate = self.number(term);
        self.expect(rate, 0.0..=f64::MAX)
    }
}

/// A bool counts as 0 or 1.
pub(crate) fn as_number(value: &Value) -> f64 {
    match value {
        Value::Bool(truth) => f64::from(*truth),
        other => other.number(),
    }
}

impl Reader for Plain<'_> {
    fn read(&mut self, slot: Slot) -> f64 {
        as_number(&self.values[slot.index()])
    }
}

/// The node of a flow block.
#[derive(Clone, Copy)]
pub(crate) struct Transfer<'a> {
    pub node: &'a Node,
    pub block: &'a dyn FlowBlock,
    /// The names of its shares, if it takes named ones.
    pub shares: Option<&'a Keys>,
}

impl Node {
    /// Gives `None` for anything but a flow block.
    pub fn transfer(&self) -> Option<Transfer<'_>> {
        Some(Transfer::new(self, self.definition()?.flow()?))
    }
}

impl Graph {
    /// The class that a flow counts as without a wire, if it needs none.
    pub fn implied(&self, slot: Slot) -> Option<FaultClass> {
        self.dag[self.owner(slot)].transfer()?.outlet(slot).implied()
    }
}

impl<'a> Transfer<'a> {
    pub fn new(node: &'a Node, block: &'a dyn FlowBlock) -> Self {
        let has_shares = node.definition().is_some_and(|own| own.description.named_shares);
        let shares = if has_shares { node.inputs[split::port::SHARES].keys() } else { None };
        Self { node, block, shares }
    }

    /// The flows that it divides. For a source, this is the rate.
    pub fn intake(self) -> &'a Term {
        &self.node.inputs[self.block.intake()]
    }

    pub fn outlet(self, slot: Slot) -> Outlet {
        self.block.outlet((slot.0 - self.node.slots.start) as usize, self.shares)
    }

    pub fn outlets(self) -> impl DoubleEndedIterator<Item = (Slot, Outlet)> + use<'a> {
        self.node.outputs().map(move |slot| (slot, self.outlet(slot)))
    }

    /// The output that is meant for a class, if the block has one.
    pub fn meant_as(self, class: FaultClass) -> Option<Slot> {
        self.outlets().find(|(_, outlet)| outlet.class == Some(class)).map(|(slot, _)| slot)
    }

    /// Whether it keeps some faults from violating a goal and misses others, as a Coverage does.
    pub fn covers(self) -> bool {
        self.meant_as(FaultClass::Residual).is_some()
    }

    /// Whether it passes on all that it gets as one flow, as a Sum does.
    pub fn only_joins(self) -> bool {
        self.outlets().all(|(_, outlet)| outlet == Outlet::ALL)
    }

    /// What an output gets of `input`.
    pub fn output<R: Reader>(self, math: &mut R, input: R::Number, slot: Slot) -> R::Number {
        self.outlet(slot).rate(math, input, |math, port, position| {
            let argument = &self.node.inputs[port];
            math.ratios(position.map_or(argument, |position| &argument.items()[position]))
        })
    }

    /// The share of its input that an output gets, given the value of every slot.
    pub fn share(self, values: &[Value], slot: Slot) -> f64 {
        self.output(&mut Plain { values }, 1.0, slot)
    }
}
