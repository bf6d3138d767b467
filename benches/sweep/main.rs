//! A sweep of the LPDDR5 model beside the same formulas written out by hand.

mod by_hand;
#[path = "../common/cpu.rs"]
mod cpu;

use std::hint::black_box;
use std::io::Write;
use std::time::Instant;

use by_hand::BLOCK;
use sncv::internals::sweep::Sweep;

const MODEL: &str = include_str!("../../examples/lpddr5.sncv");
const RANGE: &str = "dram_rate=1 FIT..2500 FIT";
const POINTS: usize = 1 << 23;
const CSV_POINTS: usize = 1 << 18;

/// Nanoseconds a point, of the process's CPU time and on the clock, each the best of many tries.
fn time(points: usize, mut work: impl FnMut()) -> (f64, f64) {
    const TRIES: usize = 15;
    let mut best_cpu = f64::MAX;
    let mut best_wall = f64::MAX;
    for _ in 0..TRIES {
        let cpu_before = cpu::seconds(cpu::Of::Process);
        let began = Instant::now();
        work();
        best_cpu = best_cpu.min(cpu::seconds(cpu::Of::Process) - cpu_before);
        best_wall = best_wall.min(began.elapsed().as_secs_f64());
    }
    (best_cpu * 1e9 / points as f64, best_wall * 1e9 / points as f64)
}

fn by_hand(points: usize, mut see: impl FnMut(f64, f64, &[[f64; BLOCK]; 6])) {
    let step = black_box(2499.0 / (points - 1) as f64);
    let mut columns = Box::new([[0.0; BLOCK]; 6]);
    for first in (0..points).step_by(BLOCK).map(|start| 1.0 + start as f64 * step) {
        by_hand::fill(first, step, &mut columns);
        see(first, step, black_box(&columns));
    }
}

fn as_csv(mut print: impl FnMut(&mut Vec<u8>, f64)) {
    let mut text = Vec::new();
    by_hand(CSV_POINTS, |first, step, columns| {
        text.clear();
        for index in 0..BLOCK {
            let results = columns[..5].iter().map(|column| column[index]);
            for number in [first + index as f64 * step].into_iter().chain(results) {
                print(&mut text, number);
                text.push(b',');
            }
            text.extend_from_slice(b"ASIL_A\n");
        }
        black_box(&text);
    })
}

fn main() {
    let sweep = Sweep::new(MODEL, RANGE, POINTS as u64);
    let short = Sweep::new(MODEL, RANGE, CSV_POINTS as u64);
    short.run(|rates, columns| {
        let mut expected = Box::new([[0.0; BLOCK]; 6]);
        by_hand::fill(rates[0], 0.0, &mut expected);
        for (column, expected) in columns.iter().zip(&*expected) {
            assert!(
                (column[0] - expected[0]).abs() <= 1e-12 * expected[0],
                "the two disagree at {}",
                rates[0]
            );
        }
    });
    let on = |threads, points, work: &(dyn Fn() + Sync)| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| time(points, work))
    };
    let silent = || sweep.run(|_, columns| _ = black_box(columns));
    let hand = time(POINTS, || by_hand(POINTS, |_, _, _| ())).0;
    let one = on(1, POINTS, &silent);
    let two = on(2, POINTS, &silent);
    let plain = time(100, || (1..=100).for_each(|rate| _ = black_box(sweep.plain(rate.into())))).0;
    let csv = on(1, CSV_POINTS, &|| _ = black_box(short.csv())).0;
    let mut digits = zmij::Buffer::new();
    let fast = time(CSV_POINTS, || {
        as_csv(|text, number| text.extend_from_slice(digits.format_finite(number).as_bytes()))
    })
    .0;
    let standard = time(CSV_POINTS, || as_csv(|text, number| write!(text, "{number}").unwrap())).0;

    println!("CPU time in ns a point");
    println!("  by hand                    {hand:10.2}");
    println!("  sweep, one thread          {:10.2}  {:.2} times by hand", one.0, one.0 / hand);
    println!(
        "  sweep, two threads         {:10.2}  {:.2} times as fast on the clock",
        two.0,
        one.1 / two.1
    );
    println!("  expanding and evaluating   {plain:10.0}");
    println!("  CSV by hand, with zmij     {fast:10.1}");
    println!("  CSV by hand, with write!   {standard:10.1}");
    println!("  sweep to CSV, one thread   {csv:10.1}  {:.2} times by hand with zmij", csv / fast);
}
