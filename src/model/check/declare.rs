//! The top-level names of every file, and the order in which to check them.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::model::allow::Allow;
use crate::model::load::LoadedSetting;
use crate::model::order::Mentions;
use crate::model::program::{Def, DefId, DefKind, Effect};
use crate::source::*;
use crate::syntax::ast::{Expr, ExprKind, Statement, StatementKind};
use crate::syntax::scan;
use crate::value::Type;

pub(super) type Settings = FxHashMap<DefId, LoadedSetting>;

/// The top-level statements of all files.
pub(super) struct Declared {
    /// One for each definition.
    pub statements: Vec<Option<Statement>>,
    pub asserts: Vec<(FileId, Statement)>,
    pub variants: Vec<(FileId, Statement)>,
}

impl<'a> Checker<'a> {
    pub(super) fn declare(
        &mut self,
        trees: Vec<Vec<Statement>>,
        imports: &FxHashMap<Location, (Span, Option<FileId>)>,
    ) -> Declared {
        let mut statements = Vec::with_capacity(self.defs.capacity());
        let mut asserts = Vec::new();
        let mut variants = Vec::new();
        for (file, tree) in (0..).map(FileId).zip(trees) {
            self.enter(file, file);
            self.scopes[file.0 as usize].reserve(tree.len());
            for statement in tree {
                let (name, kind) = match statement.kind {
                    StatementKind::Use { path, .. } => match imports.get(&path.at(file)) {
                        Some(&(name, target)) => {
                            (Some(name), target.map_or(DefKind::Broken, DefKind::Import))
                        }
                        None => (None, DefKind::Broken),
                    },
                    _ => (statement.name(), DefKind::Broken),
                };
                let id = name.map(|name| self.bind(name, statement.span, kind));
                self.collect_allows(&statement, id, false);
                match statement.kind {
                    StatementKind::Assert { .. } => asserts.push((file, statement)),
                    StatementKind::Variant { .. } => variants.push((file, statement)),
                    StatementKind::OutputSpread { .. } => self.misplaced(
                        statement.span,
                        "`out` stands only in a component",
                        "give the value a name, as in `name = value`",
                    ),
                    _ if id.is_some() => statements.push(Some(statement)),
                    _ => {}
                }
            }
        }
        self.used = vec![false; self.defs.len()];
        Declared { statements, asserts, variants }
    }

    /// A second definition of a name is still checked, but nothing can mention it.
    fn bind(&mut self, name: Span, statement: Span, kind: DefKind) -> DefId {
        let id = DefId(self.defs.len() as u32);
        self.defs.push(Def {
            name: self.at(name),
            statement,
            ty: Type::Error,
            effect: Effect::Plain,
            kind,
        });
        let text = self.text(name);
        match self.scopes[self.frame.file.0 as usize].entry(text) {
            Entry::Vacant(entry) => drop(entry.insert(id)),
            Entry::Occupied(entry) => {
                let first = self.defs[entry.get().0 as usize].name.span;
                self.duplicate(name, first);
            }
        }
        id
    }

    pub(super) fn duplicate(&mut self, name: Span, first: Span) {
        let message = format!("`{}` is given twice", scan::unquote(self.text(name)));
        let error = self.error(DiagnosticCode::DuplicateName, name, message).label("again here");
        self.diagnostics
            .push(error.related(self.at(first), "first here").help("rename or remove one of them"));
    }

