//! The distributions that a parameter may have.

use super::ValueError;

/// The distribution of an uncertain parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Distribution {
    Normal,
    Lognormal,
    Uniform,
    Triangular,
    Beta,
}

impl Distribution {
    /// Takes the arguments in order; only `Triangular` has a third.
    pub fn check(self, a: f64, b: f64, c: f64) -> Result<(), ValueError> {
        let (sound, requirement) = match self {
            Self::Normal => (b >= 0.0, "`sd` must be 0 or more"),
            Self::Lognormal => {
                (a > 0.0 && b >= 1.0, "`median` must be above 0, and `error_factor` at least 1")
            }
            Self::Uniform => (a <= b, "`low` must not be above `high`"),
            Self::Triangular => {
                (a <= b && b <= c, "`low`, `mode` and `high` must be in this order")
            }
            Self::Beta => (a > 0.0 && b > 0.0, "`alpha` and `beta` must be above 0"),
        };
        if sound {
            Ok(())
        } else {
            Err(ValueError::out_of_range(requirement).help("fix the distribution's arguments"))
        }
    }
}
