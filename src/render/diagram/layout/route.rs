//! Spaces the columns, and leads the wires through the channels between them.

use super::channel::{self, NEAR, Passage};
use super::grid::{Ends, Grid, Step};
use super::heights::{Heights, heights};
use super::order::{IN, OUT};
use super::plan::{Bus, MARGIN, Placed, Plan, Point, PortSpan, Route};
use super::size::Size;
use crate::render::diagram::sheet::Look;
use crate::render::diagram::style::TEXT;

/// The distance from one vertical track to the next.
const TRACK: i32 = 8;

/// The room for an arrowhead, and for the mark of a double count before it.
const APPROACH: i32 = 20;

/// The room beside a wire's label. A loose end needs more, for its bar.
const LABEL_ROOM: i32 = 6;
const LOOSE_END_ROOM: i32 = 12;

/// The pin that is alone on its side of a passage. Its peers are on the other.
struct Hub {
    pin: usize,
    side: usize,
}

struct Router<'a> {
    grid: &'a Grid<'a>,
    /// The height of each pin.
    ys: Vec<i32>,
    /// For each pin on a left side, the corners of the step that ends at it. Of a bus, only
    /// those from its trunk on.
    corners: Vec<Vec<Point>>,
    /// For each pin where a wire or a bus parts, the points of its track at which lines meet it.
    meetings: Vec<Vec<Point>>,
}

pub(super) fn place(grid: &Grid, insides: Vec<Option<Plan>>, least_width: i32) -> Plan {
    let sheet = grid.sheet;
    let Heights { cells: tops, pins: ys, total: height } = heights(grid);
    let mut widths: Vec<_> = grid.sizes.iter().map(|size| size.width).collect();
    for wire in &sheet.wires {
        let room = if wire.branches.is_empty() { LOOSE_END_ROOM } else { LABEL_ROOM };
        let strip = TEXT.width(&wire.label) + room;
        widths[wire.from.0] = widths[wire.from.0].max(grid.sizes[wire.from.0].width + strip);
    }
    let nothing = vec![Vec::new(); grid.pins.len()];
    let mut router = Router { grid, ys, corners: nothing.clone(), meetings: nothing };
    let has = |look: Look| sheet.shapes.iter().any(|shape| shape.look == look);
    let mut x = if has(Look::Inlet) { 0 } else { MARGIN };
    let mut lefts = vec![0; widths.len()];
    for column in &grid.order.columns {
        for &cell in column {
            lefts[cell] = x;
        }
        x = router.channel(column, x + column.iter().map(|&cell| widths[cell]).max().unwrap_or(0));
    }
    let width = least_width.max(if has(Look::Outlet) { x } else { x + MARGIN });

    let placed = |(cell, inside): (usize, Option<Plan>)| {
        let Size { width: own, height, .. } = grid.sizes[cell];
        let x = if sheet.shapes[cell].look == Look::Outlet { width - own } else { lefts[cell] };
        let [inputs, outputs] = grid.order.sides[cell].each_ref().map(|pins| router.spans(pins));
        Placed { x, y: tops[cell], width: own, height, inputs, outputs, inside }
    };
    let boxes: Vec<_> = insides.into_iter().enumerate().map(placed).collect();
    let routes = grid.ends.iter().map(|ends| router.route(ends, &boxes)).collect();
    let bus = |(&(_, fate), &pin): (_, &usize)| {
        let meetings = &router.meetings[pin];
        let end = router.end(pin, &boxes);
        Bus {
            fate,
            trunk: [meetings[0], meetings[meetings.len() - 1]],
            tail: router.corners[pin].iter().copied().chain([end]).collect(),
            junctions: router.junctions(pin).to_vec(),
        }
    };
    let buses = grid.buses.iter().map(bus).collect();
    Plan { width, height, boxes, routes, buses }
}

