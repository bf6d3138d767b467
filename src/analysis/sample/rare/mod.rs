//! The probability of a rare condition, by mixture importance sampling.
//!
//! It works on standard normal variables, one for each uncertain parameter, and asks of a point only
//! whether the condition holds there. So the condition need not be smooth, or a number at all.
//!
//! 1. Widen all distributions until the condition holds often.
//! 2. Fit a mixture to the points where it does, draw from that, and narrow it round by round.
//! 3. Follow up the early hits that the mixture does not account for, and add the regions they lead to.
//! 4. Estimate from fresh points of the last mixture, which keeps the estimate unbiased.

mod mixture;
mod witness;

use self::mixture::{Cloud, Component, MAX_COMPONENTS, dot, log_density};
use crate::math::random::Generator;

/// The standard deviations that the search tries. The last reaches 1e-100 and beyond.
const SPREADS: [f64; 6] = [1.0, 2.0, 3.0, 4.5, 7.0, 12.0];
const ROUNDS: usize = 6;

/// The share of all draws that keeps searching everywhere, so that a region which the mixture has
/// lost shows up as a large weight.
const DEFENSIVE: f64 = 0.1;

/// The points that are evaluated in one go.
const CHUNK: u64 = 1 << 14;

/// For a two-sided 95% interval.
const Z: f64 = 1.959_963_984_540_054;

/// Below this many points' worth of hits, the variance is itself too uncertain for an interval.
const MIN_EFFECTIVE: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outcome {
    Miss,
    Hit,
    /// The model has no result there.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doubt {
    NeverHit,
    /// A few points carry the estimate.
    FewPoints,
    /// The round before gave a clearly different estimate.
    Unsettled,
    TooManyRegions,
    /// Invalid points are likely enough to matter.
    Invalid,
}

#[derive(Debug)]
pub(crate) struct Region {
    /// The mean of the variables where the condition holds.
    pub centre: Vec<f64>,
    pub share: f64,
}

#[derive(Debug)]
pub(crate) struct Estimate {
    pub probability: f64,
    /// The 95% interval.
    pub low: f64,
    pub high: f64,
    pub evaluations: u64,
    /// How many hits of equal weight would tell as much.
    pub effective: f64,
    /// The likeliest first.
    pub regions: Vec<Region>,
    pub doubts: Vec<Doubt>,
    /// The estimated probability of invalid points, and the heaviest of them.
    pub invalid: Option<(f64, Vec<f64>)>,
}

/// A point that was no miss, with the log-density that it was drawn with.
struct Trial {
    point: Vec<f64>,
    log_density: f64,
    outcome: Outcome,
}

impl Trial {
    /// Towards variables of this standard deviation.
    fn log_weight(&self, spread: f64) -> f64 {
        let dimensions = self.point.len() as f64;
        -dot(&self.point, &self.point) / (2.0 * spread * spread)
            - dimensions * spread.ln()
            - self.log_density
    }
}

/// Sums of weights, in a unit that keeps their squares from underflowing.
#[derive(Default)]
struct Tally {
    points: f64,
    sum: f64,
    /// The root of the sum of squares.
    norm: f64,
}

impl Tally {
    fn add(&mut self, weight: f64) {
        (self.sum, self.norm) = (self.sum + weight, self.norm.hypot(weight));
    }

    fn mean(&self) -> f64 {
        self.sum / self.points
    }

    fn effective(&self) -> f64 {
        if self.sum > 0.0 { (self.sum / self.norm).powi(2) } else { 0.0 }
    }

    /// Of the mean, over the mean.
    fn relative_error(&self) -> f64 {
        (1.0 / self.effective() - 1.0 / self.points).max(0.0).sqrt()
    }
}

struct Search<F> {
    dimensions: usize,
    random: Generator,
    judge: F,
    budget: u64,
    used: u64,
}

