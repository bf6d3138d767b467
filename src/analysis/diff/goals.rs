//! Which goal of the old version is which of the new, and whether it has become worse.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::difference::{
    Difference, GoalChange, Regression, Side, Version, Weakened, Weakening, differ,
};
use super::matching::Matching;
use crate::blocks::asil::port;
use crate::eval::{Goal, Run};
use crate::model::Slot;
use crate::source::{Diagnostic, DiagnosticCode, has_errors};
use crate::value::{Level, Value, sum};

/// A version with errors has no goals.
pub(super) fn of(version: Option<&Version>) -> &[Goal] {
    match version {
        Some(version) if version.run.is_sound() => &version.run.goals,
        _ => &[],
    }
}

/// By name, allowing for renames. A last one on each side is taken for the same goal.
pub(super) fn pair(old: &[Goal], new: &[Goal], matching: Option<&Matching>) -> Vec<GoalChange> {
    let new_name = |name: &str| matching.map_or(name.into(), |matching| matching.new_path(name));
    let mut unpaired: IndexMap<String, Option<&Goal>> =
        old.iter().map(|goal| (new_name(&goal.name), Some(goal))).collect();
    let mut pairs = Vec::new();
    for goal in new {
        let old = unpaired.get_mut(&goal.name).and_then(Option::take).cloned();
        pairs.push(GoalChange { name: goal.name.clone(), old, new: Some(goal.clone()) });
    }
    let mut gone: Vec<Goal> = unpaired.into_values().flatten().cloned().collect();
    let mut added: Vec<_> = pairs.iter_mut().filter(|pair| pair.old.is_none()).collect();
    if added.len() == 1 && gone.len() == 1 {
        added[0].old = gone.pop();
    }
    for goal in gone {
        pairs.push(GoalChange { name: goal.name.clone(), old: Some(goal), new: None });
    }
    pairs
}

/// Adds the regressions and the weakened goals. A version without results is a regression too,
/// since nothing rules one out.
pub(super) fn judge(
    difference: &mut Difference,
    old: Option<&Run>,
    new: Option<&Run>,
    matching: Option<&Matching>,
) {
    let new_error = new.and_then(|run| errors(run).next());
    for change in &difference.goals {
        if new_error.is_none() {
            let (weakened, regressions) = verdicts(change, old, new, matching);
            difference.weakened.extend(weakened);
            difference.regressions.extend(regressions);
        } else if let Some(goal) = &change.old {
            let broken = Regression::GoalBroken { goal: change.name.clone(), level: goal.level };
            difference.regressions.push(broken);
        }
    }
    let old_error = old.filter(|old| !is_only_fixed(old, new, matching));
    let old_error = old_error.and_then(|run| errors(run).next());
    for (side, error) in [(Side::Old, old_error), (Side::New, new_error)] {
        if let Some(error) = error {
            let cause = error.message.clone();
            difference.regressions.push(Regression::NotJudged { side, cause });
        }
    }
}

fn errors(run: &Run) -> impl Iterator<Item = &Diagnostic> {
    run.diagnostics.iter().filter(|each| has_errors(std::slice::from_ref(each)))
}

/// A version that only drops a flow or counts one twice still has all its goals and targets. If the
/// new version is no worse than those, the edit has lost nothing.
fn is_only_fixed(old: &Run, new: Option<&Run>, matching: Option<&Matching>) -> bool {
    let Some(new) = new.filter(|new| new.is_sound()) else { return false };
    let is_miswired = |error: &Diagnostic| {
        matches!(error.code, DiagnosticCode::DroppedFlow | DiagnosticCode::DoubleCount)
    };
    let is_no_worse =
        |change: &GoalChange| verdicts(change, Some(old), Some(new), matching).1.is_empty();
    errors(old).all(is_miswired)
        && old.goals.len() == old.graph.goals.len()
        && pair(&old.goals, &new.goals, matching).iter().all(is_no_worse)
}

/// How one goal is weakened, and its regressions.
fn verdicts(
    change: &GoalChange,
    old_run: Option<&Run>,
    new_run: Option<&Run>,
    matching: Option<&Matching>,
) -> (Vec<Weakening>, Vec<Regression>) {
    let mut regressions = Vec::from_iter(lower_level(change));
    let mut weakened = Vec::new();
    let Some(old) = old_run.zip(change.old.as_ref()).map(Demands::new) else {
        return (weakened, regressions);
    };
    let new = new_run.zip(change.new.as_ref()).map(Demands::new);
    let mut list = |how: Weakened, is_harmless: bool| {
        let weakening = Weakening { name: change.name.clone(), how };
        if old.goal.target.is_some() && !is_harmless {
            regressions.push(Regression::Weakened(weakening.clone()));
        }
        weakened.push(weakening);
    };
    for how in old.weakenings(new.as_ref()) {
        // A total may rise with its sources, as when a part is added.
        let follows_sources = matches!(how, Weakened::TotalRaised(..))
            && new.as_ref().is_some_and(|new| !old.is_padded_in(new));
        list(how, follows_sources);
    }
    if let Some(new) = new.as_ref().filter(|new| new.is_complete) {
        let counted = old.names(old.run.sources(old.goal.node), matching);
        for source in old.newly_unrelated_in(new, matching) {
            // A goal that becomes complete loses nothing by listing what it has never counted.
            let is_harmless = !old.is_complete && !counted.contains_key(&source);
            list(Weakened::NewlyUnrelated(source), is_harmless);
        }
    }
    (weakened, regressions)
}

