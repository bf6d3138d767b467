//! The size of a box, and the heights at which wires meet it.

use super::order::{IN, OUT};
use super::plan::{Plan, ROW};
use crate::render::diagram::sheet::{Look, Port, Shape};
use crate::render::diagram::style::{TEXT, TITLE};

/// The space between a box's outline and its text.
pub(in crate::render::diagram) const PADDING: i32 = 7;

/// The distance from one line of a box's head to the next.
pub(in crate::render::diagram) const LINE: i32 = 13;

/// The room for the sign that tells an open component from a closed one.
const SIGN: i32 = 16;

/// The height of a box's title.
const TITLE_HEIGHT: i32 = 24;

/// An inlet or outlet inside an open box, with the number of wires that meet it from the outside.
pub(super) struct Terminal {
    pub shape: usize,
    pub pins: usize,
}

#[derive(Default)]
pub(super) struct Size {
    pub width: i32,
    pub height: i32,
    /// For each side, the heights of its pins from the top.
    pub rows: [Vec<i32>; 2],
}

/// The height of the title and the lines under it.
pub(in crate::render::diagram) fn head(shape: &Shape) -> i32 {
    if shape.look.is_terminal() { 0 } else { TITLE_HEIGHT + LINE * shape.lines.len() as i32 }
}

pub(super) fn head_width(shape: &Shape) -> i32 {
    let sign = if matches!(shape.look, Look::Component | Look::List) { SIGN } else { 0 };
    let title = if shape.look.is_terminal() { TEXT } else { TITLE }.width(&shape.title) + sign;
    shape.lines.iter().map(|line| TEXT.width(line)).fold(title, i32::max) + 2 * PADDING
}

/// The heights of so many pins in the middle of a stretch.
fn centred(count: usize, top: i32, height: i32) -> impl Iterator<Item = i32> {
    (0..count as i32).map(move |row| top + (height - ROW * (count as i32 - 1)) / 2 + ROW * row)
}

/// The size of a closed box that has so many `pins` on each side.
pub(super) fn closed(shape: &Shape, pins: [usize; 2]) -> Size {
    let widest = |ports: &[Port]| {
        let labels = ports.iter().filter(|port| !port.label.is_empty());
        labels.map(|port| TEXT.width(&port.label)).max()
    };
    let labels = [widest(&shape.inputs), widest(&shape.outputs)];
    // If any port has a name, they stand in rows below the head.
    let has_rows = labels != [None; 2];
    let most = ROW * pins[IN].max(pins[OUT]) as i32;
    let height =
        if has_rows { head(shape) + most + 3 } else { (most.max(ROW) + 6).max(head(shape) + 1) };
    let rows = pins.map(|count| {
        if has_rows {
            centred(count, head(shape) + 1, ROW * count as i32).collect()
        } else {
            centred(count, 0, height).collect()
        }
    });
    let ports = labels.iter().flatten().map(|width| width + PADDING).sum::<i32>() + PADDING + 4;
    Size { width: head_width(shape).max(ports), height, rows }
}

/// The size of an open box around `plan`, with these `terminals` on each side.
pub(super) fn open(shape: &Shape, plan: &Plan, terminals: [Vec<Terminal>; 2]) -> Size {
    let rows = terminals.map(|side| {
        let rows = side.into_iter().flat_map(|terminal| {
            let placed = &plan.boxes[terminal.shape];
            centred(terminal.pins, head(shape) + placed.y, placed.height)
        });
        rows.collect()
    });
    Size { width: plan.width, height: head(shape) + plan.height, rows }
}
