//! When which banks are refreshed, and the commands that takes.

use super::command::{Command, banks_in};
use super::device::{Cycle, Device};
use super::timing::{Constraint, Timeline};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RefreshPolicy {
    PerBank,
    AllBank,
    Off,
}

/// Refreshes every set of banks once a round. No refresh is postponed or pulled in.
pub(super) struct Refresher {
    per_bank: bool,
    interval: Cycle,
    /// The banks of the first set; shifted, they give the others.
    first_set: u64,
    sets: u32,
    /// The banks that have had their turn in this round.
    done: u64,
    due: Cycle,
    /// The banks that wait for a refresh, and serve nothing until it is issued.
    held: u64,
}

impl Refresher {
    pub(super) fn new(device: &Device, policy: RefreshPolicy) -> Self {
        let per_bank = policy == RefreshPolicy::PerBank;
        let (interval, sets) = if per_bank {
            (
                device.per_bank_refresh.refi,
                device.banks() / usize::from(device.per_bank_refresh.banks),
            )
        } else {
            (device.all_bank_refresh.refi, 1)
        };
        Self {
            per_bank,
            interval: interval.into(),
            first_set: (0..device.banks()).step_by(sets).map(|bank| 1 << bank).sum(),
            sets: sets as u32,
            done: 0,
            due: if policy == RefreshPolicy::Off { Cycle::MAX } else { interval.into() },
            held: 0,
        }
    }

    pub(super) fn held(&self) -> u64 {
        self.held
    }

    /// When to call `hold` next.
    pub(super) fn next_due(&self) -> Cycle {
        if self.held == 0 { self.due } else { Cycle::MAX }
    }

    /// Of the sets left in this round, takes the first with the fewest accesses `waiting`.
    pub(super) fn hold(&mut self, waiting: impl Fn(usize) -> usize) {
        let left =
            (0..self.sets).map(|turn| self.first_set << turn).filter(|set| set & self.done == 0);
        self.held = left
            .min_by_key(|&set| banks_in(set).map(&waiting).sum::<usize>())
            .expect("a finished round starts anew");
    }

    /// The next step towards refreshing the held banks, of which `open` have a row open.
    pub(super) fn command(&self, timeline: &Timeline, open: u64) -> (Cycle, Command) {
        let precharge =
            |bank| timeline.earliest(Constraint::PRECHARGE, timeline.bank(bank).precharge);
        match banks_in(self.held & open).min_by_key(|&bank| precharge(bank)) {
            Some(bank) if self.per_bank => (precharge(bank), Command::Precharge { bank }),
            Some(_) => {
                (banks_in(self.held).map(precharge).fold(0, Cycle::max), Command::PrechargeAll)
            }
            None if self.per_bank => {
                (timeline.earliest_refresh(self.held), Command::RefreshBanks { banks: self.held })
            }
            None => (timeline.earliest_refresh(self.held), Command::RefreshAll),
        }
    }

    pub(super) fn refreshed(&mut self) {
        self.done |= std::mem::take(&mut self.held);
        if self.done.trailing_ones() >= self.sets {
            self.done = 0;
        }
        self.due += self.interval;
    }

    /// Passes over whole rounds in which nothing but refresh happens, so that a pause in a trace
    /// costs no time. The last two rounds before `until` are played, which restores every limit.
    pub(super) fn skip_idle_rounds(&mut self, until: Cycle) {
        let round = self.interval * Cycle::from(self.sets);
        self.due += (until.saturating_sub(self.due) / round).saturating_sub(2) * round;
    }
}
