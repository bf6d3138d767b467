//! Puts the shapes of a sheet into columns.

use super::positions::Positions;
use crate::render::diagram::sheet::{Look, Sheet};

/// Gives each shape's column. There are as few as can be, and in those the wires are shortest.
pub(super) fn columns(sheet: &Sheet) -> Vec<usize> {
    let count = sheet.shapes.len();
    // All inlets share one variable, and so do all outlets.
    let first = count;
    let last = count + 1;
    let variable = |shape: usize| match sheet.shapes[shape].look {
        Look::Inlet => first,
        Look::Outlet => last,
        _ => shape,
    };
    let mut steps = Vec::new();
    for wire in &sheet.wires {
        steps.extend(wire.branches.iter().map(|branch| (wire.from.0, branch.to.0)));
    }
    let mut start = vec![1; count];
    for &(from, to) in &steps {
        start[to] = start[to].max(start[from] + 1);
    }
    let end = start.iter().max().map_or(1, |most| most + 1);
    let mut positions = Positions::new([start, vec![0, end]].concat());
    positions.keep_apart(last, first, -end);
    for shape in 0..count {
        positions.keep_apart(first, shape, 1);
        positions.keep_apart(shape, last, 1);
    }
    for (from, to) in steps {
        positions.keep_apart(variable(from), variable(to), 1);
        positions.pull(variable(from), variable(to), 1, 1);
    }
    let at = positions.solve();
    let mut used: Vec<_> = (0..count).map(|shape| at[variable(shape)]).collect();
    used.sort_unstable();
    used.dedup();
    (0..count).map(|shape| used.partition_point(|&other| other < at[variable(shape)])).collect()
}
