//! A tape for reverse-mode automatic differentiation of one node's formulas.
//!
//! The formulas run on variables, and each operation records its partial derivatives. One sweep
//! backwards then carries the gradient of the outputs to the slots that were read.

use super::gradient::Gradient;
use crate::blocks::asil::MetricFormulas;
use crate::blocks::{Arithmetic, Plain};
use crate::model::{Reader, Slot, as_number};
use crate::value::Value;

/// A number with its place on the tape.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    value: f64,
    entry: usize,
}

enum Entry {
    Constant,
    Read(Slot),
    /// The entries of the two operands, each with the partial derivative by it.
    Operation([(usize, f64); 2]),
}

pub(super) struct Tape<'a> {
    values: &'a [Value],
    entries: Vec<Entry>,
    /// For each entry, this has the gradient of the results by it, if any depends on it.
    adjoints: Vec<Option<Gradient>>,
}

impl<'a> Tape<'a> {
    pub fn new(values: &'a [Value]) -> Self {
        Self { values, entries: Vec::new(), adjoints: Vec::new() }
    }

    /// Adds to the gradient by an output.
    pub fn seed(&mut self, output: Variable, gradient: Gradient) {
        self.accumulate(output.entry, gradient);
    }

    /// Gives each slot that a seeded output depends on its gradient, and empties the tape.
    pub fn sweep(&mut self, mut give: impl FnMut(Slot, Gradient)) {
        while let Some(entry) = self.entries.pop() {
            let Some(adjoint) = self.adjoints.pop().flatten() else { continue };
            match entry {
                Entry::Constant => {}
                Entry::Read(slot) => give(slot, adjoint),
                Entry::Operation(operands) => {
                    for (operand, partial) in operands {
                        self.accumulate(operand, adjoint.scaled(partial));
                    }
                }
            }
        }
    }

    fn accumulate(&mut self, entry: usize, gradient: Gradient) {
        let adjoint = self.adjoints[entry].get_or_insert_default();
        *adjoint = adjoint.plus(gradient);
    }

    fn record(&mut self, value: f64, entry: Entry) -> Variable {
        self.entries.push(entry);
        self.adjoints.push(None);
        Variable { value, entry: self.entries.len() - 1 }
    }

    fn operation(&mut self, value: f64, operands: [(Variable, f64); 2]) -> Variable {
        let operands = operands.map(|(operand, partial)| (operand.entry, partial));
        self.record(value, Entry::Operation(operands))
    }
}

impl Arithmetic for Tape<'_> {
    type Number = Variable;

    fn constant(&mut self, value: f64) -> Variable {
        self.record(value, Entry::Constant)
    }

    fn add(&mut self, a: Variable, b: Variable) -> Variable {
        self.operation(a.value + b.value, [(a, 1.0), (b, 1.0)])
    }

    fn subtract(&mut self, a: Variable, b: Variable) -> Variable {
        self.operation(a.value - b.value, [(a, 1.0), (b, -1.0)])
    }

    fn multiply(&mut self, a: Variable, b: Variable) -> Variable {
        self.operation(a.value * b.value, [(a, b.value), (b, a.value)])
    }

    fn divide(&mut self, a: Variable, b: Variable) -> Variable {
        let by_divisor = -a.value / (b.value * b.value);
        self.operation(a.value / b.value, [(a, 1.0 / b.value), (b, by_divisor)])
    }

    fn if_at_most(
        &mut self,
        a: Variable,
        b: Variable,
        then: Variable,
        other: Variable,
    ) -> Variable {
        if a.value <= b.value { then } else { other }
    }

    /// What a share loses the remainder gains, also where the shares leave nothing yet.
    fn remainder(&mut self, total: Variable) -> Variable {
        let rest = self.complement(total);
        Variable { value: Plain::new().remainder(total.value), ..rest }
    }
}

impl Reader for Tape<'_> {
    fn read(&mut self, slot: Slot) -> Variable {
        self.record(as_number(&self.values[slot.index()]), Entry::Read(slot))
    }
}

impl MetricFormulas for Tape<'_> {}
