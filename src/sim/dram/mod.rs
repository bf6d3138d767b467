//! One LPDDR channel, command by command, with in-line ECC as in Steiner et al., *Split'n'Cover*.
//!
//! `traffic` or `replay` makes the accesses, and `window` lets them into the `controller`. There
//! `layout` maps each to the queue of a `bank`. The `scheduler` picks the next command, `timing`
//! says when the device allows it, and `statistics` counts the results.

mod bank;
mod command;
mod controller;
mod device;
mod error;
mod layout;
mod parity;
mod refresh;
mod replay;
mod scheduler;
mod statistics;
#[cfg(test)]
mod tests;
mod timing;
mod traffic;
mod window;

use std::ops::RangeInclusive;

pub(crate) use bank::PagePolicy;
pub(crate) use device::{BUILT_IN, Device};
pub(crate) use refresh::RefreshPolicy;
pub(crate) use statistics::Report;
pub(crate) use traffic::{Pattern, Synthetic};

use crate::formats::trace::Reader;
use command::Observer;
use controller::Controller;
use error::RunResult;
use layout::Layout;
use replay::{Pace, Replay};
use traffic::Generated;

pub(crate) const OUTSTANDING: RangeInclusive<u64> = 1..=4096;
pub(crate) const REQUESTS: RangeInclusive<u64> = 1..=10_000_000_000;
/// Below 7, the parity would outgrow its eighth of the row.
pub(crate) const ECC_SPAN: RangeInclusive<u64> = 7..=1 << 16;

/// Is told the share of the traffic that is done.
pub(crate) type Progress<'a> = &'a dyn Fn(f64);

/// A device and its controller. The caller keeps the settings within the ranges above.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub(crate) device: Device,
    pub(crate) outstanding: usize,
    /// With in-line ECC, the data accesses that one parity access covers.
    pub(crate) ecc_span: Option<u32>,
    pub(crate) page_policy: PagePolicy,
    pub(crate) refresh: RefreshPolicy,
    /// Whether other commands may come between ACT-1 and ACT-2.
    pub(crate) split_activate: bool,
    /// In Hz, for traffic without times of its own. `None` saturates the channel.
    pub(crate) issue_rate: Option<f64>,
}

/// The requests that a channel serves.
pub(crate) enum Workload {
    Synthetic(Synthetic),
    /// `clock` is that of the file's cycles in Hz, if it is not the device's.
    Trace {
        reader: Box<Reader>,
        clock: Option<f64>,
    },
}

impl Channel {
    /// Runs until the last request completes.
    pub(crate) fn simulate(&self, workload: Workload, progress: Progress) -> RunResult<Report> {
        self.observe(workload, progress, &mut ())
    }

    fn observe(
        &self,
        workload: Workload,
        progress: Progress,
        observer: &mut impl Observer,
    ) -> RunResult<Report> {
        let layout = Layout::new(&self.device, self.ecc_span);
        let cycles =
            |frequency: Option<f64>| frequency.map(|frequency| self.device.clock() / frequency);
        let period = cycles(self.issue_rate);
        let statistics = match workload {
            Workload::Synthetic(settings) => {
                let traffic = Generated::new(settings, layout.accesses(), period.unwrap_or(0.0));
                Controller::new(self, layout, traffic, observer)?.run(progress)?
            }
            Workload::Trace { reader, clock } => {
                let traffic = Replay::new(*reader, layout, Pace { period, tick: cycles(clock) });
                Controller::new(self, layout, traffic, observer)?.run(progress)?
            }
        };
        Ok(statistics.report(&self.device, &layout))
    }
}
