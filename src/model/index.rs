//! What each name in the text stands for. It is recorded only for editors, which ask for it.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Term;
use crate::blocks::Definition;
use crate::source::Location;
use crate::value::{Function, Keys, RecordType, Type};

/// How much to record. Each takes in the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    #[default]
    Nothing,
    /// The names within components and functions, and their values in the first instances.
    Instances,
    Mentions,
}

/// What a name in the text stands for.
#[derive(Clone, Debug)]
pub(crate) enum Symbol {
    /// The model declares it at this place.
    Named(Location),
    Block(Arc<Definition>),
    Input(Arc<Definition>, usize),
    Output(Arc<Definition>, usize),
    Function(&'static Function),
    /// A level, or an entry of a record that may come from anywhere.
    Other(Type),
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Named(a), Self::Named(b)) => a == b,
            (Self::Block(a), Self::Block(b)) => Arc::ptr_eq(a, b),
            (Self::Input(a, i), Self::Input(b, j)) | (Self::Output(a, i), Self::Output(b, j)) => {
                Arc::ptr_eq(a, b) && i == j
            }
            (Self::Function(a), Self::Function(b)) => a.name == b.name,
            _ => false,
        }
    }
}

/// A place in the text that refers to a symbol.
#[derive(Clone, Debug)]
pub(crate) struct Mention {
    pub at: Location,
    pub symbol: Symbol,
    pub how: MentionKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MentionKind {
    Declares,
    Names,
    /// `..x` passes or fills it without writing it.
    Spreads,
}

/// What a name below the top level is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DeclarationKind {
    Input,
    Local,
    Output,
    Variable,
    Share,
    Entry,
}

/// Where the keys of a record come from.
#[derive(Debug)]
pub(super) enum Origin {
    /// The places of its first keys, and the block that gives any others.
    Written(Vec<Location>, Option<Arc<Definition>>),
    Block(Arc<Definition>),
    /// What each output of a component stands for.
    Outputs(Vec<Symbol>),
    /// The later output of this name, such as a goal's `permanent`.
    LaterOutput(Arc<Definition>, Box<str>),
}

/// The declarations and the mentions of all names of a program.
#[derive(Debug, Default)]
pub(crate) struct Index {
    pub detail: Detail,
    /// These go by the place of the name. Top-level ones are in [`super::Program::defs`].
    pub declared: BTreeMap<Location, (DeclarationKind, Type)>,
    /// The declarations are not among these.
    pub mentions: Vec<Mention>,
    /// By the address of the keys, which types pass on. Holding them keeps that address taken.
    origins: FxHashMap<usize, (Keys, Origin)>,
}

impl Index {
    pub(super) fn new(detail: Detail) -> Self {
        Self { detail, ..Self::default() }
    }

    pub(super) fn add_origin(&mut self, ty: &Type, origin: impl FnOnce() -> Origin) {
        if let Type::Record(record) = ty {
            self.origins
                .entry(Arc::as_ptr(&record.keys).addr())
                .or_insert_with(|| (record.keys.clone(), origin()));
        }
    }

    /// What `key` of a record stands for, which has the type `ty`.
    pub fn entry(&self, record: &RecordType, key: &str, ty: &Type) -> Symbol {
        let output = |block: &Arc<Definition>, name: &str| {
            let position = block.description.outputs.iter().position(|port| port.name == name);
            position.map(|position| Symbol::Output(block.clone(), position))
        };
        let found =
            self.origins.get(&Arc::as_ptr(&record.keys).addr()).and_then(|(keys, origin)| {
                match origin {
                    Origin::Block(block) => output(block, key),
                    Origin::LaterOutput(block, name) => output(block, &format!("{name}.{key}")),
                    Origin::Outputs(symbols) => symbols.get(keys.get_index_of(key)?).cloned(),
                    Origin::Written(places, block) => {
                        let place =
                            keys.get_index_of(key).and_then(|position| places.get(position));
                        place.copied().map(Symbol::Named).or_else(|| output(block.as_ref()?, key))
                    }
                }
            });
        found.unwrap_or_else(|| Symbol::Other(ty.clone()))
    }
}

/// The values that a name within a component or a function takes.
#[derive(Debug, Default)]
pub(crate) struct Instances {
    pub count: usize,
    /// Each with the path of its instance.
    pub first: Vec<(String, Term)>,
}

impl Instances {
    pub(super) const KEPT: usize = 8;
}
