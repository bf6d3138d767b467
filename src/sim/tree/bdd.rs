//! Boolean operations on reduced, ordered diagrams with complement edges.

use std::cmp::Reverse;

use super::gates::Edge;
use super::store::{Node, NodeStore, TooLarge};

impl NodeStore {
    /// The node "if the variable at `level` then `high`, else `low`", reduced. The high edge is
    /// never stored negated, which keeps each function's form unique.
    pub(super) fn make_node(&mut self, level: u32, high: Edge, low: Edge) -> Edge {
        if high == low {
            return high;
        }
        let negate = high.is_negated();
        let high = high.negate_if(negate);
        let low = low.negate_if(negate);
        self.find_or_add(Node { level, high, low }).negate_if(negate)
    }

    /// The apply algorithm for AND: a Shannon expansion of both operands on their top variable.
    fn and(&mut self, a: Edge, b: Edge) -> Result<Edge, TooLarge> {
        let (a, b) = (a.min(b), a.max(b));
        if a == Edge::TRUE || a == b {
            return Ok(b);
        }
        if a == Edge::FALSE || a == !b {
            return Ok(Edge::FALSE);
        }
        let node_a = self.nodes[a.index()];
        let node_b = self.nodes[b.index()];
        if let Some(known) = self.lookup_computed(a, b) {
            return Ok(known);
        }
        let level = node_a.level.min(node_b.level);
        let (a_high, a_low) = node_a.branches(a, level);
        let (b_high, b_low) = node_b.branches(b, level);
        let high = self.and(a_high, b_high)?;
        let low = self.and(a_low, b_low)?;
        let result = if (high, low) == (a_high, a_low) {
            a
        } else if (high, low) == (b_high, b_low) {
            b
        } else {
            self.make_node(level, high, low)
        };
        self.insert_computed(a, b, result)
    }

    fn or(&mut self, a: Edge, b: Edge) -> Result<Edge, TooLarge> {
        Ok(!self.and(!a, !b)?)
    }

    pub(super) fn xor(&mut self, a: Edge, b: Edge) -> Result<Edge, TooLarge> {
        let only_a = self.and(a, !b)?;
        let only_b = self.and(!a, b)?;
        self.or(only_a, only_b)
    }

    pub(super) fn all(&mut self, mut inputs: Vec<Edge>) -> Result<Edge, TooLarge> {
        self.sort_bottom_up(&mut inputs);
        let mut all = Edge::TRUE;
        for input in inputs {
            all = self.and(all, input)?;
        }
        Ok(all)
    }

    /// A k-out-of-n vote, by dynamic programming over the inputs.
    pub(super) fn at_least(&mut self, k: usize, mut inputs: Vec<Edge>) -> Result<Edge, TooLarge> {
        self.sort_bottom_up(&mut inputs);
        // reached[j]: at least j of the inputs so far hold.
        let mut reached = vec![Edge::FALSE; k + 1];
        reached[0] = Edge::TRUE;
        for (done, &input) in inputs.iter().enumerate() {
            let needed = (k + done + 1).saturating_sub(inputs.len()).max(1);
            for j in (needed..=k.min(done + 1)).rev() {
                let with_input = self.and(input, reached[j - 1])?;
                reached[j] = self.or(reached[j], with_input)?;
                // Constant inputs cost no step above, and must not loop for free.
                self.insert_computed(Edge::TRUE, Edge::TRUE, Edge::TRUE)?;
            }
        }
        Ok(reached[k])
    }

    /// Adding each input on top of the earlier ones keeps a wide gate linear. Of inputs that start
    /// with the same shared event, the one built last reaches furthest down.
    fn sort_bottom_up(&self, inputs: &mut [Edge]) {
        inputs.sort_by_key(|edge| Reverse((self.nodes[edge.index()].level, edge.index())));
    }
}
