//! The probability of a rare condition, by mixture importance sampling with a cross-check.
//!
//! It works on standard normal variables, and asks of a point only whether the condition holds
//! there. So the condition need not be smooth, or a number at all.
//!
//! 1. [`search`] widens all distributions until the condition holds often. It fits regions to the
//!    hits, and narrows the distributions again. [`scouting`] adds the regions that it lost.
//! 2. [`splitting`] makes an estimate of its own, from other points and by another method.
//! 3. [`importance`] makes the estimate from fresh points around the regions, so it is unbiased.
//! 4. The estimate is doubted unless the splitting agrees with its size and with its regions.
//!
//! The shares of the budget in these files leave some for step 3, even if every stage takes all
//! of its own. They and the other tuning numbers are judged by the study in `tests.rs`.

mod condition;
mod design_point;
mod fit;
mod importance;
mod proposal;
mod region;
mod scouting;
mod search;
mod splitting;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use condition::Outcome;
pub(crate) use region::Region;

use self::condition::Condition;
use self::importance::{Sample, Tally};
use self::proposal::Proposal;
use self::splitting::Splitting;
use self::vector::Point;
use crate::math::random::Generator;

/// The standard errors on each side of a 95% interval.
const Z: f64 = 1.959_963_984_540_054;

/// Below this effective sample size, the variance is itself too uncertain for an interval.
const MIN_EFFECTIVE: f64 = 100.0;

/// The two estimates disagree if they are more than so many standard errors apart.
const MAX_DISAGREEMENT: f64 = 4.5;

/// The splitting is right on average, so it is seldom far too high. But it is often too low: when
/// it misses a small region, or when few families of particles are left. So a lower result counts
/// only if its error is below the first number, and it is lower by the second as a factor.
const MAX_SPLITTING_ERROR: f64 = 0.3;
const FAR_LOWER: f64 = 10.0;

/// The proposal neglects a point if one draw there would weigh this share of the whole estimate.
const NEGLECTED_WEIGHT: f64 = 0.1;

/// The share of the probability that it may neglect.
const MAX_NEGLECTED: f64 = 0.05;

/// Regions of a smaller share are not reported.
const LEAST_SHARE: f64 = 1e-3;

/// A reason not to trust an estimate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doubt {
    NeverHit,
    /// A few points carry the estimate.
    FewPoints,
    TooManyRegions,
    /// The splitting had no hit to start from.
    Unchecked,
    /// The splitting gives this clearly different probability.
    Disagreement(f64),
    /// The splitting finds this share of the probability where the estimate hardly draws.
    Neglected(f64),
    /// Invalid points are likely enough to matter.
    Invalid,
    /// The inputs of a campaign vary, so that its draws could not be widened.
    CampaignVaries,
}

/// The points at which the model has no result.
#[derive(Debug)]
pub(crate) struct Invalid {
    pub probability: f64,
    /// The one that adds most to that.
    pub heaviest: Point,
}

#[derive(Debug)]
pub(crate) struct Estimate {
    pub probability: f64,
    /// The ends of the 95% interval.
    pub low: f64,
    pub high: f64,
    pub evaluations: u64,
    /// How many hits of equal weight would tell as much.
    pub effective: f64,
    /// The condition is not rare, and plain draws were counted.
    pub is_plain: bool,
    /// The likeliest comes first.
    pub regions: Vec<Region>,
    pub doubts: Vec<Doubt>,
    pub invalid: Option<Invalid>,
}

