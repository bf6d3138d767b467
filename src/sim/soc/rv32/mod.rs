//! An RV32IMC core. Code is decoded once, and at each fetch only where RAM no longer holds what was
//! loaded.

mod compressed;
mod decode;
mod execute;
mod op;
mod threaded;

use std::ops::Range;

use self::decode::fetch;
use self::execute::{A0, CALL_READS, NextPc, execute, system_call};
use self::threaded::{DecodedCode, ExitReason};
use super::bus::{Bus, Glitch, Probe};
use super::cpu::{Core, Cpu, Event, Retired};
use super::program::Program;

/// The program's code, decoded: that of each executable segment of ROM, and that at the start of
/// RAM.
pub(crate) struct Rv32 {
    rom: Vec<DecodedCode>,
    ram: DecodedCode,
}

impl Rv32 {
    /// Runs one chain of the decoded code that holds `cpu.pc`. That in RAM counts only while it is
    /// intact.
    #[inline(always)]
    fn run_chain(
        &self,
        cpu: &mut Cpu,
        bus: &mut Bus,
        until: u64,
        landing: u32,
        is_ram_intact: bool,
    ) -> ExitReason {
        for code in self.rom.iter().chain(is_ram_intact.then_some(&self.ram)) {
            if let Some(reason) = code.run(cpu, bus, until, landing) {
                return reason;
            }
        }
        ExitReason::SlowPath
    }
}

impl Core for Rv32 {
    const REGISTERS: Range<usize> = 1..32;
    const STACK_POINTER: usize = 2;

    fn new(program: &Program) -> Self {
        // No instruction starts at an odd address.
        let decode = |base: u32, bytes| {
            DecodedCode::new(base, if base.is_multiple_of(2) { bytes } else { &[] })
        };
        let segments = program.rom.iter().filter(|segment| segment.executable);
        let rom = segments.map(|segment| decode(segment.address, &segment.bytes)).collect();
        Self { rom, ram: decode(program.ram_base, &program.ram_code) }
    }

    fn run(&self, cpu: &mut Cpu, bus: &mut Bus, until: u64, landing: Option<u32>) -> Option<Event> {
        // No jump lands on an odd address.
        let landing = landing.unwrap_or(1);
        let mut intact = bus.code_is_intact();
        while cpu.cycle < until {
            if self.run_chain(cpu, bus, until, landing, intact) != ExitReason::Boundary {
                let step = self.step(cpu, bus, Glitch::default());
                if step.event.is_some() {
                    return step.event;
                }
                if let Some(transaction) = step.transaction
                    && transaction.write
                    && bus.holds_code(transaction.address)
                {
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
    fn step(&self, cpu: &mut Cpu, bus: &mut Bus, glitch: Glitch) -> Retired {
        let pc = cpu.pc;
        cpu.cycle += 1;
        let decoded = self.rom.iter().find_map(|code| code.op(pc).copied());
        let op = match decoded.map_or_else(|| fetch(pc, |address| bus.fetch(address)), Ok) {
            Ok(op) => op,
            Err(trap) => {
                return Retired { pc, event: Some(Event::Trap(trap)), ..Retired::default() };
            }
        };
        let reads = (1 << op.rs1) | (1 << op.rs2);
        let writes = 1 << op.rd;
        let mut step =
            Retired { pc, length: op.next.wrapping_sub(pc), reads, writes, ..Retired::default() };
        let mut probe = Probe { bus, glitch, seen: None };
        match execute(op.mnemonic, &op, &mut cpu.registers, &mut probe) {
            Ok(NextPc::Next) => cpu.pc = op.next,
            Ok(NextPc::Taken) => cpu.pc = op.imm,
            Ok(NextPc::Jump(target)) => cpu.pc = target,
            Ok(NextPc::Call) => {
                step.reads = CALL_READS;
                step.writes = 1 << A0;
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
