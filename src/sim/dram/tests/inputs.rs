//! Traces and device files, good and bad.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::super::BUILT_IN;
use super::super::device::DeviceError;
use super::super::error::{Capacity, RequestError, RunError};
use super::*;
use crate::formats::trace::TraceLine;
use crate::math::random;

#[test]
fn a_trace_gives_what_the_same_generated_traffic_gives() {
    let channel = Channel { issue_rate: Some(80e6), ..lpddr5() };
    let expected = generated(&channel, Pattern::Sequential, 2000, 1.0);
    let trace = |line: &dyn Fn(u64) -> String| {
        (0..2000).map(|index| line(index) + "\n").collect::<String>()
    };
    assert_eq!(replayed(&channel, "a", &trace(&|n| format!("LD {}", n * 32))), Ok(expected));
    assert_eq!(
        replayed(&channel, "a", &trace(&|n| format!(" L {:x},8", 0x7FFF_0000_0000 + n * 32))),
        Ok(expected)
    );
    assert_eq!(
        replayed(&lpddr5(), "a.stl", &trace(&|n| format!("{}: read {:#x}", n * 10, n * 32))),
        Ok(expected)
    );
    let delays = trace(&|n| format!("{}: read {:#x}", n.min(1) * 10, n * 32));
    assert_eq!(replayed(&lpddr5(), "a.rstl", &delays), Ok(expected));
    let own_clock = trace(&|n| format!("{:#x} READ {}", n * 32, n * 3));
    assert_eq!(
        with_trace("a", &own_clock, Some(240e6), |trace| lpddr5().simulate(trace, &|_| ())),
        Ok(expected)
    );
}

#[test]
fn a_long_request_completes_with_its_last_access() {
    // 100 B from the middle of an access touch four, in four bank groups, and RRD keeps their
    // activates apart.
    let report = replayed(&lpddr5(), "a.stl", "0: (100) read 0x10").unwrap();
    assert_eq!(report.requests, 1);
    assert_within(report.latency, (35.0 + 3.0 * 4.0) * CYCLE, 1e-12);
    assert_within(report.bandwidth, 4.0 * 256.0 / report.latency, 1e-12);
}

#[test]
fn a_long_pause_is_skipped_with_the_same_result() {
    for (refresh, round) in [(RefreshPolicy::PerBank, 8 * 390), (RefreshPolicy::AllBank, 3124)] {
        let latency = |rounds: u64| {
            let trace = format!("0: read 0x0\n{}: read 0x380", rounds * round + 5);
            replayed(&Channel { refresh, ..lpddr5() }, "a.stl", &trace).unwrap().latency
        };
        assert_eq!(latency(1 << 36), latency(2));
    }
}

#[test]
fn a_trace_that_does_not_fit_is_refused_with_its_line() {
    let ecc = Channel { ecc_span: Some(16), ..lpddr5() };
    let paced = Channel { issue_rate: Some(1e6), ..lpddr5() };
    assert!(
        replayed(&lpddr5(), "a", "LD 0x7fffffff").is_ok()
            && replayed(&ecc, "a", "LD 0x6fffffff").is_ok()
    );
    let past = |last_address, inline_ecc| {
        RequestError::OutsideDevice(last_address + 1, Capacity { last_address, inline_ecc })
    };
    for (channel, text, line, cause) in [
        (&lpddr5(), "LD 0\nLD 0x80000000", 2, past(0x7fff_ffff, false)),
        (&lpddr5(), "0: (64) read 0x7fffffe0", 1, past(0x7fff_ffff, false)),
        (&ecc, "LD 0x70000000", 1, past(0x6fff_ffff, true)),
        (&lpddr5(), "0: read 0\n18446744073709551615: read 0", 2, RequestError::TooLate),
        (&paced, "0: read 0", 1, RequestError::IssueRateWithTimes),
    ] {
        let expected = RunError::TracedRequest(TraceLine { file: "a".into(), line }, cause);
        assert_eq!(*replayed(channel, "a", text).unwrap_err(), expected);
    }
    assert_eq!(
        replayed(&ecc, "a", "LD 0x70000000").unwrap_err().to_string(),
        "a, line 1: address 0x70000000 is outside the device, whose last address with in-line \
         ECC is 0x6fffffff"
    );
}

#[test]
fn a_wrong_device_is_refused_with_the_cause() {
    use DeviceError::*;
    let error = |from, to| Device::from_ron(&BUILT_IN[0].1.replace(from, to)).unwrap_err();
    assert!(error("rcd:", "trcd:").to_string().contains("Unexpected field named `trcd`"));
    assert!(matches!(error("rcd: 15", "rcd: -15"), Syntax(_)));
    assert_eq!(
        error("bank_groups: 4", "bank_groups: 3"),
        NoPowerOfTwo { field: "bank_groups", value: 3, most: 16 }
    );
    assert!(matches!(
        error("ccd: 2", "ccd: 1"),
        TimingTooShort { field: "ccd", value: 1, least: 2, .. }
    ));
    assert!(matches!(
        error("refi: 3124", "refi: 200"),
        TimingTooShort { field: "all_bank_refresh.refi", value: 200, .. }
    ));
}

#[test]
fn any_device_is_refused_or_runs_to_its_end() {
    let mut generator = random::stream(7, 0);
    let mut runs = 0;
    for seed in 0..600 {
        let mut words: Vec<_> = BUILT_IN[seed % 2].1.split(' ').map(String::from).collect();
        for word in words.iter_mut().filter(|word| word.starts_with(|c: char| c.is_ascii_digit())) {
            if generator.random_bool(0.1) {
                let number = ["0", "1", "2", "16", "64", "500", "4096", "65535"]
                    .choose(&mut generator)
                    .unwrap();
                *word =
                    format!("{number}{}", word.trim_start_matches(|c: char| c.is_ascii_digit()));
            }
        }
        let Ok(device) = Device::from_ron(&words.join(" ")) else { continue };
        let refresh =
            if generator.random() { RefreshPolicy::PerBank } else { RefreshPolicy::AllBank };
        let ecc_span = generator.random_bool(0.5).then_some(16);
        let split_activate = generator.random();
        let traffic = Synthetic {
            pattern: Pattern::Random,
            requests: 100,
            read_share: 0.6,
            seed: seed as u64,
        };
        match (Channel { device, refresh, ecc_span, split_activate, ..lpddr5() })
            .simulate(Workload::Synthetic(traffic), &|_| ())
        {
            Ok(report) => {
                assert!(report.requests == 100 && report.bandwidth <= report.peak_bandwidth)
            }
            Err(error) => assert_eq!(*error, RunError::StarvedByRefresh),
        }
        runs += 1;
    }
    assert!(runs > 100);
}