/// `judge` tells the outcome of each of some points, and gets `budget` of them in all.
pub(crate) fn estimate<E>(
    dimensions: usize,
    budget: u64,
    random: Generator,
    judge: impl FnMut(&[Vec<f64>]) -> Result<Vec<Outcome>, E>,
) -> Result<Estimate, E> {
    let mut search = Search { dimensions, random, judge, budget, used: 0 };
    let (widest, mut hits) = search.widen()?;
    let defensive = Component::centred(dimensions, widest, DEFENSIVE);
    if hits.is_empty() || widest == 1.0 {
        return search.conclude(vec![Component { share: 1.0, ..defensive }], None);
    }
    let (mut spread, mut before) = (widest, None);
    let (mut earlier, mut witnesses) = (Vec::new(), Vec::new());
    for round in 1..=ROUNDS {
        let mut fitted = fit(&hits, spread);
        if round == ROUNDS {
            let strays =
                earlier.drain(..).filter(|point: &Vec<f64>| !witness::is_behind(&fitted, point));
            witnesses = search.witnesses(strays, search.portion(0.08))?;
            witness::cover(&mut fitted, &witnesses);
        }
        spread = widest.powf(1.0 - round as f64 / (ROUNDS - 1) as f64).max(1.0);
        let count = search.portion(0.05);
        let found = search.hits(&proposal(fitted, spread, &defensive), count)?;
        let mut tally = Tally { points: count as f64, ..Tally::default() };
        found.iter().for_each(|hit| tally.add(hit.log_weight(1.0).exp()));
        before = Some(tally);
        // The last two rounds aim at the same distribution, and tell more together.
        if round < ROUNDS && !found.is_empty() {
            earlier.extend(hits.drain(..).map(|hit| hit.point));
        }
        hits.extend(found);
    }
    let mut fitted = fit(&hits, 1.0);
    witness::cover(&mut fitted, &witnesses);
    search.conclude(proposal(fitted, 1.0, &defensive), before)
}

/// To where the condition holds for variables of this standard deviation.
fn fit(hits: &[Trial], spread: f64) -> Vec<Component> {
    Cloud::new(hits.iter().map(|hit| (&hit.point[..], hit.log_weight(spread))), spread).fit()
}

/// The defensive component first. Small regions get more than their share, so that they are not lost.
fn proposal(fitted: Vec<Component>, spread: f64, defensive: &Component) -> Vec<Component> {
    let sum: f64 = fitted.iter().map(|component| component.share.sqrt()).sum();
    let scaled = |Component { centre, share, .. }| Component {
        centre,
        spread,
        share: (1.0 - DEFENSIVE) * share.sqrt() / sum,
    };
    [defensive.clone()].into_iter().chain(fitted.into_iter().map(scaled)).collect()
}

impl<E, F: FnMut(&[Vec<f64>]) -> Result<Vec<Outcome>, E>> Search<F> {
    /// A share of the budget. Beyond some thousand points, more teach the search little.
    fn portion(&self, share: f64) -> u64 {
        let budget = self.budget.min(100_000 + 2000 * self.dimensions as u64);
        ((budget as f64 * share) as u64).max(1)
    }

    /// Each component gives its share of the points, as near as whole numbers allow.
    fn trials(&mut self, mixture: &[Component], count: u64) -> Result<Vec<Trial>, E> {
        let (mut drawn, mut points, mut reached) = (mixture.to_vec(), Vec::new(), 0.0);
        for component in &mut drawn {
            reached += component.share;
            let own = ((reached * count as f64).round() as usize).saturating_sub(points.len());
            points.extend((0..own).map(|_| component.draw(&mut self.random)));
            component.share = own as f64 / count as f64;
        }
        self.used += count;
        let (outcomes, mut parts) = ((self.judge)(&points)?, Vec::new());
        let kept =
            points.into_iter().zip(outcomes).filter(|(_, outcome)| *outcome != Outcome::Miss);
        Ok(kept
            .map(|(point, outcome)| Trial {
                log_density: log_density(&drawn, &point, &mut parts),
                point,
                outcome,
            })
            .collect())
    }

    fn hits(&mut self, mixture: &[Component], count: u64) -> Result<Vec<Trial>, E> {
        let mut trials = self.trials(mixture, count)?;
        trials.retain(|trial| trial.outcome == Outcome::Hit);
        Ok(trials)
    }

