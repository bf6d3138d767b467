//! Results beside those of Steiner et al., of DRAMSys, and of sums done by hand.

use super::*;
use Pattern::{Random, Sequential};

fn paper(ecc: bool, issue_rate: Option<f64>) -> Channel {
    Channel { ecc_span: ecc.then_some(32), issue_rate, ..lpddr5() }
}

#[test]
fn the_papers_saturated_figures_hold() {
    for (pattern, ecc, gbit, ns) in [
        (Sequential, false, 100.45, 162.4),
        (Sequential, true, 96.84, 168.2),
        (Random, false, 47.28, 344.3),
        (Random, true, 33.51, 487.5),
    ] {
        let report = generated(&paper(ecc, None), pattern, 100_000, 1.0);
        assert_within(report.bandwidth, gbit * 1e9, 0.02);
        assert_within(report.latency, ns * 1e-9, 0.02);
        assert_within(report.peak_bandwidth, 102.4e9, 1e-12);
    }
}

/// Its plots go up in steps of 25 MHz. The curves with ECC and sequential traffic part at 350 MHz.
#[test]
fn the_papers_latency_curves_hold() {
    let plain = [
        31.02, 29.45, 29.27, 28.69, 29.5, 29.51, 29.38, 29.17, 29.75, 30.17, 30.61, 31.8, 33.01,
        35.59, 42.13,
    ];
    let with_ecc =
        [31.22, 29.66, 29.51, 28.9, 29.77, 29.88, 29.94, 30.17, 31.21, 32.06, 33.28, 35.59, 39.22];
    for (pattern, ecc, requests, curve) in [
        (Sequential, false, 10_000, &plain[..]),
        (Sequential, true, 10_000, &with_ecc),
        (Random, false, 100_000, &[48.87, 53.61, 59.94, 68.33, 80.53, 98.56, 135.89]),
        (Random, true, 20_000, &[53.88, 58.95, 66.62, 76.68, 109.71]),
    ] {
        for (step, ns) in (1..).zip(curve) {
            let report =
                generated(&paper(ecc, Some(25e6 * f64::from(step))), pattern, requests, 1.0);
            assert_within(report.latency, ns * 1e-9, 0.1);
        }
    }
}

#[test]
fn lpddr4_is_close_to_dramsys() {
    let channel = Channel {
        page_policy: PagePolicy::Open,
        refresh: RefreshPolicy::AllBank,
        ..channel("lpddr4-3200")
    };
    assert_within(generated(&channel, Sequential, 100_000, 1.0).bandwidth, 46.85e9, 0.05);
    assert_within(generated(&channel, Random, 100_000, 1.0).bandwidth, 21.69e9, 0.05);
}

#[test]
fn lone_requests_take_the_sum_of_their_timings() {
    let channel =
        Channel { page_policy: PagePolicy::Open, refresh: RefreshPolicy::Off, ..lpddr5() };
    let activate = 1.0 + 15.0;
    let read = 17.0 + 2.0;
    let write = 9.0 + 2.0;
    // A closed bank, a hit, another row, and a write that hits.
    let trace = "0: read 0x0\n1000: read 0x200\n2000: read 0x8000\n3000: write 0x8000";
    let report = replayed(&channel, "a.stl", trace).unwrap();
    let reads = (activate + read) + read + (15.0 + 15.0 + read);
    assert_within(report.read_latency, reads / 3.0 * CYCLE, 1e-12);
    assert_within(report.write_latency, write * CYCLE, 1e-12);
    assert_within(report.latency, (reads + write) / 4.0 * CYCLE, 1e-12);
    assert_within(report.latency_max, (15.0 + 15.0 + read) * CYCLE, 1e-12);
    assert_within(report.bandwidth, 4.0 * 256.0 / ((3000.0 + write) * CYCLE), 1e-12);
    assert_eq!((report.requests, report.row_hit_share), (4, 0.5));
}

#[test]
fn the_99th_percentile_leaves_out_one_request_in_a_hundred() {
    let channel = Channel { page_policy: PagePolicy::Open, issue_rate: Some(1e7), ..lpddr5() };
    let channel = Channel { refresh: RefreshPolicy::Off, ..channel };
    // Only the first request has to open the row.
    let p99 = |requests| replayed(&channel, "a", &"LD 0\n".repeat(requests)).unwrap().latency_p99;
    assert_within(p99(100), 19.0 * CYCLE, 1e-12);
    assert_within(p99(99), 35.0 * CYCLE, 1e-12);
}

#[test]
fn one_bank_serves_a_new_row_every_rc() {
    let trace: String = (0..2000).map(|row| format!("LD {}\n", row << 15)).collect();
    let report =
        replayed(&Channel { refresh: RefreshPolicy::Off, ..lpddr5() }, "a", &trace).unwrap();
    assert_within(report.bandwidth, 256.0 / (49.0 * CYCLE), 1e-3);
}

#[test]
fn parity_is_read_once_and_written_back_when_dirty() {
    let channel = Channel { ecc_span: Some(16), ..lpddr5() };
    let rows = 16 * 20;
    let reads = generated(&channel, Sequential, rows * 56, 1.0);
    assert_eq!((reads.ecc_accesses, reads.storage_overhead), (rows * 4, 0.125));
    assert!(reads.bandwidth < 102.4e9 * 56.0 / 60.0);
    assert_eq!(generated(&channel, Sequential, rows * 56, 0.0).ecc_accesses, rows * 8);
}

#[test]
fn a_bank_keeps_its_last_four_parity_accesses() {
    let parity_reads = |rows: u64| {
        let trace: String =
            (0..10 * rows).map(|turn| format!("LD {}\n", turn % rows * 56 * 16 * 32)).collect();
        replayed(&Channel { ecc_span: Some(16), ..lpddr5() }, "a", &trace).unwrap().ecc_accesses
    };
    assert_eq!((parity_reads(4), parity_reads(5)), (4, 50));
}

#[test]
fn the_adaptive_policy_follows_the_better_fixed_one() {
    for (pattern, better, worse) in [
        (Sequential, PagePolicy::Open, PagePolicy::Closed),
        (Random, PagePolicy::Closed, PagePolicy::Open),
    ] {
        let latency = |page_policy| {
            generated(&Channel { page_policy, ..paper(false, Some(25e6)) }, pattern, 9000, 1.0)
        };
        let adaptive = latency(PagePolicy::Adaptive).latency;
        assert_within(adaptive, latency(better).latency, 0.02);
        assert!(latency(worse).latency > 1.1 * adaptive);
    }
}
