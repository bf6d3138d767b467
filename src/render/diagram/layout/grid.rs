//! A sheet in columns, with each wire cut into steps from one column to the next.

use indexmap::IndexMap;

use super::order::{IN, OUT, Order, Pin};
use super::size::Size;
use crate::render::diagram::links::Fate;
use crate::render::diagram::sheet::{Branch, Place, Sheet, Wire};

/// So many like wires to one port join in a bus.
const BUS: usize = 4;

/// A larger level is of no use as a picture, and slow to place.
pub(super) const MAX_PINS: usize = 12_000;

/// The first cells are the shapes. The others are wires on their way through a column.
pub(super) struct Grid<'a> {
    pub sheet: &'a Sheet,
    pub order: Order,
    pub pins: Vec<Pin>,
    /// The size of each cell.
    pub sizes: Vec<Size>,
    /// The ends of each wire.
    pub ends: Vec<Ends>,
    /// For the port and the kind of each bus, the pin at which it ends.
    pub buses: IndexMap<(Place, Fate), usize>,
}

pub(super) struct Ends {
    /// The pin at which the wire starts.
    pub first: usize,
    /// The last step of each branch.
    pub last_steps: Vec<Step>,
}

/// The pins that a wire joins in two neighbouring columns.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub left: usize,
    pub right: usize,
}

/// The bus that a wire could join.
fn bus(wire: &Wire) -> Option<(Place, Fate)> {
    if let [Branch { to, fate, twice: false }] = wire.branches[..] {
        Some((to, fate))
    } else {
        None
    }
}

impl<'a> Grid<'a> {
    /// `columns` has the column of each shape. Gives `None` if there are too many pins.
    pub fn new(sheet: &'a Sheet, columns: &[usize]) -> Option<Self> {
        let count = columns.iter().max().map_or(0, |last| last + 1);
        let mut grid = Self {
            sheet,
            order: Order { columns: vec![Vec::new(); count], sides: Vec::new() },
            pins: Vec::new(),
            sizes: Vec::new(),
            ends: Vec::new(),
            buses: IndexMap::new(),
        };
        let mut alike = IndexMap::<_, usize>::new();
        for bus in sheet.wires.iter().filter_map(bus) {
            *alike.entry(bus).or_default() += 1;
        }
        for &column in columns {
            grid.add_cell(column);
        }
        for wire in &sheet.wires {
            grid.add_wire(wire, bus(wire).filter(|bus| alike[bus] >= BUS), columns);
            if grid.pins.len() > MAX_PINS {
                return None;
            }
        }
        for sides in &mut grid.order.sides {
            sides[IN].sort_by_key(|&pin| grid.pins[pin].port);
        }
        Some(grid)
    }

    pub fn is_shape(&self, cell: usize) -> bool {
        cell < self.sheet.shapes.len()
    }

    fn add_wire(&mut self, wire: &Wire, bus: Option<(Place, Fate)>, columns: &[usize]) {
        let start = columns[wire.from.0];
        // These are its pins on the right of each column that it has passed.
        let mut passed = vec![self.add_pin(wire.from, OUT)];
        let mut last_steps = Vec::new();
        for branch in &wire.branches {
            let steps = columns[branch.to.0] - start;
            for step in passed.len()..steps {
                let cell = self.add_cell(start + step);
                let entry = self.add_pin((cell, 0), IN);
                self.join(Step { left: passed[step - 1], right: entry });
                passed.push(self.add_pin((cell, 0), OUT));
            }
            let end = match bus.and_then(|bus| self.buses.get(&bus)) {
                Some(&end) => end,
                None => self.add_pin(branch.to, IN),
            };
            if let Some(bus) = bus {
                self.buses.insert(bus, end);
            }
            let step = Step { left: passed[steps - 1], right: end };
            self.join(step);
            last_steps.push(step);
        }
        self.ends.push(Ends { first: passed[0], last_steps });
    }

    fn add_cell(&mut self, column: usize) -> usize {
        self.order.columns[column].push(self.sizes.len());
        self.order.sides.push(Default::default());
        self.sizes.push(Size { rows: [vec![0], vec![0]], ..Size::default() });
        self.sizes.len() - 1
    }

    fn add_pin(&mut self, (cell, port): Place, side: usize) -> usize {
        self.order.sides[cell][side].push(self.pins.len());
        self.pins.push(Pin { cell, port, peers: Vec::new() });
        self.pins.len() - 1
    }

    fn join(&mut self, Step { left, right }: Step) {
        self.pins[left].peers.push(right);
        self.pins[right].peers.push(left);
    }
}
