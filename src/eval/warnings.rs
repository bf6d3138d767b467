//! The warnings about a goal's numbers: those that are right, but likely to mislead.

use super::shares::shares;
use super::totals::{GoalFormulas, mean_life};
use super::{Goal, Run};
use crate::blocks::asil::{Metric, MetricFormulas, Metrics, MultiPoint, port};
use crate::blocks::basic_event::{self, PERMANENT, TRANSIENT};
use crate::blocks::{Plain, Role};
use crate::model::Findings;
use crate::source::{Diagnostic, DiagnosticCode, closest};
use crate::units::print::{fit, percent};
use crate::value::{RATE_TOLERANCE, sum};

/// How far a given total may be off the sum of the sources, as a share of that sum.
const TOTAL_TOLERANCE: f64 = 0.01;

/// A source with more than this share of the total hides all others.
const DOMINANT_SHARE: f64 = 0.99;

/// The shortest start of "permanent" or "transient" that is taken for an abbreviation.
const SHORTEST_ABBREVIATION: usize = 4;

pub(super) fn of_goal(run: &Run, goal: &Goal) -> impl Iterator<Item = Diagnostic> + use<> {
    let of_total =
        if goal.has_total { total_mismatch(run, goal) } else { dominant_source(run, goal) };
    let of_pmhf = match run.goal_input(goal.node, port::LIFETIME).quantity() {
        Some(lifetime) => latent_pairs(run, goal, lifetime.value),
        None => missing_lifetime(run, goal),
    };
    [of_total, masked_permanent(run, goal), of_pmhf].into_iter().flatten()
}

fn total_mismatch(run: &Run, goal: &Goal) -> Option<Diagnostic> {
    let sources = sum(run.sources(goal.node).map(|flow| run.rate(flow)));
    let harmful = goal.residual + goal.latent;
    let objection = if (goal.total - sources).abs() > (TOTAL_TOLERANCE + RATE_TOLERANCE) * sources {
        format!("but its sources add up to {}", fit(sources))
    } else if goal.total < harmful * (1.0 - RATE_TOLERANCE) {
        format!("less than its residual and latent faults of {}", fit(harmful))
    } else {
        return None;
    };
    let message =
        format!("the total of `{}` is given as {}, {objection}", goal.name, fit(goal.total));
    let at = run.graph.argument(goal.node, port::TOTAL);
    Some(Diagnostic::new(DiagnosticCode::TotalMismatch, at, message).help(
        "fix or remove `total`; if the difference is meant, add `@allow(total_mismatch, \"why\")`",
    ))
}

fn dominant_source(run: &Run, goal: &Goal) -> Option<Diagnostic> {
    let graph = &run.graph;
    let flow = run.sources(goal.node).find(|&flow| run.rate(flow) > DOMINANT_SHARE * goal.total)?;
    let is_alone = run.sources(goal.node).count() < 2;
    if is_alone || shares(run, goal.node, |_, _| false)[flow.index()].residual > 0.0 {
        return None;
    }
    let source = &graph.dag[graph.owner(flow)];
    let message = format!(
        "`{}` is {} of the total of `{}` and leaves no residual, so it inflates the metrics",
        graph.name(graph.owner(flow)),
        percent(run.rate(flow) / goal.total),
        goal.name
    );
    let code = DiagnosticCode::DominantSource;
    let mut warning = Diagnostic::new(code, graph.callee(graph.dag[goal.node].at), message)
        .related(graph.callee(source.at), fit(run.rate(flow)))
        .help("give the goal a `total` without it, or add `@allow(dominant_source, \"why\")`");
    // An `@allow` may stand on the source as well as on the goal.
    if let Some(allow) = graph.allow(code, source.at, source.scope) {
        let allow = &graph.program.allows.0[allow];
        warning.at = allow.covers.at(allow.at.file);
    }
    Some(warning)
}

fn masked_permanent(run: &Run, goal: &Goal) -> Option<Diagnostic> {
    let target = goal.target.filter(|_| !goal.misses_target())?;
    let shortfalls = goal.masked_shortfalls(target)?;
    let message = format!(
        "`{}` meets {} over all its faults, but not for the permanent ones alone: {shortfalls}",
        goal.name,
        target.title()
    );
    let at = run.graph.argument(goal.node, port::TARGET);
    Some(Diagnostic::new(DiagnosticCode::MaskedPermanent, at, message).help(
        "add `by_kind: true` to judge the two kinds apart, and cover more of the permanent faults",
    ))
}

