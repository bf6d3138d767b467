//! Points in the space of the standard normal variables.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::math::random::Generator;

pub(super) type Point = Vec<f64>;

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(super) fn squared_length(point: &[f64]) -> f64 {
    dot(point, point)
}

pub(super) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

pub(super) fn difference(a: &[f64], b: &[f64]) -> Point {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Adds `factor` times `direction` to `point`.
pub(super) fn add_scaled(point: &mut [f64], factor: f64, direction: &[f64]) {
    for (x, step) in point.iter_mut().zip(direction) {
        *x += factor * step;
    }
}

pub(super) fn normal(random: &mut Generator) -> f64 {
    random.sample(StandardNormal)
}

/// Draws each variable around zero, with `spread` as its standard deviation.
pub(super) fn draw(dimensions: usize, spread: f64, random: &mut Generator) -> Point {
    (0..dimensions).map(|_| spread * normal(random)).collect()
}

/// The logarithm of the density that [`draw`] has. Like every density in this module, it lacks the
/// factor that all normal densities have in common.
pub(super) fn log_density(point: &[f64], spread: f64) -> f64 {
    -squared_length(point) / (2.0 * spread * spread) - point.len() as f64 * spread.ln()
}

/// Turns logarithms of weights into weights that add up to 1. Gives the logarithm of their sum.
pub(super) fn normalise(weights: &mut [f64]) -> f64 {
    let most = weights.iter().copied().fold(f64::MIN, f64::max);
    let mut sum = 0.0;
    for weight in &mut *weights {
        *weight = (*weight - most).exp();
        sum += *weight;
    }
    for weight in weights {
        *weight /= sum;
    }
    most + sum.ln()
}
