//! A sweep of one range, without the command line.

use std::sync::Arc;

use crate::analysis::sweep::{self, Axis, Grid};
use crate::analysis::vary;
use crate::eval::Environment;
use crate::eval::batch::{Points, Stop, Study};
use crate::model::{self, Request};
use crate::render::rows::Rows;
use crate::source::{Disk, SourceFile};

pub struct Sweep(sweep::Sweep);

impl Sweep {
    /// Of the goals' metrics. Panics unless the model and the range are sound.
    pub fn new(text: &str, range: &str, points: u64) -> Self {
        let root = SourceFile::named("model".into(), text.into());
        let request = Request::default();
        let environment = Environment::default();
        let vary =
            vary::resolve(&[range.into()], root.clone(), &request, &environment).unwrap().remove(0);
        let grid = Grid::new(vec![Axis::new(&vary, Some(points), false).unwrap()]).unwrap();
        let program = Arc::new(model::compile(root, &request, &Disk));
        let study = Study {
            program,
            inputs: vec![vary.input],
            drawn_from: None,
            steering: None,
            environment,
        };
        Self(sweep::Sweep::new(study, grid, &[], true).unwrap())
    }

    /// `see` gets the parameter's values and the columns of some points at a time, on any thread.
    pub fn run(&self, see: impl Fn(&[f64], &[Vec<f64>]) + Sync) {
        let fold = |(): &mut (), points: &Points| see(&points.inputs[0], &points.columns);
        self.0.run::<_, Stop>(fold, |()| Ok(())).unwrap();
    }

    /// Gives the number of bytes.
    pub fn csv(&self) -> usize {
        let rows = Rows::new(&self.0.batch);
        let mut bytes = 0;
        let take = |text: Vec<u8>| {
            bytes += std::hint::black_box(text).len();
            Ok(())
        };
        self.0.run::<_, Stop>(|text, points| rows.push_csv(text, points), take).unwrap();
        bytes
    }

    /// With the plain evaluator. Gives the first goal's residual.
    pub fn plain(&self, value: f64) -> f64 {
        self.0.batch.study.evaluate(&[value]).unwrap().goals[0].residual
    }
}
