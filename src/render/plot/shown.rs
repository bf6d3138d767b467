//! The values of a parameter or a result as a plot shows them.

use indexmap::IndexSet;

use super::scale::{Extent, Scale};
use crate::eval::batch::Kind;
use crate::units::{Quantity, Unit};
use crate::value::{Level, Type, Value, show};

/// Values get a logarithmic axis if their ends differ by more than this factor. The second holds if
/// the other axis is logarithmic.
const LOG_RATIO: f64 = 1e4;
const URGED_LOG_RATIO: f64 = 30.0;

pub(super) struct Shown {
    pub name: String,
    pub values: Vec<f64>,
    pub measure: Measure,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Measure {
    Unit(Unit),
    /// The values are positions among these.
    Names(Vec<String>),
}

impl Shown {
    /// `numbers` and `table` are as a batch has them.
    pub fn new(name: &str, ty: &Type, kind: Kind, numbers: &[f64], table: &[Value]) -> Self {
        let names =
            |names: &[&str]| Measure::Names(names.iter().map(|&name| name.into()).collect());
        let (values, measure) = match kind {
            Kind::Number(dimension) => {
                let value = numbers.iter().fold(0.0, |most: f64, number| most.max(number.abs()));
                let unit = show::people_unit(ty, Quantity { value, dimension });
                (numbers.iter().map(|&number| unit.number(number)).collect(), Measure::Unit(unit))
            }
            Kind::Bool => (numbers.into(), names(&["false", "true"])),
            Kind::Level => (numbers.into(), names(&Level::ALL.map(Level::title))),
            Kind::Other => {
                let mut names = IndexSet::new();
                let mut positions = Vec::new();
                for &number in numbers {
                    let (position, _) = names.insert_full(show::exact(&table[number as usize], ty));
                    positions.push(position as f64);
                }
                (positions, Measure::Names(names.into_iter().collect()))
            }
        };
        Self { name: name.into(), values, measure }
    }

    /// Such as `dram_rate [FIT]`.
    pub fn label(&self) -> String {
        self.measure.label(&self.name)
    }

    pub fn extent(&self) -> Extent {
        Extent::of(self.values.iter().copied())
    }

    /// The scale of an axis along which it varies.
    pub fn scale(&self, is_log: bool, is_roomy: bool) -> Scale {
        let ends = self.extent();
        let scale = match &self.measure {
            Measure::Names(names) => return Scale::named(self.label(), names),
            Measure::Unit(_) if is_roomy => Scale::roomy(self.label(), ends, is_log),
            Measure::Unit(_) => Scale::tight(self.label(), ends, is_log),
        };
        if ends.high - ends.low >= 2.0 && self.values.iter().all(|value| value.fract() == 0.0) {
            scale.whole()
        } else {
            scale
        }
    }
}

impl Measure {
    pub fn label(&self, name: &str) -> String {
        match self {
            Self::Unit(unit) if !unit.text().is_empty() => format!("{name} [{}]", unit.text()),
            _ => name.into(),
        }
    }

    /// Whether values between these ends are better shown on a logarithmic axis. `is_urged` if
    /// the other axis is one.
    pub fn suits_log(&self, Extent { low, high }: Extent, is_urged: bool) -> bool {
        matches!(self, Self::Unit(unit) if unit.text() != "%")
            && low > 0.0
            && high / low > if is_urged { URGED_LOG_RATIO } else { LOG_RATIO }
    }
}
