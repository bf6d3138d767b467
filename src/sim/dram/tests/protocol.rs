//! Seeded mixes of reads and writes, under the eye of the checker.

use std::collections::HashMap;

use rand::RngExt;

use super::super::BUILT_IN;
use super::super::command::{Command, Observer};
use super::checker::{Checker, Standard};
use super::*;
use crate::math::random;

/// A bank, a row and a column.
type Cell = (usize, u32, u16);

struct Completion {
    request: usize,
    cell: Cell,
    write: bool,
    accepted: u64,
    at: u64,
}

struct Audit {
    checker: Checker,
    broken: Option<&'static str>,
    bursts: Vec<(Cell, bool)>,
    completions: Vec<Completion>,
    last_command: u64,
}

impl Observer for Audit {
    fn issued(&mut self, at: u64, command: Command) {
        if let Command::Column { bank, column, write, .. } = command {
            self.bursts
                .push(((bank, self.checker.open_row(bank).unwrap_or(u32::MAX), column), write));
        }
        self.broken = self.broken.or(self.checker.check(at, command).err());
        self.last_command = at;
    }

    fn completed(&mut self, request: u64, accepted: u64, at: u64) {
        self.broken = self.broken.or((at != self.checker.data_end()).then_some("completion"));
        let &(cell, write) = self.bursts.last().unwrap();
        self.completions.push(Completion { request: request as usize, cell, write, accepted, at });
    }
}

/// Accesses and whether they write: runs, a few hot rows, and jumps, in shares that the seed picks.
fn mix(seed: u64, count: usize) -> Vec<(u64, bool)> {
    let mut generator = random::stream(seed, 0);
    let [writes, runs, hot] = [(); 3].map(|()| generator.random_range(0.05..0.95));
    let mut number = 0;
    let mut next = || {
        let reach = if generator.random_bool(hot) { 1 << 12 } else { 1 << 24 };
        number =
            if generator.random_bool(runs) { number + 1 } else { generator.random_range(0..reach) };
        (number, generator.random_bool(writes))
    };
    (0..count).map(|_| next()).collect()
}

fn audit(channel: &Channel, standard: Standard, requests: &[(u64, bool)]) -> (Audit, Report) {
    let line = |&(number, write): &(u64, bool)| {
        format!("{} {}\n", if write { "ST" } else { "LD" }, number * 32)
    };
    let checker = Checker::new(standard);
    let mut audit =
        Audit { checker, broken: None, bursts: vec![], completions: vec![], last_command: 0 };
    let trace: String = requests.iter().map(line).collect();
    let report =
        with_trace("mix", &trace, None, |workload| channel.observe(workload, &|_| (), &mut audit));
    (audit, report.unwrap())
}

/// The paper's formulas, counted in accesses.
fn cell(standard: Standard, number: u64, ecc: bool) -> Cell {
    let (bank, rest) = match standard {
        Standard::Lpddr5 => (number % 4 * 4 + number / 4 % 4, number / 16),
        Standard::Lpddr4 => (number % 8, number / 8),
    };
    let row = rest / 64;
    let column = rest % 64;
    let (row, column) =
        if ecc { (row + (8 * row + column) / 56, (8 * row + column) % 56) } else { (row, column) };
    (bank as usize, row as u32, column as u16)
}

fn assert_requests_complete_once(
    audit: &Audit,
    channel: &Channel,
    standard: Standard,
    requests: &[(u64, bool)],
) {
    let mut completed: Vec<_> = audit.completions.iter().map(|done| done.request).collect();
    completed.sort_unstable();
    assert!(completed.into_iter().eq(0..requests.len()));
    let mut latest = HashMap::new();
    for done in &audit.completions {
        let (number, write) = requests[done.request];
        assert_eq!(
            (done.cell, done.write),
            (cell(standard, number, channel.ecc_span.is_some()), write)
        );
        assert!(
            latest.insert(number, done.request) < Some(done.request),
            "accesses to one address changed places"
        );
    }
    let mut accepted: Vec<_> = audit.completions.iter().map(|done| done.accepted).collect();
    accepted.sort_unstable();
    assert!(
        audit
            .completions
            .iter()
            .zip(&accepted[channel.outstanding..])
            .all(|(done, &next)| done.at <= next)
    );
}

/// Data follows a read of its parity, and the parity of written data is written after it.
fn assert_parity_is_kept(audit: &Audit, span: u16) {
    let mut dirty = HashMap::new();
    for &((bank, row, column), write) in &audit.bursts {
        if column >= 56 {
            let dirty = dirty.entry((bank, row, column)).or_insert(false);
            assert_eq!(
                std::mem::take(dirty),
                write,
                "dirty parity is dropped, or clean parity is written"
            );
        } else {
            *dirty.get_mut(&(bank, row, 56 + column / span)).expect("the parity comes first") |=
                write;
        }
    }
    assert!(dirty.values().all(|dirty| !dirty));
}

