//! Binomial and Poisson probabilities that keep their digits for tiny p and huge n.
//!
//! Point probabilities follow Loader, "Fast and Accurate Computation of Binomial Probabilities".
//! Callers check the arguments: k and n are whole and not negative, and p is within 0 to 1.

use std::f64::consts::TAU;

/// Above this variance a tail has too many terms to add up, and is integrated instead.
const WIDE: f64 = 1e4;

/// A term or a panel below this share of the sum so far does not change its last bit.
const NEGLIGIBLE_TERM: f64 = 1e-17;
const NEGLIGIBLE_PANEL: f64 = 1e-16;
/// The density falls steeply from panel to panel, so the sum is complete before this many.
const MAX_PANELS: i32 = 32;
/// Up to this size of x, ln(1 + x) − x is summed as a series.
const SERIES_REACH: f64 = 0.2;
/// From this n on, five terms of Stirling's series give all digits.
const STIRLING_FROM: f64 = 16.0;

/// The number of ways to pick `k` of `n`: correctly rounded below 2^53, infinite past `f64::MAX`.
pub(crate) fn choose(n: f64, k: f64) -> f64 {
    if k > n {
        return 0.0;
    }
    let k = k.min(n - k);
    let mut ways = 1.0_f64;
    let mut i = 1.0;
    // Every factor is at least 2, so this overflows within 1024 steps.
    while i <= k && ways.is_finite() {
        let top = n - k + i;
        ways = if ways.max(top) < 2f64.powi(53) {
            (ways as u128 * top as u128 / i as u128) as f64
        } else {
            ways * (top / i)
        };
        i += 1.0;
    }
    ways
}

/// The chance of exactly `k` hits in `n` trials that each hit with `p`.
pub(crate) fn binomial(k: f64, n: f64, p: f64) -> f64 {
    if k > n {
        0.0
    } else if k == n {
        p.powf(n)
    } else if k == 0.0 {
        (n * (-p).ln_1p()).exp()
    } else if p == 0.0 || p == 1.0 {
        0.0
    } else {
        // One rounding, so that the distance from the mean survives a huge n.
        let excess = (-n).mul_add(p, k);
        let exponent = stirling_error(n)
            - stirling_error(k)
            - stirling_error(n - k)
            - deviance(k, n * p, excess)
            - deviance(n - k, n * (1.0 - p), -excess);
        exponent.exp() / (TAU * k * ((n - k) / n)).sqrt()
    }
}

/// The chance of more than `k` hits in `n` trials that each hit with `p`.
pub(crate) fn binomial_above(k: f64, n: f64, p: f64) -> f64 {
    if k >= n || p == 0.0 {
        return 0.0;
    }
    if k == 0.0 || p == 1.0 {
        return -(n * (-p).ln_1p()).exp_m1();
    }
    // Only the smaller tail is computed, so the subtraction loses nothing.
    let upper = k >= (n - 1.0) * p;
    let tail = if n * p * (1.0 - p) > WIDE {
        integrated_tail(k, n, p, upper)
    } else {
        summed_tail(k, n, p, upper)
    };
    if upper { tail } else { 1.0 - tail }
}

/// The chance of exactly `k` events where `mean` are expected.
pub(crate) fn poisson(k: f64, mean: f64) -> f64 {
    if k == 0.0 {
        (-mean).exp()
    } else if mean == 0.0 {
        0.0
    } else {
        (-stirling_error(k) - deviance(k, mean, k - mean)).exp() / (TAU * k).sqrt()
    }
}

/// P(X > k) if `upper`, else P(X ≤ k), term by term away from the mean.
fn summed_tail(k: f64, n: f64, p: f64, upper: bool) -> f64 {
    let (first, odds) = if upper { (k + 1.0, p / (1.0 - p)) } else { (k, (1.0 - p) / p) };
    // Walking down the hits is walking up the misses.
    let (mut taken, mut left) = if upper { (first, n - first) } else { (n - first, first) };
    let mut term = 1.0;
    let mut sum = 1.0;
    while left > 0.0 && term > sum * NEGLIGIBLE_TERM {
        taken += 1.0;
        term *= left / taken * odds;
        left -= 1.0;
        sum += term;
    }
    sum * binomial(first, n, p)
}

