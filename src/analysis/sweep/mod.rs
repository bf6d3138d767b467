//! A model on a grid of its parameters.

mod axis;

pub(crate) use axis::{Axis, GridError};

use crate::eval::batch::{Batch, Column, Kind, Misses, Points, Stop, Study};
use crate::value::Value;

/// What is shown of each goal if nothing else is asked for.
pub(crate) const GOAL_OUTPUTS: [&str; 6] = ["residual", "latent", "spfm", "lfm", "pmhf", "level"];

/// Up to here every point has an exact index.
const MAX_POINTS: u64 = 1 << 53;

/// Every combination of the axes' values. The last axis runs fastest.
pub(crate) struct Grid {
    pub axes: Vec<Axis>,
    pub len: u64,
}

impl Grid {
    pub fn new(axes: Vec<Axis>) -> Result<Self, GridError> {
        let len = axes.iter().try_fold(1, |len: u64, axis| len.checked_mul(axis.len));
        let len = len.filter(|&len| len <= MAX_POINTS).ok_or(GridError::TooManyPoints)?;
        Ok(Self { axes, len })
    }

    /// How many points apart the values of an axis are.
    pub fn stride(&self, axis: usize) -> u64 {
        self.axes[axis + 1..].iter().map(|axis| axis.len).product()
    }

    fn fill(&self, start: u64, points: &mut Points) {
        for (position, (axis, out)) in self.axes.iter().zip(&mut points.inputs).enumerate() {
            let stride = self.stride(position);
            let mut done = 0;
            while done < out.len() {
                let point = start + done as u64;
                let index = point / stride % axis.len;
                let run = if stride == 1 { axis.len - index } else { stride - point % stride };
                let run = run.min((out.len() - done) as u64) as usize;
                if stride == 1 {
                    axis.fill(index, &mut out[done..][..run]);
                } else {
                    out[done..][..run].fill(axis.at(index));
                }
                done += run;
            }
        }
    }
}

/// A model that is compiled to be evaluated at each point of a grid.
pub(crate) struct Sweep {
    pub grid: Grid,
    pub batch: Batch,
}

impl Sweep {
    /// `names` are those of the program's queries. With `goals`, each goal's metrics follow them.
    pub fn new(study: Study, grid: Grid, names: &[String], goals: bool) -> Result<Self, Stop> {
        let point: Vec<_> = grid.axes.iter().map(|axis| axis.at(0)).collect();
        let run = study.evaluate(&point)?;
        let answers = names
            .iter()
            .enumerate()
            .flat_map(|(index, name)| Column::of_answer(&run, index, name, false));
        let columns = answers
            .chain(Column::of_goals(&run, if goals { &GOAL_OUTPUTS } else { &[] }))
            .collect();
        Ok(Self { grid, batch: Batch::new(study, columns, &point, run) })
    }

    /// As [`Batch::run`].
    pub fn run<T: Default + Send, E: From<Stop>>(
        &self,
        fold: impl Fn(&mut T, &Points) + Sync,
        take: impl FnMut(T) -> Result<(), E>,
    ) -> Result<Misses, E> {
        self.batch.run(self.grid.len, |start, points| self.grid.fill(start, points), fold, take)
    }
}

/// The results of points that are kept: a list for each column, as [`Points`] has them.
#[derive(Debug, Default)]
pub(crate) struct Kept {
    pub columns: Vec<Vec<f64>>,
    pub others: Vec<Value>,
}

impl Kept {
    pub fn add(&mut self, batch: &Batch, points: &Points) {
        self.extend(
            batch,
            points.columns.iter().map(|column| &column[..points.len]),
            &points.others,
        );
    }

    pub fn append(&mut self, batch: &Batch, later: &Self) {
        self.extend(batch, later.columns.iter().map(Vec::as_slice), &later.others);
    }

    fn extend<'a>(
        &mut self,
        batch: &Batch,
        columns: impl Iterator<Item = &'a [f64]>,
        others: &[Value],
    ) {
        self.columns.resize(batch.columns.len(), Vec::new());
        for ((kept, numbers), column) in self.columns.iter_mut().zip(columns).zip(&batch.columns) {
            let shift = if column.kind == Kind::Other { self.others.len() as f64 } else { 0.0 };
            kept.extend(numbers.iter().map(|number| number + shift));
        }
        self.others.extend_from_slice(others);
    }
}
