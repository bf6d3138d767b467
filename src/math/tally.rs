//! From counts of runs to shares, with their bounds and their statistical uncertainty.

use super::probability::binomial_above;
use super::random::Dirichlet;

/// The chance that is left outside each of the two bounds.
const TAIL: f64 = 0.025;

/// How the runs of a fault campaign ended, whether sncv ran it or another tool.
pub(crate) struct Tally {
    /// The runs that ended in each failure mode.
    pub(crate) modes: Vec<u64>,
    pub(crate) no_effect: u64,
    /// The share of all faults that the runs were drawn from. The others are known to have no
    /// effect.
    pub(crate) reach: f64,
}

/// The chance that a fault ends in each failure mode, in any of them, or in none.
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

    /// Shares that the counts leave plausible: a draw from the Dirichlet posterior under a uniform
    /// prior. So a mode that never showed is not ruled out, and nor is failure when no mode is
    /// known.
    pub(crate) fn draw(&self, dirichlet: &mut Dirichlet) -> Shares {
        let failures = if self.modes.is_empty() { &[0] } else { &self.modes[..] };
        let counts = failures.iter().chain([&self.no_effect]);
        let weights = dirichlet(&counts.map(|&count| count as f64 + 1.0).collect::<Vec<_>>());
        let failure = weights[..failures.len()].iter().sum();
        self.shares(&weights[..self.modes.len()], failure, weights[failures.len()])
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

/// The share at which more than `count` of `runs` have this `chance`, found by bisection.
fn share_at(count: f64, runs: f64, chance: f64) -> f64 {
    /// No bound is this small, even with the most runs that a campaign may have.
    const SMALLEST_SHARE: f64 = 1e-30;
    // Positive floats are ordered as their bits are, so halving the range of the bits finds tiny
    // shares to the last digit too.
    let mut low = SMALLEST_SHARE.to_bits();
    let mut high = 1_f64.to_bits();
    while high - low > 1 {
        let middle = low.midpoint(high);
        if binomial_above(count, runs, f64::from_bits(middle)) < chance {
            low = middle;
        } else {
            high = middle;
        }
    }
    f64::from_bits(high)
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Beta, ContinuousCDF};

    use super::{Shares, Tally};
    use crate::math::random::{dirichlet, stream};

    #[test]
    fn bounds_are_clopper_pearsons() {
        for (count, runs) in [(1, 10), (5, 10), (81, 263), (3000, 6000), (499, 500)] {
            let (low, high) =
                Tally { modes: vec![count], no_effect: runs - count, reach: 0.5 }.bounds();
            let rest = (runs - count) as f64;
            let count = count as f64;
            assert!((Beta::new(count, rest + 1.0).unwrap().cdf(2.0 * low[0]) - 0.025).abs() < 1e-9);
            assert!(
                (Beta::new(count + 1.0, rest).unwrap().cdf(2.0 * high[0]) - 0.975).abs() < 1e-9
            );
        }
        // With none or all of n runs, a bound solves p^n = 0.025.
        for runs in [1, 20, 1 << 40] {
            let (low, high) = Tally { modes: vec![0, runs], no_effect: 0, reach: 1.0 }.bounds();
            let log = 0.025_f64.ln() / runs as f64;
            assert_eq!((low[0], high[1]), (0.0, 1.0));
            assert!(
                (high[0] / -log.exp_m1() - 1.0).abs() < 1e-9
                    && (low[1] / log.exp() - 1.0).abs() < 1e-9
            );
        }
    }

    fn drawn(tally: &Tally, index: u64) -> Shares {
        tally.draw(&mut |shapes| dirichlet(shapes, &mut stream(0, index)))
    }

    #[test]
    fn drawn_shares_have_the_moments_of_the_posterior() {
        let tally = Tally { modes: vec![0, 7], no_effect: 10, reach: 0.1 };
        let draws: Vec<_> = (0..20_000).map(|index| drawn(&tally, index)).collect();
        for (mode, mean) in [(0, 1.0 / 20.0), (1, 8.0 / 20.0)] {
            let moment = |power| {
                draws
                    .iter()
                    .map(|shares| (shares.modes[mode] / 0.1 - mean).powi(power))
                    .sum::<f64>()
                    / 2e4
            };
            let variance: f64 = mean * (1.0 - mean) / 21.0;
            assert!(
                moment(1).abs() < 4.0 * (variance / 2e4).sqrt()
                    && (moment(2) / variance - 1.0).abs() < 0.08
            );
        }
        assert!(draws.iter().all(|shares| (shares.failure + shares.no_effect - 1.0).abs() < 1e-15));
        assert!(drawn(&Tally { modes: vec![], no_effect: 10, reach: 1.0 }, 0).failure > 0.0);
    }
}
