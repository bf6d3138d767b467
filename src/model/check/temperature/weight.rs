//! The affine weight of a temperature expression.
//!
//! If the zero of the scale moved by 1 K, an expression would move by its weight. A temperature has
//! the weight 1, and a difference has 0. Weights add and scale as the values do, so `t1 - t2` has
//! the weight 0, `(t1 + t2) / 2` has 1, and `t1 + t2` has 2, which is neither kind.

use crate::source::Location;

/// Three thirds are a whole, also if they are written as 33.3%.
const WEIGHT_TOLERANCE: f64 = 2e-3;

/// Stands for "no bound", and unlike infinity it can be multiplied by zero.
const UNBOUNDED: f64 = 1e9;

/// The least that an unknown positive factor counts as. It is well above the tolerance, so that a
/// temperature times such a factor is not taken for a difference.
const LEAST_FACTOR: f64 = 10.0 * WEIGHT_TOLERANCE;

/// Nitrogen boils at 77 K. A smaller number of kelvins is probably a difference.
pub(super) const COLDEST_LIKELY_TEMPERATURE: f64 = 77.0;

/// 200 K is −73 °C. A larger number of kelvins is probably a temperature.
pub(super) const COLDEST_USUAL_TEMPERATURE: f64 = 200.0;

/// The interval in which a weight lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Weights {
    low: f64,
    high: f64,
}

impl Weights {
    pub const DIFFERENCE: Self = Self::exactly(0.0);
    pub const POINT: Self = Self::exactly(1.0);
    pub const EITHER: Self = Self { low: 0.0, high: 1.0 };
    pub const ANY: Self = Self { low: -UNBOUNDED, high: UNBOUNDED };
    pub const POSITIVE: Self = Self { low: LEAST_FACTOR, high: UNBOUNDED };
    pub const ONE_OR_MORE: Self = Self { low: 1.0, high: UNBOUNDED };
    const NOT_NEGATIVE: Self = Self { low: 0.0, high: UNBOUNDED };

    pub const fn exactly(weight: f64) -> Self {
        Self { low: weight, high: weight }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }

    pub fn times(self, other: Self) -> Self {
        let corners = [
            self.low * other.low,
            self.low * other.high,
            self.high * other.low,
            self.high * other.high,
        ];
        let low = corners.into_iter().fold(UNBOUNDED, f64::min);
        let high = corners.into_iter().fold(-UNBOUNDED, f64::max);
        Self { low: low.max(-UNBOUNDED), high: high.min(UNBOUNDED) }
    }

    /// The smallest interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        let low = self.low.max(other.low);
        let high = self.high.min(other.high);
        (low <= high + WEIGHT_TOLERANCE).then_some(Self { low: low.min(high), high })
    }

    pub fn meets(self, other: Self) -> bool {
        self.intersection(other).is_some()
    }

    /// Whether it can be a temperature or a difference.
    pub fn has_a_kind(self) -> bool {
        self.meets(Self::POINT) || self.meets(Self::DIFFERENCE)
    }

    pub fn is_point(self) -> bool {
        self.meets(Self::POINT) && !self.meets(Self::DIFFERENCE)
    }

    pub fn is_difference(self) -> bool {
        self.meets(Self::DIFFERENCE) && !self.meets(Self::POINT)
    }

    pub fn is_either(self) -> bool {
        self.meets(Self::DIFFERENCE) && self.meets(Self::POINT)
    }

    /// Whether it has a factor that is not a constant.
    pub fn is_unbounded(self) -> bool {
        self.low < 0.0 && self.high - self.low > UNBOUNDED.sqrt()
    }

    pub fn is_above_one(self) -> bool {
        self.low > 1.0 + WEIGHT_TOLERANCE
    }
}

/// What is known of a value whose unit has one kelvin in its numerator.
#[derive(Clone, Copy, Debug)]
pub(super) struct Temperature {
    /// The weights that a correct model can mean. What contradicts these is an error.
    pub possible: Weights,
    /// The weights that it probably means. What contradicts only these is a warning.
    pub likely: Weights,
    /// The `degC` that it goes back to. A model that has only `K` cannot be off by 273.15.
    pub celsius: Option<Location>,
    /// Of a difference, the `degC` that the subtracted temperature goes back to.
    pub subtracted: Option<Location>,
    /// Its value, if it is a constant in `K`.
    pub kelvins: Option<f64>,
    /// It goes back to a `degC` that is colder than electronics usually get.
    pub is_cryogenic: bool,
    /// It came through a port. A formula for any temperature may scale it on the absolute scale.
    pub is_argument: bool,
    /// It is made of weighted temperatures, and may yet be divided by the sum of their weights.
    pub is_weighted: bool,
    /// If it is of neither kind, the position of the finding that says so.
    pub finding: Option<usize>,
}

impl Temperature {
    pub const UNKNOWN: Self = Self { likely: Weights::NOT_NEGATIVE, ..Self::of(Weights::ANY) };

    pub const fn of(weights: Weights) -> Self {
        Self {
            possible: weights,
            likely: weights,
            celsius: None,
            subtracted: None,
            kelvins: None,
            is_cryogenic: false,
            is_argument: false,
            is_weighted: false,
            finding: None,
        }
    }

