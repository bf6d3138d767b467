//! Finds faults that escape a mechanism, and are then covered by the same mechanism again.
//!
//! That turns a coverage of 90% into 99%, although a check finds nothing new the second time.

use indexmap::IndexMap;
use petgraph::Direction::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Lint;
use super::dropped::Drops;
use crate::blocks::Role;
use crate::model::graph::Usage;
use crate::model::program::{DefId, ExprKind};
use crate::model::{Graph, NodeId, NodeKind, Slot};
use crate::source::{Diagnostic, DiagnosticCode};

/// Where a coverage comes from. Two with one origin belong to one mechanism.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin<'a> {
    /// A `Mechanism`, and the name of the input that holds the coverage.
    Mechanism(NodeId, &'a str),
    /// A parameter, or a value that is computed from parameters.
    Slot(Slot),
    /// A named constant, and the keys that lead into it as they are written, such as `.crc`.
    Name(DefId, &'a str),
}

/// For each parameter that gives a coverage to just one `Mechanism`, this has that origin.
type Owners<'a> = FxHashMap<Slot, Option<Origin<'a>>>;

/// An output that holds the faults which a coverage has missed.
#[derive(Clone, Copy)]
struct Escape {
    slot: Slot,
    port: usize,
}

pub(super) fn check(lint: &mut Lint, drops: &Drops) {
    let graph = lint.graph;
    let owners = owners(graph);
    // For each slot, this says whether its faults have escaped any coverage that has an origin.
    let mut has_escaped = vec![false; graph.owners.len()];
    let mut escapes: IndexMap<Origin, (Vec<Escape>, bool), FxBuildHasher> = IndexMap::default();
    for (id, node) in graph.nodes().filter(|(id, _)| drops.arrives(*id)) {
        let Some(block) = node.transfer() else { continue };
        let mut follows_escape = false;
        block.intake().for_each_leaf(&mut |flow| {
            follows_escape |= flow.slot().is_some_and(|slot| has_escaped[slot.index()]);
        });
        for (slot, outlet) in block.outlets().filter(|(slot, _)| !lint.zero[slot.index()]) {
            has_escaped[slot.index()] = follows_escape;
            if let Some(port) = outlet.escaped()
                && let Some(origin) = origin(graph, &owners, id, port)
            {
                has_escaped[slot.index()] = true;
                let (all, may_repeat) = escapes.entry(origin).or_default();
                all.push(Escape { slot, port });
                *may_repeat |= follows_escape;
            }
        }
    }
    let suspects =
        escapes.into_iter().filter(|(_, (all, may_repeat))| *may_repeat && all.len() > 1);
    let suspects: Vec<_> = suspects.map(|(origin, (all, _))| (origin, all)).collect();
    for group in suspects.chunks(u64::BITS as usize) {
        check_group(lint, group);
    }
}

/// Follows up to 64 origins at once, with a bit for each.
fn check_group(lint: &mut Lint, group: &[(Origin, Vec<Escape>)]) {
    let graph = lint.graph;
    let mut own = vec![0_u64; graph.owners.len()];
    for (bit, (_, escapes)) in group.iter().enumerate() {
        for escape in escapes {
            own[escape.slot.index()] = 1 << bit;
        }
    }
    let mut escaped = vec![0_u64; graph.owners.len()];
    for (_, node) in graph.nodes() {
        let Some(block) = node.transfer() else { continue };
        let mut before = 0;
        block.intake().for_each_leaf(&mut |flow| {
            before |= flow.slot().map_or(0, |slot| escaped[slot.index()]);
        });
        for (slot, outlet) in block.outlets() {
            if lint.zero[slot.index()] {
                continue;
            }
            let bit = own[slot.index()];
            escaped[slot.index()] = before | bit;
            if let Some(port) = outlet.escaped()
                && before & bit != 0
            {
                let origin = group[bit.trailing_zeros() as usize].0;
                let first = earlier_escape(graph, slot, bit, &own, &escaped);
                report(lint, origin, first, Escape { slot, port });
            }
        }
    }
}

/// Walks back from `slot` to the block where the faults have escaped the same origin before.
fn earlier_escape(graph: &Graph, mut slot: Slot, bit: u64, own: &[u64], escaped: &[u64]) -> NodeId {
    loop {
        let inputs = graph.dag.edges_directed(graph.owner(slot), Incoming);
        let mut flows =
            inputs.filter(|edge| edge.weight().is_flow()).map(|edge| edge.weight().slot);
        match flows.find(|flow| escaped[flow.index()] & bit != 0) {
            Some(flow) if own[flow.index()] == bit => return graph.owner(flow),
            Some(flow) => slot = flow,
            None => return graph.owner(slot),
        }
    }
}

fn owners(graph: &Graph) -> Owners<'_> {
    let mut owners = Owners::default();
    for (id, node) in graph.nodes().filter(|(_, node)| node.role() == Some(Role::Mechanism)) {
        let ports = node.definition().into_iter().flat_map(|block| &block.description.inputs);
        for (port, input) in ports.zip(&node.inputs) {
            if let Some(slot) = input.slot() {
                let owner = owners.entry(graph.before_checks(slot));
                owner
                    .and_modify(|shared| *shared = None)
                    .or_insert(Some(Origin::Mechanism(id, &port.name)));
            }
        }
    }
    owners
}

