use std::fmt;

/// Exponents of time, length, bit, charge, voltage and temperature.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub(crate) struct Dimension([i8; 6]);

const SYMBOLS: [&str; 6] = ["s", "m", "bit", "C", "V", "K"];

/// One per second in FIT: 3600 s/h times 10⁹ h.
const FIT_PER_HERTZ: f64 = 3.6e12;

/// How far a raised exponent may miss a whole number, as that of `(1 m^3)^(1 / 3)` may.
const EXPONENT_TOLERANCE: f64 = 1e-12;

impl Dimension {
    pub const NONE: Self = Self([0; 6]);
    pub const TIME: Self = Self([1, 0, 0, 0, 0, 0]);
    pub const RATE: Self = Self([-1, 0, 0, 0, 0, 0]);
    pub const LENGTH: Self = Self([0, 1, 0, 0, 0, 0]);
    pub const AREA: Self = Self([0, 2, 0, 0, 0, 0]);
    pub const FLUX: Self = Self([-1, -2, 0, 0, 0, 0]);
    pub const SIZE: Self = Self([0, 0, 1, 0, 0, 0]);
    pub const BANDWIDTH: Self = Self([-1, 0, 1, 0, 0, 0]);
    pub const CHARGE: Self = Self([0, 0, 0, 1, 0, 0]);
    pub const VOLTAGE: Self = Self([0, 0, 0, 0, 1, 0]);
    pub const ENERGY: Self = Self([0, 0, 0, 1, 1, 0]);
    pub const POWER: Self = Self([-1, 0, 0, 1, 1, 0]);
    pub const TEMPERATURE: Self = Self([0, 0, 0, 0, 0, 1]);
    pub const THERMAL_RESISTANCE: Self = Self([1, 0, 0, -1, -1, 1]);

    /// Each dimension that has a type name, with the unit that it prints in by default.
    pub const NAMED: [(Self, &str, &str); 13] = [
        (Self::NONE, "number", ""),
        (Self::RATE, "rate", "FIT"),
        (Self::TIME, "time", "s"),
        (Self::LENGTH, "length", "m"),
        (Self::AREA, "area", "m^2"),
        (Self::FLUX, "flux", "/cm^2/h"),
        (Self::SIZE, "size", "bit"),
        (Self::BANDWIDTH, "bandwidth", "bit/s"),
        (Self::CHARGE, "charge", "C"),
        (Self::VOLTAGE, "voltage", "V"),
        (Self::ENERGY, "energy", "eV"),
        (Self::POWER, "power", "W"),
        (Self::TEMPERATURE, "temperature", "K"),
    ];

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    /// The exponent of `K`.
    pub fn kelvins(self) -> i8 {
        let [.., kelvins] = self.0;
        kelvins
    }

    /// The held number over the same quantity in base units.
    pub fn scale(self) -> f64 {
        if self == Self::RATE { FIT_PER_HERTZ } else { 1.0 }
    }

    pub fn name(self) -> Option<&'static str> {
        Self::NAMED.iter().find(|named| named.0 == self).map(|named| named.1)
    }

    /// `None` when an exponent overflows.
    pub fn times(mut self, other: Self) -> Option<Self> {
        for (exponent, other) in self.0.iter_mut().zip(other.0) {
            *exponent = exponent.checked_add(other)?;
        }
        Some(self)
    }

    pub fn over(self, other: Self) -> Option<Self> {
        self.times(other.power(-1.0)?)
    }

    /// `None` when an exponent would not be a small whole number.
    pub fn power(mut self, power: f64) -> Option<Self> {
        for exponent in self.0.iter_mut().filter(|exponent| **exponent != 0) {
            let raised = f64::from(*exponent) * power;
            let is_whole = (raised - raised.round()).abs() < EXPONENT_TOLERANCE;
            if !is_whole || raised.abs() > f64::from(i8::MAX) {
                return None;
            }
            *exponent = raised.round() as i8;
        }
        Some(self)
    }
}

/// In base units, such as `m^2/s`.
impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut factors: Vec<_> = SYMBOLS.iter().zip(self.0).filter(|(_, e)| *e != 0).collect();
        factors.sort_by_key(|(_, exponent)| *exponent < 0);
        for (position, (symbol, exponent)) in factors.into_iter().enumerate() {
            // A unit has no sign for a product, so a second factor divides by its inverse.
            let divides = position > 0 || exponent < 0;
            write!(f, "{}{symbol}", if divides { "/" } else { "" })?;
            let exponent = if divides { -i32::from(exponent) } else { exponent.into() };
            if exponent != 1 {
                write!(f, "^{exponent}")?;
            }
        }
        Ok(())
    }
}
