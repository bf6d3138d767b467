//! Builds the graph of a checked model, folding what is constant.

mod block;
mod budget;
mod call;
mod expression;
mod node;
mod whole;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::budget::Budget;
use super::graph::*;
use super::program::{Assertion, DefId, DefKind, Expr, Formula, Param, Program};
use super::term::{Slot, Term};
use super::{Findings, lint, on_deep_stack, wiring};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Loader, Location};
use crate::value::{Op, Value};

/// The state of one pass over the program.
struct Expander<'a> {
    program: &'a Program,
    files: &'a dyn Loader,
    pinned: &'a [(DefId, Value)],
    graph: Graph,
    /// Only the size is wanted: parameters are constants, and no node is kept.
    counting: bool,
    budget: Budget,
    /// For each slot: its value if that follows from parameters and constants, else a gap.
    known: Vec<Value>,
    /// The frames of all open calls.
    locals: Vec<Term>,
    context: Context,
    findings: Findings,
    notes: lint::Notes,
    buffer: Vec<Value>,
    /// The range checks of parameters, which all their uses share.
    checked: FxHashMap<(Slot, crate::value::Range), Term>,
    /// The first expression that the checker gave up on.
    unchecked: Option<Location>,
}

#[derive(Clone, Copy, Default)]
struct Context {
    /// Where the current frame starts among the locals.
    base: usize,
    scope: ScopeId,
    calls: usize,
    speculative: bool,
    /// Goals that are made here count.
    own: bool,
    /// Comparisons stay as nodes, so that a failed assert can show their sides.
    in_assert: bool,
}

/// Each of `pinned` replaces a parameter's value, and must have its type.
pub(crate) fn expand(
    program: &Arc<Program>,
    pinned: &[(DefId, Value)],
    files: &dyn Loader,
) -> Graph {
    on_deep_stack(|| {
        // Counting first takes little memory, however much the model would.
        let refusal = Expander::new(program, pinned, files, true).run().budget.refusal;
        let mut expander = Expander::new(program, pinned, files, false);
        expander.budget.refusal = refusal;
        let Expander { mut graph, budget, mut findings, notes, unchecked, known, .. } =
            expander.run();
        drop(known);
        // Should the checker ever give up in silence, the value must not just be missing.
        if let Some(at) = unchecked.filter(|_| !crate::source::has_errors(&program.diagnostics)) {
            let error = Diagnostic::new(
                DiagnosticCode::TypeMismatch,
                at,
                "the type of this cannot be told",
            );
            findings.push(error.help("state the types of the parameters that it uses"));
        }
        let refusal = match budget.refusal {
            Some(refusal) => Some(refusal),
            None => wiring::wire(&mut graph).err().map(|refusal| *refusal),
        };
        match refusal {
            Some(refusal) => findings.push(refusal),
            None => lint::lint(&mut graph, &notes, &mut findings),
        }
        graph.diagnostics = findings.finish();
        graph
    })
}

impl<'a> Expander<'a> {
    fn new(
        program: &'a Arc<Program>,
        pinned: &'a [(DefId, Value)],
        files: &'a dyn Loader,
        counting: bool,
    ) -> Self {
        let graph = Graph {
            program: program.clone(),
            dag: Default::default(),
            owners: Vec::new(),
            globals: vec![None; program.defs.len()],
            params: Vec::new(),
            goals: Vec::new(),
            connections: FxHashMap::default(),
            transient_if: FxHashMap::default(),
            assertions: Vec::new(),
            queries: Vec::new(),
            guards: FxHashMap::default(),
            used_allows: Default::default(),
            allowed_doubles: Vec::new(),
            scopes: vec![Scope { parent: ScopeId(0), kind: ScopeKind::Model }],
            instances: FxHashMap::default(),
            interfaces: Vec::new(),
            steps: vec![TrailStep::Join(Default::default(), Default::default())],
            diagnostics: Vec::new(),
        };
        Self {
            program,
            files,
            pinned,
            graph,
            counting,
            budget: Budget::default(),
            known: Vec::new(),
            locals: Vec::new(),
            context: Context::default(),
            findings: Findings::default(),
            notes: lint::Notes::default(),
            buffer: Vec::new(),
            checked: FxHashMap::default(),
            unchecked: None,
        }
    }

    fn run(mut self) -> Self {
        let program = self.program;
        for &id in program.order.iter().filter(|&&id| program[id].name.file == FileId::ROOT) {
            self.global(id);
        }
        let (own, imported): (Vec<_>, Vec<_>) =
            program.assertions.iter().partition(|each| each.wording.at.file == FileId::ROOT);
        for assertion in own {
            self.at_top(assertion.locals, true, |this| this.assertion(assertion));
        }
        // What only an import's asserts or the caller's queries refer to is no part of the design.
        self.notes.own_nodes = self.graph.dag.node_count();
        for assertion in imported {
            self.at_top(assertion.locals, false, |this| this.assertion(assertion));
        }
        for (query, _) in &program.queries {
            let term = self.at_top(query.locals, false, |this| this.expression(&query.expr));
            self.graph.queries.push(term);
        }
        self
    }

