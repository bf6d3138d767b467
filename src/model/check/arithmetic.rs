//! Operators on numbers. Rates are held in FIT, so a conversion is spelt out wherever a result
//! becomes a rate or stops being one.

use super::expression::widened;
use super::{Checker, Typed};
use crate::model::program::*;
use crate::source::{Diagnostic, DiagnosticCode, Location, Span};
use crate::syntax::ast::{self, Operator};
use crate::units::Dimension;
use crate::value::{Op, Range, Scalar, Type, Value, ValueError};

/// An operand that is a number.
pub(super) struct Number {
    pub expr: Expr,
    pub scalar: Scalar,
}

/// A sum or a product that is being checked from the left.
struct PartialChain {
    /// The first operand, with the constants after it folded in.
    first: Expr,
    links: Vec<Link>,
    /// The type of the chain so far.
    scalar: Scalar,
    /// The power of the FIT in 1 Hz by which the chain is still to be multiplied. Conversions
    /// often cancel, so they are made once, at the end.
    conversions: i32,
}

impl PartialChain {
    /// `whole` is the place of the chain with this link.
    fn push(&mut self, link: Link, whole: Location) {
        if self.links.is_empty()
            && let Some(value) = folded(link.op, link.dimension, [&self.first, &link.operand])
        {
            self.first = Expr::new(whole, ExprKind::Const(value));
        } else {
            self.links.push(link);
        }
    }
}

