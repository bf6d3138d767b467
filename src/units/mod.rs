//! Dimensions, units and quantities, and how they print.

mod dimension;
pub(crate) mod print;
mod unit;

pub(crate) use dimension::Dimension;
#[cfg(test)]
pub(crate) use unit::all_unit_names;
pub(crate) use unit::{CELSIUS_SYMBOLS, COMMON_UNITS, Unit, UnitError, ZERO_CELSIUS};

/// A number with its dimension. A rate is held in FIT, so that sums of failure rates are as exact
/// as they look; everything else is held in seconds, metres, bits, coulombs, volts and kelvins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    pub value: f64,
    pub dimension: Dimension,
}
