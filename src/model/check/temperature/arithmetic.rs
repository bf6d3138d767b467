//! Sums, products and comparisons of temperatures.

use super::Inference;
use super::finding::Misuse;
use super::shape::Shape;
use super::weight::{Temperature, Weights};
use crate::model::program::{Expr, ExprKind, Link};
use crate::source::Location;
use crate::units::{Dimension, ZERO_CELSIUS};
use crate::value::Op;

/// The ways in which people write the zero of the Celsius scale, in `K`.
const WRITTEN_ZEROS: std::ops::RangeInclusive<f64> = 273.0..=273.2;

/// 1000 K is 0.086 eV. So many kelvins are an activation energy, and no swing of a temperature.
const LEAST_ACTIVATION: f64 = 1000.0;

/// A term of a sum, or a factor of a product.
pub(super) struct Operand {
    pub shape: Shape,
    pub at: Location,
    /// It is subtracted, or it divides.
    pub is_inverted: bool,
    /// It is itself a sum or a product, so nothing else can use its value.
    pub is_inline: bool,
}

/// The factors of a product that are no temperatures.
struct Coefficient {
    /// The product of the constant plain numbers.
    constant: f64,
    /// Something else multiplies.
    multiplies: bool,
    /// Something else divides.
    divides: bool,
}

impl Coefficient {
    fn is_constant(&self) -> bool {
        !self.multiplies && !self.divides && self.constant.is_finite()
    }
}