impl Checker<'_> {
    /// Reads a flow as its rate. `None` after an error.
    pub(super) fn number(&mut self, written: &ast::Expr, what: &str) -> Option<Number> {
        let found = self.expression(written);
        match found.ty.read() {
            Type::Error => None,
            ref read @ Type::Scalar(ref scalar) => {
                Some(Number { expr: widened(found, read), scalar: scalar.clone() })
            }
            other => {
                let help = other.fits(&Type::NUMBER, what).err().and_then(|error| error.help);
                let error = self.error(
                    DiagnosticCode::TypeMismatch,
                    written.span,
                    format!("{what} takes a number, but this is {}", other.phrase()),
                );
                self.diagnostics.push(Diagnostic { help, ..error });
                None
            }
        }
    }

    pub(super) fn negate(&mut self, span: Span, inner: &ast::Expr) -> Typed {
        if let ast::ExprKind::Quantity { number, unit } = inner.kind {
            return self.quantity(span, number, unit, true);
        }
        match self.number(inner, "`-`") {
            None => Typed::error(self.at(span)),
            Some(Number { expr, scalar }) => {
                let scalar = derived(scalar);
                Typed {
                    expr: apply(self.at(span), Op::Negate, scalar.dimension, vec![expr]),
                    ty: Type::Scalar(scalar),
                }
            }
        }
    }

    /// `+` and `-`, or `*` and `/`.
    pub(super) fn chain(
        &mut self,
        span: Span,
        first: &ast::Expr,
        rest: &[(Operator, ast::Expr)],
    ) -> Typed {
        let what = rest.first().map_or("", |(operator, _)| arithmetic(*operator).1);
        let mut chain = self.number(first, what).map(|Number { expr, scalar }| PartialChain {
            first: expr,
            links: Vec::new(),
            scalar,
            conversions: 0,
        });
        let mut so_far = first.span;
        // After an error the other operands are still checked, each by itself.
        for (operator, operand) in rest {
            let right = self.number(operand, arithmetic(*operator).1);
            chain = match (chain, right) {
                (Some(left), Some(right)) => {
                    self.extended(left, so_far, *operator, right, operand.span)
                }
                _ => None,
            };
            so_far = so_far.to(operand.span);
        }
        let (Some(mut chain), Some((_, last))) = (chain, rest.last()) else {
            return Typed::error(self.at(span));
        };
        if let Some(link) = rescaling(self.at(last.span), chain.scalar.dimension, chain.conversions)
        {
            chain.push(link, self.at(so_far));
        }
        let PartialChain { first, links, scalar, .. } = chain;
        if links.is_empty() {
            return Typed { expr: first, ty: Type::Scalar(scalar) };
        }
        self.typed(span, ExprKind::Chain(Box::new((first, links.into()))), Type::Scalar(scalar))
    }

    /// The chain that is written at `so_far`, with one more operand. Gives `None` after an error.
    fn extended(
        &mut self,
        mut chain: PartialChain,
        so_far: Span,
        operator: Operator,
        right: Number,
        right_span: Span,
    ) -> Option<PartialChain> {
        let (op, _) = arithmetic(operator);
        let scalar = if matches!(op, Op::Add | Op::Subtract) {
            self.sum(operator, (self.at(so_far), &chain.scalar), &right)
        } else {
            let is_count = chain.links.is_empty() && is_whole(&chain.first, &chain.scalar);
            product(operator, (&chain.scalar, is_count), &right)
        };
        let scalar = self.reported(scalar)?;
        let rates = |scalar: &Scalar| i32::from(scalar.dimension == Dimension::RATE);
        chain.conversions += match op {
            Op::Multiply => rates(&scalar) - rates(&chain.scalar) - rates(&right.scalar),
            Op::Divide => rates(&scalar) - rates(&chain.scalar) + rates(&right.scalar),
            _ => 0,
        };
        let link = Link { op, dimension: scalar.dimension, operand: right.expr };
        chain.push(link, self.at(so_far.to(right_span)));
        chain.scalar = scalar;
        Some(chain)
    }

    fn sum(
        &self,
        operator: Operator,
        (at, left): (Location, &Scalar),
        right: &Number,
    ) -> Result<Scalar, Box<Diagnostic>> {
        if left.dimension != right.scalar.dimension {
            let left = Type::Scalar(left.clone());
            let found = Type::Scalar(right.scalar.clone());
            let message = format!(
                "`{}` cannot join {} and {}",
                operator.symbol(),
                left.phrase(),
                found.phrase()
            );
            let error = ValueError::new(DiagnosticCode::UnitMismatch, message)
                .help("both sides need the same dimension");
            return Err(self
                .mismatch(error, &right.expr, &found, &left)
                .label(found.phrase())
                .related(at, left.phrase())
                .into());
        }
        // What is left when something is taken from a temperature may well be a difference.
        let takes_kelvins = right.scalar.unit.is_some() && !right.scalar.is_in_celsius();
        let may_be_difference = operator == Operator::Subtract
            && left.dimension == Dimension::TEMPERATURE
            && !takes_kelvins;
        Ok(Scalar {
            frequency: left.frequency && right.scalar.frequency,
            unit: left.unit.clone().or(right.scalar.unit.clone()).filter(|_| !may_be_difference),
            ..derived(left.clone())
        })
    }

    pub(super) fn power(&mut self, span: Span, base: &ast::Expr, exponent: &ast::Expr) -> Typed {
        let base = self.number(base, "`^`");
        let exponent = self.expected(exponent, &Type::NUMBER, &"an exponent".into());
        let Some(base) = base.filter(|_| exponent.ty != Type::Error) else {
            return Typed::error(self.at(span));
        };
        let known = match &exponent.expr.kind {
            ExprKind::Global(id) if let DefKind::Value(value) = &self.defs[id.0 as usize].kind => {
                value.expr.constant()
            }
            _ => exponent.expr.constant(),
        };
        self.raised(
            span,
            Op::Power,
            base,
            known.map_or(f64::NAN, Value::number),
            Some(exponent.expr),
        )
    }

    /// `power` is NaN if it is not a constant.
    pub(super) fn raised(
        &mut self,
        span: Span,
        op: Op,
        base: Number,
        power: f64,
        exponent: Option<Expr>,
    ) -> Typed {
        let at = self.at(span);
        let from = base.scalar.dimension;
        let Some(to) = from.power(power) else {
            let message = format!("this power of {} has no unit", Type::of(from).phrase());
            let help = "the exponent of a quantity is a constant that leaves whole powers of its \
                unit; or divide the unit out first";
            return self.fail(self.error(DiagnosticCode::UnitMismatch, span, message).help(help));
        };
        // A rate is raised in base units, and a result that is a rate goes back to FIT.
        let scaled = |expr, dimension, power: i32| {
            if dimension == Dimension::RATE
                && let Some(link) = rescaling(at, dimension, power)
            {
                apply(at, link.op, dimension, vec![expr, link.operand])
            } else {
                expr
            }
        };
        let operands = [scaled(base.expr, from, -1)].into_iter().chain(exponent).collect();
        Typed { expr: scaled(apply(at, op, to, operands), to, 1), ty: Type::of(to) }
    }

    pub(super) fn comparison(
        &mut self,
        span: Span,
        operator: Operator,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Typed {
        let left = self.expression(left);
        let right = self.expression(right);
        let op = match operator {
            Operator::Less => Op::Less,
            Operator::LessOrEqual => Op::LessOrEqual,
            Operator::Greater => Op::Greater,
            Operator::GreaterOrEqual => Op::GreaterOrEqual,
            Operator::Equal => Op::Equal,
            _ => Op::NotEqual,
        };
        let Some(ty) = left.ty.read().join(&right.ty.read()) else {
            return self.fail(self.disagreement(
                "the two sides of a comparison",
                (left.expr.at, &left.ty),
                &right,
            ));
        };
        let ordered = matches!(ty, Type::Scalar(_) | Type::Level | Type::Error);
        if ty.has_event() || !ordered && !matches!(op, Op::Equal | Op::NotEqual) {
            let error = self.error(
                DiagnosticCode::TypeMismatch,
                span,
                format!("`{}` cannot compare {} with another", operator.symbol(), ty.phrase()),
            );
            return self.fail(error.help("only numbers and levels have an order"));
        }
        if ty == Type::Error {
            return self.typed(span, ExprKind::Error, Type::Bool);
        }
        self.typed(
            span,
            ExprKind::Apply(op, Dimension::NONE, [widened(left, &ty), widened(right, &ty)].into()),
            Type::Bool,
        )
    }
}

