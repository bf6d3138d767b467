//! The rule for a goal that gives `unrelated`: each source reaches it or stands there, not both.

use rustc_hash::FxHashSet;

use super::Lint;
use super::dropped::Drops;
use super::route::route;
use crate::blocks::{Role, asil};
use crate::model::upstream::{Upstream, unrelated_sources};
use crate::model::{Graph, NodeId};
use crate::source::{Diagnostic, DiagnosticCode};

pub(super) const HELP: &str = "wire it to the goal, through `safe` if it is harmless; if it is \
                               not safety related for this goal, list it at `unrelated:`";

pub(super) fn is_complete(graph: &Graph, goal: NodeId) -> bool {
    graph.dag[goal].inputs[asil::port::UNRELATED].constant().is_none()
}

/// Gives the number of nodes that it has looked at.
pub(super) fn check(lint: &mut Lint, drops: &mut Drops, upstream: &Upstream) -> usize {
    let graph = lint.graph;
    let goal = &graph.dag[upstream.goal];
    let name = graph.name(upstream.goal);
    let (unrelated, visits) = unrelated_sources(graph, upstream.goal);
    for &(source, wire) in &unrelated {
        let Some(first_use) = upstream.first_use(source) else { continue };
        let listed = route(graph, wire);
        let counted = route(graph, first_use);
        let places = listed.iter().chain(&counted).map(|stop| stop.place());
        if lint.is_allowed(DiagnosticCode::DoubleCount, places) {
            continue;
        }
        let message = format!(
            "`{}` reaches the goal `{name}`, but is listed as unrelated",
            graph.slot_name(source)
        );
        // The last mention is the one in the goal's own argument.
        let mention = listed[listed.len().saturating_sub(2)];
        let error = Diagnostic::new(DiagnosticCode::DoubleCount, mention.at, message)
            .label("listed here")
            .help("take the part off the list, and wire its harmless faults to `safe`");
        lint.findings.push(graph.placed(error, mention.scope));
    }

    let unrelated: FxHashSet<_> = unrelated.into_iter().map(|(source, _)| source).collect();
    for (id, node) in graph.nodes().take(lint.notes.own_nodes) {
        if node.role() != Some(Role::Source) {
            continue;
        }
        let source = node.first_output();
        let is_judged = upstream.has(id) || unrelated.contains(&source);
        // A source that reaches no goal at all has an error of its own.
        if is_judged || lint.zero[source.index()] || !drops.arrives(id) {
            continue;
        }
        if drops.is_allowed(lint, source, Some(goal)) {
            continue;
        }
        let predicate = format!("neither reaches the goal `{name}` nor is listed as unrelated");
        let error = drops.error(graph, source, &predicate).help(HELP);
        lint.findings.push(error.related(graph.callee(goal.at), "this goal must judge every part"));
    }
    visits + lint.notes.own_nodes
}
