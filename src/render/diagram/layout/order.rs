//! Orders the boxes in each column, and the wires at each box, so that few wires cross.

use rand::seq::SliceRandom;

use crate::math::random;

pub(super) const IN: usize = 0;
pub(super) const OUT: usize = 1;

/// The search ends after about this many visits of a pin.
const EFFORT: usize = 400_000;

/// A sweep there and back visits each pin about so often.
const VISITS: usize = 8;

/// The search starts several times. The first starts are from the model's order, and the others
/// from a shuffled one. One in so many keeps the order of all ports.
const MIN_STARTS: usize = 2;
const MAX_STARTS: usize = 24;
const UNSHUFFLED_STARTS: usize = 4;
const STARTS_PER_FIXED_PORTS: usize = 3;

/// The sweeps of each start in each direction.
const SWEEPS: usize = 4;

/// A sheet of up to so many pins is polished, in so many rounds.
const MAX_POLISHED: usize = 200;
const POLISHING_ROUNDS: usize = 2;

/// A cell rises past so many others at most in one move.
const MAX_RISE: usize = 16;

/// A mean rank is kept as a whole number of so many parts.
const RANK_PARTS: usize = 1024;

// What is wrong with an order costs so much. A knot is a crossing too.
const KNOT_COST: usize = 8;
const CROSSING_COST: usize = 4;
const MOVED_PORT_COST: usize = 3;
const MOVED_BOX_COST: usize = 1;

/// Where a wire meets a cell. On the `IN` side, only a bus has several peers.
pub(super) struct Pin {
    pub cell: usize,
    /// The pins of one port stay together.
    pub port: usize,
    /// The pins that it is joined to, in the next column on its side.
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
    let mut least = search.cost();
    let mut best = order.clone();
    let starts = (EFFORT / (VISITS * SWEEPS * pins.len().max(1))).clamp(MIN_STARTS, MAX_STARTS);
    for start in 0..starts {
        search.order = order.clone();
        search.moves_ports = start % STARTS_PER_FIXED_PORTS != 0;
        if start >= UNSHUFFLED_STARTS {
            let mut random = random::stream(0, start as u64);
            for column in &mut search.order.columns {
                column.shuffle(&mut random);
            }
        }
        search.rank_all();
        for sweep in 0..2 * SWEEPS {
            if least == 0 {
                return best;
            }
            search.sweep([IN, OUT][(start + sweep) % 2]);
            search.swap_neighbours();
            let cost = search.cost();
            if cost < least {
                least = cost;
                best = search.order.clone();
            }
        }
    }
    search.order = best;
    if pins.len() <= MAX_POLISHED {
        for _ in 0..POLISHING_ROUNDS {
            search.polish();
        }
    }
    search.order
}

impl Search<'_> {
    /// Tries each port at each place on its side. A sweep cannot see what a branching wire costs.
    fn polish(&mut self) {
        let mut least = self.cost();
        let fixed = self.fixed;
        let cells = (0..fixed.len()).filter(|&cell| !fixed[cell]);
        for (cell, side) in cells.flat_map(|cell| [(cell, OUT), (cell, IN)]) {
            let mut ports = self.ports(cell, side);
            let count = ports.len();
            let moves = (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
            for (from, to) in moves.filter(|(from, to)| from != to) {
                let mut tried = ports.clone();
                let port = tried.remove(from);
                tried.insert(to, port);
                self.order.sides[cell][side] = tried.concat();
                let cost = self.cost();
                if cost < least {
                    least = cost;
                    ports = tried;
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
            for (rank, &pin) in pins.enumerate() {
                self.ranks[pin] = rank;
            }
        }
    }

    fn rank_all(&mut self) {
        for column in 0..self.order.columns.len() {
            self.rank(column);
        }
    }

    fn peer_ranks<'a>(&'a self, pins: &'a [usize]) -> impl Iterator<Item = usize> {
        pins.iter().flat_map(|&pin| &self.pins[pin].peers).map(|&peer| self.ranks[peer])
    }

    /// The mean rank of the pins' peers, if they have any.
    fn barycentre(&self, pins: &[usize]) -> Option<usize> {
        let mut sum = 0;
        let mut count = 0;
        for rank in self.peer_ranks(pins) {
            sum += rank;
            count += 1;
        }
        (sum * RANK_PARTS).checked_div(count)
    }

    /// Moves everything towards its peers on one side, column by column away from that side.
    fn sweep(&mut self, side: usize) {
        let count = self.order.columns.len();
        for column in (0..count).map(|step| if side == IN { step } else { count - 1 - step }) {
            let mut cells = std::mem::take(&mut self.order.columns[column]);
            sort_placed(&mut cells, |&cell| self.barycentre(&self.order.sides[cell][side]));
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
        for port in &mut ports {
            sort_placed(port, |&pin| self.barycentre(&[pin]));
        }
        if self.moves_ports && !self.fixed[cell] {
            sort_placed(&mut ports, |port| self.barycentre(port));
        }
        self.order.sides[cell][side] = ports.concat();
    }

    /// Unlike a sweep, this looks at both sides.
    fn swap_neighbours(&mut self) {
        for column in 0..self.order.columns.len() {
            let mut cells = std::mem::take(&mut self.order.columns[column]);
            for next in 1..cells.len() {
                // It rises past those that it crosses less from above, to the best such place.
                let mut gain = 0;
                let mut most = 0;
                let mut best = next;
                for above in (next.saturating_sub(MAX_RISE)..next).rev() {
                    gain += self.gain(cells[above], cells[next]);
                    if gain > most {
                        most = gain;
                        best = above;
                    }
                }
                cells[best..=next].rotate_right(1);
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
        let boxes: usize = self.order.columns.iter().map(disorder).sum();
        KNOT_COST * knots
            + CROSSING_COST * self.crossings()
            + MOVED_PORT_COST * ports
            + MOVED_BOX_COST * boxes
    }

    fn crossings(&self) -> usize {
        // A wire crosses those that end above it and start below it.
        let place = |seen: &[usize], rank: usize| seen.partition_point(|&other| other <= rank);
        let mut crossings = 0;
        for cells in &self.order.columns {
            let mut seen = Vec::new();
            for pin in cells.iter().flat_map(|&cell| self.order.sides[cell][IN].chunks(1)) {
                for rank in self.peer_ranks(pin) {
                    crossings += seen.len() - place(&seen, rank);
                }
                for rank in self.peer_ranks(pin) {
                    seen.insert(place(&seen, rank), rank);
                }
            }
        }
        crossings
    }
}

/// Sorts the items that have a key among themselves. The others stay where they are.
fn sort_placed<T: Clone>(items: &mut [T], key: impl Fn(&T) -> Option<usize>) {
    let mut places = Vec::new();
    let mut keyed = Vec::new();
    for (place, item) in items.iter().enumerate() {
        if let Some(key) = key(item) {
            places.push(place);
            keyed.push((key, item.clone()));
        }
    }
    keyed.sort_by_key(|(key, _)| *key);
    for (place, (_, item)) in places.into_iter().zip(keyed) {
        items[place] = item;
    }
}
