//! A second estimate, by multilevel splitting, which knows nothing of regions or mixtures.
//!
//! The probability is counted where the variables are so wide that the condition holds often. The
//! hits then become particles, and the spread comes back to 1 in many small levels. At each, the
//! particles are weighted by the change of their density, and the mean weight is the factor by
//! which the probability falls. Heavy particles split and light ones die. Then each takes steps of
//! a Markov chain that never leaves the hits.

use rand::RngExt;

use super::condition::{Condition, Outcome};
use super::vector::{self, Point};
use crate::math::random::Generator;

/// The share of the budget for this method, and the part of that for the first count.
const BUDGET: f64 = 0.22;
const COUNT_PART: f64 = 0.25;

const LEVELS: usize = 12;

/// The size of the first steps, as a share of the spread, and the share of steps that should end
/// on a hit. The size is adapted to that from level to level.
const FIRST_STEP: f64 = 0.6;
const WANTED_ACCEPTANCE: f64 = 0.4;

/// The limit below which variables are drawn afresh is taken from this range, in spreads.
const REDRAW_LIMITS: std::ops::Range<f64> = 0.5..4.0;

pub(super) struct Splitting {
    pub log_probability: f64,
    /// The standard error of that logarithm.
    pub error: f64,
    /// Hits that are spread as the probability is.
    pub particles: Vec<Point>,
}

#[derive(Clone)]
struct Particle {
    point: Point,
    /// The hit of the first count that it descends from.
    ancestor: usize,
}

/// `None` if the first count, at the standard deviation `widest`, has no hit.
pub(super) fn estimate(
    widest: f64,
    condition: &mut Condition,
    random: &mut Generator,
) -> Option<Splitting> {
    let count = condition.portion(BUDGET * COUNT_PART);
    let mut points = Vec::new();
    for _ in 0..count {
        points.push(vector::draw(condition.dimensions, widest, random));
    }
    let hits = condition.hits(points);
    if hits.is_empty() {
        return None;
    }
    let ancestors = hits.len();
    let mut log_probability = (ancestors as f64 / count as f64).ln();
    let particle = |(ancestor, point)| Particle { point, ancestor };
    let mut particles: Vec<Particle> = hits.into_iter().enumerate().map(particle).collect();

    // Each particle takes two steps at each level.
    let population = condition.portion(BUDGET * (1.0 - COUNT_PART) / (2 * LEVELS) as f64) as usize;
    let mut spread = widest;
    let mut step = FIRST_STEP;
    for level in 1..=LEVELS {
        let next = widest.powf(1.0 - level as f64 / LEVELS as f64);
        let change = |Particle { point, .. }: &Particle| {
            vector::log_density(point, next) - vector::log_density(point, spread)
        };
        let mut weights: Vec<f64> = particles.iter().map(change).collect();
        log_probability += vector::normalise(&mut weights) - (particles.len() as f64).ln();
        particles = resample(&particles, &weights, population, random);
        spread = next;

        advance(&mut particles, condition, |point| redrawn(point, spread, random));
        let accepted =
            advance(&mut particles, condition, |point| nudged(point, spread, step, random));
        step = (step * (accepted - WANTED_ACCEPTANCE).exp()).min(1.0);
    }
    Some(Splitting {
        log_probability,
        error: error(&particles, ancestors),
        particles: particles.into_iter().map(|particle| particle.point).collect(),
    })
}

/// Systematic resampling: each particle gets its weight's share of the copies, rounded at random.
fn resample(
    particles: &[Particle],
    weights: &[f64],
    population: usize,
    random: &mut Generator,
) -> Vec<Particle> {
    let mut copies = Vec::new();
    let mut reached: f64 = random.random();
    for (particle, weight) in particles.iter().zip(weights) {
        reached += weight * population as f64;
        copies.resize((reached as usize).min(population), particle.clone());
    }
    copies
}

/// Takes each step that ends on a hit, and gives their share. The steps leave the normal
/// distribution as it is, so this is all that the rule of Metropolis and Hastings asks.
fn advance(
    particles: &mut [Particle],
    condition: &mut Condition,
    mut step: impl FnMut(&[f64]) -> Point,
) -> f64 {
    let mut points = Vec::new();
    for particle in &*particles {
        points.push(step(&particle.point));
    }
    let outcomes = condition.outcomes(&points);
    let mut accepted = 0;
    for ((particle, point), outcome) in particles.iter_mut().zip(points).zip(outcomes) {
        if outcome == Outcome::Hit {
            particle.point = point;
            accepted += 1;
        }
    }
    f64::from(accepted) / particles.len() as f64
}

/// A Gibbs step: the variables below a limit are drawn afresh below it. It frees those that have no
/// part in the condition.
fn redrawn(point: &[f64], spread: f64, random: &mut Generator) -> Point {
    let limit = spread * random.random_range(REDRAW_LIMITS);
    let mut point = point.to_vec();
    for x in point.iter_mut().filter(|x| x.abs() < limit) {
        *x = loop {
            let fresh = spread * vector::normal(random);
            if fresh.abs() < limit {
                break fresh;
            }
        };
    }
    point
}

/// A preconditioned Crank-Nicolson step, which moves all variables a little.
fn nudged(point: &[f64], spread: f64, step: f64, random: &mut Generator) -> Point {
    let mut nudged = vector::draw(point.len(), step * spread, random);
    vector::add_scaled(&mut nudged, (1.0 - step * step).sqrt(), point);
    nudged
}

/// The relative variance of the estimate is about the chance that two particles have one ancestor.
fn error(particles: &[Particle], ancestors: usize) -> f64 {
    let mut shares = vec![0.0; ancestors];
    for particle in particles {
        shares[particle.ancestor] += 1.0 / particles.len() as f64;
    }
    vector::squared_length(&shares).sqrt()
}