#[test]
fn random_mixes_break_no_rule_and_complete_once() {
    let mut seed = 0;
    for (device, standard) in [("lpddr5-6400", Standard::Lpddr5), ("lpddr4-3200", Standard::Lpddr4)]
    {
        for page_policy in [PagePolicy::Open, PagePolicy::Closed, PagePolicy::Adaptive] {
            for refresh in [RefreshPolicy::PerBank, RefreshPolicy::AllBank] {
                for (ecc_span, outstanding, issue_rate, split_activate) in [
                    (None, 64, None, false),
                    (Some(16), 64, None, false),
                    (Some(32), 256, None, true),
                    (None, 32, Some(120e6), true),
                    (Some(7), 3, Some(30e6), false),
                ] {
                    seed += 1;
                    let device = Device::built_in(device).unwrap();
                    let channel = Channel {
                        device,
                        outstanding,
                        ecc_span,
                        page_policy,
                        refresh,
                        split_activate,
                        issue_rate,
                    };
                    let requests = mix(seed, 3000);
                    let (audit, report) = audit(&channel, standard, &requests);
                    assert_eq!(audit.broken, None, "seed {seed}");
                    assert!(
                        audit.checker.refreshed_enough(
                            audit.last_command,
                            refresh == RefreshPolicy::PerBank
                        )
                    );
                    assert_requests_complete_once(&audit, &channel, standard, &requests);
                    assert_eq!(
                        (report.requests, report.ecc_accesses + 3000),
                        (3000, audit.bursts.len() as u64)
                    );
                    if let Some(span) = ecc_span {
                        assert_parity_is_kept(&audit, span as u16);
                    }
                }
            }
        }
    }
}

/// Shows that the checker can fail, and that the controller runs at each limit, not just within it.
#[test]
fn a_device_that_is_one_cycle_faster_is_caught() {
    for (from, to, rule) in [
        ("ccd_same_group: 4", "ccd_same_group: 3", "CCD, same group"),
        ("rcd: 15", "rcd: 14", "RCD"),
        ("rp: 15", "rp: 14", "RP"),
        ("rp_all: 17", "rp_all: 16", "RP, all banks"),
        ("ras: 34", "ras: 33", "RAS"),
        ("rrd: 4", "rrd: 3", "RRD"),
        ("ppd: 2", "ppd: 1", "PPD"),
        ("read_to_precharge: 6", "read_to_precharge: 5", "read to precharge"),
        ("write_to_precharge: 39", "write_to_precharge: 38", "write to precharge"),
        ("read_to_write: 12", "read_to_write: 11", "read to write"),
        ("write_to_read: 16", "write_to_read: 15", "write to read"),
        (
            "write_to_read_same_group: 23",
            "write_to_read_same_group: 22",
            "write to read, same group",
        ),
        ("rfc: 224", "rfc: 223", "RFC"),
        ("rfc: 112", "rfc: 111", "RFC, per bank"),
        ("to_activate: 6", "to_activate: 5", "refresh to activate"),
        ("rl: 17", "rl: 16", "completion"),
        ("wl: 9", "wl: 8", "completion"),
    ] {
        let device = Device::from_ron(&BUILT_IN[0].1.replace(from, to)).unwrap();
        let refresh = if matches!(rule, "RFC" | "RP, all banks") {
            RefreshPolicy::AllBank
        } else {
            lpddr5().refresh
        };
        let channel = Channel { device, page_policy: PagePolicy::Open, refresh, ..lpddr5() };
        let broken =
            (0..10).find_map(|seed| audit(&channel, Standard::Lpddr5, &mix(seed, 1500)).0.broken);
        assert_eq!(broken, Some(rule), "with {to}");
    }
}

/// In the built-in devices other timings imply these, so they are stretched until they bind.
#[test]
fn implied_timings_are_obeyed_too() {
    for (from, to, bandwidth) in
        [("faw: 16", "faw: 80", 4.0 * 256.0 / 80.0), ("rc: 49", "rc: 490", 16.0 * 256.0 / 490.0)]
    {
        let device = Device::from_ron(&BUILT_IN[0].1.replace(from, to)).unwrap();
        let trace: String =
            (0..8000).map(|turn| format!("LD {}\n", (turn << 15) + turn % 16 * 32)).collect();
        let report =
            replayed(&Channel { device, refresh: RefreshPolicy::Off, ..lpddr5() }, "a", &trace)
                .unwrap();
        assert_within(report.bandwidth, bandwidth / CYCLE, 0.01);
    }
}

#[test]
fn row_hits_and_reads_starve_nothing() {
    for (victim, crowd) in [("LD 0x8000\n", "LD 0\n"), ("ST 0x20\n", "LD 0\nLD 0x40\nLD 0x60\n")] {
        let trace = format!("{}{victim}{}", crowd.repeat(100), crowd.repeat(10_000));
        assert!(replayed(&lpddr5(), "a", &trace).unwrap().latency_max < 1e-6);
    }
}
