//! The estimate itself: the mean weight of fresh points from the proposal.

use super::condition::{Condition, Outcome};
use super::proposal::Proposal;
use super::vector::Point;
use crate::math::random::Generator;

/// The points that are evaluated in one go.
const CHUNK: u64 = 1 << 14;

/// Sums of weights, in a form that keeps their squares from underflowing.
pub(super) struct Tally {
    /// All points, with those of no weight.
    pub points: f64,
    pub sum: f64,
    /// The root of the sum of squares.
    norm: f64,
}

impl Tally {
    fn of(points: u64) -> Self {
        Self { points: points as f64, sum: 0.0, norm: 0.0 }
    }

    fn add(&mut self, weight: f64) {
        self.sum += weight;
        self.norm = self.norm.hypot(weight);
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.points
    }

    /// The effective sample size: how many points of equal weight would tell as much.
    pub fn effective(&self) -> f64 {
        if self.sum > 0.0 { (self.sum / self.norm).powi(2) } else { 0.0 }
    }

    /// The standard error of the mean, over the mean.
    pub fn relative_error(&self) -> f64 {
        (1.0 / self.effective() - 1.0 / self.points).max(0.0).sqrt()
    }
}

pub(super) struct Sample {
    pub hits: Tally,
    /// The part of the hits' weight that each region has.
    pub region_weights: Vec<f64>,
    pub invalid: Tally,
    pub heaviest_invalid: Option<Point>,
}

/// Spends the rest of the budget. The proposal draws for so many `regions`.
pub(super) fn sample(
    proposal: &Proposal,
    regions: usize,
    condition: &mut Condition,
    random: &mut Generator,
) -> Sample {
    let points = condition.remaining().max(1);
    let mut sample = Sample {
        hits: Tally::of(points),
        region_weights: vec![0.0; regions],
        invalid: Tally::of(points),
        heaviest_invalid: None,
    };
    let mut heaviest = f64::MIN;
    let chunks = points.div_ceil(CHUNK);
    for chunk in 0..chunks {
        let count = points / chunks + u64::from(chunk < points % chunks);
        for trial in proposal.trials(count, condition, random) {
            let weight = trial.log_weight(1.0).exp();
            if trial.outcome == Outcome::Hit {
                sample.hits.add(weight);
                for (region, degree) in proposal.memberships(&trial.point) {
                    sample.region_weights[region] += weight * degree;
                }
            } else {
                sample.invalid.add(weight);
                if weight > heaviest {
                    heaviest = weight;
                    sample.heaviest_invalid = Some(trial.point);
                }
            }
        }
    }
    sample
}
