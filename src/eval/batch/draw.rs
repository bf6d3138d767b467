//! Turns random numbers into values of uncertain parameters, and into outputs of blocks that draw.

use std::f64::consts::SQRT_2;

use statrs::function::beta::ln_beta;
use statrs::function::erf::erfc;

use crate::blocks::{BlockError, Definition, Outputs};
use crate::math::random::{dirichlet, stream};
use crate::value::{Distribution, Type, Value, show};

/// The 95th percentile of the standard normal distribution.
const Z_95: f64 = 1.644_853_626_951_472_2;

/// Newton's method doubles the digits with each step, so after one this small all of them are right.
const NEWTON_TOLERANCE: f64 = 1e-8;
const MAX_NEWTON_STEPS: usize = 200;

/// A continued fraction ends when a term changes only its last bits.
const FRACTION_TOLERANCE: f64 = 1e-15;
const MAX_FRACTION_TERMS: u32 = 1_000_000;

/// The value that has the percentile which `z` has in the standard normal distribution. Each tail is
/// worked out from its own end, so that it keeps its digits far out.
#[inline]
pub(super) fn value(
    distribution: Distribution,
    is_whole: bool,
    z: f64,
    [a, b, c]: [f64; 3],
) -> f64 {
    let below = |z: f64| 0.5 * erfc(-z / SQRT_2);
    let value = match distribution {
        Distribution::Normal => a + b * z,
        Distribution::Lognormal => a * (z * b.ln() / Z_95).exp(),
        _ if z.is_nan() || distribution.check(a, b, c).is_err() => f64::NAN,
        Distribution::Uniform if z < 0.0 => a + (b - a) * below(z),
        Distribution::Uniform => b - (b - a) * below(-z),
        Distribution::Triangular if b == c || below(z) * (c - a) < b - a => {
            a + (below(z) * (c - a) * (b - a)).sqrt()
        }
        Distribution::Triangular => c - (below(-z) * (c - a) * (c - b)).sqrt(),
        Distribution::Beta if z < 0.0 => 1.0 / (1.0 + (-beta_log_odds(below(z), z, a, b)).exp()),
        Distribution::Beta => 1.0 / (1.0 + beta_log_odds(below(-z), -z, b, a).exp()),
    };
    if is_whole { value.round() } else { value }
}

/// The log-odds of the beta distribution's quantile for `p`, which is at most a half and belongs to
/// `z`. The logarithm of the distribution function is concave in them, so Newton's method converges.
fn beta_log_odds(p: f64, z: f64, a: f64, b: f64) -> f64 {
    let wanted = p.max(f64::MIN_POSITIVE).ln();
    let scale = ln_beta(a, b);
    let log_share = |odds: f64| odds.min(0.0) - (-odds.abs()).exp().ln_1p();
    let mut odds = (a / b).ln() + z * (1.0 / a + 1.0 / b).sqrt();
    for _ in 0..MAX_NEWTON_STEPS {
        let log_x = log_share(odds);
        let log_rest = log_share(-odds);
        let log_density = a * log_x + b * log_rest - scale;
        let log_below = if log_x.exp() < (a + 1.0) / (a + b + 2.0) {
            log_density + (beta_fraction(log_x.exp(), a, b) / a).ln()
        } else {
            (-log_density.exp() * beta_fraction(log_rest.exp(), b, a) / b).ln_1p()
        };
        let longest = 2.0 + odds.abs();
        let step =
            ((wanted - log_below) * (log_below - log_density).exp()).clamp(-longest, longest);
        odds += step;
        if step.abs() <= NEWTON_TOLERANCE * longest || step.is_nan() {
            break;
        }
    }
    odds
}

/// The continued fraction of the incomplete beta function (DLMF 8.17.22), by Lentz's method.
/// Unlike that of `statrs` it goes on for as long as large arguments need.
fn beta_fraction(x: f64, a: f64, b: f64) -> f64 {
    let mut upper = 1.0;
    let mut lower = 0.0;
    let mut fraction = 1.0;
    for term in 1..MAX_FRACTION_TERMS {
        let m = f64::from(term / 2);
        let numerator = match term % 2 {
            0 => m * (b - m) * x / ((a + 2.0 * m - 1.0) * (a + 2.0 * m)),
            _ => -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0)),
        };
        (upper, lower) = (1.0 + numerator / upper, 1.0 / (1.0 + numerator * lower));
        let change: f64 = upper * lower;
        fraction *= change;
        if (term % 2 == 1 && (change - 1.0).abs() < FRACTION_TOLERANCE) || change.is_nan() {
            break;
        }
    }
    1.0 / fraction
}

