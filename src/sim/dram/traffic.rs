//! Streams of accesses, and the generated ones.

use rand::RngExt;

use super::error::{RequestError, RunError, RunResult};
use crate::math::random::{self, Generator};

/// When an access wants to enter the controller, in cycles of the device's clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Due {
    At(f64),
    /// After the one before it has entered.
    After(f64),
}

/// One burst of user data, to be read or written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Access {
    /// The user's address, counted in accesses.
    pub(super) number: u64,
    pub(super) write: bool,
    pub(super) due: Due,
    /// The request that it belongs to, from 0, and how many accesses that has.
    pub(super) request: u64,
    pub(super) parts: u32,
}

/// A source of accesses, in the order in which they are due.
pub(super) trait Traffic {
    fn next(&mut self) -> RunResult<Option<Access>>;

    /// The share that has been handed out.
    fn progress(&self) -> f64;

    /// The error for the latest request, with its place if it has one.
    fn locate(&self, error: RequestError) -> Box<RunError> {
        Box::new(RunError::GeneratedRequest(error))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    Sequential,
    Random,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Synthetic {
    pub(crate) pattern: Pattern,
    pub(crate) requests: u64,
    pub(crate) read_share: f64,
    pub(crate) seed: u64,
}

pub(super) struct Generated {
    settings: Synthetic,
    accesses: u64,
    period: f64,
    made: u64,
    // Two streams, so that a sweep over the read share keeps its addresses.
    addresses: Generator,
    operations: Generator,
}

impl Generated {
    /// Requests of one access each, `period` cycles apart, over a memory of `accesses`.
    pub(super) fn new(settings: Synthetic, accesses: u64, period: f64) -> Self {
        let addresses = random::stream(settings.seed, 0);
        let operations = random::stream(settings.seed, 1);
        Self { settings, accesses, period, made: 0, addresses, operations }
    }
}

impl Traffic for Generated {
    #[inline]
    fn next(&mut self) -> RunResult<Option<Access>> {
        let Synthetic { pattern, requests, read_share, .. } = self.settings;
        let request = self.made;
        if request == requests {
            return Ok(None);
        }
        self.made += 1;
        let number = match pattern {
            Pattern::Sequential => request % self.accesses,
            Pattern::Random => self.addresses.random_range(0..self.accesses),
        };
        let write = read_share < 1.0 && self.operations.random::<f64>() >= read_share;
        let due = Due::After(if request == 0 { 0.0 } else { self.period });
        Ok(Some(Access { number, write, due, request, parts: 1 }))
    }

    fn progress(&self) -> f64 {
        self.made as f64 / self.settings.requests as f64
    }
}
