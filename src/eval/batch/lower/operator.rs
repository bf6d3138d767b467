//! Operators, checks and parameters as vector code.

use super::{Bounds, Formula, Kind, Lowering, Operand};
use crate::model::{Node, NodeKind, Term};
use crate::units::Dimension;
use crate::value::{Op, Range, Type};

impl Lowering<'_> {
    /// `None` if it takes a step.
    pub(super) fn operator(&mut self, node: &Node) -> Option<(Operand, Kind)> {
        let ((operand, kind), range) = match &node.kind {
            NodeKind::Op(op, dimension) => (self.op(*op, *dimension, &node.inputs)?, Range::Any),
            NodeKind::Check(demand) if let Type::Scalar(scalar) = &demand.ty => {
                (self.operand(&node.inputs[0])?, scalar.range)
            }
            NodeKind::Param => (self.operand(&node.inputs[0])?, Range::Any),
            _ => return None,
        };
        Some((self.code.admit(operand, range, node.speculative), kind))
    }

    fn op(&mut self, op: Op, dimension: Dimension, inputs: &[Term]) -> Option<(Operand, Kind)> {
        let terms = match (op, inputs) {
            (Op::Require, [condition, _, value]) => {
                let condition = self.number(condition)?;
                let (value, kind) = self.operand(value)?;
                let operands = [condition, value, Operand::constant(f64::NAN)];
                return Some((
                    self.code.compute(Formula::Select, &operands, Bounds::UNKNOWN),
                    kind,
                ));
            }
            (Op::Min | Op::Max | Op::Sum | Op::Product, [list @ Term::Group(..)]) => list.items(),
            _ => inputs,
        };
        let typed: Vec<_> = terms.iter().map(|term| self.operand(term)).collect::<Option<_>>()?;
        let operands: Vec<_> = typed.iter().map(|(operand, _)| *operand).collect();
        let &(first, kind) = typed.first()?;
        let &last = operands.last()?;
        let code = &mut self.code;
        let number = Kind::Number(dimension);
        Some(match op {
            _ if op.arithmetic(1.0, 1.0).is_some() => (code.apply(op, first, last), number),
            _ if op.compares() => {
                let of =
                    if let Kind::Number(dimension) = kind { dimension } else { Dimension::NONE };
                (code.bounded(Formula::Compare(op, of), &operands, Bounds::RATIO), Kind::Bool)
            }
            Op::Not => (code.complement(first), Kind::Bool),
            Op::Select => (code.pick(Formula::Select, &operands, [operands[1], last]), typed[1].1),
            Op::Min | Op::Max => {
                let formula = if op == Op::Min { Formula::Min } else { Formula::Max };
                let best = |a, &b| code.pick(formula, &[a, b], [a, b]);
                (operands[1..].iter().fold(first, best), kind)
            }
            Op::Sum => (code.sum(operands), number),
            Op::Product => (operands[1..].iter().fold(first, |a, &b| code.multiply(a, b)), number),
            _ => return None,
        })
    }
}
