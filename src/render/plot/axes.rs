//! A frame with its two axes.

use super::label;
use super::scale::Scale;
use crate::render::svg::{Anchor, Canvas, GRID, INK, Point, Rectangle};

/// The length of a tick. A minor one has half of it.
const TICK: f64 = 5.0;

/// From the lower edge of the frame to the ticks' labels, to the axis' name, and to what follows.
const TO_LABELS: f64 = 15.0;
const TO_NAME: f64 = 36.0;
const TO_END: f64 = 58.0;

/// From the left edge of the frame to the ticks' labels.
const TO_LEFT_LABELS: f64 = 8.0;

/// The room for the name of the vertical axis, and from the outer edge of that room to the name.
const NAME_ROOM: f64 = 44.0;
const NAME_INSET: f64 = 18.0;

/// That name may be so much longer than the frame is high.
const NAME_OVERHANG: f64 = 40.0;

/// The room to the left of a frame with this vertical axis.
pub(super) fn room(y: &Scale) -> f64 {
    NAME_ROOM + label::widest(y.ticks.iter().map(|tick| &tick.label))
}

pub(super) struct Axes<'a> {
    pub frame: Rectangle,
    pub x: &'a Scale,
    pub y: &'a Scale,
}

impl Axes<'_> {
    /// The coordinate of a value of the horizontal axis.
    pub fn x(&self, value: f64) -> f64 {
        self.frame.x(self.x.share(value))
    }

    /// The coordinate of a value of the vertical axis.
    pub fn y(&self, value: f64) -> f64 {
        self.frame.y(self.y.share(value))
    }

    pub fn grid(&self, canvas: &mut Canvas) {
        let Rectangle { left, right, top, bottom } = self.frame;
        let mut strokes = Vec::new();
        for x in self.x.ticks.iter().map(|tick| self.x(tick.value)) {
            strokes.push([(x, top), (x, bottom)]);
        }
        for y in self.y.ticks.iter().map(|tick| self.y(tick.value)) {
            strokes.push([(left, y), (right, y)]);
        }
        canvas.strokes(&strokes, GRID, 1.0);
    }

    /// Gives the lower edge of the labels.
    pub fn draw(&self, canvas: &mut Canvas) -> f64 {
        let strokes = [self.horizontal(canvas), self.vertical(canvas)].concat();
        canvas.strokes(&strokes, INK, 1.0);
        self.frame.bottom + TO_END
    }

    /// Writes the labels of the horizontal axis, and gives its strokes.
    fn horizontal(&self, canvas: &mut Canvas) -> Vec<[Point; 2]> {
        let Rectangle { left, right, bottom, .. } = self.frame;
        let mut strokes = vec![[(left, bottom), (right, bottom)]];
        let room = (right - left) / self.x.ticks.len().max(1) as f64;
        for tick in &self.x.ticks {
            let x = self.x(tick.value);
            strokes.push([(x, bottom), (x, bottom + TICK)]);
            let text =
                if self.x.is_named { label::fitted(&tick.label, room) } else { tick.label.clone() };
            label::write(canvas, (x, bottom + TO_LABELS), &text, Anchor::Middle, INK);
        }
        for x in self.x.minor_ticks().into_iter().map(|value| self.x(value)) {
            strokes.push([(x, bottom), (x, bottom + TICK / 2.0)]);
        }
        let name = label::fitted(&self.x.label, right - left);
        label::write(canvas, (self.frame.x(0.5), bottom + TO_NAME), &name, Anchor::Middle, INK);
        strokes
    }

    /// Writes the labels of the vertical axis, and gives its strokes.
    fn vertical(&self, canvas: &mut Canvas) -> Vec<[Point; 2]> {
        let Rectangle { left, top, bottom, .. } = self.frame;
        let mut strokes = vec![[(left, top), (left, bottom)]];
        for tick in &self.y.ticks {
            let y = self.y(tick.value);
            strokes.push([(left - TICK, y), (left, y)]);
            label::write(canvas, (left - TO_LEFT_LABELS, y), &tick.label, Anchor::End, INK);
        }
        for y in self.y.minor_ticks().into_iter().map(|value| self.y(value)) {
            strokes.push([(left - TICK / 2.0, y), (left, y)]);
        }
        let x = left - room(self.y) + NAME_INSET;
        let y = self.frame.y(0.5);
        let name = label::fitted(&self.y.label, bottom - top + NAME_OVERHANG);
        canvas.put(format_args!(r#"<g transform="rotate(-90 {x:.1} {y:.1})">"#));
        label::write(canvas, (x, y), &name, Anchor::Middle, INK);
        canvas.put(format_args!("</g>"));
        strokes
    }
}
