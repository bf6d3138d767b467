//! Searches for the regions in which the condition holds.

use super::condition::Condition;
use super::proposal::{Proposal, Trial};
use super::scouting::Regions;
use super::{fit, scouting};
use crate::math::random::Generator;

/// The standard deviations that widening tries. The last reaches 1e-100 and beyond.
const SPREADS: [f64; 6] = [1.0, 2.0, 3.0, 4.5, 7.0, 12.0];

/// The one that stays if none of them gives a hit.
const FALLBACK_SPREAD: f64 = 4.5;

/// The share of the budget for trying one of them.
pub(super) const PROBE_BUDGET: f64 = 0.01;

/// Widening ends once this share of the points are hits.
const ENOUGH_HITS: f64 = 0.08;

/// A wider search must pay for the longer way back with so many times the hits.
const WIDER_GAIN: f64 = 1.5;

/// The first fit wants so many hits, and so many more for each variable.
const WANTED_HITS: usize = 100;
const WANTED_HITS_PER_VARIABLE: usize = 5;

/// How often more points are drawn for that, and the share of the budget for each time.
const TOP_UPS: usize = 4;
const TOP_UP_BUDGET: f64 = 0.04;

/// The rounds in which the spread comes back to 1, and those that then tune the regions.
const NARROWING_ROUNDS: usize = 4;
const TUNING_ROUNDS: usize = 3;

/// The noise of a centre grows with the variables, so each so many get one more round of tuning.
const VARIABLES_PER_ROUND: usize = 32;

/// The share of the budget for one round.
const ROUND_BUDGET: f64 = 0.04;

/// Tuning ends early when only this share of the budget is left for the two estimates.
const RESERVED_BUDGET: f64 = 0.45;

/// A standard deviation at which the condition holds often enough, and points where it does.
pub(super) struct Widened {
    pub spread: f64,
    pub hits: Vec<Trial>,
}

pub(super) fn widen(condition: &mut Condition, random: &mut Generator) -> Widened {
    let dimensions = condition.dimensions;
    let probes = condition.portion(PROBE_BUDGET);
    let mut best = Widened { spread: FALLBACK_SPREAD, hits: Vec::new() };
    for spread in SPREADS {
        let hits = Proposal::centred(dimensions, spread).hits(probes, condition, random);
        if hits.len() as f64 > WIDER_GAIN * best.hits.len() as f64 {
            best = Widened { spread, hits };
        }
        if best.hits.len() as f64 >= ENOUGH_HITS * probes as f64 {
            break;
        }
    }
    let proposal = Proposal::centred(dimensions, best.spread);
    let wanted = WANTED_HITS + WANTED_HITS_PER_VARIABLE * dimensions;
    for _ in 0..TOP_UPS {
        if best.spread > 1.0 && best.hits.len() < wanted {
            let count = condition.portion(TOP_UP_BUDGET);
            best.hits.extend(proposal.hits(count, condition, random));
        }
    }
    best
}

/// There must be some hits to start from.
pub(super) fn regions(
    Widened { spread: widest, mut hits }: Widened,
    condition: &mut Condition,
    random: &mut Generator,
) -> Regions {
    let count = condition.portion(ROUND_BUDGET);
    let mut spread = widest;
    let mut earlier = Vec::new();
    for round in 1..=NARROWING_ROUNDS {
        let fitted = fit::regions(&hits, spread);
        spread = widest.powf(1.0 - round as f64 / NARROWING_ROUNDS as f64);
        let found = Proposal::round(&fitted, spread, widest).hits(count, condition, random);
        if !found.is_empty() {
            let before = std::mem::replace(&mut hits, found);
            earlier.extend(before.into_iter().map(|hit| hit.point));
        }
    }
    let mut regions = scouting::complete(fit::regions(&hits, 1.0), &earlier, condition, random);
    for _ in 0..TUNING_ROUNDS + condition.dimensions / VARIABLES_PER_ROUND {
        if condition.remaining() < condition.portion(RESERVED_BUDGET) {
            break;
        }
        let proposal = Proposal::shaped(&regions.all, widest);
        let hits = proposal.hits(count, condition, random);
        regions.all = fit::tuned(&regions.all, &proposal, &hits);
    }
    regions
}
