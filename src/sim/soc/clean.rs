//! The run without a fault, which all others are judged against.

use std::ops::Range;

use super::bus::Glitch;
use super::cpu::{Core, Event, Retired};
use super::error::{CampaignError, CodeAddress};
use super::machine::{Console, Machine};
use super::program::Program;

const MAX_OUTPUT: usize = 16 << 20;

/// All that a program wrote, and for each byte the file descriptor that it went to.
#[derive(Default)]
pub(crate) struct Output {
    pub(crate) bytes: Vec<u8>,
    pub(crate) descriptors: Vec<u32>,
}

impl Console for Output {
    fn write(&mut self, descriptor: u32, bytes: &[u8]) {
        // One byte past the limit is kept, to show that it was passed.
        self.bytes.extend_from_slice(&bytes[..bytes.len().min(MAX_OUTPUT + 1 - self.bytes.len())]);
        self.descriptors.resize(self.bytes.len(), descriptor);
    }
}

/// The golden run: what the program does without a fault, and how long it takes.
pub(crate) struct CleanRun<'a, C> {
    pub(crate) program: &'a Program,
    core: C,
    pub(crate) cycles: u64,
    pub(crate) output: Output,
    pub(crate) exit_code: u8,
}

impl<'a, C: Core> CleanRun<'a, C> {
    /// Runs the program. It is an error if it traps or takes more than `max_cycles`.
    pub(crate) fn new(program: &'a Program, max_cycles: u64) -> Result<Self, CampaignError> {
        let core = C::new(program);
        let mut machine = Machine::new(&core, program);
        let mut output = Output::default();
        let end = machine.run(max_cycles, &mut output);
        let pc = machine.cpu.pc;
        let cycles = machine.cpu.cycle;
        let symbol = program.symbols.iter().find(|(_, range)| range.contains(&pc.into()));
        let at = CodeAddress { pc, symbol: symbol.map(|(name, _)| name.clone()) };
        match end {
            None => Err(CampaignError::Endless { cycles: max_cycles, at }),
            Some(Err(trap)) => Err(CampaignError::Trapped { cycle: cycles, at, trap }),
            Some(Ok(_)) if output.bytes.len() > MAX_OUTPUT => {
                Err(CampaignError::TooMuchOutput { limit: MAX_OUTPUT })
            }
            Some(Ok(exit_code)) => Ok(Self { program, core, cycles, output, exit_code }),
        }
    }

    /// A run that needs more cycles is in deadlock.
    pub(crate) fn deadline(&self) -> u64 {
        self.cycles + self.cycles / 2
    }

    pub(crate) fn machine(&self) -> Machine<'_, C> {
        Machine::new(&self.core, self.program)
    }

    /// Repeats the run and shows each instruction, with the machine after it. No trace is kept,
    /// however long the run.
    pub(crate) fn watch(&self, mut see: impl FnMut(&Retired, &mut Machine<C>)) {
        let mut machine = self.machine();
        for _ in 0..self.cycles {
            let step = self.core.step(&mut machine.cpu, &mut machine.bus, Glitch::default());
            see(&step, &mut machine);
        }
    }

    /// Calls `access(offsets, is_write)` for each use of RAM in `step`, in order: fetches and
    /// `write` read it too.
    #[inline]
    pub(crate) fn ram_accesses(&self, step: &Retired, mut access: impl FnMut(Range<usize>, bool)) {
        let base = u64::from(self.program.ram_base);
        let ram_end = base + u64::from(self.program.ram_size);
        let mut clip = |address: u32, bytes: u32, write| {
            let start = u64::from(address).max(base);
            let end = (u64::from(address) + u64::from(bytes)).min(ram_end);
            if start < end {
                access((start - base) as usize..(end - base) as usize, write);
            }
        };
        clip(step.pc, step.length, false);
        if let Some(transaction) = step.transaction {
            clip(transaction.address, transaction.bytes, transaction.write);
        }
        if let Some(Event::Write { address, bytes, .. }) = step.event {
            clip(address, bytes, false);
        }
    }
}