impl Inference<'_> {
    pub(super) fn chain(&mut self, first: &Expr, links: &[Link]) -> Shape {
        let mut operands = Vec::new();
        if is_product(links) {
            for (factor, divides) in factors(first, links) {
                // `t / (1 degC)` does not take the unit off, as `t / (1 K)` does.
                if divides
                    && matches!(&factor.kind, ExprKind::Celsius(inner) if is_one_degree(inner))
                {
                    self.report(Misuse::NotADifference, factor.at, Some(factor.at), false);
                }
                operands.push(self.operand(factor, divides));
            }
            let dimension = links.last().map_or(Dimension::NONE, |link| link.dimension);
            return self.product(&operands, dimension);
        }
        operands.push(self.operand(first, false));
        for link in links {
            operands.push(self.operand(&link.operand, link.op == Op::Subtract));
        }
        self.sum(&operands)
    }

    pub(super) fn operand(&mut self, expr: &Expr, is_inverted: bool) -> Operand {
        let is_inline =
            matches!(expr.kind, ExprKind::Chain(_) | ExprKind::Apply(Op::Sum | Op::Negate, ..));
        Operand { shape: self.expression(expr), at: expr.at, is_inverted, is_inline }
    }

    /// Only the whole sum must have a kind, so `t1 + t2 - t3` is a temperature.
    pub(super) fn sum(&mut self, terms: &[Operand]) -> Shape {
        if !terms.iter().any(|term| term.shape.temperature().is_some()) {
            self.judge_reciprocals(terms);
            return constant_sum(terms).map_or(Shape::Unknown, Shape::Factor);
        }
        let value = |term: &Operand| term.shape.temperature().unwrap_or(Temperature::UNKNOWN);
        self.judge_conversion(terms);
        let mut total = value(&terms[0]);
        // The sum of a list may be that of a mean, however short the list is.
        total.is_weighted |= terms.len() == 1;
        // The term since which the sum has been of neither kind.
        let mut culprit = &terms[0];
        for term in &terms[1..] {
            if total.likely.has_a_kind() {
                culprit = term;
            }
            total = total.plus(value(term), term.is_inverted);
        }

        // A temperature with an unknown weight needs another such term to make up the rest.
        let is_weighted = |each: &Temperature| each.is_weighted || each.possible.is_unbounded();
        let weighted = terms.iter().map(value).filter(is_weighted).count();
        let lacks_the_rest = weighted == 1 && terms.len() > 1 && total.likely.has_a_kind();
        for term in terms {
            let Some(finding) = value(term).finding else { continue };
            let stays = match self.findings[finding].misuse {
                // A sum of temperatures that has a name stays wrong, whatever is taken from it.
                Misuse::Added => !term.is_inline,
                _ => lacks_the_rest && value(term).possible.is_unbounded(),
            };
            if !stays {
                self.withdraw(finding);
            } else if total.likely.is_above_one() {
                // The first finding stands for the whole sum, which may yet become a mean.
                let first = *total.finding.get_or_insert(finding);
                if first != finding {
                    self.withdraw(finding);
                }
            } else {
                // What is computed from a wrong value gets no second message.
                return Shape::Unknown;
            }
        }
        if total.finding.is_none() {
            let misuse = if total.likely.is_above_one() { Misuse::Added } else { Misuse::Scaled };
            let celsius = value(culprit).celsius.or(total.celsius);
            total.finding = self.require_a_kind(total, misuse, culprit.at, celsius);
        }
        Shape::Temperature(total)
    }

    /// `t + 273.15 K` counts the zero of the scale twice.
    fn judge_conversion(&mut self, terms: &[Operand]) {
        let is_zero = |term: &Operand| {
            let kelvins = term.shape.temperature().and_then(|value| value.kelvins);
            !term.is_inverted && kelvins.is_some_and(|kelvins| WRITTEN_ZEROS.contains(&kelvins))
        };
        let Some(zero) = terms.iter().find(|term| is_zero(term)) else { return };
        let mut rest = Temperature::of(Weights::DIFFERENCE);
        for term in terms.iter().filter(|term| !is_zero(term)) {
            let value = term.shape.temperature().unwrap_or(Temperature::UNKNOWN);
            rest = rest.plus(value, term.is_inverted);
        }
        if rest.is_celsius() && !rest.is_weighted {
            self.report(Misuse::ConvertedByHand, zero.at, rest.celsius, false);
        }
    }

    fn require_a_kind(
        &mut self,
        value: Temperature,
        misuse: Misuse,
        at: Location,
        celsius: Option<Location>,
    ) -> Option<usize> {
        let is_certain = !value.possible.has_a_kind();
        let is_wrong = celsius.is_some() && (is_certain || !value.likely.has_a_kind());
        is_wrong.then(|| self.report(misuse, at, celsius, is_certain))
    }

    /// `dimension` is that of the result.
    pub(super) fn product(&mut self, factors: &[Operand], dimension: Dimension) -> Shape {
        let mut temperatures = Vec::new();
        let mut rest = Coefficient { constant: 1.0, multiplies: false, divides: false };
        for factor in factors {
            match factor.shape {
                Shape::Temperature(temperature) => temperatures.push((temperature, factor)),
                Shape::Factor(number) if factor.is_inverted => rest.constant /= number,
                Shape::Factor(number) => rest.constant *= number,
                _ if factor.is_inverted => rest.divides = true,
                _ => rest.multiplies = true,
            }
        }
        if let [(temperature, factor)] = temperatures[..]
            && !factor.is_inverted
            && dimension.kelvins() == 1
        {
            return Shape::Temperature(self.multiple(temperature, factor, &rest, dimension));
        }

        // The product takes its temperatures on the absolute scale.
        for &(temperature, factor) in &temperatures {
            let beside = if factor.is_inverted { 1.0 / rest.constant } else { rest.constant };
            let is_mean = rest.constant != 1.0
                && temperature.likely.times(Weights::exactly(beside)).is_point();
            self.judge_factor(temperature, factor, is_mean);
        }
        match temperatures[..] {
            [] if rest.is_constant() && dimension.is_none() => Shape::Factor(rest.constant),
            [(divisor, factor)] if factor.is_inverted => Shape::Reciprocal(divisor),
            [(first, one), (second, other)] if one.is_inverted != other.is_inverted => {
                self.judge_quotient(first, one.at, second);
                self.judge_quotient(second, other.at, first);
                let (above, below) =
                    if one.is_inverted { (second, first) } else { (first, second) };
                // An activation energy may be written in `K`, as in `8000 K / t`.
                let is_energy =
                    above.kelvins.is_some_and(|kelvins| kelvins.abs() >= LEAST_ACTIVATION);
                if is_energy { Shape::Reciprocal(below) } else { Shape::Unknown }
            }
            _ => Shape::Unknown,
        }
    }

    /// A product that is still a temperature, or one times another unit, as `t * hours` is.
    fn multiple(
        &mut self,
        value: Temperature,
        factor: &Operand,
        by: &Coefficient,
        dimension: Dimension,
    ) -> Temperature {
        let mut scaled = if by.is_constant() {
            value.scaled(Weights::exactly(by.constant), Weights::exactly(by.constant))
        } else {
            let sign = Weights::exactly(if by.constant < 0.0 { -1.0 } else { 1.0 });
            value.scaled(Weights::ANY, Weights::POSITIVE.times(sign))
        };
        self.has_open_weights |=
            !by.is_constant() && value.celsius.is_some() && !value.possible.is_difference();
        let may_be_mean = (by.constant.abs() != 1.0 || by.divides) && !scaled.likely.is_above_one();
        self.judge_factor(value, factor, may_be_mean);
        scaled.finding = value.finding.filter(|&own| !self.findings[own].is_withdrawn);
        if scaled.finding.is_some() {
            return scaled;
        }
        let is_one_temperature =
            value.is_celsius() && value.likely == Weights::POINT && !value.is_weighted;
        scaled.finding =
            if is_one_temperature && !by.is_constant() && dimension == Dimension::TEMPERATURE {
                // `share * t` is right only as a term of a weighted sum, which withdraws this.
                let is_certain = !value.is_argument && value.possible.is_point();
                Some(self.report(Misuse::Scaled, factor.at, value.celsius, is_certain))
            } else {
                self.require_a_kind(scaled, Misuse::Scaled, factor.at, value.celsius)
            };
        scaled
    }

    /// In `1 / t0 - 1 / t`, as the Arrhenius law has it, both are temperatures.
    fn judge_reciprocals(&mut self, terms: &[Operand]) {
        let divisors = terms.iter().filter_map(|term| match term.shape {
            Shape::Reciprocal(divisor) => Some((divisor, term.at)),
            _ => None,
        });
        let has_temperature = divisors.clone().any(|(divisor, _)| divisor.likely.is_point());
        for (divisor, at) in divisors {
            if has_temperature && divisor.likely.is_difference() {
                self.report(Misuse::Reciprocal, at, divisor.subtracted, false);
            }
        }
    }

    /// Reconsiders a factor that is of neither kind. A multiple of a temperature is at home in a
    /// product, as in `k * -t`, and a sum of temperatures is if the product makes it a mean.
    pub(super) fn judge_factor(&mut self, value: Temperature, factor: &Operand, is_mean: bool) {
        let Some(finding) = value.finding else { return };
        if is_mean || factor.is_inline && self.findings[finding].misuse == Misuse::Scaled {
            self.withdraw(finding);
        } else if factor.is_inline && value.is_argument {
            // A formula may mean this, as `(t1 - t2) / (t1 + t2)` does.
            self.findings[finding].is_certain = false;
        }
    }

    /// A difference over a temperature is right in thermodynamics, where that temperature is one
    /// of the difference's own, as in `(hot - cold) / hot`. Elsewhere it is most likely a mistake.
    fn judge_quotient(&mut self, side: Temperature, at: Location, other: Temperature) {
        let is_on_the_scale = side.celsius.is_some() && !side.likely.meets(Weights::DIFFERENCE);
        let is_its_own = [other.celsius, other.subtracted].contains(&side.celsius);
        let is_reported = side.finding.is_some_and(|own| !self.findings[own].is_withdrawn);
        if is_on_the_scale && other.likely.is_difference() && !is_its_own && !is_reported {
            self.report(Misuse::Quotient, at, side.celsius, false);
        }
    }

    /// Two values that must be of one kind, such as the sides of a comparison. Gives what holds
    /// of both. With `is_required` false, a correct model may mix the kinds here.
    pub(super) fn agree(
        &mut self,
        (first, first_at): (Temperature, Location),
        (second, second_at): (Temperature, Location),
        is_required: bool,
    ) -> Option<Temperature> {
        let common = first.common(second);
        match (first.finding, second.finding) {
            // Two sums of as many temperatures can be compared.
            (Some(kept), Some(other)) if kept != other && first.likely.meets(second.likely) => {
                self.withdraw(other);
            }
            (None, None) => {
                let is_certain = is_required && common.is_none();
                let sides =
                    [(first, first_at, second, second_at), (second, second_at, first, first_at)];
                for (side, at, other, other_at) in sides {
                    if side.is_celsius() && other.likely.is_difference() {
                        let finding =
                            self.report(Misuse::NotADifference, at, side.celsius, is_certain);
                        self.findings[finding].difference = Some(other_at);
                    }
                }
            }
            _ => {}
        }
        common
    }
}

