//! The first rule: every output of a block upstream of a goal reaches that goal.

use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::zero::always_zero;
use super::{Lint, Notes, Upstream};
use crate::blocks::Role;
use crate::model::{Graph, Node, NodeId, Slot, Term, push_key};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Location};

pub(super) struct Drops<'a> {
    notes: &'a Notes,
    zero: Vec<bool>,
    /// For each node: it is a goal of the design, or a flow of it reaches one.
    arrives: Vec<bool>,
    /// For each slot: some flow port of the design takes it.
    taken: Vec<bool>,
    /// For each slot: a port that takes it leads to a goal.
    leads_on: Vec<bool>,
    /// The shortest name that the root file has for each flow. Made when first needed.
    names: Option<FxHashMap<Slot, (String, Location)>>,
}

impl<'a> Drops<'a> {
    pub fn new(graph: &Graph, notes: &'a Notes) -> Self {
        let mut arrives = vec![false; graph.dag.node_count()];
        let (mut taken, mut leads_on) =
            (vec![false; graph.owners.len()], vec![false; graph.owners.len()]);
        for (id, node) in graph.nodes().rev().filter(|(id, _)| id.index() < notes.own_nodes) {
            arrives[id.index()] |= node.role() == Some(Role::Goal);
            for edge in graph
                .dag
                .edges_directed(id, Incoming)
                .filter(|edge| edge.weight().flow_port.is_some())
            {
                taken[edge.weight().slot.index()] = true;
                leads_on[edge.weight().slot.index()] |= arrives[id.index()];
                arrives[edge.source().index()] |= arrives[id.index()];
            }
        }
        Self { notes, zero: always_zero(graph), arrives, taken, leads_on, names: None }
    }

    /// The outputs that must be wired.
    fn owed(&self, node: &Node) -> impl Iterator<Item = Slot> {
        // With a share or a coverage in doubt, any output may have been meant to be zero.
        let mut doubt = false;
        node.inputs.iter().skip(1).for_each(|input| {
            input.for_each_leaf(&mut |leaf| doubt |= matches!(leaf, Term::Error))
        });
        let implied = node.implied();
        node.outputs()
            .filter(move |&slot| !doubt && !self.zero[slot.index()] && Some(slot) != implied)
    }

    pub fn check_outputs(&mut self, lint: &mut Lint, upstream: &Upstream) {
        let graph = lint.graph;
        let goal = &graph.dag[upstream.goal];
        let counts = graph.goals.binary_search(&upstream.goal).is_ok();
        // A flow that runs into a dead end is reported where it stops, by `check_blocks`.
        let dead_end =
            |slot: Slot| counts && self.taken[slot.index()] && !self.leads_on[slot.index()];
        let owed = upstream.blocks.iter().flat_map(|&id| self.owed(&graph.dag[id]));
        let lost: Vec<_> =
            owed.filter(|&slot| upstream.first_use(slot).is_none() && !dead_end(slot)).collect();
        for slot in lost {
            let allow = self.allow(graph, slot).or(graph.allow(
                DiagnosticCode::DroppedFlow,
                goal.at,
                goal.scope,
            ));
            if let Some(allow) = allow {
                lint.used_allows.push(allow);
                continue;
            }
            let name = graph.name(upstream.goal);
            let help = match self.taken[slot.index()] {
                true => {
                    "it reaches only another goal; if it is harmless for this one, wire it to `safe` here"
                }
                false => {
                    "wire it on; if it is harmless, wire it to the goal's `safe` port, so that it counts"
                }
            };
            let error =
                self.error(graph, slot, &format!("does not reach the goal `{name}`")).help(help);
            lint.findings.push_as(
                error.related(graph.callee(goal.at), "its faults are missing here"),
                graph.output_name(slot),
            );
        }
    }

    /// The flow blocks that reach no goal at all.
    pub fn check_blocks(&mut self, lint: &mut Lint) {
        let graph = lint.graph;
        let own = graph.nodes().take(self.notes.own_nodes);
        let stray: Vec<(NodeId, &Node)> =
            own.filter(|(id, node)| node.gives_flows() && !self.arrives[id.index()]).collect();
        for (_, node) in stray {
            let live = || node.outputs().filter(|slot| !self.zero[slot.index()]);
            let mut lost: Vec<_> =
                self.owed(node).filter(|slot| !self.taken[slot.index()]).collect();
            let whole = live().all(|slot| !self.taken[slot.index()]);
            if whole && lost.is_empty() {
                lost.extend(live().next());
            }
            let allows: Vec<_> = lost.iter().map(|&slot| self.allow(graph, slot)).collect();
            lint.used_allows.extend(allows.iter().flatten());
            let unallowed = lost
                .into_iter()
                .zip(allows)
                .filter(|(_, allow)| allow.is_none())
                .map(|(slot, _)| slot);
            for slot in unallowed.take(if whole { 1 } else { usize::MAX }) {
                let help =
                    "wire it on to a goal, through `safe` if it is harmless, or remove the block";
                let error = self.error(graph, slot, "reaches no goal").help(help);
                lint.findings.push_as(error, graph.output_name(slot));
            }
        }
    }

    fn allow(&self, graph: &Graph, slot: Slot) -> Option<usize> {
        let node = &graph.dag[graph.owner(slot)];
        self.notes.waived.get(&slot).copied().or(graph.allow(
            DiagnosticCode::DroppedFlow,
            node.at,
            node.scope,
        ))
    }

    /// Stands where the root file could wire the flow: at its block, or at the instance that gives it out.
    fn error(&mut self, graph: &Graph, slot: Slot, predicate: &str) -> Diagnostic {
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

fn root_names(graph: &Graph) -> FxHashMap<Slot, (String, Location)> {
    fn visit(
        term: &Term,
        path: &mut String,
        at: Location,
        names: &mut FxHashMap<Slot, (String, Location)>,
    ) {
        if let Some(slot) = term.slot().filter(|slot| {
            names.get(slot).is_none_or(|(name, _)| (path.len(), &*path) < (name.len(), name))
        }) {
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
    let (mut names, mut room) = (FxHashMap::default(), 5_000_000_u32);
    for (def, term) in graph.program.defs.iter().zip(&graph.globals) {
        if let Some(term) = term.as_ref().filter(|term| {
            def.name.file == FileId::ROOT && def.ty.has_flow() && term.weight() < room
        }) {
            room -= term.weight();
            visit(term, &mut graph.program.qualified(def.name), def.name, &mut names);
        }
    }
    names
}
