//! Builds a kernel's instructions. It tracks the bounds of every value, so that checks which cannot
//! fail are left out, and with them all that only they would read.

use rustc_hash::FxHashMap;

use super::instruction::{Formula, ONE, Operand};
use super::kernel::{Action, Instruction, VectorCode};
use crate::blocks::{Arithmetic, Plain};
use crate::value::{Op, Range};

/// Finite bounds also promise that the value is no NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bounds(pub f64, pub f64);

impl Bounds {
    pub const UNKNOWN: Self = Self(f64::NEG_INFINITY, f64::INFINITY);
    pub const FINITE: Self = Self(f64::MIN, f64::MAX);
    pub const NOT_NEGATIVE: Self = Self(0.0, f64::MAX);
    pub const RATIO: Self = Self(0.0, 1.0);

    /// Rounding keeps order, so the results at the corners bound all others.
    pub fn around(corners: &[f64]) -> Self {
        if !corners.iter().all(|corner| corner.is_finite()) {
            return Self::UNKNOWN;
        }
        let widen = |Self(low, high), &corner: &f64| Self(low.min(corner), high.max(corner));
        corners.iter().fold(Self(f64::MAX, f64::MIN), widen)
    }

    pub fn within(self, other: Self) -> bool {
        self.0 >= other.0 && self.1 <= other.1
    }

    fn combine(self, other: Self, formula: fn(f64, f64) -> f64) -> Self {
        let corners = [(self.0, other.0), (self.0, other.1), (self.1, other.0), (self.1, other.1)];
        Self::around(&corners.map(|(a, b)| formula(a, b)))
    }
}

/// Widens the bounds of a sum by more than the rounding of any number of terms can add.
const ROUNDING_MARGIN: f64 = 1.001;

type OperandKey = (u32, u64);

fn key(operand: Operand) -> OperandKey {
    (operand.register, operand.factor.to_bits())
}

/// Each instruction gets a new register here; [`Assembler::finish`] shares them out.
pub(super) struct Assembler {
    code: VectorCode,
    bounds: Vec<Bounds>,
    /// Each operand that was stored in a register of its own, with that register.
    copies: FxHashMap<OperandKey, Operand>,
    /// The outputs of a block share factors, and their products are computed once.
    products: FxHashMap<[OperandKey; 2], Operand>,
}

impl Assembler {
    pub fn new() -> Self {
        Self {
            code: VectorCode::default(),
            bounds: vec![Bounds(1.0, 1.0)],
            copies: FxHashMap::default(),
            products: FxHashMap::default(),
        }
    }

    pub fn emit(&mut self, action: Action, operands: &[Operand], bounds: Bounds) -> Operand {
        let out = self.bounds.len() as u32;
        let start = self.code.operands.len() as u32;
        self.bounds.push(bounds);
        self.code.operands.extend(operands);
        let operands = start..self.code.operands.len() as u32;
        self.code.instructions.push(Instruction { action, out, operands });
        Operand { register: out, factor: 1.0 }
    }

    /// For an action that gives no value.
    pub fn act(&mut self, action: Action, operands: &[Operand]) {
        self.emit(action, operands, Bounds::UNKNOWN);
    }

    pub fn compute(&mut self, formula: Formula, operands: &[Operand], bounds: Bounds) -> Operand {
        self.emit(Action::Compute(formula), operands, bounds)
    }

    pub fn bounds(&self, operand: Operand) -> Bounds {
        let Bounds(low, high) = self.bounds[operand.register as usize];
        Bounds::around(&[low * operand.factor, high * operand.factor])
    }

    fn is_sure(&self, operand: Operand) -> bool {
        self.bounds(operand) != Bounds::UNKNOWN
    }

    /// The same value with the factor 1.
    fn stored(&mut self, operand: Operand) -> Operand {
        let key = key(operand);
        if operand.factor == 1.0 {
            return operand;
        }
        if let Some(&copy) = self.copies.get(&key) {
            return copy;
        }
        let copy = self.compute(Formula::Copy, &[operand], self.bounds(operand));
        self.copies.insert(key, copy);
        copy
    }

