//! A core on the bus, with the two system calls. They never reach the host.

use super::bus::{Bus, Glitch};
use super::cpu::{Core, Cpu, Event};
use super::program::Program;
use super::trap::Trap;

/// Takes what the program writes.
pub(crate) trait Console {
    fn write(&mut self, descriptor: u32, bytes: &[u8]);
}

/// The exit code, or the trap that ended the run.
pub(crate) type End = Result<u8, Trap>;

/// The whole system on a chip: an instruction set, the state of its core, and the memory.
pub(crate) struct Machine<'a, C> {
    pub(crate) core: &'a C,
    pub(crate) cpu: Cpu,
    pub(crate) bus: Bus<'a>,
}

impl<'a, C: Core> Machine<'a, C> {
    /// The machine at reset.
    pub(crate) fn new(core: &'a C, program: &'a Program) -> Self {
        let mut cpu = Cpu { registers: [0; 256], pc: program.entry, cycle: 0 };
        cpu.registers[C::STACK_POINTER] = program.stack_top();
        Self { core, cpu, bus: Bus::new(program) }
    }

    /// Runs to the end of the program, or else until the cycle count is `until`.
    pub(crate) fn run(&mut self, until: u64, console: &mut impl Console) -> Option<End> {
        self.seek(None, until, console)
    }

    /// The same, but it also stops when a jump comes to `landing`.
    pub(crate) fn seek(
        &mut self,
        landing: Option<u32>,
        until: u64,
        console: &mut impl Console,
    ) -> Option<End> {
        loop {
            let event = self.core.run(&mut self.cpu, &mut self.bus, until, landing)?;
            if let Some(end) = self.serve(event, console) {
                return Some(end);
            }
        }
    }

    /// Runs one instruction with a glitch on its transaction.
    pub(crate) fn disturb(&mut self, glitch: Glitch, console: &mut impl Console) -> Option<End> {
        let event = self.core.step(&mut self.cpu, &mut self.bus, glitch).event?;
        self.serve(event, console)
    }

    /// Carries out a system call, or ends the run.
    fn serve(&self, event: Event, console: &mut impl Console) -> Option<End> {
        let (descriptor, mut address, mut left) = match event {
            Event::Exit(code) => return Some(Ok(code)),
            Event::Trap(trap) => return Some(Err(trap)),
            Event::Write { descriptor, address, bytes } => (descriptor, address, bytes as usize),
        };
        while left > 0 {
            let Some(bytes) = self.bus.from(address) else {
                return Some(Err(Trap::BusError(address)));
            };
            let count = left.min(bytes.len());
            console.write(descriptor, &bytes[..count]);
            address = address.wrapping_add(count as u32);
            left -= count;
        }
        None
    }
}
