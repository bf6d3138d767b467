//! Whole-number positions that keep all limits and stretch the springs least.
//!
//! That is the dual of a cheapest circulation, which successive shortest paths find exactly.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The weight of a limit, which no spring can outweigh.
const RIGID: i64 = i64::MAX / 4;

/// Arcs come in pairs: the reverse of arc `a` is `a ^ 1`.
struct Arc {
    to: usize,
    cost: i32,
    room: i64,
}

/// A node that the search for a shortest path can reach by an arc.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Visit {
    distance: i32,
    node: usize,
    by: usize,
}

pub(super) struct Positions {
    at: Vec<i32>,
    arcs: Vec<Arc>,
    leaving: Vec<Vec<usize>>,
    excess: Vec<i64>,
}

impl Positions {
    /// `start` must keep every limit that is then set.
    pub fn new(start: Vec<i32>) -> Self {
        let count = start.len();
        Self {
            at: start,
            arcs: Vec::new(),
            leaving: vec![Vec::new(); count],
            excess: vec![0; count],
        }
    }

    /// `after` is at least `gap` beyond `before`.
    pub fn keep_apart(&mut self, before: usize, after: usize, gap: i32) {
        self.pull(after, before, -gap, RIGID);
    }

    /// Each unit by which `b` is off `a + offset` costs `weight`.
    pub fn align(&mut self, a: usize, b: usize, offset: i32, weight: i64) {
        self.pull(a, b, offset, weight);
        self.pull(b, a, -offset, weight);
    }

    /// Each unit by which `to` is beyond `from + reach` costs `weight`.
    pub fn pull(&mut self, from: usize, to: usize, reach: i32, weight: i64) {
        let flow = if self.at[to] > self.at[from] + reach { weight } else { 0 };
        self.excess[from] -= flow;
        self.excess[to] += flow;
        for (from, to, cost, room) in [(from, to, reach, weight - flow), (to, from, -reach, flow)] {
            self.leaving[from].push(self.arcs.len());
            self.arcs.push(Arc { to, cost, room });
        }
    }

    pub fn solve(mut self) -> Vec<i32> {
        let mut reached = vec![None; self.at.len()];
        for source in 0..self.at.len() {
            while self.excess[source] > 0 && self.drain(source, &mut reached) {}
        }
        self.at
    }

    /// Sends excess along a shortest path to the nearest node that lacks some. `reached` is for
    /// the arc by which the search came to each node, and is left empty.
    fn drain(&mut self, source: usize, reached: &mut [Option<usize>]) -> bool {
        let mut waiting = BinaryHeap::from([Reverse(Visit { distance: 0, node: source, by: 0 })]);
        let mut settled = Vec::new();
        let mut sink = None;
        while let Some(Reverse(Visit { distance, node, by })) = waiting.pop() {
            if reached[node].is_some() {
                continue;
            }
            reached[node] = Some(by);
            settled.push((node, distance));
            if self.excess[node] < 0 {
                sink = Some((node, distance));
                break;
            }
            for &by in &self.leaving[node] {
                let Arc { to, cost, room } = self.arcs[by];
                if room > 0 && reached[to].is_none() {
                    let distance = distance + cost + self.at[node] - self.at[to];
                    waiting.push(Reverse(Visit { distance, node: to, by }));
                }
            }
        }
        let Some((sink, length)) = sink else { return false };
        let mut path = Vec::new();
        let mut node = sink;
        while node != source
            && let Some(arc) = reached[node]
        {
            path.push(arc);
            node = self.arcs[arc ^ 1].to;
        }
        let rooms = path.iter().map(|&arc| self.arcs[arc].room);
        let flow = rooms.fold(self.excess[source].min(-self.excess[sink]), i64::min);
        for arc in path {
            self.arcs[arc].room -= flow;
            self.arcs[arc ^ 1].room += flow;
        }
        self.excess[source] -= flow;
        self.excess[sink] += flow;
        for (node, distance) in settled {
            self.at[node] += distance - length;
            reached[node] = None;
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn no_placement_is_cheaper(
            gap in 0..3,
            springs in prop::collection::vec((0..4usize, 0..4usize, -2..3, 1..5i64), 0..8),
        ) {
            let mut positions = Positions::new(vec![0, 5, 10, 15]);
            positions.keep_apart(0, 1, gap);
            positions.keep_apart(2, 3, 1);
            for &(a, b, offset, weight) in &springs {
                positions.align(a, b, offset, weight);
            }
            let cost = |at: &[i32]| {
                let stretch = |&(a, b, offset, weight): &(usize, usize, i32, i64)| {
                    i64::from((at[b] - at[a] - offset).abs()) * weight
                };
                let keeps_limits = at[1] - at[0] >= gap && at[3] > at[2];
                keeps_limits.then(|| springs.iter().map(stretch).sum::<i64>())
            };
            let tried = (0..13 * 13 * 13).map(|n| [0, n % 13 - 6, n / 13 % 13 - 6, n / 169 - 6]);
            prop_assert_eq!(cost(&positions.solve()), tried.filter_map(|at| cost(&at)).min());
        }
    }
}