    /// Points at which the value is outside `wanted` go to the plain evaluator. So `wanted` may be
    /// narrower than the model demands, and what follows can rely on it.
    pub fn require(&mut self, operand: Operand, wanted: Bounds) -> Operand {
        let known = self.bounds(operand);
        if known.within(wanted) {
            return operand;
        }
        let operand = self.stored(operand);
        self.act(Action::Require(wanted.0, wanted.1), &[operand]);
        if operand.register != ONE {
            self.bounds[operand.register as usize] =
                Bounds(known.0.max(wanted.0), known.1.min(wanted.1));
        }
        operand
    }

    /// As [`Range::admit`]. If `speculative`, a value outside the range becomes a gap.
    pub fn admit(&mut self, operand: Operand, range: Range, speculative: bool) -> Operand {
        let (wanted, may_move) = match range {
            Range::Any => (Bounds::FINITE, false),
            Range::NotNegative => (Bounds::NOT_NEGATIVE, false),
            Range::Ratio | Range::Probability => (Bounds::RATIO, true),
            Range::Count => (Bounds::NOT_NEGATIVE, true),
        };
        if range != Range::Count && self.bounds(operand).within(wanted) {
            return operand;
        }
        let operand = if speculative || may_move {
            self.compute(Formula::Admit(range), &[operand], Bounds::UNKNOWN)
        } else {
            operand
        };
        if speculative { operand } else { self.require(operand, wanted) }
    }

    pub fn add(&mut self, a: Operand, b: Operand) -> Operand {
        match (a.as_constant(), b.as_constant()) {
            (Some(a), Some(b)) => Operand::constant(a + b),
            (Some(0.0), _) => b,
            (_, Some(0.0)) => a,
            _ => {
                let bounds = self.bounds(a).combine(self.bounds(b), |a, b| a + b);
                self.compute(Formula::Add, &[a, b], bounds)
            }
        }
    }

    /// 1 − `a`
    pub fn complement(&mut self, a: Operand) -> Operand {
        self.add(Operand::constant(1.0), a.negated())
    }

    pub fn multiply(&mut self, a: Operand, b: Operand) -> Operand {
        match (a.as_constant(), b.as_constant()) {
            (Some(a), Some(b)) => Operand::constant(a * b),
            (Some(_), None) => self.multiply(b, a),
            (None, Some(1.0)) => a,
            (None, Some(0.0)) if self.is_sure(a) => b,
            // Two factors are not merged into one, as that would round differently.
            (None, Some(factor)) => Operand { factor, ..self.stored(a) },
            (None, None) => {
                if let Some(&product) = self.products.get(&[key(a), key(b)]) {
                    return product;
                }
                let bounds = self.bounds(a).combine(self.bounds(b), |a, b| a * b);
                let product = self.compute(Formula::Multiply, &[a, b], bounds);
                self.products.insert([key(a), key(b)], product);
                product
            }
        }
    }

    pub fn divide(&mut self, a: Operand, b: Operand) -> Operand {
        let divisor = self.bounds(b);
        let is_never_zero = divisor.0 > 0.0 || divisor.1 < 0.0;
        let bounds = if is_never_zero {
            self.bounds(a).combine(divisor, |a, b| a / b)
        } else {
            Bounds::UNKNOWN
        };
        self.compute(Formula::Divide, &[a, b], bounds)
    }

    /// As [`Arithmetic::if_at_most`]. It is settled here if the bounds tell the answer.
    pub fn if_at_most(&mut self, a: Operand, b: Operand, then: Operand, other: Operand) -> Operand {
        let left = self.bounds(a);
        let right = self.bounds(b);
        let are_sure = self.is_sure(a) && self.is_sure(b);
        if are_sure && left.1 <= right.0 {
            then
        } else if are_sure && left.0 > right.1 {
            other
        } else {
            self.pick(Formula::IfAtMost, &[a, b, then, other], [then, other])
        }
    }

