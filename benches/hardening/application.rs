//! Synthetic applications after section 7 of Izosimov et al. Times are in microseconds.
//!
//! The paper gives the ranges of execution times, recovery overheads, prices and goals, and the
//! five levels. It does not give the rest, so the constants here are this benchmark's own.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const NODES: usize = 4;
pub const LEVELS: usize = 5;
/// A clock of 100 MHz turns the error rate of a cycle into that of a process.
const CYCLES_PER_MICROSECOND: f64 = 100.0;
/// Each level divides the error rate by this, as in the paper's Fig. 3.
const HARDENING_GAIN: f64 = 100.0;

/// What the experiment varies.
#[derive(Clone, Copy, PartialEq)]
pub struct Technology {
    /// Soft errors in a clock cycle of an unhardened node.
    pub error_rate: f64,
    /// How much slower the most hardened level is.
    pub degradation: f64,
}

pub struct Node {
    pub price: u32,
    /// By process, without hardening.
    times: Vec<f64>,
}

pub struct Application {
    pub recoveries: Vec<f64>,
    /// Sender, receiver and time.
    pub messages: Vec<(usize, usize, f64)>,
    pub nodes: Vec<Node>,
    /// Also the period. It does not depend on the technology.
    pub deadline: f64,
    /// The allowed chance of a failure in an hour.
    pub risk: f64,
}

impl Application {
    pub fn generate(seed: u64, processes: usize) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let times: Vec<f64> =
            (0..processes).map(|_| random.random_range(1e3..20e3_f64).round()).collect();
        let recoveries =
            times.iter().map(|time| (time * random.random_range(0.01..0.1)).round()).collect();

        // Each process waits for up to two earlier ones.
        let mut messages = Vec::new();
        let mut ends = times.clone();
        for to in 1..processes {
            let mut senders: Vec<_> =
                (0..random.random_range(0..=2)).map(|_| random.random_range(0..to)).collect();
            senders.dedup();
            for from in senders {
                messages.push((from, to, random.random_range(500.0..4e3_f64).round()));
                ends[to] = ends[to].max(ends[from] + times[to]);
            }
        }

        // The first node is the fastest; the others take up to half as long again.
        let node = |index| {
            let slowdown = if index == 0 { 0.0 } else { random.random_range(0.0..0.25) };
            let times = times
                .iter()
                .map(|time| time * (1.0 + slowdown * random.random_range(0.0..2.0)))
                .collect();
            Node { times, price: random.random_range(1..=6) }
        };
        let nodes = (0..NODES).map(node).collect();

        // No schedule is shorter than the longest path, or than an equal share of the work.
        let shortest = ends.into_iter().fold(times.iter().sum::<f64>() / NODES as f64, f64::max);
        let deadline = (shortest * random.random_range(1.3..2.6)).round();
        Self { recoveries, messages, nodes, deadline, risk: random.random_range(7.5e-6..2.5e-5) }
    }

    /// A model whose `design` takes further `arguments`.
    pub fn model(&self, technology: Technology, arguments: &str) -> String {
        let list = |items: &mut dyn Iterator<Item = String>| items.collect::<Vec<_>>().join(", ");
        let processes = list(
            &mut self
                .recoveries
                .iter()
                .enumerate()
                .map(|(index, time)| format!("P{index}: {{recovery: {time} us}}")),
        );
        let messages = list(&mut self.messages.iter().map(|(from, to, time)| {
            format!(r#"{{from: "P{from}", to: "P{to}", time: {time} us}}"#)
        }));
        let level = |node: &Node, level| {
            let runs = || node.runs(level, technology).enumerate();
            let wcets = list(&mut runs().map(|(index, (wcet, _))| format!("P{index}: {wcet} us")));
            let failures =
                list(&mut runs().map(|(index, (_, failure))| format!("P{index}: {failure:e}")));
            format!(
                "{{cost: {}, wcet: {{{wcets}}}, failure: {{{failures}}}}}",
                node.price as usize * (level + 1)
            )
        };
        let levels = |node| list(&mut (0..LEVELS).map(|index| level(node, index)));
        let nodes = list(
            &mut self
                .nodes
                .iter()
                .enumerate()
                .map(|(index, node)| format!("N{index}: [{}]", levels(node))),
        );
        let Self { deadline, risk, .. } = self;
        format!(
            "use std.harden\n\
             design = harden.Optimize(processes: {{{processes}}}, messages: [{messages}], nodes: \
             {{{nodes}}}, deadline: {deadline} us, period: {deadline} us, goal: 1 - {risk:e}, \
             {arguments})\n"
        )
    }
}

impl Node {
    /// The execution time and failure probability of each process at a level, counted from 0.
    pub fn runs(&self, level: usize, technology: Technology) -> impl Iterator<Item = (f64, f64)> {
        // The paper's steps: 1, 2, 3, 4 and 5% for a degradation of 5%; 1, 25, 50, 75 and 100% for
        // 100%.
        let share = level as f64 / (LEVELS - 1) as f64;
        let slowdown = 1.0 + 0.01 + (technology.degradation - 0.01) * share;
        let error_rate = technology.error_rate / HARDENING_GAIN.powi(level as i32);
        self.times.iter().map(move |time| {
            let wcet = (time * slowdown).round();
            (wcet, -(-error_rate * wcet * CYCLES_PER_MICROSECOND).exp_m1())
        })
    }
}
