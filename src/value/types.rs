use std::fmt;
use std::sync::Arc;

use super::{Keys, Range};
use crate::units::{Dimension, Unit};

/// The type of a port or of an expression.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Type {
    /// An expression with a reported error has this type. It fits every other type, so that one
    /// mistake gives only one message.
    #[default]
    Error,
    /// The items of `[]` have this type.
    Nothing,
    /// Any data. Only a native block's port can have it.
    Any,
    Scalar(Scalar),
    Flow,
    Bool,
    Text,
    Level,
    Event,
    List(Arc<Type>),
    Record(Arc<RecordType>),
}

/// The type of one number: its dimension, the values that it may have, and how it prints.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Scalar {
    pub dimension: Dimension,
    /// A port demands this range, and an expression is known to lie in it.
    pub range: Range,
    pub layer: Option<Layer>,
    /// It counts cycles rather than failures, so it does not print in FIT.
    pub frequency: bool,
    /// It is known to be a difference of temperatures, which has no value in `degC`.
    pub is_difference: bool,
    /// The unit that it was written in.
    pub unit: Option<Arc<Unit>>,
    /// `as` picked the unit, so scripts get it too.
    pub chosen: bool,
}

impl Scalar {
    pub fn is_in_celsius(&self) -> bool {
        self.unit.as_ref().is_some_and(|unit| unit.is_celsius())
    }
}

/// Where in the system a probability belongs, in the RAP model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    Bit,
    Word,
    Interface,
    Task,
    System,
    /// The items of a list have different layers.
    Mixed,
}

impl Layer {
    pub const WRITTEN: [Self; 5] =
        [Self::Bit, Self::Word, Self::Interface, Self::Task, Self::System];

    pub fn name(self) -> &'static str {
        match self {
            Self::Bit => "bit",
            Self::Word => "word",
            Self::Interface => "interface",
            Self::Task => "task",
            Self::System => "system",
            Self::Mixed => "several layers",
        }
    }
}

/// The type of a record, or of the outputs of a block or a component.
#[derive(Debug, PartialEq)]
pub(crate) struct RecordType {
    pub keys: Keys,
    /// There is one for each key, in the same order.
    pub fields: Vec<Field>,
    /// The type of entries under any other key, if there may be such.
    pub rest: Option<Type>,
    /// The block or component whose outputs these are.
    pub owner: Option<Arc<str>>,
    /// The outputs that the block has gained since its first release. Only their names reach them.
    pub later: Vec<(Box<str>, Type)>,
    // Types share their parts, so working these out afresh could take exponential time.
    size: u64,
    depth: usize,
    has_flow: bool,
    has_event: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Field {
    pub ty: Type,
    /// Whether it is there is known only for each instance.
    pub optional: bool,
}

impl From<Type> for Field {
    fn from(ty: Type) -> Self {
        Self { ty, optional: false }
    }
}

impl RecordType {
    pub fn field(&self, key: &str) -> Option<&Field> {
        self.keys.get_index_of(key).map(|index| &self.fields[index])
    }

    /// The type under `key`, if there can be such an entry.
    pub fn entry(&self, key: &str) -> Option<&Type> {
        self.field(key).map(|field| &field.ty).or(self.rest.as_ref())
    }

    /// The type of an entry, or of a later output, that a model names.
    pub fn named(&self, name: &str) -> Option<&Type> {
        let mut later = self.later.iter().filter(|(later, _)| **later == *name);
        self.entry(name).or_else(|| later.next().map(|(_, ty)| ty))
    }

    pub fn entries(&self) -> impl Iterator<Item = (&str, &Field)> {
        self.keys.iter().map(|key| &**key).zip(&self.fields)
    }

    /// Whether every value of this type has exactly its keys.
    pub fn is_exact(&self) -> bool {
        self.rest.is_none() && self.fields.iter().all(|field| !field.optional)
    }
}

impl Type {
    pub const NUMBER: Self = Self::of(Dimension::NONE);

    pub const fn of(dimension: Dimension) -> Self {
        Self::ranged(dimension, Range::Any)
    }

    pub const fn ranged(dimension: Dimension, range: Range) -> Self {
        Self::Scalar(Scalar {
            dimension,
            range,
            layer: None,
            frequency: false,
            is_difference: false,
            unit: None,
            chosen: false,
        })
    }

    /// Of a number that is written in `unit`.
    pub fn written_in(unit: &Arc<Unit>) -> Self {
        Self::Scalar(Scalar {
            dimension: unit.dimension(),
            frequency: unit.is_frequency(),
            unit: Some(unit.clone()),
            ..Scalar::default()
        })
    }

    pub fn list(item: Self) -> Self {
        Self::List(Arc::new(item))
    }

    pub fn record(
        keys: Keys,
        fields: Vec<Field>,
        rest: Option<Self>,
        owner: Option<Arc<str>>,
    ) -> Self {
        let parts = || fields.iter().map(|field| &field.ty).chain(&rest);
        let size = parts().map(Self::size).fold(1, u64::saturating_add);
        let depth = 1 + parts().map(Self::depth).max().unwrap_or(0);
        let has_flow = parts().any(Self::has_flow);
        let has_event = parts().any(Self::has_event);
        Self::Record(Arc::new(RecordType {
            keys,
            fields,
            rest,
            owner,
            later: Vec::new(),
            size,
            depth,
            has_flow,
            has_event,
        }))
    }

