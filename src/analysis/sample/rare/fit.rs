//! Fits regions to weighted points, by expectation and maximisation.

use super::proposal::{Proposal, Trial};
use super::region::Region;
use super::vector::{self, Point, add_scaled, difference, dot, squared_distance, squared_length};

/// With more regions than this, each has too few points to be told from noise. The search for
/// design points finds the others.
const MAX_FITTED: usize = 12;

/// The rounds of expectation and maximisation after a region is added.
const ROUNDS: usize = 5;

/// A further region must raise the log-likelihood by this, and by 1 for each variable.
const LEAST_GAIN: f64 = 3.0;

/// Points of less weight are left out, and so are memberships and regions of a smaller share.
const NEGLIGIBLE_WEIGHT: f64 = 1e-9;
const NEGLIGIBLE_SHARE: f64 = 1e-6;

/// A region that starts from one point gets at least this share, and its variables count as
/// having this error, in standard deviations.
const SEED_SHARE: f64 = 0.05;
const SEED_ERROR: f64 = 0.7;

/// A mean within so many standard errors of zero may be noise.
const FAINT: f64 = 3.0;

/// The steps of the power iteration that finds the longest axis of some points.
const AXIS_STEPS: usize = 6;

/// In [`tuned`], a centre that has not been tuned counts as much as so many points.
const PRIOR_POINTS: f64 = 2.0;

/// In [`tuned`], this part of a region's share stays as it was, so that bad luck loses no region.
const KEPT_SHARE: f64 = 0.4;

#[derive(Clone, Copy)]
struct Weighted<'a> {
    point: &'a [f64],
    weight: f64,
}

/// A point as seen from the centre of its region.
#[derive(Clone)]
struct Offset {
    vector: Point,
    weight: f64,
}

struct Fit {
    regions: Vec<Region>,
    /// The mean over the points.
    log_likelihood: f64,
}

/// The weighted sums of the points that belong to a region.
#[derive(Clone)]
struct Sums {
    points: Point,
    weights: f64,
    squared_weights: f64,
}

impl Sums {
    fn new(dimensions: usize) -> Self {
        Self { points: vec![0.0; dimensions], weights: 0.0, squared_weights: 0.0 }
    }

    fn add(&mut self, point: &[f64], weight: f64) {
        add_scaled(&mut self.points, weight, point);
        self.weights += weight;
        self.squared_weights += weight * weight;
    }

    fn mean(&self) -> Point {
        self.points.iter().map(|sum| sum / self.weights).collect()
    }

    /// How many points of equal weight would tell as much.
    fn effective(&self) -> f64 {
        self.weights * self.weights / self.squared_weights
    }
}

/// The regions in which the condition holds, for variables of the standard deviation `spread`.
/// There must be some hits.
pub(super) fn regions(hits: &[Trial], spread: f64) -> Vec<Region> {
    Cloud::new(hits, spread).fit()
}

/// Moves the centres and shares of `regions` to what the hits from their proposal say.
pub(super) fn tuned(regions: &[Region], proposal: &Proposal, hits: &[Trial]) -> Vec<Region> {
    let weights = capped_weights(hits, 1.0);
    let mut sums = vec![Sums::new(regions[0].centre.len()); regions.len()];
    for (hit, weight) in hits.iter().zip(weights) {
        let mut degrees = vec![0.0; regions.len()];
        for (region, degree) in proposal.memberships(&hit.point) {
            degrees[region] += degree;
        }
        for (sums, degree) in sums.iter_mut().zip(degrees) {
            if degree > NEGLIGIBLE_SHARE {
                sums.add(&hit.point, weight * degree);
            }
        }
    }
    let mut regions = regions.to_vec();
    for (region, sums) in regions.iter_mut().zip(sums) {
        region.share = KEPT_SHARE * region.share + (1.0 - KEPT_SHARE) * sums.weights;
        if sums.weights > NEGLIGIBLE_WEIGHT {
            let effective = sums.effective();
            let mut step = difference(&sums.mean(), &region.centre);
            denoise(&mut step, effective.sqrt().recip());
            region.evidence += effective;
            add_scaled(&mut region.centre, effective / (region.evidence + PRIOR_POINTS), &step);
        }
    }
    regions
}

