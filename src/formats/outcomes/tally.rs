//! From counts of runs to shares, with their bounds and their statistical uncertainty.

use rand::Rng;
use rand_distr::{Distribution, Gamma};

use crate::math::probability::binomial_above;

/// The chance that is left outside each of the two bounds.
const TAIL: f64 = 0.025;

pub(crate) struct Tally {
    /// The runs that ended in each failure mode.
    pub(crate) modes: Vec<u64>,
    pub(crate) no_effect: u64,
    /// The share of all faults that the runs were drawn from. The others are known to have no effect.
    pub(crate) reach: f64,
}

pub(crate) struct Shares {
    pub(crate) modes: Vec<f64>,
    pub(crate) failure: f64,
    pub(crate) no_effect: f64,
}

impl Tally {
    pub(crate) fn runs(&self) -> u64 {
        self.modes.iter().sum::<u64>() + self.no_effect
    }

    pub(crate) fn measured(&self) -> Shares {
        let modes: Vec<f64> = self.modes.iter().map(|&count| count as f64).collect();
        self.shares(&modes, modes.iter().sum(), self.no_effect as f64)
    }

    /// Shares that the counts leave plausible: a draw from the Dirichlet posterior under a uniform prior.
    /// So a mode that never showed is not ruled out, and nor is failure when no mode is known.
    pub(crate) fn draw(&self, random: &mut impl Rng) -> Shares {
        let mut weight = |count: u64| {
            Gamma::new(count as f64 + 1.0, 1.0).expect("the shape is positive").sample(random)
        };
        let modes: Vec<f64> = self.modes.iter().map(|&count| weight(count)).collect();
        let failure = if modes.is_empty() { weight(0) } else { modes.iter().sum() };
        self.shares(&modes, failure, weight(self.no_effect))
    }

    fn shares(&self, modes: &[f64], failure: f64, no_effect: f64) -> Shares {
        let share = |weight: f64| {
            if weight > 0.0 { self.reach * (weight / (failure + no_effect)) } else { 0.0 }
        };
        let no_effect = (1.0 - self.reach + share(no_effect)).min(1.0);
        Shares {
            modes: modes.iter().map(|&weight| share(weight)).collect(),
            failure: share(failure),
            no_effect,
        }
    }

    /// Clopper and Pearson's 95% interval for each mode, which never covers less than it says.
    pub(crate) fn bounds(&self) -> (Vec<f64>, Vec<f64>) {
        let runs = self.runs() as f64;
        let bounds = |&count: &u64| {
            let count = count as f64;
            let low = if count == 0.0 { 0.0 } else { share_at(count - 1.0, runs, TAIL) };
            let high = if count == runs { 1.0 } else { share_at(count, runs, 1.0 - TAIL) };
            (self.reach * low, self.reach * high)
        };
        self.modes.iter().map(bounds).unzip()
    }
}

/// The share at which more than `count` of `runs` have this `chance`.
fn share_at(count: f64, runs: f64, chance: f64) -> f64 {
    // Positive floats are ordered as their bits are, so halving these finds tiny shares to the last digit too.
    let (mut low, mut high) = (1e-30_f64.to_bits(), 1_f64.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        *if binomial_above(count, runs, f64::from_bits(middle)) < chance {
            &mut low
        } else {
            &mut high
        } = middle;
    }
    f64::from_bits(high)
}
