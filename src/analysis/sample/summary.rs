//! What the samples say of each result: its spread, and where that comes from.

use indexmap::IndexMap;
use rayon::prelude::*;

use super::streams::{numbers, uniform};
use super::{Kept, Sampler};
use crate::eval::batch::{Column, Kind};
use crate::math::random::Generator;
use crate::value::{Level, show, sum};

/// Stands among the drivers for all blocks that draw.
const BLOCKS: &str = "(campaigns)";

/// A smaller share is not told from noise.
const LEAST_SHARE: f64 = 0.01;

/// A result whose values differ by less than this share varies only by rounding.
const ROUNDING: f64 = 1e-13;

/// A parameter's draws are sorted into bins: the root of their number over the first constant,
/// within the limits of the second.
const ROOT_PER_BIN: usize = 3;
const BINS: (usize, usize) = (2, 64);

/// An effect counts if it is so many standard errors above what chance would give.
const CLEAR: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub mean: f64,
    pub sd: f64,
    /// The 5th, 50th and 95th.
    pub percentiles: [f64; 3],
}

#[derive(Debug, Default)]
pub(crate) struct Summary {
    /// A number has one, and so has a bool, as 0 and 1.
    pub spread: Option<Spread>,
    /// For anything but a number, each value with the share of the samples that have it.
    pub chances: IndexMap<String, f64>,
    /// The share of the variance of the result's rank that each parameter explains, the largest
    /// first. Ranks are used because the variance of a long-tailed rate hangs on a few samples.
    pub drivers: Vec<(String, f64)>,
}

/// `redrawn` has the first samples again, with other draws of the blocks.
pub(super) fn summarise(sampler: &Sampler, kept: &Kept, redrawn: Option<&Kept>) -> Vec<Summary> {
    let summary = |(index, column): (usize, &Column)| {
        let values = &kept.columns[index];
        let mut summary = Summary { chances: chances(column, values, kept), ..Summary::default() };
        if column.kind == Kind::Other || index >= sampler.results {
            return summary;
        }
        let ranking = Ranking::new(values);
        summary.spread = (column.kind != Kind::Level).then(|| ranking.spread());
        let least = ranking.sorted[0];
        let most = ranking.sorted[values.len() - 1];
        if most - least > ROUNDING * most.abs() {
            summary.drivers =
                drivers(sampler, &ranking, redrawn.map(|redrawn| &redrawn.columns[index][..]));
        }
        summary
    };
    sampler.batch.columns.par_iter().enumerate().map(summary).collect()
}

fn chances(column: &Column, values: &[f64], kept: &Kept) -> IndexMap<String, f64> {
    let count = |code: usize| values.iter().filter(|&&value| value == code as f64).count() as f64;
    let mut counts = IndexMap::new();
    match column.kind {
        Kind::Number(_) => {}
        Kind::Bool => counts.extend([("false".into(), count(0)), ("true".into(), count(1))]),
        Kind::Level => {
            counts.extend(Level::ALL.map(|level| (level.to_string(), count(level as usize))))
        }
        Kind::Other => {
            for &value in values {
                *counts
                    .entry(show::exact(&kept.others[value as usize], &column.ty))
                    .or_insert(0.0) += 1.0;
            }
            counts.sort_by(|_, a, _, b| b.total_cmp(a));
        }
    }
    for count in counts.values_mut() {
        *count /= values.len() as f64;
    }
    counts
}

struct Ranking {
    sorted: Vec<f64>,
    /// The rank of each sample, less the mean rank. Equal values have the same.
    ranks: Vec<f64>,
}