/// The same tails as integrals of the beta density n·binomial(k, n − 1, t), from t = p outwards.
fn integrated_tail(k: f64, n: f64, p: f64, upper: bool) -> f64 {
    /// Half of the eight-point Gauss-Legendre rule on −1 to 1: (node, weight).
    const RULE: [(f64, f64); 4] = [
        (0.183_434_642_495_649_8, 0.362_683_783_378_362),
        (0.525_532_409_916_329, 0.313_706_645_877_887_3),
        (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
        (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
    ];
    let q = 1.0 - p;
    let at_p = binomial(k, n, p) * (n - k) / q;
    if at_p == 0.0 {
        return 0.0;
    }
    // The density at t = p + s, divided by that at p. `slope` is the derivative of its logarithm.
    let slope = ((-n).mul_add(p, k) + p) / (p * q);
    let relative_density =
        |s: f64| (slope * s + k * ln1p_minus(s / p) + (n - 1.0 - k) * ln1p_minus(-s / q)).exp();
    let width = 2.0 / (slope.abs() + (n / (p * q)).sqrt());
    let step = if upper { -width } else { width };
    let mut sum = 0.0;
    for panel in 0..MAX_PANELS {
        let middle = f64::from(panel) + 0.5;
        let at = |x: f64| relative_density((middle + x / 2.0) * step);
        let part: f64 = RULE.iter().map(|&(x, w)| w * (at(x) + at(-x))).sum();
        sum += part;
        if part < sum * NEGLIGIBLE_PANEL {
            break;
        }
    }
    at_p * sum * width / 2.0
}

/// ln(n!) less Stirling's approximation of it.
fn stirling_error(n: f64) -> f64 {
    if n < STIRLING_FROM {
        let factorial: f64 = (1..=n as u32).map(f64::from).product();
        return (factorial / n.powi(n as i32) * n.exp() / (TAU * n).sqrt()).ln();
    }
    let r = 1.0 / (n * n);
    (1.0 / 12.0 - r * (1.0 / 360.0 - r * (1.0 / 1260.0 - r * (1.0 / 1680.0 - r / 1188.0)))) / n
}

/// x·ln(x/mean) + mean − x, given `excess` = x − mean.
fn deviance(x: f64, mean: f64, excess: f64) -> f64 {
    if excess.abs() < SERIES_REACH * x {
        return -x * ln1p_minus(-excess / x);
    }
    let ratio = x / mean;
    let ln_ratio = if ratio.is_finite() { ratio.ln() } else { x.ln() - mean.ln() };
    x * ln_ratio - excess
}

/// ln(1 + x) − x without the cancellation near zero.
fn ln1p_minus(x: f64) -> f64 {
    if x.abs() > SERIES_REACH {
        return x.ln_1p() - x;
    }
    // With v = x / (2 + x), ln(1 + x) = 2·(v + v³/3 + v⁵/5 + …), and 2·v − x = −v·x.
    let v = x / (2.0 + x);
    let series = (1..10).rev().fold(0.0, |sum, j| v * v * (1.0 / f64::from(2 * j + 1) + sum));
    v * (2.0 * series - x)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Written by `tests/data/probability.py` in 60-digit arithmetic.
    const REFERENCE: &str = include_str!("../../tests/data/probability.csv");

    #[test]
    fn agrees_with_high_precision_arithmetic() {
        let rows: Vec<&str> = REFERENCE.lines().skip(1).collect();
        assert!(rows.len() > 500);
        for row in rows {
            let (function, numbers) = row.split_once(',').unwrap();
            let numbers: Vec<f64> = numbers.split(',').map(|x| x.parse().unwrap()).collect();
            let [k, n, p, expected] = numbers[..] else { panic!("{row}") };
            let found = match function {
                "choose" => choose(n, k),
                "binomial" => binomial(k, n, p),
                "binomial_above" => binomial_above(k, n, p),
                _ => poisson(k, n * p),
            };
            assert!((found / expected - 1.0).abs() < 1e-11, "{row}: {found:e}");
        }
    }

    #[test]
    fn choose_is_exact_while_a_float_can_hold_it() {
        let mut row = vec![1_u64];
        for n in 1..=56 {
            row.push(0);
            for k in (1..=n).rev() {
                row[k] += row[k - 1];
                assert_eq!(choose(n as f64, k as f64), row[k] as f64);
            }
        }
        assert_eq!(choose(3.0, 4.0), 0.0);
        assert_eq!(choose(1e12, 5e11), f64::INFINITY);
    }

    #[test]
    fn certain_and_impossible_cases() {
        assert_eq!(binomial(0.0, 0.0, 1.0), 1.0);
        assert_eq!(binomial(0.0, 5.0, 0.0), 1.0);
        assert_eq!(binomial(0.0, 5.0, 1.0), 0.0);
        assert_eq!(binomial(2.0, 5.0, 1.0), 0.0);
        assert_eq!(binomial(5.0, 5.0, 1.0), 1.0);
        assert_eq!(binomial(6.0, 5.0, 0.5), 0.0);
        assert_eq!(binomial_above(4.0, 5.0, 1.0), 1.0);
        assert_eq!(binomial_above(5.0, 5.0, 1.0), 0.0);
        assert_eq!(binomial_above(0.0, 5.0, 0.0), 0.0);
        assert_eq!(binomial_above(3.0, 1e12, 0.5), 1.0);
        assert_eq!(binomial_above(9e11, 1e12, 0.5), 0.0);
        assert_eq!(poisson(0.0, 0.0), 1.0);
        assert_eq!(poisson(1.0, 0.0), 0.0);
    }
}
