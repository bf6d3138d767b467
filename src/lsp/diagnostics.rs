//! Diagnostics as the protocol has them, and their quick fixes.

use std::sync::{Arc, Weak};

use gen_lsp_types::{self as lsp, Uri};
use indexmap::{IndexMap, IndexSet};
use serde_json::json;

use super::analysis::Analysis;
use super::error::RequestError;
use super::workspace::Workspace;
use super::{place, transport};
use crate::model::index::Detail;
use crate::model::program::DefKind;
use crate::source::{Diagnostic, DiagnosticCode, FileId, Location, Severity, SourceFile};

/// More would only slow the editor down.
const MAX_SHOWN: usize = 1000;

/// What one open buffer's model has to say about its files.
struct Report {
    /// The results that it was made from.
    of: Weak<Analysis>,
    /// The text of the buffer at that time.
    root: Weak<SourceFile>,
    found: Vec<(Uri, lsp::Diagnostic)>,
    imports: Vec<Uri>,
    /// The parameters that the buffer does not use itself. A model that imports it may.
    idle_params: Vec<lsp::Range>,
}

impl Report {
    fn new(analysis: &Arc<Analysis>) -> Self {
        let files = (1..analysis.program().modules.len() as u32).map(FileId);
        let is_param = |name| {
            analysis
                .def(name)
                .is_some_and(|id| matches!(analysis.program()[id].kind, DefKind::Param(_)))
        };
        let idle = analysis
            .run
            .diagnostics
            .iter()
            .filter(|found| found.code == DiagnosticCode::Unused && is_param(found.at));
        Self {
            of: Arc::downgrade(analysis),
            root: Arc::downgrade(&analysis.root.source),
            found: convert_all(analysis),
            imports: files.filter_map(|file| analysis.uri(file)).cloned().collect(),
            idle_params: idle.take(MAX_SHOWN).map(|found| analysis.range(found.at)).collect(),
        }
    }

    fn files(&self) -> impl Iterator<Item = &Uri> {
        self.found.iter().map(|(file, _)| file)
    }
}

/// Sends the diagnostics of a file whenever they may have changed.
#[derive(Default)]
pub(super) struct Publisher {
    reports: IndexMap<Uri, Report>,
    /// The files whose diagnostics must be sent again.
    changed: IndexSet<Uri>,
}

impl Publisher {
    /// Tells whether the results may have changed though the buffer has not.
    pub fn check(&mut self, workspace: &mut Workspace, uri: &Uri) -> Result<bool, RequestError> {
        let analysis = workspace.analysis(uri, Detail::Instances)?;
        if self.reports.get(uri).is_some_and(|report| report.of.ptr_eq(&Arc::downgrade(&analysis)))
        {
            return Ok(false);
        }
        let old = self.reports.insert(uri.clone(), Report::new(&analysis));
        let new = &self.reports[uri];
        let same_text = old.as_ref().is_some_and(|old| old.root.ptr_eq(&new.root));
        if !(same_text && old.as_ref().is_some_and(|old| old.found == new.found)) {
            self.changed
                .extend(old.iter().chain([new]).flat_map(Report::files).chain([uri]).cloned());
        }
        if old.as_ref().is_none_or(|old| old.imports != new.imports) {
            let imports = old.iter().chain([new]).flat_map(|report| &report.imports);
            self.changed.extend(imports.filter(|file| self.reports.contains_key(*file)).cloned());
        }
        Ok(same_text)
    }

    /// An imported file gets its own problems and those that each open model causes in it.
    pub fn publish(&mut self, workspace: &Workspace) {
        self.reports.retain(|uri, report| {
            let open = workspace.version(uri).is_some();
            if !open {
                self.changed.extend(report.files().chain(&report.imports).chain([uri]).cloned());
            }
            open
        });
        for uri in self.changed.drain(..) {
            let diagnostics = diagnostics_of(&uri, &self.reports);
            let params = lsp::PublishDiagnosticsParams {
                version: workspace.version(&uri),
                uri,
                diagnostics,
            };
            transport::send(json!({"method": "textDocument/publishDiagnostics", "params": params}));
        }
    }
}

/// What all open models have to say about one file, each thing once.
fn diagnostics_of(uri: &Uri, reports: &IndexMap<Uri, Report>) -> Vec<lsp::Diagnostic> {
    let is_imported = reports.values().any(|report| report.imports.contains(uri));
    let excused = match reports.get(uri) {
        Some(own) if is_imported => &own.idle_params[..],
        _ => &[],
    };
    let mut seen = rustc_hash::FxHashSet::default();
    let mut diagnostics = Vec::new();
    for (file, diagnostic) in reports.values().flat_map(|report| &report.found) {
        // Only `unused` has a tag.
        let is_excused = || diagnostic.tags.is_some() && excused.contains(&diagnostic.range);
        if file == uri && !is_excused() && seen.insert((diagnostic.range, &diagnostic.message)) {
            diagnostics.push(diagnostic.clone());
        }
    }
    diagnostics
}

