//! The values at which `solve` looks first, and how it halves the step between two of them.

use crate::analysis::sweep::Axis;
use crate::analysis::vary::{Values, Vary};

/// The steps of the scan. A count of more values than the first number takes the second, since
/// each value may need an expansion. A parameter that a simulator depends on takes the third.
const STEPS: u64 = 1024;
const COUNT_STEPS: u64 = 64;
const SLOW_STEPS: u64 = 4;

/// A range whose ends differ by more than this factor is scanned in logarithmic steps as well.
const WIDE: f64 = 100.0;

/// The values for each decade of the distance from zero, and from any other anchor.
const PER_DECADE_AT_ZERO: f64 = 128.0;
const PER_DECADE: f64 = 16.0;

/// The most values of one approach.
const MAX_APPROACH: f64 = 8192.0;

/// How close an approach comes to a zero at the end of the range, as a share of the range or of 1,
/// whichever is less.
const CLOSEST_TO_ZERO_END: f64 = 1e-30;

/// The same inside the range. A formula may be 0/0 there, and mere rounding noise close by.
const CLOSEST_TO_ZERO_INSIDE: f64 = 1e-9;

/// How close it comes to any other anchor, as a share of that. No answer is more precise.
const CLOSEST: f64 = 1e-10;

/// The relative width at which bisection ends.
const PRECISION: f64 = 1e-13;
const SLOW_PRECISION: f64 = 1e-10;

/// After so many halvings, a change is far nearer to zero than its step was long.
const PLAIN_HALVINGS: usize = 40;

/// Even steps, and logarithmic ones where the range spans decades. They run from start to end.
pub(super) fn values(vary: &Vary, is_slow: bool) -> Vec<f64> {
    let steps = match vary.values {
        _ if is_slow => SLOW_STEPS,
        Values::Range { from, to, whole: true } if (to - from).abs() > STEPS as f64 => COUNT_STEPS,
        _ => STEPS,
    };
    let along = |is_log| {
        let axis = Axis::new(vary, Some(steps + 1), is_log).ok();
        axis.into_iter().flat_map(|axis| (0..axis.len).map(move |index| axis.at(index)))
    };
    let mut values: Vec<_> = along(false).collect();
    if let Values::Range { from, to, .. } = vary.values
        && from.max(to) > WIDE * from.min(to)
    {
        values.extend(along(true));
        values.sort_by(|a, b| if from < to { a.total_cmp(b) } else { b.total_cmp(a) });
        values.dedup();
    }
    values
}

/// Lists of values that each close in on an anchor by a constant factor. The anchors are where
/// changes crowd: zero, 100% and the ends of the range.
pub(super) fn approaches(vary: &Vary) -> Vec<Vec<f64>> {
    let Values::Range { from, to, whole } = vary.values else { return Vec::new() };
    let low = from.min(to);
    let high = from.max(to);
    let mut approaches = Vec::new();
    if whole {
        // Large counts are slow to expand, so only the low end is approached.
        if high - low > STEPS as f64 {
            let values = approach(low, high - low, 1.0, PER_DECADE);
            approaches.push(values.into_iter().map(f64::round).collect());
        }
        return approaches;
    }
    let mut anchors = vec![low, high];
    anchors.extend([0.0, 1.0].into_iter().filter(|&anchor| low < anchor && anchor < high));
    for anchor in anchors {
        for end in [low, high].into_iter().filter(|&end| end != anchor) {
            let way = end - anchor;
            let share = if anchor == low || anchor == high {
                CLOSEST_TO_ZERO_END
            } else {
                CLOSEST_TO_ZERO_INSIDE
            };
            approaches.push(if anchor == 0.0 {
                approach(anchor, way, share * way.abs().min(1.0), PER_DECADE_AT_ZERO)
            } else {
                approach(anchor, way, CLOSEST * anchor.abs(), PER_DECADE)
            });
        }
    }
    approaches
}

/// Values between `anchor + way` and the anchor, until they are `closest` to it.
fn approach(anchor: f64, way: f64, closest: f64, per_decade: f64) -> Vec<f64> {
    let first = way.abs().log10();
    let decades = first - closest.max(f64::MIN_POSITIVE).log10();
    let count = (decades * per_decade).ceil().min(MAX_APPROACH);
    let distance = |step: u32| 10f64.powf(first - decades * f64::from(step) / count);
    (1..=count as u32).map(|step| anchor + distance(step).copysign(way)).collect()
}

/// How the step between two values is halved.
#[derive(Clone, Copy)]
pub(super) struct Bisection {
    pub is_whole: bool,
    precision: f64,
}

impl Bisection {
    /// `None` for a list, which has nothing between its values.
    pub fn of(vary: &Vary, is_slow: bool) -> Option<Self> {
        let Values::Range { whole, .. } = vary.values else { return None };
        Some(Self { is_whole: whole, precision: if is_slow { SLOW_PRECISION } else { PRECISION } })
    }

    /// The value to try between two, after `round` halvings. `None` if they are close enough.
    pub fn middle(self, a: f64, b: f64, round: usize) -> Option<f64> {
        let middle = if self.is_whole {
            a.midpoint(b).floor()
        } else if a.min(b) < 0.0 && a.max(b) > 0.0 {
            0.0
        } else if round < PLAIN_HALVINGS {
            a.midpoint(b)
        } else {
            // This halves the exponent.
            f64::from_bits(a.abs().to_bits().midpoint(b.abs().to_bits())).copysign(a + b)
        };
        let is_precise = !self.is_whole && (b - a).abs() <= self.precision * middle.abs();
        if middle == a || middle == b || is_precise { None } else { Some(middle) }
    }
}
