//! A panel of curves, with a legend above and the thresholds named at the side.

use super::axes::{self, Axes};
use super::figure::{Margins, Panel, frame};
use super::label;
use super::mark::{self, Mark};
use super::scale::Scale;
use crate::render::svg::{Anchor, Canvas, FAINT_INK, INK, Point, Rectangle, SERIES};

/// Up to so many points, each gets a dot.
const MAX_DOTS: usize = 30;

/// Curves differ in their dashes too, so that they print in grey.
const DASHES: [&str; 4] = ["", "8 3", "2 3", "8 3 2 3"];

/// In the legend: the length of a curve's sample, the room for it, and the gap after an entry.
const SAMPLE: f64 = 26.0;
const SAMPLE_ROOM: f64 = 32.0;
const ENTRY_GAP: f64 = 16.0;
const LEGEND_ROW: f64 = 17.0;

pub(super) struct Curve {
    pub name: String,
    pub points: Vec<Point>,
    /// Positions in the palette and in [`DASHES`], which start again at their ends.
    pub colour: usize,
    pub dashes: usize,
}

pub(super) struct Lines {
    pub x: Scale,
    pub y: Scale,
    pub curves: Vec<Curve>,
    pub marks: Vec<Mark>,
}

impl Curve {
    fn stroke(&self, canvas: &mut Canvas, points: &[Point]) {
        canvas.line(points, self.ink(), 2.0, DASHES[self.dashes % DASHES.len()]);
    }

    fn ink(&self) -> &'static str {
        SERIES[self.colour % SERIES.len()]
    }
}

impl Panel for Lines {
    fn margins(&self) -> Margins {
        let labels = label::widest(self.marks.iter().map(|mark| &mark.label));
        Margins { left: axes::room(&self.y), right: 28.0 + labels }
    }

    fn draw(&self, canvas: &mut Canvas, left: f64, right: f64, top: f64) -> f64 {
        let below_legend = self.legend(canvas, left, right, top);
        let axes = Axes { frame: frame(left, right, below_legend), x: &self.x, y: &self.y };
        axes.grid(canvas);
        self.thresholds(canvas, &axes);
        let bottom = axes.draw(canvas);
        for curve in &self.curves {
            let place = |&(x, y): &Point| (axes.x(x), axes.y(y));
            let points = thinned(&curve.points.iter().map(place).collect::<Vec<_>>());
            match (self.x.is_named, self.y.is_named) {
                // There is nothing between two names.
                (true, _) => {}
                (false, true) => curve.stroke(canvas, &stepped(&points)),
                (false, false) => curve.stroke(canvas, &points),
            }
            if curve.points.len() <= MAX_DOTS || self.x.is_named {
                for point in points {
                    canvas.dot(point, curve.ink());
                }
            }
        }
        bottom
    }
}

impl Lines {
    /// Gives its lower edge.
    fn legend(&self, canvas: &mut Canvas, left: f64, right: f64, top: f64) -> f64 {
        let mut x = left;
        let mut y = top + 8.0;
        for curve in &self.curves {
            let name = label::fitted(&curve.name, right - left - SAMPLE_ROOM);
            let width = SAMPLE_ROOM + label::width(&name);
            if x > left && x + width > right {
                x = left;
                y += LEGEND_ROW;
            }
            if self.x.is_named {
                canvas.dot((x + 20.0, y), curve.ink());
            } else {
                curve.stroke(canvas, &[(x, y), (x + SAMPLE, y)]);
            }
            label::write(canvas, (x + SAMPLE_ROOM, y), &name, Anchor::Start, INK);
            x += width + ENTRY_GAP;
        }
        y + 16.0
    }

    fn thresholds(&self, canvas: &mut Canvas, axes: &Axes) {
        let Rectangle { left, right, top, bottom } = axes.frame;
        let lines: Vec<_> = self.marks.iter().rev().map(|mark| axes.y(mark.value)).collect();
        let mut labels = lines.clone();
        label::spread(&mut labels, top - 6.0, bottom);
        for ((mark, y), label_y) in self.marks.iter().rev().zip(lines).zip(labels) {
            canvas.line(&[(left, y), (right, y)], FAINT_INK, 1.0, mark::DASHES);
            canvas.line(&[(right, y), (right + 9.0, label_y)], FAINT_INK, 1.0, "");
            label::write(canvas, (right + 12.0, label_y), &mark.label, Anchor::Start, FAINT_INK);
        }
    }
}

/// Of the points that share a pixel's column, keeps the first, the last and the extremes, so that
/// no peak is lost.
fn thinned(points: &[Point]) -> Vec<Point> {
    let kept = |column: &[Point]| {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let lowest = (0..column.len()).min_by(by_height);
        let highest = (0..column.len()).max_by(by_height);
        let mut kept: Vec<_> =
            [0, column.len() - 1].into_iter().chain(lowest).chain(highest).collect();
        kept.sort_unstable();
        kept.dedup();
        kept.into_iter().map(|index| column[index]).collect::<Vec<_>>()
    };
    points.chunk_by(|a, b| a.0.floor() == b.0.floor()).flat_map(kept).collect()
}

/// Changes level halfway between two points.
fn stepped(points: &[Point]) -> Vec<Point> {
    let changes = points.windows(2).filter(|pair| pair[0].1 != pair[1].1).flat_map(|pair| {
        let x = pair[0].0.midpoint(pair[1].0);
        [(x, pair[0].1), (x, pair[1].1)]
    });
    points.first().copied().into_iter().chain(changes).chain(points.last().copied()).collect()
}