/// `evaluate` tells the outcome of each of some points, and gets `budget` of them in all.
pub(crate) fn estimate(
    dimensions: usize,
    budget: u64,
    random: &mut Generator,
    mut evaluate: impl FnMut(&[Point]) -> Vec<Outcome>,
) -> Estimate {
    let condition = &mut Condition::new(dimensions, budget, &mut evaluate);
    let widened = search::widen(condition, random);
    let widest = widened.spread;
    let is_plain = widest == 1.0;
    let mut doubts = Vec::new();
    let mut regions = Vec::new();
    let mut proposal = Proposal::centred(dimensions, widest);
    if !is_plain && !widened.hits.is_empty() {
        let found = search::regions(widened, condition, random);
        if found.is_cut_short {
            doubts.push(Doubt::TooManyRegions);
        }
        regions = found.all;
        proposal = Proposal::shaped(&regions, widest);
    }
    let splitting = if is_plain { None } else { splitting::estimate(widest, condition, random) };
    let sample = importance::sample(&proposal, regions.len(), condition, random);

    let hits = &sample.hits;
    let probability = hits.mean().min(1.0);
    let effective = hits.effective();
    if effective == 0.0 {
        doubts.push(Doubt::NeverHit);
    } else if effective < MIN_EFFECTIVE {
        doubts.push(Doubt::FewPoints);
    }
    if effective > 0.0 && !is_plain {
        doubts.extend(cross_check(hits, &proposal, splitting));
    }
    let (low, high) = if is_plain {
        wilson(hits.sum, hits.points)
    } else if effective == 0.0 {
        // All that is known is that the first plain draws missed too.
        (0.0, wilson(0.0, condition.portion(search::PROBE_BUDGET) as f64).1)
    } else {
        let factor = (Z * hits.relative_error()).exp();
        (probability / factor, (probability * factor).min(1.0))
    };
    let regions = measured(regions, &sample);
    let invalid = sample
        .heaviest_invalid
        .map(|heaviest| Invalid { probability: sample.invalid.mean(), heaviest });
    let evaluations = condition.used();
    Estimate { probability, low, high, evaluations, effective, is_plain, regions, doubts, invalid }
}

/// The splitting's own error is large, so its size shows only gross mistakes. Where its particles
/// lie shows smaller ones.
fn cross_check(hits: &Tally, proposal: &Proposal, splitting: Option<Splitting>) -> Option<Doubt> {
    let Some(Splitting { log_probability, error, particles }) = splitting else {
        return Some(Doubt::Unchecked);
    };
    let log_ratio = log_probability - hits.mean().ln();
    let is_clear = log_ratio.abs() > MAX_DISAGREEMENT * error.hypot(hits.relative_error());
    let is_far_lower = log_ratio < -FAR_LOWER.ln() && error < MAX_SPLITTING_ERROR;
    if is_clear && (log_ratio > 0.0 || is_far_lower) {
        return Some(Doubt::Disagreement(log_probability.exp()));
    }
    let is_neglected = |point: &&Point| {
        let log_weight = vector::log_density(point, 1.0) - proposal.log_density(point);
        log_weight > (NEGLECTED_WEIGHT * hits.sum).ln()
    };
    let share = particles.iter().filter(is_neglected).count() as f64 / particles.len() as f64;
    // Where the splitting is too low it has lost likely points, and the others' share overstates.
    let neglected = share * log_ratio.exp().min(1.0);
    (neglected > MAX_NEGLECTED).then_some(Doubt::Neglected(share))
}

/// The regions with the shares that they have in the sample, the likeliest first.
fn measured(mut regions: Vec<Region>, sample: &Sample) -> Vec<Region> {
    for (region, weight) in regions.iter_mut().zip(&sample.region_weights) {
        region.share = weight / sample.hits.sum;
    }
    let likeliest_first = |a: &Region, b: &Region| b.share.total_cmp(&a.share);
    regions.sort_by(likeliest_first);
    let mut joined: Vec<Region> = Vec::new();
    for region in regions {
        match joined.iter_mut().find(|other| other.is_near(&region)) {
            Some(other) => other.share += region.share,
            None => joined.push(region),
        }
    }
    joined.retain(|region| region.share >= LEAST_SHARE);
    joined.sort_by(likeliest_first);
    joined
}

/// Wilson's 95% interval for a share of plain draws.
fn wilson(hits: f64, points: f64) -> (f64, f64) {
    let middle = hits + Z * Z / 2.0;
    let scale = points + Z * Z;
    let half = Z * (hits * (points - hits).max(0.0) / points + Z * Z / 4.0).sqrt();
    (((middle - half) / scale).max(0.0), ((middle + half) / scale).min(1.0))
}
