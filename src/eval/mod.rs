//! Evaluates a graph in topological order, and judges its goals and asserts.

mod allow;
mod assertion;
pub(crate) mod batch;
mod goal;
pub(crate) mod node;
mod propagate;
pub(crate) mod shares;
mod simulation;
pub(crate) mod totals;
mod variants;
mod verdict;
mod warnings;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(crate) use assertion::comparison;
pub use goal::Goal;
pub(crate) use goal::Reading;
pub(crate) use simulation::{Simulations, Watcher, user_cache};
pub(crate) use variants::{Finding, Occurrence, Outcome, Variants};

use crate::model::{self, Findings, Graph, NodeId, Program, Request, Term};
use crate::source::{self, Diagnostic, DiagnosticCode, Disk, FileId, Loader, SourceFile};
use crate::value::{Type, Value};

/// What an evaluation may use.
#[derive(Clone)]
pub(crate) struct Environment {
    pub files: Arc<dyn Loader>,
    pub simulations: Simulations,
}

impl Default for Environment {
    fn default() -> Self {
        Self { files: Arc::new(Disk), simulations: Simulations::default() }
    }
}

impl Environment {
    /// The same, but what the cache lacks stays pending.
    pub fn without_simulating(&self) -> Self {
        let simulations = Simulations { cached_only: true, ..self.simulations.clone() };
        Self { simulations, ..self.clone() }
    }
}

/// An evaluated model: its graph, the value of every slot in that, and all that was found wrong.
#[derive(Debug)]
pub(crate) struct Run {
    pub graph: Arc<Graph>,
    /// This has a value for each slot of the graph. One that could not be had is a gap.
    pub values: Vec<Value>,
    /// The goals of the root file that could be evaluated, in the order of the file.
    pub goals: Vec<Goal>,
    /// The diagnostics of every stage, in reading order, without those that an `@allow` suppresses.
    pub diagnostics: Vec<Diagnostic>,
    /// The positions of the `@allow`s that suppress something.
    used_allows: FxHashSet<usize>,
}

impl Run {
    /// The one path from text to results that the command line, the server and the library share.
    pub fn new(root: SourceFile, request: &Request, environment: &Environment) -> Self {
        model::on_deep_stack(|| {
            let program = Arc::new(model::compile(root, request, &*environment.files));
            Self::of(Arc::new(model::expand(&program, &[], &*environment.files)), &[], environment)
        })
    }

    /// An empty model with one error, for where a file that cannot be read must not end the command.
    pub fn of_unreadable(
        path: &std::path::Path,
        error: &std::io::Error,
        environment: &Environment,
    ) -> Self {
        let (code, help) = match error.kind() {
            std::io::ErrorKind::FileTooLarge => {
                (DiagnosticCode::Limit, "divide it into files that import each other")
            }
            _ => (DiagnosticCode::Syntax, "a model is a text file"),
        };
        let message = format!("the file cannot be read: {}", source::cause(error));
        let mut program =
            model::compile(SourceFile::new(path, String::new()), &Request::default(), &Disk);
        program.diagnostics.push(Diagnostic::new(code, Default::default(), message).help(help));
        Self::of(Arc::new(model::expand(&Arc::new(program), &[], &Disk)), &[], environment)
    }

    /// Each of `pinned` replaces the value of a parameter's node. The result means something only
    /// if the graph's guards still hold.
    pub fn of(graph: Arc<Graph>, pinned: &[(NodeId, Value)], environment: &Environment) -> Self {
        Self::hooked(graph, pinned, environment, &|_, _| Ok(()))
    }

    fn hooked(
        graph: Arc<Graph>,
        pinned: &[(NodeId, Value)],
        environment: &Environment,
        hook: propagate::Hook,
    ) -> Self {
        let mut findings = Findings::default();
        let values = propagate::propagate(&graph, pinned, environment, hook, &mut findings);
        let mut diagnostics: Vec<_> =
            graph.program.diagnostics.iter().chain(&graph.diagnostics).cloned().collect();
        diagnostics.extend(findings.finish());
        let used_allows = graph.used_allows.clone();
        let mut run = Self { graph, values, goals: Vec::new(), diagnostics, used_allows };
        run.goals = goal::results(&run);

        let mut findings = Findings::default();
        // The numbers of a model with errors mean nothing, so its goals get no verdict.
        let sound = run.is_sound();
        if sound {
            verdict::judge(&run, &mut findings);
        }
        assertion::judge(&run, &mut findings);
        run.diagnostics.extend(findings.finish());
        run.apply_allows(sound && pinned.is_empty());
        source::sort(&mut run.diagnostics);
        run
    }

    pub fn program(&self) -> &Program {
        &self.graph.program
    }

    /// Whether its numbers may be shown. A missed target or a failed assert does not change that.
    pub fn is_sound(&self) -> bool {
        !source::has_errors(&self.diagnostics)
    }

    /// Parts that could not be evaluated are gaps.
    pub fn value(&self, term: &Term) -> Value {
        term.value(&self.values)
    }

    /// The answers to the request's queries.
    pub fn answers(&self) -> impl Iterator<Item = (Value, &Type)> {
        self.graph
            .queries
            .iter()
            .zip(&self.program().queries)
            .map(|(term, (_, ty))| (self.value(term), ty))
    }

    /// Visits each single value that the top level names, such as `sec.double` or `rates[2]`: the
    /// root file's, then the parameters of its imports. A flow is its rate.
    pub fn for_each_named(&self, mut visit: impl FnMut(&Named)) {
        let program = self.program();
        for (def, term) in program.defs.iter().zip(&self.graph.globals) {
            let is_param = matches!(def.kind, model::program::DefKind::Param(_));
            if let Some(term) = term
                && (def.name.file == FileId::ROOT || is_param)
            {
                let block = self.graph.block_of(term);
                let is_goal = block.is_some_and(|id| self.graph.goals.binary_search(&id).is_ok());
                let mut named = Named {
                    name: program.qualified(def.name),
                    value: self.value(term),
                    ty: &def.ty,
                    is_param,
                    is_goal,
                };
                named.for_each_part(&mut visit);
            }
        }
    }
}

/// A value with the name that a model has for it.
pub(crate) struct Named<'a> {
    pub name: String,
    pub value: Value,
    pub ty: &'a Type,
    pub is_param: bool,
    /// It is an output of a goal, named as such.
    pub is_goal: bool,
}

impl Named<'_> {
    pub fn for_each_part(&mut self, visit: &mut impl FnMut(&Self)) {
        let value = std::mem::take(&mut self.value);
        let ty = self.ty;
        let length = self.name.len();
        match &value {
            Value::Gap(_) | Value::Event(_) | Value::Absent => {}
            Value::List(_) if *ty == Type::Flow => {
                self.value = Value::fit(total(&value));
                visit(self);
            }
            Value::List(_) | Value::Record(_) => {
                let mut keys = value.entries().map(|entry| entry.0);
                for (index, item) in value.items().iter().enumerate() {
                    let key = keys.next();
                    match key {
                        Some(key) => model::push_key(&mut self.name, key),
                        None => self.name.push_str(&format!("[{index}]")),
                    }
                    self.value = item.clone();
                    self.ty = crate::value::show::part(ty, key.unwrap_or(""));
                    self.for_each_part(visit);
                    self.name.truncate(length);
                }
            }
            _ => {
                self.value = value;
                visit(self);
            }
        }
    }
}

/// The rate of a flow that is a list of flows.
fn total(flow: &Value) -> f64 {
    if let Value::List(flows) = flow {
        crate::value::sum(flows.iter().map(total))
    } else {
        flow.number()
    }
}
