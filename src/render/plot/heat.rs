//! A heat map of one result over two parameters, with the thresholds as contours.

use std::collections::BTreeMap;

use super::axes::{self, Axes};
use super::figure::{Margins, Panel, frame};
use super::label;
use super::mark::Mark;
use super::scale::{Scale, Tick};
use crate::render::svg::{Anchor, Canvas, FAINT_INK, INK, PAPER, Point, Rectangle};

/// Stops of the colour map "viridis" (van der Walt and Smith), which also reads in grey.
const VIRIDIS: [[u8; 3]; 9] = [
    [68, 1, 84],
    [71, 45, 123],
    [59, 82, 139],
    [44, 114, 142],
    [33, 145, 140],
    [40, 174, 128],
    [94, 201, 98],
    [173, 220, 48],
    [253, 231, 37],
];

/// Neighbours of one shade are drawn as one tile, which keeps the file small.
const SHADES: usize = 64;

pub(super) struct Heat {
    pub x: Scale,
    pub y: Scale,
    pub z: Scale,
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// A row for each of `ys`.
    pub rows: Vec<Vec<f64>>,
    pub marks: Vec<Mark>,
}

/// The colour for a share from 0 to 1.
fn colour(share: f64) -> String {
    let position = share * (VIRIDIS.len() - 1) as f64;
    let stop = (position as usize).min(VIRIDIS.len() - 2);
    let [red, green, blue] = std::array::from_fn(|part| {
        let from = f64::from(VIRIDIS[stop][part]);
        let to = f64::from(VIRIDIS[stop + 1][part]);
        (from + (to - from) * (position - stop as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The edges of the cells around these centres, which stay within the first and the last.
fn edges(centres: &[f64]) -> Vec<f64> {
    let between = centres.windows(2).map(|pair| pair[0].midpoint(pair[1]));
    centres.first().copied().into_iter().chain(between).chain(centres.last().copied()).collect()
}

/// A point of the grid, with its height above a contour.
#[derive(Clone, Copy)]
struct Corner {
    x: f64,
    y: f64,
    height: f64,
}

/// Where the contour crosses the edge between two corners, if it does.
fn crossing(a: Corner, b: Corner) -> Option<Point> {
    if (a.height < 0.0) == (b.height < 0.0) {
        return None;
    }
    let share = a.height / (a.height - b.height);
    Some((a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)))
}

/// Writes a contour's name on a patch of paper, as near to a point as the frame allows.
fn name_contour(canvas: &mut Canvas, frame: Rectangle, (x, y): Point, name: &str) {
    let half = label::width(name) / 2.0 + 3.0;
    let x = x.clamp(frame.left + half, frame.right - half);
    let y = y.clamp(frame.top + 9.0, frame.bottom - 9.0);
    let patch = Rectangle { left: x - half, right: x + half, top: y - 8.0, bottom: y + 8.0 };
    canvas.tiles(&[patch], PAPER);
    label::write(canvas, (x, y), name, Anchor::Middle, INK);
}

impl Panel for Heat {
    fn margins(&self) -> Margins {
        let labels = label::widest(self.key().iter().map(|tick| &tick.label));
        Margins { left: axes::room(&self.y), right: 58.0 + labels }
    }

    fn draw(&self, canvas: &mut Canvas, left: f64, right: f64, top: f64) -> f64 {
        let name = label::fitted(&self.z.label, right - left);
        label::write(canvas, (left, top + 8.0), &name, Anchor::Start, INK);
        let frame = frame(left, right, top + 24.0);
        let axes = Axes { frame, x: &self.x, y: &self.y };
        let xs: Vec<_> = self.xs.iter().map(|&x| axes.x(x)).collect();
        let ys: Vec<_> = self.ys.iter().map(|&y| axes.y(y)).collect();
        self.cells(canvas, &xs, &ys);
        for mark in &self.marks {
            let contour = self.contour(&xs, &ys, mark.value);
            // A light line on a dark one shows on any shade.
            canvas.strokes(&contour, INK, 3.0);
            canvas.strokes(&contour, PAPER, 1.5);
            if let Some(&[middle, _]) = contour.get(contour.len() / 2) {
                name_contour(canvas, frame, middle, &mark.label);
            }
        }
        self.colour_bar(canvas, Rectangle { left: right + 16.0, right: right + 32.0, ..frame });
        axes.draw(canvas)
    }
}

impl Heat {
    /// Rounds a share of the scale to one of the shades.
    fn shade(&self, share: f64) -> f64 {
        let shades = if self.z.is_named { self.z.high - self.z.low } else { SHADES as f64 };
        (share * shades).floor().min(shades - 1.0) / (shades - 1.0).max(1.0)
    }

    /// `xs` and `ys` are the coordinates of the cells' centres.
    fn cells(&self, canvas: &mut Canvas, xs: &[f64], ys: &[f64]) {
        let sides = edges(xs);
        let mut tiles = BTreeMap::<_, Vec<_>>::new();
        for (row, &[top, bottom]) in self.rows.iter().zip(edges(ys).array_windows()) {
            let shades: Vec<_> = row.iter().map(|&z| self.shade(self.z.share(z))).collect();
            let mut first = 0;
            for run in shades.chunk_by(|a, b| a == b) {
                let end = first + run.len();
                let tile = Rectangle { left: sides[first], right: sides[end], top, bottom };
                tiles.entry(colour(run[0])).or_default().push(tile);
                first = end;
            }
        }
        for (colour, tiles) in &tiles {
            canvas.tiles(tiles, colour);
        }
    }

    /// The ticks of the colour bar, from the top.
    fn key(&self) -> Vec<Tick> {
        let mut key = self.z.ticks.clone();
        for Mark { value, label } in &self.marks {
            match key.iter_mut().find(|tick| tick.value == *value) {
                Some(tick) => tick.label += &format!(": {label}"),
                None => key.push(Tick { value: *value, label: format!("{value}: {label}") }),
            }
        }
        key.sort_by(|a, b| b.value.total_cmp(&a.value));
        key
    }

    fn colour_bar(&self, canvas: &mut Canvas, bar: Rectangle) {
        let names = (self.z.high - self.z.low) as usize;
        let steps = if self.z.is_named { names.min(SHADES) } else { SHADES };
        for step in 0..steps {
            let share = |offset: f64| (step as f64 + offset) / steps as f64;
            let tile = Rectangle { top: bar.y(share(1.0)), bottom: bar.y(share(0.0)), ..bar };
            canvas.tiles(&[tile], &colour(self.shade(share(0.5))));
        }
        let key = self.key();
        let heights: Vec<_> = key.iter().map(|tick| bar.y(self.z.share(tick.value))).collect();
        let mut labels = heights.clone();
        label::spread(&mut labels, bar.top - 6.0, bar.bottom + 6.0);
        for ((tick, y), label_y) in key.iter().zip(heights).zip(labels) {
            canvas.line(&[(bar.right, y), (bar.right + 6.0, label_y)], FAINT_INK, 1.0, "");
            label::write(canvas, (bar.right + 9.0, label_y), &tick.label, Anchor::Start, INK);
        }
    }

    /// Marching squares: where `level` crosses the edges of each cell of four points.
    fn contour(&self, xs: &[f64], ys: &[f64], level: f64) -> Vec<[Point; 2]> {
        let level = self.z.share(level);
        let corner = |row: usize, column: usize| Corner {
            x: xs[column],
            y: ys[row],
            height: self.z.share(self.rows[row][column]) - level,
        };
        let mut strokes = Vec::new();
        for row in 1..ys.len() {
            for column in 1..xs.len() {
                let corners = [
                    corner(row - 1, column - 1),
                    corner(row - 1, column),
                    corner(row, column),
                    corner(row, column - 1),
                ];
                let on_side = |side: usize| crossing(corners[side], corners[(side + 1) % 4]);
                let crossings: Vec<_> = (0..4).filter_map(on_side).collect();
                strokes.extend(crossings.as_chunks().0);
            }
        }
        strokes
    }
}
