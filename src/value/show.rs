//! Values as text: exact for scripts, rounded for people.

use super::{Range, Scalar, Type, Value};
use crate::syntax::is_name;
use crate::units::{Dimension, Quantity, Unit, print};

/// People see all digits of a whole number below this.
const MAX_EXACT_COUNT: f64 = 1e12;

/// The unit that scripts get: the one that `as` picked, else the dimension's own.
pub(crate) fn script_unit(ty: &Type, dimension: Dimension) -> Unit {
    match ty.scalar() {
        Some(Scalar { unit: Some(unit), chosen: true, .. }) => (**unit).clone(),
        Some(Scalar { frequency: true, .. }) if let Ok(hertz) = Unit::parse("Hz") => hertz,
        _ => Unit::default_for(dimension),
    }
}

/// The unit that people get: the one that it was written in, else one that suits its size.
pub(crate) fn people_unit(ty: &Type, quantity: Quantity) -> Unit {
    match ty.scalar() {
        Some(Scalar { unit: Some(unit), .. }) => (**unit).clone(),
        Some(Scalar { range: Range::Ratio, .. }) if let Ok(percent) = Unit::parse("%") => percent,
        scalar => print::fitting_unit(quantity, scalar.is_some_and(|scalar| scalar.frequency)),
    }
}

/// As `--get` prints it. Text by itself stands as it is; in a list or a record it has quotes.
pub(crate) fn exact(value: &Value, ty: &Type) -> String {
    match value {
        Value::Text(text) => text.text.to_string(),
        _ => written(value, ty, &|quantity, ty| {
            let unit = script_unit(ty, quantity.dimension);
            let numeral = print::exact(unit.number(quantity.value));
            if unit.text().is_empty() { numeral } else { format!("{numeral} {}", unit.text()) }
        }),
    }
}

pub(crate) fn for_people(value: &Value, ty: &Type) -> String {
    written(value, ty, &|quantity, ty| match people_unit(ty, quantity) {
        unit if unit.text() == "%" => print::percent(quantity.value),
        unit if unit.text().is_empty()
            && quantity.value.fract() == 0.0
            && quantity.value.abs() < MAX_EXACT_COUNT =>
        {
            print::exact(quantity.value)
        }
        // A reliability of 0.9999999 must not print as 1.
        unit if unit.text().is_empty() => {
            print::rounded_clear_of(quantity.value, print::DIGITS, &[1.0], |a, b| a.total_cmp(&b))
        }
        unit => print::in_unit(quantity.value, &unit),
    })
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The type of the item or entry of a value of type `ty`.
pub(crate) fn part<'a>(ty: &'a Type, key: &str) -> &'a Type {
    match ty {
        Type::List(item) => item,
        Type::Record(record) => record.entry(key).unwrap_or(&Type::Any),
        _ => &Type::Any,
    }
}

fn written(value: &Value, ty: &Type, number: &impl Fn(Quantity, &Type) -> String) -> String {
    match value {
        &Value::Number(value, dimension) => number(Quantity { value, dimension }, ty),
        Value::Bool(truth) => truth.to_string(),
        Value::Level(level) => level.to_string(),
        Value::Text(text) => quoted(&text.text),
        Value::List(items) => {
            let items: Vec<_> =
                items.iter().map(|item| written(item, part(ty, ""), number)).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Record(_) => {
            let entry = |(key, value): (&str, _)| {
                let name = if is_name(key) { key.into() } else { quoted(key) };
                format!("{name}: {}", written(value, part(ty, key), number))
            };
            format!("{{{}}}", value.entries().map(entry).collect::<Vec<_>>().join(", "))
        }
        Value::Event(_) => "event".into(),
        Value::Absent | Value::Gap(_) => "unknown".into(),
    }
}
