//! Where a condition changes, or an equation holds, along one parameter.
//!
//! The range is scanned, more finely where changes crowd ([`scan`]) or may hide ([`margins`]).
//! The first step in which the condition changes is then bisected.

mod condition;
mod margins;
mod scan;

use std::cmp::Ordering;

pub(crate) use condition::Condition;

use self::margins::Margins;
use self::scan::Bisection;
use super::vary::{Values, Vary};
use crate::eval::batch::{Batch, Column, Kind, Points, Stop, Study, Worker};
use crate::value::show;

/// A further value is left out if it is this close to one of the scan, relative to its size. So
/// each step can still be halved a few times, which tells a root from a jump.
const LEAST_STEP: f64 = 1e-11;

/// At a root, the sides come closer about as much as the step shrinks. They may be slower by this
/// factor, and the share of their distance that may be left stays in this range.
const ROOT_SLACK: f64 = 100.0;
const ROOT_REMAINDER: (f64, f64) = (1e-6, 0.1);

/// Comparisons take numbers that differ only by rounding as equal, which moves a boundary by up to
/// this share.
const COMPARISON_ROOM: f64 = 3e-12;

/// The model at one value of the parameter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub at: f64,
    pub holds: bool,
    /// For an equation of numbers, the left side less the right. Otherwise 1 or −1 for true
    /// or false.
    gap: f64,
}

impl Probe {
    fn side(&self) -> Option<Ordering> {
        self.gap.partial_cmp(&0.0)
    }
}

#[derive(Debug)]
pub(crate) enum Solution {
    Found {
        at: f64,
        /// Whether the condition holds before it. `None` for an equation.
        before: Option<bool>,
        /// The steps of the scan in which it changes again.
        later: Vec<[f64; 2]>,
    },
    Unchanged {
        ends: [Probe; 2],
        /// The number of values at which it is the same.
        tried: usize,
    },
    /// The sides of the equation swap between these without meeting.
    Jumps([Probe; 2]),
}

pub(crate) struct Solver {
    pub batch: Batch,
    vary: Vary,
    /// The condition is an equation of numbers.
    pub finds_root: bool,
}

impl Solver {
    /// The study's queries are the condition's, and its one input is `vary`'s.
    pub fn new(study: Study, vary: Vary, condition: &Condition) -> Result<Self, Stop> {
        let start = [match &vary.values {
            Values::Range { from, .. } => *from,
            Values::List(values) => values[0],
        }];
        let run = study.evaluate(&start)?;
        let of_query =
            |(index, name): (usize, &String)| Column::of_answer(&run, index, name, false);
        let columns: Vec<_> = condition.queries.iter().enumerate().flat_map(of_query).collect();
        let finds_root = condition.is_equation
            && matches!(&columns[..], [_, side, _] if matches!(side.kind, Kind::Number(_)));
        Ok(Self { batch: Batch::new(study, columns, &start, run), vary, finds_root })
    }

    /// The queries of `compared` are the sides of the condition's comparisons.
    pub fn solve(&self, compared: Study) -> Result<Solution, Stop> {
        let probes = self.scan(compared)?;
        let ends = [probes[0], probes[probes.len() - 1]];
        // A step that starts on a root has been counted with the step that ends on it.
        let is_change = |[low, high]: &[Probe; 2]| low.gap != 0.0 && low.side() != high.side();
        let mut changes = probes.array_windows().copied().filter(is_change);
        let mut worker = Worker::new(&self.batch);
        let mut found = (ends[0].gap == 0.0).then_some(ends[0].at);
        let mut jump = None;
        while found.is_none()
            && let Some(step) = changes.next()
        {
            let [low, high] = self.narrow(&mut worker, step)?;
            if !self.finds_root || high.holds || self.closes_in(step, [low, high]) {
                found = Some(self.shortest(low.at, high.at));
            } else {
                jump = jump.or(Some([low, high]));
            }
        }
        let later = changes.map(|step| step.map(|probe| probe.at)).collect();
        let before = (!self.finds_root).then_some(ends[0].holds);
        Ok(match (found, jump) {
            (Some(at), _) => Solution::Found { at, before, later },
            (None, Some(jump)) => Solution::Jumps(jump),
            (None, None) => Solution::Unchanged { ends, tried: probes.len() },
        })
    }

