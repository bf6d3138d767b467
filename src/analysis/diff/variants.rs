//! Which variant of the old version is which of the new, and the edits of their statements.

use super::difference::{Change, ChangeKind, Difference, Regression, Version};
use super::excerpt;
use super::matching::Matching;
use crate::model::program::{Variant, VariantEntry};
use crate::model::{Program, Setting};
use crate::source::{FileId, Span, has_errors};

/// The names of a variant of the new version.
pub(crate) struct Pair {
    /// `None` if it is added.
    pub old: Option<String>,
    pub new: String,
}

/// The settings that do what the variant at this position does.
pub(crate) fn settings(program: &Program, position: usize) -> Vec<Setting> {
    let variant = &program.variants[position];
    let setting = |entry: &VariantEntry| Setting {
        origin: format!("variant {}", name(program, variant)),
        folder: program.sources[FileId::ROOT].folder().into(),
        name: program.qualified(program[entry.param].name),
        value: program.sources.text(entry.written).into(),
    };
    variant.entries.iter().map(setting).collect()
}

/// Adds the edits of the variants to the difference of the model as written.
pub(crate) fn pair(
    difference: &mut Difference,
    old: Option<&Version>,
    new: Option<&Version>,
) -> Vec<Pair> {
    let [old, new] = [old, new].map(|version| version.map(|version| version.run.program()));
    let compiles = |program: &&Program| !has_errors(&program.diagnostics);
    // A version with such errors cannot be judged, which the difference says already.
    match (old.filter(compiles), new) {
        (_, Some(new)) if !compiles(&new) => Vec::new(),
        (Some(old), Some(new)) if !(old.variants.is_empty() && new.variants.is_empty()) => {
            pair_both(difference, &Matching::new(old, new))
        }
        (_, Some(new)) => {
            new.variant_names().map(|name| Pair { old: None, new: name.into() }).collect()
        }
        (old, None) => {
            let names = old.into_iter().flat_map(Program::variant_names);
            difference
                .regressions
                .extend(names.map(|name| Regression::VariantGone { variant: name.into() }));
            Vec::new()
        }
    }
}

fn pair_both(difference: &mut Difference, matching: &Matching) -> Vec<Pair> {
    let Matching { old, new, .. } = *matching;
    let is_kept = |was: &&Variant| new.variant_names().any(|is| is == name(old, was));
    let (kept, mut gone): (Vec<_>, Vec<_>) = old.variants.iter().partition(is_kept);
    let mut pairs = Vec::new();
    for is in &new.variants {
        let own = name(new, is);
        let mut former = kept.iter().copied().find(|was| name(old, was) == own);
        if let Some(was) = former {
            if !has_same_values(matching, was, is) {
                let [before, after] = excerpt::differing(&values(old, was), &values(new, is));
                difference.changes.push(edit(ChangeKind::Changed, own, Some(before), Some(after)));
            }
        } else if let Some(same) = gone.iter().position(|was| has_same_values(matching, was, is)) {
            let was = gone.remove(same);
            let [before, after] = [name(old, was), own].map(|name| Some(title(name)));
            difference.changes.push(edit(ChangeKind::Renamed, own, before, after));
            former = Some(was);
        } else {
            let text = excerpt::short(&values(new, is));
            difference.changes.push(edit(ChangeKind::Added, own, None, Some(text)));
        }
        pairs.push(Pair { old: former.map(|was| name(old, was).into()), new: own.into() });
    }
    for was in gone {
        let text = excerpt::short(&values(old, was));
        difference.changes.push(edit(ChangeKind::Removed, name(old, was), Some(text), None));
        difference.regressions.push(Regression::VariantGone { variant: name(old, was).into() });
    }
    pairs
}

/// Whatever the order of the entries, and whatever has been renamed.
fn has_same_values(matching: &Matching, was: &Variant, is: &Variant) -> bool {
    let is_kept = |old: &VariantEntry| {
        let meaning = matching.read_old(true, |reader| reader.expression(&old.value));
        is.entries.iter().any(|new| {
            matching.new_def(old.param) == Some(new.param)
                && matching.read_new(true, |reader| reader.expression(&new.value)) == meaning
        })
    };
    was.entries.len() == is.entries.len() && was.entries.iter().all(is_kept)
}

fn name<'a>(program: &'a Program, variant: &Variant) -> &'a str {
    program.sources.text(variant.name)
}

fn title(name: &str) -> String {
    format!("variant {name}")
}

fn edit(kind: ChangeKind, name: &str, old: Option<String>, new: Option<String>) -> Change {
    Change::new(kind, title(name), old, new)
}

/// Its record, on one line.
fn values(program: &Program, variant: &Variant) -> String {
    let after_name = Span { start: variant.name.span.end, end: variant.statement.end };
    let text = excerpt::one_line(program.sources.text(after_name.at(FileId::ROOT)));
    text.trim_start_matches(['=', ' ']).into()
}