    /// Expands a top-level value when it is first referred to.
    fn global(&mut self, id: DefId) -> Term {
        if let Some(term) = &self.graph.globals[id.0 as usize] {
            return term.clone();
        }
        // What it certainly needs comes first, so that a long chain in an import does not recurse.
        let mut waiting = Vec::new();
        let mut current = Some((id, 0));
        while let Some((id, next)) = current {
            current = match self.formula(id).and_then(|formula| formula.needs.get(next)) {
                Some(needed) if self.graph.globals[needed.0 as usize].is_some() => {
                    Some((id, next + 1))
                }
                Some(&needed) => {
                    waiting.push((id, next + 1));
                    Some((needed, 0))
                }
                None => {
                    self.graph.globals[id.0 as usize] = Some(self.define(id));
                    waiting.pop()
                }
            };
        }
        self.global(id)
    }

    fn formula(&self, id: DefId) -> Option<&'a Formula> {
        match &self.program[id].kind {
            DefKind::Value(formula) => Some(formula),
            DefKind::Param(param) => Some(&param.value),
            _ => None,
        }
    }

    fn define(&mut self, id: DefId) -> Term {
        let def = &self.program[id];
        let term = self.formula(id).map_or(Term::Error, |formula| {
            self.at_top(formula.locals, def.name.file == FileId::ROOT, |this| match &def.kind {
                DefKind::Param(param) => {
                    this.within(ScopeKind::Binding(def.name), |this| this.param(id, param))
                }
                _ => this.binding(def.name, &formula.expr),
            })
        });
        if matches!(term, Term::Error)
            && !matches!(def.kind, DefKind::Routine(_) | DefKind::Import(_) | DefKind::Param(_))
        {
            // It may have been meant as a goal.
            self.notes.lost_blocks |=
                self.program.sources.text(def.statement.at(def.name.file)).contains('(');
        }
        term
    }

    fn at_top<T>(&mut self, locals: u32, own: bool, expand: impl FnOnce(&mut Self) -> T) -> T {
        let base = self.locals.len();
        self.locals.resize(base + locals as usize, Term::Error);
        let outer =
            std::mem::replace(&mut self.context, Context { base, own, ..Context::default() });
        let result = expand(self);
        self.locals.truncate(base);
        self.context = outer;
        result
    }

    fn within<T>(&mut self, kind: ScopeKind, expand: impl FnOnce(&mut Self) -> T) -> T {
        let sizes = |graph: &Graph| {
            let Graph { scopes, dag, steps, assertions, interfaces, .. } = graph;
            (scopes.len(), dag.node_count(), steps.len(), assertions.len(), interfaces.len())
        };
        let parent = self.context.scope;
        let scope = ScopeId(self.graph.scopes.len() as u32);
        self.graph.scopes.push(Scope { parent, kind });
        let before = sizes(&self.graph);
        self.context.scope = scope;
        let result = expand(self);
        self.context.scope = parent;
        // A scope that nothing refers to would only take memory.
        if sizes(&self.graph) == before {
            self.graph.scopes.pop();
        }
        result
    }

    fn binding(&mut self, name: Location, value: &Expr) -> Term {
        let term = if name.span.range().is_empty() {
            self.expression(value)
        } else {
            self.within(ScopeKind::Binding(name), |this| this.expression(value))
        };
        if !self.counting
            && let Some(allow) = self.program.allows.find(DiagnosticCode::DroppedFlow, name)
        {
            self.work(name, term.weight());
            term.for_each_leaf(&mut |leaf| {
                self.notes.waived.extend(leaf.slot().map(|slot| (slot, allow)))
            });
        }
        term
    }

    fn param(&mut self, id: DefId, param: &Param) -> Term {
        let at = self.program[id].name;
        let value = match self.pinned.iter().rfind(|pin| pin.0 == id) {
            Some((_, value)) => value.clone().into(),
            None => self.expression(&param.value.expr),
        };
        if self.counting {
            return value;
        }
        let distribution = param.distribution.as_ref().map(|distribution| {
            let arguments: Vec<_> =
                distribution.arguments.iter().map(|argument| self.expression(argument)).collect();
            self.operate(distribution.at, Op::Distribution(distribution.kind), &arguments);
            (distribution.kind, arguments)
        });
        let term = self.param_nodes(id, &value, &mut String::new());
        if let Some(last) = self.graph.params.last_mut().filter(|last| last.def == id) {
            last.distribution = distribution;
        }
        self.conform(at, term, &param.demand.ty, &param.demand)
    }

    fn param_nodes(&mut self, def: DefId, value: &Term, path: &mut String) -> Term {
        let at = self.program[def].name;
        let Term::Group(group, _) = value else {
            let term = self.derive(at, NodeKind::Param, std::slice::from_ref(value));
            let node = term.slot().map(|slot: Slot| self.graph.owner(slot));
            self.graph.params.extend(node.map(|node| ParamNode {
                def,
                path: path.clone(),
                node,
                distribution: None,
            }));
            return term;
        };
        let length = path.len();
        let item = |(index, item): (usize, &Term)| {
            path.truncate(length);
            match &group.keys {
                Some(keys) => super::push_key(path, &keys[index]),
                None => path.push_str(&format!("[{index}]")),
            }
            self.param_nodes(def, item, path)
        };
        Term::group(
            group.keys.clone(),
            group.items.iter().enumerate().map(item).collect::<Box<_>>(),
        )
    }

    fn assertion(&mut self, assertion: &Assertion) {
        self.context.in_assert = !self.counting;
        let condition = self.expression(&assertion.condition);
        self.context.in_assert = false;
        if !self.counting {
            self.graph.assertions.push(AssertionInstance {
                condition,
                wording: assertion.wording.clone(),
                scope: self.context.scope,
            });
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Term {
        if !self.counting {
            self.findings.push(self.graph.placed(diagnostic, self.context.scope));
        }
        Term::Error
    }
}
