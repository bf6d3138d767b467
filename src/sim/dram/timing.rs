//! The device's timing rules, kept as the earliest cycle at which each command may come next.

use std::ops::{Index, IndexMut};

use super::command::{Command, banks_in};
use super::device::{Cycle, Device, MAX_BANKS, MAX_GROUPS};

/// A timing constraint that the commands of several banks share. It is an index into one table, so
/// that the scheduler compares all kinds of command without a branch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Constraint(u8);

impl Constraint {
    pub(super) const ACTIVATE: Self = Self(0);
    pub(super) const PRECHARGE: Self = Self(1);
    pub(super) const ACT1: Self = Self(2);
    /// Reads have a constraint for each bank group, from this index on. Those of writes follow.
    const READS: usize = 3;
    const WRITES: usize = Self::READS + MAX_GROUPS;
}

/// The earliest cycle under each constraint. With a slot for every `u8`, indexing needs no check.
type ConstraintTable = [Cycle; 256];

impl Index<Constraint> for ConstraintTable {
    type Output = Cycle;

    fn index(&self, constraint: Constraint) -> &Cycle {
        &self[usize::from(constraint.0)]
    }
}

impl IndexMut<Constraint> for ConstraintTable {
    fn index_mut(&mut self, constraint: Constraint) -> &mut Cycle {
        &mut self[usize::from(constraint.0)]
    }
}

/// The limits that only a bank's own commands set.
#[derive(Clone, Copy, Default)]
pub(super) struct BankLimits {
    pub(super) activate: Cycle,
    pub(super) column: Cycle,
    pub(super) precharge: Cycle,
}

/// The state of the device's timing rules: the earliest cycle at which each command may come next.
pub(super) struct Timeline {
    device: Device,
    /// The first cycle in which the command bus is free and every earlier event is known.
    now: Cycle,
    constraints: ConstraintTable,
    banks: [BankLimits; MAX_BANKS],
    /// When each of the last four activates leaves the FAW window, oldest first.
    window: [Cycle; 4],
    /// What RRD and FAW allow.
    row_command: Cycle,
    refresh: Cycle,
    activate_deadline: Cycle,
}

/// Moves a limit to `by` cycles after `at`, unless it is later already.
fn delay(limit: &mut Cycle, at: Cycle, by: u16) {
    *limit = (*limit).max(at + Cycle::from(by));
}

impl Timeline {
    pub(super) fn new(device: &Device) -> Self {
        Self {
            device: device.clone(),
            now: 0,
            constraints: [0; 256],
            banks: [BankLimits::default(); MAX_BANKS],
            window: [0; 4],
            row_command: 0,
            refresh: 0,
            activate_deadline: 0,
        }
    }

    pub(super) fn now(&self) -> Cycle {
        self.now
    }

    pub(super) fn advance(&mut self, to: Cycle) {
        self.now = self.now.max(to);
    }

    pub(super) fn bank(&self, bank: usize) -> &BankLimits {
        &self.banks[bank % MAX_BANKS]
    }

    /// The earliest cycle for a command under `constraint` that its own bank allows from `ready`
    /// on.
    pub(super) fn earliest(&self, constraint: Constraint, ready: Cycle) -> Cycle {
        self.constraints[constraint].max(ready).max(self.now)
    }

    /// The first command for a closed bank, and from when the bank allows it. An ACT-1 comes no
    /// sooner than its ACT-2 could follow.
    pub(super) fn opening(&self, bank: usize) -> (Constraint, Cycle) {
        let ready = self.bank(bank).activate;
        match self.device.activate_gap {
            Some(_) => {
                (Constraint::ACT1, ready.saturating_sub(self.device.command_length.activate.into()))
            }
            None => (Constraint::ACTIVATE, ready),
        }
    }

    /// Whether another command would make the ACT-2 that is owed come too late.
    pub(super) fn activate_is_urgent(&self) -> bool {
        let length = self.device.command_length;
        self.now + Cycle::from(length.column.max(length.precharge)) > self.activate_deadline
    }

    pub(super) fn column_constraint(&self, bank: usize, write: bool) -> Constraint {
        let first = if write { Constraint::WRITES } else { Constraint::READS };
        Constraint((first + self.group(bank)) as u8)
    }

    /// The earliest refresh of closed banks.
    pub(super) fn earliest_refresh(&self, banks: u64) -> Cycle {
        let counts = self.device.per_bank_refresh.counts_as_activate;
        let shared = self.now.max(self.refresh).max(if counts { self.row_command } else { 0 });
        banks_in(banks).map(|bank| self.bank(bank).activate).fold(shared, Cycle::max)
    }

