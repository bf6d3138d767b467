//! The store of decision nodes, with a cache of operations and a budget.

use super::gates::Edge;

/// The most steps that a tree may take. A step makes one node at most, which bounds the memory.
pub(super) const MAX_STEPS: usize = 25_000_000;

/// The tree's diagram does not fit the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the tree's decision diagram takes more than {} million steps", MAX_STEPS / 1_000_000)]
pub(crate) struct TooLarge;

/// "If the variable at `level` holds then `high`, else `low`". Levels grow downwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Node {
    pub(super) level: u32,
    pub(super) high: Edge,
    pub(super) low: Edge,
}

impl Node {
    /// Node 0, to which `Edge::TRUE` and `Edge::FALSE` point.
    pub(super) const TERMINAL: Self = Self { level: u32::MAX, high: Edge::TRUE, low: Edge::TRUE };

    /// The branches (high, low) of `edge`, which points here, for a variable at or above this one.
    pub(super) fn branches(self, edge: Edge, level: u32) -> (Edge, Edge) {
        if self.level == level {
            let negate = edge.is_negated();
            (self.high.negate_if(negate), self.low.negate_if(negate))
        } else {
            (edge, edge)
        }
    }

    fn hash(self) -> usize {
        mix(self.high, Edge(self.low.0 ^ self.level.wrapping_mul(0x85EB_CA6B)))
    }
}

fn mix(a: Edge, b: Edge) -> usize {
    let product = ((u64::from(a.0) << 32) | u64::from(b.0)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((product ^ (product >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32) as usize
}

/// Holds each node once. Children come before their parents, and nothing is freed.
pub(super) struct Table {
    pub(super) nodes: Vec<Node>,
    /// Open addressing over `nodes`; 0 is a free slot.
    slots: Vec<u32>,
    /// Results of one binary operation, as [a, b, result]. A newer entry evicts an older one.
    cache: Vec<[Edge; 3]>,
    pub(super) steps: usize,
    pub(super) max_steps: usize,
}

impl Table {
    pub(super) fn new() -> Self {
        Self {
            nodes: vec![Node::TERMINAL],
            slots: vec![0; 32],
            cache: vec![[Edge::TRUE; 3]; 32],
            steps: 0,
            max_steps: MAX_STEPS,
        }
    }

    pub(super) fn intern(&mut self, node: Node) -> Edge {
        let mask = self.slots.len() - 1;
        let mut slot = node.hash() & mask;
        while self.slots[slot] != 0 {
            let index = self.slots[slot] as usize;
            if self.nodes[index] == node {
                return Edge::to(index);
            }
            slot = (slot + 1) & mask;
        }
        self.slots[slot] = self.nodes.len() as u32;
        self.nodes.push(node);
        if self.nodes.len() * 5 > self.slots.len() * 3 {
            self.grow_slots();
        }
        Edge::to(self.nodes.len() - 1)
    }

    /// The operands must not both be `Edge::TRUE`, which marks a free entry.
    pub(super) fn recall(&self, a: Edge, b: Edge) -> Option<Edge> {
        let entry = self.cache[mix(a, b) & (self.cache.len() - 1)];
        (entry[0] == a && entry[1] == b).then_some(entry[2])
    }

    /// Notes a result and charges a step for it.
    pub(super) fn remember(&mut self, a: Edge, b: Edge, result: Edge) -> Result<Edge, TooLarge> {
        const MAX_CACHE: usize = 1 << 22;
        self.steps += 1;
        if self.steps > self.cache.len() * 4 && self.cache.len() < MAX_CACHE {
            // Doubling adds one bit to the index, so each entry is valid in one of its two copies.
            self.cache.extend_from_within(..);
        }
        let slot = mix(a, b) & (self.cache.len() - 1);
        self.cache[slot] = [a, b, result];
        if self.steps > self.max_steps {
            return Err(TooLarge);
        }
        Ok(result)
    }

    fn grow_slots(&mut self) {
        let mask = self.slots.len() * 2 - 1;
        self.slots = vec![0; mask + 1];
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            let mut slot = node.hash() & mask;
            while self.slots[slot] != 0 {
                slot = (slot + 1) & mask;
            }
            self.slots[slot] = index as u32;
        }
    }
}

/// Runs `work`, which recurses once for each of `levels`, on a stack that is deep enough.
pub(super) fn with_stack<T: Send>(
    levels: usize,
    work: impl FnOnce() -> Result<T, TooLarge> + Send,
) -> Result<T, TooLarge> {
    if levels < 500 {
        return work();
    }
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size((levels + 1024) * 1024);
        let thread = builder.spawn_scoped(scope, work).map_err(|_| TooLarge)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
