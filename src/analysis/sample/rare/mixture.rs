//! Mixtures of round normal distributions: drawing from one, and fitting one to weighted points.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::math::random::Generator;

pub(super) const MAX_COMPONENTS: usize = 32;

#[derive(Clone, Debug)]
pub(super) struct Component {
    pub centre: Vec<f64>,
    /// The standard deviation in every direction.
    pub spread: f64,
    pub share: f64,
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

impl Component {
    pub fn centred(dimensions: usize, spread: f64, share: f64) -> Self {
        Self { centre: vec![0.0; dimensions], spread, share }
    }

    pub fn draw(&self, random: &mut Generator) -> Vec<f64> {
        self.centre
            .iter()
            .map(|mean| mean + self.spread * random.sample::<f64, _>(StandardNormal))
            .collect()
    }

    /// Times its share, and without the factor that all normal densities have in common.
    pub fn log_density(&self, point: &[f64]) -> f64 {
        let squared: f64 =
            point.iter().zip(&self.centre).map(|(x, mean)| (x - mean) * (x - mean)).sum();
        self.share.ln()
            - point.len() as f64 * self.spread.ln()
            - squared / (2.0 * self.spread * self.spread)
    }
}

/// Gives the mixture's, and leaves in `parts` the share of it that each component has.
pub(super) fn log_density(mixture: &[Component], point: &[f64], parts: &mut Vec<f64>) -> f64 {
    parts.clear();
    parts.extend(mixture.iter().map(|component| component.log_density(point)));
    let most = parts.iter().copied().fold(f64::MIN, f64::max);
    parts.iter_mut().for_each(|part| *part = (*part - most).exp());
    let sum: f64 = parts.iter().sum();
    parts.iter_mut().for_each(|part| *part /= sum);
    most + sum.ln()
}

/// Points, with weights that add up to 1, which stand for a distribution.
pub(super) struct Cloud<'a> {
    points: Vec<(&'a [f64], f64)>,
    /// Of every component.
    spread: f64,
}

impl<'a> Cloud<'a> {
    /// From points with the logarithms of their weights. There must be some.
    pub fn new(weighted: impl Iterator<Item = (&'a [f64], f64)>, spread: f64) -> Self {
        let mut points: Vec<_> = weighted.collect();
        let most = points.iter().map(|point| point.1).fold(f64::MIN, f64::max);
        points.iter_mut().for_each(|point| point.1 = (point.1 - most).exp());
        // No few points may decide the fit. This biases only the proposal, never the estimate.
        let mut weights: Vec<_> = points.iter().map(|point| point.1).collect();
        weights.sort_by(|a, b| b.total_cmp(a));
        let cap = weights[weights.len().isqrt() / 2].max(f64::MIN_POSITIVE);
        let sum: f64 = weights.iter().map(|weight| weight.min(cap)).sum();
        points.iter_mut().for_each(|point| point.1 = point.1.min(cap) / sum);
        points.retain(|point| point.1 > 1e-9);
        Self { points, spread }
    }

    /// Starts with one component, and adds one for as long as that explains more than chance would.
    pub fn fit(&self) -> Vec<Component> {
        let dimensions = self.points[0].0.len();
        let worth = 1.0 / self.points.iter().map(|point| point.1 * point.1).sum::<f64>();
        let (mut mixture, mut score) =
            self.refined(vec![Component::centred(dimensions, self.spread, 1.0)], 1);
        while mixture.len() < MAX_COMPONENTS {
            let refined = self.enlarged(&mixture).map(|candidate| self.refined(candidate, 5));
            match refined.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some(best)
                    if (best.1 - score) * worth > 3.0 + dimensions as f64
                        && best.0.len() > mixture.len() =>
                {
                    (mixture, score) = best
                }
                _ => break,
            }
        }
        mixture
    }

