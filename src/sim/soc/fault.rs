//! A bit flip, and what comes of it.

use super::bus::Glitch;
use super::clean::CleanRun;
use super::cpu::Core;
use super::machine::{Console, End, Machine};

/// The bit that a fault flips. `offset` counts from the start of RAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    Bus(Glitch),
    Memory { offset: u32, bit: u8 },
    Register { number: u8, bit: u8 },
}

/// A single-event upset: one bit that flips once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    /// The instructions that are done when it strikes.
    pub(crate) cycle: u64,
    pub(crate) site: Site,
}

/// How a run with a fault differs from the clean run: one of the paper's failure modes, or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultEffect {
    /// The core traps.
    Fatal,
    /// The output or the exit code differs: silent data corruption.
    Silent,
    /// The output is right, but comes after another number of cycles.
    Late,
    /// The run does not end by the deadline.
    Deadlock,
    NoEffect,
}

/// Compares a faulty run with the clean one. Its output is checked as it comes, and never stored.
pub(crate) struct Comparator<'a, C> {
    clean: &'a CleanRun<'a, C>,
    /// The bytes that matched.
    pub(crate) written: usize,
    pub(crate) differs: bool,
}

impl<C> Console for Comparator<'_, C> {
    fn write(&mut self, descriptor: u32, bytes: &[u8]) {
        let output = &self.clean.output;
        let range = self.written..self.written + bytes.len();
        self.differs = self.differs
            || output.bytes.get(range.clone()) != Some(bytes)
            || output.descriptors[range.clone()].iter().any(|&expected| expected != descriptor);
        if !self.differs {
            self.written = range.end;
        }
    }
}

impl<'a, C: Core> Comparator<'a, C> {
    pub(crate) fn new(clean: &'a CleanRun<C>, written: usize) -> Self {
        Self { clean, written, differs: false }
    }

    /// Runs up to the fault and applies it. Only a bus fault can end the run at once.
    pub(crate) fn inject(&mut self, machine: &mut Machine<C>, fault: Fault) -> Option<End> {
        machine.run(fault.cycle, self);
        match fault.site {
            Site::Bus(glitch) => return machine.disturb(glitch, self),
            Site::Memory { offset, bit } => machine.bus.flip(offset as usize, 1 << bit),
            Site::Register { number, bit } => {
                machine.cpu.registers[usize::from(number)] ^= 1 << bit
            }
        }
        None
    }

    /// The outcome of a run that ended with `end`, or else is run to its end first.
    pub(crate) fn finish(mut self, machine: &mut Machine<C>, end: Option<End>) -> FaultEffect {
        let clean = self.clean;
        match end.or_else(|| machine.run(clean.deadline(), &mut self)) {
            None => FaultEffect::Deadlock,
            Some(Err(_)) => FaultEffect::Fatal,
            Some(Ok(code)) => {
                self.differs |= self.written != clean.output.bytes.len() || code != clean.exit_code;
                self.exit_after(machine.cpu.cycle)
            }
        }
    }

    /// The outcome of a run that exits after `cycles`, if nothing more differs.
    pub(crate) fn exit_after(&self, cycles: u64) -> FaultEffect {
        if cycles > self.clean.deadline() {
            FaultEffect::Deadlock
        } else if self.differs {
            FaultEffect::Silent
        } else if cycles != self.clean.cycles {
            FaultEffect::Late
        } else {
            FaultEffect::NoEffect
        }
    }
}
