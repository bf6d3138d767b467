//! The first screen: what each goal reaches, and what that rests on.

use super::page::{Cell, Section, Table};
use super::{MAX_GOALS, Report, requirements};
use crate::blocks::asil::{Metric, port};
use crate::eval::{Goal, Run};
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
        let target = goal.target.map_or(Cell::faint("none set"), |target| {
            let word = if goal.misses_target() { "missed" } else { "met" };
            Cell::judged(!goal.misses_target(), &format!("{} {word}", target.title()))
        });
        let metrics = Metric::ALL.map(|metric| metric.show(goal.metrics().get(metric)).into());
        goals.row(
            [Cell::code(&goal.name), goal.level.title().into(), target].into_iter().chain(metrics),
        );
    }
    if run.goals.len() > 1 {
        section.table(goals);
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
    let meanings = ["single-point fault metric", "latent fault metric", "random hardware failures"];
    for (metric, meaning) in Metric::ALL.into_iter().zip(meanings) {
        let against = |&level: &Level| {
            let is_met = goal.metrics().meets(metric, level, goal.strict);
            let demand =
                metric.demand(level, goal.strict).map(|demand| demand.replace(' ', "\u{A0}"));
            demand.map_or(Cell::faint("none"), |demand| Cell::judged(is_met, &demand))
        };
        let own =
            [format!("{}, {meaning}", metric.name()), metric.show(goal.metrics().get(metric))];
        table.row(own.map(Cell::from).into_iter().chain(levels.iter().map(against)));
    }
    section.table(table);

    let mut rates = Table::new("rrrrr", &["Residual", "Latent", "Detected", "Safe", "Total"]);
    let others = [goal.latent, goal.detected, goal.safe, goal.total].map(print::fit);
    rates.row([Metric::Pmhf.show(goal.residual)].into_iter().chain(others));
    section.table(rates);

    let total = match run.goal_input(goal.node, port::TOTAL) {
        Value::Absent => "The total is the sum of the sources.".into(),
        _ => format!(
            "The total is given by the model; the sources add up to {}.",
            print::fit(sum(run.sources(goal.node).map(|flow| run.rate(flow))))
        ),
    };
    let pmhf = match run.goal_input(goal.node, port::LIFETIME).quantity() {
        Some(lifetime) => format!("residual + detected · latent · {}", print::for_people(lifetime)),
        None => "residual, as no lifetime is given".into(),
    };
    section.note(&format!(
        "SPFM = 1 − residual / total. LFM = 1 − latent / (total − residual). PMHF = {pmhf}. {total} \
         The thresholds are those of ISO 26262-5, which sets none for ASIL A; that one is from \
         Steiner et al., “Split’n’Cover”."
    ));
}
