//! From gates to a diagram, a module at a time.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::diagram::{Diagram, Module, Variable};
use super::gates::{Connective, Edge, Tree};
use super::order::{Heuristic, Traversal, TreeMetrics};
use super::simplify::simplify;
use super::store::{MAX_STEPS, Node, NodeStore, TooLarge, with_stack};

impl Diagram {
    /// Compiles the logic below `top`.
    pub(crate) fn new(tree: &Tree, top: Edge) -> Result<Self, TooLarge> {
        Self::within(tree, top, MAX_STEPS)
    }

    pub(super) fn within(tree: &Tree, top: Edge, steps: usize) -> Result<Self, TooLarge> {
        let coherent = tree.is_coherent(top);
        let (mut tree, top) = simplify(tree, top);
        // A gate of its own makes the top a plain module, even if it is negated or a bare event.
        let top = tree.and(vec![top]);
        let mut diagram = Self {
            nodes: vec![Node::TERMINAL],
            variables: Vec::new(),
            modules: Vec::new(),
            events: tree.events,
            coherent,
        };
        with_stack(tree.events, || diagram.add_modules(&tree, top, steps))?;
        Ok(diagram)
    }

    fn add_modules(&mut self, tree: &Tree, top: Edge, mut steps: usize) -> Result<(), TooLarge> {
        let metrics = TreeMetrics::new(tree, top);
        // Modules are stored negated where that makes them false at rest, as events are.
        let mut negated = tree.at_rest();
        negated[top.index()] = false;
        let mut variable_of = FxHashMap::default();
        for (index, gate) in tree.gates.iter().enumerate().filter(|&(i, _)| metrics.modules[i]) {
            if let Connective::Event(event) = gate.connective {
                variable_of.insert(index, Variable::Event(event));
                continue;
            }
            let (attempt, root) = race(&metrics, index, &negated, &mut steps)?;
            variable_of.insert(index, Variable::Module(self.modules.len()));
            self.add_module(&attempt.store, root.negate_if(negated[index]));
            self.variables.extend(attempt.walk.variables.iter().map(|gate| variable_of[gate]));
        }
        Ok(())
    }

    /// Copies the nodes below `root`, and leaves those of intermediate results behind.
    fn add_module(&mut self, store: &NodeStore, root: Edge) {
        // Mark and copy. `moved` first marks the nodes that are needed, and then holds their new
        // edges.
        let mut moved = vec![Edge::TRUE; root.index() + 1];
        let needed = Edge::FALSE;
        moved[root.index()] = needed;
        for index in (1..moved.len()).rev() {
            if moved[index] == needed {
                moved[store.nodes[index].high.index()] = needed;
                moved[store.nodes[index].low.index()] = needed;
            }
        }
        moved[0] = Edge::TRUE;
        let start = self.nodes.len();
        for index in 1..moved.len() {
            if moved[index] == needed {
                let node = store.nodes[index];
                moved[index] = Edge::to(self.nodes.len());
                self.nodes.push(Node {
                    level: node.level + self.variables.len() as u32,
                    high: node.high.through(&moved),
                    low: node.low.through(&moved),
                });
            }
        }
        self.modules.push(Module { root: root.through(&moved), nodes: start..self.nodes.len() });
    }
}

/// Builds a module under each order in turns until one finishes, and pays from `steps`.
///
/// A bad order can be a thousand times slower than a good one. The attempt that has come
/// furthest gets most of the time, so that a large tree costs little more than under its best
/// order.
fn race(
    metrics: &TreeMetrics,
    root: usize,
    negated: &[bool],
    steps: &mut usize,
) -> Result<(Attempt, Edge), TooLarge> {
    /// The steps of an attempt's first turn. A later one adds half of what it has had.
    const FIRST_TURN: usize = 30_000;
    let mut attempts: Vec<Attempt> = Vec::new();
    loop {
        let turn = if let Some(&heuristic) = Heuristic::ALL.get(attempts.len()) {
            attempts.push(Attempt::new(metrics.walk(root, heuristic), negated));
            attempts.len() - 1
        } else {
            next_turn(&attempts)
        };
        let attempt = &mut attempts[turn];
        let before = attempt.store.steps;
        attempt.store.max_steps = before + (before / 2).max(FIRST_TURN).min(*steps);
        let result = attempt.resume(metrics);
        *steps = steps.checked_sub(attempt.store.steps - before).ok_or(TooLarge)?;
        if let Ok(root) = result {
            return Ok((attempts.swap_remove(turn), root));
        }
    }
}

/// The attempt that is furthest behind its share of the steps.
fn next_turn(attempts: &[Attempt]) -> usize {
    /// The leader gets this many times the steps of each other attempt.
    const LEAD: usize = 8;
    let by_progress = |&i: &usize| (Reverse(attempts[i].progress), attempts[i].store.steps);
    let leader = (0..attempts.len()).min_by_key(by_progress);
    let spent = |&i: &usize| attempts[i].store.steps * if Some(i) == leader { 1 } else { LEAD };
    (0..attempts.len()).min_by_key(spent).unwrap_or(0)
}

/// One module under one order of variables. It can go on after it ran out of budget.
struct Attempt {
    walk: Traversal,
    store: NodeStore,
    built: FxHashMap<usize, Edge>,
    /// The weight of the gates that are built.
    progress: i64,
}

impl Attempt {
    fn new(walk: Traversal, negated: &[bool]) -> Self {
        let mut store = NodeStore::new();
        let mut built = FxHashMap::default();
        for (level, &gate) in walk.variables.iter().enumerate() {
            let variable = store.make_node(level as u32, Edge::TRUE, Edge::FALSE);
            built.insert(gate, variable.negate_if(negated[gate]));
        }
        Self { walk, store, built, progress: 0 }
    }

    /// Builds the gates that are still missing, and gives the last one.
    fn resume(&mut self, metrics: &TreeMetrics) -> Result<Edge, TooLarge> {
        let mut result = Edge::TRUE;
        for &index in &self.walk.gates[self.built.len() - self.walk.variables.len()..] {
            let gate = &metrics.tree.gates[index];
            let built = |edge: &Edge| self.built[&edge.index()].negate_if(edge.is_negated());
            let inputs: Vec<Edge> = gate.inputs.iter().map(built).collect();
            result = match gate.connective {
                Connective::Xor => self.store.xor(inputs[0], inputs[1]),
                Connective::AtLeast(k) => self.store.at_least(k, inputs),
                Connective::And | Connective::Event(_) => self.store.all(inputs),
            }?;
            self.built.insert(index, result);
            self.progress = self.progress.saturating_add(metrics.weight[index]);
        }
        Ok(result)
    }
}
