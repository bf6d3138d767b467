//! What the model demands of itself, what it excuses, and what the tool found. None is ever left out.

use indexmap::IndexMap;

use super::page::{Cell, Section, Table};
use super::place;
use crate::eval::{Run, comparison};
use crate::model::AssertionInstance;
use crate::render::svg::shortened;
use crate::source::{DiagnosticCode, Location};

/// The instances of each assert statement, in reading order.
fn statements(run: &Run) -> IndexMap<Location, Vec<&AssertionInstance>> {
    let mut statements = IndexMap::<_, Vec<_>>::new();
    for assertion in &run.graph.assertions {
        statements.entry(assertion.wording.at).or_default().push(assertion);
    }
    statements.sort_unstable_keys();
    statements
}

fn holds(run: &Run, assertion: &AssertionInstance) -> bool {
    run.value(&assertion.condition).is_true()
}

/// The number of assert statements, and of those that do not hold in every instance.
pub(super) fn tally(run: &Run) -> (usize, usize) {
    let all = statements(run);
    (
        all.len(),
        all.values()
            .filter(|assertions| !assertions.iter().all(|assertion| holds(run, assertion)))
            .count(),
    )
}

/// On one line.
fn excerpt(run: &Run, at: Location, most: usize) -> Cell {
    let words: Vec<_> = run.program().sources.text(at).split_whitespace().take(most).collect();
    Cell::code(shortened(&words.join(" "), most))
}

pub(super) fn asserts(run: &Run) -> Section {
    let mut section = Section::new("asserts", "Asserts");
    let mut table = Table::new("lllll", &["Result", "Condition", "Message", "Found", "Place"]);
    for (at, assertions) in statements(run) {
        let failed: Vec<_> = assertions.iter().filter(|assertion| !holds(run, assertion)).collect();
        let result = match (failed.len(), assertions.len()) {
            (0, 1) => "holds".into(),
            (0, all) => format!("holds in all {all}"),
            (_, 1) => "fails".into(),
            (some, all) => format!("fails in {some} of {all}"),
        };
        let telling =
            failed.first().copied().or(assertions.first().filter(|_| assertions.len() == 1));
        let found = telling.map(|assertion| {
            let parts =
                [run.graph.path(assertion.scope), comparison(run, assertion).unwrap_or_default()];
            parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ")
        });
        table.row([
            Cell::judged(failed.is_empty(), &result),
            excerpt(run, at, 400),
            assertions[0].wording.message.clone().unwrap_or_default().into(),
            found.unwrap_or_default().into(),
            Cell::place(place(run, at)),
        ]);
    }
    section.table(table);
    section
}

pub(super) fn allows(run: &Run) -> Section {
    let mut section = Section::new("allows", "Suppressed checks");
    let program = run.program();
    let mut table = Table::new("llll", &["@allow", "On", "Reason", "Place"]);
    for allow in &program.allows.0 {
        let statement = allow.covers.at(allow.at.file);
        let owner = allow.owner.map(|owner| program.qualified(program[owner].name));
        let on = match owner {
            Some(owner) if !allow.nested => Cell::code(owner),
            _ => excerpt(run, statement, 60),
        };
        table.row([
            Cell::word(allow.code.name()),
            on,
            allow.reason.clone().into(),
            Cell::place(place(run, allow.at)),
        ]);
    }
    if !program.allows.0.is_empty() {
        section.text(
            "Each `@allow` suppresses one check for one statement. The results rest on these reasons.",
        );
    }
    section.table(table);
    section
}

pub(super) fn findings(run: &Run) -> Section {
    let mut section = Section::new("findings", "Findings");
    let mut table = Table::new("llll", &["Severity", "Code", "Message", "Place"]);
    for finding in
        run.diagnostics.iter().filter(|finding| finding.code != DiagnosticCode::AssertFailed)
    {
        let severity = finding.severity.name().into();
        let code = Cell::word(finding.code.name());
        table.row([
            severity,
            code,
            finding.message.clone().into(),
            Cell::place(place(run, finding.at)),
        ]);
    }
    section.table(table);
    section
}
