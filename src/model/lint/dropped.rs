//! The first rule: every output of a block upstream of a goal reaches that goal.

use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::Lint;
use crate::blocks::Role;
use crate::model::graph::Usage;
use crate::model::upstream::Upstream;
use crate::model::{Graph, Node, NodeId, Slot, Term, push_key};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Location};

/// The most list items and entries that are looked through for a flow's name.
const MAX_NAMED: u32 = 5_000_000;

/// Where the flows of the design lead. The design is all that the root file refers to.
pub(super) struct Drops {
    /// For each node, this says whether it is a goal, or one of its flows comes to a goal.
    arrives: Vec<bool>,
    /// For each slot, this says whether some flow port takes it.
    taken: Vec<bool>,
    /// For each slot, this says whether a port that takes it leads to a goal.
    leads_on: Vec<bool>,
    /// The shortest name that the root file has for each flow. It is made when first needed.
    names: Option<FxHashMap<Slot, (String, Location)>>,
}

impl Drops {
    pub fn new(lint: &Lint) -> Self {
        let graph = lint.graph;
        let mut arrives = vec![false; graph.dag.node_count()];
        let mut taken = vec![false; graph.owners.len()];
        let mut leads_on = vec![false; graph.owners.len()];
        for (id, node) in graph.nodes().rev().filter(|(id, _)| id.index() < lint.notes.own_nodes) {
            arrives[id.index()] |= node.role() == Some(Role::Goal);
            for edge in graph.dag.edges_directed(id, Incoming) {
                let slot = edge.weight().slot;
                match edge.weight().usage {
                    Usage::Flow(_) | Usage::Unrelated => {
                        taken[slot.index()] = true;
                        leads_on[slot.index()] |= arrives[id.index()];
                        arrives[edge.source().index()] |= arrives[id.index()];
                    }
                    Usage::Mechanism | Usage::Reading => {}
                }
            }
            // A mechanism's faults arrive only at the goals that it protects.
            if node.role() == Some(Role::Goal) {
                for pair in &graph.connections(id).pairs {
                    arrives[pair.mechanism.index()] = true;
                }
            }
        }
        Self { arrives, taken, leads_on, names: None }
    }

    pub fn arrives(&self, node: NodeId) -> bool {
        self.arrives[node.index()]
    }

    pub fn check_outputs(&mut self, lint: &mut Lint, upstream: &Upstream) {
        let graph = lint.graph;
        let goal = &graph.dag[upstream.goal];
        let counts = graph.goals.binary_search(&upstream.goal).is_ok();
        // A flow that runs into a dead end is reported where it stops, by `check_blocks`.
        let dead_end =
            |slot: Slot| counts && self.taken[slot.index()] && !self.leads_on[slot.index()];
        let owed = upstream.blocks.iter().flat_map(|&id| owed(lint, &graph.dag[id]));
        let lost: Vec<_> =
            owed.filter(|&slot| upstream.first_use(slot).is_none() && !dead_end(slot)).collect();
        for slot in lost {
            if self.is_allowed(lint, slot, Some(goal)) {
                continue;
            }
            let help = if self.taken[slot.index()] {
                "it reaches only another goal; if it is harmless for this one, wire it to `safe` \
                 here"
            } else {
                "wire it on; if it is harmless, wire it to the goal's `safe` port, so that it counts"
            };
            let predicate = format!("does not reach the goal `{}`", graph.name(upstream.goal));
            let error = self.error(graph, slot, &predicate).help(help);
            let error = error.related(graph.callee(goal.at), "its faults are missing here");
            lint.findings.push_as(error, graph.output_name(slot));
        }
    }

    /// Reports the flow blocks that reach no goal at all.
    pub fn check_blocks(&mut self, lint: &mut Lint) {
        let graph = lint.graph;
        for (id, node) in graph.nodes().take(lint.notes.own_nodes) {
            if node.gives_flows() && !self.arrives(id) {
                self.check_stray_block(lint, node);
            }
        }
    }