/// The index of a random stream for a name (FNV-1a), the same in every release.
pub(crate) fn stream_of(name: &str) -> u64 {
    name.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

/// Calls with equal inputs are one experiment and share a stream. Else 16 instances of one campaign
/// would average its uncertainty away.
pub(super) fn experiment(definition: &Definition, inputs: &[Value]) -> u64 {
    let call = show::exact(&Value::list(inputs.iter().cloned()), &Type::Any);
    stream_of(&format!("{}{call}", definition.description.name))
}

/// Varies a block's evaluated outputs in place.
pub(super) fn block(
    definition: &Definition,
    experiment: u64,
    seed: f64,
    values: &mut [Value],
) -> Result<(), BlockError> {
    let Some(block) = definition.block() else { return Ok(()) };
    let mut outputs =
        Outputs { description: &definition.description, values, withheld: Vec::new() };
    let mut random = stream(seed.to_bits(), experiment);
    block.draw(&mut outputs, &mut |shapes| dirichlet(shapes, &mut random))
}

/// Like [`block`], but standard normal variables choose the draw.
pub(super) fn steered_block(
    definition: &Definition,
    mut variables: impl Iterator<Item = f64>,
    values: &mut [Value],
) -> Result<(), BlockError> {
    let Some(block) = definition.block() else { return Ok(()) };
    let mut outputs =
        Outputs { description: &definition.description, values, withheld: Vec::new() };
    block.draw(&mut outputs, &mut |shapes| broken_stick(shapes, &mut variables))
}

/// How many variables [`steered_block`] takes for a block with these outputs.
pub(super) fn variable_count(definition: &Definition, values: &[Value]) -> usize {
    let mut count = 0;
    let medians = std::iter::repeat_with(|| {
        count += 1;
        0.0
    });
    // A block that fails here fails at every point, and is reported there.
    let _ = steered_block(definition, medians, &mut values.to_vec());
    count
}

/// Shares of the Dirichlet distribution. Each breaks a beta-distributed part off what is left.
/// The last goes first, so that one variable decides a campaign's total of failures.
fn broken_stick(shapes: &[f64], variables: &mut impl Iterator<Item = f64>) -> Vec<f64> {
    let mut shares = vec![0.0; shapes.len()];
    let mut left = 1.0;
    for last in (1..shapes.len()).rev() {
        let z = variables.next().unwrap_or(0.0);
        let others: f64 = shapes[..last].iter().sum();
        // Each side comes from its own end, so that a small one keeps its digits.
        shares[last] = left * value(Distribution::Beta, false, -z, [shapes[last], others, 0.0]);
        left *= value(Distribution::Beta, false, z, [others, shapes[last], 0.0]);
    }
    shares[0] = left;
    shares
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Beta, ContinuousCDF, Normal, Triangular};

    use super::*;

    #[test]
    fn a_value_has_the_percentile_of_its_variable() {
        for z in [-7.0, -3.0, -0.4, 0.0, 0.1, 1.5, 3.0] {
            let wanted = Normal::standard().cdf(z);
            let near = |found: f64| assert!((found / wanted - 1.0).abs() < 1e-6, "{found} at {z}");
            for (a, b) in [(1.0, 1.0), (0.5, 0.5), (0.1, 3.0), (2.0, 5.0), (990.0, 10.0)] {
                near(Beta::new(a, b).unwrap().cdf(value(
                    Distribution::Beta,
                    false,
                    z,
                    [a, b, 0.0],
                )));
            }
            for mode in [1.0, 4.0] {
                near(Triangular::new(0.0, 4.0, mode).unwrap().cdf(value(
                    Distribution::Triangular,
                    false,
                    z,
                    [0.0, mode, 4.0],
                )));
            }
            near(value(Distribution::Uniform, false, z, [0.0, 8.0, 0.0]) / 8.0);
        }
    }

    #[test]
    fn a_beta_distribution_of_many_trials_is_normal() {
        let (trials, p): (f64, f64) = (1e9, 0.3);
        let found = value(Distribution::Beta, false, 0.2, [trials * p, trials * (1.0 - p), 0.0]);
        assert!(((found - p) / (p * (1.0 - p) / trials).sqrt() - 0.2).abs() < 1e-3);
    }
}
