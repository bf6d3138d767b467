//! A goal's section: where its faults come from, and what would move it.

use super::page::{Cell, Section, Table};
use super::selection::{joined, leading};
use super::{MAX_ROWS, flow, judgements, statement_documentation, verdict};
use crate::analysis::attribution::Contribution;
use crate::analysis::explain::{Explanation, Grouping, by_component, explain};
use crate::blocks::asil::Metric;
use crate::eval::{Environment, Goal, Run};
use crate::render::explanation::{change, demands};
use crate::units::print;

/// Of a ranking, the rows that show at once.
const TOP: usize = 15;

pub(super) fn section(run: &Run, goal: &Goal, id: &str, environment: &Environment) -> Section {
    let title =
        if run.goals.len() > 1 { format!("Goal {}", goal.name) } else { "Contributors".into() };
    let mut section = Section::new(id, &title);
    section.quote(&statement_documentation(run, run.graph.statement(goal.node)));
    if run.goals.len() > 1 {
        verdict::thresholds(run, goal, &mut section);
    }
    let explanation = explain(run, goal, Grouping::Source, environment);
    let sources = &explanation.sources;
    let components = by_component(run, sources);
    let groups_well = components.len() > 1 && 3 * components.len() <= 2 * sources.len();
    // Of very many sources, the largest few would show next to nothing.
    let (from, rows) = if groups_well && sources.len() > 2 * TOP {
        ("components", &components)
    } else {
        ("sources", sources)
    };
    if let Some(picture) = flow::picture(goal, rows) {
        section.heading(&format!("From {from} to outcomes"));
        section.picture(picture);
    }
    if groups_well {
        section.heading("Components, ranked by residual rate");
        ranking("Component", &components, goal, &mut section);
    }
    section.heading("Sources, ranked by residual rate");
    ranking("Source", sources, goal, &mut section);
    kinds(&explanation, &mut section);
    judgements::mechanisms(run, &explanation, &mut section);
    for need in &explanation.needs {
        section.heading(&format!("What {} needs, with the same total", need.level.title()));
        demands(need).iter().for_each(|demand| section.text(&format!("{}.", capitalised(demand))));
    }
    sensitivities(&explanation, &mut section);
    remainders(&explanation, &mut section);
    judgements::unrelated(&explanation, &mut section);
    judgements::reasons(run, goal, &mut section);
    section
}

