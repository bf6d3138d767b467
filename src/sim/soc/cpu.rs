//! The seam between the platform and an instruction set.

use std::ops::Range;

use super::bus::{Bus, Glitch, Transaction};
use super::program::Program;
use super::trap::Trap;

/// All that a core keeps from one instruction to the next.
#[derive(Clone)]
pub(crate) struct Cpu {
    /// A slot for every `u8`, so that indexing needs no check. Only `Core::REGISTERS` are state.
    pub(crate) registers: [u32; 256],
    pub(crate) pc: u32,
    /// Instructions done so far: each takes one cycle.
    pub(crate) cycle: u64,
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
