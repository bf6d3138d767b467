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

/// What is wrong with a choice of a column or a unit.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ChoiceError {
    #[error("write ROLE=…; the roles are {}", role_names())]
    MissingRole,
    #[error("`{0}` is no role; the roles are {roles}", roles = role_names())]
    UnknownRole(String),
    #[error("a rate is in FIT, /h, FPMH or /year")]
    UnknownRateUnit,
    #[error("a share or a coverage is in `percent` or a `fraction`")]
    UnknownRatioUnit,
    #[error("`{}` has no unit", .0.name())]
    RoleWithoutUnit(ColumnRole),
}

fn role_names() -> String {
    ColumnRole::ALL.iter().map(|role| role.name()).collect::<Vec<_>>().join(", ")
}

fn role_and_value(text: &str) -> Result<(ColumnRole, &str), ChoiceError> {
    let (name, value) = text.split_once('=').ok_or(ChoiceError::MissingRole)?;
    let named = ColumnRole::ALL.iter().copied().find(|role| role.name() == name);
    match named.or(ColumnRole::of(name)) {
        Some(role) => Ok((role, value.trim())),
        None => Err(ChoiceError::UnknownRole(name.into())),
    }
}

impl FromStr for ColumnChoice {
    type Err = ChoiceError;

    fn from_str(text: &str) -> Result<Self, ChoiceError> {
        role_and_value(text).map(|(role, column)| Self { role, column: column.into() })
    }
}

impl FromStr for UnitChoice {
    type Err = ChoiceError;

    fn from_str(text: &str) -> Result<Self, ChoiceError> {
        let (role, unit) = role_and_value(text)?;
        let scale = if role.is_rate() {
            fit_per(unit).ok_or(ChoiceError::UnknownRateUnit)?
        } else if role.is_ratio() {
            ratio_per(unit).ok_or(ChoiceError::UnknownRatioUnit)?
        } else {
            return Err(ChoiceError::RoleWithoutUnit(role));
        };
        Ok(Self { role, scale })
    }
}
