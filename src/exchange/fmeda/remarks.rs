//! Gathers the reasons that each flow meets on its way to a goal, for the remarks of its row.

use indexmap::IndexSet;
use petgraph::Direction::Incoming;
use petgraph::graph::EdgeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::mechanisms::upstream;
use crate::analysis::reasons::{InputReason, of_inputs, of_share};
use crate::eval::Run;
use crate::model::{Graph, NodeId, Slot, Usage};

/// Positions among the texts, in the order in which a flow meets them.
type Met = IndexSet<usize>;

#[derive(Default)]
pub(super) struct Remarks {
    texts: IndexSet<String>,
    of_flows: FxHashMap<Slot, Met>,
    of_second_uses: FxHashMap<EdgeIndex, Met>,
}

impl Remarks {
    pub(super) fn new(run: &Run, goal: NodeId, second_uses: &FxHashSet<EdgeIndex>) -> Self {
        let graph = &run.graph;
        let mut remarks = Self::default();
        let mut blocks = Vec::from_iter(upstream(run, goal));
        blocks.sort_unstable();
        for &id in blocks.iter().rev() {
            let later = remarks.through(run, id);
            for edge in graph.dag.edges_directed(id, Incoming).filter(|it| it.weight().is_flow()) {
                let mut met = remarks.intern(graph.reasons(edge.id()));
                met.extend(&later);
                if second_uses.contains(&edge.id()) {
                    remarks.of_second_uses.insert(edge.id(), met);
                } else if !met.is_empty() {
                    remarks.of_flows.entry(edge.weight().slot).or_default().extend(met);
                }
            }
        }
        remarks
    }

    /// What a flow meets in a block and behind it.
    fn through(&mut self, run: &Run, id: NodeId) -> Met {
        let Some(block) = run.graph.dag[id].transfer() else { return Met::new() };
        let mut met = self.intern(of_inputs(&run.graph, id).iter().map(labelled));
        for slot in block.node.outputs().filter(|&slot| block.share(&run.values, slot) > 0.0) {
            met.extend(self.intern(of_share(&run.graph, slot).iter().map(labelled)));
            met.extend(self.of_flows.get(&slot).into_iter().flatten());
        }
        met
    }

    fn intern(&mut self, texts: impl IntoIterator<Item = String>) -> Met {
        let mut met = Met::new();
        for text in texts {
            met.insert(self.texts.insert_full(text).0);
        }
        met
    }

    fn texts(&self, met: Option<&Met>) -> Vec<String> {
        met.into_iter().flatten().map(|&position| self.texts[position].clone()).collect()
    }

    /// Those of the share that gives a flow, and of its way to the goal.
    pub(super) fn of_flow(&self, graph: &Graph, flow: Slot) -> Vec<String> {
        let share = of_share(graph, flow);
        share.iter().map(labelled).chain(self.texts(self.of_flows.get(&flow))).collect()
    }

    pub(super) fn of_second_use(&self, edge: EdgeIndex) -> Vec<String> {
        self.texts(self.of_second_uses.get(&edge))
    }
}

/// Those of a block's inputs, each after the name of its input.
pub(super) fn of_block(graph: &Graph, block: NodeId) -> Vec<String> {
    of_inputs(graph, block).iter().map(labelled).collect()
}

/// Those of the wires at a goal's `unrelated`, for each block that leads to one.
pub(super) fn of_unrelated(graph: &Graph, goal: NodeId) -> FxHashMap<NodeId, IndexSet<String>> {
    let mut found = FxHashMap::<_, IndexSet<_>>::default();
    let wires = graph.dag.edges_directed(goal, Incoming);
    for wire in wires.filter(|wire| wire.weight().usage == Usage::Unrelated) {
        for text in graph.reasons(wire.id()) {
            let mut waiting = vec![wire.source()];
            while let Some(id) = waiting.pop() {
                if found.entry(id).or_default().insert(text.clone()) {
                    let inputs = graph.dag.edges_directed(id, Incoming);
                    waiting.extend(inputs.filter(|it| it.weight().is_flow()).map(|it| it.source()));
                }
            }
        }
    }
    found
}

/// Adds each text as a line.
pub(super) fn append(remark: &mut String, texts: impl IntoIterator<Item = impl AsRef<str>>) {
    for text in texts {
        if !remark.is_empty() {
            remark.push('\n');
        }
        remark.push_str(text.as_ref());
    }
}

fn labelled(InputReason { input, text }: &InputReason) -> String {
    format!("{input}: {text}")
}
