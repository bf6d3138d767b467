//! Tells temperatures from differences of temperatures.
//!
//! Both have the dimension of `K`, but `15 degC` is 288.15 K, so where a difference is meant it is
//! silently wrong. This pass is an abstract interpretation of the checked program. It finds the
//! affine weight of each temperature (`weight.rs`), and follows it through names, lists, records
//! and calls. What no correct model can mean is an error, and what one rarely means is a warning.

mod arithmetic;
mod call;
mod finding;
mod join;
mod mean;
mod shape;
mod walk;
mod weight;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::blocks::Registry;
use crate::model::program::{Assertion, DefId, DefKind, Expr, ExprKind, Param, Program};
use crate::source::{Diagnostic, Location, has_errors};
use crate::units::CELSIUS_SYMBOLS;
use crate::value::{Distribution, Type};
use finding::{Finding, Misuse};
use shape::Shape;

/// The steps that calls and loops may add to the one step for each byte of the model.
const MAX_EXTRA_STEPS: usize = 20_000_000;

/// How deep expressions may nest through calls. The stack has room for this.
const MAX_DEPTH: usize = 10_000;

/// What the checker knows and the program does not hold.
#[derive(Default)]
pub(super) struct Supplement {
    /// The type of each parameter, and of each function's result, that is written down.
    pub declared: FxHashMap<DefId, Type>,
    /// The model's own value of each parameter that a setting replaces.
    pub replaced: FxHashMap<DefId, Expr>,
    /// A list of values for each parameter that a study varies.
    pub varied: Vec<(DefId, Expr)>,
}

/// The state of the pass.
struct Inference<'a> {
    program: &'a Program,
    supplement: &'a Supplement,
    /// The shape of each value, and of each routine's result if its inputs are unknown.
    definitions: Vec<Shape>,
    has_temperature_default: FxHashSet<DefId>,
    /// The frame of the routine or the statement that is being followed.
    locals: Vec<Shape>,
    /// The calls that are being followed, outermost first.
    calls: Vec<(Location, DefId)>,
    findings: Vec<Finding>,
    /// Whether the current assert has compared two differences.
    compares_differences: bool,
    /// The asserts that do so, by the place of their condition.
    asserts_on_differences: FxHashSet<Location>,
    /// A temperature has a weight that only its value can tell.
    has_open_weights: bool,
    steps_left: usize,
    depth: usize,
}

/// Adds the diagnostics to `program`, and marks the differences in its types.
pub(super) fn check(program: &mut Program, supplement: &Supplement, registry: &Registry) {
    if !mentions_celsius(program, registry) {
        return;
    }
    let mut inference = Inference::new(program, supplement);
    inference.follow_definitions(&[]);
    if !supplement.varied.is_empty() {
        // The values of a study may be computed from the model, so they come second.
        let mut varied = Vec::new();
        for (id, values) in &supplement.varied {
            let list = inference.bound(values);
            varied.push((*id, inference.any_part(&list, values.at, true), values.at));
        }
        inference.follow_definitions(&varied);
    }
    for assertion in &program.assertions {
        inference.assertion(assertion);
    }

    let mut query_types = Vec::new();
    for (query, ty) in &program.queries {
        let shape = inference.expression(&query.expr);
        query_types.push(inference.refined(ty, &shape, query.expr.at));
    }
    let value_types = inference.value_types();
    inference.judge_means();
    let has_open_weights = inference.has_open_weights;
    let diagnostics = inference.diagnostics();
    let asserts = inference.asserts_on_differences;

    let is_wrong = has_errors(&diagnostics);
    program.diagnostics.extend(diagnostics);
    program.weighs_temperatures = has_open_weights;
    for (id, ty) in value_types {
        program.defs[id.0 as usize].ty = ty;
    }
    for (query, refined) in program.queries.iter_mut().zip(query_types) {
        if let Some(ty) = refined {
            query.1 = ty;
        }
    }
    for assertion in all_assertions(program) {
        if is_wrong {
            // The numbers may be off by 273.15, so no verdict is drawn from them.
            assertion.condition.kind = ExprKind::Error;
        } else if asserts.contains(&assertion.condition.at)
            && let Some(message) = Arc::get_mut(&mut assertion.wording)
        {
            // A failed assert shows its sides in one of its units, and these are differences.
            message.units.retain(|unit| !unit.is_celsius());
        }
    }
}

/// Whether the text or a registered block can bring in a value in `degC`.
fn mentions_celsius(program: &Program, registry: &Registry) -> bool {
    let mentions = |text: &str| CELSIUS_SYMBOLS.iter().any(|symbol| text.contains(symbol));
    let in_block = registry.members("").any(|(_, block)| {
        let description = &block.description;
        description.inputs.iter().chain(&description.outputs).any(|port| mentions(&port.ty))
    });
    in_block || program.sources.iter().any(|source| mentions(&source.text))
}

fn all_assertions(program: &mut Program) -> impl Iterator<Item = &mut Assertion> {
    let in_components = program.defs.iter_mut().flat_map(|def| match &mut def.kind {
        DefKind::Routine(routine) => &mut routine.assertions[..],
        _ => &mut [],
    });
    program.assertions.iter_mut().chain(in_components)
}

impl<'a> Inference<'a> {
    fn new(program: &'a Program, supplement: &'a Supplement) -> Self {
        let bytes: usize = program.sources.iter().map(|source| source.text.len()).sum();
        Self {
            program,
            supplement,
            definitions: vec![Shape::Unknown; program.defs.len()],
            has_temperature_default: FxHashSet::default(),
            locals: Vec::new(),
            calls: Vec::new(),
            findings: Vec::new(),
            compares_differences: false,
            asserts_on_differences: FxHashSet::default(),
            has_open_weights: false,
            steps_left: bytes + MAX_EXTRA_STEPS,
            depth: 0,
        }
    }

