//! Variants: named sets of parameter values. All are checked, whichever of them applies.

use rustc_hash::FxHashMap;

use super::Checker;
use super::declare::{Settings, no_such_parameter, not_a_parameter};
use super::names::Meaning;
use crate::model::load::LoadedSetting;
use crate::model::program::{DefId, DefKind, Variant, VariantEntry};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Location, Span, closest, quoted_list};
use crate::syntax::ast::{self, Key, Statement, StatementKind};
use crate::syntax::{is_name, scan};
use crate::value::show::quoted;

/// A variant of the root file whose keys are resolved, and whose values are not yet checked.
pub(super) struct DeclaredVariant {
    name: Span,
    statement: Span,
    entries: Vec<DeclaredEntry>,
}

struct DeclaredEntry {
    key: Span,
    /// `None` after an error.
    param: Option<DefId>,
    value: ast::Expr,
}

impl DeclaredVariant {
    /// Sets those of its parameters that the caller has not set.
    pub fn add_to(&self, settings: &mut Settings) {
        for DeclaredEntry { key, param, value } in &self.entries {
            let Some(param) = param else { continue };
            settings.entry(*param).or_insert_with(|| LoadedSetting {
                name: key.at(FileId::ROOT),
                file: FileId::ROOT,
                value: value.clone(),
            });
        }
    }
}

impl Checker<'_> {
    /// `definitions` has the statement of each definition.
    pub(super) fn declare_variants(
        &mut self,
        variants: Vec<(FileId, Statement)>,
        definitions: &[Option<Statement>],
    ) -> Vec<DeclaredVariant> {
        let mut declared = Vec::new();
        let mut names = FxHashMap::default();
        for (file, statement) in variants {
            let StatementKind::Variant { name, value } = statement.kind else { continue };
            self.enter(file, file);
            if file != FileId::ROOT {
                self.report_dropped_variant(name);
                continue;
            }
            let first = *names.entry(self.text(name)).or_insert(name);
            if first != name {
                self.duplicate(name, first);
            }
            let entries = match value.kind {
                ast::ExprKind::Record(entries) => self.declare_entries(entries.into(), definitions),
                _ => Vec::new(),
            };
            declared.push(DeclaredVariant { name, statement: statement.span, entries });
        }
        declared
    }

    fn report_dropped_variant(&mut self, name: Span) {
        let message = format!(
            "the variant `{}` does not apply, because its file is imported",
            self.text(name)
        );
        let help = format!(
            "check this file too, or write the variant in `{}`",
            self.sources[FileId::ROOT].name
        );
        self.diagnostics.push(self.error(DiagnosticCode::DroppedVariant, name, message).help(help));
    }

    fn declare_entries(
        &mut self,
        written: Vec<ast::Argument>,
        definitions: &[Option<Statement>],
    ) -> Vec<DeclaredEntry> {
        let mut entries = Vec::new();
        let mut keys = FxHashMap::default();
        for ast::Argument { key, value } in written {
            let Key::Name(key) = key else { continue };
            let param = self.parameter(key, definitions);
            if let Some(first) = param.and_then(|param| keys.insert(param, key)) {
                self.duplicate(key, first);
            }
            entries.push(DeclaredEntry { key, param, value });
        }
        entries
    }

    /// The parameter that a key names, or `None` after an error.
    fn parameter(&mut self, key: Span, definitions: &[Option<Statement>]) -> Option<DefId> {
        let name = scan::unquote(self.text(key));
        let kind = |id: DefId| definitions[id.0 as usize].as_ref().map(|statement| &statement.kind);
        let is_param = |id: DefId| matches!(kind(id), Some(StatementKind::Param(_)));
        let path = self.follow_path(&name);
        let Some(&id) = path.last() else {
            let params = (0..).map(DefId).zip(&self.defs).filter(|(id, _)| is_param(*id));
            let names: Vec<_> = params.map(|(_, def)| self.qualified(def.name)).collect();
            self.diagnostics.push(unknown_key(&name, self.at(key), &names));
            return None;
        };
        self.note_path(key, &path);
        if !is_param(id) && !matches!(kind(id), Some(StatementKind::Broken { .. })) {
            let definition = self.defs[id.0 as usize].name;
            self.diagnostics.push(not_a_parameter(&name, self.at(key), definition));
        }
        is_param(id).then_some(id)
    }

    /// Each part of a key is a mention, so that a rename reaches it.
    fn note_path(&mut self, key: Span, path: &[DefId]) {
        let mut start = key.start as usize + usize::from(self.text(key).starts_with('"'));
        for &id in path {
            let end = start + self.defs[id.0 as usize].name.span.range().len();
            self.note_name(Span::new(start, end), &Meaning::Def(id));
            start = end + ".".len();
        }
    }

    /// The position of the variant that the caller names at `name`, or `None` after an error.
    pub(super) fn pick(&mut self, name: Location, variants: &[DeclaredVariant]) -> Option<usize> {
        let wanted = self.sources.text(name);
        let text = &self.sources[FileId::ROOT].text;
        let names: Vec<_> = variants.iter().map(|variant| variant.name.of(text)).collect();
        let position = names.iter().position(|name| *name == wanted);
        if position.is_none() {
            let help = if names.is_empty() {
                "it has no variants; one is written as `variant name = {parameter: value}`".into()
            } else {
                format!("it has {}", quoted_list(&names))
            };
            let message = format!("the model has no variant `{wanted}`");
            let error = Diagnostic::new(DiagnosticCode::UnknownName, name, message).help(help);
            self.diagnostics.push(error.suggest(closest(wanted, names)));
        }
        position
    }

    /// Checks the values against their parameters, which are checked already.
    pub(super) fn variant(&mut self, variant: &DeclaredVariant) -> Variant {
        let mut entries = Vec::new();
        for DeclaredEntry { param, key, value, .. } in &variant.entries {
            self.enter(FileId::ROOT, FileId::ROOT);
            let written = self.at(value.span);
            let kind = param.map(|id| (id, &self.defs[id.0 as usize].kind));
            let Some((param, DefKind::Param(checked))) = kind else {
                self.expression(value);
                continue;
            };
            let demand = checked.demand.clone();
            let before = self.diagnostics.len();
            let value = self.expected(value, &demand.ty, &demand.what).expr;
            // A value that applies has been checked with its parameter, and is told once.
            let (earlier, own) = self.diagnostics.split_at(before);
            if own.iter().all(|diagnostic| earlier.contains(diagnostic)) {
                self.diagnostics.truncate(before);
            }
            entries.push(VariantEntry { param, key: *key, written, value });
        }
        Variant { name: variant.name.at(FileId::ROOT), statement: variant.statement, entries }
    }
}

/// `params` are the names of all parameters, as the root file would write them.
fn unknown_key(name: &str, at: Location, params: &[String]) -> Diagnostic {
    let params = || params.iter().map(String::as_str);
    let in_import = || params().find(|param| param.rsplit('.').next() == Some(name));
    let meant = in_import().or_else(|| closest(name, params()));
    let key =
        meant.map(|meant| if is_name(meant) { meant.into() } else { quoted(meant).to_string() });
    no_such_parameter(name, at).suggest(key.as_deref())
}
