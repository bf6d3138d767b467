//! Finds outputs that are wired to a milder port of a goal than the one that they are meant for.

use petgraph::Direction::Incoming;
use petgraph::graph::EdgeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::Lint;
use super::route::route;
use crate::blocks::FaultClass;
use crate::model::upstream::Upstream;
use crate::model::{Graph, NodeId, Slot};
use crate::source::{Diagnostic, DiagnosticCode};

/// An output that comes to a port of a goal unchanged: through lists, `out` and Sums only.
struct Arrival {
    goal: NodeId,
    slot: Slot,
    meant_as: FaultClass,
    port: FaultClass,
    /// Its uses, from its block to the goal.
    path: Vec<EdgeIndex>,
}

#[derive(Default)]
pub(super) struct Crossings {
    /// Faults at `safe` that are rightly there only if another goal counts them.
    harmless: Vec<Arrival>,
}

impl Crossings {
    pub fn check(&mut self, lint: &mut Lint, upstream: &Upstream) {
        let graph = lint.graph;
        let mut counted = None;
        for arrival in arrivals(lint, upstream.goal) {
            // A flow with two uses has an error of its own, or a reason.
            if upstream.doubles.contains_key(&arrival.slot) {
                continue;
            }
            if arrival.meant_as == FaultClass::Residual {
                if arrival.port == FaultClass::Safe {
                    self.harmless.push(arrival);
                } else {
                    report(lint, &arrival);
                }
                continue;
            }
            let block = graph.owner(arrival.slot);
            let mut outputs = graph.dag[block].outputs();
            let residual =
                outputs.find(|&slot| meant_as(graph, slot) == Some(FaultClass::Residual));
            let counted = counted.get_or_insert_with(|| counted_by(graph, &[upstream.goal]));
            let protects = upstream.mechanisms.contains_key(&block);
            // With a coverage of 100% the block says that all its faults are multi-point ones.
            let has_no_residual = residual.is_some_and(|residual| lint.zero[residual.index()]);
            if protects || residual.is_some_and(|residual| counted.contains(&residual)) {
                report(lint, &arrival);
            } else if has_no_residual && arrival.port == FaultClass::Safe {
                self.harmless.push(arrival);
            } else if has_no_residual {
                report(lint, &arrival);
            }
        }
    }

    /// Reports the faults at `safe` that no goal counts. All goals must have been checked.
    pub fn report_uncounted(&self, lint: &mut Lint) {
        if self.harmless.is_empty() {
            return;
        }
        let counted = counted_by(lint.graph, &lint.graph.goals);
        for arrival in self.harmless.iter().filter(|arrival| !counted.contains(&arrival.slot)) {
            report(lint, arrival);
        }
    }
}

/// The residual and latent outputs that arrive at a milder port than their own.
fn arrivals(lint: &Lint, goal: NodeId) -> Vec<Arrival> {
    let graph = lint.graph;
    // Each use that is met, with the goal's port and the position of the use that follows it.
    let mut uses: Vec<(EdgeIndex, FaultClass, Option<usize>)> = Vec::new();
    for edge in graph.dag.edges_directed(goal, Incoming) {
        if let Some(port) = edge.weight().class_at_goal()
            && port != FaultClass::Residual
        {
            uses.push((edge.id(), port, None));
        }
    }
    let mut entered = FxHashSet::default();
    let mut found = Vec::new();
    let mut position = 0;
    while let Some(&(edge, port, _)) = uses.get(position) {
        let slot = graph.dag[edge].slot;
        let id = graph.owner(slot);
        if let Some(block) = graph.dag[id].transfer() {
            if block.only_joins() && entered.insert((id, port)) {
                let inputs = graph.dag.edges_directed(id, Incoming);
                let flows = inputs.filter(|input| input.weight().is_flow());
                uses.extend(flows.map(|input| (input.id(), port, Some(position))));
            }
            if let Some(meant_as @ (FaultClass::Residual | FaultClass::Latent)) =
                meant_as(graph, slot)
                && port > meant_as
                && !lint.zero[slot.index()]
            {
                let onward = std::iter::successors(Some(position), |&at| uses[at].2);
                let path = onward.take(MAX_PATH).map(|at| uses[at].0).collect();
                found.push(Arrival { goal, slot, meant_as, port, path });
            }
        }
        position += 1;
    }
    found
}

/// A share of a Split says by its name what it is meant as, since `of` takes it by that name.
fn meant_as(graph: &Graph, slot: Slot) -> Option<FaultClass> {
    let outlet = graph.dag[graph.owner(slot)].transfer()?.outlet(slot);
    outlet.class.or_else(|| FaultClass::named(graph.output_name(slot)))
}

/// An `@allow` is looked for along this many uses, so that a long chain of Sums takes linear time.
const MAX_PATH: usize = 32;

/// The flows from which faults come to any port but `safe` of one of the goals.
fn counted_by(graph: &Graph, goals: &[NodeId]) -> FxHashSet<Slot> {
    let wires = goals.iter().flat_map(|&goal| graph.dag.edges_directed(goal, Incoming));
    let harmful = wires.filter(|edge| {
        edge.weight().class_at_goal().is_some_and(|class| class != FaultClass::Safe)
    });
    let mut waiting: Vec<_> = harmful.map(|edge| edge.weight().slot).collect();
    let mut counted = FxHashSet::default();
    let mut entered = FxHashSet::default();
    while let Some(slot) = waiting.pop() {
        counted.insert(slot);
        if entered.insert(graph.owner(slot)) {
            let inputs = graph.dag.edges_directed(graph.owner(slot), Incoming);
            let flows = inputs.filter(|edge| edge.weight().is_flow());
            waiting.extend(flows.map(|edge| edge.weight().slot));
        }
    }
    counted
}

fn report(lint: &mut Lint, arrival: &Arrival) {
    let graph = lint.graph;
    let &Arrival { goal, slot, meant_as, port, .. } = arrival;
    let stops: Vec<_> = arrival.path.iter().flat_map(|&edge| route(graph, edge)).collect();
    let ends = [graph.owner(slot), goal].map(|id| (graph.dag[id].at, graph.dag[id].scope));
    let places = stops.iter().map(|stop| stop.place()).chain(ends);
    if lint.is_allowed(DiagnosticCode::CrossedPorts, places) {
        return;
    }
    let message = format!(
        "`{}` holds {} faults, but is wired to `{}` of `{}`",
        graph.slot_name(slot),
        meant_as.name(),
        port.name(),
        graph.name(goal)
    );
    let help = match (meant_as, port) {
        (FaultClass::Residual, FaultClass::Safe) => {
            "no goal counts these faults. Give the whole block to the goal with `of:`; if they are \
             harmless, wire the block's input to `safe`"
        }
        _ => {
            "give the whole block to the goal with `of:`, so that no output can be crossed; if \
             this is meant, add `@allow(crossed_ports, \"why\")`"
        }
    };
    let first = stops[0];
    let mut warning = Diagnostic::new(DiagnosticCode::CrossedPorts, first.at, message)
        .label(format!("these faults count as {}", port.name()))
        .help(help);
    let argument = graph.argument(goal, port.port());
    if argument.file != first.at.file || !argument.span.contains(first.at.span) {
        warning = warning.related(graph.callee(graph.dag[goal].at), "they arrive at this goal");
    }
    lint.findings.push_as(graph.placed(warning, first.scope), &graph.name(goal));
}
