//! A checked model: every name resolved, every conversion spelt out.

use std::sync::Arc;

use super::allow::Allows;
pub(crate) use super::def_id::DefId;
use super::index::Index;
use crate::blocks::{Definition, Signature};
use crate::source::{Diagnostic, FileId, Location, Sources, Span};
use crate::units::{Dimension, Unit};
use crate::value::{Distribution, Keys, Op, Type, Value, ValueError};

#[derive(Debug)]
pub(crate) struct Program {
    pub sources: Sources,
    /// For each file; none for an expression from the command line.
    pub modules: Vec<Option<Module>>,
    /// The top-level definitions of all files, each file's in its order.
    pub defs: Vec<Def>,
    /// Each after those that it mentions.
    pub order: Vec<DefId>,
    pub assertions: Vec<Assertion>,
    /// Those of the root file, in its order.
    pub variants: Vec<Variant>,
    /// The position of the variant whose values apply.
    pub picked: Option<usize>,
    /// In the order of the request.
    pub queries: Vec<(Formula, Type)>,
    pub allows: Allows,
    pub index: Index,
    /// Whether any parameter was replaced.
    pub has_settings: bool,
    pub keeps_interfaces: bool,
    /// Whether any parameter may be a weight in a mean of temperatures.
    pub weighs_temperatures: bool,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug)]
pub(crate) struct Module {
    /// How the root file reaches it, with a final dot: `mcu.`. Empty for the root file.
    pub prefix: String,
    /// `rap` for `std.rap`.
    pub std_name: Option<String>,
    pub docs: crate::syntax::Docs,
}

#[derive(Debug)]
pub(crate) struct Def {
    pub name: Location,
    pub statement: Span,
    /// Of its value, or of the result of calling it.
    pub ty: Type,
    pub effect: Effect,
    pub kind: DefKind,
}

#[derive(Debug)]
pub(crate) enum DefKind {
    /// Could not be read, or is not checked yet.
    Broken,
    Value(Formula),
    Param(Box<Param>),
    Routine(Box<Routine>),
    Import(FileId),
}

/// A top-level expression.
#[derive(Debug)]
pub(crate) struct Formula {
    pub expr: Expr,
    /// The number of its loop variables.
    pub locals: u32,
    /// In an imported file, the values that it reads whatever its conditions say.
    pub needs: Box<[DefId]>,
}

#[derive(Debug)]
pub(crate) struct Param {
    /// Its own, or the one that replaces it.
    pub value: Formula,
    /// Whether a setting or a variant replaces its own value.
    pub is_replaced: bool,
    pub demand: Arc<RangeCheck>,
    pub distribution: Option<DistributionCall>,
}

/// A named set of parameter values.
#[derive(Debug)]
pub(crate) struct Variant {
    pub name: Location,
    pub statement: Span,
    pub entries: Vec<VariantEntry>,
}

#[derive(Debug)]
pub(crate) struct VariantEntry {
    pub param: DefId,
    pub key: Span,
    /// The value as it is written.
    pub written: Location,
    pub value: Expr,
}

#[derive(Debug)]
pub(crate) struct DistributionCall {
    pub at: Location,
    pub kind: Distribution,
    pub arguments: Vec<Expr>,
}

/// A function or a component.
#[derive(Debug)]
pub(crate) struct Routine {
    pub signature: Arc<Signature>,
    pub is_component: bool,
    /// The name of each port.
    pub inputs: Vec<Location>,
    /// For each port.
    pub defaults: Vec<Option<Expr>>,
    /// The size of its frame: ports first, then named values and loop variables.
    pub locals: u32,
    /// Each after those that it mentions.
    pub body: Vec<Binding>,
    pub assertions: Vec<Assertion>,
    pub result: Expr,
    pub cost: Cost,
}

#[derive(Debug)]
pub(crate) struct Binding {
    /// It is empty for the value of an `out ..value`.
    pub name: Location,
    pub local: u32,
    pub value: Expr,
}

