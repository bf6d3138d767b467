//! Picks the next command: first ready, and among those first come.

use super::bank::Bank;
use super::command::banks_in;
use super::device::{Cycle, Device, MAX_BANKS};
use super::timing::{Gate, Timeline};

/// How many reads may pass a write whose row is open, and the other way round. The turnaround of the
/// bus would otherwise keep it from ever being first ready.
const MAX_STREAK: u32 = 32;

/// A bid is ranked by one number: its wait, then its age, then its bank.
const BANK_BITS: u32 = MAX_BANKS.ilog2();
const WAIT_SHIFT: u32 = 46;
pub(super) const MAX_AGE: u64 = 1 << (WAIT_SHIFT - BANK_BITS);

/// The command that a bank needs next. It changes only when that bank's state does.
#[derive(Clone, Copy, Default)]
struct Bid {
    ready: Cycle,
    rank: u64,
    gate: Gate,
}

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) at: Cycle,
    pub(super) bank: usize,
    pub(super) gate: Gate,
}

pub(super) struct Scheduler {
    bids: [Bid; MAX_BANKS],
    bidding: u64,
    /// The banks that bid for a read, and for a write.
    column_bids: [u64; 2],
    /// The banks that bid for an ACT-1, and the one that has had it and is owed its ACT-2.
    announce_bids: u64,
    announced: u64,
    /// An activate that stays in one piece is as ready as its ACT-2, which is this much later.
    announce_lag: Cycle,
    /// The banks whose row has not yet served the access that it was opened for. Refresh waits for them.
    unused_rows: u64,
    writing: bool,
    streak: u32,
}

impl Scheduler {
    pub(super) fn new(device: &Device, split_activate: bool) -> Self {
        let announce_lag = if split_activate { 0 } else { device.command_length.activate.into() };
        Self {
            bids: [Bid::default(); MAX_BANKS],
            bidding: 0,
            column_bids: [0; 2],
            announce_bids: 0,
            announced: 0,
            announce_lag,
            unused_rows: 0,
            writing: false,
            streak: 0,
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.bidding == 0
    }

    #[inline]
    pub(super) fn update(&mut self, index: usize, bank: &Bank, timeline: &Timeline) {
        let bit = 1 << index;
        self.bidding &= !bit;
        self.announce_bids &= !bit;
        self.unused_rows = self.unused_rows & !bit | (u64::from(bank.just_opened) << index);
        self.column_bids = self.column_bids.map(|banks| banks & !bit);
        let Some(access) = bank.next() else { return };
        let limits = timeline.bank(index);
        let (gate, ready) = match bank.open_row {
            None if self.announced == bit => (Gate::ACTIVATE, limits.activate),
            None => timeline.opening(index),
            Some(row) if row != access.row => (Gate::PRECHARGE, limits.precharge),
            Some(_) => {
                self.column_bids[usize::from(access.write)] |= bit;
                (timeline.column_gate(index, access.write), limits.column)
            }
        };
        self.bidding |= bit;
        self.announce_bids |= u64::from(gate == Gate::ANNOUNCE) << index;
        let lag = if gate == Gate::ANNOUNCE { self.announce_lag } else { 0 };
        self.bids[index] = Bid {
            ready,
            rank: (lag << WAIT_SHIFT) | (access.age << BANK_BITS) | index as u64,
            gate,
        };
    }

    /// Notes an ACT-1, or with `None` its ACT-2.
    pub(super) fn announce(&mut self, bank: Option<usize>) {
        self.announced = bank.map_or(0, |bank| 1 << bank);
    }

    pub(super) fn allows_refresh(&self, banks: u64) -> bool {
        self.announced | self.unused_rows & banks == 0
    }

    /// Notes a column command.
    pub(super) fn served(&mut self, write: bool) {
        let passed = write == self.writing && self.column_bids[usize::from(!write)] != 0;
        self.streak = if passed { self.streak + 1 } else { 0 };
        self.writing = write;
    }

    #[inline]
    pub(super) fn choose(&self, timeline: &Timeline, held: u64) -> Option<Choice> {
        let held = held & !self.unused_rows;
        let mut eligible = self.bidding & !held;
        if self.streak >= MAX_STREAK && self.column_bids[usize::from(!self.writing)] & !held != 0 {
            eligible &= !self.column_bids[usize::from(self.writing)];
        }
        if self.announced != 0 {
            let urgent = self.announce_lag > 0 || timeline.activate_is_urgent();
            let others = if urgent { 0 } else { eligible & !self.announce_bids };
            eligible = others | self.announced;
        }
        // Timings have 16 bits and at most three add up, so the wait fits above the rank.
        let best = banks_in(eligible)
            .map(|bank| {
                let bid = &self.bids[bank % MAX_BANKS];
                ((timeline.earliest(bid.gate, bid.ready) - timeline.now()) << WAIT_SHIFT) + bid.rank
            })
            .min()?;
        let bank = best as usize % MAX_BANKS;
        let Bid { gate, ready, .. } = self.bids[bank];
        Some(Choice { at: timeline.earliest(gate, ready), bank, gate })
    }
}
