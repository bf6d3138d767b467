//! Lets traffic into the controller when it is due and fewer than `outstanding` accesses are under
//! way.

use std::collections::VecDeque;

use super::device::Cycle;
use super::error::{RequestError, RunResult};
use super::traffic::{Access, Due, Traffic};

/// Beyond this an `f64` no longer tells cycles apart.
const LAST_CYCLE: f64 = (1u64 << 52) as f64;
/// A time this little after a clock edge lies on it but for rounding.
const ON_EDGE: f64 = 1e-6;

/// The limit on outstanding accesses, between the traffic and the controller.
pub(super) struct Window<T> {
    traffic: T,
    next: Option<Access>,
    /// When `next` is due, in cycles and their fractions.
    due: f64,
    /// The first clock edge from then on, or `Cycle::MAX` if the traffic has ended.
    due_edge: Cycle,
    /// From when each unused place is free. Bursts end in the order of their commands.
    free: VecDeque<Cycle>,
}

impl<T: Traffic> Window<T> {
    pub(super) fn new(traffic: T, outstanding: usize) -> RunResult<Self> {
        let mut window =
            Self { traffic, next: None, due: 0.0, due_edge: 0, free: vec![0; outstanding].into() };
        window.fetch(0.0)?;
        Ok(window)
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.next.is_none()
    }

    pub(super) fn progress(&self) -> f64 {
        self.traffic.progress()
    }

    /// `Cycle::MAX` when no arrival is in sight.
    pub(super) fn next_arrival(&self) -> Cycle {
        self.free.front().map_or(Cycle::MAX, |&free| free.max(self.due_edge))
    }

    /// Takes the access that arrives at `next_arrival`.
    #[inline]
    pub(super) fn accept(&mut self) -> RunResult<Access> {
        let access = self.next.expect("an arrival is in sight");
        let free = self.free.pop_front().expect("an arrival has a free place");
        // A source that was held up goes on from there, and does not catch up.
        self.fetch(if free > self.due_edge { free as i64 as f64 } else { self.due })?;
        Ok(access)
    }

    pub(super) fn release(&mut self, at: Cycle) {
        self.free.push_back(at);
    }

    #[inline]
    fn fetch(&mut self, previous: f64) -> RunResult<()> {
        self.next = self.traffic.next()?;
        let due = match self.next.map(|access| access.due) {
            Some(Due::At(cycle)) => cycle.max(previous),
            Some(Due::After(delay)) => previous + delay,
            None => {
                self.due_edge = Cycle::MAX;
                return Ok(());
            }
        };
        if due > LAST_CYCLE {
            return Err(self.traffic.locate(RequestError::TooLate));
        }
        let whole = due as i64;
        self.due = due;
        self.due_edge = whole as Cycle + Cycle::from(due - whole as f64 > ON_EDGE);
        Ok(())
    }
}
