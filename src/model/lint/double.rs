//! The second rule: no flow reaches a goal by two uses.

use petgraph::Direction::Incoming;
use petgraph::graph::EdgeIndex;
use rustc_hash::FxHashMap;

use super::Lint;
use super::route::{Stop, route};
use crate::blocks::Role;
use crate::model::graph::AllowedDoubleCount;
use crate::model::upstream::Upstream;
use crate::model::{Graph, NodeId, Slot};
use crate::source::{Diagnostic, DiagnosticCode};

/// The last stop of a route that has an `@allow`, with that.
fn waiver(graph: &Graph, route: &[Stop]) -> Option<(Stop, usize)> {
    route.iter().rev().find_map(|stop| {
        Some((*stop, graph.allow(DiagnosticCode::DoubleCount, stop.at, stop.scope)?))
    })
}

pub(super) fn check(lint: &mut Lint, upstream: &Upstream) {
    for (&slot, uses) in &upstream.doubles {
        check_uses(lint, upstream, slot, uses);
    }
}

fn check_uses(lint: &mut Lint, upstream: &Upstream, slot: Slot, uses: &[EdgeIndex]) {
    let graph = lint.graph;
    let mut routes: Vec<_> = uses.iter().map(|&edge| route(graph, edge)).collect();
    routes.sort_by_cached_key(|route| route.iter().map(Stop::place).collect::<Vec<_>>());
    // A pair is suppressed by an `@allow` after its routes part. So two uses clash exactly if
    // their last `@allow` is the same stop, or neither has one.
    let mut firsts = FxHashMap::default();
    for route in &routes {
        let first = *firsts.entry(waiver(graph, route)).or_insert(route);
        if let Some((first, second)) = first.iter().zip(route).find(|(a, b)| a != b) {
            let error = used_twice(graph, upstream, slot, first, second);
            lint.findings.push_as(graph.placed(error, second.scope), graph.output_name(slot));
        }
    }
    if firsts.len() < 2 {
        return;
    }
    let mut allowed = Vec::new();
    for (waiver, route) in &firsts {
        if let Some((_, allow)) = *waiver
            && let Some(edge) = route.last().and_then(|stop| stop.edge)
        {
            allowed.push(AllowedDoubleCount { goal: upstream.goal, edge, allow });
        }
    }
    allowed.sort_unstable_by_key(|double| double.edge);
    lint.used_allows.extend(allowed.iter().map(|double| double.allow));
    // One use is the flow's own: that without an `@allow`, or else the first.
    let own_uses = usize::from(!firsts.contains_key(&None));
    lint.allowed_doubles.extend(allowed.into_iter().skip(own_uses));
}

fn used_twice(
    graph: &Graph,
    upstream: &Upstream,
    slot: Slot,
    first: &Stop,
    second: &Stop,
) -> Diagnostic {
    let message = format!(
        "`{}` reaches the goal `{}` twice",
        graph.slot_name(slot),
        graph.name(upstream.goal)
    );
    let first_label = if first.at == second.at {
        format!("also used here, by `{}`", graph.path(first.scope))
    } else {
        "first used here".into()
    };
    let mut takers = upstream.uses(slot).iter().map(|&edge| graph.taker(edge));
    let help = if takers.any(|taker| upstream.mechanisms.contains_key(&taker)) {
        "the `faults` of a mechanism join each goal that it protects without a wire; remove the \
         other use, or divide the flow with a `Split`"
    } else {
        "divide it with a `Split`, or remove one use; if both are meant, add \
         `@allow(double_count, \"why\")`"
    };
    Diagnostic::new(DiagnosticCode::DoubleCount, second.at, message)
        .label("used again here")
        .related(first.at, first_label)
        .help(help)
}

/// Finds sources whose rate is computed from a flow that reaches the same goal.
pub(super) struct Derivations {
    /// For each node: a flow is among its inputs, however far back.
    reads_flow: Vec<bool>,
}

impl Derivations {
    pub fn new(graph: &Graph) -> Self {
        let mut reads_flow = Vec::with_capacity(graph.dag.node_count());
        for (id, _) in graph.nodes() {
            let mut inputs = graph.dag.neighbors_directed(id, Incoming);
            reads_flow.push(
                inputs.any(|input| reads_flow[input.index()] || graph.dag[input].gives_flows()),
            );
        }
        Self { reads_flow }
    }

    /// Gives the number of nodes that it visited.
    pub fn check(&mut self, lint: &mut Lint, upstream: &Upstream) -> usize {
        let graph = lint.graph;
        let mut origins = FxHashMap::default();
        for &id in upstream.blocks.iter().filter(|id| self.reads_flow[id.index()]) {
            let source = &graph.dag[id];
            if source.role() != Some(Role::Source) {
                continue;
            }
            let Some(rate) = source.transfer().and_then(|block| block.intake().slot()) else {
                continue;
            };
            let Some(flow) = self.origin(graph, upstream, rate, &mut origins) else { continue };
            let route = upstream.first_use(flow).map(|edge| route(graph, edge)).unwrap_or_default();
            let allow = graph
                .allow(DiagnosticCode::DoubleCount, source.at, source.scope)
                .or(waiver(graph, &route).map(|waiver| waiver.1));
            if let Some(allow) = allow {
                lint.used_allows.push(allow);
                continue;
            }
            let message = format!(
                "`{}` reaches the goal `{}` twice",
                graph.slot_name(flow),
                graph.name(upstream.goal)
            );
            let first =
                route.first().map_or(graph.callee(graph.dag[graph.owner(flow)].at), |stop| stop.at);
            let error = Diagnostic::new(DiagnosticCode::DoubleCount, source.at, message)
                .label("this source's rate is computed from it")
                .related(first, "it also goes on from here")
                .help(
                    "take a share of the flow with a `Split`, or compute the rate from a parameter",
                );
            lint.findings.push(graph.placed(error, source.scope));
        }
        origins.len()
    }

    /// A flow upstream of the goal that the value of `start` is computed from.
    fn origin(
        &self,
        graph: &Graph,
        upstream: &Upstream,
        start: Slot,
        origins: &mut FxHashMap<NodeId, Option<Slot>>,
    ) -> Option<Slot> {
        let settled =
            |slot: Slot, origins: &FxHashMap<NodeId, Option<Slot>>| match graph.owner(slot) {
                owner if upstream.has(owner) => Some(Some(slot)),
                owner if !self.reads_flow[owner.index()] => Some(None),
                owner => origins.get(&owner).copied(),
            };
        let mut stack = vec![start];
        while let Some(&slot) = stack.last() {
            if settled(slot, origins).is_some() {
                stack.pop();
                continue;
            }
            let inputs = || {
                graph.dag.edges_directed(graph.owner(slot), Incoming).map(|edge| edge.weight().slot)
            };
            let depth = stack.len();
            stack.extend(inputs().filter(|&input| settled(input, origins).is_none()));
            if stack.len() == depth {
                origins
                    .insert(graph.owner(slot), inputs().find_map(|input| settled(input, origins)?));
            }
        }
        settled(start, origins)?
    }
}
