//! A compiled tree and its probability.

use std::ops::Range;

use super::gates::Edge;
use super::store::Node;
use crate::math::failure::Chance;

#[derive(Clone, Copy, Debug)]
pub(super) enum Variable {
    Event(usize),
    Module(usize),
}

/// An independent part of the tree, which is one variable in the module above it.
#[derive(Debug)]
pub(super) struct Module {
    pub(super) root: Edge,
    pub(super) nodes: Range<usize>,
}

/// The logic of a tree. Nodes and modules follow those they use; the last module is the top.
#[derive(Debug)]
pub(crate) struct Diagram {
    pub(super) nodes: Vec<Node>,
    /// By level.
    pub(super) variables: Vec<Variable>,
    pub(super) modules: Vec<Module>,
    pub(super) events: usize,
    pub(super) coherent: bool,
}

/// A diagram with a chance for each of its nodes.
pub(crate) struct Evaluation<'a> {
    pub(super) diagram: &'a Diagram,
    pub(super) events: &'a [Chance],
    nodes: Vec<Chance>,
}

impl Diagram {
    /// Works out each node's probability from those of its branches (Shannon's decomposition).
    /// `events` are independent, and in the order in which they were added to the tree.
    pub(crate) fn evaluate<'a>(&'a self, events: &'a [Chance]) -> Evaluation<'a> {
        let mut nodes = Vec::with_capacity(self.nodes.len());
        nodes.push(Chance { yes: 1.0, no: 0.0 });
        let mut result = Evaluation { diagram: self, events, nodes };
        for node in &self.nodes[1..] {
            let variable = result.variable(node.level);
            let high = result.edge(node.high);
            let low = result.edge(node.low);
            result.nodes.push(Chance {
                yes: variable.yes * high.yes + variable.no * low.yes,
                no: variable.yes * high.no + variable.no * low.no,
            });
        }
        result
    }

    pub(super) fn root(&self) -> Edge {
        self.modules[self.modules.len() - 1].root
    }
}

impl Evaluation<'_> {
    /// The chance of the top event.
    pub(crate) fn top(&self) -> Chance {
        let Chance { yes, no } = self.edge(self.diagram.root());
        // Rounding can leave a sum a hair above 1.
        Chance { yes: yes.min(1.0), no: no.min(1.0) }
    }

    pub(super) fn edge(&self, edge: Edge) -> Chance {
        let Chance { yes, no } = self.nodes[edge.index()];
        if edge.is_negated() { Chance { yes: no, no: yes } } else { Chance { yes, no } }
    }

    pub(super) fn variable(&self, level: u32) -> Chance {
        match self.diagram.variables[level as usize] {
            Variable::Event(event) => self.events[event],
            Variable::Module(module) => self.edge(self.diagram.modules[module].root),
        }
    }
}
