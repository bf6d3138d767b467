//! Reverse-mode differentiation: one pass backwards over the graph gives the gradient of a goal's
//! results by every slot.

use super::gradient::Gradient;
use super::tape::Tape;
use crate::blocks::{Arithmetic, Role};
use crate::eval::Run;
use crate::eval::totals::GoalFormulas;
use crate::model::{Node, NodeId, NodeKind, Reader, Slot, Term, Transfer};
use crate::value::{Op, Value};

/// What lies between a value and the goal. Of several paths, the hardest one counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Differentiability {
    /// The goal does not depend on the value.
    #[default]
    Independent,
    /// Every derivative on the way is known.
    Smooth,
    /// It passes a block or a function that only a finite difference can see through.
    Opaque,
    Simulated,
    /// It counts or picks blocks.
    Structural,
}

/// What the pass has found for one slot.
#[derive(Clone, Copy, Default)]
pub(super) struct Adjoint {
    pub gradient: Gradient,
    pub differentiability: Differentiability,
}

impl Adjoint {
    fn accumulate(&mut self, gradient: Gradient, differentiability: Differentiability) {
        self.gradient = self.gradient.plus(gradient);
        self.differentiability = self.differentiability.max(differentiability);
    }
}

/// Gives the adjoint of each slot. The run must be sound.
pub(super) fn differentiate(run: &Run, goal: NodeId) -> Vec<Adjoint> {
    let graph = &run.graph;
    let adjoints = vec![Adjoint::default(); graph.owners.len()];
    let mut pass = Pass { run, tape: Tape::new(&run.values), adjoints };
    for (slot, value) in &graph.guards {
        if matches!(value, Value::Number(..)) {
            pass.adjoints[slot.index()].differentiability = Differentiability::Structural;
        }
    }
    pass.goal(goal);
    for (_, node) in graph.nodes().rev().filter(|(id, _)| *id != goal) {
        pass.node(node);
    }
    pass.adjoints
}

struct Pass<'a> {
    run: &'a Run,
    tape: Tape<'a>,
    adjoints: Vec<Adjoint>,
}

impl Pass<'_> {
    fn goal(&mut self, goal: NodeId) {
        let totals = GoalFormulas { math: &mut self.tape, graph: &self.run.graph, goal }.totals();
        let zero = Gradient::default();
        self.tape.seed(totals.rates.residual, Gradient { residual: 1.0, ..zero });
        self.tape.seed(totals.spfm, Gradient { spfm: 1.0, ..zero });
        self.tape.seed(totals.lfm, Gradient { lfm: 1.0, ..zero });
        self.tape.seed(totals.pmhf, Gradient { pmhf: 1.0, ..zero });
        self.sweep(Differentiability::Smooth);
    }

    fn sweep(&mut self, path: Differentiability) {
        self.tape.sweep(|slot, gradient| self.adjoints[slot.index()].accumulate(gradient, path));
    }

    /// Adds to the adjoint of every wire in `input`.
    fn accumulate(&mut self, input: &Term, gradient: Gradient, path: Differentiability) {
        input.for_each_leaf(&mut |leaf| {
            if let Some(slot) = leaf.slot() {
                self.adjoints[slot.index()].accumulate(gradient, path);
            }
        });
    }

    /// Marks all inputs of a node whose derivatives are not known.
    fn obscure(&mut self, node: &Node, path: Differentiability) {
        for input in &node.inputs {
            self.accumulate(input, Gradient::default(), path);
        }
    }

    fn node(&mut self, node: &Node) {
        let outputs = self.adjoints[node.range()].iter();
        let path = outputs.map(|output| output.differentiability).max().unwrap_or_default();
        if path == Differentiability::Independent {
            return;
        }
        match &node.kind {
            NodeKind::Op(op, _) => self.operator(*op, node, path),
            NodeKind::Param | NodeKind::Check(_) => {
                self.accumulate(&node.inputs[0], self.gradient(node.first_output()), path)
            }
            NodeKind::Block(_) if let Some(block) = node.transfer() => self.flow_block(block, path),
            NodeKind::Block(_) if matches!(node.role(), Some(Role::Simulator { .. })) => {
                self.obscure(node, path.max(Differentiability::Simulated))
            }
            NodeKind::Block(_) => self.obscure(node, path.max(Differentiability::Opaque)),
        }
    }

    fn gradient(&self, slot: Slot) -> Gradient {
        self.adjoints[slot.index()].gradient
    }

    fn flow_block(&mut self, block: Transfer, path: Differentiability) {
        let input = self.tape.rate(block.intake());
        let whole = self.tape.constant(1.0);
        for slot in block.node.outputs() {
            // A flow block is linear, so the derivative by its input is the output's share.
            let share = block.output(&mut self.tape, whole, slot);
            let output = self.tape.multiply(input, share);
            self.tape.seed(output, self.adjoints[slot.index()].gradient);
        }
        self.sweep(path);
    }

    fn operator(&mut self, op: Op, node: &Node, path: Differentiability) {
        let inputs = &node.inputs;
        let gradient = self.gradient(node.first_output());
        let operand = |position: usize| match inputs.get(position) {
            Some(input @ (Term::Const(_) | Term::Wire(..))) => self.run.value(input).number(),
            Some(Term::Group(..) | Term::Error) | None => f64::NAN,
        };
        let a = operand(0);
        let b = operand(1);
        let result = self.run.rate(node.first_output());
        let partials = match op {
            Op::Add => [1.0, 1.0],
            Op::Subtract => [1.0, -1.0],
            Op::Multiply => [b, a],
            Op::Divide => [1.0 / b, -result / b],
            Op::Power => [
                if b == 0.0 { 0.0 } else { b * a.powf(b - 1.0) },
                if result == 0.0 { 0.0 } else { result * a.ln() },
            ],
            Op::Negate => [-1.0, 0.0],
            Op::Exp => [result, 0.0],
            Op::Expm1 => [a.exp(), 0.0],
            Op::Ln => [1.0 / a, 0.0],
            Op::Ln1p => [1.0 / (1.0 + a), 0.0],
            Op::Log10 => [std::f64::consts::LOG10_E / a, 0.0],
            Op::Sqrt => [0.5 / result, 0.0],
            Op::Abs => [a.signum(), 0.0],
            Op::Floor | Op::Ceil | Op::Len => [0.0, 0.0],
            Op::Sum if matches!(inputs[0], Term::Group(..)) => [1.0, 0.0],
            Op::Select => {
                let chosen = if self.run.value(&inputs[0]).is_true() { 1 } else { 2 };
                return self.accumulate(&inputs[chosen], gradient, path);
            }
            Op::Require => return self.accumulate(&inputs[2], gradient, path),
            // A little change leaves a comparison as it is.
            _ if op.compares() || op == Op::Close => return,
            _ => return self.obscure(node, path.max(Differentiability::Opaque)),
        };
        for (input, partial) in inputs.iter().zip(partials) {
            self.accumulate(input, gradient.scaled(partial), path);
        }
    }
}
