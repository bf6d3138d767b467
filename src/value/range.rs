//! The ranges of numbers, such as a ratio's.

use super::ValueError;
use crate::units::{Dimension, Unit, print};

/// The numbers that a type allows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Range {
    #[default]
    Any,
    NotNegative,
    Count,
    Ratio,
    Probability,
}

/// How far `1 - 70% - 20% - 10%` may miss zero.
const RANGE_TOLERANCE: f64 = 1e-15;

/// A ratio in this range was probably meant as a percentage.
const LIKELY_PERCENTAGES: std::ops::RangeInclusive<f64> = 1.5..=100.0;

impl Range {
    /// The number if it lies in the range, moved onto it if it misses only by rounding.
    #[inline]
    pub fn admit(self, number: f64) -> Option<f64> {
        match self {
            Self::Any => number.is_finite().then_some(number),
            Self::NotNegative => (0.0..f64::INFINITY).contains(&number).then_some(number),
            Self::Ratio | Self::Probability => (-RANGE_TOLERANCE..=1.0 + RANGE_TOLERANCE)
                .contains(&number)
                .then(|| number.clamp(0.0, 1.0)),
            Self::Count => {
                let whole = number.round();
                (whole >= 0.0 && (number - whole).abs() <= whole * RANGE_TOLERANCE).then_some(whole)
            }
        }
    }

    /// Whether every number in this range lies in `other`.
    pub fn within(self, other: Self) -> bool {
        match (self, other) {
            (_, Self::Any) | (Self::Ratio | Self::Probability, Self::Ratio | Self::Probability) => {
                true
            }
            (Self::Any, _) => false,
            _ => other == Self::NotNegative || self == other,
        }
    }

    /// `what` names the input, as in "`dc`".
    pub fn check(self, number: f64, dimension: Dimension, what: &str) -> Result<f64, ValueError> {
        self.admit(number).ok_or_else(|| {
            let numeral =
                print::rounded_clear_of(number, 6, &[number.round()], |a, b| a.total_cmp(&b));
            let (shown, allowed) = match self {
                _ if !number.is_finite() => (number.to_string(), "a finite number"),
                Self::Count => (numeral, "a whole number, 0 or more"),
                Self::Probability => (numeral, "from 0 to 1"),
                Self::Ratio => (print::percent(number), "from 0% to 100%"),
                _ => (print::in_unit(number, &Unit::default_for(dimension)), "0 or more"),
            };
            let error =
                ValueError::out_of_range(format!("{what} must be {allowed}, but is {shown}"));
            match self {
                Self::Ratio | Self::Probability if LIKELY_PERCENTAGES.contains(&number) => {
                    error.help(format!("for a percentage, write `{}%`", print::rounded(number, 6)))
                }
                _ => error.help("fix this value, or those that it is computed from"),
            }
        })
    }
}
