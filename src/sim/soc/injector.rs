//! Finds a fault's outcome while simulating as little as it can.
//!
//! A run starts at the checkpoint before its fault. When it comes to the instruction of a later checkpoint, on time
//! or not, the two states are compared. It must then do just what the clean run does until that reads something
//! that differs. So it leaps to that read, or stops if there is none. The outcome is exactly that of a run from
//! reset, wherever the comparisons are made: their choice is a matter of speed alone.

use super::clean::CleanRun;
use super::cpu::Core;
use super::fault::{Fault, Judge, Outcome};
use super::history::History;
use super::machine::{End, Machine};
use super::profile::Use;

/// The most stops that a run makes in search of one checkpoint, and how many of them a comparison of memory is worth.
const STOPS: i32 = 64;
const COMPARISON: i32 = 24;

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

    pub(crate) fn outcome(&mut self, fault: Fault) -> Outcome {
        let checkpoints = &self.history.checkpoints;
        let mut at =
            checkpoints.partition_point(|checkpoint| checkpoint.cpu.cycle <= fault.cycle) - 1;
        self.restore(at);
        let mut judge = Judge::new(self.clean, checkpoints[at].written);
        let mut end = judge.inject(&mut self.machine, fault);
        // The cycles by which the run was behind the clean one when they last met.
        let mut lag = 0;
        // A run that stays apart is compared ever more seldom.
        let mut misses = 0;
        while end.is_none() {
            at += 1 + misses / 2;
            let Some(checkpoint) = checkpoints.get(at) else { break };
            // The longer it has been apart, the further off its time it may be.
            let reach = (self.history.interval / 2).min(256) * (1 + misses as u64);
            match self.meet(at, checkpoint.cpu.cycle.saturating_add_signed(lag), reach, &mut judge)
            {
                Err(ended) => end = Some(ended),
                Ok(Follows::NoFurther) => misses += 1,
                Ok(Follows::ToTheEnd) => {
                    return judge.exit_after(
                        self.machine.cpu.cycle + (self.clean.cycles - checkpoint.cpu.cycle),
                    );
                }
                Ok(Follows::Until(later)) => {
                    lag = self.machine.cpu.cycle as i64 - checkpoint.cpu.cycle as i64;
                    self.leap(later, lag);
                    (at, misses, judge.written) = (later, 0, checkpoints[later].written);
                }
            }
        }
        judge.finish(&mut self.machine, end)
    }

    /// Looks out for checkpoint `at` within `reach` of the cycle in which it is `due`, unless the run ends first.
    fn meet(
        &mut self,
        at: usize,
        due: u64,
        reach: u64,
        judge: &mut Judge<C>,
    ) -> Result<Follows, End> {
        let checkpoint = &self.history.checkpoints[at];
        let deadline = self.clean.deadline();
        self.machine.run(due.saturating_sub(reach).min(deadline), judge).map_or(Ok(()), Err)?;
        let live = self.history.profile.live_registers(at);
        let mut stops = STOPS;
        for until in [due, due + reach].map(|until| until.min(deadline)) {
            while self.machine.cpu.cycle < until {
                let landing = (stops > 0).then_some(checkpoint.cpu.pc);
                stops -= 1;
                self.machine.seek(landing, until, judge).map_or(Ok(()), Err)?;
                let cpu = &self.machine.cpu;
                if cpu.pc == checkpoint.cpu.pc
                    && (judge.differs || judge.written == checkpoint.written)
                    && C::REGISTERS.into_iter().all(|x| {
                        (live >> x) & 1 == 0 || cpu.registers[x] == checkpoint.cpu.registers[x]
                    })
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
        let between =
            &self.history.checkpoints[self.base.min(checkpoint) + 1..self.base.max(checkpoint) + 1];
        between
            .iter()
            .flat_map(|passed| &passed.changed)
            .for_each(|&page| self.machine.bus.mark(page));
        self.base = checkpoint;
    }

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

    fn compare(&mut self, at: usize) -> Follows {
        self.rebase(at);
        let (history, Machine { cpu, bus, .. }) = (self.history, &self.machine);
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
            // Leaping costs about as much for each change as running a few dozen instructions.
            if first_read != usize::MAX
                && (first_read - at) as u64 * history.interval < 32 * self.changes.len() as u64
            {
                return Follows::NoFurther;
            }
        }
        if first_read == usize::MAX { Follows::ToTheEnd } else { Follows::Until(first_read) }
    }

    /// Moves to a later checkpoint with the changes that are not overwritten by then. Those that the clean run
    /// never reads go along too, since the faulty run may yet leave its path.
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
