//! The ASIL thresholds that a plot marks.

use crate::blocks::asil::Metric;
use crate::units::Unit;
use crate::value::Level;

/// The dashes of a threshold's line.
pub(super) const DASHES: &str = "5 4";

/// A threshold, in the unit of its axis.
#[derive(Clone, Debug)]
pub(super) struct Mark {
    pub value: f64,
    pub label: String,
}

/// The thresholds of these metrics in rising order. Those of one value are joined.
pub(super) fn marks(metrics: &[Metric], unit: &Unit) -> Vec<Mark> {
    let present: Vec<_> =
        Metric::ALL.into_iter().filter(|metric| metrics.contains(metric)).collect();
    let mut marks: Vec<Mark> = Vec::new();
    for &metric in &present {
        let mut thresholds: Vec<_> =
            Level::ALL.iter().filter_map(|&level| metric.threshold(level)).collect();
        thresholds.dedup();
        for threshold in thresholds {
            let levels =
                Level::ALL.into_iter().filter(|&level| metric.threshold(level) == Some(threshold));
            let letters: Vec<_> =
                levels.map(|level| level.title().trim_start_matches("ASIL ")).collect();
            let mut names = letters.join(", ");
            if present.len() > 1 {
                names += &format!(" ({})", metric.name());
            }
            let value = unit.number(threshold);
            match marks.iter_mut().find(|mark| mark.value == value) {
                Some(mark) => mark.label += &format!(", {names}"),
                None => marks.push(Mark { value, label: format!("ASIL {names}") }),
            }
        }
    }
    marks.sort_by(|a, b| a.value.total_cmp(&b.value));
    marks
}
