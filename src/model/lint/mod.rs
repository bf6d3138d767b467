//! The flow lints. For each goal, no FIT is lost, none is counted twice, and none looks miswired.

mod complete;
mod crossed;
mod double;
mod dropped;
mod imported;
mod partial;
mod repeated;
mod route;
mod zero;

use rustc_hash::FxHashMap;

use super::findings::Findings;
use super::graph::{AllowedDoubleCount, Graph, ScopeId};
use super::term::Slot;
use super::upstream::Upstream;
use super::wiring::{MAX_VISITS, too_many_visits};
use crate::source::{DiagnosticCode, Location};

/// What the expansion tells the lints besides the graph.
#[derive(Default)]
pub(super) struct Notes {
    /// Later nodes exist only for an import's asserts or the caller's queries.
    pub own_nodes: usize,
    /// Flows that a statement with `@allow(dropped_flow)` names, with that `@allow`.
    pub waived: FxHashMap<Slot, usize>,
    /// A statement that makes blocks had an error.
    pub lost_blocks: bool,
}

/// What all lints share.
struct Lint<'a> {
    graph: &'a Graph,
    notes: &'a Notes,
    /// For each slot, this says whether it is zero whatever the parameters are.
    zero: Vec<bool>,
    findings: &'a mut Findings,
    used_allows: Vec<usize>,
    allowed_doubles: Vec<AllowedDoubleCount>,
}

/// Reports what it finds, and notes in the graph which `@allow`s it has used.
pub(super) fn lint(graph: &mut Graph, notes: &Notes, findings: &mut Findings) {
    let mut lint = Lint {
        graph,
        notes,
        zero: Vec::new(),
        findings,
        used_allows: Vec::new(),
        allowed_doubles: Vec::new(),
    };
    imported::check_targets(&mut lint);
    lint.check_goals();
    let Lint { used_allows, allowed_doubles, .. } = lint;
    graph.allowed_doubles = allowed_doubles;
    graph.used_allows.extend(used_allows);
}

impl Lint<'_> {
    fn check_goals(&mut self) {
        let graph = self.graph;
        let goals = graph.all_goals();
        if goals.is_empty() {
            return;
        }
        self.zero = zero::always_zero(graph);
        let mut upstream = Upstream::new(graph);
        let mut drops = dropped::Drops::new(self);
        let mut derivations = double::Derivations::new(graph);
        let mut crossings = crossed::Crossings::default();
        let instances = partial::Instances::new(self, &drops, &goals);
        let mut has_all_wires = !self.notes.lost_blocks;
        let mut visits = 0;
        for goal in goals {
            upstream.search(graph, goal);
            visits += upstream.blocks.len() + derivations.check(self, &upstream);
            double::check(self, &upstream);
            has_all_wires &= !upstream.incomplete;
            if !upstream.incomplete {
                drops.check_outputs(self, &upstream);
            }
            if !upstream.incomplete && graph.goals.binary_search(&goal).is_ok() {
                crossings.check(self, &upstream);
                visits += if complete::is_complete(graph, goal) {
                    complete::check(self, &mut drops, &upstream)
                } else {
                    instances.check(self, &upstream)
                };
            }
            if visits > MAX_VISITS {
                return self.findings.push(too_many_visits(graph, goal));
            }
        }
        repeated::check(self, &drops);
        if has_all_wires && !graph.goals.is_empty() {
            drops.check_blocks(self);
            crossings.report_uncounted(self);
            imported::check_sources(self);
        }
    }

    /// Whether an `@allow` stands on one of the places, or on an instance around one. If so, it is
    /// noted as used.
    fn is_allowed(
        &mut self,
        code: DiagnosticCode,
        places: impl IntoIterator<Item = (Location, ScopeId)>,
    ) -> bool {
        let allow = places.into_iter().find_map(|(at, scope)| self.graph.allow(code, at, scope));
        self.used_allows.extend(allow);
        allow.is_some()
    }
}