impl Router<'_> {
    fn is_bus(&self, pin: usize) -> bool {
        self.grid.pins[pin].peers.len() > 1
    }

    /// The ports of the pins on one side of a box.
    fn spans(&self, side: &[usize]) -> Vec<PortSpan> {
        let port = |pin: usize| self.grid.pins[pin].port;
        let span = |pins: &[usize]| PortSpan {
            port: port(pins[0]),
            first: self.ys[pins[0]],
            last: self.ys[pins[pins.len() - 1]],
        };
        side.chunk_by(|&a, &b| port(a) == port(b)).map(span).collect()
    }

    /// The hub of the passage that starts at a pin. Of the wires to a bus, only the first has one.
    fn hub(&self, pin: usize) -> Option<Hub> {
        let pins = &self.grid.pins;
        match pins[pin].peers[..] {
            [] => None,
            [bus] if self.is_bus(bus) => {
                (pins[bus].peers[0] == pin).then_some(Hub { pin: bus, side: IN })
            }
            _ => Some(Hub { pin, side: OUT }),
        }
    }

    fn passage(&self, hub: &Hub) -> Passage {
        let own = vec![self.ys[hub.pin]];
        let peers = self.grid.pins[hub.pin].peers.iter().map(|&peer| self.ys[peer]).collect();
        let (from, to) = if hub.side == OUT { (own, peers) } else { (peers, own) };
        Passage { from, to, track: None, blocked: Vec::new() }
    }

    /// Routes what leaves `column`, from `x` on. Gives the left edge of the next column.
    fn channel(&mut self, column: &[usize], x: i32) -> i32 {
        let leaving = column.iter().flat_map(|&cell| &self.grid.order.sides[cell][OUT]);
        let hubs: Vec<_> = leaving.filter_map(|&pin| self.hub(pin)).collect();
        let mut passages: Vec<_> = hubs.iter().map(|hub| self.passage(hub)).collect();
        let tracks = channel::assign_tracks(&mut passages);
        let detours = i32::from(passages.iter().any(|passage| !passage.blocked.is_empty()));
        let first = x + NEAR;
        let last = first + TRACK * (tracks + detours - 1).max(0);
        for (hub, passage) in hubs.iter().zip(&passages) {
            if let Some(track) = passage.track {
                self.bend(hub, passage, first + TRACK * track, last);
            }
        }
        if hubs.is_empty() { x } else { last + APPROACH }
    }

    /// Leads a passage along the track at `x`. A blocked end is reached by the track at `detour`.
    fn bend(&mut self, hub: &Hub, passage: &Passage, x: i32, detour: i32) {
        let mut meetings: Vec<_> = passage.from.iter().map(|&y| (x, y)).collect();
        let ends = if hub.side == OUT { &self.grid.pins[hub.pin].peers[..] } else { &[hub.pin] };
        for &end in ends {
            let to = self.ys[end];
            let mut corners = if passage.blocked.contains(&to) {
                let aside = to + if to > passage.from[0] { -NEAR - 1 } else { NEAR + 1 };
                vec![(x, aside), (detour, aside), (detour, to)]
            } else {
                vec![(x, to)]
            };
            meetings.push(corners[0]);
            if hub.side == OUT {
                corners.insert(0, meetings[0]);
            }
            self.corners[end] = corners;
        }
        meetings.sort_unstable();
        self.meetings[hub.pin] = meetings;
    }

    /// The ends of a track are mere corners.
    fn junctions(&self, hub: usize) -> &[Point] {
        if let [_, between @ .., _] = &self.meetings[hub][..] { between } else { &[] }
    }

    fn end(&self, pin: usize, boxes: &[Placed]) -> Point {
        (boxes[self.grid.pins[pin].cell].x, self.ys[pin])
    }

    fn route(&self, &Ends { first, ref last_steps }: &Ends, boxes: &[Placed]) -> Route {
        let pins = &self.grid.pins;
        let from = &boxes[pins[first].cell];
        let start = (from.x + from.width, self.ys[first]);
        let joins_bus = last_steps.iter().any(|step| self.is_bus(step.right));
        let mut route = Route { start, lines: Vec::new(), junctions: Vec::new(), joins_bus };
        for &Step { mut left, right: end } in last_steps {
            // The line is built backwards, as a step has only one before it.
            let mut line = Vec::new();
            if joins_bus {
                let (trunk, _) = self.corners[end][0];
                line.push((trunk, self.ys[left]));
            } else {
                line.push(self.end(end, boxes));
                line.extend(self.corners[end].iter().rev());
            }
            route.junctions.extend(self.junctions(left));
            while left != first {
                let right = self.grid.order.sides[pins[left].cell][IN][0];
                line.extend(self.corners[right].iter().rev());
                left = pins[right].peers[0];
                route.junctions.extend(self.junctions(left));
            }
            route.lines.push(line.into_iter().chain([start]).rev().collect());
        }
        route.junctions.sort_unstable();
        route.junctions.dedup();
        route
    }
}
