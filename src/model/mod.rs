//! From text to graph: names, types and ports are checked, the model is expanded into a DAG of
//! blocks and operators, and the flow lints run on that.

mod allow;
pub(crate) mod catalogue;
mod check;
mod connections;
mod def_id;
mod expand;
mod findings;
mod graph;
pub(crate) mod index;
mod lint;
mod load;
mod names;
mod order;
pub(crate) mod program;
mod reasons;
mod term;
mod transfer;
mod upstream;
mod walk;
mod wiring;

pub(crate) use allow::Allow;
pub(crate) use connections::{Pair, Piece, Portion, PortionStep};
pub(crate) use expand::expand;
pub(crate) use findings::Findings;
pub(crate) use graph::{
    AssertionInstance, Graph, Node, NodeId, NodeKind, ScopeId, ScopeKind, Usage,
};
pub(crate) use names::push_key;
pub(crate) use program::Program;
pub(crate) use term::{Slot, Term};
pub(crate) use transfer::{Reader, Transfer, as_number};

use crate::blocks::Registry;
use crate::source::{Loader, SourceFile};

/// What the caller wants of a model besides its own text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    /// A later one for the same parameter replaces an earlier one.
    pub settings: Vec<Setting>,
    /// The variant of the root file whose values apply. The settings win over them.
    pub variant: Option<VariantChoice>,
    /// Expressions to evaluate in the root file's scope.
    pub queries: Vec<Query>,
    /// The values that a study gives its parameters, which are checked as settings are.
    pub variations: Vec<Variation>,
    pub registry: Registry,
    /// What to record for an editor.
    pub detail: index::Detail,
    /// Earlier trees of its files, for an editor.
    pub parse_cache: Option<std::sync::Arc<crate::syntax::ParseCache>>,
    /// Whether to record [`Graph::interfaces`], for a diagram.
    pub keep_interfaces: bool,
}

/// A replacement for a parameter's value.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    /// Shown in place of a file name: `--set`, or the parameter file.
    pub origin: String,
    /// What paths in the value start from.
    pub folder: std::path::PathBuf,
    pub name: String,
    pub value: String,
}

/// The variant that a caller picks.
#[derive(Clone, Debug)]
pub(crate) struct VariantChoice {
    /// Shown in place of a file name: `--variant`.
    pub origin: &'static str,
    pub name: String,
}

impl Request {
    /// The same for one variant of the model.
    pub fn for_variant(&self, name: &str) -> Self {
        Self {
            variant: Some(VariantChoice { origin: "variant", name: name.into() }),
            ..self.clone()
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Query {
    /// Shown in place of a file name: `--get`.
    pub origin: String,
    pub text: String,
}

/// The values that a parameter takes in a study.
#[derive(Clone, Debug)]
pub(crate) struct Variation {
    pub param: program::DefId,
    /// A list of the values, or of the ends of their range.
    pub values: Query,
}

/// Reads the imports of `root` and checks everything. The program is whole even if it has errors.
pub(crate) fn compile(root: SourceFile, request: &Request, files: &dyn Loader) -> Program {
    on_deep_stack(|| check::check(load::load(root, request, files), request))
}

/// Runs `work` with room for the deepest nesting that the limits allow.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread_local!(static DEEP: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    if DEEP.get() {
        return work();
    }
    std::thread::scope(|scope| {
        let deep = || {
            DEEP.set(true);
            work()
        };
        let thread = std::thread::Builder::new().stack_size(128 << 20).spawn_scoped(scope, deep);
        thread
            .expect("the system starts a thread")
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
