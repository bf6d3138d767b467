//! What becomes of each source's faults at a goal.

use rustc_hash::FxHashMap;

use crate::blocks::{PerClass, basic_event};
use crate::eval::shares::{Shares, shares};
use crate::eval::{Goal, Run};
use crate::model::NodeId;
use crate::value::RATE_TOLERANCE;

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
    pub fn classes(&self) -> PerClass<f64> {
        let Self { residual, latent, detected, safe, .. } = *self;
        PerClass { residual, latent, detected, safe }
    }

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

/// A source that a goal lists at `unrelated`. Its rate is in FIT.
#[derive(Debug, serde::Serialize)]
pub(crate) struct Unrelated {
    pub name: String,
    pub rate: f64,
}

pub(crate) fn unrelated(run: &Run, goal: &Goal) -> Vec<Unrelated> {
    let sources = &run.graph.connections(goal.node).unrelated;
    let nodes: Vec<_> = sources.iter().map(|&flow| run.graph.owner(flow)).collect();
    let names = run.graph.distinct_names(&nodes).into_iter();
    names.zip(sources).map(|(name, &flow)| Unrelated { name, rate: run.rate(flow) }).collect()
}

fn rows(run: &Run, goal: &Goal, doubles_apart: bool) -> Vec<Contribution> {
    let graph = &run.graph;
    let doubles = graph.allowed_doubles.iter();
    let doubles: Vec<_> = doubles.filter(|each| doubles_apart && each.goal == goal.node).collect();
    let mut diverted: FxHashMap<_, _> =
        doubles.iter().map(|double| (double.edge, Shares::default())).collect();
    let shares = shares(run, goal.node, |edge, passed| {
        let Some(own) = diverted.get_mut(&edge) else { return false };
        *own = passed;
        true
    });
    let row = |name, kind: &str, node, rate: f64, shares: Shares| {
        let PerClass { residual, latent, detected, safe } = shares.times(rate);
        // Only an `@allow` lets faults be dropped. Without one, a Split's shares miss 100% by a trace.
        let lost = 1.0 - shares.total();
        let is_dropped = lost > RATE_TOLERANCE && !graph.used_allows.is_empty();
        Contribution {
            name,
            kind: kind.into(),
            rate,
            residual,
            latent,
            detected,
            safe,
            dropped: if is_dropped { rate * lost } else { 0.0 },
            double_count: None,
            node,
        }
    };
    let mut sources: Vec<_> = run.sources(goal.node).collect();
    sources.sort_unstable();
    let nodes: Vec<_> = sources.iter().map(|&flow| graph.owner(flow)).collect();
    let mut rows = Vec::with_capacity(sources.len());
    for (name, flow) in graph.distinct_names(&nodes).into_iter().zip(sources) {
        let node = graph.owner(flow);
        let kind = run.value(&graph.dag[node].inputs[basic_event::port::KIND]);
        rows.push(row(name, kind.text(), node, run.rate(flow), shares[flow.index()]));
    }
    for double in doubles {
        let flow = graph.dag[double.edge].slot;
        let name = format!("{} (counted twice)", graph.slot_name(flow));
        let double_count = Some(graph.program.allows.0[double.allow].reason.clone());
        rows.push(Contribution {
            double_count,
            ..row(name, DOUBLE_COUNT, graph.owner(flow), run.rate(flow), diverted[&double.edge])
        });
    }
    rows
}
