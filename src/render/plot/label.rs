//! The text in a plot.

use crate::render::svg::{Anchor, Canvas, Font, Point};

pub(super) const TEXT: Font = Font { size: 12, bold: false };

/// From the middle of a label's height to its baseline.
const TO_BASELINE: f64 = 4.0;

/// From one label to the next below it.
const LINE: f64 = 13.0;

/// The point is at the middle of the text's height.
pub(super) fn write(canvas: &mut Canvas, (x, y): Point, text: &str, anchor: Anchor, ink: &str) {
    canvas.text((x, y + TO_BASELINE), anchor, TEXT, ink, text);
}

pub(super) fn width(text: &str) -> f64 {
    TEXT.width(text).into()
}

pub(super) fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> f64 {
    texts.into_iter().map(|text| width(text)).fold(0.0, f64::max)
}

pub(super) fn fitted(text: &str, room: f64) -> String {
    TEXT.fitted(text, room as i32)
}

/// Moves labels apart, which are in order from the top, so that none covers another.
pub(super) fn spread(heights: &mut [f64], top: f64, bottom: f64) {
    let mut least = top;
    for height in heights.iter_mut() {
        *height = height.max(least);
        least = *height + LINE;
    }
    let mut most = bottom;
    for height in heights.iter_mut().rev() {
        *height = height.min(most);
        most = *height - LINE;
    }
}
