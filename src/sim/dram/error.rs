//! Why a run stops early.

use crate::formats::ReadError;
use crate::formats::trace::TraceLine;

/// The box keeps the result small, since one is made for every access.
pub(super) type RunResult<T> = Result<T, Box<RunError>>;

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum RunError {
    #[error(transparent)]
    Trace(ReadError),
    #[error("{0}: {1}")]
    TracedRequest(TraceLine, RequestError),
    #[error(transparent)]
    GeneratedRequest(RequestError),
    #[error("the run has more than {limit} accesses")]
    TooManyAccesses { limit: u64 },
    #[error("the device's refresh leaves no time for an access; check its `refi` and `rfc`")]
    StarvedByRefresh,
}

/// Why the channel cannot take a request.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum RequestError {
    #[error("this trace has no times, so `issue_rate` sets its pace, not `trace_clock`")]
    ClockWithoutTimes,
    #[error("this trace has its own times, so `trace_clock` sets its pace, not `issue_rate`")]
    IssueRateWithTimes,
    #[error("address {0:#x} is outside {1}")]
    OutsideDevice(u64, Capacity),
    #[error("the pages used so far no longer fit into {0}")]
    TooManyPages(Capacity),
    #[error("the request comes later than the 2^52 cycles that a run may last")]
    TooLate,
}

/// The addresses that a device has for user data.
#[derive(Debug, PartialEq)]
pub(crate) struct Capacity {
    pub(super) last_address: u64,
    pub(super) inline_ecc: bool,
}

impl std::fmt::Display for Capacity {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let ecc = if self.inline_ecc { " with in-line ECC" } else { "" };
        write!(f, "the device, whose last address{ecc} is {:#x}", self.last_address)
    }
}
