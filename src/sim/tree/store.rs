//! The nodes of a decision diagram, with the two hash tables of a BDD package and a budget of
//! steps.
//!
//! The unique table holds each node once, so equal functions have equal edges. The computed table
//! caches the results of operations.

use super::gates::Edge;

/// The most steps that a tree may take. A step makes one node at most, which bounds the memory.
pub(super) const MAX_STEPS: usize = 25_000_000;

/// The entries that each table starts with. Sizes are powers of two, so a mask gives an index.
const FIRST_SIZE: usize = 32;
/// The computed table doubles while it has fewer entries than one for this many steps.
const STEPS_PER_COMPUTED: usize = 4;
const MAX_COMPUTED: usize = 1 << 22;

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

/// A multiplicative hash of two edges.
fn mix(a: Edge, b: Edge) -> usize {
    let product = ((u64::from(a.0) << 32) | u64::from(b.0)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((product ^ (product >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32) as usize
}

/// The nodes of one diagram under construction. Children come before their parents, and nothing is
/// freed.
pub(super) struct NodeStore {
    pub(super) nodes: Vec<Node>,
    /// The unique table: indices into `nodes`, by open addressing with linear probing. A free slot
    /// holds 0.
    unique: Vec<u32>,
    /// The computed table of one binary operation, as [a, b, result]. It is direct-mapped, so a
    /// newer entry evicts an older one.
    computed: Vec<[Edge; 3]>,
    pub(super) steps: usize,
    pub(super) max_steps: usize,
}

impl NodeStore {
    pub(super) fn new() -> Self {
        Self {
            nodes: vec![Node::TERMINAL],
            unique: vec![0; FIRST_SIZE],
            computed: vec![[Edge::TRUE; 3]; FIRST_SIZE],
            steps: 0,
            max_steps: MAX_STEPS,
        }
    }

    /// The edge to `node`, which is added to the unique table unless it is there.
    pub(super) fn find_or_add(&mut self, node: Node) -> Edge {
        let mask = self.unique.len() - 1;
        let mut slot = node.hash() & mask;
        while self.unique[slot] != 0 {
            let index = self.unique[slot] as usize;
            if self.nodes[index] == node {
                return Edge::to(index);
            }
            slot = (slot + 1) & mask;
        }
        self.unique[slot] = self.nodes.len() as u32;
        self.nodes.push(node);
        // Probing stays short while the table is at most three fifths full.
        if self.nodes.len() * 5 > self.unique.len() * 3 {
            self.grow_unique();
        }
        Edge::to(self.nodes.len() - 1)
    }

    /// Looks an operation up in the computed table. The operands must not both be `Edge::TRUE`,
    /// which marks a free entry.
    pub(super) fn lookup_computed(&self, a: Edge, b: Edge) -> Option<Edge> {
        let entry = self.computed[mix(a, b) & (self.computed.len() - 1)];
        (entry[0] == a && entry[1] == b).then_some(entry[2])
    }

    /// Enters a result in the computed table, and charges a step for it.
    pub(super) fn insert_computed(
        &mut self,
        a: Edge,
        b: Edge,
        result: Edge,
    ) -> Result<Edge, TooLarge> {
        self.steps += 1;
        if self.steps > self.computed.len() * STEPS_PER_COMPUTED
            && self.computed.len() < MAX_COMPUTED
        {
            // Doubling adds one bit to the index, so each entry is valid in one of its two copies.
            self.computed.extend_from_within(..);
        }
        let slot = mix(a, b) & (self.computed.len() - 1);
        self.computed[slot] = [a, b, result];
        if self.steps > self.max_steps {
            return Err(TooLarge);
        }
        Ok(result)
    }

    fn grow_unique(&mut self) {
        let mask = self.unique.len() * 2 - 1;
        self.unique = vec![0; mask + 1];
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            let mut slot = node.hash() & mask;
            while self.unique[slot] != 0 {
                slot = (slot + 1) & mask;
            }
            self.unique[slot] = index as u32;
        }
    }
}

/// Runs `work`, which recurses once for each of `levels`, on a stack that is deep enough.
pub(super) fn with_stack<T: Send>(
    levels: usize,
    work: impl FnOnce() -> Result<T, TooLarge> + Send,
) -> Result<T, TooLarge> {
    /// Any thread has room for this many levels.
    const SHALLOW: usize = 500;
    const BYTES_PER_LEVEL: usize = 1024;
    const BASE_BYTES: usize = 1 << 20;
    if levels < SHALLOW {
        return work();
    }
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(BASE_BYTES + levels * BYTES_PER_LEVEL);
        let thread = builder.spawn_scoped(scope, work).map_err(|_| TooLarge)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
