//! Time in whole ticks, so that rounding never decides whether a deadline holds.

pub(crate) type Time = i64;

/// Longer times are cut to this, over a hundred deadlines, so that sums of them cannot overflow.
pub(super) const LONGEST: Time = 100_000_000_000_000;
/// The digits that the deadline has when it is counted in ticks.
const DEADLINE_DIGITS: f64 = 12.0;
/// Keeps the ticks in a second within the range of an `f64`.
const MAX_EXPONENT: f64 = 300.0;

/// Converts between seconds and ticks. A tick is a power of ten of a second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    ticks_per_second: f64,
}

impl Clock {
    pub(crate) fn for_deadline(seconds: f64) -> Self {
        let exponent = DEADLINE_DIGITS - 1.0 - seconds.log10().floor();
        Self { ticks_per_second: 10f64.powi(exponent.clamp(-MAX_EXPONENT, MAX_EXPONENT) as i32) }
    }

    pub(crate) fn ticks(self, seconds: f64) -> Time {
        ((seconds * self.ticks_per_second).round() as Time).min(LONGEST)
    }

    pub(crate) fn seconds(self, ticks: Time) -> f64 {
        ticks as f64 / self.ticks_per_second
    }
}
