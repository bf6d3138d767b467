//! Orders the boxes in each column, and the wires at each box, so that few wires cross.

use rand::seq::SliceRandom;

use crate::math::random;

pub(super) const IN: usize = 0;
pub(super) const OUT: usize = 1;

/// The search ends after about this many visits of a pin.
const EFFORT: usize = 400_000;

const MAX_STARTS: usize = 24;
const SWEEPS: usize = 4;

/// In pins.
const MAX_POLISHED: usize = 200;

/// Where a wire meets a cell. On the `IN` side, only a bus has several peers.
pub(super) struct Pin {
    pub cell: usize,
    /// The pins of one port stay together.
    pub port: usize,
    /// In the next column on its side.
    pub peers: Vec<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Order {
    /// The cells from top to bottom.
    pub columns: Vec<Vec<usize>>,
    /// For each cell and side, its pins from top to bottom.
    pub sides: Vec<[Vec<usize>; 2]>,
}

struct Search<'a> {
    order: Order,
    pins: &'a [Pin],
    /// For each cell that is a box, whether its ports must keep their order.
    fixed: &'a [bool],
    /// For each pin, its place among all on its side of its column.
    ranks: Vec<usize>,
    /// Whether this start may change the order of any ports.
    moves_ports: bool,
}

pub(super) fn untangle(order: Order, pins: &[Pin], fixed: &[bool]) -> Order {
    let mut search = Search {
        order: order.clone(),
        pins,
        fixed,
        ranks: vec![0; pins.len()],
        moves_ports: false,
    };
    let mut best = (search.cost(), order.clone());
    let starts = (EFFORT / (8 * SWEEPS * pins.len().max(1))).clamp(2, MAX_STARTS);
    for start in 0..starts {
        (search.order, search.moves_ports) = (order.clone(), start % 3 != 0);
        let mut random = random::stream(0, start as u64);
        for column in search.order.columns.iter_mut().filter(|_| start > 3) {
            column.shuffle(&mut random);
        }
        search.rank_all();
        for sweep in 0..2 * SWEEPS {
            if best.0 == 0 {
                return best.1;
            }
            search.sweep((start + sweep) % 2);
            search.swap_neighbours();
            let cost = search.cost();
            if cost < best.0 {
                best = (cost, search.order.clone());
            }
        }
    }
    search.order = best.1;
    if pins.len() <= MAX_POLISHED {
        (0..2).for_each(|_| search.polish());
    }
    search.order
}

