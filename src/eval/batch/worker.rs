//! One thread's share of a batch: it finds the kernel for each point, or else the plain evaluator.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::kernel::Kernel;
use super::machine::Machine;
use super::strip::State;
use super::{Batch, Kind, Points, Stop, lower};
use crate::eval::Run;

/// The most kernels that a thread keeps, and the most slots in all but the newest.
const MAX_KERNELS: usize = 64;
const MAX_SLOTS: usize = 1 << 20;

pub(crate) struct Worker<'a> {
    batch: &'a Batch,
    /// The one that last had points comes first.
    kernels: Vec<(Arc<Kernel>, Machine)>,
    pub points: Points,
    states: Vec<State>,
}

impl<'a> Worker<'a> {
    pub fn new(batch: &'a Batch) -> Self {
        let kernels = vec![(batch.first.clone(), Machine::new(&batch.first))];
        Self { batch, kernels, points: Points::default(), states: Vec::new() }
    }

    /// Evaluates `len` points, whose inputs `fill` gives. After a stop, `points` has those before it.
    pub fn evaluate(&mut self, len: usize, fill: impl FnOnce(&mut Points)) -> Result<(), Stop> {
        self.points.reset(self.batch, len);
        fill(&mut self.points);
        self.states.resize(len, State::Done);
        let (kernel, machine) = &mut self.kernels[0];
        machine.run(self.batch, kernel, &mut self.points, &mut self.states);
        if self.states.iter().fold(true, |all, state| all & (*state == State::Done)) {
            return Ok(());
        }
        for index in 1..self.kernels.len() {
            if self.states.contains(&State::OtherStructure) && self.retry(index) {
                self.kernels[..=index].rotate_right(1);
            }
        }
        for index in 0..len {
            let state = std::mem::replace(&mut self.states[index], State::Done);
            if state == State::Done {
                continue;
            }
            match self.plain(index) {
                Ok(run) if state == State::OtherStructure => self.learn(index, run),
                Ok(_) => {}
                Err(_) if self.batch.continues_on_error => {
                    self.points.columns.iter_mut().for_each(|column| column[index] = f64::NAN)
                }
                Err(stop) => {
                    self.points.len = index;
                    self.points.misses.retain(|&miss| miss < index);
                    return Err(stop);
                }
            }
        }
        Ok(())
    }

    fn plain(&mut self, index: usize) -> Result<Run, Stop> {
        let study = &self.batch.study;
        let point = self.points.point(index);
        let run = study.evaluate(&point)?;
        for (position, column) in self.batch.columns.iter().enumerate() {
            let Some(value) = column.read(&run) else {
                return Err(study.stop(&point, run, Some(column)));
            };
            self.points.put(position, index, column.kind, value);
        }
        self.batch
            .has_other_goals
            .fetch_or(run.goals.len() > self.batch.first().goals.len(), Ordering::Relaxed);
        if run.diagnostics.iter().any(|diagnostic| diagnostic.code.is_verdict()) {
            self.points.misses.push(index);
        }
        Ok(run)
    }

    /// Compiles the structure of the point at `index`, and runs the other points that have it.
    fn learn(&mut self, index: usize, run: Run) {
        let Batch { study, columns, .. } = self.batch;
        let kernel = Arc::new(lower::lower(study, columns, &self.points.point(index), run));
        let mut slots = 0;
        self.kernels.truncate(MAX_KERNELS - 1);
        self.kernels.retain(|(kernel, _)| {
            slots += kernel.run.values.len();
            slots <= MAX_SLOTS
        });
        self.kernels.insert(0, (kernel.clone(), Machine::new(&kernel)));
        self.retry(0);
    }

    /// Runs a kernel on the points that have found none yet, and says whether it took any.
    fn retry(&mut self, kernel: usize) -> bool {
        let has_other_structure = |&index: &usize| self.states[index] == State::OtherStructure;
        let indices: Vec<_> = (0..self.points.len).filter(has_other_structure).collect();
        let mut some = Points::default();
        let mut states = vec![State::Done; indices.len()];
        some.reset(self.batch, indices.len());
        for (few, all) in some.inputs.iter_mut().zip(&self.points.inputs) {
            few.iter_mut().zip(&indices).for_each(|(number, &index)| *number = all[index]);
        }
        let (kernel, machine) = &mut self.kernels[kernel];
        machine.run(self.batch, kernel, &mut some, &mut states);

        let others = self.points.others.len() as f64;
        self.points.others.append(&mut some.others);
        self.points.misses.extend(some.misses.iter().map(|&lane| indices[lane]));
        for (position, column) in self.batch.columns.iter().enumerate() {
            let shift = if column.kind == Kind::Other { others } else { 0.0 };
            for (&number, &index) in some.columns[position].iter().zip(&indices) {
                self.points.columns[position][index] = number + shift;
            }
        }
        indices.iter().zip(&states).for_each(|(&index, &state)| self.states[index] = state);
        states.contains(&State::Done)
    }
}
