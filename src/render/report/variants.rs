//! What each variant sets and reaches. The other sections are about one run only.

use super::page::{Cell, Section, Table};
use super::verdict::goal_row;
use super::{Report, documentation, place};
use crate::eval::{Outcome, Run};
use crate::model::program::{Variant, VariantEntry};
use crate::source::FileId;

const AS_WRITTEN: &str = "as written";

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
        let starts = variant.entries.iter().map(|entry| entry.key.start);
        let starts = [variant.statement.start].into_iter().chain(starts);
        let mut reasons: Vec<_> = starts.map(|at| documentation(run, FileId::ROOT, at)).collect();
        reasons.retain(|reason| !reason.is_empty());
        table.row([
            Cell::code(program.sources.text(variant.name)),
            Cell::code(settings.join("\n")),
            reasons.join("\n").into(),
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