/// The hits' weights, which add up to 1. The largest are capped, since no few points may decide a
/// fit. That biases only the proposal, never the estimate.
fn capped_weights(hits: &[Trial], spread: f64) -> Vec<f64> {
    let mut weights: Vec<f64> = hits.iter().map(|hit| hit.log_weight(spread)).collect();
    let mut sorted = weights.clone();
    sorted.sort_by(|a, b| b.total_cmp(a));
    if let Some(&cap) = sorted.get(sorted.len().isqrt() / 2) {
        for weight in &mut weights {
            *weight = weight.min(cap);
        }
    }
    vector::normalise(&mut weights);
    weights
}

/// Points, with weights that add up to 1, which stand for a distribution.
struct Cloud<'a> {
    points: Vec<Weighted<'a>>,
    dimensions: usize,
    /// The standard deviation that every region is taken to have.
    spread: f64,
}

impl<'a> Cloud<'a> {
    fn new(hits: &'a [Trial], spread: f64) -> Self {
        let points = hits
            .iter()
            .zip(capped_weights(hits, spread))
            .map(|(hit, weight)| Weighted { point: &hit.point, weight })
            .filter(|each| each.weight > NEGLIGIBLE_WEIGHT)
            .collect();
        Self { points, dimensions: hits[0].point.len(), spread }
    }

    /// Starts with one region, and adds one for as long as that explains more than chance would.
    fn fit(&self) -> Vec<Region> {
        let effective = 1.0 / self.points.iter().map(|each| each.weight.powi(2)).sum::<f64>();
        let whole = Region::new(vec![0.0; self.dimensions], 1.0);
        let mut fit = self.refined(vec![whole], 1);
        while fit.regions.len() < MAX_FITTED {
            let seeded = self.refined(self.seeded(&fit.regions), ROUNDS);
            let split = self.refined(self.split(&fit.regions), ROUNDS);
            let best = if seeded.log_likelihood > split.log_likelihood { seeded } else { split };
            let gain = (best.log_likelihood - fit.log_likelihood) * effective;
            let has_more = best.regions.len() > fit.regions.len();
            if !has_more || gain <= LEAST_GAIN + self.dimensions as f64 {
                break;
            }
            fit = best;
        }
        fit.regions
    }

    /// Gives the logarithm of the mixture's density, less a constant. Leaves in `degrees` how far
    /// the point belongs to each region.
    fn log_density(&self, regions: &[Region], point: &[f64], degrees: &mut Vec<f64>) -> f64 {
        let variance = self.spread * self.spread;
        degrees.clear();
        degrees.extend(regions.iter().map(|region| {
            region.share.ln() - squared_distance(point, &region.centre) / (2.0 * variance)
        }));
        vector::normalise(degrees)
    }

    fn refined(&self, mut regions: Vec<Region>, rounds: usize) -> Fit {
        let mut degrees = Vec::new();
        for _ in 0..rounds {
            let mut sums = vec![Sums::new(self.dimensions); regions.len()];
            for &Weighted { point, weight } in &self.points {
                self.log_density(&regions, point, &mut degrees);
                for (sums, &degree) in sums.iter_mut().zip(&degrees) {
                    if degree > NEGLIGIBLE_SHARE {
                        sums.add(point, weight * degree);
                    }
                }
            }
            regions.clear();
            for sums in sums.iter().filter(|sums| sums.weights > NEGLIGIBLE_SHARE) {
                let mut centre = sums.mean();
                denoise(&mut centre, self.spread / sums.effective().sqrt());
                regions.push(Region::new(centre, sums.weights));
            }
        }
        let mut log_likelihood = 0.0;
        for &Weighted { point, weight } in &self.points {
            log_likelihood += weight * self.log_density(&regions, point, &mut degrees);
        }
        Fit { regions, log_likelihood }
    }

