//! The words for what a comparison finds. Names stand in backticks.

use crate::analysis::diff::{Change, ChangeKind, Reason, Regression, Side, Weakened, Weakening};
use crate::units::print::fit;
use crate::value::{Type, Value, show};

pub(super) fn regression(regression: &Regression) -> String {
    match regression {
        Regression::LevelFalls { goal, from, to } => {
            format!("`{goal}` falls from {} to {}", from.title(), to.title())
        }
        Regression::MissesTarget { goal, target } => {
            format!("`{goal}` now misses its target of {}", target.title())
        }
        Regression::GoalGone { goal, level } => {
            format!("`{goal}` reached {}, and is gone", level.title())
        }
        Regression::GoalBroken { goal, level } => {
            format!("`{goal}` reached {}, and now cannot be evaluated", level.title())
        }
        Regression::Weakened(weakened) => weakening(weakened),
        Regression::VariantGone { variant } => format!("the variant `{variant}` is removed"),
        Regression::NotJudged { side, cause } => {
            let side = if *side == Side::Old { "old" } else { "new" };
            format!("the {side} version cannot be judged, so it may hide a regression: {cause}")
        }
    }
}

pub(super) fn weakening(Weakening { name, how }: &Weakening) -> String {
    let value = |value: &Value| show::for_people(value, &Type::Any);
    match how {
        Weakened::TargetRemoved(target) => {
            format!("the target of `{name}`, {}, is removed", target.title())
        }
        Weakened::TargetLowered(from, to) => {
            format!("the target of `{name}` is lowered from {} to {}", from.title(), to.title())
        }
        Weakened::StrictRemoved => format!("`{name}` is no longer strict"),
        Weakened::ByKindRemoved => {
            format!("`{name}` no longer judges permanent and transient faults apart")
        }
        Weakened::NoLongerComplete => {
            format!("`{name}` has lost `unrelated:`, so it no longer has to judge every part")
        }
        Weakened::NewlyUnrelated(part) => {
            format!("`{part}` is newly listed as unrelated to `{name}`")
        }
        Weakened::LifetimeRemoved => format!("the lifetime of `{name}` is removed"),
        Weakened::LifetimeShortened(from, to) => {
            format!("the lifetime of `{name}` is shortened from {} to {}", value(from), value(to))
        }
        Weakened::TotalRaised(from, to) => {
            format!("the total of `{name}` is raised from {} to {}", fit(*from), fit(*to))
        }
        Weakened::AssertRemoved => format!("`{name}` is removed or rewritten"),
        Weakened::AssertRewritten => {
            format!("`{name}` is rewritten, and was not evaluated in both versions")
        }
        Weakened::BoundMoved(from, to) => {
            format!("`{name}` has its bound moved from {} to {}", value(from), value(to))
        }
        Weakened::BoundIncluded => format!("`{name}` now also holds on its bound"),
    }
}

/// Such as "changed rate: 10 FIT → 12 FIT". Unlike the others, it has no backticks of its own.
pub(super) fn edit(change: &Change) -> String {
    let name = &change.name;
    let kind = match change.kind {
        ChangeKind::Changed => "changed",
        ChangeKind::Added => "added",
        ChangeKind::Removed => "removed",
        ChangeKind::Renamed => "renamed",
    };
    match (&change.old, &change.new) {
        (Some(old), _) if change.kind == ChangeKind::Renamed => format!("{kind} {old} → {name}"),
        (Some(old), Some(_)) if name.starts_with("assert ") => format!("{kind} {name}, from {old}"),
        (Some(old), Some(new)) => format!("{kind} {name}: {old} → {new}"),
        (Some(text), None) | (None, Some(text)) => format!("{kind} {name}: {text}"),
        (None, None) if !change.reasons.is_empty() => format!("{kind} only reasons in {name}"),
        (None, None) => format!("{kind} {name}"),
    }
}

/// Like an edit, it has no backticks of its own.
pub(super) fn reason(Reason { subject, old, new }: &Reason) -> String {
    match (old, new) {
        (Some(old), Some(new)) if old == new => format!("same reason for {subject}: “{new}”"),
        (Some(old), Some(new)) => format!("changed reason for {subject}: “{old}” → “{new}”"),
        (None, Some(new)) => format!("new reason for {subject}: “{new}”"),
        (Some(old), None) => format!("removed reason for {subject}: “{old}”"),
        (None, None) => String::new(),
    }
}