/// The operation of `+`, `-`, `*` or `/`, and its name in a message.
fn arithmetic(operator: Operator) -> (Op, &'static str) {
    match operator {
        Operator::Multiply => (Op::Multiply, "`*`"),
        Operator::Divide => (Op::Divide, "`/`"),
        Operator::Add => (Op::Add, "`+`"),
        _ => (Op::Subtract, "`-`"),
    }
}

/// `whole` says that the left side is a count.
fn product(
    operator: Operator,
    (left, whole): (&Scalar, bool),
    right: &Number,
) -> Result<Scalar, Box<Diagnostic>> {
    let (a, b) = (left, &right.scalar);
    let dimension = if operator == Operator::Multiply {
        a.dimension.times(b.dimension)
    } else {
        a.dimension.over(b.dimension)
    };
    let dimension = dimension.ok_or_else(|| {
        Diagnostic::new(
            DiagnosticCode::UnitMismatch,
            right.expr.at,
            "the exponent of this unit grows too large",
        )
        .help("let units cancel earlier")
    })?;
    let kept = [a, b].into_iter().find(|side| side.dimension == dimension && !dimension.is_none());
    Ok(Scalar {
        dimension,
        // So many cycles are still cycles, but a share of them is a rate of failures.
        frequency: kept.is_some()
            && (a.frequency && is_whole(&right.expr, b) || b.frequency && whole),
        unit: kept.filter(|side| !side.frequency).and_then(|side| side.unit.clone()),
        ..Scalar::default()
    })
}

fn is_whole(expr: &Expr, scalar: &Scalar) -> bool {
    let literal = expr.constant().is_some_and(|value| value.number().fract() == 0.0);
    scalar.dimension.is_none() && (literal || scalar.range == Range::Count)
}

/// What is left of a type after arithmetic.
pub(super) fn derived(scalar: Scalar) -> Scalar {
    Scalar { range: Range::Any, layer: None, chosen: false, is_difference: false, ..scalar }
}

/// Multiplies by the number of FIT in 1 Hz, to the given power.
fn rescaling(at: Location, dimension: Dimension, power: i32) -> Option<Link> {
    let factor = Value::plain(Dimension::RATE.scale().powi(power.abs()));
    let op = if power > 0 { Op::Multiply } else { Op::Divide };
    (power != 0).then(|| Link { op, dimension, operand: Expr::new(at, ExprKind::Const(factor)) })
}

/// What fails is left for the evaluator, which knows whether its branch is taken.
fn folded<'e>(
    op: Op,
    dimension: Dimension,
    operands: impl IntoIterator<Item = &'e Expr>,
) -> Option<Value> {
    // A constant in `degC` is not folded, so that the check of temperatures still sees it.
    let plain = |operand: &Expr| match &operand.kind {
        ExprKind::Const(value) => Some(value.clone()),
        _ => None,
    };
    let values: Vec<_> = operands.into_iter().map(plain).collect::<Option<_>>()?;
    op.apply(&values, dimension).ok()
}

pub(super) fn apply(at: Location, op: Op, dimension: Dimension, operands: Vec<Expr>) -> Expr {
    match folded(op, dimension, &operands) {
        Some(value) => Expr::new(at, ExprKind::Const(value)),
        None => Expr::new(at, ExprKind::Apply(op, dimension, operands.into())),
    }
}
