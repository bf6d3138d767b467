//! Places a sheet in columns from left to right, after Sugiyama, Tagawa and Toda.
//!
//! Nothing can overlap: a wire's label lies in a strip beside its box that belongs to the box,
//! a wire passes a column as a cell of its own, and it bends only in the channels between columns.
//!
//! The layout is written here because a block diagram needs more than nodes and edges: wires that
//! meet a box at named ports, and open components as frames around a layout of their own. Graphviz
//! has both, but `graph` and `report` must work without another program or a C library.
//! `tests/pictures/browser.py` checks the result in a browser.

mod channel;
mod columns;
mod grid;
mod heights;
mod order;
mod plan;
mod positions;
mod route;
pub(super) mod size;

pub(super) use plan::{Placed, Plan, Point, PortSpan, Route};

use self::grid::{Grid, MAX_PINS};
use self::order::{IN, OUT};
use self::size::Terminal;
use super::sheet::{Look, Shape, Sheet};

/// Gives `None` if the sheet is too large.
pub(super) fn plan(sheet: &Sheet) -> Option<Plan> {
    plan_within(sheet, &vec![0; sheet.shapes.len()], 0)
}

/// `outer` is, for each inlet and outlet, the number of wires that meet it from the outside.
fn plan_within(sheet: &Sheet, outer: &[usize], least_width: i32) -> Option<Plan> {
    let branches = sheet.wires.iter().map(|wire| wire.branches.len());
    if sheet.shapes.len() + branches.sum::<usize>() > MAX_PINS / 2 {
        return None;
    }
    let mut grid = Grid::new(sheet, &columns::columns(sheet))?;
    let mut insides = Vec::new();
    for (cell, shape) in sheet.shapes.iter().enumerate() {
        if let Some(inside) = &shape.inside {
            insides.push(Some(size_open(&mut grid, cell, inside)?));
        } else {
            let mut pins = grid.order.sides[cell].each_ref().map(Vec::len);
            pins[if shape.look == Look::Inlet { IN } else { OUT }] += outer[cell];
            grid.sizes[cell] = size::closed(shape, pins);
            insides.push(None);
        }
    }
    let is_fixed = |shape: &Shape| {
        shape.inside.is_some() || matches!(shape.look, Look::Goal | Look::MissedGoal)
    };
    let fixed: Vec<_> = sheet.shapes.iter().map(is_fixed).collect();
    grid.order = order::untangle(std::mem::take(&mut grid.order), &grid.pins, &fixed);
    Some(route::place(&grid, insides, least_width))
}

/// Plans the inside of an open shape, and gives the shape the size and the order of pins for that.
fn size_open(grid: &mut Grid, cell: usize, inside: &Sheet) -> Option<Plan> {
    let shape = &grid.sheet.shapes[cell];
    let sides = &mut grid.order.sides[cell];
    let terminal = |side: usize, pin: usize| {
        let (look, ports) = [(Look::Inlet, &shape.inputs), (Look::Outlet, &shape.outputs)][side];
        inside.terminal(look, &ports[grid.pins[pin].port]).expect("both levels name ports alike")
    };
    let mut counts = vec![0; inside.shapes.len()];
    for side in [IN, OUT] {
        for &pin in &sides[side] {
            counts[terminal(side, pin)] += 1;
        }
    }
    let plan = plan_within(inside, &counts, size::head_width(shape))?;
    for side in [IN, OUT] {
        sides[side].sort_by_key(|&pin| plan.boxes[terminal(side, pin)].y);
    }
    let terminals = [IN, OUT].map(|side| {
        let mut shapes: Vec<_> = sides[side].iter().map(|&pin| terminal(side, pin)).collect();
        shapes.dedup();
        shapes.into_iter().map(|shape| Terminal { shape, pins: counts[shape] }).collect()
    });
    grid.sizes[cell] = size::open(shape, &plan, terminals);
    Some(plan)
}
