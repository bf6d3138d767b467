//! Resolves names and checks types and ports, for every definition whether it is used or not.

mod arithmetic;
mod call;
mod container;
mod declare;
mod expression;
mod external;
mod function;
mod index;
mod names;
mod routine;
mod statement;
mod temperature;

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Request;
use super::allow::Allows;
use super::index::Index;
use super::load::Loaded;
use super::program::*;
use crate::blocks::Registry;
use crate::source::{Diagnostic, DiagnosticCode, FileId, Location, Sources, Span};
use crate::units::Unit;
use crate::value::Type;

/// An expression with its type.
struct Typed {
    expr: Expr,
    ty: Type,
}

struct Checker<'a> {
    sources: &'a Sources,
    modules: &'a [Option<Module>],
    registry: &'a Registry,
    /// The top-level names of each file.
    scopes: Vec<FxHashMap<&'a str, DefId>>,
    defs: Vec<Def>,
    /// For each definition.
    used: Vec<bool>,
    allows: Allows,
    index: Index,
    diagnostics: Vec<Diagnostic>,
    units: FxHashMap<&'a str, Arc<Unit>>,
    /// Splits with the same shares share their types, which saves most of their memory.
    splits: FxHashMap<Vec<Box<str>>, (crate::value::Keys, Type)>,
    /// The last one for each name of a port, which the next call most likely shares.
    demands: FxHashMap<Arc<str>, Arc<RangeCheck>>,
    /// Searching all names for a suggestion is slow in a large model, so it is done only so often.
    suggestions_left: usize,
    temperatures: temperature::Supplement,
    frame: Frame<'a>,
}

/// The state within one top-level statement.
#[derive(Default)]
struct Frame<'a> {
    /// Whose text is being read.
    file: FileId,
    /// Whose names it sees.
    scope: FileId,
    text: &'a str,
    folder: Option<Arc<Path>>,
    names: FxHashMap<&'a str, u32>,
    locals: Vec<Local>,
    /// The names of the component's outputs.
    outputs: Vec<&'a str>,
    effect: Effect,
    /// The least that expanding it takes.
    cost: Cost,
    /// Within a part that may not be expanded.
    conditional: bool,
    needs: Vec<DefId>,
    /// The units met so far, while an assert is checked.
    units: Option<Vec<Arc<Unit>>>,
}

#[derive(Default)]
struct Local {
    name: Span,
    /// `Error` until its statement is checked.
    ty: Type,
    used: bool,
}

pub(super) fn check(loaded: Loaded, request: &Request) -> Program {
    let Loaded { sources, modules, trees, imports, settings, queries, variations, diagnostics } =
        loaded;
    let mut checker = Checker {
        sources: &sources,
        modules: &modules,
        registry: &request.registry,
        scopes: vec![FxHashMap::default(); modules.len()],
        defs: Vec::with_capacity(trees.iter().map(Vec::len).sum()),
        used: Vec::new(),
        allows: Allows::default(),
        index: Index::new(request.detail),
        diagnostics,
        units: FxHashMap::default(),
        splits: FxHashMap::default(),
        demands: FxHashMap::default(),
        suggestions_left: 20_000_000,
        temperatures: temperature::Supplement::default(),
        frame: Frame::default(),
    };
    let has_settings = !settings.is_empty();
    let (mut statements, asserts) = checker.declare(trees, &imports);
    let mut settings = checker.assign(settings);
    let order = checker.order(&statements, &settings);
    for &id in &order {
        // Each tree goes as soon as it is checked, so that the two forms are never both whole.
        if let Some(statement) = statements[id.0 as usize].take() {
            checker.definition(id, &statement, settings.remove(&id));
        }
    }
    let mut assertions = Vec::new();
    for (file, statement) in &asserts {
        checker.enter(*file, *file);
        assertions.extend(checker.assertion(statement));
    }
    let queries = queries.iter().map(|(file, query)| checker.query(*file, query)).collect();
    checker.report_unused();
    for (param, file, values) in &variations {
        let (values, _) = checker.query(*file, values);
        checker.temperatures.varied.push((*param, values.expr));
    }

    let Checker { defs, allows, index, diagnostics, temperatures, .. } = checker;
    let mut program = Program {
        sources,
        modules,
        defs,
        order,
        assertions,
        queries,
        allows,
        index,
        has_settings,
        keeps_interfaces: request.keep_interfaces,
        diagnostics,
    };
    temperature::check(&mut program, &temperatures, &request.registry);
    program
}

impl<'a> Checker<'a> {
    fn enter(&mut self, file: FileId, scope: FileId) {
        let folder = self.frame.folder.take().filter(|_| self.frame.file == file);
        self.frame =
            Frame { file, scope, text: &self.sources[file].text, folder, ..Frame::default() };
    }

    fn at(&self, span: Span) -> Location {
        span.at(self.frame.file)
    }

    fn text(&self, span: Span) -> &'a str {
        span.of(self.frame.text)
    }

    fn error(&self, code: DiagnosticCode, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, self.at(span), message)
    }

    /// Reports, and gives what stands in for the expression at fault.
    fn fail(&mut self, diagnostic: Diagnostic) -> Typed {
        let at = diagnostic.at;
        self.diagnostics.push(diagnostic);
        Typed::error(at)
    }

    fn typed(&self, span: Span, kind: ExprKind, ty: Type) -> Typed {
        Typed { expr: Expr::new(self.at(span), kind), ty }
    }

    fn spend(&mut self, cost: Cost, effect: Effect) {
        self.frame.cost = self.frame.cost.plus(cost);
        self.frame.effect = self.frame.effect.max(effect);
    }

    /// Checks a part that may be expanded any number of times, or never, and says what one time takes.
    fn apart<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Cost, Effect) {
        let frame = &mut self.frame;
        let before = (frame.cost, frame.effect, frame.conditional);
        (frame.cost, frame.effect, frame.conditional) = (Cost::default(), Effect::Plain, true);
        let checked = check(self);
        let frame = &mut self.frame;
        let (cost, effect) = (frame.cost, frame.effect);
        (frame.cost, frame.effect, frame.conditional) = (before.0, before.1.max(effect), before.2);
        (checked, cost, if cost.items > 100 { effect.max(Effect::Shapes) } else { effect })
    }
}

impl Typed {
    fn error(at: Location) -> Self {
        Self { expr: Expr::new(at, ExprKind::Error), ty: Type::Error }
    }
}
