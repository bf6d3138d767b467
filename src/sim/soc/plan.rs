//! Draws the faults of a campaign.
//!
//! One pass over the clean run counts the chances for a fault. Each run draws one of them, and a
//! second pass finds where it lies. For memory only the flips that will be read count as chances:
//! that is the paper's first step, done for all flips at once, so the share that propagates is
//! exact.

use std::ops::Range;

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::bus::Glitch;
use super::clean::CleanRun;
use super::cpu::{Core, Cpu, Event, Retired};
use super::error::{CampaignError, EmptyScope};
use super::fault::{Fault, Site};
use super::profile::by_word;
use super::program::overlap;
use crate::math::random::{Generator, stream};

/// The lines of the bus are numbered: 32 of address, then 3 of size, then 32 of data.
const FIRST_SIZE_LINE: u32 = 32;
const FIRST_DATA_LINE: u32 = 35;
const BUS_LINES: u32 = 67;

/// The part of the system that faults strike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// Those of the bus's lines whose numbers lie in `first..end`.
    Bus {
        first: u32,
        end: u32,
    },
    Memory,
    Registers,
}

impl Target {
    pub(crate) const NAMED: [(&str, Self); 6] = [
        ("bus", Self::Bus { first: 0, end: BUS_LINES }),
        ("bus.address", Self::Bus { first: 0, end: FIRST_SIZE_LINE }),
        ("bus.size", Self::Bus { first: FIRST_SIZE_LINE, end: FIRST_DATA_LINE }),
        ("bus.data", Self::Bus { first: FIRST_DATA_LINE, end: BUS_LINES }),
        ("memory", Self::Memory),
        ("registers", Self::Registers),
    ];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|(known, _)| *known == name).map(|&(_, target)| target)
    }
}

/// Where and when faults may strike.
pub(crate) struct Scope {
    pub(crate) target: Target,
    /// Shares of the clean run's cycles.
    pub(crate) window: Range<f64>,
    /// Only at instructions that lie at these addresses or access them.
    pub(crate) trigger: Option<Range<u64>>,
}

/// The fault list of a campaign, with what was counted while it was drawn.
pub(crate) struct Plan {
    /// Empty if no flip in memory is ever read.
    pub(crate) faults: Vec<Fault>,
    /// For memory, the chance that a flip is read before it is overwritten.
    pub(crate) propagation: Option<f64>,
    pub(crate) reads: u64,
    pub(crate) writes: u64,
}

impl Plan {
    /// Draws `runs` faults, each uniformly from all that the scope allows.
    pub(crate) fn draw<C: Core>(
        clean: &CleanRun<C>,
        scope: &Scope,
        runs: u64,
        seed: u64,
    ) -> Result<Self, CampaignError> {
        let mut reads = 0;
        let mut writes = 0;
        let mut chances = 0;
        let mut stack = StackGuard::new(clean);
        let mut counter = SiteCounter::new(clean, scope);
        clean.watch(|step, machine| {
            match step.transaction {
                Some(transaction) if transaction.write => writes += 1,
                Some(_) => reads += 1,
                None => {}
            }
            stack.see::<C>(step, &machine.cpu);
            counter.see(step, machine.cpu.cycle - 1, |count, _| chances += count);
        });
        if stack.overflow > 0 {
            return Err(CampaignError::StackOverflow { bytes: stack.overflow });
        }
        if counter.instants == 0 {
            return Err(CampaignError::NoInstant(why_empty(scope, reads + writes)));
        }
        let flips = counter.instants as f64 * f64::from(clean.program.ram_size);
        let propagation = (scope.target == Target::Memory).then_some(chances as f64 / flips);
        let faults =
            if chances == 0 { Vec::new() } else { locate(clean, scope, chances, runs, seed) };
        Ok(Self { faults, propagation, reads, writes })
    }
}

fn why_empty(scope: &Scope, transactions: u64) -> EmptyScope {
    let on_bus = scope.target != Target::Registers;
    let what = if on_bus { "load or store" } else { "instruction" };
    if on_bus && transactions == 0 {
        EmptyScope::NoTransaction
    } else if scope.trigger.is_none() {
        EmptyScope::Window { what }
    } else if scope.window == (0.0..1.0) {
        EmptyScope::Trigger { what }
    } else {
        EmptyScope::TriggerInWindow { what }
    }
}

