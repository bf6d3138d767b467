//! The units that a parameter of Open-PSA can have.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    None,
    Hours,
    PerHour,
    Years,
    PerYear,
    Fit,
}

impl Unit {
    pub(super) fn named(name: &str) -> Option<Self> {
        match name {
            "bool" | "int" | "float" | "demands" => Some(Self::None),
            "hours" => Some(Self::Hours),
            "hours-1" => Some(Self::PerHour),
            "years" => Some(Self::Years),
            "years-1" => Some(Self::PerYear),
            "fit" => Some(Self::Fit),
            _ => None,
        }
    }

    /// What follows a number of this unit in the model.
    pub(super) fn suffix(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Hours => " h",
            Self::PerHour => "/h",
            Self::Years => " years",
            Self::PerYear => "/year",
            Self::Fit => " FIT",
        }
    }

    /// The unit of the same dimension that bare numbers have.
    pub(super) fn in_hours(self) -> Self {
        match self {
            Self::Years => Self::Hours,
            Self::PerYear | Self::Fit => Self::PerHour,
            other => other,
        }
    }

    /// Whether it is years or FIT, which other tools read as hours.
    pub(super) fn needs_conversion(self) -> bool {
        self != self.in_hours()
    }
}
