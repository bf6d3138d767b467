//! Probabilities, rates and parameters as expressions of the language.
//!
//! Open-PSA computes with bare numbers and counts time in hours. Other tools ignore a parameter's
//! unit, so a model in years or FIT may already convert it by hand. Such a parameter is therefore
//! taken only where it cannot be misread.

use super::unit::Unit;
use super::writer::Writer;
use super::xml::Element;
use crate::exchange::text::number;

const ANY: usize = usize::MAX;

/// The 95th percentile of the standard normal distribution.
const Z_95: f64 = 1.644_853_626_951_472_2;

impl Writer<'_> {
    /// A basic event. It has a rate of its own only if it follows a law over the mission time.
    pub(super) fn event(&mut self, element: &Element) -> String {
        let is_mission = |time: &Element| time.tag == "system-mission-time";
        match (element.tag.as_str(), &element.children[..]) {
            // A bare rate or scale may then be meant in years too.
            ("exponential" | "Weibull", [first, .., time])
                if is_mission(time) && is_in_years(time) && self.unit_of(first) == Unit::None =>
            {
                self.ambiguous(element)
            }
            ("exponential", [rate, time]) if is_mission(time) => {
                self.timed = true;
                format!("tree.Event(rate: {})", self.quantity(rate, Unit::PerHour))
            }
            ("Weibull", [scale, shape, shift, time])
                if is_mission(time) && literal(shift) == Some(0.0) =>
            {
                self.timed = true;
                format!(
                    "tree.Event(scale: {}, shape: {})",
                    self.quantity(scale, Unit::Hours),
                    self.number(shape)
                )
            }
            _ if literal(element).is_some_and(|p| !(0.0..=1.0).contains(&p)) => {
                self.problems.add(element, "the probability of a basic event must be from 0 to 1")
            }
            _ => format!("tree.Event({})", self.number(element)),
        }
    }

    /// The right side of a parameter, and whether `--set` should be able to replace it.
    pub(super) fn parameter(&mut self, element: &Element, unit: Unit) -> (String, bool) {
        if element.tag.ends_with("-deviate") {
            (self.deviate(element, unit), true)
        } else {
            (self.with_unit(element, unit), literal(element).is_some())
        }
    }

    fn with_unit(&mut self, element: &Element, unit: Unit) -> String {
        match literal(element) {
            Some(value) => number(value) + unit.suffix(),
            None if unit == Unit::None => self.number(element),
            None if unit.needs_conversion() => self.ambiguous(element),
            None => format!("{} * (1{})", self.operand(element), unit.suffix()),
        }
    }

    /// A time or a rate, which is in `unit` unless it has a unit of its own.
    fn quantity(&mut self, element: &Element, unit: Unit) -> String {
        match self.unit_of(element).in_hours() {
            Unit::None => self.with_unit(element, unit),
            own if own == unit => self.named(element),
            Unit::Hours => self.problems.add(element, "this is a time, but a rate belongs here"),
            _ => self.problems.add(element, "this is a rate, but a time belongs here"),
        }
    }

    fn unit_of(&self, element: &Element) -> Unit {
        match element.tag.as_str() {
            "system-mission-time" if is_in_years(element) => Unit::Years,
            "system-mission-time" => Unit::Hours,
            "parameter" => {
                self.target(element).map_or(Unit::None, |parameter| self.units[parameter])
            }
            _ => Unit::None,
        }
    }

    fn named(&mut self, element: &Element) -> String {
        if element.tag == "parameter" {
            return self
                .refer(element)
                .map(|parameter| self.names[parameter].clone())
                .unwrap_or_default();
        }
        self.timed = true;
        self.frozen = true;
        "mission_time".into()
    }

    fn ambiguous(&mut self, element: &Element) -> String {
        let message = "a value in years or FIT meets one without a unit here, and tools differ \
                       on whether it is converted; state it in hours";
        self.problems.add(element, message)
    }

    /// A bare number that binds as tightly as a name.
    fn operand(&mut self, element: &Element) -> String {
        let text = self.number(element);
        if text.contains([' ', '-']) { format!("({text})") } else { text }
    }

    fn number(&mut self, element: &Element) -> String {
        let tag = element.tag.as_str();
        let wanted = match tag {
            "float" | "int" | "bool" | "pi" | "parameter" | "system-mission-time" => 0..=0,
            "neg" | "abs" | "exp" | "log" | "log10" | "sqrt" | "ceil" | "floor" => 1..=1,
            "pow" | "exponential" => 2..=2,
            "Weibull" => 4..=4,
            "add" | "sub" | "mul" | "div" | "min" | "max" | "mean" => 1..=ANY,
            _ if tag.ends_with("-deviate") => {
                let value = self.deviate(element, Unit::None);
                return self.name_part("value", "param ", &value);
            }
            _ => return self.problems.unsupported(element, "in an expression"),
        };
        let Some(operands) = self.problems.operands(element, wanted) else {
            return String::new();
        };
        let mut join = |between: &str| {
            let write = if between == ", " { Self::number } else { Self::operand };
            operands.iter().map(|operand| write(self, operand)).collect::<Vec<_>>().join(between)
        };
        match tag {
            "float" | "int" | "bool" => literal(element).map(number).unwrap_or_else(|| {
                let value = element.get("value").unwrap_or_default();
                let advice = if value.contains(',') { "; write a decimal point" } else { "" };
                self.problems.add(element, format!("`{value}` is no value for <{tag}>{advice}"))
            }),
            "pi" => number(std::f64::consts::PI),
            "parameter" | "system-mission-time" => match self.unit_of(element) {
                Unit::None => self.named(element),
                Unit::Hours => format!("{} / (1 h)", self.named(element)),
                Unit::PerHour => format!("{} * (1 h)", self.named(element)),
                _ => self.ambiguous(element),
            },
            "neg" => format!("-{}", join("")),
            "add" => join(" + "),
            "sub" => join(" - "),
            "mul" => join(" * "),
            "div" => join(" / "),
            "pow" => join(" ^ "),
            "log" => format!("ln({})", join(", ")),
            "mean" => format!("sum([{}]) / {}", join(", "), operands.len()),
            "min" | "max" => format!("{tag}([{}])", join(", ")),
            "exponential" | "Weibull" => self.law(element),
            _ => format!("{tag}({})", join(", ")),
        }
    }

    /// The probability that a law gives at its own time.
    fn law(&mut self, element: &Element) -> String {
        let operands = &element.children;
        let first = &operands[0];
        let time = &operands[operands.len() - 1];
        let shift = operands.get(2).filter(|&shift| literal(shift) != Some(0.0));
        let units: Vec<Unit> =
            [first, time].into_iter().chain(shift).map(|e| self.unit_of(e)).collect();
        if units.contains(&Unit::None) && units.iter().any(|unit| unit.needs_conversion()) {
            return self.ambiguous(element);
        }
        let time = self.quantity(time, Unit::Hours);
        if element.tag == "exponential" {
            return format!("-expm1(-({}) * ({time}))", self.quantity(first, Unit::PerHour));
        }
        let scale = self.quantity(first, Unit::Hours);
        let shape = self.operand(&operands[1]);
        let shift = self.quantity(&operands[2], Unit::Hours);
        format!("-expm1(-(max({time} - ({shift}), 0 h) / ({scale})) ^ {shape})")
    }

    /// The right side of an uncertain parameter: `mean ~ distribution`.
    fn deviate(&mut self, element: &Element, unit: Unit) -> String {
        let values: Option<Vec<f64>> = element.children.iter().map(literal).collect();
        let of = |value: f64| number(value) + unit.suffix();
        let (mean, distribution) = match (element.tag.as_str(), values.as_deref()) {
            ("uniform-deviate", Some(&[low, high])) => {
                (low / 2.0 + high / 2.0, format!("uniform({}, {})", of(low), of(high)))
            }
            ("normal-deviate", Some(&[mean, sd])) => {
                (mean, format!("normal({}, {})", of(mean), of(sd)))
            }
            ("beta-deviate", Some(&[a, b])) if unit == Unit::None => {
                (a / (a + b), format!("beta({}, {})", of(a), of(b)))
            }
            ("lognormal-deviate", Some(&[mean, factor, 0.95])) if factor >= 1.0 => {
                let median = mean / ((factor.ln() / Z_95).powi(2) / 2.0).exp();
                (mean, format!("lognormal({}, {})", of(median), number(factor)))
            }
            ("uniform-deviate" | "normal-deviate" | "beta-deviate" | "lognormal-deviate", _) => {
                let forms = "in this form; its operands must be plain numbers, and a \
                             lognormal's a mean, an error factor and the level 0.95";
                return self.problems.unsupported(element, forms);
            }
            _ => return self.problems.unsupported(element, "in an expression"),
        };
        if !mean.is_finite() {
            return self.problems.add(element, format!("this <{}> has no mean", element.tag));
        }
        format!("{} ~ {distribution}", of(mean))
    }
}

fn is_in_years(element: &Element) -> bool {
    element.get("unit") == Some("years")
}

fn literal(element: &Element) -> Option<f64> {
    match (element.tag.as_str(), element.get("value").filter(|_| element.children.is_empty())?) {
        ("bool", "true" | "1") => Some(1.0),
        ("bool", "false" | "0") => Some(0.0),
        ("float", text) => text.parse().ok().filter(|value: &f64| value.is_finite()),
        ("int", text) => text.parse::<i64>().ok().map(|value| value as f64),
        _ => None,
    }
}
