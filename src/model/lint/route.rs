//! The places that a flow passes between its block and a port.

use petgraph::graph::EdgeIndex;

use crate::model::graph::{Graph, ScopeId, TrailStep};
use crate::model::term::Trail;
use crate::source::Location;

/// A mention of a flow, or the block that takes it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Stop {
    /// Two uses share a mention only if they passed it as one, which its trail tells.
    trail: Trail,
    /// The last stop of a route has the use that it ends in.
    pub edge: Option<EdgeIndex>,
    pub at: Location,
    pub scope: ScopeId,
}

impl Stop {
    pub fn place(&self) -> (Location, ScopeId) {
        (self.at, self.scope)
    }
}

/// Each mention of the flow on its way, and last the block that takes it.
pub(super) fn route(graph: &Graph, edge: EdgeIndex) -> Vec<Stop> {
    let taker = &graph.dag[graph.taker(edge)];
    let at = graph.callee(taker.at);
    let mut stops =
        vec![Stop { trail: Trail::default(), edge: Some(edge), at, scope: taker.scope }];
    for (trail, step) in graph.steps_back(edge) {
        if let TrailStep::Mention { at, scope, .. } = step {
            stops.push(Stop { trail, edge: None, at, scope });
        }
    }
    stops.reverse();
    stops
}
