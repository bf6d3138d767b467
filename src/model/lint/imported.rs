//! Finds what an imported file states at its top level, and the model leaves out in silence.
//!
//! Only what the root file refers to is expanded, so these lints read the checked program.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lint, complete};
use crate::blocks::{Role, asil};
use crate::model::program::{Call, Callee, DefId, DefKind, Expr, ExprKind, Program};
use crate::model::{Graph, NodeId, ScopeId};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Location};

/// Warns of each goal with a target, as only the goals of the root file are judged.
pub(super) fn check_targets(lint: &mut Lint) {
    let program = &*lint.graph.program;
    let has_target = |call: &Call, role| {
        let mut offers = call.spreads.iter().flat_map(|spread| &spread.offers);
        role == Role::Goal
            && (call.arguments[asil::port::TARGET].is_some()
                || offers.any(|(port, _)| *port == asil::port::TARGET))
    };
    let goals = imported_values_that_call(program, has_target);
    if goals.is_empty() {
        return;
    }
    let imports = Imports::new(program);
    for id in goals {
        let def = &program[id];
        let message = format!(
            "the target of `{}` is not enforced, because its file is imported",
            program.qualified(def.name)
        );
        let warning = Diagnostic::new(DiagnosticCode::DroppedTarget, def.name, message)
            .label("only the goals of the root file are judged")
            .help("check this file too, or move the goal to the root file");
        imports.report(lint, warning);
    }
}

/// Reports the sources that nothing refers to, in a file of which the model uses other sources.
pub(super) fn check_sources(lint: &mut Lint) {
    let graph = lint.graph;
    let program = &*graph.program;
    let mut sources = imported_values_that_call(program, |_, role| role == Role::Source);
    sources.retain(|&id| program[id].ty.has_flow());
    if sources.is_empty() {
        return;
    }
    let imports = Imports::new(program);
    let mentioned = mentioned_by_root(program);
    let used = sources.iter().filter(|id| mentioned.contains(id));
    let used_files: FxHashSet<_> = used.map(|&id| program[id].name.file).collect();
    let complete_goal = graph.goals.iter().find(|&&goal| complete::is_complete(graph, goal));
    for id in sources {
        let def = &program[id];
        // A complete goal must judge every part, also in a file of which it uses none.
        let matters = used_files.contains(&def.name.file) || complete_goal.is_some();
        if mentioned.contains(&id) || !matters {
            continue;
        }
        let message = format!("`{}` reaches no goal", program.qualified(def.name));
        let found = match complete_goal {
            Some(&goal) => incomplete(graph, goal, def.name, message),
            None => Diagnostic::new(DiagnosticCode::UnwiredSource, def.name, message).help(
                "the model uses other sources of this file; wire this one to a goal too, through \
                 `safe` if it is harmless, or list it at a goal's `unrelated:`",
            ),
        };
        imports.report(lint, found.label("its faults are in no total"));
    }
}

fn incomplete(graph: &Graph, goal: NodeId, at: Location, message: String) -> Diagnostic {
    Diagnostic::new(DiagnosticCode::DroppedFlow, at, message)
        .related(graph.callee(graph.dag[goal].at), "this goal must judge every part")
        .help(complete::HELP)
}

/// The `use` statements that name each file.
struct Imports(FxHashMap<FileId, Vec<Location>>);

impl Imports {
    fn new(program: &Program) -> Self {
        let mut imports: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for def in &program.defs {
            if let DefKind::Import(file) = def.kind {
                imports.entry(file).or_default().push(def.statement.at(def.name.file));
            }
        }
        Self(imports)
    }

    /// An `@allow` may stand on the statement, or on a `use` of its file.
    fn report(&self, lint: &mut Lint, mut found: Diagnostic) {
        let imports = self.0.get(&found.at.file).map_or(&[][..], Vec::as_slice);
        let places = [&found.at].into_iter().chain(imports).map(|at| (*at, ScopeId::default()));
        if lint.is_allowed(found.code, places) {
            return;
        }
        if let Some(&import) = imports.first() {
            found = found.related(import, "imported here");
        }
        lint.findings.push(found);
    }
}

/// The top-level values of the user's imported files that make a block of which `is_wanted` holds,
/// in their own text or through components.
fn imported_values_that_call(
    program: &Program,
    is_wanted: impl Fn(&Call, Role) -> bool,
) -> Vec<DefId> {
    let is_imported = |file: FileId| file != FileId::ROOT && !program.is_std(file);
    let mut values = Vec::new();
    if !program.defs.iter().any(|def| is_imported(def.name.file)) {
        return values;
    }
    let mut routines = FxHashSet::default();
    // Each definition comes after those that it mentions.
    for &id in &program.order {
        let def = &program[id];
        let is_routine = matches!(def.kind, DefKind::Routine(_));
        if def.name.file == FileId::ROOT || !(is_routine || is_imported(def.name.file)) {
            continue;
        }
        let mut calls = false;
        def.for_each_expression(&mut |expr: &Expr| {
            let ExprKind::Call(call) = &expr.kind else { return };
            calls |= match &call.callee {
                Callee::Block(block) => is_wanted(call, block.role()),
                Callee::Routine(routine) => routines.contains(routine),
            };
        });
        if calls && is_routine {
            routines.insert(id);
        } else if calls {
            values.push(id);
        }
    }
    values
}

/// All that the root file refers to, however indirectly and in whichever branch of an `if`.
fn mentioned_by_root(program: &Program) -> FxHashSet<DefId> {
    let mut mentioned = FxHashSet::default();
    for &id in program.order.iter().rev() {
        // A component makes nothing unless something calls it.
        let is_own_value = program[id].name.file == FileId::ROOT
            && !matches!(program[id].kind, DefKind::Routine(_));
        if !is_own_value && !mentioned.contains(&id) {
            continue;
        }
        program[id].for_each_expression(&mut |expr: &Expr| match &expr.kind {
            ExprKind::Global(other) => _ = mentioned.insert(*other),
            ExprKind::Call(call) if let Callee::Routine(other) = call.callee => {
                mentioned.insert(other);
            }
            _ => {}
        });
    }
    mentioned
}