#[derive(Debug)]
pub(crate) struct Assertion {
    pub condition: Expr,
    pub locals: u32,
    pub wording: Arc<AssertionMessage>,
}

/// What the message of a failed assert is made from.
#[derive(Debug)]
pub(crate) struct AssertionMessage {
    pub at: Location,
    pub message: Option<String>,
    /// Those that the condition is written in.
    pub units: Vec<Arc<Unit>>,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub at: Location,
    /// It mentions flows, so the lints must know that they passed here.
    pub is_use: bool,
    pub kind: ExprKind,
}

/// A large model is mostly these, so no variant holds more than two words.
#[derive(Debug)]
pub(crate) enum ExprKind {
    Error,
    Const(Value),
    Global(DefId),
    Local(u32),
    List(Box<[Expr]>),
    Record(Box<(Keys, Box<[Expr]>)>),
    Range(Box<[Expr; 2]>),
    Comprehension(Box<Comprehension>),
    /// An entry, by where its key is written. With `true` it is a block's output.
    Field(Box<Expr>, Span, bool),
    /// Base and index. With `true` it picks among flows or events, and so decides the structure.
    Index(Box<[Expr; 2]>, bool),
    Apply(Op, Dimension, Box<[Expr]>),
    /// Operators applied from the left.
    Chain(Box<(Expr, Box<[Link]>)>),
    /// `and` if `true`, else `or`.
    Logic(bool, Box<[Expr]>, Effect),
    If(Box<[Expr; 3]>, Effect),
    Call(Arc<Call>),
    /// Reads flows as rates, and checks ranges and keys.
    Conform(Box<Expr>, Arc<RangeCheck>),
    /// A value that is written or shown in `degC`, and so is no difference of temperatures.
    Celsius(Box<Expr>),
}

#[derive(Debug)]
pub(crate) struct Link {
    pub op: Op,
    pub dimension: Dimension,
    pub operand: Expr,
}

#[derive(Debug)]
pub(crate) struct Comprehension {
    pub item: Expr,
    pub local: u32,
    pub list: Expr,
    /// Of one item.
    pub cost: Cost,
}

/// A type that a value must have, and the name of the place that asks for it.
#[derive(Debug)]
pub(crate) struct RangeCheck {
    pub ty: Type,
    pub what: Arc<str>,
}

#[derive(Debug)]
pub(crate) struct Call {
    pub callee: Callee,
    /// For each port. A Split's shares are one record.
    pub arguments: Box<[Option<Expr>]>,
    pub spreads: Box<[Spread]>,
    /// The outputs, unless they are the block's one value or depend on the instance.
    pub outputs: Option<Keys>,
}

#[derive(Clone, Debug)]
pub(crate) enum Callee {
    Block(Arc<Definition>),
    Routine(DefId),
}

#[derive(Debug)]
pub(crate) struct Spread {
    pub record: Expr,
    /// Its keys, if every instance has the same.
    pub keys: Option<Keys>,
    /// The ports that it may fill, each with what an entry of that name must still pass.
    pub offers: Vec<(usize, Fit)>,
}

pub(crate) type Fit = Result<Option<Arc<RangeCheck>>, ValueError>;

/// What expanding an expression does, which decides how a condition around it is treated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    /// Little. Both branches can be built, so that a sweep need not expand again.
    #[default]
    Plain,
    /// Enough that only the chosen branch should be built, if the condition is known.
    Shapes,
    /// It makes or picks blocks. The condition must be known.
    Builds,
}

/// What an expansion uses of the limits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cost {
    pub blocks: u64,
    /// List items and calls of functions and components.
    pub items: u64,
}

impl Cost {
    pub const BLOCK: Self = Self { blocks: 1, items: 0 };

