//! The first screen: what each goal reaches, and what that rests on.

use super::page::{Cell, Section, Table};
use super::{MAX_GOALS, Report, requirements};
use crate::blocks::asil::{Metric, port};
use crate::blocks::basic_event::{PERMANENT, TRANSIENT};
use crate::eval::{Goal, Outcome, Reading, Run};
use crate::render::counted;
use crate::source::{FileId, Severity};
use crate::units::print;
use crate::value::{Level, Value, sum};

pub(super) fn section(report: &Report) -> Section {
    let run = report.run;
    let mut section = Section::new("verdict", "Verdict");
    let text = &run.program().sources[FileId::ROOT].text;
    let opening = text
        .lines()
        .map_while(|line| line.strip_prefix("//").filter(|rest| !rest.starts_with('/')));
    section.quote(&opening.map(str::trim).collect::<Vec<_>>().join("\n"));

    let mut goals = Table::new("lllrrr", &["Goal", "Reaches", "Target", "SPFM", "LFM", "PMHF"]);
    for goal in &run.goals {
        goals.row(goal_row(goal));
    }
    if run.goals.len() > 1 {
        section.table(goals);
        if run.goals.iter().any(|goal| goal.by_kind) {
            section.note("A goal with `by_kind` shows the kind of fault that decides its level.");
        }
        for goal in &run.goals {
            masking(goal, &mut section);
        }
    }
    match run.goals.len() {
        0 => section.text("The model has no safety goal."),
        1 => thresholds(run, &run.goals[0], &mut section),
        count if count > MAX_GOALS => section.note(&format!(
            "{MAX_GOALS} of the {count} goals have a section below, first those that miss their \
             target. `sncv explain --goal NAME` explains any."
        )),
        _ => {}
    }

    let mut grounds = Table::new("ll", &["Also to be weighed", ""]);
    let asserts = requirements::tally(run);
    let summary = match asserts {
        (0, _) => Cell::faint("none"),
        (all, 0) => Cell::judged(true, &format!("{all} of {all} hold")),
        (all, failed) => Cell::judged(false, &format!("{} of {all} hold", all - failed)),
    };
    grounds.row(["Asserts".into(), summary]);
    let count =
        |count: usize| if count == 0 { Cell::faint("none") } else { count.to_string().into() };
    grounds.row(["Checks suppressed by @allow".into(), count(run.program().allows.0.len())]);
    let warnings = run.diagnostics.iter().filter(|each| each.severity == Severity::Warning);
    grounds.row(["Warnings".into(), count(warnings.count())]);
    let settings = report
        .settings
        .iter()
        .take(10)
        .map(|each| format!("{} = {}", each.name, each.value.trim()));
    let mut settings: Vec<_> = settings.collect();
    if report.settings.len() > settings.len() {
        settings.push(format!("and {}", counted(report.settings.len() - settings.len(), "other")));
    }
    let settings = if settings.is_empty() { count(0) } else { Cell::code(settings.join("\n")) };
    grounds.row(["Parameters replaced for this report".into(), settings]);
    if let Some(row) = variants_row(report) {
        grounds.row(row);
    }
    section.table(grounds);
    section
}

/// The level, each metric against each level, and the rates that they come from.
pub(super) fn thresholds(run: &Run, goal: &Goal, section: &mut Section) {
    let reach = format!("{} reaches {}", goal.name, goal.level.title());
    section.banner(match goal.target.map(Level::title) {
        Some(target) if goal.misses_target() => {
            Cell::judged(false, &format!("{reach}, and misses its target of {target}."))
        }
        Some(target) => Cell::judged(true, &format!("{reach}, and meets its target of {target}.")),
        None => format!("{reach}. It sets no target.").into(),
    });
    let levels = &Level::ALL[1..];
    let title = |level: &Level| {
        format!("{}{}", level.title(), if goal.target == Some(*level) { " (target)" } else { "" })
    };
    let titles: Vec<_> = levels.iter().map(title).collect();
    let head: Vec<_> =
        ["Metric", "Value"].into_iter().chain(titles.iter().map(|title| &**title)).collect();
    let mut table = Table::new("lrllll", &head);
    for reading in goal.readings() {
        let Reading { metric, value, .. } = reading;
        let name = match reading.kind {
            Some(kind) => format!("{} of the {kind} faults", metric.name()),
            None if reading.decides => format!("{}, {}", metric.name(), meaning(metric)),
            None => format!("{} of all faults", metric.name()),
        };
        let against = |&level: &Level| match metric.demand(level, goal.strict) {
            _ if !reading.decides => Cell::faint("not judged"),
            Some(demand) => {
                let is_met = metric.is_met(value, level, goal.strict);
                Cell::judged(is_met, &demand.replace(' ', "\u{A0}"))
            }
            None => Cell::faint("none"),
        };
        let own = [name, metric.show(value)].map(Cell::from);
        table.row(own.into_iter().chain(levels.iter().map(against)));
    }
    section.table(table);
    masking(goal, section);
    rates(goal, section);
    section.note(&formulas(run, goal));
}

