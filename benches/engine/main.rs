//! Parsing, checking and evaluating, each by itself. `-- --scaling` instead measures whole
//! commands.

#[cfg(unix)]
#[path = "../common/cpu.rs"]
mod cpu;
mod models;
#[cfg(unix)]
mod scaling;

use criterion::{Criterion, Throughput};
use sncv::internals::{check, evaluate, parse};

fn main() {
    #[cfg(unix)]
    if std::env::args().any(|argument| argument == "--scaling") {
        return scaling::report();
    }
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, text) in [
        ("lpddr5", include_str!("../../examples/lpddr5.sncv").into()),
        ("10000 blocks", models::written_out(10_000)),
    ] {
        let mut group = criterion.benchmark_group(name);
        let graph = check(&text);
        assert!(evaluate(&graph).is_some());
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function("parse", |bencher| bencher.iter(|| parse(&text)));
        group.bench_function("check", |bencher| bencher.iter(|| check(&text)));
        group.bench_function("evaluate", |bencher| bencher.iter(|| evaluate(&graph)));
    }
    criterion.final_summary();
}
