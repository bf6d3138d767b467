//! The results of goals.

use super::Run;
use crate::blocks::asil::{KindResults, Metric, MetricFormulas, Metrics, output, port};
use crate::blocks::basic_event::{PERMANENT, TRANSIENT};
use crate::blocks::{FaultClass, PerClass, Plain};
use crate::model::{NodeId, Slot};
use crate::value::{Level, Value};

/// What an `ASIL` block gives. Rates are in FIT, and metrics are fractions.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Goal {
    /// As the model names it.
    pub name: String,
    /// Faults that violate the goal alone.
    pub residual: f64,
    /// Faults that violate it with a second one, and go unnoticed.
    pub latent: f64,
    /// Faults that violate it with a second one, and are reported.
    pub detected: f64,
    /// Faults that cannot violate it.
    pub safe: f64,
    /// As given, else the sum of the sources.
    pub total: f64,
    /// The single-point fault metric.
    pub spfm: f64,
    /// The latent fault metric.
    pub lfm: f64,
    /// The probabilistic metric for random hardware failures.
    pub pmhf: f64,
    /// The highest level whose thresholds are all met.
    pub level: Level,
    /// The level that the model asks for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<Level>,
    pub(crate) permanent: KindResults,
    pub(crate) transient: KindResults,
    /// Whether the two kinds decide the level, and not their sum.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) by_kind: bool,
    /// Whether `total` is given, and not the sum of the sources.
    #[serde(skip)]
    pub(crate) has_total: bool,
    #[serde(skip)]
    pub(crate) strict: bool,
    #[serde(skip)]
    pub(crate) node: NodeId,
}

/// One of the numbers that a goal shows as its metrics.
pub(crate) struct Reading {
    pub metric: Metric,
    /// The kind of fault that it is about, unless it is about all.
    pub kind: Option<&'static str>,
    pub value: f64,
    /// Whether the level depends on it.
    pub decides: bool,
}

impl Reading {
    /// Such as "SPFM" or "permanent SPFM".
    pub fn name(&self) -> String {
        match self.kind {
            Some(kind) => format!("{kind} {}", self.metric.name()),
            None => self.metric.name().into(),
        }
    }
}

impl Goal {
    /// The metrics of all faults together.
    pub(crate) fn metrics(&self) -> Metrics {
        Metrics { spfm: self.spfm, lfm: self.lfm, pmhf: self.pmhf }
    }

    /// The metrics that decide the level.
    pub(crate) fn judged(&self) -> Metrics {
        let by_kind = f64::from(self.by_kind);
        let has_total = f64::from(self.has_total);
        let of_sum = (self.spfm, self.lfm);
        let (spfm, lfm) =
            Plain::new().judged(by_kind, has_total, of_sum, &self.permanent, &self.transient);
        Metrics { spfm, lfm, pmhf: self.pmhf }
    }

    /// The three metrics. With `by_kind`, each is followed by those that decide in its place.
    pub(crate) fn readings(&self) -> Vec<Reading> {
        let mut readings = Vec::new();
        for metric in Metric::ALL {
            let kinds = match metric {
                _ if !self.by_kind => Vec::new(),
                Metric::Spfm => {
                    vec![(PERMANENT, self.permanent.spfm), (TRANSIENT, self.transient.spfm)]
                }
                Metric::Lfm => vec![(PERMANENT, self.permanent.lfm)],
                Metric::Pmhf => Vec::new(),
            };
            let value = self.metrics().get(metric);
            let decides = kinds.is_empty() || self.has_total;
            readings.push(Reading { metric, kind: None, value, decides });
            for (kind, value) in kinds {
                readings.push(Reading { metric, kind: Some(kind), value, decides: true });
            }
        }
        readings
    }

    pub(crate) fn rates(&self) -> PerClass<f64> {
        let Self { residual, latent, detected, safe, .. } = *self;
        PerClass { residual, latent, detected, safe }
    }

    pub(crate) fn misses_target(&self) -> bool {
        self.target.is_some_and(|target| self.level < target)
    }

    /// Says how the permanent faults alone miss a level, if the sum with the transient ones hides it.
    pub(crate) fn masked_shortfalls(&self, level: Level) -> Option<String> {
        if self.by_kind || self.transient.total == 0.0 {
            return None;
        }
        let metrics = [(Metric::Spfm, self.permanent.spfm), (Metric::Lfm, self.permanent.lfm)];
        let shortfall =
            |(metric, value): (Metric, f64)| metric.shortfall(value, level, self.strict);
        let shortfalls: Vec<_> = metrics.into_iter().filter_map(shortfall).collect();
        (!shortfalls.is_empty()).then(|| shortfalls.join("; "))
    }
}

impl Run {
    /// What a goal gets at one of [`port`].
    pub fn goal_input(&self, goal: NodeId, port: usize) -> Value {
        self.value(&self.graph.dag[goal].inputs[port])
    }

    /// The flows of the basic events that reach a goal.
    pub fn sources(&self, goal: NodeId) -> impl Iterator<Item = Slot> + Clone {
        self.graph.connections(goal).sources.iter().copied()
    }

    pub fn rate(&self, flow: Slot) -> f64 {
        self.values[flow.index()].number()
    }
}

pub(super) fn results(run: &Run) -> Vec<Goal> {
    let mut nodes = run.graph.goals.clone();
    nodes.sort_by_cached_key(|&node| (run.graph.statement(node), node));
    let names = run.graph.distinct_names(&nodes);
    names.into_iter().zip(nodes).filter_map(|(name, node)| result(run, name, node)).collect()
}

/// Gives `None` for a goal that could not be evaluated.
fn result(run: &Run, name: String, node: NodeId) -> Option<Goal> {
    let outputs = &run.values[run.graph.dag[node].range()];
    let Value::Level(level) = outputs[output::LEVEL] else { return None };
    let number = |position: usize| outputs[position].number();
    let target = match run.goal_input(node, port::TARGET) {
        Value::Level(target) => Some(target),
        _ => None,
    };
    Some(Goal {
        name,
        residual: number(FaultClass::Residual.port()),
        latent: number(FaultClass::Latent.port()),
        detected: number(FaultClass::Detected.port()),
        safe: number(FaultClass::Safe.port()),
        total: number(output::TOTAL),
        spfm: number(output::SPFM),
        lfm: number(output::LFM),
        pmhf: number(output::PMHF),
        level,
        target,
        permanent: KindResults::from_outputs(|offset| number(output::PERMANENT + offset)),
        transient: KindResults::from_outputs(|offset| number(output::TRANSIENT + offset)),
        by_kind: run.goal_input(node, port::BY_KIND).is_true(),
        has_total: run.goal_input(node, port::TOTAL) != Value::Absent,
        strict: run.goal_input(node, port::STRICT).is_true(),
        node,
    })
}
