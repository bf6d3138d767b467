//! Moves the cells up and down in their columns, so that the wires are as straight as can be.

use super::grid::Grid;
use super::order::IN;
use super::plan::{MARGIN, ROW};
use super::positions::Positions;

/// Each round after the first straightens the jogs that the one before has left.
const ROUNDS: usize = 3;

/// The space between two wires that pass a column.
const WIRE_GAP: i32 = ROW * 2 / 3;

// The costs of a pixel. Wires to a bus bend in any case. A long wire that stays level is the
// easiest to follow, and a small jog looks worse than a clear bend.
const BUS_COST: i64 = 1;
const BOX_WIRE_COST: i64 = 4;
const HEIGHT_COST: i64 = 8;
const LONG_WIRE_COST: i64 = 10;
const JOG_COST: i64 = 24;

/// All are measured from the top of the sheet.
pub(super) struct Heights {
    /// The top of each cell.
    pub cells: Vec<i32>,
    pub pins: Vec<i32>,
    pub total: i32,
}

/// The least distance from the top of one cell to that of the next.
struct Gap {
    above: usize,
    below: usize,
    least: i32,
}

pub(super) fn heights(grid: &Grid) -> Heights {
    // This is each pin's height within its cell.
    let mut rows = vec![0; grid.pins.len()];
    for (sides, size) in grid.order.sides.iter().zip(&grid.sizes) {
        for (pins, heights) in sides.iter().zip(&size.rows) {
            for (&pin, &row) in pins.iter().zip(heights) {
                rows[pin] = row;
            }
        }
    }
    // The edges of the sheet count as two more cells.
    let top = grid.sizes.len();
    let bottom = top + 1;
    let gaps = gaps(grid, top, bottom);
    let mut at = vec![0; bottom + 1];
    for gap in &gaps {
        at[gap.below] = at[gap.below].max(at[gap.above] + gap.least);
    }
    for round in 0..ROUNDS {
        let mut positions = Positions::new(at.clone());
        for gap in &gaps {
            positions.keep_apart(gap.above, gap.below, gap.least);
        }
        positions.pull(top, bottom, 0, HEIGHT_COST);
        for &pin in grid.order.sides.iter().flat_map(|sides| &sides[IN]) {
            for &peer in &grid.pins[pin].peers {
                let [from, to] = [peer, pin].map(|pin| grid.pins[pin].cell);
                let offset = rows[peer] - rows[pin];
                let cost = if grid.pins[pin].peers.len() > 1 {
                    BUS_COST
                } else if round > 0 && (at[to] - at[from] - offset).abs() < ROW {
                    JOG_COST
                } else if grid.is_shape(from) || grid.is_shape(to) {
                    BOX_WIRE_COST
                } else {
                    LONG_WIRE_COST
                };
                positions.align(from, to, offset, cost);
            }
        }
        at = positions.solve();
    }
    let cells: Vec<_> = at.iter().map(|y| y - at[top]).collect();
    let pins = grid.pins.iter().zip(rows).map(|(pin, row)| cells[pin.cell] + row).collect();
    Heights { total: cells[bottom], cells, pins }
}

/// The gaps of each column, from the top down.
fn gaps(grid: &Grid, top: usize, bottom: usize) -> Vec<Gap> {
    let mut gaps = Vec::new();
    for column in &grid.order.columns {
        let mut above = top;
        for &below in column.iter().chain([&bottom]) {
            let least = if above == top {
                MARGIN
            } else if below == bottom {
                grid.sizes[above].height + MARGIN
            } else if grid.is_shape(above) || grid.is_shape(below) {
                grid.sizes[above].height + ROW
            } else {
                WIRE_GAP
            };
            gaps.push(Gap { above, below, least });
            above = below;
        }
    }
    gaps
}
