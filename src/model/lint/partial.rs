//! Finds instances of which a goal has some sources and lacks others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lint;
use super::dropped::Drops;
use crate::blocks::Role;
use crate::model::upstream::Upstream;
use crate::model::{NodeId, ScopeId, ScopeKind};
use crate::source::{Diagnostic, DiagnosticCode, quoted_list};

/// The parts of a model that have several sources.
pub(super) struct Instances {
    sources: FxHashMap<ScopeId, Vec<NodeId>>,
}

impl Instances {
    /// A part is the outermost instance of a component that holds no goal. A source that reaches no
    /// goal at all is left out, as it has an error of its own.
    pub fn new(lint: &Lint, drops: &Drops, goals: &[NodeId]) -> Self {
        let graph = lint.graph;
        let mut sources: FxHashMap<_, Vec<_>> = FxHashMap::default();
        // With one goal, a source reaches either that or none.
        if graph.goals.len() < 2 {
            return Self { sources };
        }
        let around_goals = goals.iter().flat_map(|&goal| graph.enclosing(graph.dag[goal].scope));
        let around_goals: FxHashSet<_> = around_goals.map(|(scope, _)| scope).collect();
        for (id, node) in graph.nodes() {
            let is_source = node.role() == Some(Role::Source);
            if !is_source || !drops.arrives(id) || lint.zero[node.first_output().index()] {
                continue;
            }
            let parts = graph.instances_around(node.scope);
            if let Some(part) = parts.filter(|scope| !around_goals.contains(scope)).last() {
                sources.entry(part).or_default().push(id);
            }
        }
        sources.retain(|_, sources| sources.len() > 1);
        Self { sources }
    }

    /// Gives the number of sources that it has looked at.
    pub fn check(&self, lint: &mut Lint, upstream: &Upstream) -> usize {
        let graph = lint.graph;
        if self.sources.is_empty() {
            return 0;
        }
        let reached = graph.connections(upstream.goal).sources.iter();
        let scopes = reached
            .flat_map(|&source| graph.instances_around(graph.dag[graph.owner(source)].scope));
        let mut parts: Vec<_> = scopes.filter(|scope| self.sources.contains_key(scope)).collect();
        parts.sort_unstable();
        parts.dedup();
        let mut visits = 0;
        for part in parts {
            let sources = &self.sources[&part];
            visits += sources.len();
            let (arriving, missing): (Vec<_>, Vec<_>) =
                sources.iter().partition(|&&source| upstream.has(source));
            if !arriving.is_empty() && !missing.is_empty() {
                report(lint, upstream.goal, part, &missing);
            }
        }
        visits
    }
}

fn report(lint: &mut Lint, goal: NodeId, part: ScopeId, missing: &[NodeId]) {
    let graph = lint.graph;
    let place = |id: NodeId| (graph.dag[id].at, graph.dag[id].scope);
    let code = DiagnosticCode::UnwiredSource;
    let mut unexcused = Vec::new();
    for &source in missing {
        if !lint.is_allowed(code, [place(source), place(goal)]) {
            unexcused.push(source);
        }
    }
    let Some(&first) = unexcused.first() else { return };
    let ScopeKind::Call(instance, _) = graph.scopes[part.0 as usize].kind else { return };
    let message = format!(
        "the goal `{}` has some faults of `{}`, but not those of {}",
        graph.name(goal),
        graph.path(part),
        quoted_list(unexcused.iter().map(|&source| graph.name(source)))
    );
    let warning = Diagnostic::new(code, graph.callee(graph.dag[goal].at), message)
        .label("a source is missing here")
        .related(graph.callee(instance), "the part")
        .help(
            "wire the missing faults to this goal, through `safe` if they are harmless; if they \
             are not safety related for it, list them at `unrelated:`",
        );
    let aspect = format!("{:?}", graph.dag[first].at);
    lint.findings.push_as(graph.placed(warning, graph.dag[goal].scope), &aspect);
}
