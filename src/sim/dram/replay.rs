//! A trace as traffic: each request becomes the accesses that it touches.

use super::error::{Capacity, RequestError, RunError, RunResult};
use super::layout::Layout;
use super::traffic::{Access, Due, Traffic};
use crate::formats::trace::{Pages, Reader, Time, Transaction};

/// How fast a trace is played, in cycles of the device's clock.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// Between the requests of a trace without times.
    pub(super) period: Option<f64>,
    /// One cycle of a trace with times.
    pub(super) tick: Option<f64>,
}

impl Pace {
    /// Refuses a setting that the trace would ignore.
    #[inline]
    fn due(self, time: Time, is_first: bool) -> Result<Due, RequestError> {
        let tick = self.tick.unwrap_or(1.0);
        match time {
            Time::Unstated if self.tick.is_some() => Err(RequestError::ClockWithoutTimes),
            Time::Unstated if is_first => Ok(Due::After(0.0)),
            Time::Unstated => Ok(Due::After(self.period.unwrap_or(0.0))),
            _ if self.period.is_some() => Err(RequestError::IssueRateWithTimes),
            Time::At(cycle) => Ok(Due::At(cycle as f64 * tick)),
            Time::After(cycles) => Ok(Due::After(cycles as f64 * tick)),
        }
    }
}

pub(super) struct Replay {
    reader: Reader,
    layout: Layout,
    pace: Pace,
    pages: Pages,
    requests: u64,
    /// The next access of the current request, by the trace's own address, and how many are left.
    current: Access,
    left: u32,
}

impl Replay {
    pub(super) fn new(reader: Reader, layout: Layout, pace: Pace) -> Self {
        let current =
            Access { number: 0, write: false, due: Due::After(0.0), request: 0, parts: 0 };
        Self { reader, layout, pace, pages: Pages::default(), requests: 0, current, left: 0 }
    }

    #[inline]
    fn begin(
        &mut self,
        Transaction { write, address, bytes, time }: Transaction,
    ) -> Result<(), RequestError> {
        let last = address.saturating_add(bytes.unwrap_or(1) - 1);
        if last >= self.layout.bytes() && !self.reader.is_virtual() {
            let address = address.max(self.layout.bytes());
            return Err(RequestError::OutsideDevice(address, self.capacity()));
        }
        let number = self.layout.access_of(address);
        let due = self.pace.due(time, self.requests == 0)?;
        self.left = (self.layout.access_of(last) - number + 1) as u32;
        self.current = Access { number, write, due, request: self.requests, parts: self.left };
        self.requests += 1;
        Ok(())
    }

    #[cold]
    fn capacity(&self) -> Capacity {
        Capacity {
            last_address: self.layout.bytes() - 1,
            inline_ecc: self.layout.storage_overhead() > 0.0,
        }
    }
}

impl Traffic for Replay {
    #[inline]
    fn next(&mut self) -> RunResult<Option<Access>> {
        if self.left == 0 {
            let Some(transaction) = self.reader.next().map_err(RunError::Trace)? else {
                return Ok(None);
            };
            self.begin(transaction).map_err(|error| self.locate(error))?;
        }
        let mut access = self.current;
        self.left -= 1;
        self.current.number = access.number.wrapping_add(1);
        self.current.due = Due::After(0.0);
        if self.reader.is_virtual() {
            access.number =
                self.layout.access_of(self.pages.physical(self.layout.address_of(access.number)));
            if access.number >= self.layout.accesses() {
                return Err(self.locate(RequestError::TooManyPages(self.capacity())));
            }
        }
        Ok(Some(access))
    }

    fn progress(&self) -> f64 {
        self.reader.progress()
    }

    #[cold]
    fn locate(&self, error: RequestError) -> Box<RunError> {
        Box::new(RunError::TracedRequest(self.reader.latest_line(), error))
    }
}
