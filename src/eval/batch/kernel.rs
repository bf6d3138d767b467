//! A kernel: the flat program for one structure of a model.

use std::ops::Range;

use super::column::{Kind, Part};
use super::instruction::{Formula, Operand};
use crate::eval::Run;
use crate::model::{NodeId, Slot, Term};
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    /// Gives the numbers of the input at this position.
    Load(usize),
    Compute(Formula),
    /// Gives the numbers of the [`Step`] output at this position.
    LoadStepOutput(usize),
    /// Rejects the points at which its operand, whose factor is 1, is not between these.
    Require(f64, f64),
    /// A point that was rejected before this has another structure than the kernel's.
    EndOfGuards,
    Step(usize),
    /// Writes its operand to the column at this position.
    Store(usize),
    /// Notes the points at which its operand is 0: there an assert fails or a target is missed.
    CheckVerdicts,
}

impl Action {
    pub fn gives_value(self) -> bool {
        matches!(self, Self::Load(_) | Self::Compute(_) | Self::LoadStepOutput(_))
    }
}

#[derive(Debug)]
pub(super) struct Instruction {
    pub action: Action,
    /// The register that it writes, which is never one of its operands.
    pub out: u32,
    pub operands: Range<u32>,
}

impl Instruction {
    #[inline(always)]
    pub fn operands<'a>(&self, all: &'a [Operand]) -> &'a [Operand] {
        &all[self.operands.start as usize..self.operands.end as usize]
    }
}

#[derive(Debug, Default)]
pub(super) struct VectorCode {
    pub instructions: Vec<Instruction>,
    pub operands: Vec<Operand>,
    pub registers: u32,
}

/// A part of a kernel that vector code cannot express. It runs a point at a time.
#[derive(Debug)]
pub(super) struct Step {
    pub task: Task,
    /// The slots that its instruction's operands hold.
    pub numbers: Vec<(Slot, Kind)>,
    /// The slots that it reads from earlier steps, each with its position among their outputs.
    pub from_steps: Vec<(Slot, usize)>,
}

#[derive(Debug)]
pub(super) enum Task {
    /// Evaluates a node into the steps' outputs from this position on.
    Node(NodeId, usize),
    /// The slot must have this value.
    Guard(Slot, Value),
    /// The slot must have a value.
    Need(Slot),
    /// Fills in a column.
    Answer(usize, Term, Vec<Part>),
}

#[derive(Debug)]
pub(super) struct Kernel {
    /// The run of one point with this structure. All that does not vary is taken from it.
    pub run: Run,
    pub code: VectorCode,
    pub steps: Vec<Step>,
    /// The number of the outputs of all steps.
    pub step_outputs: usize,
    /// Whether a point may take a simulation.
    pub is_slow: bool,
}