    /// `varied` has what holds of the values that a study gives a parameter, and their place.
    fn follow_definitions(&mut self, varied: &[(DefId, Shape, Location)]) {
        let program = self.program;
        for &id in &program.order {
            self.definitions[id.0 as usize] = match &program[id].kind {
                DefKind::Value(value) => self.expression(&value.expr),
                DefKind::Param(param) => {
                    let mut shape = self.param(id, param);
                    for (_, values, at) in varied.iter().filter(|varied| varied.0 == id) {
                        shape = self.replace(&shape, (values, *at), param);
                    }
                    shape
                }
                DefKind::Routine(routine) => self.routine(id, routine),
                DefKind::Broken | DefKind::Import(_) => Shape::Unknown,
            };
        }
    }

    /// All values that a parameter may take are of one kind.
    fn param(&mut self, id: DefId, param: &Param) -> Shape {
        let supplement = self.supplement;
        let replaced = supplement.replaced.get(&id);
        let own = replaced.unwrap_or(&param.value.expr);
        let mut shape = self.expression(own);
        if !shape.has_temperature() {
            // A plain parameter may be varied, so it is no constant factor.
            shape = Shape::Unknown;
        }
        if let Some(declared) = supplement.declared.get(&id) {
            shape = self.conform(&shape, declared, own.at);
        }
        if replaced.is_some() {
            let setting = self.bound(&param.value.expr);
            shape = self.replace(&shape, (&setting, param.value.expr.at), param);
        }
        let Some(distribution) = &param.distribution else { return shape };
        for (position, argument) in distribution.arguments.iter().enumerate() {
            let value = self.bound(argument);
            let is_deviation = distribution.kind == Distribution::Normal && position == 1;
            match value.temperature() {
                Some(deviation) if is_deviation => {
                    self.require_difference(deviation, argument.at);
                }
                _ => shape = self.replace(&shape, (&value, argument.at), param),
            }
        }
        shape
    }

    /// What holds of a parameter that has the shape `own`, and may take another value too.
    fn replace(&mut self, own: &Shape, other: (&Shape, Location), param: &Param) -> Shape {
        self.join((own, param.value.expr.at), other, true)
    }

    fn assertion(&mut self, assertion: &Assertion) {
        let outer = std::mem::take(&mut self.compares_differences);
        self.expression(&assertion.condition);
        if std::mem::replace(&mut self.compares_differences, outer) {
            self.asserts_on_differences.insert(assertion.condition.at);
        }
    }

    /// Adds what the values tell of the weights, for the sums that have no finding yet.
    fn judge_means(&mut self) {
        let standing = || self.findings.iter().filter(|finding| !finding.is_withdrawn);
        let is_wrong =
            has_errors(&self.program.diagnostics) || standing().any(|own| own.is_certain);
        if !self.has_open_weights || is_wrong || self.steps_left == 0 {
            return;
        }
        let mut found = mean::findings(self.program, self.supplement);
        found.retain(|new| {
            !standing().any(|own| own.at.file == new.at.file && new.at.span.contains(own.at.span))
        });
        self.findings.extend(found);
    }

    fn value_types(&mut self) -> Vec<(DefId, Type)> {
        let program = self.program;
        let mut types = Vec::new();
        for &id in &program.order {
            let def = &program[id];
            let shape = self.definitions[id.0 as usize].clone();
            if matches!(def.kind, DefKind::Value(_) | DefKind::Param(_))
                && let Some(ty) = self.refined(&def.ty, &shape, def.name)
            {
                types.push((id, ty));
            }
        }
        types
    }

    fn set_local(&mut self, local: u32, shape: Shape) {
        let local = local as usize;
        if local >= self.locals.len() {
            self.locals.resize(local + 1, Shape::Unknown);
        }
        self.locals[local] = shape;
    }

    /// Counts a step. Once that is refused, the pass has said so and finds nothing more.
    fn step(&mut self, at: Location) -> bool {
        if self.steps_left == 0 {
            return false;
        }
        self.steps_left -= 1;
        if self.steps_left == 0 || self.depth > MAX_DEPTH {
            self.steps_left = 0;
            // The steps that were cut off might have withdrawn these.
            self.findings.iter_mut().for_each(|finding| finding.is_certain = false);
            self.report(Misuse::Unchecked, at, None, false);
        }
        self.steps_left > 0
    }

    /// Gives the position of the new finding.
    fn report(
        &mut self,
        misuse: Misuse,
        at: Location,
        celsius: Option<Location>,
        is_certain: bool,
    ) -> usize {
        let finding = Finding::new(misuse, at, celsius, self.calls.clone());
        self.findings.push(Finding { is_certain, ..finding });
        self.findings.len() - 1
    }

    fn withdraw(&mut self, finding: usize) {
        self.findings[finding].is_withdrawn = true;
    }

    /// One for each misused `degC`, and an error before a warning.
    fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut standing: Vec<_> = self.findings.iter().filter(|each| !each.is_withdrawn).collect();
        standing.sort_by_key(|finding| !finding.is_certain);
        let mut seen = FxHashSet::default();
        let mut wrong = FxHashSet::default();
        let mut diagnostics = Vec::new();
        for finding in standing {
            let follows = !finding.is_certain && wrong.contains(&finding.celsius);
            if finding.is_certain && finding.celsius.is_some() {
                wrong.insert(finding.celsius);
            }
            if !follows && seen.insert((finding.at, finding.celsius)) {
                diagnostics.push(finding.diagnostic(self.program));
            }
        }
        diagnostics
    }
}