fn capitalised(sentence: &str) -> String {
    let mut letters = sentence.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The largest rows, one for all the rest, and the sums. A longer list opens at a click.
fn ranking(title: &str, rows: &[Contribution], goal: &Goal, section: &mut Section) {
    let head =
        [title, "Rate", "Residual", "of all", "Latent", "of all", "Detected", "Safe", "Dropped"];
    let columns = if rows.iter().any(|row| row.dropped > 0.0) { 9 } else { 8 };
    let cells = |row: &Contribution, name: Cell| {
        let rate =
            |rate: f64| if rate == 0.0 { Cell::faint("0") } else { print::rounded(rate, 5).into() };
        let share = |part: f64, whole: f64, class| match 100.0 * part / whole {
            _ if part == 0.0 => Cell::default(),
            ..0.05 => Cell::bar("< 0.1%".into(), class, 0.0),
            percent => Cell::bar(format!("{percent:.1}%"), class, part / whole),
        };
        let residual = share(row.residual, goal.residual, "residual");
        let latent = share(row.latent, goal.latent, "latent");
        let [all, own, hidden, detected, safe, dropped] =
            [row.rate, row.residual, row.latent, row.detected, row.safe, row.dropped].map(rate);
        [name, all, own, residual, hidden, latent, detected, safe, dropped]
    };
    let table = |shown: &[&Contribution], rest: &[&Contribution]| {
        let mut table = Table::new("lrrrrrrrr", &head[..columns]);
        shown.iter().for_each(|row| table.row(cells(row, Cell::code(&row.name))));
        if let Some(rest) = joined(format!("{} more", rest.len()), rest.iter().copied()) {
            table.row(cells(&rest, Cell::faint(&rest.name)));
        }
        if let Some(all) = joined(String::new(), rows).filter(|_| rows.len() > 1) {
            let mut sums = cells(&all, "All, in FIT".into());
            (sums[3], sums[5]) = Default::default();
            table.foot(sums);
        }
        table
    };
    let (shown, rest) = leading(rows, goal, TOP);
    section.table(table(&shown, &rest));
    if rows.len() == 1 {
        section.note("Rates are in FIT.");
    }
    if !rest.is_empty() {
        let all: Vec<_> = rows.iter().collect();
        let (listed, rest) = all.split_at(all.len().min(MAX_ROWS / 4));
        let summary = match rest.len() {
            0 => format!("All {} rows", all.len()),
            _ => format!("The first {} rows; sncv explain --format csv lists all", listed.len()),
        };
        section.appendix(&summary, table(listed, rest));
    }
}

fn kinds(explanation: &Explanation, section: &mut Section) {
    if explanation.kinds.len() < 2 {
        return;
    }
    let mut table =
        Table::new("lrrrrr", &["Kind", "Rate", "Residual", "Latent", "SPFM", "LFM"]).showing(TOP);
    for kind in explanation.kinds.iter().take(MAX_ROWS) {
        table.row([
            kind.name.clone(),
            print::fit(kind.rate),
            Metric::Pmhf.show(kind.residual),
            print::fit(kind.latent),
            Metric::Spfm.show(kind.spfm),
            Metric::Lfm.show(kind.lfm),
        ]);
    }
    section.heading("Each kind of fault by itself, over its own sources");
    section.table(table);
    super::left_out(explanation.kinds.len(), "sncv explain --format json", section);
}

fn sensitivities(Explanation { goal, sensitivities, .. }: &Explanation, section: &mut Section) {
    if sensitivities.is_empty() {
        return;
    }
    let head = ["Parameter", "Residual, FIT", "", "SPFM, points", "LFM, points", "PMHF, FIT", ""];
    let columns = if sensitivities.iter().any(|each| each.note.is_some()) { 7 } else { 6 };
    let mut table = Table::new("lrrrrrl", &head[..columns]).showing(TOP);
    let largest =
        sensitivities.iter().filter_map(|each| each.residual).map(f64::abs).fold(0.0, f64::max);
    for each in sensitivities.iter().take(MAX_ROWS) {
        let rate = |slope: Option<f64>| slope.map(|slope| change(slope / 100.0, goal.residual, 3));
        let points = |slope: Option<f64>| slope.map(|slope| change(slope, 100.0, 3));
        let [residual, spfm, lfm, pmhf] =
            [rate(each.residual), points(each.spfm), points(each.lfm), rate(each.pmhf)]
                .map(|text| text.map_or(Cell::faint("–"), Cell::from));
        let bar = each.residual.filter(|_| largest > 1e-10 * goal.residual).map(|slope| {
            Cell::bar(
                String::new(),
                if slope < 0.0 { "gain" } else { "residual" },
                slope.abs() / largest,
            )
        });
        let note = Cell::faint(each.note.map(|note| note.to_string()).unwrap_or_default());
        table.row([
            Cell::code(&each.param),
            residual,
            bar.unwrap_or_default(),
            spfm,
            lfm,
            pmhf,
            note,
        ]);
    }
    section.heading("Sensitivities: if a parameter grows by 1% of its value");
    section.table(table);
    if goal.by_kind {
        section.note("SPFM and LFM are those of all faults here, and not those of one kind.");
    }
    super::left_out(sensitivities.len(), "sncv explain --format json", section);
}

fn remainders(explanation: &Explanation, section: &mut Section) {
    let mut table = Table::new("lrr", &["Split", "Remainder", "of its input"]);
    for each in &explanation.remainders {
        table.row([
            Cell::code(&each.name),
            print::fit(each.rate).into(),
            print::percent(each.share).into(),
        ]);
    }
    if !explanation.remainders.is_empty() {
        section.heading("The largest Split remainders");
        section.note("They count as safe without the model naming them, so a mistyped share would hide here.");
        section.table(table);
    }
}
