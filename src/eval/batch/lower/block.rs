//! Flow blocks and goals as vector code. Their own formulas run here, on operands in place of
//! numbers, so the code does operation for operation what the plain evaluator does.

use std::ops::RangeInclusive;

use super::{Bounds, Formula, Kind, Lowering, Operand, Place};
use crate::blocks::Arithmetic;
use crate::blocks::asil::{MetricFormulas, output, port};
use crate::eval::totals::{GoalFormulas, LARGEST, SMALLEST_TOTAL};
use crate::model::{NodeId, Reader, Slot, Term, Transfer};
use crate::units::Dimension;

/// The arithmetic whose numbers are operands, and whose operations emit instructions.
struct Emitter<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    /// It has read a slot that differs from point to point.
    varies: bool,
    /// It has read a slot that no operand can hold, so its results are of no use.
    failed: bool,
}

impl<'b> Lowering<'b> {
    fn emitter(&mut self) -> Emitter<'_, 'b> {
        Emitter { lowering: self, varies: false, failed: false }
    }

    /// Gives `None` if the block must be evaluated point by point.
    pub(super) fn flow_block(&mut self, block: Transfer) -> Option<Vec<(Operand, Kind)>> {
        if block.node.speculative {
            return None;
        }
        let math = &mut self.emitter();
        for condition in block.block.conditions(block.shares) {
            let number = math.number(&block.node.inputs[condition.port]);
            math.expect(number, condition.range.clone());
        }
        let input = math.rate(block.intake());
        let mut outputs = Vec::new();
        for slot in block.node.outputs() {
            let rate = block.output(math, input, slot);
            outputs.push((math.expect(rate, f64::MIN..=f64::MAX), Kind::Number(Dimension::RATE)));
        }
        (!math.failed).then_some(outputs)
    }

    /// A goal reads more than its inputs, so only its formulas can tell whether it varies.
    pub(super) fn goal(&mut self, goal: NodeId) {
        let run = self.run;
        let node = &run.graph.dag[goal];
        if let Some(target) = node.inputs[port::TARGET].slot() {
            self.need(target);
        }
        let math = &mut self.emitter();
        let mut formulas = GoalFormulas { math, graph: &run.graph, goal };
        let totals = formulas.totals();
        let (spfm, lfm) = formulas.judged(&totals);
        let level = math.level([spfm, lfm, totals.pmhf], &node.inputs[port::STRICT]);
        if math.failed {
            return self.refuse();
        }
        if math.varies {
            let mut outputs: Vec<_> = totals.outputs().collect();
            outputs.insert(output::LEVEL, level);
            let kinds = run.values[node.range()].iter().map(Kind::of);
            self.place_outputs(node, outputs.into_iter().zip(kinds));
        }
    }
}

impl Emitter<'_, '_> {
    fn level(&mut self, metrics: [Operand; 3], strict: &Term) -> Operand {
        const LEVELS: Bounds = Bounds(0.0, 4.0);
        let strict = self.number(strict);
        let code = &mut self.lowering.code;
        let lenient_level = code.compute(Formula::Level { strict: false }, &metrics, LEVELS);
        let strict_level = code.compute(Formula::Level { strict: true }, &metrics, LEVELS);
        code.if_at_most(strict, Operand::constant(0.0), lenient_level, strict_level)
    }

    /// One instruction for a whole metric, which is faster than one for each operation.
    fn metric(&mut self, formula: Formula, rates: &[Operand], total: Operand) -> Operand {
        let code = &mut self.lowering.code;
        let cannot_overflow = code.bounds(total).within(Bounds(SMALLEST_TOTAL, LARGEST))
            && rates.iter().all(|&rate| code.bounds(rate).within(Bounds(0.0, LARGEST)));
        let bounds = if cannot_overflow { Bounds::FINITE } else { Bounds::UNKNOWN };
        code.compute(formula, &[rates, &[total]].concat(), bounds)
    }
}

impl Arithmetic for Emitter<'_, '_> {
    type Number = Operand;

    fn constant(&mut self, value: f64) -> Operand {
        Operand::constant(value)
    }

    fn add(&mut self, a: Operand, b: Operand) -> Operand {
        self.lowering.code.add(a, b)
    }

    fn subtract(&mut self, a: Operand, b: Operand) -> Operand {
        self.lowering.code.add(a, b.negated())
    }

    fn multiply(&mut self, a: Operand, b: Operand) -> Operand {
        self.lowering.code.multiply(a, b)
    }

    fn divide(&mut self, a: Operand, b: Operand) -> Operand {
        self.lowering.code.divide(a, b)
    }

    fn if_at_most(&mut self, a: Operand, b: Operand, then: Operand, otherwise: Operand) -> Operand {
        self.lowering.code.if_at_most(a, b, then, otherwise)
    }

    fn sum<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut term: impl FnMut(&mut Self, T) -> Operand,
    ) -> Operand {
        let mut terms = Vec::new();
        for item in items {
            terms.push(term(self, item));
        }
        self.lowering.code.sum(terms)
    }

    fn remainder(&mut self, total: Operand) -> Operand {
        self.lowering.code.remainder(total)
    }
}

impl Reader for Emitter<'_, '_> {
    fn read(&mut self, slot: Slot) -> Operand {
        self.varies |= self.lowering.places[slot.index()] != Place::Fixed;
        let operand = self.lowering.number(&Term::wire(slot));
        self.failed |= operand.is_none();
        operand.unwrap_or(Operand::constant(f64::NAN))
    }

    fn expect(&mut self, number: Operand, range: RangeInclusive<f64>) -> Operand {
        self.lowering.code.require(number, Bounds(*range.start(), *range.end()))
    }
}

impl MetricFormulas for Emitter<'_, '_> {
    fn spfm(&mut self, residual: Operand, total: Operand) -> Operand {
        self.metric(Formula::Spfm, &[residual], total)
    }

    fn lfm(&mut self, residual: Operand, latent: Operand, total: Operand) -> Operand {
        self.metric(Formula::Lfm, &[residual, latent], total)
    }
}
