//! Numbers as text: exact for scripts, rounded for people.

use super::{Dimension, Quantity, Unit};

/// The significant digits that people see.
pub(crate) const DIGITS: usize = 5;

/// With this many significant digits, every number reads back exactly.
const EXACT_DIGITS: usize = 17;

const BITS_PER_KIB: f64 = 8192.0;

/// The shortest decimal that reads back exactly.
pub(crate) fn exact(number: f64) -> String {
    match number.abs() {
        0.0 => "0".into(),
        1e-5..1e16 => format!("{number}"),
        _ => format!("{number:e}"),
    }
}

/// At most `digits` significant digits; whole numbers below ten million keep all of theirs.
pub(crate) fn rounded(number: f64, digits: usize) -> String {
    let short: f64 = format!("{number:.*e}", digits.max(1) - 1).parse().unwrap_or(number);
    match number.abs() {
        size if size >= 10f64.powi(digits as i32) && size < 1e7 => format!("{number:.0}"),
        0.0 | 1e-4..1e7 => exact(short),
        _ => format!("{short:e}"),
    }
}

/// A numeral and its unit, spaced as in a model.
pub(crate) fn with_unit(numeral: &str, unit: &str) -> String {
    let gap = if unit.is_empty() || unit.starts_with(['/', '%']) { "" } else { " " };
    format!("{numeral}{gap}{unit}")
}

pub(crate) fn in_unit(value: f64, unit: &Unit) -> String {
    with_unit(&rounded(unit.number(value), DIGITS), unit.text())
}

pub(crate) fn fit(rate: f64) -> String {
    format!("{} FIT", rounded(rate, DIGITS))
}

pub(crate) fn percent(ratio: f64) -> String {
    format!("{}%", rounded_clear_of(ratio * 100.0, DIGITS, &[100.0], |a, b| a.total_cmp(&b)))
}

/// Rounded to five digits, in the unit that a person would pick.
pub(crate) fn for_people(quantity: Quantity) -> String {
    in_unit(quantity.value, &fitting_unit(quantity, false))
}

/// As [`rounded`], with as many more digits as it takes to compare with each threshold as
/// `number` does.
pub(crate) fn rounded_clear_of(
    number: f64,
    digits: usize,
    thresholds: &[f64],
    compare: impl Fn(f64, f64) -> std::cmp::Ordering,
) -> String {
    let keeps_sides = |text: &String| {
        let shown = text.parse().unwrap_or(number);
        thresholds.iter().all(|&threshold| compare(shown, threshold) == compare(number, threshold))
    };
    (digits..EXACT_DIGITS)
        .map(|d| rounded(number, d))
        .find(keeps_sides)
        .unwrap_or_else(|| exact(number))
}

/// The largest usual unit in which the quantity is at least 1.
pub(crate) fn fitting_unit(quantity: Quantity, frequency: bool) -> Unit {
    let ladder = match quantity.dimension {
        Dimension::RATE if frequency => "Hz kHz MHz GHz",
        Dimension::TIME => "ps ns us ms s h",
        Dimension::LENGTH => "nm um mm m",
        Dimension::AREA => "um^2 mm^2 m^2",
        Dimension::SIZE if quantity.value % BITS_PER_KIB == 0.0 => "KiB MiB GiB",
        Dimension::BANDWIDTH => "bit/s kbit/s Mbit/s Gbit/s",
        Dimension::CHARGE => "fC pC nC uC mC C",
        Dimension::VOLTAGE => "mV V",
        Dimension::POWER => "pW nW uW mW W",
        _ => return Unit::default_for(quantity.dimension),
    };
    let size = quantity.value.abs();
    let units = ladder.split(' ').filter_map(|text| Unit::parse(text).ok());
    units
        .reduce(|best, next| if next.read("1").value <= size { next } else { best })
        .filter(|_| size != 0.0 || frequency)
        .unwrap_or_else(|| Unit::default_for(quantity.dimension))
}
