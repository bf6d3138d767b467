//! Runs a kernel on strips of points.

use super::instruction::{Formula, Registers};
use super::kernel::{Action, Kernel};
use super::step::Stepper;
use super::strip::{State, Strip};
use super::{Batch, Points};

/// Points in a strip. Fewer make the loops too short, and more push the registers out of the cache.
const WIDTH: usize = 256;

/// A large model gets narrower strips, so that a thread holds about this many values at most.
const MAX_VALUES: usize = 1 << 21;

/// Numbers in a cache line.
const LINE: usize = 8;

/// What a thread needs to run one kernel.
pub(super) struct Machine {
    memory: Vec<f64>,
    width: usize,
    stepper: Stepper,
    pub extension: Extension,
}

/// The vector instructions that the loops are compiled for. No extension fuses or reorders
/// operations, so all give the same bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Extension(Instructions);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Instructions {
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Extension {
    /// Those that this processor has, the widest last. Nothing else makes one.
    pub fn available() -> Vec<Self> {
        let all = [
            (Instructions::Baseline, true),
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx512, is_x86_feature_detected!("avx512f")),
        ];
        all.into_iter().filter(|(_, is_there)| *is_there).map(|(each, _)| Self(each)).collect()
    }
}

impl Machine {
    pub fn new(kernel: &Kernel) -> Self {
        let lists = kernel.code.registers as usize + kernel.step_outputs;
        let width = (MAX_VALUES / lists / LINE * LINE).clamp(LINE, WIDTH);
        // One more register is the spare one, and a line leaves room to align them.
        let memory = vec![1.0; (kernel.code.registers as usize + 1) * width + LINE];
        let extension = Extension::available().pop().unwrap_or(Extension(Instructions::Baseline));
        Self { memory, width, stepper: Stepper::new(kernel), extension }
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
            self.dispatch(Strip {
                batch,
                kernel,
                points,
                start,
                states,
                on_rejection: State::OtherStructure,
            });
        }
    }

    #[allow(unsafe_code)]
    fn dispatch(&mut self, strip: Strip) {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx512f")]
        fn avx512(machine: &mut Machine, strip: Strip) {
            machine.strip(strip)
        }
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2")]
        fn avx2(machine: &mut Machine, strip: Strip) {
            machine.strip(strip)
        }
        match self.extension.0 {
            Instructions::Baseline => self.strip(strip),
            // SAFETY: an `Extension` exists only for instructions that the processor has.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { avx2(self, strip) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { avx512(self, strip) },
        }
    }

    #[inline(always)]
    fn strip(&mut self, mut strip: Strip) {
        let code = &strip.kernel.code;
        let width = self.width;
        let len = strip.states.len();
        let aligned = self.memory.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        let (spare, memory) = self.memory[aligned..].split_at_mut(width);
        for instruction in &code.instructions {
            let (below, rest) = memory.split_at_mut(instruction.out as usize * width);
            let (out, above) = rest.split_at_mut(width);
            let out = &mut out[..len];
            let registers = Registers { below, above, width };
            let operands = instruction.operands(&code.operands);
            match instruction.action {
                Action::Load(input) => {
                    out.copy_from_slice(&strip.points.inputs[input][strip.start..][..len])
                }
                Action::Compute(formula) => formula.run(out, &registers, operands, spare),
                Action::LoadStepOutput(index) => self.stepper.load_output(index, out),
                Action::Require(low, high) => {
                    let values = registers.get(operands[0].register, len);
                    if !all_between(values, low, high) {
                        let outside = |&lane: &usize| !(low..=high).contains(&values[lane]);
                        for lane in (0..len).filter(outside) {
                            strip.reject(lane);
                        }
                    }
                }
                Action::EndOfGuards if !strip.states.contains(&State::Done) => return,
                Action::EndOfGuards => strip.on_rejection = State::NeedsFallback,
                Action::Step(index) => self.stepper.run(index, &mut strip, &registers, operands),
                Action::Store(column) => {
                    let out = &mut strip.points.columns[column][strip.start..][..len];
                    Formula::Copy.run(out, &registers, operands, spare)
                }
                Action::CheckVerdicts => {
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