fn meaning(metric: Metric) -> &'static str {
    match metric {
        Metric::Spfm => "single-point fault metric",
        Metric::Lfm => "latent fault metric",
        Metric::Pmhf => "random hardware failures",
    }
}

/// A row for the verdict, if the model has variants.
fn variants_row(report: &Report) -> Option<[Cell; 2]> {
    if let Some(name) = report.run.program().picked_name() {
        return Some(["Variant of this report".into(), Cell::code(name)]);
    }
    let variants = report.variants.outcomes.get(1..).filter(|variants| !variants.is_empty())?;
    let passes = |outcome: &&Outcome| {
        outcome.diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error)
    };
    let passed = variants.iter().filter(passes).count();
    let text = format!("{passed} of {} meet their targets and asserts", variants.len());
    Some(["Variants".into(), Cell::judged(passed == variants.len(), &text)])
}

/// The value of a metric that decides the level, with its kind of fault if it has one.
fn deciding(goal: &Goal, metric: Metric) -> Cell {
    let readings = goal.readings().into_iter().filter(|each| each.metric == metric && each.decides);
    match readings.min_by(|a, b| a.value.total_cmp(&b.value)) {
        Some(Reading { kind: Some(kind), value, .. }) => {
            format!("{kind} {}", metric.show(value)).into()
        }
        _ => metric.show(goal.metrics().get(metric)).into(),
    }
}

/// Says so if the permanent faults alone would give a lower level.
fn masking(goal: &Goal, section: &mut Section) {
    if let Some(shortfalls) = goal.masked_shortfalls(goal.level) {
        section.text(&format!(
            "`{}` reaches {} only with its transient faults. For the permanent ones alone, \
             {shortfalls}. `by_kind: true` judges the two kinds apart.",
            goal.name,
            goal.level.title()
        ));
    }
}

fn formulas(run: &Run, goal: &Goal) -> String {
    let has_mechanisms = !run.graph.connections(goal.node).pairs.is_empty();
    let lifetime = run.goal_input(goal.node, port::LIFETIME).quantity().map(print::for_people);
    let pmhf = match lifetime {
        Some(lifetime) if has_mechanisms => format!(
            "residual + the dual-point term of each mechanism + detected · latent · T of the \
             faults that belong to none, with T = {lifetime}. A mechanism's term is \
             ½·T·(Sl·I + Il·S) + w·(Sd·I + Id·S), where I is what it covers, S its own faults, l \
             and d their latent and detected parts, and w the exposure"
        ),
        Some(lifetime) => format!("residual + detected · latent · {lifetime}"),
        None => "residual, as no lifetime is given".into(),
    };
    let total = match run.goal_input(goal.node, port::TOTAL) {
        Value::Absent => "The total is the sum of the sources.".into(),
        _ => format!(
            "The total is given by the model; the sources add up to {}.",
            print::fit(sum(run.sources(goal.node).map(|flow| run.rate(flow))))
        ),
    };
    let kinds = if goal.by_kind {
        " Each kind of fault is judged over the sum of its own sources, and every kind but \
         “transient” is permanent. PMHF is that of both kinds."
    } else {
        ""
    };
    format!(
        "SPFM = 1 − residual / total. LFM = 1 − latent / (total − residual). PMHF = {pmhf}. \
         {total}{kinds} The thresholds are those of ISO 26262-5, which sets none for ASIL A; that \
         one is from Steiner et al., “Split’n’Cover”."
    )
}

/// The rates that the metrics come from.
fn rates(goal: &Goal, section: &mut Section) {
    let mut all = Table::new("rrrrr", &["Residual", "Latent", "Detected", "Safe", "Total"]);
    let others = [goal.latent, goal.detected, goal.safe, goal.total].map(print::fit);
    all.row([Metric::Pmhf.show(goal.residual)].into_iter().chain(others));
    section.table(all);
    if goal.by_kind {
        let mut kinds = Table::new("lrrr", &["Faults", "Residual", "Latent", "Total"]);
        for (name, kind) in [(PERMANENT, goal.permanent), (TRANSIENT, goal.transient)] {
            let rates = [kind.residual, kind.latent, kind.total].map(print::fit);
            kinds.row([name.to_owned()].into_iter().chain(rates));
        }
        section.table(kinds);
    }
}

/// Its name, level, target and metrics.
pub(super) fn goal_row(goal: &Goal) -> Vec<Cell> {
    let target = goal.target.map_or(Cell::faint("none set"), |target| {
        let word = if goal.misses_target() { "missed" } else { "met" };
        Cell::judged(!goal.misses_target(), &format!("{} {word}", target.title()))
    });
    let metrics = Metric::ALL.map(|metric| deciding(goal, metric));
    [Cell::code(&goal.name), goal.level.title().into(), target].into_iter().chain(metrics).collect()
}
