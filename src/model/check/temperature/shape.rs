//! Where in a value the temperatures are.

use std::rc::Rc;

use super::weight::{Temperature, Weights};
use crate::source::Location;
use crate::units::Dimension;
use crate::value::{Keys, Type, Value};

/// A value, as far as its temperatures go.
#[derive(Clone, Debug, Default)]
pub(super) enum Shape {
    /// It has no temperature, or nothing is known of it.
    #[default]
    Unknown,
    /// A constant plain number, which may scale a temperature.
    Factor(f64),
    Temperature(Temperature),
    /// Something over a temperature.
    Reciprocal(Temperature),
    List(Rc<[Shape]>),
    /// A list of unknown length, by what holds of each item.
    Repeated(Rc<Shape>),
    Record(Keys, Rc<[Shape]>),
}

impl Shape {
    pub fn list(items: Vec<Self>) -> Self {
        if items.iter().any(Self::has_temperature) {
            Self::List(items.into())
        } else {
            Self::Unknown
        }
    }

    pub fn repeated(item: Self) -> Self {
        if item.has_temperature() { Self::Repeated(Rc::new(item)) } else { Self::Unknown }
    }

    pub fn record(keys: &Keys, entries: Vec<Self>) -> Self {
        if entries.iter().any(Self::has_temperature) {
            Self::Record(keys.clone(), entries.into())
        } else {
            Self::Unknown
        }
    }

    /// Of a constant that is not written in `degC`.
    pub fn of_constant(value: &Value) -> Self {
        match *value {
            Value::Number(number, Dimension::NONE) => Self::Factor(number),
            Value::Number(kelvins, Dimension::TEMPERATURE) => {
                Self::Temperature(Temperature::in_kelvin(kelvins))
            }
            Value::Number(_, Dimension::THERMAL_RESISTANCE) => {
                Self::Temperature(Temperature::of(Weights::DIFFERENCE))
            }
            _ => Self::Unknown,
        }
    }

    /// What a block's description says of its outputs, for the call at `at`.
    pub fn of_outputs(ty: &Type, at: Location) -> Self {
        match ty {
            Type::Scalar(scalar) if scalar.is_difference => {
                Self::Temperature(Temperature::of(Weights::DIFFERENCE))
            }
            Type::Scalar(scalar) if scalar.is_in_celsius() => {
                Self::Temperature(Temperature { is_argument: true, ..Temperature::in_celsius(at) })
            }
            Type::List(item) => Self::repeated(Self::of_outputs(item, at)),
            Type::Record(record) => {
                let entries = record.fields.iter().map(|field| Self::of_outputs(&field.ty, at));
                Self::record(&record.keys, entries.collect())
            }
            _ => Self::Unknown,
        }
    }

    pub fn has_temperature(&self) -> bool {
        !matches!(self, Self::Unknown | Self::Factor(_))
    }

    pub fn temperature(&self) -> Option<Temperature> {
        if let Self::Temperature(temperature) = self { Some(*temperature) } else { None }
    }

    /// The items of a list or the entries of a record.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::List(parts) | Self::Record(_, parts) => parts,
            Self::Repeated(item) => std::slice::from_ref(item),
            Self::Unknown | Self::Factor(_) | Self::Temperature(_) | Self::Reciprocal(_) => &[],
        }
    }

    /// The same list or record with other parts.
    pub fn with_parts(&self, mut parts: Vec<Self>) -> Self {
        match self {
            Self::List(_) => Self::list(parts),
            Self::Repeated(_) => Self::repeated(parts.pop().unwrap_or_default()),
            Self::Record(keys, _) => Self::record(keys, parts),
            Self::Unknown | Self::Factor(_) | Self::Temperature(_) | Self::Reciprocal(_) => {
                self.clone()
            }
        }
    }

    pub fn entry(&self, key: &str) -> Self {
        let Self::Record(keys, entries) = self else { return Self::Unknown };
        keys.get_index_of(key).map_or(Self::Unknown, |index| entries[index].clone())
    }
}