    fn collect_allows(&mut self, statement: &Statement, owner: Option<DefId>, nested: bool) {
        for allow in statement.allows.iter().filter(|allow| allow.reason != Span::default()) {
            let name = self.text(allow.code);
            let allowed = || {
                DiagnosticCode::ALL
                    .iter()
                    .filter(|code| code.may_be_allowed())
                    .map(|code| code.name())
            };
            if let Some(code) = DiagnosticCode::named(name).filter(|code| code.may_be_allowed()) {
                let at = self.at(allow.span);
                let reason = scan::unquote(self.text(allow.reason)).into();
                self.allows.0.push(Allow {
                    code,
                    at,
                    covers: statement.span,
                    reason,
                    owner,
                    nested,
                });
            } else if !name.is_empty() {
                let error = self.error(
                    DiagnosticCode::UnknownName,
                    allow.code,
                    format!("`{name}` is not a lint that can be allowed"),
                );
                let error = error.help(format!("those are {}", quoted_list(allowed())));
                self.diagnostics.push(error.suggest(closest(name, allowed())));
            }
        }
        if let StatementKind::Component(component) = &statement.kind {
            for inner in &component.body {
                self.collect_allows(inner, owner, true);
            }
        }
    }

    /// Finds the definition that each setting is for.
    pub(super) fn assign(&mut self, settings: Vec<LoadedSetting>) -> Settings {
        let mut assigned = Settings::default();
        for setting in settings {
            let written = self.sources.text(setting.name);
            match self.follow_path(written).last() {
                Some(&id) => drop(assigned.insert(id, setting)),
                None => {
                    let names: Vec<_> =
                        self.defs.iter().map(|def| self.qualified(def.name)).collect();
                    let meant = closest(written, names.iter().map(String::as_str));
                    self.diagnostics.push(no_such_parameter(written, setting.name).suggest(meant));
                }
            }
        }
        assigned
    }

    /// The definition for each part of a name such as `valve.cutoff`, or none if a part is unknown.
    pub(super) fn follow_path(&self, path: &str) -> Vec<DefId> {
        let mut scope = Some(FileId::ROOT);
        let mut found = Vec::new();
        for part in path.split('.') {
            let Some(&id) = scope.and_then(|scope| self.scopes[scope.0 as usize].get(part)) else {
                return Vec::new();
            };
            found.push(id);
            scope = self.import(id);
        }
        found
    }

    pub(super) fn order(
        &mut self,
        statements: &[Option<Statement>],
        settings: &Settings,
    ) -> Vec<DefId> {
        let mut mentions = Mentions::default();
        for (id, statement) in (0..).map(DefId).zip(statements.iter().flatten()) {
            let mut note = |file: FileId, scope: FileId, hidden: &FxHashSet<&str>, expr: &Expr| {
                let text = &self.sources[file].text;
                for_each_mention(expr, text, &mut Vec::new(), &mut |name, path| {
                    if let Some(target) =
                        self.target(path, text, scope).filter(|_| !hidden.contains(name.of(text)))
                    {
                        mentions.add(target.0, name.at(file));
                    }
                });
            };
            let file = self.defs[id.0 as usize].name.file;
            let text = &self.sources[file].text;
            let mut hidden = FxHashSet::default();
            let ports = match &statement.kind {
                StatementKind::Function(function) => &function.ports.ports[..],
                StatementKind::Component(component) => &component.ports.ports,
                _ => &[],
            };
            for port in ports {
                if let Some(default) = &port.default {
                    note(file, file, &hidden, default);
                }
                hidden.insert(port.name.of(text));
            }
            if let StatementKind::Component(component) = &statement.kind {
                let bindings = component
                    .body
                    .iter()
                    .filter(|inner| !matches!(inner.kind, StatementKind::Output { .. }));
                hidden.extend(bindings.filter_map(Statement::name).map(|name| name.of(text)));
                for value in component.body.iter().flat_map(Statement::values) {
                    note(file, file, &hidden, value);
                }
            }
            for value in statement.values() {
                note(file, file, &hidden, value);
            }
            if let Some(setting) = settings.get(&id) {
                note(setting.file, FileId::ROOT, &hidden, &setting.value);
            }
            mentions.close();
        }
        let mut cycles = Vec::new();
        let order = mentions.order(|id| self.qualified(self.defs[id as usize].name), &mut cycles);
        self.diagnostics.extend(cycles);
        order.into_iter().map(DefId).collect()
    }