    /// Adds later outputs to the record type of a block's outputs, just after that is made.
    pub fn with_later(mut self, outputs: Vec<(Box<str>, Self)>) -> Self {
        if let Self::Record(record) = &mut self
            && let Some(record) = Arc::get_mut(record)
        {
            record.later = outputs;
        }
        self
    }

    pub fn scalar(&self) -> Option<&Scalar> {
        if let Self::Scalar(scalar) = self { Some(scalar) } else { None }
    }

    /// The number of types in it.
    pub fn size(&self) -> u64 {
        match self {
            Self::List(item) => item.size().saturating_add(1),
            Self::Record(record) => record.size,
            _ => 1,
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Self::List(item) => 1 + item.depth(),
            Self::Record(record) => record.depth,
            _ => 0,
        }
    }

    pub fn has_flow(&self) -> bool {
        match self {
            Self::List(item) => item.has_flow(),
            Self::Record(record) => record.has_flow,
            _ => matches!(self, Self::Flow),
        }
    }

    pub fn has_event(&self) -> bool {
        match self {
            Self::List(item) => item.has_event(),
            Self::Record(record) => record.has_event,
            _ => matches!(self, Self::Event),
        }
    }

    /// The same shape with other types at its ends.
    pub fn map_leaves(&self, leaf: &impl Fn(&Self) -> Self) -> Self {
        match self {
            Self::List(item) => Self::list(item.map_leaves(leaf)),
            Self::Record(record) => {
                let field = |field: &Field| Field { ty: field.ty.map_leaves(leaf), ..*field };
                let rest = record.rest.as_ref().map(|rest| rest.map_leaves(leaf));
                let fields = record.fields.iter().map(field).collect();
                Self::record(record.keys.clone(), fields, rest, record.owner.clone())
            }
            _ => leaf(self),
        }
    }

    /// With every flow read as its rate.
    pub fn read(&self) -> Self {
        if !self.has_flow() {
            return self.clone();
        }
        let rate = Self::ranged(Dimension::RATE, Range::NotNegative);
        self.map_leaves(&|leaf| if *leaf == Self::Flow { rate.clone() } else { leaf.clone() })
    }

    /// For a sentence: "a rate", "the outputs of `Coverage`".
    pub fn phrase(&self) -> String {
        match self {
            Self::Record(record) if record.is_mechanism() => "a mechanism".into(),
            Self::Record(record) if let Some(owner) = &record.owner => {
                format!("the outputs of `{owner}`")
            }
            Self::Record(_) => "a record".into(),
            Self::List(item) if matches!(**item, Self::Nothing | Self::Error) => "a list".into(),
            Self::List(_) => format!("a list, `{self}`"),
            Self::Scalar(scalar) if scalar.is_difference => "a difference of temperatures".into(),
            Self::Scalar(scalar) if scalar.dimension.name().is_none() => {
                format!("a quantity in `{}`", scalar.dimension)
            }
            Self::Scalar(scalar) if scalar.dimension.is_none() && scalar.range == Range::Any => {
                "a plain number".into()
            }
            _ => {
                let name = self.to_string();
                format!("{} {name}", if name.starts_with(['a', 'e']) { "an" } else { "a" })
            }
        }
    }
}

/// A record type with more parts than this is no help in a message.
const MAX_PRINTED_SIZE: u64 = 60;

/// As a model writes it.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Error | Self::Nothing => f.write_str("_"),
            Self::Any => f.write_str("any"),
            Self::Flow => f.write_str("flow"),
            Self::Bool => f.write_str("bool"),
            Self::Text => f.write_str("string"),
            Self::Level => f.write_str("level"),
            Self::Event => f.write_str("event"),
            Self::List(item) => write!(f, "[{item}]"),
            Self::Scalar(scalar) => match (scalar.layer, scalar.range, scalar.dimension.name()) {
                (Some(layer), ..) => write!(f, "probability<{}>", layer.name()),
                (_, Range::Count, _) => f.write_str("count"),
                (_, Range::Ratio, _) => f.write_str("ratio"),
                (_, Range::Probability, _) => f.write_str("probability"),
                _ if scalar.is_difference => f.write_str("temperature_difference"),
                _ if scalar.frequency => f.write_str("frequency"),
                (.., Some(name)) => f.write_str(name),
                (.., None) => write!(f, "{}", scalar.dimension),
            },
            Self::Record(record) if record.is_mechanism() => f.write_str("mechanism"),
            Self::Record(record) if record.size > MAX_PRINTED_SIZE => f.write_str("{…}"),
            Self::Record(record) => {
                let entry = |(key, field): (&str, &Field)| {
                    format!("{key}{}: {}", if field.optional { "?" } else { "" }, field.ty)
                };
                let rest = record.rest.iter().map(Self::to_string);
                write!(
                    f,
                    "{{{}}}",
                    record.entries().map(entry).chain(rest).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }
}
