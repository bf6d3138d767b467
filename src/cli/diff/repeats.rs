//! Leaves out of the variants' differences what that of the model as written has told.

use crate::analysis::diff::{Change, Difference, GoalChange};
use crate::render::Problem;
use crate::render::difference::{FileDifference, Status};

/// A variant with nothing left to tell is left out too.
pub(super) fn remove(written: &FileDifference, variants: &mut Vec<FileDifference>) {
    remove_common(
        written,
        variants,
        |difference| &difference.regressions,
        |difference| &mut difference.regressions,
    );
    remove_common(
        written,
        variants,
        |difference| &difference.weakened,
        |difference| &mut difference.weakened,
    );
    for variant in &mut *variants {
        variant.errors.retain(|error| !written.errors.iter().any(|told| is_same(told, error)));
        variant.notes.retain(|note| !written.notes.contains(note));
        let difference = &mut variant.difference;
        // An `@allow` is the same in all variants.
        difference.allows.clear();
        let is_told = |change: &Change| {
            let same = |told: &Change| {
                (&told.name, &told.old, &told.new) == (&change.name, &change.old, &change.new)
            };
            written.difference.changes.iter().any(same)
        };
        difference.changes.retain(|change| has_effect(change) || !is_told(change));
    }
    variants.retain(|FileDifference { status, errors, difference, .. }| {
        *status == Status::Added
            || !errors.is_empty()
            || !difference.regressions.is_empty()
            || !difference.weakened.is_empty()
            || !difference.changes.is_empty()
            || difference.goals.iter().any(GoalChange::differs)
    });
}

/// A finding that only some variants have stays with each of them.
fn remove_common<T: PartialEq>(
    written: &FileDifference,
    variants: &mut [FileDifference],
    list: fn(&Difference) -> &Vec<T>,
    list_mut: fn(&mut Difference) -> &mut Vec<T>,
) {
    for finding in list(&written.difference) {
        if variants.iter().all(|variant| list(&variant.difference).contains(finding)) {
            for variant in &mut *variants {
                list_mut(&mut variant.difference).retain(|own| own != finding);
            }
        }
    }
}

fn is_same(a: &Problem, b: &Problem) -> bool {
    (&a.file, a.line, a.column, &a.message) == (&b.file, b.line, b.column, &b.message)
}

fn has_effect(change: &Change) -> bool {
    let mut steps = change
        .effects
        .iter()
        .flat_map(|effect| [effect.residual, effect.latent, effect.spfm, effect.lfm, effect.pmhf]);
    change.together_with.is_some() || steps.any(|step| step != 0.0)
}
