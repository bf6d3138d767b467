//! `dram.Channel` on traces, as whole processes in CPU time: `cargo bench --bench dram`.
//!
//! `SNCV_PEER` may name a program that simulates the Ramulator 2 trace in its one argument. Each of
//! its runs then follows one of ours on the same file.

#[path = "common/cpu.rs"]
mod cpu;

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const REQUESTS: u64 = 1_000_000;
const ACCESSES: u64 = 1 << 26;
const TURNS: usize = 5;

/// Requests a CPU second.
fn speed(command: &mut Command) -> f64 {
    let before = cpu::seconds(cpu::Of::Children);
    assert!(command.stdout(Stdio::null()).status().unwrap().success(), "{command:?} failed");
    REQUESTS as f64 / (cpu::seconds(cpu::Of::Children) - before)
}

fn median(mut speeds: Vec<f64>) -> Option<f64> {
    speeds.sort_by(f64::total_cmp);
    speeds.get(speeds.len() / 2).copied()
}

fn compare(folder: &Path, name: &str, access: impl FnMut(u64) -> u64) {
    let trace = folder.join("reads.trace");
    let model = folder.join("model.sncv");
    let mut lines = String::new();
    for access in (0..REQUESTS).map(access) {
        writeln!(lines, "LD {:#x}", access * 32).unwrap();
    }
    std::fs::write(&trace, lines).unwrap();
    std::fs::write(&model, "use std.dram\nchannel = dram.Channel(trace: \"reads.trace\")\n")
        .unwrap();
    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    for _ in 0..TURNS {
        ours.push(speed(
            Command::new(env!("CARGO_BIN_EXE_sncv")).args(["eval", "--no-cache"]).arg(&model),
        ));
        theirs.extend(
            std::env::var_os("SNCV_PEER").map(|peer| speed(Command::new(peer).arg(&trace))),
        );
    }
    let ours = median(ours).unwrap();
    let peer =
        median(theirs).map(|theirs| format!("; the peer {theirs:.0}; {:.1} times", ours / theirs));
    println!("{name}: {ours:.0} requests a CPU second{}", peer.unwrap_or_default());
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = ChaCha8Rng::seed_from_u64(0);
    compare(folder.path(), "sequential", |request| request);
    compare(folder.path(), "random", |_| random.random_range(0..ACCESSES));
}