fn lower_level(change: &GoalChange) -> Option<Regression> {
    let goal = change.name.clone();
    match (&change.old, &change.new) {
        (Some(old), None) if old.level > Level::QM => {
            Some(Regression::GoalGone { goal, level: old.level })
        }
        (Some(old), Some(new)) if new.level < old.level => {
            Some(Regression::LevelFalls { goal, from: old.level, to: new.level })
        }
        (old, Some(new))
            if new.misses_target() && !old.as_ref().is_some_and(Goal::misses_target) =>
        {
            Some(Regression::MissesTarget { goal, target: new.target? })
        }
        _ => None,
    }
}

/// The inputs of a goal that decide how hard it is to reach a level.
struct Demands<'a> {
    run: &'a Run,
    goal: &'a Goal,
    /// Whether it gives `unrelated`, and so must judge every source.
    is_complete: bool,
    /// `Value::Absent` if the PMHF has no dual-point term.
    lifetime: Value,
    is_total_given: bool,
    /// The sum of the basic events that reach the goal, in FIT.
    sources: f64,
}

impl<'a> Demands<'a> {
    fn new((run, goal): (&'a Run, &'a Goal)) -> Self {
        Self {
            run,
            goal,
            is_complete: run.goal_input(goal.node, port::UNRELATED) != Value::Absent,
            lifetime: run.goal_input(goal.node, port::LIFETIME),
            is_total_given: run.goal_input(goal.node, port::TOTAL) != Value::Absent,
            sources: sum(run.sources(goal.node).map(|flow| run.rate(flow))),
        }
    }

    /// `new` is absent if the goal is gone.
    fn weakenings(&self, new: Option<&Self>) -> Vec<Weakened> {
        let mut found = Vec::new();
        match (self.goal.target, new.and_then(|new| new.goal.target)) {
            (Some(from), None) => found.push(Weakened::TargetRemoved(from)),
            (Some(from), Some(to)) if to < from => found.push(Weakened::TargetLowered(from, to)),
            _ => {}
        }
        let Some(new) = new else { return found };
        // A higher target asks for more than a strict lower one.
        if self.goal.strict && !new.goal.strict && !self.target_rises_in(new) {
            found.push(Weakened::StrictRemoved);
        }
        if self.goal.by_kind && !new.goal.by_kind {
            found.push(Weakened::ByKindRemoved);
        }
        if self.is_complete && !new.is_complete {
            found.push(Weakened::NoLongerComplete);
        }
        match (&self.lifetime, &new.lifetime) {
            (Value::Absent, _) => {}
            (_, Value::Absent) => found.push(Weakened::LifetimeRemoved),
            (from, to) if rises(to.number(), from.number()) => {
                found.push(Weakened::LifetimeShortened(from.clone(), to.clone()));
            }
            _ => {}
        }
        if (self.is_total_given || new.is_total_given) && rises(self.goal.total, new.goal.total) {
            found.push(Weakened::TotalRaised(self.goal.total, new.goal.total));
        }
        found
    }

    fn unrelated(&self) -> impl Iterator<Item = Slot> {
        self.run.graph.connections(self.goal.node).unrelated.iter().copied()
    }

    /// How many of the sources go by each name in the new version. Those of one statement share one.
    fn names(
        &self,
        sources: impl Iterator<Item = Slot>,
        matching: Option<&Matching>,
    ) -> FxHashMap<String, usize> {
        let mut counts = FxHashMap::default();
        for source in sources {
            let name = self.run.graph.name(self.run.graph.owner(source));
            let name = matching.map_or(name.clone(), |matching| matching.new_path(&name));
            *counts.entry(name).or_default() += 1;
        }
        counts
    }

    /// The names of the sources that only the new version lists at `unrelated`.
    fn newly_unrelated_in(&self, new: &Self, matching: Option<&Matching>) -> IndexSet<String> {
        let mut listed = self.names(self.unrelated(), matching);
        let mut added = IndexSet::new();
        for source in new.unrelated() {
            let name = new.run.graph.name(new.run.graph.owner(source));
            if let Some(count @ 1..) = listed.get_mut(&name) {
                *count -= 1;
            } else {
                added.insert(name);
            }
        }
        added
    }

    fn target_rises_in(&self, new: &Self) -> bool {
        self.goal.target.is_some() && new.goal.target > self.goal.target
    }

    /// Whether the new total has risen by more than the sources have.
    fn is_padded_in(&self, new: &Self) -> bool {
        rises(self.goal.total + new.sources, new.goal.total + self.sources)
    }
}

fn rises(from: f64, to: f64) -> bool {
    to > from && differ(from, to)
}
