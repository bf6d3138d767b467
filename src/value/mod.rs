//! Values, their types, and the operators and functions on them.

mod admit;
mod compatible;
mod distribution;
mod function;
mod level;
mod operator;
mod part;
mod range;
mod resolve;
pub(crate) mod show;
mod types;

use std::any::Any;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use distribution::Distribution;
pub(crate) use function::{FUNCTIONS, Function};
pub use level::Level;
pub(crate) use operator::{Op, RATE_TOLERANCE, compare, sum};
pub(crate) use part::is_sorted_output;
pub(crate) use range::Range;
pub(crate) use types::{Field, Layer, RecordType, Scalar, Type};

use crate::source::{DiagnosticCode, closest, quoted_list};
use crate::units::{Dimension, Quantity};

/// The keys of a record, in order. Records of one shape share them.
pub(crate) type Keys = Arc<indexmap::IndexSet<Box<str>, rustc_hash::FxBuildHasher>>;

pub(crate) fn keys(names: impl IntoIterator<Item = impl Into<Box<str>>>) -> Keys {
    Arc::new(names.into_iter().map(Into::into).collect())
}

/// The key that `wrong` is most likely a misspelling of.
pub(crate) fn closest_key<'k>(wrong: &str, keys: &'k Keys) -> Option<&'k str> {
    /// A record may be huge, and comparing words is slow.
    const MAX_COMPARED: usize = 10_000;
    closest(wrong, keys.iter().take(MAX_COMPARED).map(|key| &**key))
}

/// What an expression or a block's output evaluates to.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    /// An optional input that was not given.
    #[default]
    Absent,
    /// It is held as [`Quantity`] describes. A flow is its rate.
    Number(f64, Dimension),
    Bool(bool),
    Level(Level),
    Text(Arc<Text>),
    List(Arc<Vec<Value>>),
    Record(Arc<Record>),
    Event(Arc<Opaque>),
    /// Stands in for a value that could not be had. No block or operator ever gets one.
    Gap(Gap),
}

/// Why a value could not be had.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gap {
    /// It waits for a simulation that was not run.
    Pending,
    /// Its cause has been reported.
    Failed,
    /// Its cause, an index into the evaluator's list, is reported if the value is needed.
    Deferred(u32),
}

#[derive(Debug)]
pub(crate) struct Text {
    pub text: Box<str>,
    /// The folder of the file that holds the string. As a path, it starts from there.
    pub folder: Arc<Path>,
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Record {
    pub keys: Keys,
    pub values: Vec<Value>,
}

/// What only the blocks that make it can read. Equal only to itself.
#[derive(Debug)]
pub(crate) struct Opaque(pub Box<dyn Any + Send + Sync>);

impl PartialEq for Opaque {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// The readers trust the checker. Asked for another type they give NaN or nothing, and a NaN
/// never passes as a result.
impl Value {
    pub fn plain(number: f64) -> Self {
        Self::Number(number, Dimension::NONE)
    }

    pub fn fit(rate: f64) -> Self {
        Self::Number(rate, Dimension::RATE)
    }

    pub fn string(text: &str) -> Self {
        Self::Text(Arc::new(Text { text: text.into(), folder: Path::new("").into() }))
    }

    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::List(Arc::new(items.into_iter().collect()))
    }

    /// In FIT for a rate, else in base units.
    pub fn number(&self) -> f64 {
        if let Self::Number(number, _) = self { *number } else { f64::NAN }
    }

    pub fn quantity(&self) -> Option<Quantity> {
        let &Self::Number(value, dimension) = self else { return None };
        Some(Quantity { value, dimension })
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::Bool(true))
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { &text.text } else { "" }
    }

    /// The text as a path, from the file that names it.
    pub fn path(&self) -> PathBuf {
        if let Self::Text(text) = self { text.folder.join(&*text.text) } else { PathBuf::new() }
    }

    /// The items of a list, or the values of a record.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            Self::Record(record) => &record.values,
            _ => &[],
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let record = if let Self::Record(record) = self { Some(record) } else { None };
        record
            .into_iter()
            .flat_map(|record| record.keys.iter().map(|key| &**key).zip(&record.values))
    }

    pub fn field(&self, key: &str) -> Option<&Self> {
        let Self::Record(record) = self else { return None };
        record.values.get(record.keys.get_index_of(key)?)
    }
}

impl From<Quantity> for Value {
    fn from(quantity: Quantity) -> Self {
        Self::Number(quantity.value, quantity.dimension)
    }
}

/// A problem with a value or a type, before it has a place.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ValueError {
    pub code: DiagnosticCode,
    pub message: String,
    pub help: Option<String>,
}

impl ValueError {
    pub fn new(code: DiagnosticCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), help: None }
    }

    pub fn out_of_range(message: impl Into<String>) -> Self {
        Self::new(DiagnosticCode::OutOfRange, message)
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    /// `owner` is the block whose outputs the keys are, if any.
    pub fn no_such_key(key: &str, keys: &Keys, owner: Option<&str>) -> Self {
        let names = || keys.iter().map(|key| &**key);
        let error = match owner {
            Some(block) => {
                Self::new(DiagnosticCode::UnknownPort, format!("`{block}` has no output `{key}`"))
            }
            None => {
                Self::new(DiagnosticCode::UnknownName, format!("this record has no entry `{key}`"))
            }
        };
        error.help(match closest_key(key, keys) {
            Some(name) => format!("did you mean `{name}`?"),
            None => format!("it has {}", quoted_list(names())),
        })
    }

    pub fn at(self, at: crate::source::Location) -> crate::source::Diagnostic {
        let mut diagnostic = crate::source::Diagnostic::new(self.code, at, self.message);
        diagnostic.help = self.help;
        diagnostic
    }
}
