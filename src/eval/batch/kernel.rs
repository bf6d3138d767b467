//! A flat program for one structure of a model, and the machine that runs it on strips of points.

use std::ops::Range;

use super::instruction::{Formula, Operand, Registers};
use super::step::{Step, Stepper};
use super::{Batch, Points};
use crate::eval::Run;

/// Points in a strip. Fewer make the loops too short, and more push the registers out of the cache.
const WIDTH: usize = 256;

/// A large model gets narrower strips, so that a thread holds about this many values at most.
const MAX_VALUES: usize = 1 << 21;

/// Numbers in a cache line.
const LINE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Load(usize),
    Compute(Formula),
    /// Gives the numbers of a [`Step`]'s output.
    Unbox(usize),
    /// Doubts the points at which its operand, whose factor is 1, is not between these.
    Require(f64, f64),
    /// Ends the guards: points that were doubted before it have another structure.
    Gate,
    Step(usize),
    Store(usize),
    /// Notes the points at which its operand is 0.
    Judge,
}

impl Action {
    pub fn gives_value(self) -> bool {
        matches!(self, Self::Load(_) | Self::Compute(_) | Self::Unbox(_))
    }
}

#[derive(Debug)]
pub(super) struct Instruction {
    pub action: Action,
    /// Never one of its operands.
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
pub(super) struct Code {
    pub instructions: Vec<Instruction>,
    pub operands: Vec<Operand>,
    pub registers: u32,
}

#[derive(Debug)]
pub(super) struct Kernel {
    /// Of one point with this structure. All that does not vary is taken from it.
    pub run: Run,
    pub code: Code,
    pub steps: Vec<Step>,
    /// The number of the steps' outputs.
    pub boxes: usize,
    pub is_slow: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum State {
    Done,
    /// It has another structure than the kernel's.
    Foreign,
    /// Only the plain evaluator can tell its results.
    Doubted,
}

/// What a thread needs to run one kernel.
pub(super) struct Machine {
    memory: Vec<f64>,
    width: usize,
    stepper: Stepper,
}

/// The points that are being worked on.
pub(super) struct Strip<'a> {
    pub batch: &'a Batch,
    pub kernel: &'a Kernel,
    pub points: &'a mut Points,
    /// Where it starts among `points`.
    pub start: usize,
    pub states: &'a mut [State],
    /// What a point becomes when it fails a check.
    pub doubt: State,
}

impl Machine {
    pub fn new(kernel: &Kernel) -> Self {
        let lists = kernel.code.registers as usize + kernel.boxes;
        let width = (MAX_VALUES / lists / LINE * LINE).clamp(LINE, WIDTH);
        // One more register is the spare one, and a line leaves room to align them.
        let memory = vec![1.0; (kernel.code.registers as usize + 1) * width + LINE];
        Self { memory, width, stepper: Stepper::new(kernel) }
    }

    /// Fills in the columns of the points that it leaves as done.
    pub fn run(
        &mut self,
        batch: &Batch,
        kernel: &Kernel,
        points: &mut Points,
        states: &mut [State],
    ) {
        states.fill(State::Done);
        for (index, states) in states.chunks_mut(self.width).enumerate() {
            let start = index * self.width;
            self.dispatch(Strip { batch, kernel, points, start, states, doubt: State::Foreign });
        }
    }

    /// No extension fuses or reorders operations, so all give the same bits.
    #[allow(unsafe_code, reason = "a function with target features is unsafe to call")]
    fn dispatch(&mut self, strip: Strip) {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx512f")]
            fn avx512(machine: &mut Machine, strip: Strip) {
                machine.strip(strip)
            }
            #[target_feature(enable = "avx2")]
            fn avx2(machine: &mut Machine, strip: Strip) {
                machine.strip(strip)
            }
            if is_x86_feature_detected!("avx512f") {
                // SAFETY: the processor has the extension.
                return unsafe { avx512(self, strip) };
            }
            if is_x86_feature_detected!("avx2") {
                // SAFETY: as above.
                return unsafe { avx2(self, strip) };
            }
        }
        self.strip(strip)
    }

    #[inline(always)]
    fn strip(&mut self, mut strip: Strip) {
        let (code, width, len) = (&strip.kernel.code, self.width, strip.states.len());
        let aligned = self.memory.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        let (spare, memory) = self.memory[aligned..].split_at_mut(width);
        for instruction in &code.instructions {
            let (below, rest) = memory.split_at_mut(instruction.out as usize * width);
            let (out, above) = rest.split_at_mut(width);
            let (out, registers) = (&mut out[..len], Registers { below, above, width });
            let operands = instruction.operands(&code.operands);
            match instruction.action {
                Action::Load(input) => {
                    out.copy_from_slice(&strip.points.inputs[input][strip.start..][..len])
                }
                Action::Compute(formula) => formula.run(out, &registers, operands, spare),
                Action::Unbox(index) => self.stepper.unbox(index, out),
                Action::Require(low, high) => {
                    let values = registers.get(operands[0].register, len);
                    if !all_between(values, low, high) {
                        let outside = |&lane: &usize| !(low..=high).contains(&values[lane]);
                        (0..len).filter(outside).for_each(|lane| strip.reject(lane));
                    }
                }
                Action::Gate if !strip.states.contains(&State::Done) => return,
                Action::Gate => strip.doubt = State::Doubted,
                Action::Step(index) => self.stepper.run(index, &mut strip, &registers, operands),
                Action::Store(column) => {
                    let out = &mut strip.points.columns[column][strip.start..][..len];
                    Formula::Copy.run(out, &registers, operands, spare)
                }
                Action::Judge => {
                    Formula::Copy.run(out, &registers, operands, spare);
                    if !all_between(out, 1.0, 1.0) {
                        let missed =
                            |&lane: &usize| out[lane] == 0.0 && strip.states[lane] == State::Done;
                        strip
                            .points
                            .misses
                            .extend((0..len).filter(missed).map(|lane| strip.start + lane));
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn all_between(values: &[f64], low: f64, high: f64) -> bool {
    let mut all = true;
    for &value in values {
        all &= (value >= low) & (value <= high);
    }
    all
}

impl Strip<'_> {
    pub fn reject(&mut self, lane: usize) {
        if self.states[lane] == State::Done {
            self.states[lane] = self.doubt;
        }
    }
}
