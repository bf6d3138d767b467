//! What a name means where it stands.

use std::sync::Arc;

use super::{Checker, Typed};
use crate::blocks::Definition;
use crate::model::program::{DefId, DefKind, Effect, ExprKind};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Span, closest};
use crate::syntax::ast;
use crate::units::Unit;
use crate::value::{FUNCTIONS, Function, Level, Type, Value};

/// A suggestion looks at no more local names than this.
const MAX_LOCALS_COMPARED: usize = 1000;

/// What a name stands for.
pub(super) enum Meaning {
    Local(u32),
    Def(DefId),
    Block(Arc<Definition>),
    Function(&'static Function),
    Level(Level),
    /// The name is unknown, and that has been reported.
    Error,
}

impl<'a> Checker<'a> {
    /// For a name or a member of an import. `None` for any other expression.
    pub(super) fn meaning(&mut self, expr: &ast::Expr) -> Option<Meaning> {
        let meaning = match &expr.kind {
            ast::ExprKind::Name => {
                self.lookup(self.text(expr.span)).ok_or_else(|| self.unknown_name(expr.span))
            }
            ast::ExprKind::Field(base, name) => {
                let module = self.module(base)?;
                let text = self.text(*name);
                let private = self.std_name(module).is_some() && text.starts_with('_');
                self.member(module, text)
                    .filter(|_| !private)
                    .ok_or_else(|| self.unknown_member(module, base.span, *name))
            }
            _ => return None,
        };
        let meaning = self.reported(meaning).unwrap_or(Meaning::Error);
        let name = if let ast::ExprKind::Field(_, name) = expr.kind { name } else { expr.span };
        self.note_name(name, &meaning);
        match meaning {
            Meaning::Local(local) => self.frame.locals[local as usize].used = true,
            Meaning::Def(id) => self.used[id.0 as usize] = true,
            _ => {}
        }
        Some(meaning)
    }

    fn module(&mut self, expr: &ast::Expr) -> Option<FileId> {
        let (scope, name) = match &expr.kind {
            ast::ExprKind::Name if !self.frame.names.contains_key(self.text(expr.span)) => {
                (self.frame.scope, expr.span)
            }
            ast::ExprKind::Field(base, name) => (self.module(base)?, *name),
            _ => return None,
        };
        let id = *self.scopes[scope.0 as usize].get(self.text(name))?;
        let module = self.import(id)?;
        self.used[id.0 as usize] = true;
        self.note_name(name, &Meaning::Def(id));
        Some(module)
    }

    /// The model's own names hide the built-in ones.
    pub(super) fn lookup(&self, name: &str) -> Option<Meaning> {
        let local = self.frame.names.get(name).map(|&local| Meaning::Local(local));
        local
            .or_else(|| self.member(self.frame.scope, name))
            .or_else(|| self.native("", name))
            .or_else(|| {
                FUNCTIONS.iter().find(|function| function.name == name).map(Meaning::Function)
            })
            .or_else(|| Level::named(name).map(Meaning::Level))
    }

    fn member(&self, module: FileId, name: &str) -> Option<Meaning> {
        let own = self.scopes[module.0 as usize].get(name).map(|&id| Meaning::Def(id));
        own.or_else(|| self.native(self.std_name(module)?, name))
    }

    fn native(&self, module: &str, name: &str) -> Option<Meaning> {
        self.registry
            .members(module)
            .find(|member| member.0 == name)
            .map(|member| Meaning::Block(member.1.clone()))
    }

    pub(super) fn std_name(&self, module: FileId) -> Option<&'a str> {
        self.modules[module.0 as usize].as_ref()?.std_name.as_deref()
    }

