use super::{Dimension, Quantity};

/// In kelvins.
pub(crate) const ZERO_CELSIUS: f64 = 273.15;

/// The two spellings of the one unit whose zero is not that of its dimension.
pub(crate) const CELSIUS_SYMBOLS: [&str; 2] = ["degC", "°C"];

/// The micro sign and the Greek letter, which both stand for the prefix `u`.
const MICRO_SIGNS: [&str; 2] = ["µ", "μ"];

/// No number survives a unit with a larger power of ten.
const MAX_DECADE: i32 = 1000;

/// The spellings that messages suggest and editors offer.
pub(crate) const COMMON_UNITS: &[&str] = &[
    "FIT", "%", "s", "ms", "us", "ns", "ps", "min", "h", "days", "years", "Hz", "kHz", "MHz",
    "GHz", "MT", "GT", "bit", "kbit", "Mbit", "Gbit", "Kibit", "Mibit", "Gibit", "B", "kB", "MB",
    "GB", "KiB", "MiB", "GiB", "m", "km", "cm", "mm", "um", "nm", "V", "mV", "C", "pC", "fC", "eV",
    "MeV", "W", "mW", "uW", "K", "degC",
];

/// Symbol, dimension, size as a factor and a power of ten, and the prefixes that it takes.
const BASES: &[(&str, Dimension, f64, i32, &str)] = &[
    ("s", Dimension::TIME, 1.0, 0, "m u n p f"),
    ("min", Dimension::TIME, 60.0, 0, ""),
    ("h", Dimension::TIME, 3600.0, 0, ""),
    ("day", Dimension::TIME, 86400.0, 0, ""),
    ("days", Dimension::TIME, 86400.0, 0, ""),
    ("year", Dimension::TIME, 8760.0 * 3600.0, 0, ""),
    ("years", Dimension::TIME, 8760.0 * 3600.0, 0, ""),
    ("Hz", Dimension::RATE, 1.0, 0, "k M G T"),
    ("T", Dimension::NONE, 1.0, 0, "k M G"),
    ("bit", Dimension::SIZE, 1.0, 0, "k M G T Ki Mi Gi Ti"),
    ("B", Dimension::SIZE, 8.0, 0, "k M G T Ki Mi Gi Ti"),
    ("m", Dimension::LENGTH, 1.0, 0, "k c m u n"),
    ("V", Dimension::VOLTAGE, 1.0, 0, "k m u"),
    ("C", Dimension::CHARGE, 1.0, 0, "m u n p f a"),
    ("eV", Dimension::ENERGY, 1.602176634, -19, "m k M G"),
    ("W", Dimension::POWER, 1.0, 0, "M k m u n p"),
    ("K", Dimension::TEMPERATURE, 1.0, 0, ""),
    ("%", Dimension::NONE, 1.0, -2, ""),
];

/// A unit as written, such as `FIT` or `/cm^2/h`. Powers of ten are kept apart from other factors
/// and applied to the digits, so `820 mV` and `0.82 V` are the same number to the last bit.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Unit {
    text: String,
    dimension: Dimension,
    /// One of this unit is held as `times` / `over` · 10^`decade`.
    times: f64,
    over: f64,
    decade: i32,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum UnitError {
    #[error("`{0}` is not a unit")]
    Unknown(String),
    #[error("`degC` cannot be part of another unit; use `K`")]
    CompoundCelsius,
    #[error("`%` is part of its number, so it has no power as a unit")]
    RaisedPercent,
    #[error("the exponent of this unit is too large")]
    Exponent,
}