    fn check_stray_block(&mut self, lint: &mut Lint, node: &Node) {
        let graph = lint.graph;
        let live: Vec<_> = node.outputs().filter(|slot| !lint.zero[slot.index()]).collect();
        let mut lost: Vec<_> = owed(lint, node).filter(|slot| !self.taken[slot.index()]).collect();
        let is_wholly_lost = live.iter().all(|slot| !self.taken[slot.index()]);
        if is_wholly_lost && lost.is_empty() {
            lost.extend(live.first());
        }
        let mut unexcused = Vec::new();
        for slot in lost {
            if !self.is_allowed(lint, slot, None) {
                unexcused.push(slot);
            }
        }
        if is_wholly_lost {
            unexcused.truncate(1);
        }
        let help = if node.role() == Some(Role::Mechanism) {
            "the mechanism protects no goal; name it with `by:` in a `Coverage` that a goal counts, \
             or list it at a goal's `unrelated:`"
        } else {
            "wire it on to a goal, through `safe` if it is harmless, or remove the block"
        };
        for slot in unexcused {
            let error = self.error(graph, slot, "reaches no goal").help(help);
            lint.findings.push_as(error, graph.output_name(slot));
        }
    }

    /// An `@allow` may stand on a statement that names the flow, on its block, or on the goal.
    pub fn is_allowed(&self, lint: &mut Lint, slot: Slot, goal: Option<&Node>) -> bool {
        if let Some(&allow) = lint.notes.waived.get(&slot) {
            lint.used_allows.push(allow);
            return true;
        }
        let block = &lint.graph.dag[lint.graph.owner(slot)];
        let places = [block].into_iter().chain(goal).map(|node| (node.at, node.scope));
        lint.is_allowed(DiagnosticCode::DroppedFlow, places)
    }

    /// The error stands where the root file could wire the flow: at its block, or at the instance
    /// that gives it out.
    pub fn error(&mut self, graph: &Graph, slot: Slot, predicate: &str) -> Diagnostic {
        let node = &graph.dag[graph.owner(slot)];
        let inside = |name: &str| {
            Diagnostic::new(
                DiagnosticCode::DroppedFlow,
                graph.callee(node.at),
                format!("`{name}` {predicate}"),
            )
        };
        let label = match graph.output_name(slot) {
            "" => "this flow is lost".into(),
            output => format!("its output `{output}` is lost"),
        };
        let placed = graph.placed(inside(&graph.slot_name(slot)).label(&label), node.scope);
        match self.names.get_or_insert_with(|| root_names(graph)).get(&slot) {
            Some((name, at))
                if placed.at != graph.callee(node.at) || !placed.instances.is_empty() =>
            {
                Diagnostic { at: *at, ..inside(name) }
                    .label("given out here")
                    .related(graph.callee(node.at), label)
            }
            _ => placed,
        }
    }
}

/// The outputs that must be wired.
fn owed<'a>(lint: &'a Lint, node: &'a Node) -> impl Iterator<Item = Slot> + use<'a> {
    // With an error in a share or a coverage, any output may have been meant to be zero.
    let block = node.transfer().filter(|block| {
        let mut has_error = false;
        for input in node.inputs.iter().filter(|input| !std::ptr::eq(*input, block.intake())) {
            input.for_each_leaf(&mut |leaf| has_error |= matches!(leaf, Term::Error));
        }
        !has_error
    });
    let zero = &lint.zero[..];
    let outlets = block.into_iter().flat_map(|block| block.outlets());
    let owed =
        outlets.filter(move |(slot, outlet)| !zero[slot.index()] && outlet.implied().is_none());
    owed.map(|(slot, _)| slot)
}

fn root_names(graph: &Graph) -> FxHashMap<Slot, (String, Location)> {
    fn visit(
        term: &Term,
        path: &mut String,
        at: Location,
        names: &mut FxHashMap<Slot, (String, Location)>,
    ) {
        if let Some(slot) = term.slot()
            && names.get(&slot).is_none_or(|(name, _)| (path.len(), &*path) < (name.len(), name))
        {
            names.insert(slot, (path.clone(), at));
        }
        let length = path.len();
        for (index, item) in term.items().iter().enumerate() {
            match term.keys() {
                Some(keys) => push_key(path, &keys[index]),
                None => path.push_str(&format!("[{index}]")),
            }
            visit(item, path, at, names);
            path.truncate(length);
        }
    }
    let mut names = FxHashMap::default();
    let mut room = MAX_NAMED;
    for (def, term) in graph.program.defs.iter().zip(&graph.globals) {
        if let Some(term) = term
            && def.name.file == FileId::ROOT
            && def.ty.has_flow()
            && term.weight() < room
        {
            room -= term.weight();
            visit(term, &mut graph.program.qualified(def.name), def.name, &mut names);
        }
    }
    names
}
