//! Resolves names and checks types and ports, for every definition whether it is used or not.

mod arithmetic;
mod call;
mod container;
mod declare;
mod expression;
mod external;
mod function;
mod index;
mod literal;
mod names;
mod outputs;
mod routine;
mod statement;
mod temperature;
mod variant;
mod whole;

use std::mem::{replace, take};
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

/// Searching all names for a suggestion is slow in a large model, so only this many are compared.
const SUGGESTION_BUDGET: usize = 1_000_000;

/// A branch that makes more items than this is built only if it is taken.
const MAX_SPECULATIVE_ITEMS: u64 = 100;

/// An expression with its type.
struct Typed {
    expr: Expr,
    ty: Type,
}

/// The state of checking a model and its imports. Each file of this module adds the methods for
/// one part of the language.
struct Checker<'a> {
    sources: &'a Sources,
    modules: &'a [Option<Module>],
    registry: &'a Registry,
    /// The top-level names of each file.
    scopes: Vec<FxHashMap<&'a str, DefId>>,
    defs: Vec<Def>,
    /// For each definition, whether anything mentions it.
    used: Vec<bool>,
    allows: Allows,
    index: Index,
    diagnostics: Vec<Diagnostic>,
    /// Each unit that was read, by its text.
    units: FxHashMap<&'a str, Arc<Unit>>,
    /// Splits with the same shares share their types, which saves most of their memory.
    splits: FxHashMap<Vec<Box<str>>, (crate::value::Keys, Type)>,
    /// The last range check for each name of a port. The next call most likely shares it.
    range_checks: FxHashMap<Arc<str>, Arc<RangeCheck>>,
    /// What is left of [`SUGGESTION_BUDGET`].
    suggestions_left: usize,
    temperatures: temperature::Supplement,
    frame: Frame<'a>,
}

/// The state within one top-level statement.
#[derive(Default)]
struct Frame<'a> {
    /// The file whose text is being read.
    file: FileId,
    /// The file whose names it sees. For a setting or a query, that is the root file.
    scope: FileId,
    text: &'a str,
    /// The folder that its paths start from, once a string has needed it.
    folder: Option<Arc<Path>>,
    /// The position in `locals` of each local name that is in sight.
    names: FxHashMap<&'a str, u32>,
    locals: Vec<Local>,
    /// The names of the component's outputs.
    outputs: Vec<&'a str>,
    effect: Effect,
    /// The least that expanding it takes.
    cost: Cost,
    /// Whether the checker is within a part that may never be expanded.
    conditional: bool,
    /// The imported values that it reads whatever its conditions say.
    needs: Vec<DefId>,
    /// The units met so far, while an assert is checked.
    units: Option<Vec<Arc<Unit>>>,
}

/// A port, a name in a component, or a loop variable.
#[derive(Default)]
struct Local {
    name: Span,
    /// It is `Error` until its statement is checked.
    ty: Type,
    used: bool,
}

pub(super) fn check(loaded: Loaded, request: &Request) -> Program {
    let Loaded {
        sources,
        modules,
        trees,
        imports,
        settings,
        variant,
        queries,
        variations,
        diagnostics,
    } = loaded;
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
        range_checks: FxHashMap::default(),
        suggestions_left: SUGGESTION_BUDGET,
        temperatures: temperature::Supplement::default(),
        frame: Frame::default(),
    };
    let has_settings = !settings.is_empty();
    let declare::Declared { mut statements, asserts, variants } = checker.declare(trees, &imports);
    let variants = checker.declare_variants(variants, &statements);
    let picked = variant.and_then(|name| checker.pick(name, &variants));
    let mut settings = checker.assign(settings);
    if let Some(picked) = picked {
        variants[picked].add_to(&mut settings);
    }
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
    let mut checked_variants = Vec::with_capacity(variants.len());
    for variant in &variants {
        checked_variants.push(checker.variant(variant));
    }
    let mut checked_queries = Vec::with_capacity(queries.len());
    for (file, query) in &queries {
        checked_queries.push(checker.query(*file, query));
    }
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
        variants: checked_variants,
        picked,
        queries: checked_queries,
        allows,
        index,
        has_settings,
        keeps_interfaces: request.keep_interfaces,
        weighs_temperatures: false,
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

    /// Reports an error, and gives what stands in for the wrong expression.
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

    /// Checks a part that may be expanded any number of times, or never. Gives the cost and the
    /// effect of expanding it once.
    fn conditionally<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Cost, Effect) {
        let outer_cost = take(&mut self.frame.cost);
        let outer_effect = take(&mut self.frame.effect);
        let was_conditional = replace(&mut self.frame.conditional, true);
        let checked = check(self);
        let cost = replace(&mut self.frame.cost, outer_cost);
        let mut effect = self.frame.effect;
        self.frame.effect = outer_effect.max(effect);
        self.frame.conditional = was_conditional;
        if cost.items > MAX_SPECULATIVE_ITEMS {
            effect = effect.max(Effect::Shapes);
        }
        (checked, cost, effect)
    }

    /// The value, or `None` after its error is reported.
    fn reported<T>(&mut self, result: Result<T, Box<Diagnostic>>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.diagnostics.push(*error);
                None
            }
        }
    }
}

impl Typed {
    fn error(at: Location) -> Self {
        Self { expr: Expr::new(at, ExprKind::Error), ty: Type::Error }
    }
}