impl Unit {
    /// The empty text is the unit of plain numbers.
    pub fn parse(text: &str) -> Result<Self, UnitError> {
        let text = text.strip_prefix('1').filter(|rest| rest.starts_with('/')).unwrap_or(text);
        let mut unit = Self::of(text, Dimension::NONE, 1.0, 1.0, 0);
        if unit.is_celsius() {
            unit.dimension = Dimension::TEMPERATURE;
            return Ok(unit);
        }
        for (position, factor) in text.split('/').enumerate() {
            if position == 0 && factor.is_empty() {
                continue;
            }
            let (name, exponent) = split_exponent(factor)?;
            if name == "%" && exponent != 1 {
                return Err(UnitError::RaisedPercent);
            }
            let exponent = if position == 0 { exponent } else { -exponent };
            let factor = Self::simple(name)?;
            let raised = factor.dimension.power(exponent.into());
            unit.dimension =
                raised.and_then(|d| unit.dimension.times(d)).ok_or(UnitError::Exponent)?;
            let (times, over) = if exponent > 0 {
                (factor.times, factor.over)
            } else {
                (factor.over, factor.times)
            };
            unit.times *= times.powi(exponent.abs());
            unit.over *= over.powi(exponent.abs());
            unit.decade = unit.decade.saturating_add(factor.decade * exponent);
        }
        // A rate is held in FIT, and 1/s is 3600 · 10⁹ FIT.
        if unit.dimension == Dimension::RATE {
            unit.times *= 3600.0;
            unit.decade = unit.decade.saturating_add(9);
        }
        if !(unit.times.is_finite() && unit.over.is_finite() && unit.decade.abs() < MAX_DECADE) {
            return Err(UnitError::Exponent);
        }
        if unit.times % unit.over == 0.0 {
            (unit.times, unit.over) = (unit.times / unit.over, 1.0);
        } else if unit.over % unit.times == 0.0 {
            (unit.times, unit.over) = (1.0, unit.over / unit.times);
        }
        Ok(unit)
    }

    fn of(text: &str, dimension: Dimension, times: f64, over: f64, decade: i32) -> Self {
        Self { text: text.into(), dimension, times, over, decade }
    }

    fn simple(name: &str) -> Result<Self, UnitError> {
        match name {
            "FIT" => return Ok(Self::of("", Dimension::RATE, 1.0, 3600.0, -9)),
            _ if CELSIUS_SYMBOLS.contains(&name) => return Err(UnitError::CompoundCelsius),
            _ => {}
        }
        BASES
            .iter()
            .find_map(|&(symbol, dimension, times, decade, prefixes)| {
                let prefix = match name.strip_suffix(symbol)? {
                    prefix if MICRO_SIGNS.contains(&prefix) => "u",
                    prefix => prefix,
                };
                let (binary, decimal) = prefix_size(prefix);
                (prefix.is_empty() || prefixes.split(' ').any(|known| known == prefix))
                    .then(|| Self::of("", dimension, times * binary, 1.0, decade + decimal))
            })
            .ok_or_else(|| UnitError::Unknown(name.into()))
    }

