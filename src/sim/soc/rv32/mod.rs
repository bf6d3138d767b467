//! An RV32IMC core. Code is decoded once, and at each fetch only where RAM no longer holds what was loaded.

mod compressed;
mod decode;
mod execute;
mod listing;

use std::ops::Range;

use self::decode::fetch;
use self::execute::{A0, CALL_READS, Flow, execute, system_call};
use self::listing::{Listing, Pause};
use super::bus::{Bus, Glitch, Probe};
use super::cpu::{Core, Cpu, Event, Step};
use super::program::Program;

pub(crate) struct Rv32 {
    rom: Vec<Listing>,
    ram: Listing,
}

impl Core for Rv32 {
    const REGISTERS: Range<usize> = 1..32;
    const STACK_POINTER: usize = 2;

    fn new(program: &Program) -> Self {
        let listing =
            |base: u32, bytes| Listing::new(base, if base.is_multiple_of(2) { bytes } else { &[] });
        let code = program.rom.iter().filter(|segment| segment.executable);
        let rom = code.map(|segment| listing(segment.address, &segment.bytes)).collect();
        Self { rom, ram: listing(program.ram_base, &program.ram_code) }
    }

    fn run(&self, cpu: &mut Cpu, bus: &mut Bus, until: u64, landing: Option<u32>) -> Option<Event> {
        // No jump lands on an odd address.
        let landing = landing.unwrap_or(1);
        let mut intact = bus.code_is_intact();
        while cpu.cycle < until {
            let mut listings = self.rom.iter().chain(intact.then_some(&self.ram));
            if listings.find_map(|listing| listing.run(cpu, bus, until, landing))
                != Some(Pause::Between)
            {
                let step = self.step(cpu, bus, Glitch::default());
                if step.event.is_some() {
                    return step.event;
                }
                if step.transaction.is_some_and(|transaction| {
                    transaction.write && bus.holds_code(transaction.address)
                }) {
                    intact = bus.code_is_intact();
                }
            }
            if cpu.pc == landing {
                break;
            }
        }
        None
    }

    #[inline(always)]
    fn step(&self, cpu: &mut Cpu, bus: &mut Bus, glitch: Glitch) -> Step {
        let pc = cpu.pc;
        cpu.cycle += 1;
        let decoded = self.rom.iter().find_map(|listing| listing.op(pc).copied());
        let op = match decoded.map_or_else(|| fetch(pc, |address| bus.fetch(address)), Ok) {
            Ok(op) => op,
            Err(trap) => return Step { pc, event: Some(Event::Trap(trap)), ..Step::default() },
        };
        let (reads, writes) = ((1 << op.rs1) | (1 << op.rs2), 1 << op.rd);
        let mut step =
            Step { pc, length: op.next.wrapping_sub(pc), reads, writes, ..Step::default() };
        let mut probe = Probe { bus, glitch, seen: None };
        match execute(op.kind, &op, &mut cpu.registers, &mut probe) {
            Ok(Flow::Next) => cpu.pc = op.next,
            Ok(Flow::Taken) => cpu.pc = op.imm,
            Ok(Flow::Jump(target)) => cpu.pc = target,
            Ok(Flow::Call) => {
                (step.reads, step.writes) = (CALL_READS, 1 << A0);
                step.event = Some(system_call(&mut cpu.registers));
                if !matches!(step.event, Some(Event::Trap(_))) {
                    cpu.pc = op.next;
                }
            }
            Err(trap) => step.event = Some(Event::Trap(trap)),
        }
        step.transaction = probe.seen;
        step
    }
}
