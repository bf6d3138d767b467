//! The results of goals, their targets, and the warnings about their totals.

use super::{Run, outcome};
use crate::blocks::asil::{Metrics, port};
use crate::model::{Findings, NodeId, NodeKind, Slot, Term};
use crate::source::{Diagnostic, DiagnosticCode, Location};
use crate::units::print::{fit, percent};
use crate::value::{Gap, Level, Value, sum};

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
    #[serde(skip)]
    pub(crate) strict: bool,
    #[serde(skip)]
    pub(crate) node: NodeId,
}

impl Goal {
    pub(crate) fn metrics(&self) -> Metrics {
        Metrics { spfm: self.spfm, lfm: self.lfm, pmhf: self.pmhf }
    }

    pub(crate) fn misses_target(&self) -> bool {
        self.target.is_some_and(|target| self.level < target)
    }
}

impl Run {
    /// What a goal gets at one of [`port`].
    pub fn goal_input(&self, goal: NodeId, port: usize) -> Value {
        self.value(&self.graph.dag[goal].inputs[port])
    }

    /// The flows of the basic events that reach a goal.
    pub fn sources(&self, goal: NodeId) -> impl Iterator<Item = Slot> + Clone {
        self.graph.dag[goal].inputs[port::SOURCES].items().iter().filter_map(Term::slot)
    }

    pub fn rate(&self, flow: Slot) -> f64 {
        self.values[flow.index()].number()
    }

    /// The argument at a goal's port, or else its call.
    fn argument(&self, goal: NodeId, port: usize) -> Location {
        let node = &self.graph.dag[goal];
        match &node.kind {
            NodeKind::Block(call) if let Some(argument) = &call.arguments[port] => argument.at,
            _ => self.graph.callee(node.at),
        }
    }
}

pub(super) fn results(run: &Run) -> Vec<Goal> {
    let mut nodes = run.graph.goals.clone();
    nodes.sort_by_cached_key(|&node| (run.graph.statement(node), node));
    let result = |(name, &node): (String, &NodeId)| {
        let [rates @ .., Value::Level(level)] = &run.values[run.graph.dag[node].range()] else {
            return None;
        };
        let [residual, latent, detected, safe, total, spfm, lfm, pmhf] =
            std::array::from_fn(|index| rates[index].number());
        let target = if let Value::Level(target) = run.goal_input(node, port::TARGET) {
            Some(target)
        } else {
            None
        };
        let strict = run.goal_input(node, port::STRICT).is_true();
        Some(Goal {
            name,
            residual,
            latent,
            detected,
            safe,
            total,
            spfm,
            lfm,
            pmhf,
            level: *level,
            target,
            strict,
            node,
        })
    };
    run.graph.distinct_names(&nodes).into_iter().zip(&nodes).filter_map(result).collect()
}

pub(super) fn judge(run: &Run, findings: &mut Findings) {
    let graph = &run.graph;
    for goal in &run.goals {
        let total = run.goal_input(goal.node, port::TOTAL) != Value::Absent;
        let warning = if total { total_mismatch(run, goal) } else { dominant_source(run, goal) };
        for diagnostic in target_missed(run, goal).into_iter().chain(warning) {
            findings.push_as(graph.placed(diagnostic, graph.dag[goal.node].scope), &goal.name);
        }
    }
    for &node in &graph.goals {
        let pending = run.values[graph.dag[node].range().start] == Value::Gap(Gap::Pending);
        if pending && run.goal_input(node, port::TARGET) != Value::Absent {
            let note = not_judged(
                run.argument(node, port::TARGET),
                &format!("the target of `{}`", graph.name(node)),
            );
            findings.push(graph.placed(note, graph.dag[node].scope));
        }
    }
}

pub(super) fn not_judged(at: Location, what: &str) -> Diagnostic {
    Diagnostic::new(
        DiagnosticCode::NotJudged,
        at,
        format!("{what} was not judged: it needs a simulation that is not in the cache"),
    )
    .help("`sncv check` without `--no-simulate` judges it")
}

fn target_missed(run: &Run, goal: &Goal) -> Option<Diagnostic> {
    let target = goal.target.filter(|_| goal.misses_target())?;
    let shortfalls = goal.metrics().shortfalls(target, goal.strict).join("; ");
    let message = format!("`{}` misses {}: {shortfalls}", goal.name, target.title());
    let error = Diagnostic::new(
        DiagnosticCode::TargetMissed,
        run.argument(goal.node, port::TARGET),
        message,
    );
    Some(
        error
            .label(format!("it reaches {}", goal.level.title()))
            .help("`sncv explain` shows which sources hold the most"),
    )
}

fn total_mismatch(run: &Run, goal: &Goal) -> Option<Diagnostic> {
    let (sources, unsafe_faults) =
        (sum(run.sources(goal.node).map(|flow| run.rate(flow))), goal.residual + goal.latent);
    let message = match goal.total {
        total if (total - sources).abs() > (0.01 + 1e-12) * sources => {
            format!(
                "the total of `{}` is given as {}, but its sources add up to {}",
                goal.name,
                fit(total),
                fit(sources)
            )
        }
        total if total < unsafe_faults * (1.0 - 1e-12) => {
            format!(
                "the total of `{}` is given as {}, less than its residual and latent faults of {}",
                goal.name,
                fit(total),
                fit(unsafe_faults)
            )
        }
        _ => return None,
    };
    let warning = Diagnostic::new(
        DiagnosticCode::TotalMismatch,
        run.argument(goal.node, port::TOTAL),
        message,
    );
    Some(warning.help(
        "fix or remove `total`; if the difference is meant, add `@allow(total_mismatch, \"why\")`",
    ))
}

fn dominant_source(run: &Run, goal: &Goal) -> Option<Diagnostic> {
    let flow = run.sources(goal.node).find(|&flow| run.rate(flow) > 0.99 * goal.total)?;
    if run.sources(goal.node).count() < 2
        || outcome::shares(run, goal.node, |_, _| false)[flow.index()][0] > 0.0
    {
        return None;
    }
    let (graph, source) = (&run.graph, run.graph.owner(flow));
    let message = format!(
        "`{}` is {} of the total of `{}` and leaves no residual, so it inflates the metrics",
        graph.name(source),
        percent(run.rate(flow) / goal.total),
        goal.name
    );
    let mut warning = Diagnostic::new(
        DiagnosticCode::DominantSource,
        graph.callee(graph.dag[goal.node].at),
        message,
    )
    .related(graph.callee(graph.dag[source].at), fit(run.rate(flow)))
    .help("give the goal a `total` without it, or add `@allow(dominant_source, \"why\")`");
    // An `@allow` may stand on the source as well as on the goal.
    if let Some(allow) =
        graph.allow(DiagnosticCode::DominantSource, graph.dag[source].at, graph.dag[source].scope)
    {
        let allow = &graph.program.allows.0[allow];
        warning.at = allow.covers.at(allow.at.file);
    }
    Some(warning)
}
