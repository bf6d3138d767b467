//! Numbers, units and operators. Rates are held in FIT, so a conversion is spelt out wherever a
//! result becomes a rate or stops being one.

use std::sync::Arc;

use super::expression::{in_unit, widened};
use super::names::Meaning;
use super::{Checker, Typed};
use crate::model::program::*;
use crate::source::{Diagnostic, DiagnosticCode, Location, Span, closest};
use crate::syntax::ast::{self, Operator};
use crate::units::{COMMON_UNITS, Dimension, Unit, UnitError};
use crate::value::{Op, Range, Scalar, Type, Value};

/// An operand that is a number.
pub(super) struct Number {
    pub expr: Expr,
    pub scalar: Scalar,
}

impl<'a> Checker<'a> {
    pub(super) fn unit(&mut self, span: Span) -> Option<Arc<Unit>> {
        let text = self.text(span);
        let unit = match self.units.get(text) {
            Some(unit) => unit.clone(),
            None => {
                let unit = Unit::parse(text)
                    .map_err(|error| self.diagnostics.push(self.bad_unit(span, error)))
                    .ok()?;
                self.units.entry(text).or_insert(Arc::new(unit)).clone()
            }
        };
        if let Some(units) = self.frame.units.as_mut().filter(|units| !units.contains(&unit)) {
            units.push(unit.clone());
        }
        Some(unit)
    }

    fn bad_unit(&self, span: Span, error: UnitError) -> Diagnostic {
        let UnitError::Unknown(name) = &error else {
            return self
                .error(DiagnosticCode::UnitMismatch, span, error.to_string())
                .help("write another unit");
        };
        let start = span.start as usize + self.text(span).find(name.as_str()).unwrap_or(0);
        let error = self.error(
            DiagnosticCode::UnknownName,
            Span::new(start, start + name.len()),
            error.to_string(),
        );
        let spelt_out = [
            ("hour", "h"),
            ("hr", "h"),
            ("sec", "s"),
            ("second", "s"),
            ("minute", "min"),
            ("byte", "B"),
            ("KB", "kB"),
            ("percent", "%"),
        ];
        let long = spelt_out
            .iter()
            .find(|pair| name.strip_suffix('s').unwrap_or(name) == pair.0)
            .map(|pair| pair.1);
        match self.is_bound(name) {
            true => error.help(format!("to multiply, write `* {name}`")),
            false => error
                .help("`sncv doc units` lists the units")
                .suggest(long.or(closest(name, COMMON_UNITS.iter().copied()))),
        }
    }

    fn is_bound(&self, name: &str) -> bool {
        matches!(self.lookup(name), Some(Meaning::Local(_) | Meaning::Def(_)))
    }

    pub(super) fn quantity(
        &mut self,
        span: Span,
        number: Span,
        unit: Option<Span>,
        negative: bool,
    ) -> Typed {
        let numeral = self.text(number);
        let written = unit.unwrap_or(Span { start: number.end, end: number.end });
        let text = self.text(written);
        let divisors = text
            .match_indices('/')
            .map(|(at, _)| (at, text[at + 1..].split(['/', '^']).next().unwrap_or("")));
        if let Some((slash, name)) = divisors.into_iter().find(|(_, name)| self.is_bound(name)) {
            let before = Span { start: number.start, end: written.start + slash as u32 };
            let (before, after) = (self.text(before), &text[slash + 1..]);
            let error = self.error(
                DiagnosticCode::Syntax,
                span,
                format!("`{name}` could be the unit or the name here"),
            );
            let unit = after.replace('/', ") / (1 ");
            return self.fail(error.help(format!("write `{before} / {after}` to divide by the name, or `{before} / (1 {unit})` for the unit")));
        }
        // `10%²` is the square of 10%, as `10%^2` is.
        let (written, power) = match text {
            "%²" => (Span { end: written.start + 1, ..written }, 2),
            "%³" => (Span { end: written.start + 1, ..written }, 3),
            _ => (written, 1),
        };
        let Some(unit) = self.unit(written) else { return Typed::error(self.at(span)) };
        let mut quantity =
            if negative { unit.read(&format!("-{numeral}")) } else { unit.read(numeral) };
        if power > 1 {
            quantity.value = quantity.value.abs().powf(power.into()).copysign(quantity.value);
        }
        let vanished = quantity.value == 0.0
            && !unit.is_celsius()
            && numeral
                .split(['e', 'E'])
                .next()
                .is_some_and(|digits| digits.contains(|c| ('1'..='9').contains(&c)));
        if !quantity.value.is_finite() || vanished {
            let error = self.error(
                DiagnosticCode::OutOfRange,
                span,
                format!("this number is too {}", if vanished { "small" } else { "large" }),
            );
            return self.fail(error.help("numbers reach from about 1e-308 to 1e308"));
        }
        let ty = if text.is_empty() { Type::NUMBER } else { Type::written_in(&unit) };
        let constant = Expr::new(self.at(span), ExprKind::Const(quantity.into()));
        Typed { expr: in_unit(constant, &unit), ty }
    }

