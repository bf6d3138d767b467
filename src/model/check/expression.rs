//! Expressions in general: literals, conditions, and making a value fit its place.

use std::sync::Arc;

use super::{Checker, Typed};
use crate::model::program::*;
use crate::source::{Diagnostic, DiagnosticCode, Span};
use crate::syntax::ast::{self, ExprKind as Written, Operator};
use crate::syntax::{MAX_NESTING, scan};
use crate::units::{Dimension, Unit, print};
use crate::value::{Op, Scalar, Text, Type, Value, ValueError, show};

/// A type with more parts than this would take too long to compare with others.
const MAX_TYPE_SIZE: u64 = 5_000_000;

impl Checker<'_> {
    pub(super) fn expression(&mut self, written: &ast::Expr) -> Typed {
        let mut typed = self.unmarked(written);
        if matches!(written.kind, Written::Name | Written::Field(..) | Written::Index(..)) {
            typed.expr.is_use = typed.ty.has_flow();
        }
        typed
    }

    pub(super) fn expressions<'w>(
        &mut self,
        written: impl IntoIterator<Item = &'w ast::Expr>,
    ) -> Vec<Typed> {
        let written = written.into_iter();
        let mut checked = Vec::with_capacity(written.size_hint().0);
        for each in written {
            checked.push(self.expression(each));
        }
        checked
    }

    /// The base of a field or an index is no use of the flows that are not picked.
    pub(super) fn unmarked(&mut self, written: &ast::Expr) -> Typed {
        let span = written.span;
        if let Some(meaning) = self.meaning(written) {
            return self.named_value(span, meaning);
        }
        match &written.kind {
            Written::Error | Written::Name => Typed::error(self.at(span)),
            &Written::Quantity { number, unit } => self.quantity(span, number, unit, false),
            Written::Bool(truth) => {
                self.typed(span, ExprKind::Const(Value::Bool(*truth)), Type::Bool)
            }
            Written::String => {
                let text = self.string(span);
                self.typed(span, ExprKind::Const(text), Type::Text)
            }
            Written::Group(inner) => self.expression(inner),
            Written::List(items) => self.list(span, items, None),
            Written::Record(entries) => self.record(span, entries, None),
            Written::Comprehension(each) => self.comprehension(span, each, None),
            Written::Field(base, name) => self.field(span, base, *name),
            Written::Index(base, index) => self.index(span, base, index),
            Written::Call(callee, arguments) => self.call(span, callee, arguments),
            Written::Negate(inner) => self.negate(span, inner),
            Written::Not(inner) => {
                let inner = self.expected(inner, &Type::Bool, &"`not`".into()).expr;
                self.typed(
                    span,
                    ExprKind::Apply(Op::Not, Dimension::NONE, [inner].into()),
                    Type::Bool,
                )
            }
            Written::Chain(first, rest) => match &rest[..] {
                [(operator @ (Operator::And | Operator::Or), _), ..] => {
                    self.logic(span, *operator, first, rest)
                }
                [(Operator::Range, end)] => self.range(span, first, end),
                [(Operator::Range, _), ..] => self.fail(
                    self.error(DiagnosticCode::Syntax, span, "a range has two ends")
                        .help("write `start..end`"),
                ),
                [(Operator::Power, exponent)] => self.power(span, first, exponent),
                [(operator, right)] if operator.compares() => {
                    self.comparison(span, *operator, first, right)
                }
                _ => self.chain(span, first, rest),
            },
            Written::As(inner, unit) => self.shown_as(inner, *unit),
            Written::If(parts) => self.conditional(span, parts),
        }
    }

    pub(super) fn string(&mut self, span: Span) -> Value {
        let source = &self.sources[self.frame.file];
        let folder = self.frame.folder.get_or_insert_with(|| source.folder().into()).clone();
        Value::Text(Arc::new(Text { text: scan::unquote(self.text(span)).into(), folder }))
    }

    /// An expression in a place that wants a type. That type reaches into lists and records, so
    /// that a message points at the item at fault. The result has the type that was found.
    pub(super) fn expected(
        &mut self,
        written: &ast::Expr,
        wanted: &Type,
        what: &Arc<str>,
    ) -> Typed {
        let item = match wanted {
            Type::List(item) => Some((&**item, what)),
            Type::Flow | Type::Any => Some((wanted, what)),
            _ => None,
        };
        match (&written.kind, wanted) {
            (Written::Group(inner), _) => self.expected(inner, wanted, what),
            (Written::List(items), _) if item.is_some() => self.list(written.span, items, item),
            (Written::Comprehension(each), _) if item.is_some() => {
                self.comprehension(written.span, each, item)
            }
            (Written::Record(entries), Type::Record(_) | Type::Any) => {
                self.record(written.span, entries, Some((wanted, what)))
            }
            _ => {
                let found = self.expression(written);
                self.coerce(found, wanted, what)
            }
        }
    }

    pub(super) fn coerce(&mut self, found: Typed, wanted: &Type, what: &Arc<str>) -> Typed {
        let Typed { expr, ty } = found;
        let at = expr.at;
        let kind = match (ty.fits(wanted, what), expr.constant()) {
            (Ok(false), _) => return Typed { expr, ty },
            (Ok(true), Some(value)) => match wanted.admit(value, what) {
                Ok(value) => ExprKind::Const(value),
                Err(error) => return self.fail(error.at(at)),
            },
            (Ok(true), None) => {
                ExprKind::Conform(Box::new(expr), self.range_check(&ty, wanted, what))
            }
            (Err(error), _) => return self.fail(self.mismatch(error, &expr, &ty, wanted)),
        };
        Typed { expr: Expr::new(at, kind), ty }
    }

    pub(super) fn range_check(
        &mut self,
        found: &Type,
        wanted: &Type,
        what: &Arc<str>,
    ) -> Arc<RangeCheck> {
        let ty = if *wanted == Type::Any { found.read() } else { wanted.clone() };
        if let Some(same) = self.range_checks.get(what).filter(|last| last.ty == ty) {
            return same.clone();
        }
        let check = Arc::new(RangeCheck { ty, what: what.clone() });
        self.range_checks.insert(what.clone(), check.clone());
        check
    }

    /// A bare numeral where a unit is wanted gets a suggestion.
    pub(super) fn mismatch(
        &self,
        error: ValueError,
        expr: &Expr,
        found: &Type,
        wanted: &Type,
    ) -> Diagnostic {
        let diagnostic = error.at(expr.at);
        let numeral = self.sources.text(expr.at);
        let is_bare = found.scalar().is_some_and(|scalar| scalar.dimension.is_none())
            && expr.constant().is_some()
            && numeral.replace('_', "").parse::<f64>().is_ok();
        let Type::Scalar(scalar) = wanted else { return diagnostic };
        if !is_bare || scalar.dimension.is_none() {
            return diagnostic;
        }
        let own = scalar.unit.as_deref().cloned();
        let unit = own.unwrap_or_else(|| show::script_unit(wanted, scalar.dimension));
        let meant = print::with_unit(numeral, unit.text());
        diagnostic
            .help(format!("units are never guessed; did you mean `{meant}`?"))
            .fix(expr.at, meant)
    }

    /// Refuses a type that would take too long to work with.
    pub(super) fn bounded(&mut self, typed: Typed) -> Typed {
        let problem = if typed.ty.depth() > MAX_NESTING {
            format!("this value is nested more than {MAX_NESTING} deep")
        } else if typed.ty.size() > MAX_TYPE_SIZE {
            format!(
                "this value has more than {} million different parts",
                MAX_TYPE_SIZE / 1_000_000
            )
        } else {
            return typed;
        };
        // What is built on it would only pass the limit again.
        if self.diagnostics.iter().any(|earlier| earlier.message == problem) {
            return Typed::error(typed.expr.at);
        }
        self.fail(
            Diagnostic::new(DiagnosticCode::Limit, typed.expr.at, problem)
                .help("keep values flatter"),
        )
    }

    fn logic(
        &mut self,
        span: Span,
        operator: Operator,
        first: &ast::Expr,
        rest: &[(Operator, ast::Expr)],
    ) -> Typed {
        let what = format!("`{}`", operator.symbol()).into();
        let mut operands = vec![self.expected(first, &Type::Bool, &what).expr];
        let ((), _, effect) = self.conditionally(|this| {
            for (_, operand) in rest {
                operands.push(this.expected(operand, &Type::Bool, &what).expr);
            }
        });
        let kind =
            ExprKind::Logic(operator == Operator::And, operands.into(), effect.min(Effect::Shapes));
        self.typed(span, kind, Type::Bool)
    }

    fn conditional(&mut self, span: Span, [condition, yes, no]: &[ast::Expr; 3]) -> Typed {
        let condition = self.expected(condition, &Type::Bool, &"`if`".into()).expr;
        let (yes, yes_cost, yes_effect) = self.conditionally(|this| this.expression(yes));
        let (no, no_cost, no_effect) = self.conditionally(|this| this.expression(no));
        let Some(ty) = yes.ty.join(&no.ty) else {
            return self.fail(self.disagreement(
                "the branches of an `if`",
                (yes.expr.at, &yes.ty),
                &no,
            ));
        };
        let effect = yes_effect.max(no_effect).max(match ty {
            _ if ty.has_flow() || ty.has_event() => Effect::Builds,
            Type::List(_) | Type::Record(_) => Effect::Shapes,
            _ => Effect::Plain,
        });
        self.spend(yes_cost.least(no_cost), effect.min(Effect::Shapes));
        let parts = [condition, widened(yes, &ty), widened(no, &ty)];
        self.bounded(self.typed(span, ExprKind::If(parts.into(), effect), ty))
    }

    /// For two values that must have one type.
    pub(super) fn disagreement(
        &self,
        both: &str,
        (at, first): (crate::source::Location, &Type),
        second: &Typed,
    ) -> Diagnostic {
        let numeric = first.read().scalar().is_some() && second.ty.read().scalar().is_some();
        let code =
            if numeric { DiagnosticCode::UnitMismatch } else { DiagnosticCode::TypeMismatch };
        let phrase =
            |ty: &Type| if let Type::Record(_) = ty { format!("`{ty}`") } else { ty.phrase() };
        let error =
            ValueError::new(code, format!("{both} must have one type")).help("change one of them");
        self.mismatch(error, &second.expr, &second.ty, &first.read())
            .label(phrase(&second.ty))
            .related(at, phrase(first))
    }

    fn shown_as(&mut self, inner: &ast::Expr, span: Span) -> Typed {
        let found = self.expression(inner);
        let Some(unit) = self.unit(span) else { return Typed::error(self.at(span)) };
        let whole = self.at(inner.span.to(span));
        let read = found.ty.read();
        let misfit = std::cell::Cell::new(None);
        let ty = read.map_leaves(&|leaf| match leaf {
            Type::Scalar(scalar) if scalar.dimension == unit.dimension() => {
                Type::Scalar(Scalar { unit: Some(unit.clone()), chosen: true, ..scalar.clone() })
            }
            Type::Error | Type::Nothing => leaf.clone(),
            _ => {
                misfit.set(Some(leaf.clone()));
                Type::Error
            }
        });
        if let Some(misfit) = misfit.take() {
            let message = format!("{} cannot print in `{}`", misfit.phrase(), unit.text());
            let example = misfit
                .scalar()
                .map(|scalar| Unit::default_for(scalar.dimension))
                .filter(|unit| !unit.text().is_empty());
            let help = example.map_or("remove the `as`".into(), |unit| {
                format!("pick a unit such as `{}`", unit.text())
            });
            return self.fail(self.error(DiagnosticCode::UnitMismatch, span, message).help(help));
        }
        let mut expr = widened(found, &ty);
        if expr.constant().is_some() {
            expr.at = whole;
        }
        Typed { expr: in_unit(expr, &unit), ty }
    }
}

/// Reads as rates the flows that `ty`, which the value fits, does not have as flows.
pub(super) fn widened(found: Typed, ty: &Type) -> Expr {
    if !found.ty.has_flow() || found.ty == *ty || (*ty == Type::Flow && !found.ty.is_part()) {
        return found.expr;
    }
    let check = RangeCheck { ty: ty.clone(), what: "this".into() };
    Expr::new(found.expr.at, ExprKind::Conform(Box::new(found.expr), Arc::new(check)))
}

/// Marks a value that is written or shown in `unit`, if that is `degC`.
pub(super) fn in_unit(expr: Expr, unit: &Unit) -> Expr {
    if unit.is_celsius() { Expr::new(expr.at, ExprKind::Celsius(Box::new(expr))) } else { expr }
}
