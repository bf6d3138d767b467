//! The second rule: no flow reaches a goal by two uses.

use petgraph::Direction::Incoming;
use petgraph::graph::EdgeIndex;
use rustc_hash::FxHashMap;

use super::{Lint, Upstream};
use crate::blocks::Role;
use crate::model::graph::{AllowedDoubleCount, ScopeId, Step};
use crate::model::term::Trail;
use crate::model::{Graph, NodeId, Slot};
use crate::source::{Diagnostic, DiagnosticCode, Location};

/// A place that a flow passes between its block and a port.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Stop {
    /// Two uses share a stop only if they passed it as one.
    identity: (Trail, Option<EdgeIndex>),
    at: Location,
    scope: ScopeId,
}

/// Each mention of the flow on its way, and last the block that takes it.
fn route(graph: &Graph, edge: EdgeIndex) -> Vec<Stop> {
    let taker = graph.dag.edge_endpoints(edge).map(|(_, taker)| &graph.dag[taker]);
    let end = taker.map(|node| Stop {
        identity: (Trail::default(), Some(edge)),
        at: graph.callee(node.at),
        scope: node.scope,
    });
    let (mut stops, mut trails) = (Vec::from_iter(end), vec![graph.dag[edge].trail]);
    while let Some(trail) = trails.pop() {
        match graph.steps[trail.0 as usize] {
            _ if trail == Trail::default() => {}
            Step::Mention { before, at, scope } => {
                stops.push(Stop { identity: (trail, None), at, scope });
                trails.push(before);
            }
            Step::Join(first, then) => trails.extend([first, then]),
        }
    }
    stops.reverse();
    stops
}

/// The last stop of a route that has an `@allow`, with that.
fn waiver(graph: &Graph, route: &[Stop]) -> Option<(Stop, usize)> {
    route.iter().rev().find_map(|stop| {
        Some((*stop, graph.allow(DiagnosticCode::DoubleCount, stop.at, stop.scope)?))
    })
}

pub(super) fn check(lint: &mut Lint, upstream: &Upstream) {
    let graph = lint.graph;
    for (&slot, uses) in &upstream.doubles {
        let mut routes: Vec<_> = uses.iter().map(|&edge| route(graph, edge)).collect();
        routes.sort_by_cached_key(|route| {
            route.iter().map(|stop| (stop.at, stop.scope)).collect::<Vec<_>>()
        });
        // A pair is suppressed by an `@allow` after its routes part. So two uses clash exactly if
        // their last `@allow` is the same stop, or neither has one.
        let mut firsts = FxHashMap::default();
        for route in &routes {
            let waiver = waiver(graph, route);
            let first = *firsts.entry(waiver).or_insert(route);
            let parting = first.iter().zip(route).find(|(a, b)| a != b);
            if let Some((first, second)) = parting {
                let message = format!(
                    "`{}` reaches the goal `{}` twice",
                    graph.slot_name(slot),
                    graph.name(upstream.goal)
                );
                let first_label = match first.at == second.at {
                    true => format!("also used here, by `{}`", graph.path(first.scope)),
                    false => "first used here".into(),
                };
                let error = Diagnostic::new(DiagnosticCode::DoubleCount, second.at, message)
                    .label("used again here")
                    .related(first.at, first_label);
                let help = "divide it with a `Split`, or remove one use; if both are meant, add `@allow(double_count, \"why\")`";
                lint.findings
                    .push_as(graph.placed(error.help(help), second.scope), graph.output_name(slot));
            }
        }
        let mut allowed: Vec<_> = firsts
            .iter()
            .filter_map(|(waiver, route)| Some((route.last()?.identity.1?, (*waiver)?.1)))
            .collect();
        allowed.sort_unstable();
        if firsts.len() > 1 {
            lint.used_allows.extend(allowed.iter().map(|(_, allow)| allow));
            // One use is the flow's own: that without an `@allow`, or else the first.
            let further = allowed.into_iter().skip(usize::from(!firsts.contains_key(&None)));
            lint.surplus.extend(further.map(|(edge, allow)| AllowedDoubleCount {
                goal: upstream.goal,
                edge,
                allow,
            }));
        }
    }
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
            let Some(flow) = source.inputs[0]
                .slot()
                .and_then(|rate| self.origin(graph, upstream, rate, &mut origins))
            else {
                continue;
            };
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
