//! Judges each goal against its target.

use super::goal::Goal;
use super::{Run, warnings};
use crate::blocks::asil::port;
use crate::model::Findings;
use crate::source::{Diagnostic, DiagnosticCode, Location};
use crate::value::{Gap, Value};

pub(super) fn judge(run: &Run, findings: &mut Findings) {
    let graph = &run.graph;
    for goal in &run.goals {
        for diagnostic in target_missed(run, goal).into_iter().chain(warnings::of_goal(run, goal)) {
            findings.push_as(graph.placed(diagnostic, graph.dag[goal.node].scope), &goal.name);
        }
    }
    warnings::misspelt_kinds(run, findings);
    for &node in &graph.goals {
        let pending = run.values[graph.dag[node].range().start] == Value::Gap(Gap::Pending);
        if pending && run.goal_input(node, port::TARGET) != Value::Absent {
            let what = format!("the target of `{}`", graph.name(node));
            let note = not_judged(graph.argument(node, port::TARGET), &what);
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
    let mut shortfalls = Vec::new();
    for reading in goal.readings().into_iter().filter(|reading| reading.decides) {
        if let Some(sentence) = reading.metric.shortfall(reading.value, target, goal.strict) {
            shortfalls.push(match reading.kind {
                Some(kind) => format!("{kind} {sentence}"),
                None => sentence,
            });
        }
    }
    let message = format!("`{}` misses {}: {}", goal.name, target.title(), shortfalls.join("; "));
    let at = run.graph.argument(goal.node, port::TARGET);
    Some(
        Diagnostic::new(DiagnosticCode::TargetMissed, at, message)
            .label(format!("it reaches {}", goal.level.title()))
            .help("`sncv explain` shows which sources hold the most"),
    )
}
