//! Which outputs are zero whatever the parameters and simulators give.

use crate::blocks::{Arithmetic, Factor, Plain};
use crate::model::{Graph, Node, NodeKind, Term};
use crate::value::{Op, Value, sum};

/// Gives the answer for each slot.
pub(super) fn always_zero(graph: &Graph) -> Vec<bool> {
    let mut zero = Vec::with_capacity(graph.owners.len());
    for (_, node) in graph.nodes() {
        if let Some(block) = node.transfer() {
            let takes_nothing = is_zero(block.intake(), &zero);
            for (_, outlet) in block.outlets() {
                let gets_nothing = outlet.factors().any(|each| is_zero_factor(node, each, &zero));
                zero.push(takes_nothing || gets_nothing);
            }
        } else {
            let is_zero = is_zero_operator(node, &zero);
            zero.resize(node.slots.end as usize, is_zero);
        }
    }
    zero
}

fn is_zero_factor(node: &Node, factor: Factor, zero: &[bool]) -> bool {
    match factor {
        Factor::Ratio(port) => is_zero(&node.inputs[port], zero),
        Factor::Share { port, position } => is_zero(&node.inputs[port].items()[position], zero),
        Factor::Complement(port) => {
            node.inputs[port].constant().is_some_and(|ratio| ratio.number() == 1.0)
        }
        // No share is negative, so the constant ones may already leave nothing.
        Factor::Remainder(port) => {
            let constants = node.inputs[port].items().iter().filter_map(Term::constant);
            Plain::new().remainder(sum(constants.map(Value::number))) == 0.0
        }
    }
}

fn is_zero_operator(node: &Node, zero: &[bool]) -> bool {
    let input = |position: usize| node.inputs.get(position).is_some_and(|term| is_zero(term, zero));
    match node.kind {
        NodeKind::Check(_) | NodeKind::Op(Op::Divide | Op::Negate | Op::Sum, _) => input(0),
        NodeKind::Op(Op::Multiply, _) => input(0) || input(1),
        NodeKind::Op(Op::Add | Op::Subtract, _) => input(0) && input(1),
        NodeKind::Op(Op::Select, _) => input(1) && input(2),
        NodeKind::Op(..) | NodeKind::Param | NodeKind::Block(_) => false,
    }
}

fn is_zero(term: &Term, zero: &[bool]) -> bool {
    match term {
        Term::Error => false,
        Term::Const(value) => value.number() == 0.0,
        Term::Wire(slot, _) => zero[slot.index()],
        Term::Group(group, _) => group.items.iter().all(|item| is_zero(item, zero)),
    }
}