    /// Rounds of expectation and maximisation. Gives the mean log-likelihood too.
    fn refined(&self, mut mixture: Vec<Component>, rounds: usize) -> (Vec<Component>, f64) {
        let mut parts = Vec::new();
        for _ in 0..rounds {
            let mut next =
                vec![Component::centred(self.points[0].0.len(), self.spread, 0.0); mixture.len()];
            let mut squares = vec![0.0; mixture.len()];
            for &(point, weight) in &self.points {
                log_density(&mixture, point, &mut parts);
                for ((component, square), part) in
                    next.iter_mut().zip(&mut squares).zip(&parts).filter(|(_, part)| **part > 1e-6)
                {
                    let weight = weight * part;
                    component.centre.iter_mut().zip(point).for_each(|(sum, x)| *sum += weight * x);
                    component.share += weight;
                    *square += weight * weight;
                }
            }
            for (component, square) in next.iter_mut().zip(squares) {
                component.centre.iter_mut().for_each(|sum| *sum /= component.share);
                denoise(&mut component.centre, self.spread * square.sqrt() / component.share);
            }
            next.retain(|component| component.share > 1e-6);
            mixture = next;
        }
        let score = self
            .points
            .iter()
            .map(|&(point, weight)| weight * log_density(&mixture, point, &mut parts))
            .sum();
        (mixture, score)
    }

    /// Two mixtures with one more component: at the point that is explained worst, and from
    /// splitting the component whose points spread most.
    fn enlarged(&self, mixture: &[Component]) -> [Vec<Component>; 2] {
        let (mut members, mut parts) = (vec![Vec::new(); mixture.len()], Vec::new());
        let (mut worst, mut most) = (self.points[0], f64::MIN);
        for &(point, weight) in &self.points {
            let surprise = weight.ln() - log_density(mixture, point, &mut parts);
            if surprise > most {
                (worst, most) = ((point, weight), surprise);
            }
            let nearest =
                (0..parts.len()).max_by(|&a, &b| parts[a].total_cmp(&parts[b])).unwrap_or(0);
            members[nearest].push((difference(point, &mixture[nearest].centre), weight));
        }
        let mut seeded = mixture.to_vec();
        seeded.push(Component {
            centre: worst.0.into(),
            spread: self.spread,
            share: worst.1.max(0.05),
        });
        seeded.last_mut().into_iter().for_each(|seed| denoise(&mut seed.centre, 0.7 * self.spread));

        let axes = members.iter().map(|members| longest_axis(members)).enumerate();
        let excess = |(index, axis): &(usize, Vec<f64>)| {
            mixture[*index].share * (dot(axis, axis) - self.spread * self.spread)
        };
        let mut split = mixture.to_vec();
        if let Some((index, axis)) = axes.max_by(|a, b| excess(a).total_cmp(&excess(b))) {
            split[index].share /= 2.0;
            split.push(Component {
                centre: difference(&split[index].centre, &axis),
                ..split[index].clone()
            });
            split[index].centre.iter_mut().zip(axis).for_each(|(mean, step)| *mean += step);
        }
        [seeded, split]
    }
}

/// Most parameters have no part in a region, and the noise of their means would cost more and more
/// with their number. So those within three `errors` of zero shrink together (James and Stein).
fn denoise(means: &mut [f64], error: f64) {
    let is_faint = |mean: f64| mean.abs() < 3.0 * error;
    let faint = means.iter().filter(|mean| is_faint(**mean));
    let (count, squares) =
        faint.fold((0.0, 0.0), |(count, squares), mean| (count + 1.0, squares + mean * mean));
    if count > 2.0 && squares > 0.0 {
        let kept = (1.0 - count * error * error / squares).max(0.0);
        means.iter_mut().filter(|mean| is_faint(**mean)).for_each(|mean| *mean *= kept);
    }
}

/// The direction in which weighted offsets spread most, as long as their standard deviation there.
fn longest_axis(offsets: &[(Vec<f64>, f64)]) -> Vec<f64> {
    let moment = |(offset, weight): &&(Vec<f64>, f64)| weight * dot(offset, offset);
    let Some((first, _)) = offsets.iter().max_by(|a, b| moment(a).total_cmp(&moment(b))) else {
        return Vec::new();
    };
    let (mut axis, total): (_, f64) = (first.clone(), offsets.iter().map(|offset| offset.1).sum());
    for _ in 0..6 {
        let (mut next, length) = (vec![0.0; axis.len()], dot(&axis, &axis).sqrt().max(1e-100));
        for (offset, weight) in offsets {
            let pull = weight / total * dot(offset, &axis) / length;
            next.iter_mut().zip(offset).for_each(|(sum, x)| *sum += pull * x);
        }
        axis = next;
    }
    let deviation = dot(&axis, &axis).sqrt().sqrt().max(1e-100);
    axis.iter().map(|x| x / deviation).collect()
}
