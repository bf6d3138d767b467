//! The points that a kernel works on at one time.

use super::kernel::Kernel;
use super::{Batch, Points};

/// What has become of a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum State {
    Done,
    /// It has another structure than the kernel's.
    OtherStructure,
    /// Only the plain evaluator can tell its results.
    NeedsFallback,
}

pub(super) struct Strip<'a> {
    pub batch: &'a Batch,
    pub kernel: &'a Kernel,
    pub points: &'a mut Points,
    /// Where it starts among `points`.
    pub start: usize,
    pub states: &'a mut [State],
    /// What a point becomes when it fails a check.
    pub on_rejection: State,
}

impl Strip<'_> {
    pub fn reject(&mut self, lane: usize) {
        if self.states[lane] == State::Done {
            self.states[lane] = self.on_rejection;
        }
    }
}
