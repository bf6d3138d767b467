//! Evaluates one model at many points.
//!
//! The graph of a point is compiled to a flat [`kernel`], which gives the plain evaluator's results
//! to the last bit. A point that a kernel has any doubt about, be it another structure or a value
//! out of range, goes to the plain evaluator, which alone words errors.

mod assemble;
mod column;
mod draw;
mod instruction;
mod kernel;
mod lower;
mod machine;
mod schedule;
mod steering;
mod step;
mod strip;
mod study;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use column::{Column, Kind, encode};
pub(crate) use draw::stream_of;
pub(crate) use schedule::Misses;
pub(crate) use steering::Steering;
pub(crate) use study::{Input, Stop, Study};
pub(crate) use worker::Worker;

use self::kernel::Kernel;
use super::Run;
use crate::value::Value;

/// Some points, a list of numbers for each input and column. See [`Kind`] for what they mean.
#[derive(Debug, Default)]
pub(crate) struct Points {
    pub len: usize,
    pub inputs: Vec<Vec<f64>>,
    pub columns: Vec<Vec<f64>>,
    /// What the numbers in columns of [`Kind::Other`] stand for.
    pub others: Vec<Value>,
    /// The points at which an assert fails or a target is missed, in no order.
    misses: Vec<usize>,
}

impl Points {
    fn reset(&mut self, batch: &Batch, len: usize) {
        self.len = len;
        self.inputs.resize(batch.study.width(), Vec::new());
        self.columns.resize(batch.columns.len(), Vec::new());
        self.inputs.iter_mut().chain(&mut self.columns).for_each(|list| list.resize(len, 0.0));
        self.others.clear();
        self.misses.clear();
    }

    fn point(&self, index: usize) -> Vec<f64> {
        self.inputs.iter().map(|input| input[index]).collect()
    }

    fn put(&mut self, column: usize, index: usize, kind: Kind, value: Value) {
        self.columns[column][index] = if kind == Kind::Other {
            self.others.push(value);
            (self.others.len() - 1) as f64
        } else {
            encode(&value)
        };
    }
}

/// A study with the results that are wanted of it, compiled.
pub(crate) struct Batch {
    pub study: Study,
    pub columns: Vec<Column>,
    /// Is told how many more points are done.
    pub progress: Box<dyn Fn(u64) + Send + Sync>,
    /// A point without results gets NaN in every column, and stops nothing.
    pub continues_on_error: bool,
    first: Arc<Kernel>,
    has_other_goals: AtomicBool,
}

impl Batch {
    /// `run` is that of `point`.
    pub fn new(study: Study, columns: Vec<Column>, point: &[f64], run: Run) -> Self {
        let first = Arc::new(lower::lower(&study, &columns, point, run));
        Self {
            study,
            columns,
            progress: Box::new(|_| ()),
            continues_on_error: false,
            first,
            has_other_goals: false.into(),
        }
    }

    /// The run that it was compiled from.
    pub fn first(&self) -> &Run {
        &self.first.run
    }

    /// Whether a point had more goals than the columns are for.
    pub fn left_out_goals(&self) -> bool {
        self.has_other_goals.load(Ordering::Relaxed) && self.columns.iter().any(Column::is_of_goal)
    }

    /// The positions of the inputs and steered variables that the columns may depend on.
    pub fn inputs_that_matter(&self) -> Vec<usize> {
        lower::inputs_that_matter(&self.study, &self.columns, self.first())
    }

    /// Whether no part of the first kernel runs point by point.
    #[cfg(test)]
    pub fn is_all_vector_code(&self) -> bool {
        self.first.steps.is_empty()
    }

    /// Whether a point may take a simulation.
    pub fn is_slow(&self) -> bool {
        self.first.is_slow
    }
}
