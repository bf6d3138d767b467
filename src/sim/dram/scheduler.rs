//! Picks the next command by FR-FCFS: first ready, and among those first come, first served.
//!
//! Each bank offers one candidate command. A set of banks is a mask with one bit for each.

use super::bank::Bank;
use super::command::banks_in;
use super::device::{Cycle, Device, MAX_BANKS};
use super::timing::{Constraint, Timeline};

/// How many reads may pass a write whose row is open, and the other way round. The turnaround of
/// the bus would otherwise keep it from ever being first ready.
const MAX_STREAK: u32 = 32;

/// Candidates are ranked by one number, whose bits hold from the top: the wait, the age, the bank.
const BANK_BITS: u32 = MAX_BANKS.ilog2();
const WAIT_SHIFT: u32 = 46;
pub(super) const MAX_AGE: u64 = 1 << (WAIT_SHIFT - BANK_BITS);

/// The command that a bank needs next. It changes only when that bank's state does.
#[derive(Clone, Copy, Default)]
struct Candidate {
    /// The first cycle that the bank's own timings allow.
    ready: Cycle,
    /// The rank, before the wait is added to it.
    rank: u64,
    /// The limit that the command shares with other banks. It also tells which command it is.
    constraint: Constraint,
}

/// The candidate that goes next, and the cycle in which it does.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) at: Cycle,
    pub(super) bank: usize,
    pub(super) constraint: Constraint,
}

/// The candidates of all banks, and the masks that sort them without a loop.
pub(super) struct Scheduler {
    candidates: [Candidate; MAX_BANKS],
    /// The banks that have a candidate.
    with_candidate: u64,
    /// The banks whose candidate is a read, and those whose candidate is a write.
    column_candidates: [u64; 2],
    /// The banks whose candidate is an ACT-1.
    act1_candidates: u64,
    /// The bank, if any, that has had its ACT-1 and still needs its ACT-2.
    awaiting_act2: u64,
    /// An activate that stays in one piece is as ready as its ACT-2, which is this much later.
    act1_lag: Cycle,
    /// The banks whose row has not yet served the access that it was opened for. Refresh waits for
    /// them.
    unused_rows: u64,
    /// Whether the last column command was a write.
    writing: bool,
    /// How many column commands in a row have passed one of the other direction.
    streak: u32,
}

impl Scheduler {
    pub(super) fn new(device: &Device, split_activate: bool) -> Self {
        let act1_lag = if split_activate { 0 } else { device.command_length.activate.into() };
        Self {
            candidates: [Candidate::default(); MAX_BANKS],
            with_candidate: 0,
            column_candidates: [0; 2],
            act1_candidates: 0,
            awaiting_act2: 0,
            act1_lag,
            unused_rows: 0,
            writing: false,
            streak: 0,
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.with_candidate == 0
    }

    /// Works out the candidate of a bank whose state has changed.
    #[inline]
    pub(super) fn update(&mut self, index: usize, bank: &Bank, timeline: &Timeline) {
        let bit = 1 << index;
        self.with_candidate &= !bit;
        self.act1_candidates &= !bit;
        self.unused_rows &= !bit;
        self.unused_rows |= u64::from(bank.just_opened) << index;
        self.column_candidates = self.column_candidates.map(|banks| banks & !bit);
        let Some(access) = bank.next() else { return };
        let limits = timeline.bank(index);
        let (constraint, ready) = match bank.open_row {
            None if self.awaiting_act2 == bit => (Constraint::ACTIVATE, limits.activate),
            None => timeline.opening(index),
            Some(row) if row != access.row => (Constraint::PRECHARGE, limits.precharge),
            Some(_) => {
                self.column_candidates[usize::from(access.write)] |= bit;
                (timeline.column_constraint(index, access.write), limits.column)
            }
        };
        self.with_candidate |= bit;
        self.act1_candidates |= u64::from(constraint == Constraint::ACT1) << index;
        let lag = if constraint == Constraint::ACT1 { self.act1_lag } else { 0 };
        let rank = (lag << WAIT_SHIFT) | (access.age << BANK_BITS) | index as u64;
        self.candidates[index] = Candidate { ready, rank, constraint };
    }

    /// Notes that a bank has had its ACT-1.
    pub(super) fn issued_act1(&mut self, bank: usize) {
        self.awaiting_act2 = 1 << bank;
    }

    /// Notes that a row was opened, so that no ACT-2 is owed.
    pub(super) fn issued_activate(&mut self) {
        self.awaiting_act2 = 0;
    }

    /// A refresh neither splits an activate nor closes a row that was opened in vain.
    pub(super) fn allows_refresh(&self, banks: u64) -> bool {
        self.awaiting_act2 == 0 && (self.unused_rows & banks) == 0
    }

    /// Notes a column command.
    pub(super) fn served(&mut self, write: bool) {
        let passed = write == self.writing && self.column_candidates[usize::from(!write)] != 0;
        self.streak = if passed { self.streak + 1 } else { 0 };
        self.writing = write;
    }

    /// The candidate that can go soonest, or the oldest of several. The banks in `held` wait for a
    /// refresh.
    #[inline]
    pub(super) fn choose(&self, timeline: &Timeline, held: u64) -> Option<Choice> {
        let held = held & !self.unused_rows;
        let mut eligible = self.with_candidate & !held;
        let other_direction = self.column_candidates[usize::from(!self.writing)] & !held;
        if self.streak >= MAX_STREAK && other_direction != 0 {
            eligible &= !self.column_candidates[usize::from(self.writing)];
        }
        if self.awaiting_act2 != 0 {
            let urgent = self.act1_lag > 0 || timeline.activate_is_urgent();
            let others = if urgent { 0 } else { eligible & !self.act1_candidates };
            eligible = others | self.awaiting_act2;
        }
        // Timings have 16 bits and at most three add up, so the wait fits above the rank.
        let best = banks_in(eligible)
            .map(|bank| {
                let candidate = &self.candidates[bank % MAX_BANKS];
                let wait =
                    timeline.earliest(candidate.constraint, candidate.ready) - timeline.now();
                (wait << WAIT_SHIFT) + candidate.rank
            })
            .min()?;
        let bank = best as usize % MAX_BANKS;
        let Candidate { constraint, ready, .. } = self.candidates[bank];
        Some(Choice { at: timeline.earliest(constraint, ready), bank, constraint })
    }
}
