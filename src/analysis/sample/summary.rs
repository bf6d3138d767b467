//! What the samples say of each result: its spread, and where that comes from.

use indexmap::IndexMap;
use rayon::prelude::*;

use super::streams::{numbers, uniform};
use super::{Kept, Sampler};
use crate::eval::batch::{Column, Kind};
use crate::value::{Level, show, sum};

/// Stands among the drivers for all blocks that draw.
const BLOCKS: &str = "(campaigns)";

/// A smaller share is not told from noise.
const LEAST_SHARE: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub mean: f64,
    pub sd: f64,
    /// The 5th, 50th and 95th.
    pub percentiles: [f64; 3],
}

#[derive(Debug, Default)]
pub(crate) struct Summary {
    /// Of a number, or of a bool as 0 and 1.
    pub spread: Option<Spread>,
    /// Of anything but a number: each value with the share of the samples that have it.
    pub chances: IndexMap<String, f64>,
    /// The share of the variance of the result's rank that each parameter explains, the largest first.
    /// Ranks, because the variance of a long-tailed rate hangs on a few samples.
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
        let (least, most) = (ranking.sorted[0], ranking.sorted[values.len() - 1]);
        if most - least > 1e-13 * most.abs() {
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
    counts.values_mut().for_each(|count| *count /= values.len() as f64);
    counts
}

struct Ranking {
    sorted: Vec<f64>,
    /// For each sample, less the mean rank. Equal values have the same.
    ranks: Vec<f64>,
}

impl Ranking {
    fn new(values: &[f64]) -> Self {
        let mut order: Vec<_> = values.iter().copied().zip(0u32..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut ranks, mut below) = (vec![0.0; values.len()], 0);
        for equals in order.chunk_by(|a, b| a.0 == b.0) {
            let rank = ((2 * below + equals.len()) as f64 - values.len() as f64) / 2.0;
            equals.iter().for_each(|&(_, sample)| ranks[sample as usize] = rank);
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
        let (sorted, count) = (&self.sorted, self.sorted.len() as f64);
        let percentile = |share: f64| {
            let position = share * (count - 1.0);
            let (low, high) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
            low + (high - low) * position.fract()
        };
        // From the median and in units of the range, so that tiny and huge values keep their digits.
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

fn drivers(sampler: &Sampler, ranking: &Ranking, redrawn: Option<&[f64]>) -> Vec<(String, f64)> {
    let (ranks, count) = (&ranking.ranks, ranking.ranks.len() as f64);
    let (total, bins) =
        (sum(ranks.iter().map(|rank| rank * rank)), (ranks.len().isqrt() / 3).clamp(2, 64));
    // The correlation ratio, which also finds an effect that is not monotonic.
    let explained = |name: &str| {
        let (mut random, mut sums) = (numbers(sampler.seed, name, 0), vec![(0.0, 0.0); bins]);
        for rank in ranks {
            let bin = &mut sums[(uniform(&mut random) * bins as f64) as usize];
            *bin = (bin.0 + rank, bin.1 + 1.0);
        }
        let between =
            sum(sums.iter().filter(|bin| bin.1 > 0.0).map(|(sum, count)| sum * sum / count))
                / total;
        // What a parameter without any effect would seem to explain.
        let chance = (bins - 1) as f64 / (count - 1.0);
        let is_clear = between > chance + 4.0 * (2.0 * (bins - 1) as f64).sqrt() / count;
        // And what bins show of one that explains all.
        let full = (1.0 - chance) * (1.0 - 1.0 / (bins * bins) as f64);
        if is_clear { ((between - chance) / full).min(1.0) } else { 0.0 }
    };
    let inputs = sampler.batch.study.inputs.iter();
    let mut drivers: Vec<_> =
        inputs.map(|input| (input.name.clone(), explained(&input.name))).collect();
    if let Some(redrawn) = redrawn {
        // Jansen's estimator.
        let changes =
            redrawn.iter().zip(ranks).map(|(&value, rank)| (ranking.rank_of(value) - rank).powi(2));
        drivers.push((
            BLOCKS.into(),
            (sum(changes) / (2 * redrawn.len()) as f64 / (total / count)).min(1.0),
        ));
    }
    drivers.retain(|driver| driver.1 >= LEAST_SHARE);
    drivers.sort_by(|a, b| b.1.total_cmp(&a.1));
    drivers
}
