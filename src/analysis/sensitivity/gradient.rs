//! The derivatives of a goal's results by one value.

/// How fast each result changes with the value. Rates are in FIT.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Gradient {
    pub residual: f64,
    pub spfm: f64,
    pub lfm: f64,
    pub pmhf: f64,
}

impl Gradient {
    pub fn combine(self, other: Self, each: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            residual: each(self.residual, other.residual),
            spfm: each(self.spfm, other.spfm),
            lfm: each(self.lfm, other.lfm),
            pmhf: each(self.pmhf, other.pmhf),
        }
    }

    pub fn plus(self, other: Self) -> Self {
        self.combine(other, |a, b| a + b)
    }

    /// A result that does not depend on the value stays so, even with an infinite factor.
    pub fn scaled(self, factor: f64) -> Self {
        self.combine(self, |slope, _| if slope == 0.0 { 0.0 } else { slope * factor })
    }

    pub fn is_finite(self) -> bool {
        [self.residual, self.spfm, self.lfm, self.pmhf].into_iter().all(f64::is_finite)
    }
}
