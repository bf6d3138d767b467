//! The logic of a fault tree.

use std::ops::Not;

/// A reference to a gate or a diagram node, possibly negated. The lowest bit is the negation, and
/// the others are the index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Edge(pub(super) u32);

impl Edge {
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);

    pub(super) fn to(index: usize) -> Self {
        Self((index as u32) << 1)
    }

    pub(super) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn is_constant(self) -> bool {
        self.0 < 2
    }

    pub(super) fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// Follows the edge into a table that has an edge for each index.
    pub(super) fn through(self, table: &[Edge]) -> Self {
        table[self.index()].negate_if(self.is_negated())
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}

/// What a gate does with its inputs. There is no `Or`: it is a negated `And` of negated inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Connective {
    Event(usize),
    And,
    Xor,
    AtLeast(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Gate {
    pub(super) connective: Connective,
    pub(super) inputs: Vec<Edge>,
}

/// Events and gates, each after its inputs. Events are numbered from 0 as they are added.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tree {
    pub(super) gates: Vec<Gate>,
    pub(super) events: usize,
}

impl Tree {
    pub(crate) fn new() -> Self {
        let always = Gate { connective: Connective::And, inputs: Vec::new() };
        Self { gates: vec![always], events: 0 }
    }

    pub(crate) fn event(&mut self) -> Edge {
        self.events += 1;
        self.push(Connective::Event(self.events - 1), Vec::new())
    }

    pub(crate) fn and(&mut self, inputs: Vec<Edge>) -> Edge {
        self.push(Connective::And, inputs)
    }

    pub(crate) fn or(&mut self, inputs: Vec<Edge>) -> Edge {
        !self.and(inputs.into_iter().map(Edge::not).collect())
    }

    pub(crate) fn xor(&mut self, a: Edge, b: Edge) -> Edge {
        self.push(Connective::Xor, vec![a, b])
    }

    /// An input that is listed twice counts twice.
    pub(crate) fn at_least(&mut self, k: usize, inputs: Vec<Edge>) -> Edge {
        match k {
            0 => Edge::TRUE,
            _ if k > inputs.len() => Edge::FALSE,
            _ if k == inputs.len() => self.and(inputs),
            1 => self.or(inputs),
            _ => self.push(Connective::AtLeast(k), inputs),
        }
    }

    pub(super) fn push(&mut self, connective: Connective, inputs: Vec<Edge>) -> Edge {
        self.gates.push(Gate { connective, inputs });
        Edge::to(self.gates.len() - 1)
    }

    /// How often each gate is used below `top`; 0 for those that are not there.
    pub(super) fn uses(&self, top: Edge) -> Vec<u32> {
        let mut uses = vec![0; self.gates.len()];
        uses[top.index()] = 1;
        for (index, gate) in self.gates.iter().enumerate().rev() {
            if uses[index] > 0 {
                for edge in &gate.inputs {
                    uses[edge.index()] += 1;
                }
            }
        }
        uses
    }

    /// Whether no event reaches `top` negated, so that no occurrence can undo the top event.
    pub(super) fn is_coherent(&self, top: Edge) -> bool {
        let mut reached = vec![false; self.gates.len() * 2];
        reached[top.0 as usize] = true;
        for (index, gate) in self.gates.iter().enumerate().rev() {
            for negated in [false, true] {
                if !reached[index * 2 + usize::from(negated)] {
                    continue;
                }
                if gate.connective == Connective::Xor
                    || negated && matches!(gate.connective, Connective::Event(_))
                {
                    return false;
                }
                for input in &gate.inputs {
                    reached[input.negate_if(negated).0 as usize] = true;
                }
            }
        }
        true
    }

    /// The value of each gate while no event has occurred.
    pub(super) fn at_rest(&self) -> Vec<bool> {
        let mut values: Vec<bool> = Vec::with_capacity(self.gates.len());
        for gate in &self.gates {
            let holds = |edge: &&Edge| values[edge.index()] != edge.is_negated();
            let count = gate.inputs.iter().filter(holds).count();
            values.push(match gate.connective {
                Connective::Event(_) => false,
                Connective::And => count == gate.inputs.len(),
                Connective::Xor => count == 1,
                Connective::AtLeast(k) => count >= k,
            });
        }
        values
    }

    /// Marks the gates that share nothing below them with the rest of the tree, events included.
    ///
    /// Dutuit and Rauzy, "A Linear-Time Algorithm to Find Modules of Fault Trees".
    pub(super) fn modules(&self, top: Edge) -> Vec<bool> {
        let size = self.gates.len();
        // When a depth-first walk first enters each gate, when it leaves it, and when it last meets
        // it.
        let mut entered = vec![0; size];
        let mut left = vec![0; size];
        let mut last = vec![0; size];
        let mut stack = vec![(top.index(), false)];
        let mut clock = 0_usize;
        while let Some((index, leaving)) = stack.pop() {
            clock += 1;
            last[index] = clock;
            if leaving {
                left[index] = clock;
            } else if entered[index] == 0 {
                entered[index] = clock;
                stack.push((index, true));
                stack.extend(self.gates[index].inputs.iter().map(|e| (e.index(), false)));
            }
        }
        // A gate is a module if all below it is met only between entering and leaving it.
        let mut visits: Vec<(usize, usize)> = Vec::with_capacity(size);
        let mut modules = Vec::with_capacity(size);
        for (index, gate) in self.gates.iter().enumerate() {
            let below = gate.inputs.iter().map(|edge| visits[edge.index()]);
            let (from, to) = below.fold((usize::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1)));
            modules.push(entered[index] > 0 && entered[index] < from && to < left[index]);
            visits.push((from.min(entered[index]), to.max(last[index])));
        }
        modules
    }
}
