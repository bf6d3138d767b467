//! What an edit does to a model's meaning and to its goals.

mod data;
mod difference;
mod effect;
mod excerpt;
mod goals;
mod matching;
mod meaning;
mod reasons;
mod requirement;
mod undo;
pub(crate) mod variants;
mod whole;

pub(crate) use self::difference::{
    Change, ChangeKind, Difference, Effect, GoalChange, Reason, Regression, Side, Version,
    Weakened, Weakening,
};
use self::matching::Matching;
use crate::source::has_errors;

/// A version is absent if its file is. One with errors has no goals.
pub(crate) fn compare(old: Option<&Version>, new: Option<&Version>) -> Difference {
    let compiles = |version: &&Version| !has_errors(&version.run.program().diagnostics);
    let both = old.filter(compiles).zip(new.filter(compiles));
    let matching = both.map(|(old, new)| Matching::new(old.run.program(), new.run.program()));

    let goals = goals::pair(goals::of(old), goals::of(new), matching.as_ref());
    let mut difference = Difference { goals, ..Difference::default() };
    if let Some(((old, new), matching)) = both.zip(matching.as_ref()) {
        let is_sound = old.run.is_sound() && new.run.is_sound();
        difference.changes = matching.changes();
        if is_sound {
            effect::apportion(&mut difference, old, new, matching);
        }
        data::compare_files(&mut difference, old, new);
        requirement::compare_asserts(&mut difference, &old.run, &new.run, matching);
        requirement::compare_allows(&mut difference, matching);
        if is_sound && difference.changes.is_empty() {
            data::compare_values(&mut difference, &old.run, &new.run);
        }
        reasons::compare(&mut difference.changes, matching);
    } else if let Some(new) = new.filter(compiles) {
        difference.allows = requirement::all_allows(new.run.program());
    }
    let [old, new] = [old, new].map(|version| version.map(|version| &version.run));
    goals::judge(&mut difference, old, new, matching.as_ref());
    difference
}
