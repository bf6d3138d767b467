//! Finds the shape of each kind of expression.

use super::Inference;
use super::arithmetic::Operand;
use super::finding::Misuse;
use super::shape::Shape;
use super::weight::{COLDEST_USUAL_TEMPERATURE, Temperature, Weights};
use crate::model::program::{Comprehension, Expr, ExprKind};
use crate::source::Location;
use crate::units::Dimension;
use crate::value::{Op, Value};

impl Inference<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) -> Shape {
        if !self.step(expr.at) {
            return Shape::Unknown;
        }
        self.depth += 1;
        let shape = self.by_kind(expr);
        self.depth -= 1;
        shape
    }

    fn by_kind(&mut self, expr: &Expr) -> Shape {
        match &expr.kind {
            ExprKind::Error => Shape::Unknown,
            ExprKind::Const(value) => Shape::of_constant(value),
            ExprKind::Global(id) => self.definitions[id.0 as usize].clone(),
            ExprKind::Local(local) => self.locals.get(*local as usize).cloned().unwrap_or_default(),
            ExprKind::List(items) => Shape::list(self.each(items)),
            ExprKind::Record(record) => Shape::record(&record.0, self.each(&record.1)),
            ExprKind::Range(ends) => self.without_result(&ends[..]),
            ExprKind::Logic(_, operands, _) => self.without_result(operands),
            ExprKind::Comprehension(each) => self.comprehension(each),
            ExprKind::Field(base, key, _) => {
                self.expression(base).entry(&self.program.key(expr, *key))
            }
            ExprKind::Index(parts, _) => self.index(&parts[0], &parts[1]),
            ExprKind::Apply(op, dimension, operands) => self.apply(*op, *dimension, operands),
            ExprKind::Chain(chain) => self.chain(&chain.0, &chain.1),
            ExprKind::If(parts, _) => {
                let [condition, yes, no] = &**parts;
                self.expression(condition);
                let yes = (&self.bound(yes), yes.at);
                let no = (&self.bound(no), no.at);
                self.join(yes, no, false)
            }
            ExprKind::Call(call) => self.call(expr.at, call),
            ExprKind::Conform(inner, _) => self.expression(inner),
            ExprKind::Celsius(inner) => {
                let shape = self.bound(inner);
                let mut shape = self.in_celsius(&shape, expr.at);
                if let (Shape::Temperature(value), Some(constant)) = (&mut shape, inner.constant())
                {
                    value.is_cryogenic = constant.number() < COLDEST_USUAL_TEMPERATURE;
                }
                shape
            }
        }
    }

    fn each(&mut self, exprs: &[Expr]) -> Vec<Shape> {
        let mut shapes = Vec::with_capacity(exprs.len());
        for expr in exprs {
            shapes.push(self.expression(expr));
        }
        shapes
    }

    fn without_result(&mut self, operands: &[Expr]) -> Shape {
        self.each(operands);
        Shape::Unknown
    }

    /// For a place where a literal in `K` may have any size, as in `max(t, 4 K)`.
    pub(super) fn bound(&mut self, expr: &Expr) -> Shape {
        match &expr.kind {
            ExprKind::Const(Value::Number(kelvins, Dimension::TEMPERATURE)) => {
                Shape::Temperature(Temperature::in_kelvin(*kelvins).without_guess())
            }
            ExprKind::List(items) => {
                let mut shapes = Vec::with_capacity(items.len());
                for item in items {
                    shapes.push(self.bound(item));
                }
                Shape::list(shapes)
            }
            _ => self.expression(expr),
        }
    }

    fn comprehension(&mut self, each: &Comprehension) -> Shape {
        let list = self.expression(&each.list);
        let mut results = Vec::new();
        for item in list.parts() {
            self.set_local(each.local, item.clone());
            results.push(self.expression(&each.item));
        }
        if results.is_empty() {
            self.set_local(each.local, Shape::Unknown);
            return Shape::repeated(self.expression(&each.item));
        }
        list.with_parts(results)
    }

    fn index(&mut self, base: &Expr, index: &Expr) -> Shape {
        let shape = self.expression(base);
        if let Some(key @ Value::Text(_)) = index.constant() {
            return shape.entry(key.text());
        }
        match (&shape, self.expression(index)) {
            (Shape::List(items), Shape::Factor(position)) => {
                items.get(position as usize).cloned().unwrap_or_default()
            }
            _ => self.any_part(&shape, base.at, false),
        }
    }

    fn apply(&mut self, op: Op, dimension: Dimension, operands: &[Expr]) -> Shape {
        match (op, operands) {
            (_, [left, right]) if op.compares() => self.compare(left, right),
            (Op::Close, [left, right, tolerance]) => {
                self.expression(tolerance);
                self.compare(left, right)
            }
            (Op::Negate, [inner]) => {
                let inner = self.operand(inner, false);
                if matches!(inner.shape, Shape::Reciprocal(_)) {
                    return inner.shape;
                }
                let sign = Operand { shape: Shape::Factor(-1.0), ..inner };
                self.product(&[inner, sign], dimension)
            }
            (Op::Abs, [inner]) => self.absolute(inner),
            (Op::Min | Op::Max, [list]) => {
                let items = self.bound(list);
                self.any_part(&items, list.at, true)
            }
            (Op::Len, [list]) => match self.expression(list) {
                Shape::List(items) => Shape::Factor(items.len() as f64),
                _ => Shape::Unknown,
            },
            (Op::Sum, [list]) => self.sum_of_list(list),
            (Op::Interpolate, [x, xs, ys]) => {
                let position = self.bound(x);
                let table = self.bound(xs);
                let column = self.any_part(&table, xs.at, true);
                self.join((&position, x.at), (&column, xs.at), true);
                let results = self.expression(ys);
                self.any_part(&results, ys.at, true)
            }
            (Op::Require, [condition, _, value]) => {
                self.expression(condition);
                self.expression(value)
            }
            // A power takes a temperature on the absolute scale, as a product does.
            _ => {
                for operand in operands {
                    let operand = self.operand(operand, false);
                    if let Some(temperature) = operand.shape.temperature() {
                        self.judge_factor(temperature, &operand, false);
                    }
                    // The Arrhenius law divides by a temperature.
                    if let (Op::Exp, Shape::Reciprocal(divisor)) = (op, &operand.shape)
                        && divisor.likely.is_difference()
                        && divisor.subtracted.is_some()
                    {
                        self.report(Misuse::Reciprocal, operand.at, divisor.subtracted, false);
                    }
                }
                Shape::Unknown
            }
        }
    }

    fn compare(&mut self, left: &Expr, right: &Expr) -> Shape {
        let left = (&self.bound(left), left.at);
        let right = (&self.bound(right), right.at);
        let findings = self.findings.len();
        if let Some(both) = self.join(left, right, true).temperature() {
            self.compares_differences |= both.likely.is_difference();
        }
        if self.findings.len() == findings {
            self.judge_limit(left, right.0);
            self.judge_limit(right, left.0);
        }
        Shape::Unknown
    }

    /// No part gets as cold as 100 K, so in `t > 100 K` one side is not what it seems.
    fn judge_limit(&mut self, (side, at): (&Shape, Location), limit: &Shape) {
        let (Some(value), Some(limit)) = (side.temperature(), limit.temperature()) else { return };
        // A comparison with `0 K` or `1 K` only guards a formula.
        let is_cold = |kelvins: f64| kelvins > 1.0 && kelvins < COLDEST_USUAL_TEMPERATURE;
        let is_usual = value.is_celsius() && !value.is_cryogenic && !value.is_weighted;
        if is_usual && value.finding.is_none() && limit.kelvins.is_some_and(is_cold) {
            self.report(Misuse::ColdLimit, at, value.celsius, false);
        }
    }

    /// `abs(-40 degC)` is not 40 degC.
    fn absolute(&mut self, inner: &Expr) -> Shape {
        let shape = self.expression(inner);
        if let Some(value) = shape.temperature()
            && value.is_celsius()
        {
            let is_certain = value.possible.is_point() && !value.is_argument;
            self.report(Misuse::NotADifference, inner.at, value.celsius, is_certain);
        }
        if shape.has_temperature() { shape } else { Shape::Unknown }
    }

    fn sum_of_list(&mut self, list: &Expr) -> Shape {
        let term = |shape| Operand { shape, at: list.at, is_inverted: false, is_inline: false };
        match self.expression(list) {
            Shape::List(items) => self.sum(&items.iter().cloned().map(term).collect::<Vec<_>>()),
            Shape::Repeated(item) => {
                let Some(item) = item.temperature() else { return Shape::Unknown };
                self.has_open_weights |= item.celsius.is_some();
                let all = item.scaled(Weights::ONE_OR_MORE, Weights::ONE_OR_MORE);
                self.sum(&[term(Shape::Temperature(Temperature { finding: item.finding, ..all }))])
            }
            _ => Shape::Unknown,
        }
    }

    /// A value that is written or shown in `degC` at `at`.
    fn in_celsius(&mut self, shape: &Shape, at: Location) -> Shape {
        if !self.step(at) {
            return Shape::Unknown;
        }
        match shape {
            Shape::Unknown | Shape::Factor(_) => Shape::Unknown,
            Shape::Temperature(value) => Shape::Temperature(self.require_point(*value, at)),
            _ => {
                let mut parts = Vec::new();
                for part in shape.parts() {
                    parts.push(self.in_celsius(part, at));
                }
                shape.with_parts(parts)
            }
        }
    }
}