    /// The standard deviation at which the condition holds often enough, and points where it does.
    fn widen(&mut self) -> Result<(f64, Vec<Trial>), E> {
        let (dimensions, probe) = (self.dimensions, self.portion(0.01));
        let wide = |spread| [Component::centred(dimensions, spread, 1.0)];
        let mut best = (SPREADS[3], Vec::new());
        for spread in SPREADS {
            let hits = self.hits(&wide(spread), probe)?;
            // A wider search must pay for the longer way back.
            if 2 * hits.len() > 3 * best.1.len() {
                best = (spread, hits);
            }
            if best.1.len() as f64 >= 0.08 * probe as f64 {
                break;
            }
        }
        let (spread, mut hits) = best;
        for _ in 0..4 {
            if spread > 1.0 && hits.len() < 100 + 5 * dimensions {
                hits.extend(self.hits(&wide(spread), self.portion(0.1))?);
            }
        }
        Ok((spread, hits))
    }

    /// Spends the rest of the budget. `before` is the tally of the last round.
    fn conclude(mut self, mixture: Vec<Component>, before: Option<Tally>) -> Result<Estimate, E> {
        let points = self.budget.saturating_sub(self.used).max(1);
        let [mut hits, mut invalid] =
            [(); 2].map(|()| Tally { points: points as f64, ..Tally::default() });
        let (mut heaviest, mut parts, fitted) =
            (None::<(f64, Vec<f64>)>, Vec::new(), &mixture[1..]);
        let mut shares = vec![0.0; fitted.len()];
        let chunks = points.div_ceil(CHUNK);
        for chunk in 0..chunks {
            for trial in
                self.trials(&mixture, points / chunks + u64::from(chunk < points % chunks))?
            {
                let weight = trial.log_weight(1.0).exp();
                if trial.outcome == Outcome::Hit {
                    hits.add(weight);
                    log_density(fitted, &trial.point, &mut parts);
                    shares.iter_mut().zip(&parts).for_each(|(share, part)| *share += weight * part);
                } else {
                    invalid.add(weight);
                    heaviest = heaviest
                        .filter(|heaviest| heaviest.0 >= weight)
                        .or(Some((weight, trial.point)));
                }
            }
        }

        let (probability, effective) = (hits.mean().min(1.0), hits.effective());
        let (low, high) = match mixture[0].spread {
            1.0 => wilson(hits.sum, hits.points),
            // All that is known is that plain draws would have missed too.
            _ if effective == 0.0 => (0.0, wilson(0.0, self.portion(0.01) as f64).1),
            _ => {
                let factor = (Z * hits.relative_error()).exp();
                (probability / factor, (probability * factor).min(1.0))
            }
        };
        let differs = |before: Tally| {
            let error = before.relative_error().hypot(hits.relative_error());
            before.effective() > 0.0 && (before.mean() / hits.mean()).ln().abs() > 4.5 * error
        };
        let doubts = [
            (Doubt::NeverHit, effective == 0.0),
            (Doubt::FewPoints, effective > 0.0 && effective < MIN_EFFECTIVE),
            (Doubt::Unsettled, effective > 0.0 && before.is_some_and(differs)),
            (Doubt::TooManyRegions, fitted.len() >= MAX_COMPONENTS),
        ];
        let region = |(component, sum): (&Component, f64)| Region {
            centre: component.centre.clone(),
            share: sum / hits.sum,
        };
        let mut regions: Vec<_> =
            fitted.iter().zip(shares).map(region).filter(|region| region.share >= 1e-3).collect();
        regions.sort_by(|a, b| b.share.total_cmp(&a.share));
        Ok(Estimate {
            probability,
            low,
            high,
            evaluations: self.used,
            effective,
            regions,
            doubts: doubts
                .into_iter()
                .filter_map(|(doubt, applies)| applies.then_some(doubt))
                .collect(),
            invalid: heaviest.map(|(_, point)| (invalid.mean(), point)),
        })
    }
}

/// Wilson's 95% interval for a share of plain draws.
fn wilson(hits: f64, points: f64) -> (f64, f64) {
    let (middle, scale) = (hits + Z * Z / 2.0, points + Z * Z);
    let half = Z * (hits * (points - hits).max(0.0) / points + Z * Z / 4.0).sqrt();
    (((middle - half) / scale).max(0.0), ((middle + half) / scale).min(1.0))
}

#[cfg(test)]
mod tests;
