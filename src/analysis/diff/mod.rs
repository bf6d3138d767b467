//! What an edit does to a model's meaning and to its goals.

mod effect;
mod matching;
mod meaning;
mod requirement;
mod wording;

use serde::Serialize;

use self::matching::Matching;
use crate::eval::{Environment, Goal, Run};
use crate::model::Request;
use crate::model::program::DefId;
use crate::source::{DiagnosticCode, has_errors};
use crate::value::Level;

/// One version of a model, with what it was read through.
pub(crate) struct Version {
    pub run: Run,
    pub environment: Environment,
}

#[derive(Debug, Default)]
pub(crate) struct Difference {
    pub changes: Vec<Change>,
    pub goals: Vec<GoalChange>,
    /// The new `@allow` lines.
    pub allows: Vec<Allowance>,
    /// A sentence for each target or assert that asks for less than it did.
    pub weakened: Vec<String>,
    /// A sentence for each lower level, newly missed target and weakened target.
    pub regressions: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Changed,
    Added,
    Removed,
    Renamed,
}

#[derive(Debug, Serialize)]
pub(crate) struct Change {
    pub kind: Kind,
    pub name: String,
    /// The part of its text that differs; of a rename, the names.
    pub old: Option<String>,
    pub new: Option<String>,
    /// Those of all changes add up to each goal's change.
    pub effects: Vec<Effect>,
    /// The change whose effects include this one's, as neither makes a valid model alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub together_with: Option<String>,
    #[serde(skip)]
    defs: (Option<DefId>, Option<DefId>),
}

/// By how much a change moves a goal. Rates are in FIT, and metrics are fractions.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Effect {
    pub goal: String,
    pub residual: f64,
    pub latent: f64,
    pub spfm: f64,
    pub lfm: f64,
    pub pmhf: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct GoalChange {
    pub name: String,
    pub old: Option<Goal>,
    pub new: Option<Goal>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Allowance {
    pub code: &'static str,
    pub reason: String,
    pub place: String,
}

impl Change {
    fn new(kind: Kind, name: String, old: Option<String>, new: Option<String>) -> Self {
        Self { kind, name, old, new, effects: Vec::new(), together_with: None, defs: (None, None) }
    }
}

impl GoalChange {
    /// By more than rounding.
    pub fn differs(&self) -> bool {
        let (Some(old), Some(new)) = (&self.old, &self.new) else { return true };
        let rates = |goal: &Goal| {
            [goal.residual, goal.latent, goal.detected, goal.safe, goal.total, goal.pmhf]
        };
        let moved =
            rates(old).into_iter().zip(rates(new)).any(|(a, b)| (a - b).abs() > 1e-12 * a.max(b));
        moved || (old.level, old.target) != (new.level, new.target)
    }
}

impl Difference {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
            && self.allows.is_empty()
            && self.weakened.is_empty()
            && !self.goals.iter().any(GoalChange::differs)
    }
}

/// A version is absent if its file is. One with errors has no goals.
pub(crate) fn compare(
    old: Option<&Version>,
    new: Option<&Version>,
    request: &Request,
) -> Difference {
    let readable = |version: &&Version| !has_errors(&version.run.program().diagnostics);
    let sound = |version: &&Version| version.run.is_sound();
    let both = old.filter(readable).zip(new.filter(readable));
    let matching = both.map(|(old, new)| Matching::new(old.run.program(), new.run.program()));

    let mut difference = Difference {
        goals: paired_goals(old.filter(sound), new.filter(sound), matching.as_ref()),
        ..Difference::default()
    };
    match both.zip(matching.as_ref()) {
        Some(((old, new), matching)) => {
            difference.changes = matching.changes();
            if sound(&old) && sound(&new) {
                effect::apportion(&mut difference, (old, new), matching, request);
            }
            requirement::compare_asserts(&mut difference, (&old.run, &new.run), matching);
            requirement::compare_allows(&mut difference, matching);
        }
        None => {
            let program = new.filter(readable).map(|new| new.run.program());
            difference.allows.extend(program.iter().flat_map(|program| {
                program.allows.0.iter().filter_map(|allow| requirement::allowance(program, allow))
            }));
        }
    }
    let broken = new.is_some_and(|new| !sound(&new));
    for change in &difference.goals {
        let weakened = weakened_target(change).filter(|_| !broken);
        difference
            .regressions
            .extend(regression(change, broken).into_iter().chain(weakened.clone()));
        difference.weakened.extend(weakened);
    }
    // A model that was wrong may be mended. One whose blocks only cannot run here may have been better.
    let unknown = old.is_some_and(|old| {
        old.run.diagnostics.iter().any(|each| each.code == DiagnosticCode::BlockFailed)
    });
    if unknown && !difference.goals.is_empty() {
        difference.regressions.push(
            "a block of the old version cannot run, so a regression cannot be ruled out".into(),
        );
    }
    difference
}

/// By name, allowing for renames; a last one on each side is taken for the same goal.
fn paired_goals(
    old: Option<&Version>,
    new: Option<&Version>,
    matching: Option<&Matching>,
) -> Vec<GoalChange> {
    let goals =
        |version: Option<&Version>| version.map_or(Vec::new(), |version| version.run.goals.clone());
    let renamed = |name: &str| matching.map_or(name.into(), |matching| matching.new_path(name));
    let mut left: indexmap::IndexMap<String, Option<Goal>> =
        goals(old).into_iter().map(|goal| (renamed(&goal.name), Some(goal))).collect();
    let pair = |goal: Goal| GoalChange {
        name: goal.name.clone(),
        old: left.get_mut(&goal.name).and_then(Option::take),
        new: Some(goal),
    };
    let mut pairs: Vec<_> = goals(new).into_iter().map(pair).collect();
    let mut left: Vec<_> = left.into_values().flatten().collect();
    if let ([alone], 1) = (
        &mut pairs.iter_mut().filter(|pair| pair.old.is_none()).collect::<Vec<_>>()[..],
        left.len(),
    ) {
        alone.old = left.pop();
    }
    pairs.extend(left.into_iter().map(|goal| GoalChange {
        name: goal.name.clone(),
        old: Some(goal),
        new: None,
    }));
    pairs
}

fn regression(GoalChange { name, old, new }: &GoalChange, broken: bool) -> Option<String> {
    match (old, new) {
        (Some(old), None) if broken => {
            Some(format!("`{name}` reached {}, and now cannot be evaluated", old.level.title()))
        }
        (Some(old), None) => (old.level > Level::QM)
            .then(|| format!("`{name}` reached {}, and is gone", old.level.title())),
        (Some(old), Some(new)) if new.level < old.level => {
            Some(format!("`{name}` falls from {} to {}", old.level.title(), new.level.title()))
        }
        (old, Some(new))
            if new.misses_target() && !old.as_ref().is_some_and(Goal::misses_target) =>
        {
            Some(format!("`{name}` now misses its target of {}", new.target?.title()))
        }
        _ => None,
    }
}

fn weakened_target(GoalChange { name, old, new }: &GoalChange) -> Option<String> {
    let old = old.as_ref()?;
    let target = old.target?;
    match new.as_ref().and_then(|new| Some((new.target?, new.strict))) {
        None => Some(format!("the target of `{name}`, {}, is removed", target.title())),
        Some((lower, _)) if lower < target => Some(format!(
            "the target of `{name}` is lowered from {} to {}",
            target.title(),
            lower.title()
        )),
        Some((same, strict)) => (same == target && old.strict && !strict)
            .then(|| format!("the target of `{name}` is no longer strict")),
    }
}