    /// As [`Arithmetic::remainder`].
    pub fn remainder(&mut self, total: Operand) -> Operand {
        match total.as_constant() {
            Some(total) => Operand::constant(Plain::new().remainder(total)),
            None => self.compute(Formula::Remainder, &[total], Bounds::RATIO),
        }
    }

    /// As `value::sum`.
    pub fn sum(&mut self, mut terms: Vec<Operand>) -> Operand {
        terms.retain(|term| term.as_constant() != Some(0.0));
        if terms.iter().all(|term| term.register == ONE) {
            return Operand::constant(crate::value::sum(terms.iter().map(|term| term.factor)));
        }
        match terms[..] {
            [only] => only,
            [a, b] => self.add(a, b),
            _ => {
                let bounds = || terms.iter().map(|&term| self.bounds(term));
                let low: f64 = bounds().map(|bounds| bounds.0.min(0.0)).sum();
                let high: f64 = bounds().map(|bounds| bounds.1.max(0.0)).sum();
                let bounds = Bounds::around(&[low * ROUNDING_MARGIN, high * ROUNDING_MARGIN]);
                self.compute(Formula::Sum, &terms, bounds)
            }
        }
    }

    /// For a formula that gives one of `choices`, which are among its operands.
    pub fn pick(
        &mut self,
        formula: Formula,
        operands: &[Operand],
        choices: [Operand; 2],
    ) -> Operand {
        let [a, b] = choices.map(|choice| self.bounds(choice));
        self.bounded(formula, operands, Bounds::around(&[a.0, a.1, b.0, b.1]))
    }

    /// For a formula that stays within `bounds` if no operand is a gap.
    pub fn bounded(&mut self, formula: Formula, operands: &[Operand], bounds: Bounds) -> Operand {
        let sure = operands.iter().all(|&operand| self.is_sure(operand));
        self.compute(formula, operands, if sure { bounds } else { Bounds::UNKNOWN })
    }

    pub fn apply(&mut self, op: Op, a: Operand, b: Operand) -> Operand {
        match op {
            Op::Add => self.add(a, b),
            Op::Subtract => self.add(a, b.negated()),
            Op::Multiply => self.multiply(a, b),
            Op::Divide => self.divide(a, b),
            Op::Negate => a.negated(),
            _ => self.compute(Formula::Apply(op), &[a, b], Bounds::UNKNOWN),
        }
    }

    /// Drops what nothing reads, and reuses each register once its value has been read for the last time.
    pub fn finish(self) -> VectorCode {
        let VectorCode { instructions, operands, .. } = self.code;
        let mut last_read = vec![None; self.bounds.len()];
        let mut kept = Vec::new();
        for instruction in instructions.into_iter().rev() {
            if !instruction.action.gives_value() || last_read[instruction.out as usize].is_some() {
                for operand in instruction.operands(&operands) {
                    last_read[operand.register as usize].get_or_insert(instruction.out);
                }
                kept.push(instruction);
            }
        }
        let mut code = VectorCode { registers: 1, ..VectorCode::default() };
        let mut homes = vec![ONE; self.bounds.len()];
        let mut free = Vec::new();
        for instruction in kept.into_iter().rev() {
            let out = free.pop().unwrap_or_else(|| {
                code.registers += 1;
                code.registers - 1
            });
            homes[instruction.out as usize] = out;
            let start = code.operands.len() as u32;
            for operand in instruction.operands(&operands) {
                let value = operand.register as usize;
                code.operands.push(Operand { register: homes[value], ..*operand });
                let is_last = last_read[value].take_if(|last| *last == instruction.out).is_some();
                if is_last && operand.register != ONE {
                    free.push(homes[value]);
                }
            }
            if !instruction.action.gives_value() {
                free.push(out);
            }
            let operands = start..code.operands.len() as u32;
            code.instructions.push(Instruction { action: instruction.action, out, operands });
        }
        code
    }
}
