//! The weights of sums and products.

use super::Trial;
use super::sample::{Number, Part, Sample};
use crate::model::check::temperature::finding::Misuse;
use crate::source::Location;
use crate::units::Dimension;

/// A term of a sum or a factor of a product, and whether it is subtracted or divides.
pub(super) type Operand = (Sample, bool);

impl Trial<'_> {
    pub(super) fn sum(&mut self, terms: &[Operand], dimension: Dimension, at: Location) -> Sample {
        let mut total = Number { value: 0.0, dimension, is_stand_in: false, part: None };
        let mut parts = Vec::new();
        for (term, is_subtracted) in terms {
            let term = term.number();
            total.value += if *is_subtracted { -term.value } else { term.value };
            total.is_stand_in |= term.is_stand_in;
            parts.extend(term.part.map(|part| (part, *is_subtracted)));
        }
        let is_temperature = |part: &Part| part.celsius.is_some() || part.is_scaled;
        let temperatures = parts.iter().filter(|(part, _)| is_temperature(part)).count();
        let mut whole = Part::between(0.0, 0.0);
        for &(part, is_subtracted) in &parts {
            let [low, high] = part.times(if is_subtracted { -1.0 } else { 1.0 }).weights;
            whole.weights = [whole.weights[0] + low, whole.weights[1] + high];
            whole.celsius = whole.celsius.or(part.celsius);
            whole.is_scaled |= part.is_scaled;
            whole.is_total |= part.is_total || temperatures > 1;
            whole.is_uncertain |= part.is_uncertain;
            match part.finding {
                // Another temperature may bring the missing weight, but a rise does not.
                Some(finding) if temperatures > 1 => self.findings[finding].is_withdrawn = true,
                finding => whole.finding = whole.finding.or(finding),
            }
        }
        if parts.len() == terms.len() && dimension.kelvins() == 1 {
            let is_judged = whole.is_scaled && whole.is_total && whole.finding.is_none();
            total.part = Some(if is_judged { self.judged(whole, dimension, at) } else { whole });
        }
        Sample::Number(total)
    }

    pub(super) fn product(
        &mut self,
        factors: &[Operand],
        dimension: Dimension,
        at: Location,
    ) -> Sample {
        let mut product = Number { value: 1.0, dimension, is_stand_in: false, part: None };
        let mut parts = Vec::new();
        // The product of the factors that are no temperatures, and of those without a unit.
        let mut coefficient = 1.0;
        let mut plain = 1.0;
        let mut is_uncertain = false;
        for (factor, divides) in factors {
            let factor = factor.number();
            let value = if *divides { 1.0 / factor.value } else { factor.value };
            product.value *= value;
            product.is_stand_in |= factor.is_stand_in;
            if let Some(part) = factor.part {
                parts.push((part, *divides));
                continue;
            }
            coefficient *= value;
            is_uncertain |= factor.is_stand_in;
            if factor.dimension.is_none() {
                plain *= value;
            }
        }
        if !product.value.is_finite() {
            // The evaluation reports this.
            parts.iter().for_each(|(part, _)| self.withdraw(part));
            return self.opaque();
        }
        if let [(part, false)] = parts[..]
            && dimension.kelvins() == 1
        {
            let is_uncertain = is_uncertain || part.is_uncertain;
            let mut scaled = Part { is_uncertain, ..part.times(coefficient) };
            if dimension == Dimension::TEMPERATURE || part.times(plain).has_a_kind() {
                self.withdraw(&part);
            }
            if scaled.is_total {
                scaled = self.judged(scaled, dimension, at);
            }
            product.part = Some(scaled);
        } else {
            // A mean may be completed within a larger product, as in `k * total / 2`.
            for (part, divides) in parts {
                if part.times(if divides { 1.0 / plain } else { plain }).has_a_kind() {
                    self.withdraw(&part);
                }
            }
        }
        Sample::Number(product)
    }

    fn withdraw(&mut self, part: &Part) {
        if let Some(finding) = part.finding {
            self.findings[finding].is_withdrawn = true;
        }
    }

    /// A temperature times hours is not judged until it is divided by hours.
    fn judged(&mut self, mut part: Part, dimension: Dimension, at: Location) -> Part {
        if dimension == Dimension::TEMPERATURE && part.celsius.is_some() && !part.has_a_kind() {
            let weight = (!part.is_uncertain).then_some(part.weights[0]);
            part.finding = Some(self.report(Misuse::Weights(weight), at, part.celsius));
        }
        part
    }
}