    /// The cycle after the last one of the burst of a column command.
    pub(super) fn data_end(&self, at: Cycle, write: bool) -> Cycle {
        let timing = &self.device.timing;
        let latency = if write {
            timing.wl.into()
        } else {
            Cycle::from(timing.rl) + Cycle::from(timing.dqsck)
        };
        at + Cycle::from(self.device.command_length.column - 1)
            + latency
            + Cycle::from(timing.burst)
    }

    /// Applies the timings that a command sets for those after it.
    #[inline(always)]
    pub(super) fn issue(&mut self, at: Cycle, command: Command) {
        let timing = &self.device.timing;
        let length = self.device.command_length;
        let all = self.device.banks();
        let length = match command {
            Command::Act1 { .. } => {
                self.activate_deadline = at + Cycle::from(self.device.activate_gap.unwrap_or(0));
                length.activate
            }
            Command::Activate { bank, .. } => {
                let limits = &mut self.banks[bank];
                delay(&mut limits.activate, at, timing.rc);
                delay(&mut limits.column, at, timing.rcd);
                delay(&mut limits.precharge, at, timing.ras);
                self.count_activate(at);
                length.activate
            }
            Command::Column { bank, write, close, .. } => {
                self.column(at, bank, write, close);
                length.column
            }
            Command::Precharge { bank } => {
                delay(&mut self.banks[bank].activate, at, timing.rp);
                delay(&mut self.constraints[Constraint::PRECHARGE], at, timing.ppd);
                length.precharge
            }
            Command::PrechargeAll => {
                for bank in &mut self.banks[..all] {
                    delay(&mut bank.activate, at, timing.rp_all);
                }
                delay(&mut self.constraints[Constraint::PRECHARGE], at, timing.ppd);
                length.precharge
            }
            Command::RefreshBanks { banks } => {
                let refresh = self.device.per_bank_refresh;
                for bank in banks_in(banks) {
                    delay(&mut self.banks[bank].activate, at, refresh.rfc);
                }
                delay(&mut self.refresh, at, refresh.to_refresh);
                self.delay_activates(at + Cycle::from(refresh.to_activate));
                if refresh.counts_as_activate {
                    self.count_activate(at);
                }
                length.refresh
            }
            Command::RefreshAll => {
                let rfc = self.device.all_bank_refresh.rfc;
                for bank in &mut self.banks[..all] {
                    delay(&mut bank.activate, at, rfc);
                }
                length.refresh
            }
        };
        self.advance(at + Cycle::from(length));
    }

    fn group(&self, bank: usize) -> usize {
        bank >> self.device.banks_per_group.trailing_zeros()
    }

    /// Applies RRD, and FAW, which allows four activates in one window.
    fn count_activate(&mut self, at: Cycle) {
        let timing = &self.device.timing;
        let [_, a, b, c] = self.window;
        self.window = [a, b, c, at + Cycle::from(timing.faw)];
        self.row_command = a.max(at + Cycle::from(timing.rrd));
        self.delay_activates(self.row_command);
    }

    fn delay_activates(&mut self, until: Cycle) {
        self.constraints[Constraint::ACTIVATE] = self.constraints[Constraint::ACTIVATE].max(until);
        self.constraints[Constraint::ACT1] = self.constraints[Constraint::ACTIVATE]
            .saturating_sub(self.device.command_length.activate.into());
    }

    fn column(&mut self, at: Cycle, bank: usize, write: bool, close: bool) {
        let timing = &self.device.timing;
        let own = self.group(bank);
        // The distances to the next command in any bank group, and in this command's own.
        let to_read = if write { timing.write_to_read } else { timing.ccd };
        let to_write = if write { timing.ccd } else { timing.read_to_write };
        let to_own_read =
            if write { timing.write_to_read_same_group } else { timing.ccd_same_group };
        let to_own_write = timing.ccd_same_group;
        let to_precharge = if write { timing.write_to_precharge } else { timing.read_to_precharge };
        for group in 0..usize::from(self.device.bank_groups).min(MAX_GROUPS) {
            delay(&mut self.constraints[Constraint::READS + group], at, to_read);
            delay(&mut self.constraints[Constraint::WRITES + group], at, to_write);
        }
        delay(&mut self.constraints[Constraint::READS + own], at, to_own_read);
        delay(&mut self.constraints[Constraint::WRITES + own], at, to_own_write);
        let limits = &mut self.banks[bank];
        delay(&mut limits.precharge, at, to_precharge);
        if close {
            delay(&mut limits.activate, limits.precharge, timing.rp);
        }
    }
}
