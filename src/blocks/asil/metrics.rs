//! The thresholds of the three metrics, and the level that they reach.

use std::cmp::Ordering;

use crate::units::print;
use crate::value::Level;

/// A metric this close to a threshold, relative to it, is on it. So rounding never decides a level.
pub(crate) const ON_THRESHOLD: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Metrics {
    pub spfm: f64,
    pub lfm: f64,
    /// In FIT.
    pub pmhf: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
    Spfm,
    Lfm,
    Pmhf,
}

/// Compares a metric with a threshold.
#[inline]
pub(crate) fn against(metric: f64, threshold: f64) -> Ordering {
    if (metric - threshold).abs() <= ON_THRESHOLD * threshold {
        Ordering::Equal
    } else {
        metric.total_cmp(&threshold)
    }
}

impl Metrics {
    pub fn get(&self, metric: Metric) -> f64 {
        [self.spfm, self.lfm, self.pmhf][metric as usize]
    }

    #[inline]
    pub fn meets(&self, metric: Metric, level: Level, strict: bool) -> bool {
        metric.is_met(self.get(metric), level, strict)
    }

    #[inline]
    pub fn level(&self, strict: bool) -> Level {
        let reached =
            |&level: &Level| Metric::ALL.iter().all(|&metric| self.meets(metric, level, strict));
        Level::ALL.into_iter().rfind(reached).unwrap_or(Level::QM)
    }
}

impl Metric {
    pub const ALL: [Self; 3] = [Self::Spfm, Self::Lfm, Self::Pmhf];

    pub fn name(self) -> &'static str {
        ["SPFM", "LFM", "PMHF"][self as usize]
    }

    /// ISO 26262-5, tables 4 to 6. ASIL A's PMHF is that of Steiner et al.; the standard sets none.
    #[inline]
    pub fn threshold(self, level: Level) -> Option<f64> {
        let row = match level {
            Level::QM => return None,
            Level::A => return (self == Self::Pmhf).then_some(1000.0),
            Level::B => [0.90, 0.60, 100.0],
            Level::C => [0.97, 0.80, 100.0],
            Level::D => [0.99, 0.90, 10.0],
        };
        Some(row[self as usize])
    }

    #[inline]
    pub fn is_met(self, value: f64, level: Level, strict: bool) -> bool {
        let Some(threshold) = self.threshold(level) else { return true };
        let order = against(value, threshold);
        match self {
            Self::Pmhf => order.is_lt(),
            Self::Spfm | Self::Lfm => order.is_gt() || (order.is_eq() && !strict),
        }
    }

    /// Says by how much a value misses `level`, if it does. The sentence starts with the name.
    pub fn shortfall(self, value: f64, level: Level, strict: bool) -> Option<String> {
        if self.is_met(value, level, strict) {
            return None;
        }
        let threshold = self.threshold(level)?;
        let gap = if against(value, threshold).is_eq() {
            "right on the threshold".into()
        } else if self == Self::Pmhf {
            format!("{} too high", print::fit(value - threshold))
        } else {
            format!("{} points short", print::rounded((threshold - value) * 100.0, 3))
        };
        let demand = self.demand(level, strict)?;
        Some(format!("{} is {}, but must be {demand} ({gap})", self.name(), self.show(value)))
    }

    /// Such as "≥ 90%".
    pub fn demand(self, level: Level, strict: bool) -> Option<String> {
        let threshold = self.threshold(level)?;
        Some(match self {
            Self::Pmhf => format!("< {}", print::fit(threshold)),
            _ => format!("{} {}", if strict { ">" } else { "≥" }, print::percent(threshold)),
        })
    }

    /// Rounded for people, but never across or onto a threshold.
    pub fn show(self, value: f64) -> String {
        let thresholds = Level::ALL.into_iter().filter_map(|level| self.threshold(level));
        if self == Self::Pmhf {
            return format!(
                "{} FIT",
                print::rounded_clear_of(value, 5, &thresholds.collect::<Vec<_>>(), against)
            );
        }
        let marks: Vec<_> = thresholds.chain([1.0]).collect();
        let keeps_sides = |text: &String| {
            let shown = text.parse().map_or(value, |percent: f64| percent / 100.0);
            marks.iter().all(|&mark| against(shown, mark) == against(value, mark))
        };
        let mut numerals = (1..12).map(|decimals| format!("{:.decimals$}", value * 100.0));
        format!("{}%", numerals.find(keeps_sides).unwrap_or_else(|| print::exact(value * 100.0)))
    }
}
