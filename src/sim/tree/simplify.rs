//! Rewrites that keep a tree's logic and shrink its diagram.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::gates::{Connective, Edge, Gate, Tree};

/// Each round can expose more work for the next, but the gains fade quickly.
const ROUNDS: usize = 3;

/// An equivalent tree with the same event numbers, and its top.
pub(super) fn simplify(tree: &Tree, top: Edge) -> (Tree, Edge) {
    let (mut tree, mut top) = flatten(tree, top);
    for _ in 0..ROUNDS {
        (tree, top) = factor(&tree, top);
        (tree, top) = flatten(&tree, top);
    }
    bundle(&tree, top)
}

/// Builds a tree in which equal gates are one, and constants and repeated inputs are gone.
struct Rewriter {
    tree: Tree,
    known: FxHashMap<Gate, Edge>,
}

impl Rewriter {
    fn new(old: &Tree) -> Self {
        let mut tree = Tree::new();
        tree.events = old.events;
        let known = FxHashMap::default();
        Self { tree, known }
    }

    fn gate(&mut self, connective: Connective, mut inputs: Vec<Edge>) -> Edge {
        if connective == Connective::And {
            let mut seen = FxHashSet::default();
            inputs.retain(|&edge| edge != Edge::TRUE && seen.insert(edge));
            if seen.contains(&Edge::FALSE) || inputs.iter().any(|&edge| seen.contains(&!edge)) {
                return Edge::FALSE;
            }
            if inputs.len() < 2 {
                return inputs.pop().unwrap_or(Edge::TRUE);
            }
        }
        // The gate keeps the author's order of inputs, which hints at a good order of variables.
        let mut key = Gate { connective, inputs: inputs.clone() };
        key.inputs.sort_unstable();
        *self.known.entry(key).or_insert_with(|| self.tree.push(connective, inputs))
    }

    fn or(&mut self, inputs: impl IntoIterator<Item = Edge>) -> Edge {
        !self.gate(Connective::And, inputs.into_iter().map(|edge| !edge).collect())
    }
}

/// Merges each `And` that is used once into the `And` above it.
fn flatten(tree: &Tree, top: Edge) -> (Tree, Edge) {
    let uses = tree.uses(top);
    let mut merged = vec![false; uses.len()];
    for (index, gate) in tree.gates.iter().enumerate() {
        if uses[index] > 0 && gate.connective == Connective::And {
            for edge in gate.inputs.iter().filter(|edge| !edge.is_negated()) {
                let input = edge.index();
                merged[input] = uses[input] == 1 && tree.gates[input].connective == Connective::And;
            }
        }
    }
    let mut new = Rewriter::new(tree);
    let mut moved = vec![Edge::TRUE; uses.len()];
    for (index, gate) in tree.gates.iter().enumerate() {
        if uses[index] == 0 || merged[index] {
            continue;
        }
        let mut inputs = Vec::new();
        let mut pending: Vec<Edge> = gate.inputs.iter().rev().copied().collect();
        while let Some(edge) = pending.pop() {
            if merged[edge.index()] {
                pending.extend(tree.gates[edge.index()].inputs.iter().rev());
            } else {
                inputs.push(edge.through(&moved));
            }
        }
        moved[index] = new.gate(gate.connective, inputs);
    }
    (new.tree, top.through(&moved))
}