impl Ranking {
    fn new(values: &[f64]) -> Self {
        let mut order: Vec<_> = values.iter().copied().zip(0u32..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut ranks = vec![0.0; values.len()];
        let mut below = 0;
        for equals in order.chunk_by(|a, b| a.0 == b.0) {
            let rank = ((2 * below + equals.len()) as f64 - values.len() as f64) / 2.0;
            for &(_, sample) in equals {
                ranks[sample as usize] = rank;
            }
            below += equals.len();
        }
        Self { sorted: order.into_iter().map(|(value, _)| value).collect(), ranks }
    }

    fn rank_of(&self, value: f64) -> f64 {
        let ends = self.sorted.partition_point(|&x| x < value)
            + self.sorted.partition_point(|&x| x <= value);
        (ends as f64 - self.sorted.len() as f64) / 2.0
    }

    fn spread(&self) -> Spread {
        let sorted = &self.sorted;
        let count = sorted.len() as f64;
        let percentile = |share: f64| {
            let position = share * (count - 1.0);
            let low = sorted[position.floor() as usize];
            let high = sorted[position.ceil() as usize];
            low + (high - low) * position.fract()
        };
        // Values are taken from the median and in units of the range, so that tiny and huge ones
        // keep their digits.
        let median = percentile(0.5);
        let scale = (sorted[sorted.len() - 1] / 2.0 - sorted[0] / 2.0).max(f64::MIN_POSITIVE);
        let offsets = || sorted.iter().map(|value| (value / 2.0 - median / 2.0) / scale * 2.0);
        let mean = sum(offsets()) / count;
        let sd = (sum(offsets().map(|offset| (offset - mean).powi(2))) / (count - 1.0)).sqrt();
        Spread {
            mean: median + mean * scale,
            sd: sd * scale,
            percentiles: [0.05, 0.5, 0.95].map(percentile),
        }
    }
}

/// The samples in which a parameter has about the same percentile.
#[derive(Clone, Default)]
struct Bin {
    rank_sum: f64,
    count: f64,
}

/// The share of the ranks' variance that a parameter explains: the correlation ratio, which also
/// finds an effect that is not monotonic. `total` is the sum of the ranks' squares.
fn explained(ranks: &[f64], total: f64, mut draws: Generator) -> f64 {
    let count = ranks.len() as f64;
    let mut bins = vec![Bin::default(); (ranks.len().isqrt() / ROOT_PER_BIN).clamp(BINS.0, BINS.1)];
    let bin_count = bins.len() as f64;
    for rank in ranks {
        let bin = &mut bins[(uniform(&mut draws) * bin_count) as usize];
        bin.rank_sum += rank;
        bin.count += 1.0;
    }
    let filled = bins.iter().filter(|bin| bin.count > 0.0);
    let between = sum(filled.map(|bin| bin.rank_sum * bin.rank_sum / bin.count)) / total;
    // A parameter without any effect would seem to explain this, with this standard error.
    let chance = (bin_count - 1.0) / (count - 1.0);
    let error = (2.0 * (bin_count - 1.0)).sqrt() / count;
    // Of one that explains all, the bins would show this.
    let full = (1.0 - chance) * (1.0 - 1.0 / (bin_count * bin_count));
    if between > chance + CLEAR * error { ((between - chance) / full).min(1.0) } else { 0.0 }
}

fn drivers(sampler: &Sampler, ranking: &Ranking, redrawn: Option<&[f64]>) -> Vec<(String, f64)> {
    let ranks = &ranking.ranks;
    let total = sum(ranks.iter().map(|rank| rank * rank));
    let mut drivers = Vec::new();
    for input in &sampler.batch.study.inputs {
        let share = explained(ranks, total, numbers(sampler.seed, &input.name, 0));
        drivers.push((input.name.clone(), share));
    }
    if let Some(redrawn) = redrawn {
        // This is Jansen's estimator: half the mean squared change, over the variance.
        let changes =
            redrawn.iter().zip(ranks).map(|(&value, rank)| (ranking.rank_of(value) - rank).powi(2));
        let variance = total / ranks.len() as f64;
        let share = sum(changes) / (2 * redrawn.len()) as f64 / variance;
        drivers.push((BLOCKS.into(), share.min(1.0)));
    }
    drivers.retain(|(_, share)| *share >= LEAST_SHARE);
    drivers.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    drivers
}
