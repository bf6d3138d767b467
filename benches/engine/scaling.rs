//! The CPU time and peak memory of whole commands. `SNCV_PEER` names a program to set beside the
//! LPDDR5 example.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::{cpu, models};

/// The mean CPU seconds of `runs`, and the highest peak of memory in bytes.
fn cost(program: &str, arguments: &[&str], runs: usize) -> (f64, f64) {
    let start = cpu::seconds(cpu::Of::Children);
    let mut peak = 0.0_f64;
    for _ in 0..runs {
        peak = peak.max(run_for_peak_memory(program, arguments));
    }
    ((cpu::seconds(cpu::Of::Children) - start) / runs as f64, peak)
}

#[expect(unsafe_code, reason = "only wait4 tells the peak memory of one child")]
fn run_for_peak_memory(program: &str, arguments: &[&str]) -> f64 {
    let mut command = Command::new(program);
    command.args(arguments).stdout(Stdio::null()).stderr(Stdio::null());
    #[expect(clippy::zombie_processes, reason = "wait4 reaps it")]
    let child = command.spawn().unwrap();
    let mut status = 0;
    // SAFETY: both pointers are to live values, and all zeros is a valid `rusage`.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        usage
    };
    assert_eq!(status, 0, "{program} {arguments:?}");
    usage.ru_maxrss as f64 * 1024.0
}

fn sncv(command: &str, model: &Path, runs: usize) -> (f64, f64) {
    cost(env!("CARGO_BIN_EXE_sncv"), &[command, model.to_str().unwrap()], runs)
}

pub fn report() {
    let (own, _) =
        sncv("eval", &Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/lpddr5.sncv"), 200);
    println!("eval of the LPDDR5 example: {:.2} ms", own * 1e3);
    if let Ok(peer) = std::env::var("SNCV_PEER") {
        let words: Vec<_> = peer.split(' ').collect();
        let (other, _) = cost(words[0], &words[1..], 200);
        println!("the peer: {:.2} ms, {:.1} times as long", other * 1e3, other / own);
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.sncv");
    for (shape, model) in [
        ("instantiated", models::instantiated as fn(usize) -> String),
        ("written out", models::written_out),
    ] {
        // Each size runs for as long, in turns. The best of a short run would get a quiet moment
        // of the machine that no long run gets.
        const SIZES: [usize; 3] = [10_000, 100_000, 1_000_000];
        const TURNS: usize = 3;
        let mut costs = [(0.0, f64::MAX); 3];
        for _ in 0..TURNS {
            for (blocks, cost) in SIZES.into_iter().zip(&mut costs) {
                std::fs::write(&path, model(blocks)).unwrap();
                let (time, memory) = sncv("eval", &path, 1_000_000 / blocks);
                // A child's peak is at least this process's, which the largest text raises.
                *cost = (cost.0 + time / TURNS as f64, memory.min(cost.1));
            }
        }
        let mut before = None;
        for (blocks, (time, memory)) in SIZES.into_iter().zip(costs) {
            let growth = before.replace((time, memory)).map(|(t, m)| {
                format!("; {:.1} times the time, {:.1} times the memory", time / t, memory / m)
            });
            println!(
                "{shape}, {blocks} blocks: {time:.3} s, {:.0} bytes a block{}",
                memory / blocks as f64,
                growth.unwrap_or_default()
            );
        }
        std::fs::write(&path, model(400_000)).unwrap();
        let eval = sncv("eval", &path, 3).0;
        let explain = sncv("explain", &path, 3).0;
        println!(
            "{shape}, 100000 sources: explain takes {:.2} times eval's {eval:.3} s",
            explain / eval
        );
    }
}
