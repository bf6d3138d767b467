//! What the controller sends to the device.

use super::device::Cycle;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    /// ACT-1, the first half of an activate in LPDDR5.
    Act1 {
        bank: usize,
    },
    /// Opens a row. In LPDDR5 this is ACT-2.
    Activate {
        bank: usize,
        row: u32,
    },
    /// A read or a write; `close` is auto-precharge.
    Column {
        bank: usize,
        column: u16,
        write: bool,
        close: bool,
    },
    Precharge {
        bank: usize,
    },
    PrechargeAll,
    /// `banks` has a bit for each bank that the command covers.
    RefreshBanks {
        banks: u64,
    },
    RefreshAll,
}

/// Watches a run. `()` watches nothing and costs nothing.
pub(super) trait Observer {
    fn issued(&mut self, _at: Cycle, _command: Command) {}
    fn completed(&mut self, _request: u64, _accepted: Cycle, _at: Cycle) {}
}

impl Observer for () {}

/// The banks in a mask, lowest first.
pub(super) fn banks_in(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if mask == 0 {
            return None;
        }
        let bank = mask.trailing_zeros() as usize;
        // This clears the lowest bit that is set.
        mask &= mask - 1;
        Some(bank)
    })
}
