//! Finds a fault's outcome while simulating as little as it can.
//!
//! A run starts at the checkpoint before its fault. When it comes to the instruction of a later
//! checkpoint, on time or not, the two states are compared. It must then do just what the clean run
//! does until that reads something that differs. So it leaps to that read, or stops if there is
//! none. The outcome is exactly that of a run from reset, wherever the comparisons are made: their
//! choice is a matter of speed alone.

use super::clean::CleanRun;
use super::cpu::Core;
use super::fault::{Comparator, Fault, FaultEffect};
use super::history::History;
use super::machine::{End, Machine};
use super::profile::Use;

/// The most stops that a run makes in search of one checkpoint, and how many of them a comparison
/// of memory is worth.
const STOPS: i32 = 64;
const COMPARISON: i32 = 24;
/// The most cycles by which a run is first expected to be off its time at a checkpoint.
const MAX_FIRST_REACH: u64 = 256;
/// Leaping costs about as much for each change as running this many instructions.
const LEAP_COST: u64 = 32;

/// One difference between the state of a faulty run and that of the clean run.
#[derive(Clone, Copy)]
enum Change {
    Register { number: usize, value: u32 },
    Byte { offset: usize, mask: u8 },
}

/// How long a faulty run will follow the clean one.
enum Follows {
    NoFurther,
    Until(usize),
    ToTheEnd,
}

/// Runs one fault after another on one machine, which it restores from checkpoints.
pub(crate) struct Injector<'a, C> {
    clean: &'a CleanRun<'a, C>,
    history: &'a History,
    machine: Machine<'a, C>,
    /// Outside its dirty pages, RAM is as at this checkpoint.
    base: usize,
    /// How the state differed at the last comparison, and when the clean run next uses each part.
    changes: Vec<(Change, Option<Use>)>,
}

impl<'a, C: Core> Injector<'a, C> {
    pub(crate) fn new(clean: &'a CleanRun<C>, history: &'a History) -> Self {
        Self { clean, history, machine: clean.machine(), base: 0, changes: Vec::new() }
    }

    pub(crate) fn outcome(&mut self, fault: Fault) -> FaultEffect {
        let checkpoints = &self.history.checkpoints;
        let mut at =
            checkpoints.partition_point(|checkpoint| checkpoint.cpu.cycle <= fault.cycle) - 1;
        self.restore(at);
        let mut comparator = Comparator::new(self.clean, checkpoints[at].written);
        let mut end = comparator.inject(&mut self.machine, fault);
        // The cycles by which the run was behind the clean one when they last met.
        let mut lag = 0;
        // A run that stays apart is compared ever more seldom.
        let mut misses = 0;
        while end.is_none() {
            at += 1 + misses / 2;
            let Some(checkpoint) = checkpoints.get(at) else { break };
            // The longer it has been apart, the further off its time it may be.
            let reach = (self.history.interval / 2).min(MAX_FIRST_REACH) * (1 + misses as u64);
            let due = checkpoint.cpu.cycle.saturating_add_signed(lag);
            match self.meet(at, due, reach, &mut comparator) {
                Err(ended) => end = Some(ended),
                Ok(Follows::NoFurther) => misses += 1,
                Ok(Follows::ToTheEnd) => {
                    let remaining = self.clean.cycles - checkpoint.cpu.cycle;
                    return comparator.exit_after(self.machine.cpu.cycle + remaining);
                }
                Ok(Follows::Until(later)) => {
                    lag = self.machine.cpu.cycle as i64 - checkpoint.cpu.cycle as i64;
                    self.leap(later, lag);
                    at = later;
                    misses = 0;
                    comparator.written = checkpoints[later].written;
                }
            }
        }
        comparator.finish(&mut self.machine, end)
    }

