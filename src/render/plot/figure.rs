//! A title over a column of panels, whose frames line up.

use crate::render::svg::{Anchor, Canvas, Font, INK, Rectangle};

const TITLE: Font = Font { size: 15, bold: true };
const TITLE_BASELINE: f64 = 30.0;

/// Where the first panel starts.
const TOP: f64 = 42.0;

const LEAST_MARGIN: f64 = 24.0;
const FRAME_WIDTH: f64 = 560.0;
const FRAME_HEIGHT: f64 = 280.0;

/// The room that a panel needs beside its frame.
pub(super) struct Margins {
    pub left: f64,
    pub right: f64,
}

pub(super) trait Panel {
    fn margins(&self) -> Margins;

    /// Draws from `top` down, its frame between `left` and `right`. Gives its lower edge.
    fn draw(&self, canvas: &mut Canvas, left: f64, right: f64, top: f64) -> f64;
}

pub(super) fn figure(title: &str, panels: &[impl Panel]) -> String {
    let margins = || panels.iter().map(Panel::margins);
    let left = margins().map(|margins| margins.left).fold(LEAST_MARGIN, f64::max);
    let right = margins().map(|margins| margins.right).fold(LEAST_MARGIN, f64::max);
    let mut canvas = Canvas::default();
    let heading = TITLE.fitted(title, (FRAME_WIDTH + right) as i32);
    canvas.text((left, TITLE_BASELINE), Anchor::Start, TITLE, INK, &heading);
    let mut bottom = TOP;
    for panel in panels {
        bottom = panel.draw(&mut canvas, left, left + FRAME_WIDTH, bottom);
    }
    let width = left + FRAME_WIDTH + right;
    canvas.finish(width.ceil() as i32, bottom.ceil() as i32, title).svg
}

/// A frame of the usual height.
pub(super) fn frame(left: f64, right: f64, top: f64) -> Rectangle {
    Rectangle { left, right, top, bottom: top + FRAME_HEIGHT }
}
