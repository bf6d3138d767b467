//! The elements of a picture. Coordinates are pixels from its top left corner.

use std::fmt::Write;

use super::colour::PAPER;
use super::text::{FAMILY, Font, escaped};

/// The horizontal and the vertical coordinate.
pub(crate) type Point = (f64, f64);

#[derive(Clone, Copy)]
pub(crate) struct Rectangle {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Rectangle {
    /// The coordinate at a share of the width from the left.
    pub fn x(&self, share: f64) -> f64 {
        self.left + share * (self.right - self.left)
    }

    /// The coordinate at a share of the height from the bottom.
    pub fn y(&self, share: f64) -> f64 {
        self.bottom - share * (self.bottom - self.top)
    }
}

/// The part of a text that stands at its point.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

pub(crate) struct Picture {
    pub svg: String,
    pub width: i32,
}

/// A picture in the making. It has no style sheet, so that any viewer or page can hold it.
#[derive(Default)]
pub(crate) struct Canvas(String);

impl Canvas {
    /// Adds markup, which must hold none of the users' text.
    pub fn put(&mut self, markup: std::fmt::Arguments) {
        let _ = writeln!(self.0, "{markup}");
    }

    /// `y` is the baseline.
    pub fn text<N: Into<f64>>(
        &mut self,
        (x, y): (N, N),
        anchor: Anchor,
        font: Font,
        ink: &str,
        text: &str,
    ) {
        if text.is_empty() {
            return;
        }
        let [x, y] = [x, y].map(|coordinate| (10.0 * coordinate.into()).round() / 10.0);
        let anchor = match anchor {
            Anchor::Start => "",
            Anchor::Middle => r#" text-anchor="middle""#,
            Anchor::End => r#" text-anchor="end""#,
        };
        let weight = if font.bold { r#" font-weight="bold""# } else { "" };
        let style = format!(r#"font-size="{}" fill="{ink}"{anchor}{weight}"#, font.size);
        self.put(format_args!(r#"<text x="{x}" y="{y}" {style}>{}</text>"#, escaped(text)));
    }

    /// What the pointer shows over the group that this stands in.
    pub fn tooltip(&mut self, text: &str) {
        self.put(format_args!("<title>{}</title>", escaped(text)));
    }

    /// `dashes` is a value of `stroke-dasharray`, or empty for a solid line.
    pub fn line<N: Into<f64> + Copy>(
        &mut self,
        points: &[(N, N)],
        colour: &str,
        thickness: f32,
        dashes: &str,
    ) {
        let pair = |&(x, y): &(N, N)| format!("{},{}", hundredths(x), hundredths(y));
        let points = points.iter().map(pair).collect::<Vec<_>>().join(" ");
        let mut style = format!(r#"fill="none" stroke="{colour}" stroke-width="{thickness}""#);
        if !dashes.is_empty() {
            style += &format!(r#" stroke-dasharray="{dashes}""#);
        }
        self.put(format_args!(r#"<polyline points="{points}" {style} stroke-linejoin="round"/>"#));
    }

    /// Draws many separate strokes as one element.
    pub fn strokes(&mut self, strokes: &[[Point; 2]], colour: &str, thickness: f32) {
        let stroke = |[(a, b), (c, d)]: &[Point; 2]| format!("M{a:.1} {b:.1}L{c:.1} {d:.1}");
        let path: String = strokes.iter().map(stroke).collect();
        let style = format!(r#"fill="none" stroke="{colour}" stroke-width="{thickness}""#);
        self.put(format_args!(r#"<path d="{path}" {style} stroke-linecap="round"/>"#));
    }

    pub fn dot<N: Into<f64>>(&mut self, (x, y): (N, N), colour: &str) {
        let [x, y] = [x, y].map(hundredths);
        self.put(format_args!(r#"<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>"#));
    }

    /// Fills rectangles. Their edges are put on whole pixels, so that neighbours leave no seam.
    pub fn tiles(&mut self, tiles: &[Rectangle], colour: &str) {
        let mut path = String::new();
        for tile in tiles {
            let [left, right, top, bottom] =
                [tile.left, tile.right, tile.top, tile.bottom].map(f64::round);
            if left != right && top != bottom {
                path += &format!("M{left} {top}H{right}V{bottom}H{left}z");
            }
        }
        self.put(format_args!(
            r#"<path d="{path}" fill="{colour}" shape-rendering="crispEdges"/>"#
        ));
    }

    /// `title` is for screen readers. A `title` element would show as a tooltip all over a page.
    pub fn finish(self, width: i32, height: i32, title: &str) -> Picture {
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" aria-label=\"{}\" font-family=\"{FAMILY}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"{PAPER}\"/>\n{}</svg>\n",
            escaped(title),
            self.0
        );
        Picture { svg, width }
    }
}

fn hundredths(coordinate: impl Into<f64>) -> f64 {
    (100.0 * coordinate.into()).round() / 100.0
}