    /// The probes of the whole range, from its start to its end.
    fn scan(&self, compared: Study) -> Result<Vec<Probe>, Stop> {
        let is_slow = self.batch.is_slow();
        let mut probes = Vec::new();
        self.probe(&scan::values(&self.vary, is_slow), &mut probes)?;
        let Some(bisection) = Bisection::of(&self.vary, is_slow) else { return Ok(probes) };
        if !is_slow {
            for approach in scan::approaches(&self.vary) {
                self.refine(&approach, &mut probes);
            }
        }
        let values: Vec<f64> = probes.iter().map(|probe| probe.at).collect();
        let starts = [values[0], values[values.len() - 1]];
        if let Some(margins) = Margins::new(compared, &starts, bisection) {
            let is_quiet = |step: usize| probes[step].side() == probes[step + 1].side();
            let suspects = margins.suspects(&values, is_quiet)?;
            for suspect in suspects {
                self.refine(&[suspect], &mut probes);
            }
        }
        Ok(probes)
    }

    /// Adds a probe for each value, up to the first at which the model has no result.
    fn probe(&self, values: &[f64], probes: &mut Vec<Probe>) -> Result<(), Stop> {
        let fill = |start: u64, points: &mut Points| {
            points.inputs[0].copy_from_slice(&values[start as usize..][..points.len]);
        };
        let fold = |some: &mut Vec<_>, points: &Points| {
            some.extend((0..points.len).map(|index| self.read(points, index)));
        };
        let take = |some| {
            probes.extend(some);
            Ok(())
        };
        self.batch.run::<_, Stop>(values.len() as u64, fill, fold, take)?;
        Ok(())
    }

    /// Puts probes for further values among those of the scan. The model may overflow or have a
    /// pole at such a value. That is no fault of the range, so it only ends the list.
    fn refine(&self, values: &[f64], probes: &mut Vec<Probe>) {
        let is_rising = probes[0].at < probes[probes.len() - 1].at;
        let order = |a: f64, b: f64| if is_rising { a.total_cmp(&b) } else { b.total_cmp(&a) };
        let is_new = |&value: &f64| {
            let next = probes.partition_point(|probe| order(probe.at, value).is_lt());
            let neighbours = &probes[next.saturating_sub(1)..probes.len().min(next + 1)];
            neighbours.iter().all(|probe| (probe.at - value).abs() > LEAST_STEP * value.abs())
        };
        let mut values: Vec<f64> = values.iter().copied().filter(is_new).collect();
        values.dedup();
        let _ = self.probe(&values, probes);
        probes.sort_by(|a, b| order(a.at, b.at));
    }

    fn is_continuous(&self) -> bool {
        matches!(self.vary.values, Values::Range { whole: false, .. })
    }

    fn read(&self, points: &Points, index: usize) -> Probe {
        let column = |column: usize| points.columns[column][index];
        let holds = column(0) != 0.0;
        let gap = match (self.finds_root, holds) {
            (true, true) => 0.0,
            (true, false) => column(1) - column(2),
            (false, true) => 1.0,
            (false, false) => -1.0,
        };
        Probe { at: points.inputs[0][index], holds, gap }
    }

    /// Bisects a step. The first of its two probes stays on the side that it has.
    fn narrow(&self, worker: &mut Worker, step: [Probe; 2]) -> Result<[Probe; 2], Stop> {
        let Some(bisection) = Bisection::of(&self.vary, self.batch.is_slow()) else {
            return Ok(step);
        };
        let [mut low, mut high] = step;
        for round in 0.. {
            let Some(middle) = bisection.middle(low.at, high.at, round) else { break };
            worker.evaluate(1, |points| points.inputs[0][0] = middle)?;
            let probe = self.read(&worker.points, 0);
            if probe.side() == low.side() {
                low = probe;
            } else {
                high = probe;
            }
        }
        Ok([low, high])
    }

    /// Whether the sides of the equation came closer as `step` was narrowed, as they do at a root.
    fn closes_in(&self, [start, end]: [Probe; 2], [low, high]: [Probe; 2]) -> bool {
        let shrunk = (high.at - low.at) / (end.at - start.at);
        let allowed = (ROOT_SLACK * shrunk).clamp(ROOT_REMAINDER.0, ROOT_REMAINDER.1);
        let left = low.gap.abs().min(high.gap.abs());
        self.is_continuous() && left <= allowed * start.gap.abs().max(end.gap.abs())
    }

    /// The value with the fewest digits that the search cannot tell from the boundary.
    fn shortest(&self, low: f64, high: f64) -> f64 {
        let Kind::Number(dimension) = self.vary.input.kind else { return high };
        if !self.is_continuous() {
            return high;
        }
        if low == 0.0 || high == 0.0 {
            return 0.0;
        }
        let middle = low.midpoint(high);
        let unit = show::script_unit(&self.vary.input.ty, dimension);
        let room = (high - low).abs().max(COMPARISON_ROOM * middle.abs());
        let rounded =
            |decimals: usize| unit.read(&format!("{:.decimals$e}", unit.number(middle))).value;
        let mut shortest_first = (0..=f64::DIGITS as usize + 1).map(rounded);
        shortest_first.find(|&value| (value - middle).abs() <= room).unwrap_or(middle)
    }
}
