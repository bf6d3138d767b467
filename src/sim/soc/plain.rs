//! The plain campaign, which runs every fault from reset to the end: the reference for the fast
//! one.

use rand::RngExt;

use super::clean::CleanRun;
use super::cpu::Core;
use super::fault::{Comparator, Fault, FaultEffect, Site};
use crate::math::random::stream;

pub(crate) fn outcomes<C: Core>(clean: &CleanRun<C>, faults: &[Fault]) -> Vec<FaultEffect> {
    let mut machine = clean.machine();
    let reset = machine.cpu.clone();
    let run = |&fault| {
        // Clearing only what was written keeps the size of RAM out of the baseline's time.
        for page in machine.bus.take_dirty() {
            let range = machine.bus.page(page);
            machine.bus.ram[range].fill(0);
        }
        machine.bus.load_data();
        machine.cpu = reset.clone();
        let mut comparator = Comparator::new(clean, 0);
        let end = comparator.inject(&mut machine, fault);
        comparator.finish(&mut machine, end)
    };
    faults.iter().map(run).collect()
}

/// The cycles in which a transaction takes place.
pub(crate) fn transaction_cycles<C: Core>(clean: &CleanRun<C>) -> Vec<u64> {
    let mut cycles = Vec::new();
    clean.watch(|step, machine| {
        if step.transaction.is_some() {
            cycles.push(machine.cpu.cycle - 1);
        }
    });
    cycles
}

/// Flips anywhere in RAM, just before any transaction, with no regard to whether they are ever
/// read.
pub(crate) fn memory_flips<C: Core>(clean: &CleanRun<C>, count: u64, seed: u64) -> Vec<Fault> {
    let cycles = transaction_cycles(clean);
    let draw = |index| {
        let mut random = stream(seed, index);
        let cycle = cycles[random.random_range(0..cycles.len())];
        let offset = random.random_range(0..clean.program.ram_size);
        Fault { cycle, site: Site::Memory { offset, bit: random.random_range(0..8) } }
    };
    (0..count).map(draw).collect()
}
