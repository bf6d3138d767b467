//! The values that one parameter takes in a sweep.

use crate::analysis::vary::{Values, Vary};
use crate::eval::batch::{Input, Kind};
use crate::units::Unit;
use crate::value::show;

pub(crate) const DEFAULT_POINTS: u64 = 101;

/// Longer ranges are worked out as they are needed.
const MAX_LISTED: u64 = 20_000;

/// A range of whole numbers takes each of them, unless it has more than this.
const MAX_WHOLE_POINTS: u64 = 10 * DEFAULT_POINTS;

/// A value is moved to a rounder one if that is within this share of the step.
const TIDY_TOLERANCE: f64 = 1e-9;

/// Why the values that are asked for make no grid.
#[derive(Debug, thiserror::Error)]
pub(crate) enum GridError {
    #[error("`--log` needs both ends of `{0}` above zero")]
    LogOfNonPositive(String),
    #[error("the grid has more than 2^53 points")]
    TooManyPoints,
}

/// The values of one parameter, in the order in which a sweep takes them.
#[derive(Debug)]
pub(crate) struct Axis {
    pub len: u64,
    /// It was given by its ends, not as a list.
    pub is_range: bool,
    pub is_log: bool,
    spacing: Spacing,
}

#[derive(Debug)]
enum Spacing {
    Listed(Vec<f64>),
    Between { from: f64, to: f64, whole: bool },
}

impl Axis {
    /// `points` and `is_log` apply to a range.
    pub fn new(vary: &Vary, points: Option<u64>, is_log: bool) -> Result<Self, GridError> {
        let (from, to, whole) = match &vary.values {
            Values::List(values) => return Ok(Self::listed(values.clone(), false, false)),
            &Values::Range { from, to, whole } => (from, to, whole),
        };
        if is_log && from.min(to) <= 0.0 {
            return Err(GridError::LogOfNonPositive(vary.input.name.clone()));
        }
        let wholes = ((to - from).abs() as u64).saturating_add(1);
        let len = match points {
            _ if from == to => return Ok(Self::listed(vec![from], true, is_log)),
            None if whole && !is_log && wholes <= MAX_WHOLE_POINTS => wholes,
            Some(points) if whole && !is_log => points.min(wholes),
            _ => points.unwrap_or(DEFAULT_POINTS),
        };
        let axis =
            Self { len, is_range: true, is_log, spacing: Spacing::Between { from, to, whole } };
        if len > MAX_LISTED {
            return Ok(axis);
        }
        let mut values = vec![0.0; len as usize];
        axis.fill(0, &mut values);
        if whole {
            values.dedup();
        } else {
            tidy(&mut values, &vary.input);
        }
        Ok(Self::listed(values, true, is_log))
    }

    fn listed(values: Vec<f64>, is_range: bool, is_log: bool) -> Self {
        Self { len: values.len() as u64, is_range, is_log, spacing: Spacing::Listed(values) }
    }

    pub fn at(&self, index: u64) -> f64 {
        let mut value = [0.0];
        self.fill(index, &mut value);
        value[0]
    }

    /// Fills `out` with the values from position `start` on.
    pub fn fill(&self, start: u64, out: &mut [f64]) {
        let (from, to, whole) = match &self.spacing {
            Spacing::Listed(values) => {
                return out.copy_from_slice(&values[start as usize..][..out.len()]);
            }
            &Spacing::Between { from, to, whole } => (from, to, whole),
        };
        let (origin, end) = if self.is_log { (from.log10(), to.log10()) } else { (from, to) };
        let step = (end - origin) / (self.len - 1) as f64;
        let first = start as f64;
        for (index, value) in out.iter_mut().enumerate() {
            *value = origin + (first + f64::from(index as i32)) * step;
        }
        if self.is_log {
            for value in out.iter_mut() {
                *value = 10f64.powf(*value).clamp(from.min(to), from.max(to));
            }
        }
        if whole {
            for value in out.iter_mut() {
                *value = value.round();
            }
        }
        if start == 0
            && let Some(value) = out.first_mut()
        {
            *value = from;
        }
        if start + out.len() as u64 == self.len
            && let Some(value) = out.last_mut()
        {
            *value = to;
        }
    }
}

/// Makes 0.30000000000000004 the 0.3 that was meant, where that is nothing beside the step.
fn tidy(values: &mut [f64], input: &Input) {
    let Kind::Number(dimension) = input.kind else { return };
    let unit = input.ty.scalar().and_then(|scalar| scalar.unit.as_deref().cloned());
    let unit: Unit = unit.unwrap_or_else(|| show::script_unit(&input.ty, dimension));
    for index in 1..values.len() - 1 {
        let value = values[index];
        let step = (values[index + 1] - value).abs();
        let candidates = [unit.read("0"), unit.read(&format!("{:.12e}", unit.number(value)))];
        let near = |&tidied: &f64| {
            (tidied - value).abs()
                <= TIDY_TOLERANCE * step.min(value.abs().max(values[index - 1].abs()))
        };
        values[index] =
            candidates.map(|quantity| quantity.value).into_iter().find(near).unwrap_or(value);
    }
}
