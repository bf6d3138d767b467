//! The samples of each result as a histogram, with its percentiles and the thresholds.

use super::axes::{self, Axes};
use super::figure::{Margins, Panel, figure};
use super::label;
use super::mark::{self, Mark, marks};
use super::scale::{Extent, Scale};
use super::shown::{Measure, Shown};
use crate::analysis::sample::{Sampler, Samples, Summary};
use crate::eval::batch::Column;
use crate::render::svg::{Anchor, Canvas, FAINT_INK, INK, Rectangle, SKY_BLUE, VERMILION};
use crate::units::print;

/// The height of the frame, and of the percentiles and the thresholds' names above it.
const HEIGHT: f64 = 160.0;
const HEAD: f64 = 36.0;

const MAX_PANELS: usize = 48;

/// The number of bins is the root of that of the samples, within these limits.
const MIN_BINS: usize = 10;
const MAX_BINS: usize = 70;

/// The bar of a name leaves this share of its bin free on each side.
const BAR_GAP: f64 = 0.2;

/// Up to so many names, each bar says its height.
const MAX_LABELLED_BARS: usize = 12;

struct Histogram {
    x: Scale,
    y: Scale,
    /// Percent of the samples, in bins of equal width along `x`.
    bins: Vec<f64>,
    /// The 5th, 50th and 95th.
    percentiles: Option<[f64; 3]>,
    marks: Vec<Mark>,
}

/// A panel for each column, as far as a page holds them.
pub(crate) fn histograms(sampler: &Sampler, samples: &Samples, title: &str) -> String {
    let columns = sampler.batch.columns.iter().zip(&samples.kept.columns).zip(&samples.summaries);
    let mut panels = Vec::new();
    for ((column, numbers), summary) in columns.take(MAX_PANELS) {
        let shown =
            Shown::new(&column.name, &column.ty, column.kind, numbers, &samples.kept.others);
        panels.push(Histogram::new(column, &shown, summary));
    }
    let mut title = format!("{title}: {} samples", samples.count);
    if samples.summaries.len() > MAX_PANELS {
        title += &format!(", the first {MAX_PANELS} results");
    }
    figure(&title, &panels)
}

impl Panel for Histogram {
    fn margins(&self) -> Margins {
        Margins { left: axes::room(&self.y), right: 40.0 }
    }

    fn draw(&self, canvas: &mut Canvas, left: f64, right: f64, top: f64) -> f64 {
        let frame = Rectangle { left, right, top: top + HEAD, bottom: top + HEAD + HEIGHT };
        let axes = Axes { frame, x: &self.x, y: &self.y };
        axes.grid(canvas);
        self.bars(canvas, &axes);
        self.percentiles(canvas, &axes, top + 6.0);
        self.thresholds(canvas, &axes);
        axes.draw(canvas)
    }
}

impl Histogram {
    fn new(column: &Column, shown: &Shown, summary: &Summary) -> Self {
        let unit = match &shown.measure {
            Measure::Unit(unit) => unit,
            Measure::Names(names) => {
                return Self::binned(
                    Scale::named(shown.label(), names),
                    names.len(),
                    &shown.values,
                );
            }
        };
        let is_log = shown.measure.suits_log(shown.extent(), true);
        let x = Scale::roomy(shown.label(), shown.extent(), is_log);
        let mut marks = marks(column.metric.as_slice(), unit);
        marks.retain(|mark| x.contains(mark.value));
        let percentiles =
            summary.spread.map(|spread| spread.percentiles.map(|value| unit.number(value)));
        let count = shown.values.len().isqrt().clamp(MIN_BINS, MAX_BINS);
        Self { percentiles, marks, ..Self::binned(x, count, &shown.values) }
    }

    fn binned(x: Scale, count: usize, values: &[f64]) -> Self {
        let mut bins = vec![0.0; count];
        for &value in values {
            let bin = (x.share(value) * count as f64) as usize;
            bins[bin.min(count - 1)] += 100.0 / values.len() as f64;
        }
        let heights = Extent { low: 0.0, ..Extent::of(bins.iter().copied()) };
        let y = Scale::roomy("samples [%]".into(), heights, false);
        Self { x, y, bins, percentiles: None, marks: Vec::new() }
    }

    fn bars(&self, canvas: &mut Canvas, axes: &Axes) {
        let count = self.bins.len() as f64;
        let gap = if self.x.is_named { BAR_GAP } else { 0.0 };
        let bar = |(index, &height): (usize, &f64)| Rectangle {
            left: axes.frame.x((index as f64 + gap) / count),
            right: axes.frame.x((index as f64 + 1.0 - gap) / count),
            top: axes.y(height),
            bottom: axes.frame.bottom,
        };
        let bars: Vec<_> = self.bins.iter().enumerate().map(bar).collect();
        canvas.tiles(&bars, SKY_BLUE);
        if self.x.is_named && bars.len() <= MAX_LABELLED_BARS {
            for (bar, height) in bars.iter().zip(&self.bins) {
                let text = print::percent(height / 100.0);
                label::write(canvas, (bar.x(0.5), bar.top - 9.0), &text, Anchor::Middle, INK);
            }
        }
    }

    /// Their legend stands at the height `y`.
    fn percentiles(&self, canvas: &mut Canvas, axes: &Axes, y: f64) {
        let Some(percentiles) = self.percentiles else { return };
        let Rectangle { left, top, bottom, .. } = axes.frame;
        let [low, median, high] = percentiles
            .map(|value| print::rounded_clear_of(value, 4, &[1.0, 100.0], |a, b| a.total_cmp(&b)));
        canvas.line(&[(left, y), (left + 26.0, y)], VERMILION, 2.0, "");
        let legend = format!("5%: {low}, median: {median}, 95%: {high}");
        label::write(canvas, (left + 32.0, y), &legend, Anchor::Start, INK);
        for x in percentiles.map(|value| axes.x(value)) {
            canvas.line(&[(x, top), (x, bottom)], VERMILION, 1.5, "");
        }
    }

    /// A name moves to the right if it would cover the one before.
    fn thresholds(&self, canvas: &mut Canvas, axes: &Axes) {
        let Rectangle { top, bottom, .. } = axes.frame;
        let mut free: f64 = 0.0;
        for mark in &self.marks {
            let x = axes.x(mark.value);
            let half = label::width(&mark.label) / 2.0;
            let label_x = x.max(free + half);
            let line = [(label_x, top - 5.0), (x, top), (x, bottom)];
            canvas.line(&line, FAINT_INK, 1.0, mark::DASHES);
            label::write(canvas, (label_x, top - 12.0), &mark.label, Anchor::Middle, FAINT_INK);
            free = label_x + half + 4.0;
        }
    }
}
