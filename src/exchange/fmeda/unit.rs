//! Units as they stand in headings and cells.

use super::role::words;
use crate::formats::table::narrow;

pub(super) const PERCENT: f64 = 0.01;

fn squeezed(text: &str) -> String {
    let plain = |c| match narrow(c) {
        '⁻' => '-',
        '¹' => '1',
        '⁶' => '6',
        '⁹' => '9',
        c => c,
    };
    let kept =
        text.chars().map(plain).filter(|c| !matches!(c, ' ' | '^' | '_' | '(' | ')' | '[' | ']'));
    kept.collect::<String>().to_lowercase()
}

/// The FIT that one `unit` is.
pub(super) fn fit_per(unit: &str) -> Option<f64> {
    let unit = squeezed(unit)
        .replace("per", "/")
        .replace("hours", "h")
        .replace("hour", "h")
        .replace("hr", "h");
    let unit = unit.trim_start_matches("failures").trim_start_matches(['x', '×', '*']);
    Some(match unit.strip_prefix("1/").map_or(unit, |_| &unit[1..]) {
        "fit" | "fits" | "/109h" | "/1e9h" | "10-9/h" | "1e-9/h" | "e-9/h" => 1.0,
        "fpmh" | "/106h" | "/1e6h" | "10-6/h" | "1e-6/h" | "e-6/h" | "/millionh" => 1e3,
        "/h" | "h-1" => 1e9,
        "/year" | "/yr" | "/a" => 1e9 / 8760.0,
        _ => return None,
    })
}

pub(super) fn ratio_per(unit: &str) -> Option<f64> {
    match &*squeezed(unit) {
        "%" | "percent" | "pct" => Some(PERCENT),
        "fraction" => Some(1.0),
        _ => None,
    }
}

pub(super) fn hours_per(unit: &str) -> Option<f64> {
    match &*squeezed(unit) {
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(1.0),
        "a" | "y" | "year" | "years" => Some(8760.0),
        _ => None,
    }
}

/// The unit that a heading ends in, by the longest ending that `per` knows.
pub(super) fn at_end(heading: &str, per: fn(&str) -> Option<f64>) -> Option<f64> {
    let starts = heading.char_indices().filter(|&(at, c)| {
        let before = heading[..at].chars().next_back();
        heading.len() - at < 40
            && (!c.is_alphanumeric() || !before.is_some_and(char::is_alphanumeric))
    });
    let (at, scale) = starts.into_iter().find_map(|(at, _)| Some((at, per(&heading[at..])?)))?;
    // In `10^-7/h` the ending is not the whole unit.
    (!heading[..at].trim_end().ends_with(char::is_numeric)).then_some(scale)
}

/// The unit of a heading over rates.
pub(super) fn of_rates(heading: &str) -> Option<f64> {
    at_end(heading, fit_per).or_else(|| words(heading).contains(&"fit".into()).then_some(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_of_rates() {
        let cases = [
            ("Failure rate/FIT", Some(1.0)),
            ("fit_total", Some(1.0)),
            ("λ [10^-9/h]", Some(1.0)),
            ("λ (1/h)", Some(1e9)),
            ("lambda_per_h", Some(1e9)),
            ("λ [h⁻¹]", Some(1e9)),
            ("Failure rate (failures per million hours)", Some(1e3)),
            ("λ (1/10^6 h)", Some(1e3)),
            ("λ (10^-7/h)", None),
            ("failure_rate", None),
        ];
        for (heading, scale) in cases {
            assert_eq!(of_rates(heading), scale, "{heading}");
        }
    }
}
