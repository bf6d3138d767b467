//! What each variant sets and reaches. The other sections are about one run only.

use super::page::{Cell, Section, Table};
use super::verdict::goal_row;
use super::{Report, documentation, place};
use crate::eval::{Outcome, Run};
use crate::model::program::{Variant, VariantEntry};
use crate::source::{FileId, Severity};

const AS_WRITTEN: &str = "as written";

/// A row for the verdict, if the model has variants.
pub(super) fn summary(report: &Report) -> Option<[Cell; 2]> {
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

pub(super) fn section(report: &Report) -> Section {
    let run = report.run;
    let program = run.program();
    let mut section = Section::new("variants", "Variants");
    if let Some(picked) = program.picked {
        section.text("This report is about one variant of the model.");
        section.table(definitions(run, &program.variants[picked..=picked]));
    } else if !program.variants.is_empty() {
        section.text(
            "The other sections are about the model as written. `sncv report --variant NAME` \
             gives them for a variant.",
        );
        section.table(goals(&report.variants.outcomes));
        section.table(definitions(run, &program.variants));
        section.table(findings(report));
    }
    section
}

fn goals(outcomes: &[Outcome]) -> Table {
    let head = ["Variant", "Goal", "Reaches", "Target", "SPFM", "LFM", "PMHF"];
    let mut table = Table::new("llllrrr", &head);
    for outcome in outcomes {
        for goal in &outcome.goals {
            let variant = outcome.variant.as_ref().map_or(AS_WRITTEN.into(), Cell::code);
            table.row([variant].into_iter().chain(goal_row(goal)));
        }
    }
    table
}

fn definitions(run: &Run, variants: &[Variant]) -> Table {
    let program = run.program();
    let setting = |entry: &VariantEntry| {
        let name = program.qualified(program[entry.param].name);
        format!("{name} = {}", program.sources.text(entry.written))
    };
    let mut table = Table::new("llll", &["Variant", "Sets", "Description", "Place"]);
    for variant in variants {
        let settings: Vec<_> = variant.entries.iter().map(setting).collect();
        table.row([
            Cell::code(program.sources.text(variant.name)),
            Cell::code(settings.join("\n")),
            documentation(run, FileId::ROOT, variant.statement.start).into(),
            Cell::place(place(run, variant.name)),
        ]);
    }
    table
}

/// Those that are common to all stand in the sections about the model as written.
fn findings(report: &Report) -> Table {
    let mut table = Table::new("llll", &["Severity", "Code", "Message", "Place"]);
    for finding in report.variants.findings() {
        let diagnostic = finding.diagnostic;
        if !report.run.diagnostics.contains(&diagnostic) {
            table.row([
                diagnostic.severity.name().into(),
                Cell::word(diagnostic.code.name()),
                diagnostic.message.into(),
                Cell::place(place(report.run, diagnostic.at)),
            ]);
        }
    }
    table
}
