//! The result of the layout: where each box and each wire of a sheet lies.

use crate::render::diagram::links::Fate;

/// From one wire at a box to the next. A label fits between them.
pub(super) const ROW: i32 = 18;

/// The free space around a sheet.
pub(super) const MARGIN: i32 = 12;

/// The horizontal and the vertical coordinate, in pixels.
pub(crate) type Point = (i32, i32);

pub(crate) struct Plan {
    pub width: i32,
    pub height: i32,
    /// These are in the order of the sheet's shapes.
    pub boxes: Vec<Placed>,
    /// These are in the order of the sheet's wires.
    pub routes: Vec<Route>,
    pub buses: Vec<Bus>,
}

pub(crate) struct Placed {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
    pub inputs: Vec<PortSpan>,
    pub outputs: Vec<PortSpan>,
    /// The plan of an open box's content, which starts below its head.
    pub inside: Option<Plan>,
}

/// A port of a box, with the heights of its first and its last wire.
pub(crate) struct PortSpan {
    pub port: usize,
    pub first: i32,
    pub last: i32,
}

pub(crate) struct Route {
    pub start: Point,
    /// Each branch has the corners from the start to its end.
    pub lines: Vec<Vec<Point>>,
    /// The points at which branches part.
    pub junctions: Vec<Point>,
    /// Its one branch ends on the trunk of a bus.
    pub joins_bus: bool,
}

/// Wires of one kind that go to one port together.
pub(crate) struct Bus {
    pub fate: Fate,
    pub trunk: [Point; 2],
    /// The corners from the trunk to the port.
    pub tail: Vec<Point>,
    pub junctions: Vec<Point>,
}