    /// Reads a flow as its rate. `None` after an error.
    pub(super) fn number(&mut self, written: &ast::Expr, what: &str) -> Option<Number> {
        let found = self.expression(written);
        match found.ty.read() {
            Type::Error => None,
            ref read @ Type::Scalar(ref scalar) => {
                Some(Number { expr: widened(found, read), scalar: scalar.clone() })
            }
            other => {
                let help = other.fits(&Type::NUMBER, what).err().and_then(|fault| fault.help);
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
        const OPERATORS: [(Op, &str); 4] =
            [(Op::Multiply, "`*`"), (Op::Divide, "`/`"), (Op::Add, "`+`"), (Op::Subtract, "`-`")];
        let row = |operator: Operator| OPERATORS[operator as usize - Operator::Multiply as usize];
        let what = |operator| row(operator).1;
        let mut left = self.number(first, rest.first().map_or("", |link| what(link.0)));
        let (mut links, mut so_far) = (Vec::new(), first.span);
        // Conversions often cancel, so they are made once, at the end.
        let mut owed = 0;
        for (position, (operator, operand)) in (1..).zip(rest) {
            let right = self.number(operand, what(*operator));
            left = left.zip(right).and_then(|(mut left, right)| {
                let whole = links.is_empty() && is_whole(&left);
                let scalar = match operator {
                    Operator::Add | Operator::Subtract => {
                        self.sum(*operator, (self.at(so_far), &left.scalar), &right)
                    }
                    _ => product(*operator, (&left.scalar, whole), &right),
                };
                let scalar = scalar.map_err(|error| self.diagnostics.push(*error)).ok()?;
                let (op, dimension) = (row(*operator).0, scalar.dimension);
                let is_rate = |scalar: &Scalar| i32::from(scalar.dimension == Dimension::RATE);
                owed += match op {
                    Op::Multiply => {
                        is_rate(&scalar) - is_rate(&left.scalar) - is_rate(&right.scalar)
                    }
                    Op::Divide => is_rate(&scalar) - is_rate(&left.scalar) + is_rate(&right.scalar),
                    _ => 0,
                };
                let last = position == rest.len();
                let conversion = rescaling(right.expr.at, dimension, if last { owed } else { 0 });
                for link in
                    [Link { op, dimension, operand: right.expr }].into_iter().chain(conversion)
                {
                    match folded(link.op, dimension, [&left.expr, &link.operand])
                        .filter(|_| links.is_empty())
                    {
                        Some(value) => {
                            left.expr =
                                Expr::new(self.at(so_far.to(operand.span)), ExprKind::Const(value))
                        }
                        None => links.push(link),
                    }
                }
                Some(Number { expr: left.expr, scalar })
            });
            so_far = so_far.to(operand.span);
        }
        match left {
            None => Typed::error(self.at(span)),
            Some(Number { expr, scalar }) if links.is_empty() => {
                Typed { expr, ty: Type::Scalar(scalar) }
            }
            Some(Number { expr, scalar }) => self.typed(
                span,
                ExprKind::Chain(Box::new((expr, links.into()))),
                Type::Scalar(scalar),
            ),
        }
    }

    fn sum(
        &self,
        operator: Operator,
        (at, left): (Location, &Scalar),
        right: &Number,
    ) -> Result<Scalar, Box<Diagnostic>> {
        if left.dimension != right.scalar.dimension {
            let (left, found) = (Type::Scalar(left.clone()), Type::Scalar(right.scalar.clone()));
            let message = format!(
                "`{}` cannot join {} and {}",
                operator.symbol(),
                left.phrase(),
                found.phrase()
            );
            let fault = crate::value::ValueError::new(DiagnosticCode::UnitMismatch, message)
                .help("both sides need the same dimension");
            return Err(self
                .mismatch(fault, &right.expr, &found, &left)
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
        let (base, exponent) = (
            self.number(base, "`^`"),
            self.expected(exponent, &Type::NUMBER, &"an exponent".into()),
        );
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
        let (at, from) = (self.at(span), base.scalar.dimension);
        let Some(to) = from.power(power) else {
            let message = format!("this power of {} has no unit", Type::of(from).phrase());
            let help = "the exponent of a quantity is a constant that leaves whole powers of its unit; or divide the unit out first";
            return self.fail(self.error(DiagnosticCode::UnitMismatch, span, message).help(help));
        };
        let scaled = |expr, dimension, sign: i32| match rescaling(
            at,
            dimension,
            sign * i32::from(dimension == Dimension::RATE),
        ) {
            Some(link) => apply(at, link.op, dimension, vec![expr, link.operand]),
            None => expr,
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
        let (left, right) = (self.expression(left), self.expression(right));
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
        frequency: kept.is_some() && (a.frequency && is_whole(right) || b.frequency && whole),
        unit: kept.filter(|side| !side.frequency).and_then(|side| side.unit.clone()),
        ..Scalar::default()
    })
}

fn is_whole(number: &Number) -> bool {
    let literal = number.expr.constant().is_some_and(|value| value.number().fract() == 0.0);
    number.scalar.dimension.is_none() && (literal || number.scalar.range == Range::Count)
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
