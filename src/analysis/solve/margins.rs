//! Finds where a condition may change twice within one step of the scan.
//!
//! The margin of a comparison is its left side less its right. A change may hide where a margin
//! changes its sign although the condition does not, and where a margin dips towards zero.

use std::cmp::Ordering;

use super::scan::Bisection;
use crate::eval::batch::{Batch, Column, Kind, Points, Stop, Study, Worker};

/// For each margin, so many steps with a change of sign are searched, and so many dips.
const MAX_STEPS: usize = 64;
const MAX_DIPS: usize = 16;

/// A margin goes from one sign to the other in two changes at most: to zero, and on.
const CHANGES_IN_A_STEP: usize = 2;

/// Each round of the search in a dip leaves two thirds, so these leave about 1e-11 of it.
const DIP_ROUNDS: usize = 60;

/// A margin at one value of the parameter. It is NaN where the model has no result.
#[derive(Clone, Copy)]
struct Reading {
    at: f64,
    margin: f64,
}

impl Reading {
    fn sign(self) -> Option<Ordering> {
        self.margin.partial_cmp(&0.0)
    }
}

pub(super) struct Margins {
    /// It has two columns for each margin.
    batch: Batch,
    bisection: Bisection,
}

impl Margins {
    /// The study's queries are the sides of the comparisons. `None` if none of them compares
    /// numbers or levels, or if they have a result at none of the `starts`.
    pub fn new(study: Study, starts: &[f64], bisection: Bisection) -> Option<Self> {
        let (start, run) = starts.iter().find_map(|&at| Some((at, study.evaluate(&[at]).ok()?)))?;
        let mut columns = Vec::new();
        for left in (0..study.program.queries.len()).step_by(2) {
            let sides = [left, left + 1].map(|query| Column::of_answer(&run, query, "", false));
            let sides = sides.concat();
            let is_ordered = |side: &Column| matches!(side.kind, Kind::Number(_) | Kind::Level);
            if sides.len() == 2 && sides.iter().all(is_ordered) {
                columns.extend(sides);
            }
        }
        if columns.is_empty() {
            return None;
        }
        let mut batch = Batch::new(study, columns, &[start], run);
        batch.continues_on_error = true;
        Some(Self { batch, bisection })
    }

    /// Further values at which to try the condition. `values` are those of the scan, and `is_quiet`
    /// says whether the condition is the same at both ends of the step that starts at a position.
    pub fn suspects(
        &self,
        values: &[f64],
        is_quiet: impl Fn(usize) -> bool,
    ) -> Result<Vec<f64>, Stop> {
        let mut crossings = Vec::new();
        let mut suspects = Vec::new();
        let mut worker = Worker::new(&self.batch);
        for (margin, readings) in self.scan(values)?.iter().enumerate() {
            let mut search = Search { worker: &mut worker, margin, bisection: self.bisection };
            let changes_sign = |&step: &usize| {
                let signs = readings[step].sign().zip(readings[step + 1].sign());
                is_quiet(step) && signs.is_some_and(|(before, after)| before != after)
            };
            for step in (0..values.len() - 1).filter(changes_sign).take(MAX_STEPS) {
                crossings.extend(search.crossings(readings[step], readings[step + 1])?);
            }
            if !self.batch.is_slow() {
                for dip in dips(readings) {
                    suspects.push(search.bottom(dip)?);
                }
            }
        }
        // Between two crossings, each comparison stays as it is.
        crossings.sort_by(f64::total_cmp);
        suspects.extend(crossings.windows(2).map(|pair| pair[0].midpoint(pair[1])));
        suspects.extend(crossings);
        if self.bisection.is_whole {
            suspects = suspects.into_iter().map(f64::floor).collect();
        }
        Ok(suspects)
    }

    /// For each margin, its readings at all values.
    fn scan(&self, values: &[f64]) -> Result<Vec<Vec<Reading>>, Stop> {
        let count = self.batch.columns.len() / 2;
        let mut readings = vec![Vec::new(); count];
        self.batch.run::<Vec<_>, Stop>(
            values.len() as u64,
            |start, points| {
                points.inputs[0].copy_from_slice(&values[start as usize..][..points.len]);
            },
            |some, points| {
                for index in 0..points.len {
                    some.extend((0..count).map(|margin| (margin, read(points, margin, index))));
                }
            },
            |some| {
                for (margin, reading) in some {
                    readings[margin].push(reading);
                }
                Ok(())
            },
        )?;
        Ok(readings)
    }
}

fn read(points: &Points, margin: usize, index: usize) -> Reading {
    let side = |side: usize| points.columns[2 * margin + side][index];
    Reading { at: points.inputs[0][index], margin: side(0) - side(1) }
}

/// Three readings of one sign in a row, of which the middle is nearest to zero. Those that fall
/// most, for what is left of them, come first.
fn dips(readings: &[Reading]) -> Vec<[Reading; 3]> {
    let is_dip = |[before, middle, after]: &[Reading; 3]| {
        let has_one_sign = before.sign() == middle.sign() && middle.sign() == after.sign();
        let size = middle.margin.abs();
        has_one_sign && size < before.margin.abs() && size <= after.margin.abs()
    };
    let depth = |[before, middle, after]: &[Reading; 3]| {
        before.margin.abs().max(after.margin.abs()) / middle.margin.abs()
    };
    let mut dips: Vec<_> = readings.array_windows().copied().filter(is_dip).collect();
    dips.sort_by(|a, b| depth(b).total_cmp(&depth(a)));
    dips.truncate(MAX_DIPS);
    dips
}

/// Follows one margin between the values of the scan.
struct Search<'a, 'b> {
    worker: &'a mut Worker<'b>,
    margin: usize,
    bisection: Bisection,
}

impl Search<'_, '_> {
    fn read(&mut self, at: f64) -> Result<Reading, Stop> {
        self.worker.evaluate(1, |points| points.inputs[0][0] = at)?;
        Ok(read(&self.worker.points, self.margin, 0))
    }

    /// The first value behind each change of sign in a step.
    fn crossings(&mut self, mut low: Reading, end: Reading) -> Result<Vec<f64>, Stop> {
        let mut crossings = Vec::new();
        while low.sign() != end.sign() && crossings.len() < CHANGES_IN_A_STEP {
            let mut high = end;
            for round in 0.. {
                let Some(middle) = self.bisection.middle(low.at, high.at, round) else { break };
                let reading = self.read(middle)?;
                if reading.sign() == low.sign() {
                    low = reading;
                } else {
                    high = reading;
                }
            }
            crossings.push(high.at);
            low = high;
        }
        Ok(crossings)
    }

    /// Ternary search for where a dip comes nearest to zero, or goes farthest beyond it.
    fn bottom(&mut self, [before, mut lowest, after]: [Reading; 3]) -> Result<f64, Stop> {
        let sign = before.margin.signum();
        let height = |reading: Reading| sign * reading.margin;
        let mut low = before.at.min(after.at);
        let mut high = before.at.max(after.at);
        for _ in 0..DIP_ROUNDS {
            let third = (high - low) / 3.0;
            let third = if self.bisection.is_whole { third.floor().max(1.0) } else { third };
            if low + third > high - third {
                break;
            }
            let left = self.read(low + third)?;
            let right = self.read(high - third)?;
            let lower = if height(left) < height(right) {
                high = right.at;
                left
            } else {
                low = left.at;
                right
            };
            if height(lower) < height(lowest) {
                lowest = lower;
            }
        }
        Ok(lowest.at)
    }
}
