mod checker;
mod figures;
mod inputs;
mod protocol;

use super::error::RunResult;
use super::{Channel, Device, PagePolicy, Pattern, RefreshPolicy, Report, Synthetic, Workload};
use crate::formats::trace::Reader;

/// One cycle of LPDDR5-6400, in seconds.
const CYCLE: f64 = 1.25e-9;

/// The defaults of `dram.Channel`.
fn channel(device: &str) -> Channel {
    Channel {
        device: Device::built_in(device).unwrap(),
        outstanding: 64,
        ecc_span: None,
        page_policy: PagePolicy::Adaptive,
        refresh: RefreshPolicy::PerBank,
        split_activate: false,
        issue_rate: None,
    }
}

fn lpddr5() -> Channel {
    channel("lpddr5-6400")
}

fn generated(channel: &Channel, pattern: Pattern, requests: u64, read_share: f64) -> Report {
    channel
        .simulate(
            Workload::Synthetic(Synthetic { pattern, requests, read_share, seed: 0 }),
            &|_| (),
        )
        .unwrap()
}

fn with_trace<T>(name: &str, text: &str, clock: Option<f64>, run: impl FnOnce(Workload) -> T) -> T {
    run(Workload::Trace {
        reader: Reader::new(name.as_ref(), std::io::Cursor::new(text.to_string())).unwrap().into(),
        clock,
    })
}

fn replayed(channel: &Channel, name: &str, text: &str) -> RunResult<Report> {
    with_trace(name, text, None, |workload| channel.simulate(workload, &|_| ()))
}

#[track_caller]
fn assert_within(ours: f64, expected: f64, tolerance: f64) {
    assert!(
        (ours / expected - 1.0).abs() <= tolerance,
        "{ours} is not within {tolerance} of {expected}"
    );
}
