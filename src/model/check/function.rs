//! Calls of the built-in functions, and the distributions of parameters.

use std::sync::Arc;

use super::arithmetic::{apply, derived};
use super::expression::widened;
use super::names::Meaning;
use super::{Checker, Typed};
use crate::model::program::*;
use crate::source::{DiagnosticCode, Span, closest, quoted_list};
use crate::syntax::ast::{self, Argument, Key};
use crate::units::Dimension;
use crate::value::{Distribution, FUNCTIONS, Function, Op, Range, Scalar, Type};

impl Checker<'_> {
    pub(super) fn built_in(
        &mut self,
        span: Span,
        function: &Function,
        arguments: &[Argument],
    ) -> Typed {
        let typed = match function.op {
            Op::Distribution(_) => {
                let error = self.error(
                    DiagnosticCode::TypeMismatch,
                    span,
                    format!("`{}` is a distribution, not a value", function.name),
                );
                self.check_unbound_arguments(arguments);
                Some(self.fail(error.help(format!(
                    "it follows a parameter's value: `param x = 1 ~ {}(…)`",
                    function.name
                ))))
            }
            Op::Min | Op::Max | Op::Sum | Op::Product => self.reduction(span, function, arguments),
            _ => self
                .in_order(span, function, arguments)
                .and_then(|arguments| self.fixed(span, function, &arguments)),
        };
        typed.unwrap_or(Typed::error(self.at(span)))
    }

    /// One argument for each input. `None` after an error.
    fn in_order<'w>(
        &mut self,
        span: Span,
        function: &Function,
        arguments: &'w [Argument],
    ) -> Option<Vec<&'w ast::Expr>> {
        let Function { name, inputs, .. } = *function;
        let usage = || format!("write `{name}({})`", inputs.join(", "));
        let mut ordered = vec![None; inputs.len()];
        for (position, argument) in arguments.iter().enumerate() {
            let (position, at) = match argument.key {
                Key::Position => (Some(position), argument.value.span),
                Key::Name(key) => (inputs.iter().position(|input| *input == self.text(key)), key),
                Key::Spread(dots) => (None, dots),
            };
            match position.and_then(|position| ordered.get_mut(position)) {
                Some(place @ None) => *place = Some(&argument.value),
                found => {
                    let code = if found.is_some() {
                        DiagnosticCode::DuplicateName
                    } else {
                        DiagnosticCode::UnknownPort
                    };
                    self.diagnostics.push(
                        self.error(code, at, format!("`{name}` has no place for this argument"))
                            .help(usage()),
                    );
                    self.check_unbound_arguments(arguments);
                    return None;
                }
            }
        }
        if let Some(missing) = ordered.iter().position(Option::is_none) {
            self.diagnostics.push(
                self.error(
                    DiagnosticCode::UnboundPort,
                    span,
                    format!("`{name}` needs `{}`", inputs[missing]),
                )
                .help(usage()),
            );
            self.check_unbound_arguments(arguments);
        }
        ordered.into_iter().collect()
    }

    fn fixed(
        &mut self,
        span: Span,
        function: &Function,
        arguments: &[&ast::Expr],
    ) -> Option<Typed> {
        let op = function.op;
        let what = format!("`{}`", function.name);
        let input = |this: &mut Self, index: usize, ty: &Type| {
            let what = if arguments.len() == 1 {
                what.clone()
            } else {
                format!("`{}`", function.inputs[index])
            };
            this.expected(arguments[index], ty, &what.into()).expr
        };
        let like = |scalar: &Scalar| Type::Scalar(derived(scalar.clone()));
        let (operands, ty) = match op {
            Op::Sqrt => {
                let x = self.number(arguments[0], &what)?;
                return Some(self.raised(span, op, x, 0.5, None));
            }
            Op::Abs => {
                let x = self.number(arguments[0], &what)?;

                (vec![x.expr], like(&x.scalar))
            }
            Op::Close => {
                let a = self.number(arguments[0], &what)?;
                (
                    vec![a.expr, input(self, 1, &like(&a.scalar)), input(self, 2, &Type::NUMBER)],
                    Type::Bool,
                )
            }
            Op::Require => {
                let x = self.number(arguments[2], &what)?;
                (
                    vec![input(self, 0, &Type::Bool), input(self, 1, &Type::Text), x.expr],
                    like(&x.scalar),
                )
            }
            Op::Interpolate => {
                let x = self.number(arguments[0], &what)?;
                let xs = input(self, 1, &Type::list(like(&x.scalar)));
                let ys = self.expression(arguments[2]);
                let (ys, item) = self.numbers(ys, &what, false)?;
                (vec![x.expr, xs, ys], like(item.scalar()?))
            }
            Op::Len => {
                let found = self.expression(arguments[0]);
                if !matches!(found.ty, Type::Record(_)) {
                    let error = found.ty.fits(&Type::list(Type::Error), &what).err();
                    self.diagnostics.extend(error.map(|error| error.at(found.expr.at)));
                }
                let sized = matches!(found.ty, Type::Record(_) | Type::List(_));
                (vec![sized.then_some(found.expr)?], Type::ranged(Dimension::NONE, Range::Count))
            }
            _ => {
                let mut operands = Vec::with_capacity(arguments.len());
                for index in 0..arguments.len() {
                    operands.push(input(self, index, &Type::NUMBER));
                }
                (operands, Type::NUMBER)
            }
        };
        let dimension = ty.scalar().map_or(Dimension::NONE, |scalar| scalar.dimension);
        Some(Typed { expr: apply(self.at(span), op, dimension, operands), ty })
    }

    /// A list of numbers, or with `levels` of levels, and the type of its items.
    fn numbers(&mut self, found: Typed, what: &str, levels: bool) -> Option<(Expr, Type)> {
        let read = found.ty.read();
        let item = if let Type::List(item) = &read { &**item } else { &Type::Any };
        match item {
            _ if read == Type::Error || *item == Type::Error => None,
            Type::Nothing => Some((found.expr, Type::NUMBER)),
            Type::Scalar(_) => Some((widened(found, &read), item.clone())),
            Type::Level if levels => Some((found.expr, Type::Level)),
            _ => {
                let message =
                    format!("{what} takes a list of numbers, but this is {}", found.ty.phrase());
                self.diagnostics.push(
                    self.error(DiagnosticCode::TypeMismatch, found.expr.at.span, message)
                        .help("write `[a, b]`"),
                );
                None
            }
        }
    }

    fn reduction(
        &mut self,
        span: Span,
        function: &Function,
        arguments: &[Argument],
    ) -> Option<Typed> {
        let op = function.op;
        let what = format!("`{}`", function.name);
        let found = match arguments {
            [_, _, ..] if arguments.iter().all(|argument| argument.key == Key::Position) => {
                let items = self.expressions(arguments.iter().map(|argument| &argument.value));
                self.joined(span, items, &format!("the arguments of {what}"))
            }
            _ => {
                let list = self.in_order(span, function, arguments)?[0];
                self.expression(list)
            }
        };
        let picks = matches!(op, Op::Min | Op::Max);
        let (list, ty) = match self.numbers(found, &what, picks)? {
            (list, Type::Scalar(scalar)) if op == Op::Product && !scalar.dimension.is_none() => {
                let error = self.error(
                    DiagnosticCode::UnitMismatch,
                    list.at.span,
                    "`product` takes numbers without a unit",
                );
                return Some(
                    self.fail(error.help("the unit would depend on the list's length; use `*`")),
                );
            }
            (list, Type::Scalar(scalar)) => (list, Type::Scalar(derived(scalar))),
            levels => levels,
        };
        let dimension = ty.scalar().map_or(Dimension::NONE, |scalar| scalar.dimension);
        Some(self.typed(span, ExprKind::Apply(op, dimension, [list].into()), ty))
    }

    /// What follows the `~` of a parameter of type `ty`.
    pub(super) fn distribution(
        &mut self,
        written: &ast::Expr,
        ty: &Type,
        what: &Arc<str>,
    ) -> Option<DistributionCall> {
        let distributions =
            || FUNCTIONS.iter().filter(|function| matches!(function.op, Op::Distribution(_)));
        let (callee, arguments) = match &written.kind {
            ast::ExprKind::Call(callee, arguments) => (callee.span, &arguments[..]),
            _ => (written.span, &[][..]),
        };
        // Nothing else can stand here, so a model's own `beta` does not hide the distribution.
        let name = self.text(callee);
        let Some((function, Op::Distribution(distribution))) =
            distributions().find(|each| each.name == name).map(|each| (each, each.op))
        else {
            let code = if matches!(self.lookup(name), Some(Meaning::Def(_))) {
                DiagnosticCode::TypeMismatch
            } else {
                DiagnosticCode::UnknownName
            };
            let error = self.error(code, callee, "this is not a distribution");
            let error = error.help(format!(
                "the distributions are {}",
                quoted_list(distributions().map(|each| each.name))
            ));
            self.diagnostics
                .push(error.suggest(closest(name, distributions().map(|each| each.name))));
            return None;
        };
        let arguments = self.in_order(written.span, function, arguments)?;
        let scalar = ty
            .scalar()
            .filter(|scalar| distribution != Distribution::Beta || scalar.dimension.is_none());
        let Some(scalar) = scalar else {
            let code = if ty.scalar().is_some() {
                DiagnosticCode::UnitMismatch
            } else {
                DiagnosticCode::TypeMismatch
            };
            let error = self.error(
                code,
                written.span,
                format!("`{name}` cannot draw {what}, which is {}", ty.phrase()),
            );
            if *ty != Type::Error {
                self.diagnostics
                    .push(error.help("a distribution draws one number, and `beta` a ratio"));
            }
            return None;
        };
        let mut checked = Vec::new();
        for (argument, input) in arguments.into_iter().zip(function.inputs) {
            let plain = distribution == Distribution::Beta || *input == "error_factor";
            let wanted = if plain { Type::NUMBER } else { Type::Scalar(derived(scalar.clone())) };
            let found = self.expected(argument, &wanted, &format!("`{input}`").into());

            checked.push(found.expr);
        }
        Some(DistributionCall { at: self.at(written.span), kind: distribution, arguments: checked })
    }
}
