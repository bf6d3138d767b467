//! A comparison for people.

use std::collections::BTreeSet;

use super::file::{FileDifference, Status};
use super::sentences;
use super::style::{MAX_ROWS, Style};
use crate::analysis::diff::{Change, Difference, Effect, GoalChange};
use crate::blocks::asil::Metric;
use crate::eval::Goal;
use crate::render::counted;
use crate::render::explanation::change as signed;
use crate::units::print;

/// GitHub takes 65,536 characters in a comment. This many bytes leave room for the last line, and
/// for a heading that a script adds.
const MAX_COMMENT: usize = 60_000;

/// In a model with more goals than this, only those that differ are shown.
const FEW_GOALS: usize = 5;

/// The significant digits of a change.
const DIGITS: usize = 4;

/// Percentage points in a metric of 1.
const POINTS: f64 = 100.0;

pub(crate) fn for_people(files: &[FileDifference], style: Style) -> String {
    let text = all_files(files.iter().collect(), style);
    if style == Style::Terminal || text.len() <= MAX_COMMENT {
        return text;
    }
    // What is cut should not be what fails the review.
    let mut worst_first: Vec<_> = files.iter().collect();
    worst_first.sort_by_key(|file| file.difference.regressions.is_empty());
    let text = all_files(worst_first, style);
    let kept = &text[..text.floor_char_boundary(MAX_COMMENT)];
    let kept = kept.rsplit_once('\n').map_or("", |(lines, _)| lines);
    let regressions = files.iter().map(|file| file.difference.regressions.len()).sum();
    let regressions = counted(regressions, "regression");
    format!("{kept}\n\n… cut to fit a comment. The whole has {regressions}.\n")
}

fn all_files(files: Vec<&FileDifference>, style: Style) -> String {
    let (unchanged, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| file.status == Status::Unchanged);
    let mut sections: Vec<_> = others.iter().map(|file| one_file(file, style)).collect();
    if sections.is_empty() {
        sections.push("No change in meaning.\n".into());
    }
    let notes: BTreeSet<_> = unchanged.iter().flat_map(|file| &file.notes).collect();
    let notes = notes.into_iter().map(|note| style.sentence(note));
    sections.push(style.list("Notes on what is unchanged", notes));
    joined(sections)
}

fn joined(mut sections: Vec<String>) -> String {
    sections.retain(|section| !section.is_empty());
    sections.join("\n")
}

fn one_file(file: &FileDifference, style: Style) -> String {
    let name = match &file.renamed_from {
        Some(former) => format!("{former} → {}", file.file),
        None => file.file.clone(),
    };
    let name = match &file.variant {
        Some(variant) => format!("{name}, variant {variant}"),
        None => name,
    };
    let title = style.title(&format!("{}: {}", style.text(&name), file.status.name()));
    let difference = &file.difference;
    let sentence = |text: String| style.sentence(&text);
    let errors = file.errors.iter().map(|error| {
        sentence(format!("{}:{}:{}: {}", error.file, error.line, error.column, error.message))
    });
    let regressions = difference.regressions.iter().map(sentences::regression).map(sentence);
    let mut sections =
        vec![title, style.list("Errors", errors), style.list("Regressions", regressions)];

    let shows_all = difference.goals.len() <= FEW_GOALS && file.status != Status::Renamed;
    let goals = difference.goals.iter().filter(|goal| shows_all || goal.differs());
    sections.extend(goals.take(MAX_ROWS).map(|change| goal(change, style)));

    let edits = difference.changes.iter().map(|change| edit(change, style));
    sections.push(style.list("Edits", edits));
    let kept = difference.goals.iter().filter_map(|goal| goal.old.as_ref().and(goal.new.as_ref()));
    sections.extend(kept.take(MAX_ROWS).map(|goal| effects(difference, goal, style)));

    let weakened = difference.weakened.iter().map(sentences::weakening).map(sentence);
    sections.push(style.list("Weakened", weakened));
    let allows = difference.allows.iter();
    let allows = allows.map(|allow| format!("{} at {}: {}", allow.code, allow.place, allow.reason));
    sections.push(style.list("New allowances", allows.map(|allow| style.text(&allow))));
    sections.push(style.list("Notes", file.notes.iter().cloned().map(sentence)));
    joined(sections)
}

fn edit(change: &Change, style: Style) -> String {
    let reasons = change.reasons.iter().map(|reason| style.text(&sentences::reason(reason)));
    style.item_with(style.text(&sentences::edit(change)), &reasons.collect::<Vec<_>>())
}

/// A row of a goal's table.
struct Figure {
    name: &'static str,
    get: fn(&Goal) -> f64,
    /// The metric whose thresholds its rounding must not cross.
    metric: Option<Metric>,
}

const FIGURES: [Figure; 6] = [
    Figure { name: "SPFM", get: |goal| goal.spfm, metric: Some(Metric::Spfm) },
    Figure { name: "LFM", get: |goal| goal.lfm, metric: Some(Metric::Lfm) },
    Figure { name: "PMHF", get: |goal| goal.pmhf, metric: Some(Metric::Pmhf) },
    Figure { name: "residual", get: |goal| goal.residual, metric: Some(Metric::Pmhf) },
    Figure { name: "latent", get: |goal| goal.latent, metric: None },
    Figure { name: "total", get: |goal| goal.total, metric: None },
];

