//! A placed sheet as SVG, with a legend.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::PartId;
use super::layout::size::{LINE, PADDING, head};
use super::layout::{Placed, Plan, Point, PortSpan, Route};
use super::links::Fate;
use super::sheet::{Look, Shape, Sheet, Wire};
use super::style::{TEXT, TITLE};
use crate::render::svg::{Anchor, Canvas, FAINT_INK, INK, PAPER, Picture, escaped};

const MARGIN: i32 = 12;

/// The length of an arrowhead.
const TIP: i32 = 6;

/// The legend needs this width, and has this distance between its rows and between its entries.
const LEGEND_WIDTH: i32 = 440;
const LEGEND_SPACING: i32 = 18;

struct Pen<'a> {
    canvas: Canvas,
    link: &'a dyn Fn(PartId) -> Option<String>,
}

pub(super) fn picture(
    sheet: &Sheet,
    plan: &Plan,
    title: &str,
    incomplete: bool,
    link: &dyn Fn(PartId) -> Option<String>,
) -> Picture {
    let mut pen = Pen { canvas: Canvas::default(), link };
    pen.sheet(sheet, plan, (4, 0));
    let (width, height) = pen.legend(sheet, plan, incomplete);
    pen.canvas.finish(width, height, &format!("Block diagram of {title}"))
}