impl Search<'_> {
    /// Tries each port at each place on its side. A sweep cannot see what a branching wire costs.
    fn polish(&mut self) {
        let (mut least, fixed) = (self.cost(), self.fixed);
        let cells = (0..fixed.len()).filter(|&cell| !fixed[cell]);
        for (cell, side) in cells.flat_map(|cell| [(cell, OUT), (cell, IN)]) {
            let mut ports = self.ports(cell, side);
            let count = ports.len();
            for (from, to) in
                (0..count * count).map(|n| (n / count, n % count)).filter(|(from, to)| from != to)
            {
                let mut tried = ports.clone();
                let port = tried.remove(from);
                tried.insert(to, port);
                self.order.sides[cell][side] = tried.concat();
                let cost = self.cost();
                if cost < least {
                    (least, ports) = (cost, tried);
                }
            }
            self.order.sides[cell][side] = ports.concat();
        }
    }

    /// The pins of each port.
    fn ports(&self, cell: usize, side: usize) -> Vec<Vec<usize>> {
        let ports =
            self.order.sides[cell][side].chunk_by(|&a, &b| self.pins[a].port == self.pins[b].port);
        ports.map(<[_]>::to_vec).collect()
    }

    fn rank(&mut self, column: usize) {
        for side in [IN, OUT] {
            let pins =
                self.order.columns[column].iter().flat_map(|&cell| &self.order.sides[cell][side]);
            pins.enumerate().for_each(|(rank, &pin)| self.ranks[pin] = rank);
        }
    }

    fn rank_all(&mut self) {
        (0..self.order.columns.len()).for_each(|column| self.rank(column));
    }

    fn peer_ranks<'a>(&'a self, pins: &'a [usize]) -> impl Iterator<Item = usize> {
        pins.iter().flat_map(|&pin| &self.pins[pin].peers).map(|&peer| self.ranks[peer])
    }

    fn centre(&self, pins: &[usize]) -> Option<usize> {
        let (sum, count) =
            self.peer_ranks(pins).fold((0, 0), |so_far, rank| (so_far.0 + rank, so_far.1 + 1));
        (sum * 1024).checked_div(count)
    }

    /// Moves everything towards its peers on one side, column by column away from that side.
    fn sweep(&mut self, side: usize) {
        let count = self.order.columns.len();
        for column in (0..count).map(|step| if side == IN { step } else { count - 1 - step }) {
            let mut cells = std::mem::take(&mut self.order.columns[column]);
            sort_placed(&mut cells, |&cell| self.centre(&self.order.sides[cell][side]));
            for &cell in &cells {
                self.sort_pins(cell, side);
            }
            self.order.columns[column] = cells;
            self.rank(column);
        }
    }

    fn sort_pins(&mut self, cell: usize, side: usize) {
        if self.order.sides[cell][side].len() < 2 {
            return;
        }
        let mut ports = self.ports(cell, side);
        ports.iter_mut().for_each(|port| sort_placed(port, |&pin| self.centre(&[pin])));
        if self.moves_ports && !self.fixed[cell] {
            sort_placed(&mut ports, |port| self.centre(port));
        }
        self.order.sides[cell][side] = ports.concat();
    }

    /// Unlike a sweep, this looks at both sides.
    fn swap_neighbours(&mut self) {
        for column in 0..self.order.columns.len() {
            let mut cells = std::mem::take(&mut self.order.columns[column]);
            for next in 1..cells.len() {
                // It rises past those that it crosses less from above, to the best such place.
                let (mut gain, mut best) = (0, (0, next));
                for above in (next.saturating_sub(16)..next).rev() {
                    gain += self.gain(cells[above], cells[next]);
                    best = best.max((gain, above));
                }
                cells[best.1..=next].rotate_right(1);
            }
            self.order.columns[column] = cells;
            self.rank(column);
        }
    }

    /// The crossings that go if `lower` is put above `upper`.
    fn gain(&self, upper: usize, lower: usize) -> isize {
        let on = |side: usize| {
            let [upper, lower] = [upper, lower].map(|cell| &self.order.sides[cell][side]);
            let pairs =
                self.peer_ranks(upper).flat_map(|a| self.peer_ranks(lower).map(move |b| a.cmp(&b)));
            pairs.map(|order| order as isize).sum::<isize>()
        };
        on(IN) + on(OUT)
    }

    /// Crossings weigh most, then ports and boxes that are out of the model's order.
    fn cost(&mut self) -> usize {
        self.rank_all();
        let sides = self.order.sides.iter().flatten().flat_map(|pins| pins.windows(2));
        let ports = sides.filter(|pair| self.pins[pair[0]].port > self.pins[pair[1]].port).count();
        let disorder = |cells: &Vec<usize>| {
            let boxes = || cells.iter().filter(|&&cell| cell < self.fixed.len());
            boxes().zip(boxes().skip(1)).filter(|(upper, lower)| upper > lower).count()
        };
        // Two wires that change places between the same two boxes make a knot.
        let is_knot =
            |pair: &&[usize]| match [pair[0], pair[1]].map(|pin| &self.pins[pin].peers[..]) {
                [&[upper], &[lower]] => {
                    self.pins[upper].cell == self.pins[lower].cell
                        && self.ranks[upper] > self.ranks[lower]
                }
                _ => false,
            };
        let knots =
            self.order.sides.iter().flat_map(|sides| sides[IN].windows(2)).filter(is_knot).count();
        4 * (self.crossings() + 2 * knots)
            + 3 * ports
            + self.order.columns.iter().map(disorder).sum::<usize>()
    }

    fn crossings(&self) -> usize {
        let before = |cells: &Vec<usize>| {
            let (mut seen, mut crossings) = (Vec::new(), 0);
            for pin in cells.iter().flat_map(|&cell| self.order.sides[cell][IN].chunks(1)) {
                let place =
                    |seen: &[usize], rank: usize| seen.partition_point(|&other| other <= rank);
                crossings +=
                    self.peer_ranks(pin).map(|rank| seen.len() - place(&seen, rank)).sum::<usize>();
                self.peer_ranks(pin).for_each(|rank| seen.insert(place(&seen, rank), rank));
            }
            crossings
        };
        self.order.columns.iter().map(before).sum()
    }
}

/// Sorts the items that have a key among themselves. The others stay where they are.
fn sort_placed<T: Clone>(items: &mut [T], key: impl Fn(&T) -> Option<usize>) {
    let mut keyed: Vec<_> = (items.iter().enumerate())
        .filter_map(|(place, item)| Some((key(item)?, place, item.clone())))
        .collect();
    let places: Vec<_> = keyed.iter().map(|each| each.1).collect();
    keyed.sort_by_key(|each| each.0);
    for (place, (.., item)) in places.into_iter().zip(keyed) {
        items[place] = item;
    }
}