/// With `by_kind`, these decide the level in the place of the SPFM and the LFM.
const KIND_FIGURES: [Figure; 3] = [
    Figure { name: "permanent SPFM", get: |goal| goal.permanent.spfm, metric: Some(Metric::Spfm) },
    Figure { name: "transient SPFM", get: |goal| goal.transient.spfm, metric: Some(Metric::Spfm) },
    Figure { name: "permanent LFM", get: |goal| goal.permanent.lfm, metric: Some(Metric::Lfm) },
];

impl Figure {
    fn row(&self, change: &GoalChange) -> Vec<String> {
        let old = change.old.as_ref().map(self.get);
        let new = change.new.as_ref().map(self.get);
        let show = |value: f64| self.metric.map_or(print::fit(value), |metric| metric.show(value));
        let [before, after] = [old, new].map(|value| value.map(show).unwrap_or_default());
        let step = old.zip(new).and_then(|(old, new)| self.step(old, new));
        vec![self.name.into(), before, after, step.unwrap_or_default()]
    }

    /// `None` if it is only rounding.
    fn step(&self, old: f64, new: f64) -> Option<String> {
        let (scale, unit) = match self.metric {
            Some(Metric::Spfm | Metric::Lfm) => (POINTS, "points"),
            Some(Metric::Pmhf) | None => (1.0, "FIT"),
        };
        let step = signed((new - old) * scale, old.max(new) * scale, DIGITS);
        (step != "0").then(|| format!("{step} {unit}"))
    }
}

fn goal(change: &GoalChange, style: Style) -> String {
    let level = |goal: &Option<Goal>| goal.as_ref().map_or("none", |goal| goal.level.title());
    let old = level(&change.old);
    let new = level(&change.new);
    let verdict = if old == new { format!("stays at {new}") } else { format!("{old} → {new}") };
    let heading = style.heading(&format!("{}: {verdict}", style.text(&change.name)));
    let kinds = KIND_FIGURES.iter().filter(|_| change.is_by_kind());
    let rows: Vec<_> = kinds.chain(&FIGURES).map(|figure| figure.row(change)).collect();
    heading + &style.table(&["", "before", "after", "change"], &rows)
}

/// What each edit does to one goal, the largest first. Empty if none does anything.
fn effects(difference: &Difference, goal: &Goal, style: Style) -> String {
    let mut effects: Vec<(&Change, &Effect)> = Vec::new();
    for change in &difference.changes {
        let effect = change.effects.iter().find(|effect| effect.goal == goal.name);
        effects.extend(effect.map(|effect| (change, effect)));
    }
    effects.sort_by(|(_, a), (_, b)| b.residual.abs().total_cmp(&a.residual.abs()));
    // Without a dual-point term, the PMHF would only repeat the residual.
    let has_own_pmhf =
        |effect: &Effect| signed(effect.pmhf - effect.residual, goal.pmhf, DIGITS) != "0";
    let shows_pmhf = effects.iter().any(|(_, effect)| has_own_pmhf(effect));
    let mut header = Vec::new();
    let mut rows = Vec::new();
    for (change, effect) in effects {
        let (titles, steps): (Vec<_>, Vec<_>) = cells(effect, goal, shows_pmhf).into_iter().unzip();
        if steps.iter().any(|step| step != "0") {
            header = [vec![""], titles].concat();
            rows.push([vec![with_companions(change, difference)], steps].concat());
        }
    }
    if rows.is_empty() {
        return String::new();
    }
    let heading = style.heading(&format!("What each edit does to {}", style.text(&goal.name)));
    heading + &style.table(&header, &rows)
}

/// The figures of an effect, each with the title of its column.
fn cells(effect: &Effect, goal: &Goal, shows_pmhf: bool) -> Vec<(&'static str, String)> {
    let points = |step: f64| signed(step * POINTS, POINTS, DIGITS);
    let mut cells = vec![
        ("residual, FIT", signed(effect.residual, goal.residual, DIGITS)),
        ("latent, FIT", signed(effect.latent, goal.latent, DIGITS)),
    ];
    match effect.by_kind {
        Some(kinds) => cells.extend([
            ("permanent SPFM, points", points(kinds.permanent_spfm)),
            ("transient SPFM, points", points(kinds.transient_spfm)),
            ("permanent LFM, points", points(kinds.permanent_lfm)),
        ]),
        None => cells
            .extend([("SPFM, points", points(effect.spfm)), ("LFM, points", points(effect.lfm))]),
    }
    if shows_pmhf {
        cells.push(("PMHF, FIT", signed(effect.pmhf, goal.pmhf, DIGITS)));
    }
    cells
}

/// The name of an edit, and of those whose effects it includes.
fn with_companions(change: &Change, difference: &Difference) -> String {
    let name = &change.name;
    let is_companion = |other: &&Change| other.together_with.as_ref() == Some(name);
    let others: Vec<&str> =
        difference.changes.iter().filter(is_companion).map(|other| &*other.name).collect();
    match others.len() {
        0 => name.clone(),
        1..=3 => format!("{name}, with {}", others.join(", ")),
        count => format!("{name}, with {} and {} more", others[..2].join(", "), count - 2),
    }
}
