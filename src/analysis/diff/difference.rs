//! The result of a comparison, as data. `render::difference` puts it into words.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;

use crate::eval::{Environment, Goal, Run};
use crate::model::Request;
use crate::model::program::DefId;
use crate::source::Fingerprint;
use crate::value::{Level, Value};

/// Two results that differ by less than this share of the larger differ only by rounding, as when
/// the same flows are added in another order.
const ROUNDING: f64 = 1e-12;

pub(super) fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > ROUNDING * a.abs().max(b.abs())
}

/// One version of a model, with what it was read through.
pub(crate) struct Version {
    pub run: Run,
    pub environment: Environment,
    /// Each version has the settings of its own parameter files.
    pub request: Request,
    /// The parameter files, and the files that its blocks read.
    pub data_files: BTreeMap<PathBuf, Fingerprint>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Old,
    New,
}

#[derive(Debug, Default)]
pub(crate) struct Difference {
    pub changes: Vec<Change>,
    pub goals: Vec<GoalChange>,
    /// The new `@allow` lines.
    pub allows: Vec<Allowance>,
    /// The goals and asserts that ask for less than they did.
    pub weakened: Vec<Weakening>,
    /// What makes `--fail-on-regression` fail.
    pub regressions: Vec<Regression>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ChangeKind {
    Changed,
    Added,
    Removed,
    Renamed,
}

/// An edit of a definition or an assert, or another content of a data file.
#[derive(Debug, Serialize)]
pub(crate) struct Change {
    pub kind: ChangeKind,
    pub name: String,
    /// The part of its text that differs; of a rename, the names.
    pub old: Option<String>,
    pub new: Option<String>,
    /// Those of all changes add up to each goal's change.
    pub effects: Vec<Effect>,
    /// The change whose effects include this one's, as neither makes a valid model alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub together_with: Option<String>,
    /// Those of the items and arguments that it changes. If only they differ, it has no `old` and
    /// no `new`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reasons: Vec<Reason>,
    /// The definition in the old version and in the new.
    #[serde(skip)]
    pub(super) defs: (Option<DefId>, Option<DefId>),
}

/// The `///` text of a list item or an argument in both versions. If it is the same in both, then
/// what it documents has changed.
#[derive(Debug, Serialize)]
pub(crate) struct Reason {
    /// Such as `dc`, or `U1.dead at safe`.
    pub subject: String,
    pub old: Option<String>,
    pub new: Option<String>,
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
    /// A goal has these if it has `by_kind` in either version.
    #[serde(flatten)]
    pub by_kind: Option<KindMetrics>,
}

/// The metrics that decide the level of a goal with `by_kind`, in the place of its SPFM and LFM.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct KindMetrics {
    pub permanent_spfm: f64,
    pub transient_spfm: f64,
    pub permanent_lfm: f64,
}

/// In the order of the fields of [`KindMetrics`].
pub(super) fn kind_metrics(goal: &Goal) -> [f64; 3] {
    [goal.permanent.spfm, goal.transient.spfm, goal.permanent.lfm]
}

/// A goal in both versions. It is absent from one that lacks it or has errors.
#[derive(Debug, Serialize)]
pub(crate) struct GoalChange {
    pub name: String,
    pub old: Option<Goal>,
    pub new: Option<Goal>,
}

#[derive(Debug, PartialEq, Serialize)]
pub(crate) struct Allowance {
    pub code: &'static str,
    pub reason: String,
    pub place: String,
}

/// A goal or an assert, by its name, that asks for less than it did.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Weakening {
    pub name: String,
    pub how: Weakened,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Weakened {
    TargetRemoved(Level),
    TargetLowered(Level, Level),
    StrictRemoved,
    ByKindRemoved,
    /// It has lost its `unrelated` port, so a source may be left out of it.
    NoLongerComplete,
    /// The name of a source that is newly listed at `unrelated`.
    NewlyUnrelated(String),
    LifetimeRemoved,
    LifetimeShortened(Value, Value),
    /// In FIT. In one version at least, the total is given and not added up.
    TotalRaised(f64, f64),
    AssertRemoved,
    /// Its sides have no values in one version, so its bounds cannot be compared.
    AssertRewritten,
    BoundMoved(Value, Value),
    /// A `<` has become a `<=`.
    BoundIncluded,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Regression {
    LevelFalls {
        goal: String,
        from: Level,
        to: Level,
    },
    MissesTarget {
        goal: String,
        target: Level,
    },
    GoalGone {
        goal: String,
        level: Level,
    },
    GoalBroken {
        goal: String,
        level: Level,
    },
    Weakened(Weakening),
    VariantGone {
        variant: String,
    },
    /// A version has no results to compare. The cause is the message of its first error.
    NotJudged {
        side: Side,
        cause: String,
    },
}

impl Change {
    pub(super) fn new(
        kind: ChangeKind,
        name: String,
        old: Option<String>,
        new: Option<String>,
    ) -> Self {
        Self {
            kind,
            name,
            old,
            new,
            effects: Vec::new(),
            together_with: None,
            reasons: Vec::new(),
            defs: (None, None),
        }
    }
}

impl GoalChange {
    /// Whether either version judges the kinds of fault apart.
    pub fn is_by_kind(&self) -> bool {
        self.old.iter().chain(&self.new).any(|goal| goal.by_kind)
    }

    /// Whether it differs by more than rounding.
    pub fn differs(&self) -> bool {
        let (Some(old), Some(new)) = (&self.old, &self.new) else { return true };
        let rates = |goal: &Goal| {
            [goal.residual, goal.latent, goal.detected, goal.safe, goal.total, goal.pmhf]
        };
        let moved = rates(old).into_iter().zip(rates(new)).any(|(a, b)| differ(a, b));
        let mut kinds = kind_metrics(old).into_iter().zip(kind_metrics(new));
        let kinds_moved = self.is_by_kind() && kinds.any(|(a, b)| differ(a, b));
        moved || kinds_moved || old.level != new.level || old.target != new.target
    }
}

impl Difference {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
            && self.allows.is_empty()
            && self.weakened.is_empty()
            && self.regressions.is_empty()
            && !self.goals.iter().any(GoalChange::differs)
    }
}