    pub fn in_celsius(at: Location) -> Self {
        Self { celsius: Some(at), ..Self::of(Weights::POINT) }
    }

    /// A constant in `K` can be either kind, and its size tells which is likely. `0 K` is absolute
    /// zero too, and `1 K` serves to take the unit off a temperature, so those tell nothing.
    /// Nor does a large negative one, such as the `-8000 K` of the Arrhenius law.
    pub fn in_kelvin(kelvins: f64) -> Self {
        let likely = if kelvins >= COLDEST_USUAL_TEMPERATURE {
            Weights::POINT
        } else if kelvins.abs() < COLDEST_LIKELY_TEMPERATURE && !(0.0..=1.0).contains(&kelvins) {
            Weights::DIFFERENCE
        } else {
            Weights::EITHER
        };
        Self { likely, kelvins: Some(kelvins), ..Self::of(Weights::EITHER) }
    }

    /// Whether it is a temperature that goes back to a `degC`.
    pub fn is_celsius(&self) -> bool {
        self.celsius.is_some() && self.likely.is_point()
    }

    /// Whether it is written in `K`, and so large that it is probably a temperature.
    pub fn is_absolute_kelvin(&self) -> bool {
        self.possible.is_either() && self.celsius.is_none() && self.likely.is_point()
    }

    /// With no guess at what it is.
    pub fn without_guess(self) -> Self {
        Self { likely: self.possible, ..self }
    }

    /// Times a factor, of which again some values are possible and some are likely.
    pub fn scaled(self, possible: Weights, likely: Weights) -> Self {
        let mut scaled = Self {
            possible: self.possible.times(possible),
            likely: self.likely.times(likely),
            is_weighted: self.is_weighted || self.is_celsius(),
            kelvins: None,
            finding: None,
            ..self
        };
        // `90% * limit` is a temperature again, if `limit` is meant on the absolute scale.
        if self.is_argument || self.possible.is_either() {
            scaled.possible = scaled.possible.hull(self.possible);
        }
        if self.celsius.is_none() {
            scaled.likely = scaled.likely.hull(self.likely);
        }
        scaled
    }

    /// The sum, or with `subtracts` the difference.
    pub fn plus(self, other: Self, subtracts: bool) -> Self {
        let (left, right) = if subtracts { (self, other) } else { self.as_summands(other) };
        let sign = Weights::exactly(if subtracts { -1.0 } else { 1.0 });
        // Beside a part of a weighted sum, the size of a constant tells nothing.
        let likely = |own: Self, other: Self| {
            if own.celsius.is_none() && !other.likely.has_a_kind() {
                own.likely.hull(Weights::EITHER)
            } else {
                own.likely
            }
        };
        let takes_the_right = !subtracts && right.is_celsius() && !left.is_celsius();
        Self {
            possible: left.possible.plus(right.possible.times(sign)),
            likely: likely(left, right).plus(likely(right, left).times(sign)),
            celsius: if takes_the_right { right.celsius } else { left.celsius.or(right.celsius) },
            subtracted: left.subtracted.or(right.celsius.filter(|_| subtracts)),
            kelvins: None,
            is_cryogenic: left.is_cryogenic || right.is_cryogenic,
            is_argument: left.is_argument || right.is_argument,
            is_weighted: left.is_weighted || right.is_weighted,
            finding: None,
        }
    }

    /// What is added to a temperature is a difference, unless it is large enough to be a part of
    /// a mean.
    fn as_summands(mut self, mut other: Self) -> (Self, Self) {
        let is_point = |each: &Self| each.possible.is_point() && each.likely.is_point();
        let is_open = |each: &Self| each.possible == Weights::EITHER && !each.likely.is_point();
        let as_difference = |each: Self| Self {
            possible: Weights::DIFFERENCE,
            likely: Weights::DIFFERENCE,
            ..each
        };
        if self.likely.is_point() && other.is_absolute_kelvin() {
            // A solder joint does heat by 235 K.
            other = other.without_guess();
        } else if is_point(&self) && is_open(&other) {
            other = as_difference(other);
        } else if is_point(&other) && is_open(&self) {
            self = as_difference(self);
        } else if self.is_absolute_kelvin() && other.is_celsius() && !other.is_argument {
            self.possible = Weights::POINT;
        }
        (self, other)
    }

    /// What holds of a value that may be either of the two. `None` if they share no weight.
    pub fn common(self, other: Self) -> Option<Self> {
        let possible = self.possible.intersection(other.possible)?;
        Some(Self {
            possible,
            likely: self.likely.intersection(other.likely).unwrap_or(possible),
            celsius: self.celsius.or(other.celsius),
            subtracted: self.subtracted.or(other.subtracted),
            kelvins: None,
            is_cryogenic: self.is_cryogenic || other.is_cryogenic,
            is_argument: self.is_argument || other.is_argument,
            is_weighted: self.is_weighted || other.is_weighted,
            finding: self.finding.or(other.finding),
        })
    }
}