fn origin<'a>(
    graph: &'a Graph,
    owners: &Owners<'a>,
    id: NodeId,
    port: usize,
) -> Option<Origin<'a>> {
    let node = &graph.dag[id];
    let NodeKind::Block(call) = &node.kind else { return None };
    // A coverage of 0% finds nothing the first time either.
    if node.inputs[port].constant().is_some_and(|ratio| ratio.number() == 0.0) {
        return None;
    }
    let mut inputs = graph.dag.edges_directed(id, Incoming);
    if let Some(by) = inputs.find(|edge| edge.weight().usage == Usage::Mechanism) {
        let name = &node.definition()?.description.inputs[port].name;
        return Some(Origin::Mechanism(by.source(), name));
    }
    if let Some(slot) = node.inputs[port].slot().map(|slot| graph.before_checks(slot)) {
        return Some(owners.get(&slot).copied().flatten().unwrap_or(Origin::Slot(slot)));
    }
    let argument = call.arguments[port].as_ref()?;
    let mut base = argument;
    while let ExprKind::Conform(inner, _) | ExprKind::Field(inner, ..) = &base.kind {
        base = inner;
    }
    let ExprKind::Global(name) = base.kind else { return None };
    let [whole, start] = [argument, base].map(|expr| graph.program.sources.text(expr.at));
    Some(Origin::Name(name, whole.strip_prefix(start).unwrap_or("")))
}

fn report(lint: &mut Lint, origin: Origin, first: NodeId, second: Escape) {
    let graph = lint.graph;
    let id = graph.owner(second.slot);
    let code = DiagnosticCode::RepeatedMechanism;
    let places = [id, first].map(|id| (graph.dag[id].at, graph.dag[id].scope));
    if lint.is_allowed(code, places) {
        return;
    }
    let mechanism = match origin {
        Origin::Mechanism(node, _) => graph.name(node),
        Origin::Slot(slot) => graph.slot_name(slot),
        Origin::Name(name, keys) => graph.program.qualified(graph.program[name].name) + keys,
    };
    let message = format!(
        "`{}` applies `{mechanism}` to faults that it has already missed in `{}`",
        graph.name(id),
        graph.name(first)
    );
    let warning = Diagnostic::new(code, graph.argument(id, second.port), message)
        .label("applied again here")
        .related(graph.callee(graph.dag[first].at), "first applied here")
        .help(
            "a mechanism finds nothing new the second time, so remove one of the two; if they are \
             independent, give each a coverage of its own",
        );
    lint.findings.push(graph.placed(warning, graph.dag[id].scope));
}
