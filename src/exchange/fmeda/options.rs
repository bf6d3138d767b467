//! What the user settles in place of the import's own reading.

use std::str::FromStr;

use super::role::ColumnRole;
use super::unit::{fit_per, ratio_per};
use crate::formats::table::DecimalMark;

#[derive(Debug, Default)]
pub(crate) struct Options {
    pub(crate) sheet: Option<String>,
    pub(crate) columns: Vec<ColumnChoice>,
    pub(crate) units: Vec<UnitChoice>,
    pub(crate) decimal: Option<DecimalMark>,
    /// Whatever a mechanism covers is a multi-point fault, flagged or not.
    pub(crate) always_multi_point: bool,
    /// In hours.
    pub(crate) lifetime: Option<f64>,
}

/// `coverage=DC %` or `coverage=H`. With nothing behind the `=`, no column has the role.
#[derive(Clone, Debug)]
pub(crate) struct ColumnChoice {
    pub(super) role: ColumnRole,
    pub(super) column: String,
}

/// `coverage=percent` or `rate=/h`.
#[derive(Clone, Debug)]
pub(crate) struct UnitChoice {
    pub(super) role: ColumnRole,
    /// What a bare 1 is worth, as a fraction or in FIT.
    pub(super) scale: f64,
}

fn role_and_value(text: &str) -> Result<(ColumnRole, &str), String> {
    let roles = || ColumnRole::ALL.iter().map(|role| role.name()).collect::<Vec<_>>().join(", ");
    let (name, value) =
        text.split_once('=').ok_or_else(|| format!("write ROLE=…; the roles are {}", roles()))?;
    let role =
        ColumnRole::ALL.iter().copied().find(|role| role.name() == name).or(ColumnRole::of(name));
    Ok((
        role.ok_or_else(|| format!("`{name}` is no role; the roles are {}", roles()))?,
        value.trim(),
    ))
}

impl FromStr for ColumnChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        role_and_value(text).map(|(role, column)| Self { role, column: column.into() })
    }
}

impl FromStr for UnitChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (role, unit) = role_and_value(text)?;
        let scale = if role.is_rate() {
            fit_per(unit).ok_or("a rate is in FIT, /h, FPMH or /year")?
        } else if role.is_ratio() {
            ratio_per(unit).ok_or("a share or a coverage is in `percent` or a `fraction`")?
        } else {
            return Err(format!("`{}` has no unit", role.name()));
        };
        Ok(Self { role, scale })
    }
}
