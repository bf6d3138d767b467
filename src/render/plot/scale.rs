//! An axis: which values it spans, and where its ticks stand.

use super::label::fitted;
use crate::units::print;

/// More names than this do not fit along an axis, and each gets so many pixels at most.
const MAX_NAMES: usize = 16;
const NAME_ROOM: f64 = 160.0;

/// Ends are kept within this size, so that their difference is finite.
const HUGE: f64 = 1e300;

/// Ends that differ by less than this share differ only by rounding.
const ROUNDING: f64 = 1e-13;

/// Steps within a shorter span would underflow, and so would those around a smaller value.
const TINY_SPAN: f64 = 1e-290;
const TINY_VALUE: f64 = 1e-280;

/// The room at each end, as a share of the span. Around a single value, it is a share of that.
const ROOM: f64 = 0.04;
const SINGLE_ROOM: f64 = 0.1;

/// An axis starts at zero if its low end is below this share of its high one.
const NEAR_ZERO: f64 = 0.25;

/// The most steps between ticks. An axis that spans less than `NARROW` of its values has labels
/// with many digits, and gets half as many.
const MAX_STEPS: f64 = 8.0;
const NARROW: f64 = 1e-5;

/// A logarithmic axis labels so many decades at most. Below the given ratio of its ends, it has
/// ticks within the decades too.
const MAX_DECADES: i32 = 10;
const FEW_DECADES: f64 = 200.0;

/// The ratios of the ends of a logarithmic axis for which it has minor ticks.
const WITH_MINOR_TICKS: std::ops::Range<f64> = 10.0..1e9;

/// The sizes of numbers that are written without an exponent.
const PLAIN: std::ops::Range<f64> = 1e-4..1e7;

/// The least and the greatest of some values.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub low: f64,
    pub high: f64,
}

impl Extent {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut extent = Self { low: f64::MAX, high: f64::MIN };
        for value in values {
            extent.low = extent.low.min(value);
            extent.high = extent.high.max(value);
        }
        extent
    }
}

#[derive(Clone, Debug)]
pub(super) struct Tick {
    pub value: f64,
    pub label: String,
}

#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub label: String,
    pub low: f64,
    pub high: f64,
    pub is_log: bool,
    /// Its values are 0, 1, … and stand for names.
    pub is_named: bool,
    pub ticks: Vec<Tick>,
}

impl Scale {
    /// It spans exactly the extent, unless the ends differ only by rounding.
    pub fn tight(label: String, extent: Extent, is_log: bool) -> Self {
        let mut low = extent.low.clamp(-HUGE, HUGE);
        let mut high = extent.high.clamp(-HUGE, HUGE);
        if high - low <= ROUNDING * high.abs() || (!is_log && high - low < TINY_SPAN) {
            let is_zero = high.abs() < TINY_VALUE && !is_log;
            let room = if is_zero { 1.0 } else { SINGLE_ROOM * high.abs() };
            low -= room;
            high += room;
        }
        let is_log = is_log && low > 0.0;
        let ticks =
            if is_log && high >= 10.0 * low { decades(low, high) } else { steps(low, high) };
        Self { label, low, high, is_log, is_named: false, ticks }
    }

    /// It has some room at both ends, but none below a zero.
    pub fn roomy(label: String, extent: Extent, is_log: bool) -> Self {
        let Self { label, low, high, is_log, .. } = Self::tight(label, extent, is_log);
        let extent = if is_log {
            let room = ((high.ln() - low.ln()) * ROOM).exp();
            Extent { low: low / room, high: high * room }
        } else if (0.0..NEAR_ZERO * high).contains(&low) {
            Extent { low: 0.0, high: high * (1.0 + ROOM) }
        } else {
            let room = ROOM * (high - low);
            Extent { low: low - room, high: high + room }
        };
        Self::tight(label, extent, is_log)
    }

    pub fn named(label: String, names: &[String]) -> Self {
        let shown = names.iter().enumerate().step_by(names.len().div_ceil(MAX_NAMES).max(1));
        let ticks = shown
            .map(|(index, name)| Tick { value: index as f64, label: fitted(name, NAME_ROOM) })
            .collect();
        let high = names.len() as f64 - 0.5;
        Self { label, low: -0.5, high, is_log: false, is_named: true, ticks }
    }

    /// Keeps only the ticks at whole numbers.
    pub fn whole(mut self) -> Self {
        self.ticks.retain(|tick| tick.value.fract() == 0.0);
        self
    }

    /// Gives 0 at the low end and 1 at the high one.
    pub fn share(&self, value: f64) -> f64 {
        let [value, low, high] =
            [value, self.low, self.high].map(|x| if self.is_log { x.ln() } else { x });
        ((value - low) / (high - low)).clamp(0.0, 1.0)
    }

    pub fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn minor_ticks(&self) -> Vec<f64> {
        let mut values = Vec::new();
        if self.is_log && WITH_MINOR_TICKS.contains(&(self.high / self.low)) {
            for decade in self.low.log10().floor() as i32..=self.high.log10() as i32 {
                values.extend((2..10).map(|digit| f64::from(digit) * 10f64.powi(decade)));
            }
        }
        values.retain(|&value| self.contains(value));
        values
    }
}

/// `digits` times a power of ten, rounded once.
fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN)
}

fn labelled(values: Vec<f64>) -> Vec<Tick> {
    let is_plain = values.iter().all(|value| *value == 0.0 || PLAIN.contains(&value.abs()));
    let label = |value: f64| {
        if is_plain || value == 0.0 { print::exact(value) } else { format!("{value:e}") }
    };
    values.into_iter().map(|value| Tick { value, label: label(value) }).collect()
}

/// Ticks at multiples of 1, 2 or 5 times a power of ten.
fn steps(low: f64, high: f64) -> Vec<Tick> {
    let most = if high - low < NARROW * high.abs() { MAX_STEPS / 2.0 } else { MAX_STEPS };
    let least = (high - low) / most;
    let exponent = least.log10().floor() as i32;
    let digit =
        [1, 2, 5].into_iter().find(|&digit| decimal(digit, exponent) >= least).unwrap_or(10);
    let first = (low / decimal(digit, exponent)).floor() as i64;
    // The first multiple lies before the axis, and rounding may put it one further.
    let multiples = first..=first + MAX_STEPS as i64 + 2;
    let values = multiples.map(|multiple| decimal(multiple * digit, exponent));
    labelled(values.filter(|value| (low..=high).contains(value)).collect())
}

fn decades(low: f64, high: f64) -> Vec<Tick> {
    let first = low.log10().floor() as i32;
    let last = high.log10().ceil() as i32;
    let digits: &[i64] = if high < FEW_DECADES * low { &[1, 2, 5] } else { &[1] };
    let stride = (last - first) / MAX_DECADES + 1;
    let shown = (first..=last).filter(|decade| decade % stride == 0);
    let values = shown.flat_map(|decade| digits.iter().map(move |&digit| decimal(digit, decade)));
    labelled(values.filter(|value| (low..=high).contains(value)).collect())
}
