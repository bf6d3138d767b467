//! Numbers and units as they are written.

use std::sync::Arc;

use super::expression::in_unit;
use super::names::Meaning;
use super::{Checker, Typed};
use crate::model::program::{Expr, ExprKind};
use crate::source::{Diagnostic, DiagnosticCode, Span, closest};
use crate::units::{COMMON_UNITS, Unit, UnitError};
use crate::value::Type;

/// Words that people write for a unit, in the singular, and the unit's symbol.
const SPELLED_OUT: [(&str, &str); 8] = [
    ("hour", "h"),
    ("hr", "h"),
    ("sec", "s"),
    ("second", "s"),
    ("minute", "min"),
    ("byte", "B"),
    ("KB", "kB"),
    ("percent", "%"),
];

impl Checker<'_> {
    /// Gives `None` after an error.
    pub(super) fn unit(&mut self, span: Span) -> Option<Arc<Unit>> {
        let text = self.text(span);
        let unit = match self.units.get(text) {
            Some(unit) => unit.clone(),
            None => {
                let parsed = Unit::parse(text).map_err(|error| self.bad_unit(span, error).into());
                let unit = Arc::new(self.reported(parsed)?);
                self.units.insert(text, unit.clone());
                unit
            }
        };
        if let Some(units) = &mut self.frame.units
            && !units.contains(&unit)
        {
            units.push(unit.clone());
        }
        Some(unit)
    }

    fn bad_unit(&self, span: Span, error: UnitError) -> Diagnostic {
        let message = error.to_string();
        let UnitError::Unknown(name) = &error else {
            return self
                .error(DiagnosticCode::UnitMismatch, span, message)
                .help("write another unit");
        };
        let start = span.start as usize + self.text(span).find(name.as_str()).unwrap_or(0);
        let word = Span::new(start, start + name.len());
        let error = self.error(DiagnosticCode::UnknownName, word, message);
        if self.is_bound(name) {
            return error.help(format!("to multiply, write `* {name}`"));
        }
        let singular = name.strip_suffix('s').unwrap_or(name);
        let symbol = SPELLED_OUT.iter().find(|(word, _)| *word == singular).map(|pair| pair.1);
        let meant = symbol.or(closest(name, COMMON_UNITS.iter().copied()));
        error.help("`sncv doc units` lists the units").suggest(meant)
    }

    fn is_bound(&self, name: &str) -> bool {
        matches!(self.lookup(name), Some(Meaning::Local(_) | Meaning::Def(_)))
    }

    /// The sign is read with the number, as `-40 degC` is not the negative of `40 degC`.
    pub(super) fn quantity(
        &mut self,
        span: Span,
        number: Span,
        unit: Option<Span>,
        negative: bool,
    ) -> Typed {
        let written = unit.unwrap_or(Span { start: number.end, end: number.end });
        if let Some(error) = self.ambiguous_divisor(span, number, written) {
            return self.fail(error);
        }
        // `10%²` is the square of 10%, as `10%^2` is.
        let percent = Span { end: written.start + 1, ..written };
        let (written, power) = match self.text(written) {
            "%²" => (percent, Some(2.0)),
            "%³" => (percent, Some(3.0)),
            _ => (written, None),
        };
        let Some(unit) = self.unit(written) else { return Typed::error(self.at(span)) };
        let numeral = self.text(number);
        let mut quantity =
            if negative { unit.read(&format!("-{numeral}")) } else { unit.read(numeral) };
        if let Some(power) = power {
            quantity.value = quantity.value.abs().powf(power).copysign(quantity.value);
        }
        let underflows = quantity.value == 0.0 && !unit.is_celsius() && !is_zero(numeral);
        if !quantity.value.is_finite() || underflows {
            let message =
                format!("this number is too {}", if underflows { "small" } else { "large" });
            let error = self.error(DiagnosticCode::OutOfRange, span, message);
            return self.fail(error.help("numbers reach from about 1e-308 to 1e308"));
        }
        let ty = if unit.text().is_empty() { Type::NUMBER } else { Type::written_in(&unit) };
        let constant = Expr::new(self.at(span), ExprKind::Const(quantity.into()));
        Typed { expr: in_unit(constant, &unit), ty }
    }

    /// The error for `1/h` in a model that has a name `h`.
    fn ambiguous_divisor(&self, span: Span, number: Span, unit: Span) -> Option<Diagnostic> {
        let text = self.text(unit);
        let name_after = |slash: usize| text[slash + 1..].split(['/', '^']).next().unwrap_or("");
        let (slash, _) = text.match_indices('/').find(|&(at, _)| self.is_bound(name_after(at)))?;
        let before = self.text(Span { start: number.start, end: unit.start + slash as u32 });
        let after = &text[slash + 1..];
        let units = after.replace('/', ") / (1 ");
        let message = format!("`{}` could be the unit or the name here", name_after(slash));
        Some(self.error(DiagnosticCode::Syntax, span, message).help(format!(
            "write `{before} / {after}` to divide by the name, \
             or `{before} / (1 {units})` for the unit"
        )))
    }
}

/// Whether all its digits before the exponent are zeros.
fn is_zero(numeral: &str) -> bool {
    let digits = numeral.split(['e', 'E']).next().unwrap_or("");
    !digits.contains(|c| ('1'..='9').contains(&c))
}
