//! Minimal cut sets: the smallest sets of events that cause the top event when no other occurs.
//!
//! Rauzy, "New Algorithms for Fault Trees Analysis". The sets are held in a zero-suppressed
//! diagram, where `Edge::FALSE` is no set at all and `Edge::TRUE` is the empty set alone.

use super::diagram::{Diagram, Evaluation, Variable};
use super::gates::Edge;
use super::store::{Node, NodeStore, TooLarge, with_stack};

/// The most probable minimal cut sets, and how many there are in all.
#[derive(Debug)]
pub(crate) struct CutSets {
    pub(crate) count: f64,
    pub(crate) leading: Vec<CutSet>,
}

#[derive(Debug)]
pub(crate) struct CutSet {
    /// In ascending order.
    pub(crate) events: Vec<usize>,
    /// The product of the events' probabilities.
    pub(crate) probability: f64,
}

impl Evaluation<'_> {
    pub(crate) fn cut_sets(&self, wanted: usize) -> Result<CutSets, TooLarge> {
        let diagram = self.diagram;
        let mut family = CutSetZdd {
            diagram,
            store: NodeStore::new(),
            minimal: vec![None; diagram.nodes.len() * 2],
            roots: Vec::new(),
        };
        let mut ranking = Ranking(vec![Summary::EMPTY_SET, Summary::NO_SET]);
        with_stack(diagram.events * 2, || {
            for module in &diagram.modules {
                let root = family.minimal(module.root)?;
                family.roots.push(root);
            }
            Ok(())
        })?;
        for node in &family.store.nodes[1..] {
            ranking.add(node, &family, self);
        }
        let top = family.roots[family.roots.len() - 1];
        Ok(CutSets {
            count: ranking.of(top).count,
            leading: ranking.leading(top, wanted, &family, self),
        })
    }
}

/// The minimal cut sets of every module, as a zero-suppressed decision diagram.
struct CutSetZdd<'a> {
    diagram: &'a Diagram,
    store: NodeStore,
    /// By edge of the diagram.
    minimal: Vec<Option<Edge>>,
    /// By module.
    roots: Vec<Edge>,
}

impl CutSetZdd<'_> {
    fn node(&mut self, level: u32, high: Edge, low: Edge) -> Edge {
        if high == Edge::FALSE { low } else { self.store.find_or_add(Node { level, high, low }) }
    }

    /// The minimal solutions of a function: those without its top variable, and those with it that
    /// contain none of the former.
    fn minimal(&mut self, function: Edge) -> Result<Edge, TooLarge> {
        if function.is_constant() {
            return Ok(function);
        }
        if let Some(known) = self.minimal[function.0 as usize] {
            return Ok(known);
        }
        let node = self.diagram.nodes[function.index()];
        let (high, low) = node.branches(function, node.level);
        let high = self.minimal(high)?;
        let low = self.minimal(low)?;
        let high = self.without(high, low)?;
        let sets = self.node(node.level, high, low);
        self.minimal[function.0 as usize] = Some(sets);
        Ok(sets)
    }

    /// The sets of `a` that contain no set of `b`. Both are minimal.
    fn without(&mut self, a: Edge, b: Edge) -> Result<Edge, TooLarge> {
        if b == Edge::TRUE || a == b {
            return Ok(Edge::FALSE);
        }
        if a.is_constant() || b == Edge::FALSE {
            return Ok(a);
        }
        if let Some(known) = self.store.lookup_computed(a, b) {
            return Ok(known);
        }
        let node_a = self.store.nodes[a.index()];
        let node_b = self.store.nodes[b.index()];
        let result = if node_a.level > node_b.level {
            self.without(a, node_b.low)?
        } else {
            let (b_high, b_low) = if node_a.level == node_b.level {
                (node_b.high, node_b.low)
            } else {
                (Edge::FALSE, b)
            };
            let high = self.without(node_a.high, b_high)?;
            let high = self.without(high, b_low)?;
            let low = self.without(node_a.low, b_low)?;
            self.node(node_a.level, high, low)
        };
        self.store.insert_computed(a, b, result)
    }
}

/// What matters of a family of cut sets.
#[derive(Clone, Copy)]
struct Summary {
    count: f64,
    /// The logarithm of the probability of its most probable set.
    best: f64,
}

impl Summary {
    const EMPTY_SET: Self = Self { count: 1.0, best: 0.0 };
    const NO_SET: Self = Self { count: 0.0, best: f64::NEG_INFINITY };
}

/// The summary for each edge of the zero-suppressed diagram.
struct Ranking(Vec<Summary>);

/// A cut set in the making: the events taken, and the families that must each give one more set.
#[derive(Clone)]
struct PartialCutSet {
    events: Vec<usize>,
    open: Vec<Edge>,
    /// The logarithm of its best completion's probability.
    best: f64,
}

impl Ranking {
    /// The summary of the sets that hold the node's variable.
    fn with(&self, node: &Node, family: &CutSetZdd, values: &Evaluation) -> Summary {
        let variable = match values.diagram.variables[node.level as usize] {
            Variable::Event(event) => Summary { count: 1.0, best: values.events[event].yes.ln() },
            Variable::Module(module) => self.of(family.roots[module]),
        };
        let high = self.of(node.high);
        Summary { count: variable.count * high.count, best: variable.best + high.best }
    }

    fn of(&self, edge: Edge) -> Summary {
        self.0[edge.0 as usize]
    }

    fn add(&mut self, node: &Node, family: &CutSetZdd, values: &Evaluation) {
        let with = self.with(node, family, values);
        let low = self.of(node.low);
        // A node has two edges, though the negated one is never used here.
        self.0
            .extend([Summary { count: with.count + low.count, best: with.best.max(low.best) }; 2]);
    }

    /// Completes the best candidate greedily; each turn not taken is a new candidate (Lawler).
    /// Sets that cannot occur are left out.
    fn leading(
        &self,
        top: Edge,
        wanted: usize,
        family: &CutSetZdd,
        values: &Evaluation,
    ) -> Vec<CutSet> {
        let start = PartialCutSet { events: Vec::new(), open: vec![top], best: self.of(top).best };
        let mut candidates = vec![start];
        candidates.retain(|candidate| candidate.best.is_finite());
        let mut found = Vec::new();
        while found.len() < wanted && !candidates.is_empty() {
            let mut set = candidates.remove(0);
            while let Some(edge) = set.open.pop() {
                if edge.is_constant() {
                    continue;
                }
                let node = &family.store.nodes[edge.index()];
                let gain = self.with(node, family, values).best - self.of(node.low).best;
                let best = set.best - gain.abs();
                let rank = candidates.partition_point(|other| other.best >= best);
                if best.is_finite() && rank < wanted {
                    let mut other = PartialCutSet { best, ..set.clone() };
                    other.turn(node, gain < 0.0, family);
                    candidates.insert(rank, other);
                    candidates.truncate(wanted);
                }
                set.turn(node, gain >= 0.0, family);
            }
            set.events.sort_unstable();
            let probability = set.events.iter().map(|&event| values.events[event].yes).product();
            found.push(CutSet { events: set.events, probability });
        }
        found
    }
}

impl PartialCutSet {
    fn turn(&mut self, node: &Node, take: bool, family: &CutSetZdd) {
        self.open.push(if take { node.high } else { node.low });
        match family.diagram.variables[node.level as usize] {
            Variable::Event(event) if take => self.events.push(event),
            Variable::Module(module) if take => self.open.push(family.roots[module]),
            _ => {}
        }
    }
}
