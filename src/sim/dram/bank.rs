//! One bank's queue, the access it serves next, and the page policy.

use std::collections::VecDeque;

use super::device::Cycle;

/// How many row hits may pass a bank's oldest access.
const MAX_OVERTAKES: u32 = 16;

/// The top of the counter of locality, and the count from which an adaptive policy keeps a row
/// open.
const MAX_LOCALITY: u8 = 3;
const KEEP_OPEN_LOCALITY: u8 = 2;

/// When a row closes. No policy closes one that a waiting access needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PagePolicy {
    /// When another row is needed.
    Open,
    /// With its last waiting access, by auto-precharge.
    Closed,
    /// Like `Closed`, unless nothing else waits and the bank's recent accesses stayed in their row.
    Adaptive,
}

/// What an access is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A whole request.
    Request,
    /// One of a request's several accesses.
    Part,
    Parity,
}

/// An access that waits in the queue of its bank.
#[derive(Clone, Copy)]
pub(super) struct Queued {
    /// The rank among all accesses, in order of arrival.
    pub(super) age: u64,
    pub(super) request: u64,
    pub(super) accepted: Cycle,
    pub(super) row: u32,
    pub(super) column: u16,
    pub(super) write: bool,
    pub(super) purpose: Purpose,
}

/// The controller's view of one bank: the accesses that wait for it, and its open row.
#[derive(Clone, Default)]
pub(super) struct Bank {
    queue: VecDeque<Queued>,
    pub(super) open_row: Option<u32>,
    /// The open row has not yet served the access that it was opened for.
    pub(super) just_opened: bool,
    /// The position of the access to serve next.
    chosen: usize,
    overtakes: u32,
    last_row: u32,
    /// A two-bit saturating count of requests that went to the row of the one before.
    locality: u8,
}

impl Bank {
    /// Queues an access, and tells whether it is the next to be served.
    pub(super) fn push(&mut self, access: Queued) -> bool {
        if access.purpose != Purpose::Parity {
            let same = std::mem::replace(&mut self.last_row, access.row) == access.row;
            self.locality = if same {
                (self.locality + 1).min(MAX_LOCALITY)
            } else {
                self.locality.saturating_sub(1)
            };
        }
        let next = self.next().is_none_or(|next| {
            self.open_row == Some(access.row)
                && next.row != access.row
                && self.overtakes < MAX_OVERTAKES
        });
        if next {
            self.chosen = self.queue.len();
        }
        self.queue.push_back(access);
        next
    }

    /// The oldest row hit, or else the oldest access. So accesses to one address keep their order.
    pub(super) fn next(&self) -> Option<&Queued> {
        self.queue.get(self.chosen)
    }

    pub(super) fn waiting(&self) -> usize {
        self.queue.len()
    }

    pub(super) fn open(&mut self, row: u32) {
        self.open_row = Some(row);
        self.just_opened = true;
    }

    pub(super) fn close(&mut self) {
        self.open_row = None;
        self.just_opened = false;
        self.chosen = 0;
    }

    /// Takes the next access out, closes the row if the policy says so, and tells whether it was a
    /// row hit. A row opened for a parity read counts against the data that follows.
    pub(super) fn serve(&mut self, policy: PagePolicy) -> (Queued, bool) {
        let access = match self.chosen {
            0 => self.queue.pop_front(),
            position => self.queue.remove(position),
        };
        let access = access.expect("only a bank with a waiting access is served");
        let hit = !self.just_opened;
        self.just_opened &= access.purpose == Purpose::Parity && !access.write;
        self.overtakes = if self.chosen == 0 { 0 } else { self.overtakes + 1 };
        let reach = if self.overtakes < MAX_OVERTAKES { usize::MAX } else { 1 };
        let next_hit = self.queue.iter().take(reach).position(|next| next.row == access.row);
        self.chosen = next_hit.unwrap_or(0);
        let keep_open = match policy {
            PagePolicy::Open => true,
            PagePolicy::Closed => false,
            PagePolicy::Adaptive => self.queue.is_empty() && self.locality >= KEEP_OPEN_LOCALITY,
        };
        if next_hit.is_none() && !keep_open {
            self.close();
        }
        (access, hit)
    }
}