    /// The unit that a dimension prints in unless another is asked for.
    pub fn default_for(dimension: Dimension) -> Self {
        Dimension::NAMED
            .iter()
            .find(|named| named.0 == dimension)
            .and_then(|named| Self::parse(named.2).ok())
            .unwrap_or_else(|| Self::of(&dimension.to_string(), dimension, 1.0, 1.0, 0))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn dimension(&self) -> Dimension {
        self.dimension
    }

    pub fn is_celsius(&self) -> bool {
        CELSIUS_SYMBOLS.contains(&self.text())
    }

    /// Whether it counts cycles or transfers rather than failures.
    pub fn is_frequency(&self) -> bool {
        self.dimension == Dimension::RATE
            && (self.text.ends_with("Hz") || self.text.contains("T/s"))
    }

    /// A decimal numeral in this unit. NaN if it is none.
    pub fn read(&self, numeral: &str) -> Quantity {
        let shifted = shift(numeral, self.decade) * self.times / self.over;
        let value = if self.is_celsius() { shifted + ZERO_CELSIUS } else { shifted };
        Quantity { value, dimension: self.dimension }
    }

    /// `number` of this unit, the same as if its digits stood in a model.
    pub fn quantity(&self, number: f64) -> Quantity {
        if self.is_held() {
            Quantity { value: number, dimension: self.dimension }
        } else {
            self.read(&format!("{number:e}"))
        }
    }

    /// A held value in this unit: the number with the fewest digits that reads back exactly.
    pub fn number(&self, value: f64) -> f64 {
        if self.is_held() || !value.is_finite() {
            return value;
        }
        let offset = if self.is_celsius() { ZERO_CELSIUS } else { 0.0 };
        let near = shift(&format!("{:e}", (value - offset) * self.over / self.times), -self.decade);
        // Any decimal of up to 15 digits that reads back shows in the rounding to 15.
        [11, 14, 15]
            .into_iter()
            .map(|decimals| format!("{near:.decimals$e}"))
            .find(|numeral| self.read(numeral).value == value)
            .map_or(near, |numeral| shift(&numeral, 0))
    }

    /// Whether values are held in this very unit.
    pub fn is_held(&self) -> bool {
        self.decade == 0 && self.times == self.over && !self.is_celsius()
    }
}

/// Every unit without a slash or an exponent, in each of its spellings.
#[cfg(test)]
pub(crate) fn all_unit_names() -> Vec<String> {
    let mut names: Vec<_> = CELSIUS_SYMBOLS.into_iter().chain(["FIT"]).map(String::from).collect();
    for &(symbol, .., prefixes) in BASES {
        let micro = if prefixes.contains('u') { &MICRO_SIGNS[..] } else { &[] };
        let prefixes = prefixes.split(' ').chain([""]).chain(micro.iter().copied());
        names.extend(prefixes.map(|prefix| format!("{prefix}{symbol}")));
    }
    names
}

/// The numeral times 10^`decade`, rounded once.
fn shift(numeral: &str, decade: i32) -> f64 {
    if decade == 0 && !numeral.contains('_') {
        return numeral.parse().unwrap_or(f64::NAN);
    }
    let (digits, exponent) = numeral.split_once(['e', 'E']).unwrap_or((numeral, "0"));
    let Ok(exponent) = exponent.parse::<i32>() else { return f64::NAN };
    let shifted = format!("{}e{}", digits.replace('_', ""), exponent.saturating_add(decade));
    shifted.parse().unwrap_or(f64::NAN)
}

fn split_exponent(factor: &str) -> Result<(&str, i32), UnitError> {
    if let Some((name, exponent)) = factor.split_once('^') {
        return Ok((name, exponent.parse::<i8>().map_err(|_| UnitError::Exponent)?.into()));
    }
    let raised = |sign, exponent| factor.strip_suffix(sign).map(|name| (name, exponent));
    Ok(raised('²', 2).or(raised('³', 3)).unwrap_or((factor, 1)))
}

/// A binary factor and a power of ten.
fn prefix_size(prefix: &str) -> (f64, i32) {
    if let Some(power) = ["Ki", "Mi", "Gi", "Ti"].iter().position(|known| *known == prefix) {
        return (1024f64.powi(power as i32 + 1), 0);
    }
    let decade = match prefix {
        "a" => -18,
        "f" => -15,
        "p" => -12,
        "n" => -9,
        "u" => -6,
        "m" => -3,
        "c" => -2,
        "k" => 3,
        "M" => 6,
        "G" => 9,
        "T" => 12,
        _ => 0,
    };
    (1.0, decade)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(numeral: &str, unit: &str) -> Quantity {
        Unit::parse(unit).unwrap().read(numeral)
    }

    #[test]
    fn the_same_value_in_other_units_is_the_same_number() {
        assert_eq!(read("820", "mV"), read("0.82", "V"));
        assert_eq!(read("2.3e-6", "/h"), read("2300", "FIT"));
        assert_eq!(read("17", "%"), read("0.17", ""));
        assert_eq!(read("1", "years"), read("8760", "h"));
        assert_eq!(read("2", "MiB"), read("16_777_216", "bit"));
        assert_eq!(read("0.5", "µm²"), read("5e-13", "m^2"));
        assert_eq!(read("6400", "MT/s"), read("6.4", "GHz"));
        assert_eq!(read("85", "°C"), read("358.15", "K"));
        assert_eq!(read("1", "Hz").value, 3.6e12);
    }

    #[test]
    fn what_was_written_prints_as_written() {
        for text in COMMON_UNITS.iter().chain(&["/cm^2/h", "MT/s", "FIT/Mbit", "eV/K"]) {
            let unit = Unit::parse(text).unwrap();
            for number in [0.1, 0.7, 13.0, 85.0, 2300.0, 1.2345678e-3, -40.0] {
                assert_eq!(unit.number(unit.quantity(number).value), number, "{text}");
            }
        }
    }

    #[test]
    fn a_dimension_without_a_name_prints_in_a_unit_that_reads_back() {
        for text in ["eV/K", "FIT/Mbit", "/m^3", "V^2"] {
            let dimension = Unit::parse(text).unwrap().dimension();
            let printed = Unit::default_for(dimension);
            assert_eq!(Unit::parse(printed.text()).unwrap().dimension(), dimension);
        }
    }
}