fn convert_all(analysis: &Analysis) -> Vec<(Uri, lsp::Diagnostic)> {
    let mut shown: Vec<_> = analysis.diagnostics.iter().collect();
    shown.sort_by_key(|diagnostic| std::cmp::Reverse(diagnostic.severity));
    let mut found = Vec::new();
    let mut echoed = IndexSet::new();
    for diagnostic in shown.into_iter().take(MAX_SHOWN) {
        let file = analysis.uri(diagnostic.at.file);
        found.extend(file.map(|file| (file.clone(), convert(analysis, diagnostic))));
        // The other file may not be in view, so its first problem also shows at its cause.
        if diagnostic.at.file != FileId::ROOT
            && let Some(cause) = cause(analysis, diagnostic)
            && echoed.insert(cause)
        {
            let sources = &analysis.program().sources;
            let source = &sources[diagnostic.at.file];
            let name = source
                .path
                .as_ref()
                .and_then(|path| path.file_name()?.to_str())
                .unwrap_or(&source.name);
            let message = format!(
                "in {name}, line {}: {}",
                source.position(diagnostic.at.span.start).0,
                diagnostic.message
            );
            let echo = Diagnostic { at: cause, message, ..diagnostic.clone() }
                .related(diagnostic.at, "here");
            found.push((analysis.root.uri.clone(), convert(analysis, &echo)));
        }
    }
    found
}

/// The call or the import in the root file that leads to a problem elsewhere.
fn cause(analysis: &Analysis, diagnostic: &Diagnostic) -> Option<Location> {
    let program = analysis.program();
    let mut places = diagnostic.instances.iter().chain(&diagnostic.related).map(|place| place.0);
    places.find(|at| at.file == FileId::ROOT).or_else(|| {
        let alias =
            program.modules[diagnostic.at.file.0 as usize].as_ref()?.prefix.split('.').next()?;
        let mut imports = program.defs.iter().filter(|def| matches!(def.kind, DefKind::Import(_)));
        let import = imports
            .find(|def| def.name.file == FileId::ROOT && analysis.text(def.name) == alias)?;
        Some(import.statement.at(FileId::ROOT))
    })
}

fn convert(analysis: &Analysis, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let label = Some(&diagnostic.label).filter(|label| !label.is_empty());
    let notes: Vec<_> = label.into_iter().chain(&diagnostic.help).map(String::as_str).collect();
    let message = format!("{}\n{}", diagnostic.message, notes.join("; ")).trim_end().to_owned();
    let related =
        diagnostic.related.iter().chain(&diagnostic.instances).filter_map(|(at, message)| {
            Some(lsp::DiagnosticRelatedInformation {
                location: analysis.location(*at)?,
                message: message.clone(),
            })
        });
    lsp::Diagnostic {
        range: analysis.range(diagnostic.at),
        severity: Some(match diagnostic.severity {
            Severity::Error => lsp::DiagnosticSeverity::Error,
            Severity::Warning => lsp::DiagnosticSeverity::Warning,
            Severity::Note => lsp::DiagnosticSeverity::Information,
        }),
        code: Some(lsp::Code::String(diagnostic.code.name().into())),
        source: Some("sncv".into()),
        message: lsp::Message::String(message),
        tags: (diagnostic.code == DiagnosticCode::Unused)
            .then(|| vec![lsp::DiagnosticTag::Unnecessary]),
        related_information: Some(related.collect()),
        ..Default::default()
    }
}

pub(super) fn quick_fixes(
    workspace: &mut Workspace,
    params: lsp::CodeActionParams,
) -> Result<Vec<lsp::CodeAction>, RequestError> {
    let analysis = workspace.analysis(&params.text_document.uri, Detail::Instances)?;
    let asked = place::span(&analysis.root.source, params.range);
    let touches = |at: Location| {
        at.file == FileId::ROOT && at.span.start <= asked.end && asked.start <= at.span.end
    };
    let action = |diagnostic: &Diagnostic| {
        let (at, new_text) = diagnostic.fix.clone().filter(|_| touches(diagnostic.at))?;
        let title = format!("Change `{}` to `{new_text}`", analysis.text(at));
        let edits = vec![lsp::TextEdit { range: analysis.range(at), new_text }];
        let changes = Some([(analysis.uri(at.file)?.clone(), edits)].into());
        Some(lsp::CodeAction {
            title,
            kind: Some(lsp::CodeActionKind::QuickFix),
            diagnostics: Some(vec![convert(&analysis, diagnostic)]),
            is_preferred: Some(true),
            edit: Some(lsp::WorkspaceEdit { changes, ..Default::default() }),
            ..Default::default()
        })
    };
    Ok(analysis.diagnostics.iter().filter_map(action).take(MAX_SHOWN).collect())
}
