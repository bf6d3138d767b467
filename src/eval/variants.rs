//! Evaluates each variant of a model, and tells which of them a diagnostic belongs to.

use indexmap::IndexMap;

use super::{Environment, Goal, Run};
use crate::model::Request;
use crate::source::{Diagnostic, FileId, has_errors, quoted_list};

/// A run, with the outcomes of all variants if it is of the model as written.
pub(crate) struct Variants<'a> {
    run: &'a Run,
    /// The run's own comes first.
    pub outcomes: Vec<Outcome>,
    /// The warnings for the `@allow`s that neither the model as written nor a variant needs.
    idle_allows: Vec<Diagnostic>,
}

/// What is kept of a run. Its graph is not, so that many variants take no more memory than one.
pub(crate) struct Outcome {
    /// `None` for the model as written.
    pub variant: Option<String>,
    pub goals: Vec<Goal>,
    /// Their files have the same ids in every variant.
    pub diagnostics: Vec<Diagnostic>,
}

/// A diagnostic whose message names its variants, unless it is common to all.
pub(crate) struct Finding {
    pub diagnostic: Diagnostic,
    /// `None` if no variant was evaluated.
    pub occurrence: Option<Occurrence>,
}

/// Where a diagnostic was found.
#[derive(Clone, Debug, Default, serde::Serialize)]
pub(crate) struct Occurrence {
    pub as_written: bool,
    pub variants: Vec<String>,
}

impl Outcome {
    fn of(run: &Run) -> Self {
        Self {
            variant: run.program().picked_name().map(String::from),
            goals: run.goals.clone(),
            diagnostics: run.diagnostics.clone(),
        }
    }

    pub fn is_sound(&self) -> bool {
        !has_errors(&self.diagnostics)
    }
}

impl<'a> Variants<'a> {
    /// `run` is the result of `request`. If that picks a variant, no other is evaluated.
    pub fn of(run: &'a Run, request: &Request, environment: &Environment) -> Self {
        let program = run.program();
        let mut variants = Self { run, outcomes: vec![Outcome::of(run)], idle_allows: Vec::new() };
        // An error in the text is one of every variant.
        let is_alone = request.variant.is_some() || has_errors(&program.diagnostics);
        if is_alone || program.variants.is_empty() {
            return variants;
        }
        let mut used_allows = run.used_allows.clone();
        for name in program.variant_names() {
            let root = program.sources[FileId::ROOT].clone();
            let variant = Run::new(root, &request.for_variant(name), environment);
            used_allows.extend(&variant.used_allows);
            variants.outcomes.push(Outcome::of(&variant));
        }
        if variants.outcomes.iter().all(Outcome::is_sound) {
            variants.idle_allows = run.unused_allows(&used_allows);
        }
        variants
    }

    /// The diagnostics of all outcomes in reading order, each once.
    pub fn findings(&self) -> Vec<Finding> {
        let plain =
            |diagnostic: &Diagnostic| Finding { diagnostic: diagnostic.clone(), occurrence: None };
        if self.outcomes.iter().all(|outcome| outcome.variant.is_none()) {
            return self.run.diagnostics.iter().map(plain).collect();
        }
        let mut found = IndexMap::new();
        for outcome in &self.outcomes {
            for diagnostic in outcome.diagnostics.iter().chain(&self.idle_allows) {
                let Diagnostic { at, code, message, label, instances, .. } = diagnostic;
                let (_, occurrence) = found
                    .entry((*at, *code, message, label, instances))
                    .or_insert((diagnostic, Occurrence::default()));
                occurrence.add(outcome);
            }
        }
        found.sort_by(|a, _, b, _| (a.0, a.1).cmp(&(b.0, b.1)));
        let finding = |(diagnostic, occurrence): (&Diagnostic, Occurrence)| {
            let mut diagnostic = diagnostic.clone();
            let is_common =
                occurrence.as_written && occurrence.variants.len() + 1 == self.outcomes.len();
            if !is_common {
                diagnostic.message = format!("in {}: {}", occurrence.phrase(), diagnostic.message);
            }
            Finding { diagnostic, occurrence: Some(occurrence) }
        };
        found.into_values().map(finding).collect()
    }
}

impl Occurrence {
    fn add(&mut self, outcome: &Outcome) {
        match &outcome.variant {
            None => self.as_written = true,
            Some(name) if self.variants.last() == Some(name) => {}
            Some(name) => self.variants.push(name.clone()),
        }
    }

    fn phrase(&self) -> String {
        let noun = if self.variants.len() == 1 { "variant" } else { "variants" };
        let variants = format!("the {noun} {}", quoted_list(&self.variants));
        match (self.as_written, self.variants.is_empty()) {
            (true, true) => "the model as written".into(),
            (true, false) => format!("the model as written and {variants}"),
            (false, _) => variants,
        }
    }
}