    /// The regions, and one more at the point that they explain worst.
    fn seeded(&self, regions: &[Region]) -> Vec<Region> {
        let mut degrees = Vec::new();
        let mut worst = self.points[0];
        let mut most = f64::MIN;
        for &each in &self.points {
            let surprise = each.weight.ln() - self.log_density(regions, each.point, &mut degrees);
            if surprise > most {
                worst = each;
                most = surprise;
            }
        }
        let mut centre = worst.point.to_vec();
        denoise(&mut centre, SEED_ERROR * self.spread);
        let mut regions = regions.to_vec();
        regions.push(Region::new(centre, worst.weight.max(SEED_SHARE)));
        regions
    }

    /// The regions, with the one whose points spread most cut in two.
    fn split(&self, regions: &[Region]) -> Vec<Region> {
        let mut members = vec![Vec::new(); regions.len()];
        let mut degrees = Vec::new();
        for &Weighted { point, weight } in &self.points {
            self.log_density(regions, point, &mut degrees);
            let nearest = position_of_largest(&degrees);
            let vector = difference(point, &regions[nearest].centre);
            members[nearest].push(Offset { vector, weight });
        }
        let axes: Vec<Point> =
            members.iter().map(|members| longest_axis(members, self.dimensions)).collect();
        let excess = |(region, axis): (&Region, &Point)| {
            region.share * (squared_length(axis) - self.spread * self.spread)
        };
        let excesses: Vec<f64> = regions.iter().zip(&axes).map(excess).collect();
        let widest = position_of_largest(&excesses);

        let mut regions = regions.to_vec();
        regions[widest].share /= 2.0;
        let mut other = regions[widest].clone();
        add_scaled(&mut regions[widest].centre, 1.0, &axes[widest]);
        add_scaled(&mut other.centre, -1.0, &axes[widest]);
        regions.push(other);
        regions
    }
}

fn position_of_largest(values: &[f64]) -> usize {
    (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0)
}

/// Most parameters have no part in a region, and the noise of their means would cost more and more
/// with their number. So the faint ones shrink together, as in the estimator of James and Stein.
fn denoise(means: &mut [f64], error: f64) {
    let mut faint: Vec<&mut f64> =
        means.iter_mut().filter(|mean| mean.abs() < FAINT * error).collect();
    let squares: f64 = faint.iter().map(|mean| mean.powi(2)).sum();
    if faint.len() > 2 && squares > 0.0 {
        let kept = (1.0 - faint.len() as f64 * error * error / squares).max(0.0);
        for mean in &mut faint {
            **mean *= kept;
        }
    }
}

/// The direction in which the offsets spread most, as long as their standard deviation there.
fn longest_axis(offsets: &[Offset], dimensions: usize) -> Point {
    if offsets.is_empty() {
        return vec![0.0; dimensions];
    }
    let moments: Vec<f64> =
        offsets.iter().map(|offset| offset.weight * squared_length(&offset.vector)).collect();
    let total: f64 = offsets.iter().map(|offset| offset.weight).sum();
    let length = |axis: &[f64]| squared_length(axis).sqrt().max(f64::MIN_POSITIVE);
    let mut axis = offsets[position_of_largest(&moments)].vector.clone();
    for _ in 0..AXIS_STEPS {
        let scale = total * length(&axis);
        let mut next = vec![0.0; dimensions];
        for Offset { vector, weight } in offsets {
            add_scaled(&mut next, weight * dot(vector, &axis) / scale, vector);
        }
        axis = next;
    }
    // The iteration leaves the variance as the length.
    let deviation = length(&axis).sqrt();
    axis.iter().map(|x| x / deviation).collect()
}