    /// The definition that a name, with the fields after it, starts from.
    fn target(&self, path: &Expr, text: &str, scope: FileId) -> Option<DefId> {
        let find =
            |scope: FileId, name: Span| self.scopes[scope.0 as usize].get(name.of(text)).copied();
        let ExprKind::Field(base, field) = &path.kind else { return find(scope, path.span) };
        let base = self.target(base, text, scope)?;
        self.import(base).map_or(Some(base), |module| find(module, *field))
    }

    pub(super) fn import(&self, id: DefId) -> Option<FileId> {
        if let DefKind::Import(file) = self.defs[id.0 as usize].kind { Some(file) } else { None }
    }

    pub(super) fn qualified(&self, name: Location) -> String {
        let prefix =
            self.modules[name.file.0 as usize].as_ref().map_or("", |module| &module.prefix);
        format!("{prefix}{}", self.sources.text(name))
    }

    fn report_stray_docs(&mut self) {
        for (file, module) in (0..).map(FileId).zip(self.modules) {
            let Some(module) = module else { continue };
            for stray in module.docs.strays(&self.sources[file].text) {
                let message = "this `///` documents nothing";
                let help = "put it on a line of its own before a statement, an input, a list item \
                    or an argument; for a plain comment, write `//`";
                let warning = Diagnostic::new(DiagnosticCode::Unused, stray.at(file), message);
                self.diagnostics.push(warning.help(help));
            }
        }
    }

    /// What a syntax error hides may be the use, so then nothing is called unused.
    pub(super) fn report_unused(&mut self) {
        for (def, &used) in self.defs.iter().zip(&self.used) {
            let kind = match def.kind {
                DefKind::Param(_) => "parameter",
                DefKind::Import(_) => "import",
                _ => continue,
            };
            if !used && def.name.file == FileId::ROOT {
                self.diagnostics.push(unused(kind, def.name, self.sources));
            }
        }
        self.report_stray_docs();
        let hides_uses = |diagnostic: &Diagnostic| {
            matches!(diagnostic.code, DiagnosticCode::Syntax | DiagnosticCode::Limit)
        };
        if self.diagnostics.iter().any(hides_uses) {
            self.diagnostics.retain(|diagnostic| diagnostic.code != DiagnosticCode::Unused);
        }
    }
}

pub(super) fn no_such_parameter(name: &str, at: Location) -> Diagnostic {
    Diagnostic::new(DiagnosticCode::UnknownName, at, format!("the model has no parameter `{name}`"))
        .help("a parameter is declared with `param`; one of an import is set as `alias.name`")
}

pub(super) fn not_a_parameter(name: &str, at: Location, definition: Location) -> Diagnostic {
    Diagnostic::new(DiagnosticCode::UnknownName, at, format!("`{name}` is not a parameter"))
        .related(definition, "defined here")
        .help("only what is declared with `param` can be set")
}

pub(super) fn unused(kind: &str, name: Location, sources: &Sources) -> Diagnostic {
    Diagnostic::new(
        DiagnosticCode::Unused,
        name,
        format!("the {kind} `{}` is never used", sources.text(name)),
    )
    .help("use it, or remove it")
}

/// Visits each name that no loop variable hides, together with the path of fields that it starts.
pub(super) fn for_each_mention<'t>(
    expr: &Expr,
    text: &'t str,
    variables: &mut Vec<&'t str>,
    visit: &mut impl FnMut(Span, &Expr),
) {
    let mut root = expr;
    while let ExprKind::Field(base, _) = &root.kind {
        root = base;
    }
    match &root.kind {
        ExprKind::Name if variables.contains(&root.span.of(text)) => {}
        ExprKind::Name => visit(root.span, expr),
        ExprKind::Comprehension(each) => {
            for_each_mention(&each.list, text, variables, visit);
            variables.push(each.variable.of(text));
            for_each_mention(&each.item, text, variables, visit);
            variables.pop();
        }
        _ => root.for_each_child(|child| for_each_mention(child, text, variables, visit)),
    }
}