/// The estimate detected · latent · lifetime has no term for two latent faults. That term is at
/// most ½ · latent² · lifetime, which it reaches if any two of them violate the goal together.
fn latent_pairs(run: &Run, goal: &Goal, lifetime: f64) -> Option<Diagnostic> {
    let math = &mut Plain { values: &run.values };
    let mut formulas = GoalFormulas { math, graph: &run.graph, goal: goal.node };
    let latent = formulas.unpaired().latent;
    let plain = &mut Plain::new();
    let pairs = MultiPoint { latent, detected: latent / 2.0 };
    let mut left_out = plain.unpaired_term(pairs, lifetime, mean_life());
    // The faults of a mechanism that names none may be among the latent ones that have no partner.
    let unnamed = MultiPoint { latent, detected: 0.0 };
    for pair in &run.graph.connections(goal.node).pairs {
        let totals = formulas.pair(pair);
        if totals.own == MultiPoint::default() {
            left_out += plain.pair_term(totals.function, unnamed, lifetime, 0.0, mean_life());
        }
    }
    let level = Metrics { pmhf: goal.pmhf + left_out, ..goal.judged() }.level(goal.strict);
    if level >= goal.level {
        return None;
    }
    let message = format!(
        "the PMHF of `{}` leaves out pairs of latent faults; with them it could be {} in place of \
         {}, which gives {} and not {}",
        goal.name,
        Metric::Pmhf.show(goal.pmhf + left_out),
        Metric::Pmhf.show(goal.pmhf),
        level.title(),
        goal.level.title()
    );
    let at = run.graph.argument(goal.node, port::LIFETIME);
    Some(Diagnostic::new(DiagnosticCode::PmhfEstimate, at, message).help(
        "say which faults pair up: give each `Mechanism` its `faults:` and name it with `by:`, \
         and use `parts.Redundant` for two channels",
    ))
}

fn missing_lifetime(run: &Run, goal: &Goal) -> Option<Diagnostic> {
    let graph = &run.graph;
    let mut mechanisms = graph.connections(goal.node).pairs.iter().map(|pair| pair.mechanism);
    let mechanism =
        mechanisms.find(|&id| graph.dag[id].outputs().any(|faults| run.rate(faults) > 0.0))?;
    let message = format!(
        "the PMHF of `{}` is only its residual, although the mechanism `{}` can fail",
        goal.name,
        graph.name(mechanism)
    );
    let at = graph.callee(graph.dag[goal.node].at);
    Some(
        Diagnostic::new(DiagnosticCode::PmhfEstimate, at, message)
            .label("this has no `lifetime`")
            .help("give the operating hours as `lifetime:`, so that PMHF has its dual-point term"),
    )
}

/// A misspelt "transient" counts as permanent, and hides the permanent faults without a warning.
pub(super) fn misspelt_kinds(run: &Run, findings: &mut Findings) {
    let graph = &run.graph;
    for (id, node) in graph.nodes().filter(|(_, node)| node.role() == Some(Role::Source)) {
        let kind = run.value(&node.inputs[basic_event::port::KIND]);
        let Some(meant) = meant_kind(kind.text()) else { continue };
        let message = format!(
            "the kind {} is not \"{meant}\", so results list it apart and count it as permanent",
            crate::value::show::quoted(kind.text())
        );
        let at = graph.argument(id, basic_event::port::KIND);
        let mut warning = Diagnostic::new(DiagnosticCode::MisspeltKind, at, message)
            .help(format!("did you mean `\"{meant}\"`?"));
        if graph.program.sources.text(at).starts_with('"') {
            warning = warning.fix(at, format!("\"{meant}\""));
        }
        findings.push_as(graph.placed(warning, node.scope), kind.text());
    }
}

fn meant_kind(kind: &str) -> Option<&'static str> {
    if kind == PERMANENT || kind == TRANSIENT {
        return None;
    }
    let plain = kind.trim().trim_end_matches('.').to_lowercase();
    let abbreviates =
        |full: &&str| plain.len() >= SHORTEST_ABBREVIATION && full.starts_with(&plain);
    let words = || plain.split(|letter: char| !letter.is_alphabetic());
    let says_transient = words().any(|word| word == TRANSIENT)
        && !words().any(|word| matches!(word, "non" | "not" | PERMANENT));
    let by_spelling = || closest(kind, [PERMANENT, TRANSIENT]);
    let by_meaning = [PERMANENT, TRANSIENT].into_iter().find(abbreviates);
    by_meaning.or(says_transient.then_some(TRANSIENT)).or_else(by_spelling)
}