    /// Looks out for checkpoint `at` within `reach` of the cycle in which it is `due`, unless the
    /// run ends first.
    fn meet(
        &mut self,
        at: usize,
        due: u64,
        reach: u64,
        comparator: &mut Comparator<C>,
    ) -> Result<Follows, End> {
        let checkpoint = &self.history.checkpoints[at];
        let deadline = self.clean.deadline();
        if let Some(end) = self.machine.run(due.saturating_sub(reach).min(deadline), comparator) {
            return Err(end);
        }
        let live = self.history.profile.live_registers(at);
        let mut stops = STOPS;
        for until in [due, due + reach].map(|until| until.min(deadline)) {
            while self.machine.cpu.cycle < until {
                let landing = (stops > 0).then_some(checkpoint.cpu.pc);
                stops -= 1;
                if let Some(end) = self.machine.seek(landing, until, comparator) {
                    return Err(end);
                }
                let cpu = &self.machine.cpu;
                let agrees = |number: usize| {
                    let is_live = (live >> number) & 1 == 1;
                    !is_live || cpu.registers[number] == checkpoint.cpu.registers[number]
                };
                if cpu.pc == checkpoint.cpu.pc
                    && (comparator.differs || comparator.written == checkpoint.written)
                    && C::REGISTERS.into_iter().all(agrees)
                {
                    match self.compare(at) {
                        Follows::NoFurther => stops -= COMPARISON,
                        follows => return Ok(follows),
                    }
                }
            }
        }
        Ok(Follows::NoFurther)
    }

    /// Makes `checkpoint` the base: what the clean run changes on the way counts as dirty.
    fn rebase(&mut self, checkpoint: usize) {
        let first = self.base.min(checkpoint) + 1;
        let last = self.base.max(checkpoint);
        for passed in &self.history.checkpoints[first..last + 1] {
            for &page in &passed.changed {
                self.machine.bus.mark(page);
            }
        }
        self.base = checkpoint;
    }

    /// Puts the machine into the state of a checkpoint.
    fn restore(&mut self, checkpoint: usize) {
        self.rebase(checkpoint);
        let bus = &mut self.machine.bus;
        for page in bus.take_dirty() {
            let range = bus.page(page);
            bus.ram[range.clone()]
                .copy_from_slice(&self.history.page(page, checkpoint)[..range.len()]);
        }
        self.machine.cpu.clone_from(&self.history.checkpoints[checkpoint].cpu);
    }

    /// Lists how the machine differs from checkpoint `at`, and finds when the clean run first reads
    /// any of that.
    fn compare(&mut self, at: usize) -> Follows {
        self.rebase(at);
        let history = self.history;
        let Machine { cpu, bus, .. } = &self.machine;
        let registers = C::REGISTERS
            .filter(|&number| {
                cpu.registers[number] != history.checkpoints[at].cpu.registers[number]
            })
            .map(|number| Change::Register { number, value: cpu.registers[number] });
        let bytes = (bus.dirty().iter().map(|&page| (bus.page(page), history.page(page, at))))
            .filter(|(range, clean)| bus.ram[range.clone()] != clean[..range.len()])
            .flat_map(|(range, clean)| range.zip(clean))
            .filter(|&(offset, &clean)| bus.ram[offset] != clean)
            .map(|(offset, &clean)| Change::Byte { offset, mask: bus.ram[offset] ^ clean });
        self.changes.clear();
        let mut first_read = usize::MAX;
        for change in registers.chain(bytes) {
            let next_use = match change {
                Change::Register { number, .. } => history.profile.next_use_of_register(number, at),
                Change::Byte { offset, .. } => history.profile.next_use_of_byte(offset, at),
            };
            self.changes.push((change, next_use));
            if let Some(Use { interval, read: true }) = next_use {
                first_read = first_read.min(interval);
            }
            // A leap that is too short for its cost is not made.
            if first_read != usize::MAX
                && (first_read - at) as u64 * history.interval
                    < LEAP_COST * self.changes.len() as u64
            {
                return Follows::NoFurther;
            }
        }
        if first_read == usize::MAX { Follows::ToTheEnd } else { Follows::Until(first_read) }
    }

    /// Moves to a later checkpoint with the changes that are not overwritten by then. Those that
    /// the clean run never reads go along too, since the faulty run may yet leave its path.
    fn leap(&mut self, checkpoint: usize, lag: i64) {
        self.restore(checkpoint);
        self.machine.cpu.cycle = self.machine.cpu.cycle.saturating_add_signed(lag);
        for &(change, next_use) in &self.changes {
            match change {
                _ if next_use.is_some_and(|next_use| next_use.interval < checkpoint) => {}
                Change::Register { number, value } => self.machine.cpu.registers[number] = value,
                Change::Byte { offset, mask } => self.machine.bus.flip(offset, mask),
            }
        }
    }
}
