//! Applies the `@allow`s to the warnings, and reports those that suppress nothing.

use rustc_hash::FxHashSet;

use super::Run;
use crate::model::program::DefKind;
use crate::model::{Allow, ScopeKind};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Severity};

impl Run {
    pub(super) fn apply_allows(&mut self, report_unused: bool) {
        let program = &self.graph.program;
        let mut used = std::mem::take(&mut self.used_allows);
        let mut kept = Vec::new();
        for diagnostic in std::mem::take(&mut self.diagnostics) {
            let instances = diagnostic.instances.iter().map(|(at, _)| *at);
            let mut places = [diagnostic.at].into_iter().chain(instances);
            match places.find_map(|at| program.allows.find(diagnostic.code, at)) {
                Some(allow) if diagnostic.severity == Severity::Warning => _ = used.insert(allow),
                _ => kept.push(diagnostic),
            }
        }
        // An `@allow` may be for one variant, so with variants only all runs together can tell.
        if report_unused && program.variants.is_empty() {
            kept.extend(self.unused_allows(&used));
        }
        self.diagnostics = kept;
        self.used_allows = used;
    }

    pub(super) fn unused_allows(&self, used: &FxHashSet<usize>) -> Vec<Diagnostic> {
        let allows = &self.graph.program.allows;
        // Whether a lint applies may depend on parameters, so only the model as written is judged.
        if self.graph.program.has_settings || allows.0.is_empty() {
            return Vec::new();
        }
        let idle = self.judged_allows().into_iter().filter(|index| !used.contains(index));
        // An `@allow(unused, …)` on the same statement excuses an idle one, and is then used itself.
        let mut excuses = FxHashSet::default();
        let mut unexcused = Vec::new();
        for index in idle {
            let allow = &allows.0[index];
            match allows.find(DiagnosticCode::Unused, allow.covers.at(allow.at.file)) {
                Some(excuse) if excuse != index => _ = excuses.insert(excuse),
                _ => unexcused.push(index),
            }
        }
        let warning = |index: usize| {
            let allow = &allows.0[index];
            let message = format!("this `@allow` suppresses no `{}`", allow.code.name());
            Diagnostic::new(DiagnosticCode::Unused, allow.at, message).help("remove it")
        };
        unexcused.into_iter().filter(|index| !excuses.contains(index)).map(warning).collect()
    }

    /// The positions of the root file's `@allow`s whose lint has had its chance in this run.
    fn judged_allows(&self) -> Vec<usize> {
        let graph = &self.graph;
        let program = &graph.program;
        let mut called = FxHashSet::default();
        for scope in &graph.scopes {
            if let ScopeKind::Call(_, id) = scope.kind {
                called.insert(id);
            }
        }
        let is_judged = |allow: &Allow| {
            let is_uncalled = allow.owner.is_some_and(|id| {
                matches!(program[id].kind, DefKind::Routine(_)) && !called.contains(&id)
            });
            match allow.code {
                DiagnosticCode::Unused => true,
                _ if is_uncalled => false,
                // These are for the models that import the file.
                DiagnosticCode::DroppedTarget | DiagnosticCode::DroppedVariant => false,
                // A file without a goal may be a part of other models, where the lint applies.
                DiagnosticCode::DroppedFlow
                | DiagnosticCode::DoubleCount
                | DiagnosticCode::CrossedPorts
                | DiagnosticCode::UnwiredSource
                | DiagnosticCode::RepeatedMechanism => !graph.goals.is_empty(),
                _ => self.goals.len() == graph.goals.len(),
            }
        };
        let allows = program.allows.0.iter().enumerate();
        let own = allows.filter(|(_, allow)| allow.at.file == FileId::ROOT && is_judged(allow));
        own.map(|(index, _)| index).collect()
    }
}