/// Draws one of the `chances` for each run, and repeats the clean run to find the cycle of each.
fn locate<C: Core>(
    clean: &CleanRun<C>,
    scope: &Scope,
    chances: u64,
    runs: u64,
    seed: u64,
) -> Vec<Fault> {
    let draw = |run| {
        let mut random = stream(seed, run);
        let chance = random.random_range(0..chances);
        let site = draw_site::<C>(scope.target, &mut random);
        (chance, Fault { cycle: 0, site })
    };
    let (drawn, mut faults): (Vec<u64>, Vec<Fault>) = (0..runs).map(draw).unzip();
    let mut order: Vec<usize> = (0..faults.len()).collect();
    order.sort_unstable_by_key(|&run| drawn[run]);
    let mut waiting = order.into_iter().peekable();
    let mut counter = SiteCounter::new(clean, scope);
    let mut passed = 0;
    clean.watch(|step, machine| {
        let cycle = machine.cpu.cycle - 1;
        counter.see(step, cycle, |count, byte| {
            passed += count;
            while let Some(run) = waiting.next_if(|&run| drawn[run] < passed) {
                // A flip in memory does nothing until it is read, so it may as well happen just
                // then.
                faults[run].cycle = cycle;
                if let Site::Memory { offset, .. } = &mut faults[run].site {
                    *offset = byte as u32;
                }
            }
        });
    });
    faults
}

fn draw_site<C: Core>(target: Target, random: &mut Generator) -> Site {
    match target {
        Target::Bus { first, end } => {
            let lines = 1u128 << random.random_range(first..end);
            Site::Bus(Glitch {
                address: lines as u32,
                size: (lines >> FIRST_SIZE_LINE) as u8 & 0b111,
                data: (lines >> FIRST_DATA_LINE) as u32,
            })
        }
        Target::Memory => Site::Memory { offset: 0, bit: random.random_range(0..8) },
        Target::Registers => {
            let number = random.random_range(C::REGISTERS.start as u8..C::REGISTERS.end as u8);
            Site::Register { number, bit: random.random_range(0..32) }
        }
    }
}

/// Counts the chances for a fault along the clean run.
struct SiteCounter<'a, C> {
    clean: &'a CleanRun<'a, C>,
    scope: &'a Scope,
    window: Range<u64>,
    /// The moments so far at which a fault may strike.
    instants: u64,
    /// For each byte of each word, `instants` at its last use.
    last_use: FxHashMap<usize, [u64; 4]>,
}

impl<'a, C: Core> SiteCounter<'a, C> {
    fn new(clean: &'a CleanRun<C>, scope: &'a Scope) -> Self {
        let cycle = |share: f64| (share * clean.cycles as f64).round() as u64;
        let window = cycle(scope.window.start)..cycle(scope.window.end);
        Self { clean, scope, window, instants: 0, last_use: FxHashMap::default() }
    }

    /// Calls `found(count, offset)` for the chances that `step` adds. For memory these are the
    /// moments at which a flip of the byte at `offset` would be first read by this step.
    #[inline]
    fn see(&mut self, step: &Retired, cycle: u64, mut found: impl FnMut(u64, usize)) {
        let open = (step.transaction.is_some() || self.scope.target == Target::Registers)
            && self.window.contains(&cycle)
            && self.scope.trigger.as_ref().is_none_or(|trigger| meets(step, trigger));
        self.instants += u64::from(open);
        if self.scope.target != Target::Memory {
            return found(open.into(), 0);
        }
        self.clean.ram_accesses(step, |offsets, write| {
            for (word, bytes) in by_word(offsets) {
                let last_use = self.last_use.entry(word).or_default();
                for byte in bytes {
                    if !write {
                        found(self.instants - last_use[byte], word * 4 + byte);
                    }
                    last_use[byte] = self.instants;
                }
            }
        });
    }
}

fn meets(step: &Retired, trigger: &Range<u64>) -> bool {
    let hits = |address: u32, bytes: u32| {
        overlap(trigger, &(address.into()..u64::from(address) + u64::from(bytes)))
    };
    hits(step.pc, step.length)
        || step.transaction.is_some_and(|transaction| hits(transaction.address, transaction.bytes))
        || matches!(step.event, Some(Event::Write { address, bytes, .. }) if hits(address, bytes))
}

/// Notices a stack that overwrites the program's data, which would make the clean run itself wrong.
struct StackGuard {
    data_end: u64,
    /// Until the program sets up a stack of its own.
    watching: bool,
    overflow: u64,
}

impl StackGuard {
    fn new<C>(clean: &CleanRun<C>) -> Self {
        Self {
            data_end: clean.program.data.last().map_or(0, |data| data.range().end),
            watching: true,
            overflow: 0,
        }
    }

    #[inline]
    fn see<C: Core>(&mut self, step: &Retired, cpu: &Cpu) {
        let has_stack_pointer = |registers: u64| (registers >> C::STACK_POINTER) & 1 == 1;
        if !self.watching || !has_stack_pointer(step.writes) {
            return;
        }
        // A stack pointer that is not derived from the old one starts a stack of the program's own.
        self.watching = has_stack_pointer(step.reads);
        if self.watching {
            let stack_pointer = u64::from(cpu.registers[C::STACK_POINTER]);
            self.overflow = self.overflow.max(self.data_end.saturating_sub(stack_pointer));
        }
    }
}