    pub fn items(items: usize) -> Self {
        Self { blocks: 0, items: items as u64 }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            blocks: self.blocks.saturating_add(other.blocks),
            items: self.items.saturating_add(other.items),
        }
    }

    pub fn times(self, count: u64) -> Self {
        Self { blocks: self.blocks.saturating_mul(count), items: self.items.saturating_mul(count) }
    }

    pub fn least(self, other: Self) -> Self {
        Self { blocks: self.blocks.min(other.blocks), items: self.items.min(other.items) }
    }
}

impl Spread {
    pub fn offered_twice(name: &str) -> ValueError {
        ValueError::new(
            crate::source::DiagnosticCode::DuplicateName,
            format!("two spreads offer `{name}`"),
        )
        .help(format!("say which one is meant: add `{name}: …`"))
    }
}

impl ExprKind {
    pub fn record(keys: Keys, entries: impl IntoIterator<Item = Expr>) -> Self {
        Self::Record(Box::new((keys, entries.into_iter().collect())))
    }
}

impl Expr {
    pub fn new(at: Location, kind: ExprKind) -> Self {
        Self { at, is_use: false, kind }
    }

    pub fn constant(&self) -> Option<&Value> {
        match &self.kind {
            ExprKind::Const(value) => Some(value),
            ExprKind::Celsius(inner) => inner.constant(),
            _ => None,
        }
    }
}

impl std::ops::Index<DefId> for Program {
    type Output = Def;

    fn index(&self, id: DefId) -> &Def {
        &self.defs[id.0 as usize]
    }
}

impl Program {
    /// The name at `at`, as the root file would write it.
    pub fn qualified(&self, at: Location) -> String {
        let prefix = self.modules[at.file.0 as usize].as_ref().map_or("", |module| &module.prefix);
        format!("{prefix}{}", self.sources.text(at))
    }

    pub fn variant_names(&self) -> impl Iterator<Item = &str> {
        self.variants.iter().map(|variant| self.sources.text(variant.name))
    }

    /// The name of the variant whose values apply.
    pub fn picked_name(&self) -> Option<&str> {
        self.variant_names().nth(self.picked?)
    }

    /// The key of a [`ExprKind::Field`].
    pub fn key(&self, field: &Expr, key: Span) -> std::borrow::Cow<'_, str> {
        crate::syntax::scan::unquote(self.sources.text(key.at(field.at.file)))
    }

    /// The `///` text of the statement, port, item or argument that starts at `start` in `file`.
    pub fn documentation(&self, file: FileId, start: u32) -> String {
        match self.modules.get(file.0 as usize) {
            Some(Some(module)) => module.docs.of(&self.sources[file].text, start),
            _ => String::new(),
        }
    }

    pub fn is_std(&self, file: FileId) -> bool {
        self.modules[file.0 as usize].as_ref().is_some_and(|module| module.std_name.is_some())
    }

    /// Whether it is an expression from the command line or a parameter file.
    pub fn is_request(&self, file: FileId) -> bool {
        self.modules[file.0 as usize].is_none()
    }

    /// Where `path`, of keys and positions, leads in the text of `expr`, as far as it can be followed.
    pub fn place_in<'a>(&'a self, mut expr: &'a Expr, mut path: &[String]) -> Location {
        while let Some(step) = path.first() {
            let (inner, steps) = match &expr.kind {
                ExprKind::Conform(inner, _) | ExprKind::Celsius(inner) => (Some(&**inner), 0),
                ExprKind::List(items) => {
                    (step.parse().ok().and_then(|index: usize| items.get(index)), 1)
                }
                ExprKind::Record(record) => {
                    (record.0.get_index_of(&**step).map(|index| &record.1[index]), 1)
                }
                ExprKind::Global(id) => match &self[*id].kind {
                    DefKind::Value(value) => (Some(&value.expr), 0),
                    DefKind::Param(param) => (Some(&param.value.expr), 0),
                    _ => (None, 0),
                },
                _ => (None, 0),
            };
            let Some(inner) = inner else { break };
            (expr, path) = (inner, &path[steps..]);
        }
        expr.at
    }
}