/// The value of a sum of constants, such as `1 - share`.
fn constant_sum(terms: &[Operand]) -> Option<f64> {
    let signed = |term: &Operand| match term.shape {
        Shape::Factor(number) => Some(if term.is_inverted { -number } else { number }),
        _ => None,
    };
    terms.iter().map(signed).sum()
}

fn is_one_degree(expr: &Expr) -> bool {
    expr.constant().is_some_and(|value| value.number() == ZERO_CELSIUS + 1.0)
}

/// Each factor, and whether it divides. Brackets do not matter: `a / (b * c)` is `a / b / c`.
pub(super) fn factors<'e>(first: &'e Expr, links: &'e [Link]) -> Vec<(&'e Expr, bool)> {
    let rest = links.iter().map(|link| (&link.operand, link.op == Op::Divide));
    let mut all = Vec::new();
    for (factor, divides) in std::iter::once((first, false)).chain(rest) {
        match &factor.kind {
            ExprKind::Chain(inner) if is_product(&inner.1) => {
                let inner = factors(&inner.0, &inner.1).into_iter();
                all.extend(inner.map(|(factor, also)| (factor, divides != also)));
            }
            _ => all.push((factor, divides)),
        }
    }
    all
}

pub(super) fn is_product(links: &[Link]) -> bool {
    links.first().is_some_and(|link| matches!(link.op, Op::Multiply | Op::Divide))
}
