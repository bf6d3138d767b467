//! Fault injection against its baselines, in CPU time on one core: `cargo bench --bench soc
//! [core|campaigns|study]`.
//!
//! The simulator is private to the library, so its files are compiled in here.

#[path = "../common/cpu.rs"]
mod cpu;

#[path = "../../src/math"]
#[allow(dead_code, reason = "the simulator uses only a part of it")]
mod math {
    pub(crate) mod random;
}

#[path = "../../src/sim/soc"]
mod soc {
    pub(crate) mod bus;
    pub(crate) mod campaign;
    pub(crate) mod clean;
    pub(crate) mod cpu;
    pub(crate) mod error;
    pub(crate) mod fault;
    pub(crate) mod history;
    pub(crate) mod injector;
    pub(crate) mod machine;
    pub(crate) mod plain;
    pub(crate) mod plan;
    pub(crate) mod profile;
    pub(crate) mod program;
    pub(crate) mod rv32;
    pub(crate) mod trap;
}

#[cfg(unix)]
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::time::Instant;

use object::{Object, ObjectSegment, ObjectSymbol};
use soc::clean::CleanRun;
use soc::fault::FaultEffect;
use soc::plan::{Plan, Scope, Target};
use soc::program::Program;
use soc::rv32::Rv32;
use soc::{campaign, plain};

const WORKLOADS: [&str; 4] = ["jpeg", "matrix", "quicksort", "fft"];
const MEMORY: u64 = 2 << 20;

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/examples/workloads/{name}.elf", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn clean(program: &Program) -> CleanRun<'_, Rv32> {
    CleanRun::new(program, u64::MAX).unwrap()
}

/// The CPU seconds of `work`, with those of its child processes.
fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = cpu::seconds(cpu::Of::Both);
    let result = work();
    (cpu::seconds(cpu::Of::Both) - start, result)
}

/// The whole campaign, from the ELF file to the outcomes.
fn fast(name: &str, target: &str, runs: u64) -> (Plan, Vec<FaultEffect>) {
    let program = Program::load(&file(name), MEMORY).unwrap();
    let clean = clean(&program);
    let scope = Scope { target: Target::named(target).unwrap(), window: 0.0..1.0, trigger: None };
    let plan = Plan::draw(&clean, &scope, runs, 0).unwrap();
    let outcomes = campaign::outcomes(&clean, &plan.faults, &|_| ());
    (plan, outcomes)
}

/// The workload, set to repeat itself.
fn repeated(name: &str, rounds: u32) -> Vec<u8> {
    let mut bytes = file(name);
    let elf = object::File::parse(&*bytes).unwrap();
    let address = elf.symbols().find(|symbol| symbol.name() == Ok("rounds")).unwrap().address();
    let segment = elf.segments().filter(|segment| segment.address() <= address).last().unwrap();
    let at = (segment.file_range().0 + address - segment.address()) as usize;
    bytes[at..at + 4].copy_from_slice(&rounds.to_le_bytes());
    bytes
}

/// The best of five turns each. The time that qemu takes to start and to translate the code does
/// not count.
fn core(name: &str) {
    let cycles = |bytes: &[u8]| clean(&Program::load(bytes, MEMORY).unwrap()).cycles;
    let long = repeated(name, (200_000_000 / cycles(&file(name))) as u32);
    let folder = tempfile::tempdir().unwrap();
    let qemu = |bytes: &[u8]| {
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        #[cfg(unix)]
        std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o700)).unwrap();
        let (seconds, status) =
            timed(|| Command::new("qemu-riscv32").arg(&path).stdout(Stdio::null()).status());
        assert!(status.expect("qemu-riscv32 (Debian's qemu-user) is installed").success());
        seconds
    };
    let turns = [(); 5].map(|()| [timed(|| cycles(&long)).0, qemu(&long), qemu(&file(name))]);
    let [ours, theirs, start] =
        [0, 1, 2].map(|at| turns.iter().map(|turn| turn[at]).fold(f64::INFINITY, f64::min));
    let all = cycles(&long) as f64;
    let first = cycles(&file(name)) as f64;
    let ours = all / ours / 1e6;
    let theirs = (all - first) / (theirs - start) / 1e6;
    println!(
        "{name:10} {ours:4.0} M instructions/s, qemu-riscv32 {theirs:4.0}, which is {:.1} times \
         as many",
        theirs / ours
    );
}

fn campaigns(name: &str) {
    let program = Program::load(&file(name), MEMORY).unwrap();
    let clean = clean(&program);
    let (ours, (plan, outcomes)) = timed(|| fast(name, "bus", 1000));
    let (baseline, expected) = timed(|| plain::outcomes(&clean, &plan.faults));
    assert_eq!(outcomes, expected);
    println!(
        "{name:10} bus,    1000 faults: {ours:6.3} s, plain {baseline:6.2} s, {:5.1} times faster",
        baseline / ours
    );

    // The plain campaign cannot tell which flips propagate, so it runs as many as hold 500 such on
    // average. That takes a quarter of an hour: it is timed on 1000 flips and scaled.
    let (ours, (plan, _)) = timed(|| fast(name, "memory", 500));
    let flips = plain::memory_flips(&clean, 1000, 0);
    let (seconds, expected) = timed(|| plain::outcomes(&clean, &flips));
    assert_eq!(campaign::outcomes(&clean, &flips, &|_| ()), expected);
    let baseline = seconds / 1000.0 * 500.0 / plan.propagation.unwrap();
    println!(
        "{name:10} memory, 500 read:    {ours:6.3} s, plain {baseline:6.2} s, {:5.1} times faster",
        baseline / ours
    );
}

fn study(name: &str) {
    for (target, runs) in [("bus", 6000), ("memory", 500)] {
        let (seconds, (plan, outcomes)) = timed(|| fast(name, target, runs));
        let failures = outcomes.iter().filter(|&&outcome| outcome != FaultEffect::NoEffect).count();
        let transactions = plan.reads + plan.writes;
        println!(
            "{name:10} {target:6} {seconds:6.2} s, {transactions} transactions, {failures} of \
             {runs} runs fail"
        );
    }
}

fn main() {
    let parts: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|given| given == part);
    let one_core = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    if wanted("core") {
        WORKLOADS.into_iter().for_each(core);
    }
    if wanted("campaigns") {
        one_core.install(|| WORKLOADS.into_iter().for_each(campaigns));
    }
    if wanted("study") {
        let start = Instant::now();
        let (seconds, ()) = timed(|| WORKLOADS.into_iter().for_each(study));
        println!(
            "the study: {seconds:.1} s of CPU, {:.1} s on {} cores",
            start.elapsed().as_secs_f64(),
            rayon::current_num_threads()
        );
    }
}