    fn suggestion(&mut self, wrong: &str, module: FileId, others: Vec<&'a str>) -> Option<&'a str> {
        let scope = &self.scopes[module.0 as usize];
        self.suggestions_left = self.suggestions_left.checked_sub(scope.len() + others.len())?;
        let natives =
            self.std_name(module).into_iter().flat_map(|name| self.registry.members(name));
        closest(wrong, scope.keys().copied().chain(natives.map(|member| member.0)).chain(others))
    }

    fn unknown_name(&mut self, span: Span) -> Box<Diagnostic> {
        let name = self.text(span);
        let error =
            self.error(DiagnosticCode::UnknownName, span, format!("there is no `{name}` here"));
        let others = (self.frame.names.keys().take(MAX_LOCALS_COMPARED).copied())
            .chain(self.registry.members("").map(|member| member.0))
            .chain(FUNCTIONS.iter().map(|function| function.name))
            .chain(Level::ALL.map(Level::name));
        let meant = self.suggestion(name, self.frame.scope, others.collect());
        let holder = |(file, scope): (usize, &rustc_hash::FxHashMap<&str, DefId>)| {
            let prefix = &self.modules[file].as_ref()?.prefix;
            let has = scope.contains_key(name) || self.member(FileId(file as u32), name).is_some();
            (has && self.frame.scope == FileId::ROOT).then(|| format!("{prefix}{name}"))
        };
        let error = if self.frame.outputs.contains(&name) {
            error.help(format!(
                "an output is no name within its component: \
                 write `{name} = …` and `out {name} = {name}`"
            ))
        } else if crate::source::std_module(name).is_some() {
            error.help(format!("add `use std.{name}`"))
        } else if let Some(qualified) = self.scopes.iter().enumerate().find_map(holder) {
            error.suggest(Some(&qualified))
        } else if let Some(level) = Level::named(&format!("ASIL_{name}")) {
            error.suggest(Some(level.name()))
        } else if meant.is_none() && Unit::parse(name).is_ok() {
            error.help(format!("a unit follows a number: `1 {name}`"))
        } else {
            error.help(format!("define it with `{name} = …`")).suggest(meant)
        };
        Box::new(error)
    }

    fn unknown_member(&mut self, module: FileId, base: Span, span: Span) -> Box<Diagnostic> {
        let name = self.text(span);
        let error = self.error(
            DiagnosticCode::UnknownName,
            span,
            format!("`{}` has no `{name}`", self.text(base)),
        );
        let help = match self.std_name(module) {
            Some(module) => format!("`sncv doc std.{module}` lists what it has"),
            None => format!("define it in `{}`", self.sources[module].name),
        };
        Box::new(error.help(help).suggest(self.suggestion(name, module, Vec::new())))
    }

    /// A name that stands as a value.
    pub(super) fn named_value(&mut self, span: Span, meaning: Meaning) -> Typed {
        let text = self.text(span);
        let (kind, help) = match meaning {
            Meaning::Error => return Typed::error(self.at(span)),
            Meaning::Level(level) => {
                return self.typed(span, ExprKind::Const(Value::Level(level)), Type::Level);
            }
            Meaning::Local(local) => {
                return self.typed(
                    span,
                    ExprKind::Local(local),
                    self.frame.locals[local as usize].ty.clone(),
                );
            }
            Meaning::Def(id) => match &self.defs[id.0 as usize].kind {
                DefKind::Broken => return Typed::error(self.at(span)),
                DefKind::Value(_) | DefKind::Param(_) => return self.global(span, id),
                DefKind::Import(_) => {
                    ("an import", format!("name one of its members: `{text}.name`"))
                }
                DefKind::Routine(routine) if routine.is_component => {
                    ("a component", format!("call it: `{text}(…)`"))
                }
                DefKind::Routine(_) => ("a function", format!("call it: `{text}(…)`")),
            },
            Meaning::Block(_) if text == "ASIL" => {
                ("a block", "call it, or write a level such as `ASIL_B`".into())
            }
            Meaning::Block(_) => ("a block", format!("call it: `{text}(…)`")),
            Meaning::Function(_) => ("a function", format!("call it: `{text}(…)`")),
        };
        self.fail(
            self.error(
                DiagnosticCode::TypeMismatch,
                span,
                format!("`{text}` is {kind}, not a value"),
            )
            .help(help),
        )
    }

    fn global(&mut self, span: Span, id: DefId) -> Typed {
        let def = &self.defs[id.0 as usize];
        if def.name.file != FileId::ROOT {
            // It joins the model only if a branch that is taken refers to it.
            self.frame.effect = self.frame.effect.max(def.effect.min(Effect::Shapes));
            if !self.frame.conditional && self.frame.scope != FileId::ROOT {
                self.frame.needs.push(id);
            }
        }
        self.typed(span, ExprKind::Global(id), def.ty.clone())
    }
}
