//! Orders of variables. A diagram's size depends on the order, and no heuristic wins on every tree.

use rustc_hash::FxHashSet;

use super::gates::{Edge, Tree};

/// Which input of a gate a depth-first walk takes first.
#[derive(Clone, Copy, Debug)]
pub(super) enum Heuristic {
    /// Gates as the author listed them, then variables.
    Gates,
    Deepest,
    Smallest,
}

impl Heuristic {
    pub(super) const ALL: [Self; 3] = [Self::Gates, Self::Deepest, Self::Smallest];
}

/// A simplified tree with what the rules need to know about it.
pub(super) struct TreeMetrics<'a> {
    pub(super) tree: &'a Tree,
    pub(super) modules: Vec<bool>,
    uses: Vec<u32>,
    /// The variables below each gate, counted once for each path.
    pub(super) weight: Vec<i64>,
    /// The longest path from each gate down to a variable.
    height: Vec<i64>,
}

/// One module: its variables from the top level down, and its gates, each after its inputs.
pub(super) struct Traversal {
    pub(super) variables: Vec<usize>,
    pub(super) gates: Vec<usize>,
}

impl<'a> TreeMetrics<'a> {
    pub(super) fn new(tree: &'a Tree, top: Edge) -> Self {
        let modules = tree.modules(top);
        let mut weight: Vec<i64> = Vec::with_capacity(modules.len());
        let mut height: Vec<i64> = Vec::with_capacity(modules.len());
        for (gate, &module) in tree.gates.iter().zip(&modules) {
            let below = gate.inputs.iter().map(|edge| weight[edge.index()]);
            weight.push(if module { 1 } else { below.fold(0, i64::saturating_add) });
            let below = gate.inputs.iter().map(|edge| height[edge.index()]);
            height.push(if module { 0 } else { 1 + below.fold(0, i64::max) });
        }
        let uses = tree.uses(top);
        Self { tree, modules, uses, weight, height }
    }

    /// The inputs of a gate are taken in rising order of this key.
    fn rank(&self, gate: usize, heuristic: Heuristic) -> (i64, i64) {
        let weight = self.weight[gate];
        let uses = i64::from(self.uses[gate]);
        match heuristic {
            Heuristic::Gates if self.modules[gate] => (1, -uses),
            Heuristic::Gates => (0, 0),
            Heuristic::Deepest => (-self.height[gate], -uses),
            Heuristic::Smallest => (weight, -uses),
        }
    }

    /// Orders the variables of the module at `root` as a depth-first walk meets them.
    pub(super) fn walk(&self, root: usize, heuristic: Heuristic) -> Traversal {
        let mut variables = Vec::new();
        let mut gates = Vec::new();
        let mut seen = FxHashSet::default();
        let mut stack = vec![(root, false)];
        while let Some((index, leaving)) = stack.pop() {
            if leaving {
                gates.push(index);
            } else if !seen.insert(index) {
                continue;
            } else if index != root && self.modules[index] {
                variables.push(index);
            } else {
                stack.push((index, true));
                let mut inputs: Vec<_> =
                    self.tree.gates[index].inputs.iter().map(|e| e.index()).collect();
                inputs.sort_by_key(|&input| self.rank(input, heuristic));
                stack.extend(inputs.into_iter().rev().map(|i| (i, false)));
            }
        }
        Traversal { variables, gates }
    }
}
