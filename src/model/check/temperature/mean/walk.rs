//! Computes each kind of expression in a trial.

use std::mem::replace;

use super::Trial;
use super::arithmetic::Operand;
use super::sample::{Number, Part, Sample};
use crate::model::check::temperature::arithmetic::{factors, is_product};
use crate::model::program::{Call, Callee, Comprehension, DefKind, Expr, ExprKind, Link};
use crate::source::Location;
use crate::syntax::MAX_NESTING;
use crate::units::Dimension;
use crate::value::{Op, Value};

impl Trial<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Sample {
        if !self.step(1, expr.at) {
            return self.opaque();
        }
        self.depth += 1;
        let sample = self.by_kind(expr);
        self.depth -= 1;
        sample.unwrap_or_else(|| self.opaque())
    }

    /// `None` if the value cannot be computed here.
    fn by_kind(&mut self, expr: &Expr) -> Option<Sample> {
        let at = expr.at;
        match &expr.kind {
            ExprKind::Error => None,
            ExprKind::Const(value) => Some(Sample::of(value)),
            ExprKind::Global(id) => Some(self.definitions[id.0 as usize].clone()),
            ExprKind::Local(local) => self.locals.get(*local as usize).cloned(),
            ExprKind::List(items) => Some(Sample::List(self.each(items).into())),
            ExprKind::Record(record) => {
                Some(Sample::Record(record.0.clone(), self.each(&record.1).into()))
            }
            ExprKind::Range(ends) => self.range(ends, at),
            ExprKind::Logic(is_and, operands, _) => self.logic(*is_and, operands),
            ExprKind::Comprehension(each) => Some(self.comprehension(each)),
            ExprKind::Field(base, key, _) => {
                self.expression(base).entry(&self.program.key(expr, *key))
            }
            ExprKind::Index(parts, _) => {
                let base = self.expression(&parts[0]);
                match self.expression(&parts[1]).value()? {
                    Value::Number(position, _) => base.item(position.round() as usize),
                    key => base.entry(key.text()),
                }
            }
            ExprKind::Apply(op, dimension, operands) => self.apply(*op, *dimension, operands, at),
            ExprKind::Chain(chain) => self.chain(&chain.0, &chain.1, at),
            ExprKind::If(parts, _) => {
                let [condition, yes, no] = &**parts;
                let Some(truth) = self.expression(condition).value() else {
                    self.expression(no);
                    return Some(self.expression(yes));
                };
                Some(self.expression(if truth.is_true() { yes } else { no }))
            }
            ExprKind::Call(call) => self.call(call, at),
            ExprKind::Conform(inner, demand) => {
                let sample = self.expression(inner);
                let is_rate_of_flows = demand.ty.scalar().is_some() && sample.length() > 0;
                (!is_rate_of_flows || matches!(sample, Sample::Opaque(_))).then_some(sample)
            }
            ExprKind::Celsius(inner) => {
                let sample = self.expression(inner);
                Some(self.in_celsius(&sample, at))
            }
        }
    }

    fn each(&mut self, exprs: &[Expr]) -> Vec<Sample> {
        let mut samples = Vec::with_capacity(exprs.len());
        for expr in exprs {
            samples.push(self.expression(expr));
        }
        samples
    }

    fn range(&mut self, [start, end]: &[Expr; 2], at: Location) -> Option<Sample> {
        let start = self.expression(start).value()?.number().round();
        let length = (self.expression(end).value()?.number().round() - start) as usize;
        let item = |index| Sample::of(&Value::plain(start + index as f64));
        self.step(length, at).then(|| Sample::List((0..length).map(item).collect()))
    }

    fn logic(&mut self, is_and: bool, operands: &[Expr]) -> Option<Sample> {
        let mut is_known = true;
        for operand in operands {
            match self.expression(operand).value() {
                Some(truth) if truth.is_true() != is_and => return Some(Sample::Other(truth)),
                truth => is_known &= truth.is_some(),
            }
        }
        is_known.then_some(Sample::Other(Value::Bool(is_and)))
    }

    fn comprehension(&mut self, each: &Comprehension) -> Sample {
        let local = each.local as usize;
        let mut results = Vec::new();
        for item in self.expression(&each.list).items() {
            if local >= self.locals.len() {
                self.locals.resize(local + 1, Sample::Opaque(0));
            }
            self.locals[local] = item;
            results.push(self.expression(&each.item));
        }
        Sample::List(results.into())
    }

    fn chain(&mut self, first: &Expr, links: &[Link], at: Location) -> Option<Sample> {
        let dimension = links.last()?.dimension;
        let mut operands: Vec<Operand> = Vec::new();
        if is_product(links) {
            for (factor, divides) in factors(first, links) {
                operands.push((self.expression(factor), divides));
            }
            return Some(self.product(&operands, dimension, at));
        }
        operands.push((self.expression(first), false));
        for link in links {
            operands.push((self.expression(&link.operand), link.op == Op::Subtract));
        }
        Some(self.sum(&operands, dimension, at))
    }

    fn apply(
        &mut self,
        op: Op,
        dimension: Dimension,
        operands: &[Expr],
        at: Location,
    ) -> Option<Sample> {
        let inputs = self.each(operands);
        if op != Op::Len && !self.step(inputs.iter().map(Sample::length).sum(), at) {
            return None;
        }
        match (op, &inputs[..]) {
            (Op::Len, [list]) => Some(Sample::of(&Value::plain(list.length() as f64))),
            (Op::Require, [_, _, value]) => Some(value.clone()),
            (Op::Negate, [inner]) => {
                let sign = Sample::of(&Value::plain(-1.0));
                Some(self.product(&[(inner.clone(), false), (sign, false)], dimension, at))
            }
            (Op::Sum, [list]) => {
                let terms: Vec<_> = list.items().into_iter().map(|item| (item, false)).collect();
                Some(self.sum(&terms, dimension, at))
            }
            (Op::Min | Op::Max, [Sample::List(items)]) if dimension == Dimension::TEMPERATURE => {
                let order =
                    |a: &&Sample, b: &&Sample| a.number().value.total_cmp(&b.number().value);
                let items = items.iter();
                if op == Op::Min { items.min_by(order) } else { items.max_by(order) }.cloned()
            }
            _ => {
                let values: Vec<_> = inputs.iter().map(Sample::value).collect::<Option<_>>()?;
                let mut result = Sample::of(&op.apply(&values, dimension).ok()?);
                if let Sample::Number(number) = &mut result {
                    number.part = match (op, &inputs[..]) {
                        (Op::Interpolate, [_, _, results]) => results.item(0)?.number().part,
                        _ => None,
                    };
                }
                Some(result)
            }
        }
    }

    fn call(&mut self, call: &Call, at: Location) -> Option<Sample> {
        let mut arguments = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            arguments.push(argument.as_ref().map(|value| self.expression(value)));
        }
        let mut records = Vec::with_capacity(call.spreads.len());
        for spread in &call.spreads {
            records.push(self.expression(&spread.record));
        }
        let program = self.program;
        let Callee::Routine(id) = call.callee else { return None };
        let DefKind::Routine(routine) = &program[id].kind else { return None };
        // The expansion refuses calls that are nested deeper.
        if self.calls.len() >= MAX_NESTING {
            return None;
        }
        for (spread, record) in call.spreads.iter().zip(&records) {
            for (port, _) in &spread.offers {
                if arguments[*port].is_none() {
                    arguments[*port] = record.entry(&routine.signature.ports[*port].name);
                }
            }
        }

        self.calls.push((at, id));
        let outer = replace(&mut self.locals, vec![Sample::Opaque(0); routine.locals as usize]);
        for (port, argument) in arguments.into_iter().enumerate() {
            self.locals[port] = match (argument, &routine.defaults[port]) {
                (Some(argument), _) => argument,
                (None, Some(default)) => self.expression(default),
                (None, None) => self.opaque(),
            };
        }
        for binding in &routine.body {
            self.locals[binding.local as usize] = self.expression(&binding.value);
        }
        for assertion in &routine.assertions {
            self.expression(&assertion.condition);
        }
        let result = self.expression(&routine.result);
        self.locals = outer;
        self.calls.pop();
        Some(result)
    }

    /// A value that is written or shown in `degC` at `at`.
    fn in_celsius(&mut self, sample: &Sample, at: Location) -> Sample {
        match sample {
            Sample::Number(number) if number.part.is_none_or(|part| part.celsius.is_none()) => {
                Sample::Number(Number { part: Some(Part::in_celsius(at)), ..*number })
            }
            Sample::List(items) if self.step(items.len(), at) => {
                let mut marked = Vec::with_capacity(items.len());
                for item in items.iter() {
                    marked.push(self.in_celsius(item, at));
                }
                Sample::List(marked.into())
            }
            _ => sample.clone(),
        }
    }
}
