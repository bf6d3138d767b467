//! The values of a trial.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use crate::model::check::temperature::weight::{
    COLDEST_LIKELY_TEMPERATURE, COLDEST_USUAL_TEMPERATURE, Weights,
};
use crate::source::Location;
use crate::units::Dimension;
use crate::value::{Keys, Value};

/// An opaque list counts as this long, which is the least that makes a mean.
const OPAQUE_LENGTH: usize = 2;

/// Stand-ins lie here, so that they are valid shares and far from 0 and 1.
const STAND_INS: std::ops::Range<f64> = 0.2..0.8;

#[derive(Clone, Debug)]
pub(super) enum Sample {
    /// It cannot be computed here, as a block's result. Equal labels mean equal values.
    Opaque(u64),
    Number(Number),
    /// A bool, a text or a level.
    Other(Value),
    List(Rc<[Sample]>),
    Record(Keys, Rc<[Sample]>),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Number {
    pub value: f64,
    pub dimension: Dimension,
    /// It was computed from a stand-in, so only what holds for any value can be told from it.
    pub is_stand_in: bool,
    /// `None` if it is no temperature, or its weight cannot be told.
    pub part: Option<Part>,
}

/// What a number adds to a mean.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    /// The least and the greatest weight. With hours as a factor, these have any size.
    pub weights: [f64; 2],
    /// The `degC` that it goes back to.
    pub celsius: Option<Location>,
    pub is_scaled: bool,
    /// It adds up temperatures, so a factor may make it a mean.
    pub is_total: bool,
    /// A stand-in went into its weight.
    pub is_uncertain: bool,
    /// If its weights are wrong, the position of the finding that says so.
    pub finding: Option<usize>,
}

impl Part {
    pub fn between(low: f64, high: f64) -> Self {
        Self {
            weights: [low.min(high), low.max(high)],
            celsius: None,
            is_scaled: false,
            is_total: false,
            is_uncertain: false,
            finding: None,
        }
    }

    pub fn in_celsius(at: Location) -> Self {
        Self { celsius: Some(at), ..Self::between(1.0, 1.0) }
    }

    /// A constant may be a difference, or a share of a temperature, as `10% * 300 K` is.
    fn in_kelvin(kelvins: f64) -> Self {
        let share = kelvins / COLDEST_USUAL_TEMPERATURE;
        let may_be_whole = kelvins >= COLDEST_LIKELY_TEMPERATURE;
        Self::between(0.0, if may_be_whole { share.max(1.0) } else { share })
    }

    pub fn times(self, factor: f64) -> Self {
        let weights = Self::between(self.weights[0] * factor, self.weights[1] * factor).weights;
        Self { weights, is_scaled: true, finding: None, ..self }
    }

    pub fn has_a_kind(&self) -> bool {
        Weights::exactly(self.weights[0]).hull(Weights::exactly(self.weights[1])).has_a_kind()
    }
}

impl Sample {
    pub fn of(value: &Value) -> Self {
        let parts = || value.items().iter().map(Self::of).collect();
        match *value {
            Value::Number(value, dimension) => {
                let part = match dimension {
                    Dimension::TEMPERATURE => Some(Part::in_kelvin(value)),
                    Dimension::THERMAL_RESISTANCE => Some(Part::between(0.0, 0.0)),
                    _ => None,
                };
                Self::Number(Number { value, dimension, is_stand_in: false, part })
            }
            Value::List(_) => Self::List(parts()),
            Value::Record(_) => {
                Self::Record(crate::value::keys(value.entries().map(|entry| entry.0)), parts())
            }
            _ => Self::Other(value.clone()),
        }
    }

    /// An opaque value gets a stand-in, so that `w` and `1 - w` still add up to 1.
    pub fn number(&self) -> Number {
        let value = match self {
            Self::Number(number) => return *number,
            Self::Opaque(label) => stand_in(*label),
            _ => f64::NAN,
        };
        Number { value, dimension: Dimension::NONE, is_stand_in: true, part: None }
    }

    /// `None` unless it is a number, a bool, a text or a level, or a list of those.
    pub fn value(&self) -> Option<Value> {
        match self {
            Self::List(items) => {
                items.iter().map(Self::single_value).collect::<Option<Vec<_>>>().map(Value::list)
            }
            _ => self.single_value(),
        }
    }

    fn single_value(&self) -> Option<Value> {
        match self {
            Self::Number(number) if !number.is_stand_in => {
                Some(Value::Number(number.value, number.dimension))
            }
            Self::Other(value) => Some(value.clone()),
            _ => None,
        }
    }

    pub fn length(&self) -> usize {
        match self {
            Self::List(items) | Self::Record(_, items) => items.len(),
            Self::Opaque(_) => OPAQUE_LENGTH,
            Self::Number(_) | Self::Other(_) => 0,
        }
    }

    pub fn items(&self) -> Vec<Self> {
        (0..self.length()).filter_map(|position| self.item(position)).collect()
    }

    pub fn item(&self, position: usize) -> Option<Self> {
        match self {
            Self::List(items) | Self::Record(_, items) => items.get(position).cloned(),
            Self::Opaque(label) => Some(Self::Opaque(hashed((label, position)))),
            Self::Number(_) | Self::Other(_) => None,
        }
    }

    pub fn entry(&self, key: &str) -> Option<Self> {
        match self {
            Self::Record(keys, _) => self.item(keys.get_index_of(key)?),
            Self::Opaque(label) => Some(Self::Opaque(hashed((label, key)))),
            _ => None,
        }
    }
}

/// An arbitrary number for each label. Weights that add up to 1 with it do so with any number.
pub(super) fn stand_in(label: u64) -> f64 {
    let share = hashed(label) as f64 / u64::MAX as f64;
    STAND_INS.start + share * (STAND_INS.end - STAND_INS.start)
}

fn hashed(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
