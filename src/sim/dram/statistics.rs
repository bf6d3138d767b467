//! What a run counts, and the figures that follow from it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::bank::{Purpose, Queued};
use super::device::{Cycle, Device};
use super::layout::Layout;
use super::traffic::Access;

/// The results of a run. Bandwidths are in bit/s and latencies in seconds. A mean over no requests
/// is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Report {
    pub(crate) bandwidth: f64,
    pub(crate) peak_bandwidth: f64,
    pub(crate) latency: f64,
    pub(crate) latency_p99: f64,
    pub(crate) latency_max: f64,
    pub(crate) read_latency: f64,
    pub(crate) write_latency: f64,
    pub(crate) requests: u64,
    pub(crate) row_hit_share: f64,
    pub(crate) ecc_accesses: u64,
    pub(crate) storage_overhead: f64,
}

/// How often each latency came up: a table for the usual ones, and a map for the rare long ones.
#[derive(Default)]
struct Histogram {
    short: Vec<u64>,
    long: BTreeMap<Cycle, u64>,
}

impl Histogram {
    const SHORT: Cycle = 1 << 16;

    fn add(&mut self, latency: Cycle) {
        match self.short.get_mut(latency as usize) {
            Some(count) => *count += 1,
            None if latency < Self::SHORT => {
                self.short.resize(latency as usize, 0);
                self.short.push(1);
            }
            None => *self.long.entry(latency).or_default() += 1,
        }
    }

    /// The latency of the request that is `rank`th from the fastest, from 1.
    fn at_rank(&self, rank: u64) -> Cycle {
        let short = (0..).zip(&self.short);
        let long = self.long.iter().map(|(&latency, count)| (latency, count));
        let mut seen = 0;
        for (latency, count) in short.chain(long) {
            seen += count;
            if seen >= rank {
                return latency;
            }
        }
        0
    }
}

#[derive(Default)]
pub(super) struct Statistics {
    first_accepted: Option<Cycle>,
    last_completed: Cycle,
    accesses: u64,
    row_hits: u64,
    ecc_accesses: u64,
    /// The number of reads and of writes, and the sums of their latencies.
    requests: [u64; 2],
    latency_sums: [u128; 2],
    latencies: Histogram,
    /// The requests of several accesses under way: when they were accepted, and the accesses left.
    unfinished: FxHashMap<u64, (Cycle, u32)>,
}

impl Statistics {
    /// Gives the number of accesses so far.
    #[inline]
    pub(super) fn accepted(&mut self, access: &Access, at: Cycle) -> u64 {
        self.first_accepted.get_or_insert(at);
        if access.parts > 1 {
            self.unfinished.entry(access.request).or_insert((at, access.parts));
        }
        self.accesses += 1;
        self.accesses
    }

    /// If this access completes a request, gives the cycle in which that was accepted.
    #[inline]
    pub(super) fn served(&mut self, access: &Queued, row_hit: bool, end: Cycle) -> Option<Cycle> {
        if access.purpose == Purpose::Parity {
            self.ecc_accesses += 1;
            return None;
        }
        self.row_hits += u64::from(row_hit);
        let accepted = if access.purpose == Purpose::Part {
            self.finish_part(access.request)?
        } else {
            access.accepted
        };
        self.last_completed = end;
        self.requests[usize::from(access.write)] += 1;
        self.latency_sums[usize::from(access.write)] += u128::from(end - accepted);
        self.latencies.add(end - accepted);
        Some(accepted)
    }

    fn finish_part(&mut self, request: u64) -> Option<Cycle> {
        let (accepted, left) =
            self.unfinished.get_mut(&request).expect("a part follows its request");
        *left -= 1;
        if *left > 0 {
            return None;
        }
        let accepted = *accepted;
        self.unfinished.remove(&request);
        Some(accepted)
    }

    pub(super) fn report(&self, device: &Device, layout: &Layout) -> Report {
        let clock = device.clock();
        let bits = 8.0 * f64::from(device.access_bytes);
        let mean = |sum: u128, count: u64| sum as f64 / count.max(1) as f64 / clock;
        let [reads, writes] = self.requests;
        let [read_sum, write_sum] = self.latency_sums;
        let requests = reads + writes;
        let cycles = self.last_completed - self.first_accepted.unwrap_or(0);
        Report {
            bandwidth: self.accesses as f64 * bits * clock / cycles as f64,
            peak_bandwidth: bits * clock / f64::from(device.timing.burst),
            latency: mean(read_sum + write_sum, requests),
            latency_p99: self.latencies.at_rank((requests * 99).div_ceil(100)) as f64 / clock,
            latency_max: self.latencies.at_rank(requests) as f64 / clock,
            read_latency: mean(read_sum, reads),
            write_latency: mean(write_sum, writes),
            requests,
            row_hit_share: self.row_hits as f64 / self.accesses as f64,
            ecc_accesses: self.ecc_accesses,
            storage_overhead: layout.storage_overhead(),
        }
    }
}