/// Takes a common input out of sibling gates: (a or b) and (a or c) is a or (b and c).
fn factor(tree: &Tree, top: Edge) -> (Tree, Edge) {
    let uses = tree.uses(top);
    let mut new = Rewriter::new(tree);
    let mut moved = vec![Edge::TRUE; uses.len()];
    for (index, gate) in tree.gates.iter().enumerate().filter(|&(i, _)| uses[i] > 0) {
        let mut inputs: Vec<_> = gate.inputs.iter().map(|e| Some(e.through(&moved))).collect();
        if gate.connective == Connective::And {
            let mut holders: FxHashMap<Edge, Vec<usize>> = FxHashMap::default();
            for (place, old) in gate.inputs.iter().enumerate() {
                let edge = old.through(&moved);
                let below = &new.tree.gates[edge.index()];
                if edge.is_negated()
                    && below.connective == Connective::And
                    && uses[old.index()] == 1
                {
                    for &term in &below.inputs {
                        holders.entry(term).or_default().push(place);
                    }
                }
            }
            let mut shared: Vec<_> =
                holders.into_iter().filter(|(_, places)| places.len() > 1).collect();
            shared.sort_unstable_by_key(|(term, places)| (Reverse(places.len()), *term));
            let mut done = vec![false; inputs.len()];
            for (_, mut places) in shared {
                places.retain(|&place| !done[place]);
                if places.len() > 1 {
                    let mut group = Vec::new();
                    for &place in &places {
                        group.extend(inputs[place].take());
                        done[place] = true;
                    }
                    inputs[places[0]] = Some(take_out_common(&mut new, &group));
                }
            }
        }
        moved[index] = new.gate(gate.connective, inputs.into_iter().flatten().collect());
    }
    (new.tree, top.through(&moved))
}

/// The conjunction of `group`, all negated `And` gates, with their common inputs stated once.
fn take_out_common(new: &mut Rewriter, group: &[Edge]) -> Edge {
    let terms = |edge: &Edge| new.tree.gates[edge.index()].inputs.clone();
    let mut rests: Vec<Vec<Edge>> = group.iter().map(terms).collect();
    let mut count: FxHashMap<Edge, usize> = FxHashMap::default();
    for &term in rests.iter().flatten() {
        *count.entry(term).or_default() += 1;
    }
    let mut common = rests[0].clone();
    common.retain(|term| count[term] == group.len());
    for rest in &mut rests {
        rest.retain(|term| count[term] < group.len());
    }
    let rests: Vec<Edge> = rests.into_iter().map(|r| new.gate(Connective::And, r)).collect();
    common.push(new.or(rests));
    !new.gate(Connective::And, common)
}

/// Makes one module of the events and modules that always stand in the same `And` gates.
fn bundle(tree: &Tree, top: Edge) -> (Tree, Edge) {
    let uses = tree.uses(top);
    let modules = tree.modules(top);
    let live = || tree.gates.iter().enumerate().filter(|&(i, _)| uses[i] > 0);
    let mut parents = vec![Vec::new(); uses.len() * 2];
    for (index, gate) in live().filter(|(_, gate)| gate.connective == Connective::And) {
        for edge in gate.inputs.iter().filter(|edge| modules[edge.index()]) {
            parents[edge.0 as usize].push(index);
        }
    }
    // Equal lists of parents get one number, so that a long list is read only once.
    let mut numbers: FxHashMap<&[usize], usize> = FxHashMap::default();
    let company: Vec<usize> =
        (0..parents.len()).map(|edge| *numbers.entry(&parents[edge]).or_insert(edge)).collect();
    let mut new = Rewriter::new(tree);
    let mut moved = vec![Edge::TRUE; uses.len()];
    for (index, gate) in live() {
        let mut groups: Vec<Vec<Edge>> = Vec::new();
        let mut group_of: FxHashMap<usize, usize> = FxHashMap::default();
        for edge in &gate.inputs {
            let parents = &parents[edge.0 as usize];
            let group = if parents.len() == uses[edge.index()] as usize {
                *group_of.entry(company[edge.0 as usize]).or_insert(groups.len())
            } else {
                groups.len()
            };
            groups.resize(groups.len().max(group + 1), Vec::new());
            groups[group].push(edge.through(&moved));
        }
        let inputs = groups.into_iter().map(|g| new.gate(Connective::And, g)).collect();
        moved[index] = new.gate(gate.connective, inputs);
    }
    (new.tree, top.through(&moved))
}
