//! The seam between the platform and an instruction set.

use std::ops::Range;

use super::bus::{Bus, Glitch, Transaction};
use super::program::Program;

/// All that a core keeps from one instruction to the next.
#[derive(Clone)]
pub(crate) struct Cpu {
    /// A slot for every `u8`, so that indexing needs no check. Only `Core::REGISTERS` are state.
    pub(crate) registers: [u32; 256],
    pub(crate) pc: u32,
    /// Instructions done so far: each takes one cycle.
    pub(crate) cycle: u64,
}

/// An exception of the core. There is no handler, so it ends the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Trap {
    #[error("a bus error, as there is no memory at {0:#x}")]
    BusError(u32),
    #[error("a transaction of a bad size")]
    BadSize,
    #[error("a store to ROM at {0:#x}")]
    StoreToRom(u32),
    #[error("there is no executable code at that address")]
    NoCode,
    #[error("the illegal instruction {0:#x}; the core is RV32IMC")]
    IllegalInstruction(u32),
    #[error("a breakpoint")]
    Breakpoint,
    #[error("system call {0}; only write (64) and exit (93) exist")]
    UnknownCall(u32),
}

/// Why a core hands control to the platform. After a trap, `pc` is that of the instruction.
#[derive(Clone, Copy)]
pub(crate) enum Event {
    Write { descriptor: u32, address: u32, bytes: u32 },
    Exit(u8),
    Trap(Trap),
}

/// What one instruction did, as a trace of retired instructions would show it.
#[derive(Default)]
pub(crate) struct Retired {
    pub(crate) pc: u32,
    pub(crate) length: u32,
    /// A bit for each register. It may name more than were read, never fewer.
    pub(crate) reads: u64,
    pub(crate) writes: u64,
    pub(crate) transaction: Option<Transaction>,
    pub(crate) event: Option<Event>,
}

/// An instruction set, with its system call convention.
pub(crate) trait Core: Sync {
    /// The registers that hold state, and so can be hit. All lie below 64.
    const REGISTERS: Range<usize>;
    const STACK_POINTER: usize;

    fn new(program: &Program) -> Self;

    /// Runs until an event, until `cpu.cycle` is `until`, or until a jump comes to `landing`.
    /// It may also stop when it gets to `landing` in another way.
    fn run(&self, cpu: &mut Cpu, bus: &mut Bus, until: u64, landing: Option<u32>) -> Option<Event>;

    /// Runs one instruction, with `glitch` on its transaction.
    fn step(&self, cpu: &mut Cpu, bus: &mut Bus, glitch: Glitch) -> Retired;
}
