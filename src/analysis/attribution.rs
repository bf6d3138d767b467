//! What becomes of each source's faults at a goal.

use rustc_hash::FxHashMap;

use crate::eval::outcome::{self, Shares};
use crate::eval::{Goal, Run};
use crate::model::NodeId;

/// A row of the FMEDA. All rates are in FIT. The rows add up to the goal's four rates, and each
/// row's five parts to its `rate`.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Contribution {
    pub name: String,
    /// A source's `kind`; [`DOUBLE_COUNT`] for the second use of a flow.
    pub kind: String,
    pub rate: f64,
    pub residual: f64,
    pub latent: f64,
    pub detected: f64,
    pub safe: f64,
    /// What an allowed `dropped_flow` loses.
    pub dropped: f64,
    /// For the second use of a flow, the reason of its `@allow`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub double_count: Option<String>,
    /// The basic event, or the block whose flow is used again.
    #[serde(skip)]
    pub node: NodeId,
}

pub(crate) const DOUBLE_COUNT: &str = "double count";

impl Contribution {
    pub fn add(&mut self, other: &Self) {
        self.rate += other.rate;
        self.residual += other.residual;
        self.latent += other.latent;
        self.detected += other.detected;
        self.safe += other.safe;
        self.dropped += other.dropped;
        if self.kind != other.kind {
            self.kind = "several".into();
        }
    }
}

/// The sources in the order in which they were built, then the allowed double counts. The run must be sound.
pub(crate) fn contributions(run: &Run, goal: &Goal) -> Vec<Contribution> {
    rows(run, goal, true)
}

/// Only the sources, each with its part of the double counts, so that its parts may exceed its rate.
pub(crate) fn with_double_counts(run: &Run, goal: &Goal) -> Vec<Contribution> {
    rows(run, goal, false)
}

fn rows(run: &Run, goal: &Goal, doubles_apart: bool) -> Vec<Contribution> {
    let graph = &run.graph;
    let surplus = graph.surplus.iter().filter(|surplus| doubles_apart && surplus.goal == goal.node);
    let mut diverted: FxHashMap<_, Shares> =
        surplus.clone().map(|surplus| (surplus.edge, [0.0; 4])).collect();
    let shares = outcome::shares(run, goal.node, |edge, shares| {
        diverted.get_mut(&edge).map(|own| *own = shares).is_some()
    });
    let row = |name, kind: &str, node, rate: f64, shares: Shares| {
        let [residual, latent, detected, safe] = shares.map(|share| rate * share);
        // A Split's shares may miss 100% by 1e-9.
        let lost = Some(1.0 - shares.iter().sum::<f64>())
            .filter(|lost| *lost > 1e-12 && !graph.used_allows.is_empty());
        let dropped = rate * lost.unwrap_or(0.0);
        Contribution {
            name,
            kind: kind.into(),
            rate,
            residual,
            latent,
            detected,
            safe,
            dropped,
            double_count: None,
            node,
        }
    };
    let mut sources: Vec<_> = run.sources(goal.node).collect();
    sources.sort_unstable();
    let nodes: Vec<_> = sources.iter().map(|&flow| graph.owner(flow)).collect();
    let source = |((name, node), flow): ((String, NodeId), _)| {
        row(
            name,
            run.value(&graph.dag[node].inputs[1]).text(),
            node,
            run.rate(flow),
            shares[flow.index()],
        )
    };
    let mut rows: Vec<_> =
        graph.distinct_names(&nodes).into_iter().zip(nodes).zip(sources).map(source).collect();
    for surplus in surplus {
        let flow = graph.dag[surplus.edge].slot;
        let name = format!("{} (counted twice)", graph.slot_name(flow));
        let double_count = Some(graph.program.allows.0[surplus.allow].reason.clone());
        rows.push(Contribution {
            double_count,
            ..row(name, DOUBLE_COUNT, graph.owner(flow), run.rate(flow), diverted[&surplus.edge])
        });
    }
    rows
}