impl Pen<'_> {
    fn sheet(&mut self, sheet: &Sheet, plan: &Plan, (x, y): Point) {
        self.canvas.put(format_args!(r#"<g transform="translate({x} {y})">"#));
        for (wire, route) in sheet.wires.iter().zip(&plan.routes) {
            self.wire(wire, route);
        }
        for bus in &plan.buses {
            self.canvas.put(format_args!(r#"<g class="bus {}">"#, bus.fate.stroke().name));
            self.line(&bus.trunk, bus.fate);
            self.arrow(&bus.tail, bus.fate);
            self.junctions(&bus.junctions, bus.fate);
            self.canvas.put(format_args!("</g>"));
        }
        for (shape, placed) in sheet.shapes.iter().zip(&plan.boxes) {
            self.shape(shape, placed);
        }
        self.canvas.put(format_args!("</g>"));
    }

    fn shape(&mut self, shape: &Shape, placed: &Placed) {
        let &Placed { x, y, width, height, .. } = placed;
        let [fill, outline] = shape.look.colours();
        let link = shape.part.and_then(self.link);
        if let Some(link) = &link {
            self.canvas.put(format_args!(r#"<a href="{}">"#, escaped(link)));
        }
        let class = if shape.inside.is_some() { "open" } else { "box" };
        self.canvas.put(format_args!(r#"<g class="{class}" data-look="{:?}">"#, shape.look));
        self.canvas.tooltip(&shape.tooltip);
        let is_open = shape.inside.is_some();
        let fill = if is_open { "#f8fafd" } else { fill };
        let paint = format!(r#"fill="{fill}" stroke="{outline}""#);
        let emphasis = match shape.look {
            Look::Goal | Look::MissedGoal if !is_open => r#" stroke-width="2""#,
            Look::Folded if !is_open => r#" stroke-dasharray="4 2""#,
            _ => "",
        };
        if matches!(shape.look, Look::List | Look::Folded) && !is_open {
            self.stack((x, y + height), width, &paint);
        }
        let radius = if shape.look.is_terminal() { 10 } else { 4 };
        let place = format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#);
        self.canvas.put(format_args!(r#"<rect {place} rx="{radius}" {paint}{emphasis}/>"#));
        let left = x + PADDING;
        if shape.look.is_terminal() {
            self.canvas.text((left, y + height / 2 + 4), Anchor::Start, TEXT, INK, &shape.title);
        } else {
            self.canvas.text((left, y + 17), Anchor::Start, TITLE, INK, &shape.title);
        }
        for (row, line) in (1..).zip(&shape.lines) {
            self.canvas.text((left, y + 18 + LINE * row), Anchor::Start, TEXT, FAINT_INK, line);
        }
        if matches!(shape.look, Look::Component | Look::List) {
            self.sign((x + width - 16, y + 7), shape.inside.is_none());
        }
        if shape.inside.is_none() {
            self.ports(shape, placed);
        }
        self.canvas.put(format_args!("</g>{}", if link.is_some() { "</a>" } else { "" }));
        if let Some((sheet, plan)) = shape.inside.as_ref().zip(placed.inside.as_ref()) {
            self.sheet(sheet, plan, (x, y + head(shape)));
        }
    }

    /// The edges of two more boxes, which show below the bottom left corner of a box.
    fn stack(&mut self, (x, y): Point, width: i32, paint: &str) {
        let left = x + 4;
        let upper = width - 8;
        let lower = upper - 8;
        self.canvas.put(format_args!(
            r#"<path d="M{left} {y}v3h{upper}v-3m-4 3v3h-{lower}v-3" {paint}/>"#
        ));
    }

    fn ports(&mut self, shape: &Shape, placed: &Placed) {
        let &Placed { x, y, width, .. } = placed;
        let [_, outline] = shape.look.colours();
        if shape.inputs.iter().chain(&shape.outputs).any(|port| !port.label.is_empty()) {
            let y = y + head(shape);
            self.canvas.put(format_args!(
                r#"<path d="M{x} {y}h{width}" stroke="{outline}" opacity=".4"/>"#
            ));
        }
        for &PortSpan { port, first, last } in &placed.inputs {
            let label = &shape.inputs[port].label;
            // A bracket holds the wires of one port together.
            if first < last && !label.is_empty() {
                self.canvas.put(format_args!(
                    r#"<path d="M{} {}h3v{}h-3" fill="none" stroke="{outline}"/>"#,
                    x + 1,
                    first - 4,
                    last - first + 8
                ));
            }
            let at = (x + PADDING, (first + last) / 2 + 4);
            self.canvas.text(at, Anchor::Start, TEXT, INK, label);
        }
        for &PortSpan { port, first, .. } in &placed.outputs {
            let at = (x + width - PADDING + 2, first + 4);
            self.canvas.text(at, Anchor::End, TEXT, INK, &shape.outputs[port].label);
        }
    }

    /// A plus or a minus in a square.
    fn sign(&mut self, (x, y): Point, is_closed: bool) {
        let upright = if is_closed { "m-3 -3v6" } else { "" };
        let [_, ink] = Look::Component.colours();
        self.canvas.put(format_args!(
            r#"<path d="M{x} {y}h10v10h-10zm2 5h6{upright}" fill="{PAPER}" stroke="{ink}"/>"#
        ));
    }

    fn wire(&mut self, wire: &Wire, route: &Route) {
        let (x, y) = route.start;
        let stroke = wire.fate.stroke();
        self.canvas.put(format_args!(r#"<g class="wire {}">"#, stroke.name));
        // Where branches share their way, the worst is on top.
        let mut branches: Vec<_> = wire.branches.iter().zip(&route.lines).collect();
        branches.sort_by_key(|(branch, _)| branch.fate);
        for (branch, line) in branches {
            if route.joins_bus {
                self.line(line, branch.fate);
            } else {
                self.arrow(line, branch.fate);
            }
            if branch.twice
                && let Some(&(x, y)) = line.last()
            {
                self.diamond((x - TIP - 7, y));
            }
        }
        if wire.branches.is_empty() {
            self.loose_end((x, y), TEXT.width(&wire.label) + 7, wire.fate);
        }
        self.junctions(&route.junctions, wire.fate);
        let ink = if wire.fate == Fate::Safe { FAINT_INK } else { stroke.colour };
        self.canvas.text((x + 4, y - 4), Anchor::Start, TEXT, ink, &wire.label);
        self.canvas.put(format_args!("</g>"));
    }

    fn arrow(&mut self, points: &[Point], fate: Fate) {
        let Some((&(tip, y), before)) = points.split_last() else { return };
        let x = tip - TIP;
        let colour = fate.stroke().colour;
        self.line(&[before, &[(x, y)]].concat(), fate);
        self.canvas.put(format_args!(
            r#"<path d="M{x} {y}v-3.5l{TIP} 3.5l-{TIP} 3.5z" fill="{colour}"/>"#
        ));
    }

    fn junctions(&mut self, points: &[Point], fate: Fate) {
        for &point in points {
            self.canvas.dot(point, fate.stroke().colour);
        }
    }

    fn line(&mut self, points: &[Point], fate: Fate) {
        let stroke = fate.stroke();
        let [dashes, _] = stroke.dashes;
        self.canvas.line(points, stroke.colour, stroke.width, dashes);
    }

    fn loose_end(&mut self, (x, y): Point, length: i32, fate: Fate) {
        self.line(&[(x, y), (x + length, y)], fate);
        let x = x + length;
        let top = y - 3;
        let colour = fate.stroke().colour;
        self.canvas
            .put(format_args!(r#"<path d="M{x} {top}v6" stroke="{colour}" stroke-width="2"/>"#));
    }

    fn diamond(&mut self, (x, y): Point) {
        let paint = format!(r##"fill="#ffd84d" stroke="{INK}""##);
        self.canvas
            .put(format_args!(r#"<path class="twice" d="M{x} {y}m-5 0l5 -5l5 5l-5 5z" {paint}/>"#));
    }

    /// Explains only what the picture has. Gives the size of the whole.
    fn legend(&mut self, sheet: &Sheet, plan: &Plan, incomplete: bool) -> (i32, i32) {
        let width = (plan.width + 8).max(LEGEND_WIDTH);
        let mut x = MARGIN;
        let mut y = plan.height + 16;
        for key in keys(sheet, incomplete) {
            let (symbol, text) = match key {
                Key::Wire(fate) => (32, fate.0.stroke().meaning),
                Key::LooseEnd => (22, "ends here"),
                Key::Twice => (16, "counted twice, by an @allow"),
                Key::Closed => (16, "collapsed"),
                Key::Note(text) => (0, text),
            };
            if x + symbol + TEXT.width(text) > width - MARGIN {
                x = MARGIN;
                y += LEGEND_SPACING;
            }
            match key {
                Key::Wire(fate) => self.line(&[(x, y), (x + 26, y)], fate.0),
                Key::LooseEnd => self.loose_end((x, y), 15, Fate::Safe),
                Key::Twice => self.diamond((x + 5, y)),
                Key::Closed => self.sign((x, y - 5), true),
                Key::Note(_) => {}
            }
            self.canvas.text((x + symbol, y + 4), Anchor::Start, TEXT, FAINT_INK, text);
            x += symbol + TEXT.width(text) + LEGEND_SPACING;
        }
        (width, y + 16)
    }
}

/// The entries of the legend of a sheet.
fn keys(sheet: &Sheet, incomplete: bool) -> BTreeSet<Key> {
    let mut keys = BTreeSet::new();
    sheet.visit(&mut |sheet| {
        for wire in &sheet.wires {
            keys.insert(Key::Wire(Reverse(wire.fate)));
            if wire.branches.is_empty() {
                keys.insert(Key::LooseEnd);
            }
            for branch in &wire.branches {
                keys.insert(Key::Wire(Reverse(branch.fate)));
                if branch.twice {
                    keys.insert(Key::Twice);
                }
            }
        }
        keys.extend(sheet.shapes.iter().filter_map(|shape| match shape.look {
            Look::Component | Look::List if shape.inside.is_none() => Some(Key::Closed),
            Look::Folded => Some(Key::Note("A dashed box stands for many parts.")),
            _ => None,
        }));
    });
    if sheet.shapes.is_empty() {
        keys.insert(Key::Note("The model has no blocks."));
    }
    if incomplete {
        keys.insert(Key::Note("Some wires of values are left out."));
    }
    keys
}

/// An entry of the legend.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Wire(Reverse<Fate>),
    LooseEnd,
    Twice,
    Closed,
    Note(&'static str),
}
