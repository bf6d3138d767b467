//! Distributions of the time to failure. Nothing is repaired.

/// A probability and its complement. Neither is derived from the other, so both keep their digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Chance {
    pub(crate) yes: f64,
    pub(crate) no: f64,
}

/// When a basic event occurs. Times and rates are in any one unit and its inverse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FailureDistribution {
    /// Holds from the start with this probability, or never.
    Fixed(f64),
    Exponential {
        rate: f64,
    },
    Weibull {
        scale: f64,
        shape: f64,
    },
}

impl FailureDistribution {
    /// The chance that the event has occurred by `time`.
    pub(crate) fn chance(self, time: f64) -> Chance {
        let cumulative_hazard = match self {
            Self::Fixed(p) => return Chance { yes: p, no: 1.0 - p },
            Self::Exponential { rate } => rate * time,
            Self::Weibull { scale, shape } => (time / scale).powf(shape),
        };
        Chance { yes: -(-cumulative_hazard).exp_m1(), no: (-cumulative_hazard).exp() }
    }

    /// The rate at which the event occurs at `time`, if it has not yet.
    pub(crate) fn hazard(self, time: f64) -> f64 {
        match self {
            Self::Fixed(_) => 0.0,
            Self::Exponential { rate } => rate,
            Self::Weibull { scale, shape } => shape / scale * (time / scale).powf(shape - 1.0),
        }
    }
}
