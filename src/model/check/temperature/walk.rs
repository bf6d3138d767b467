//! Finds the shape of each kind of expression.

use super::Inference;
use super::arithmetic::Operand;
use super::finding::Misuse;
use super::shape::Shape;
use super::weight::{Temperature, Weights};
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
                self.alike(yes, no, false)
            }
            ExprKind::Call(call) => self.call(expr.at, call),
            ExprKind::Conform(inner, _) => self.expression(inner),
            ExprKind::Celsius(inner) => {
                let shape = self.bound(inner);
                self.in_celsius(&shape, expr.at)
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

    /// For a place where a literal in `K` may have any size, as in `t > 4 K`.
    pub(super) fn bound(&mut self, expr: &Expr) -> Shape {
        match &expr.kind {
            ExprKind::Const(Value::Number(_, Dimension::TEMPERATURE)) => {
                Shape::Temperature(Temperature::of(Weights::EITHER))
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

    /// What holds of both expressions. See [`Self::agree`].
    fn alike(&mut self, first: &Expr, second: &Expr, is_required: bool) -> Shape {
        let first = (&self.bound(first), first.at);
        let second = (&self.bound(second), second.at);
        self.join(first, second, is_required)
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
                }
                Shape::Unknown
            }
        }
    }

    fn compare(&mut self, left: &Expr, right: &Expr) -> Shape {
        if let Some(both) = self.alike(left, right, true).temperature() {
            self.compares_differences |= both.likely.is_difference();
        }
        Shape::Unknown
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
