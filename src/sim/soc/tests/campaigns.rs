//! The fast campaign against the plain one, and the drawn faults against counting by hand.

use rand::RngExt;

use super::super::error::{CampaignError, EmptyScope};
use super::super::fault::{Fault, FaultEffect, Site};
use super::super::history::History;
use super::super::injector::Injector;
use super::super::plan::{Plan, Scope, Target};
use super::super::{campaign, plain};
use super::assembler::*;
use super::*;
use crate::math::random::stream;

fn scope(target: &str) -> Scope {
    Scope { target: Target::named(target).unwrap(), window: 0.0..1.0, trigger: None }
}

fn mixed_faults(clean: &CleanRun<Rv32>, runs: u64) -> Vec<Fault> {
    let draw = |target| Plan::draw(clean, &scope(target), runs, 1).unwrap().faults;
    [draw("bus"), draw("memory"), draw("registers"), plain::memory_flips(clean, runs, 1)].concat()
}

fn assert_same(faults: &[Fault], fast: &[FaultEffect], plain: &[FaultEffect]) {
    assert_eq!(fast.len(), faults.len());
    for ((fault, fast), plain) in faults.iter().zip(fast).zip(plain) {
        assert_eq!(fast, plain, "{fault:?}");
    }
}

fn compare_on_workload(name: &str, runs: u64) {
    let program = workload(name);
    let clean = clean(&program);
    let faults = mixed_faults(&clean, runs);
    assert_same(
        &faults,
        &campaign::outcomes(&clean, &faults, &|_| ()),
        &plain::outcomes(&clean, &faults),
    );
}

#[test]
fn fast_and_plain_agree_on_quicksort() {
    compare_on_workload("quicksort", 8);
}

#[test]
#[ignore = "takes minutes without optimisation; .ci/checks/soc.sh runs it"]
fn fast_and_plain_agree_on_all_workloads() {
    WORKLOADS
        .into_iter()
        .for_each(|name| compare_on_workload(name, if name == "jpeg" { 100 } else { 600 }));
}

/// Moves data about in three pages, at any alignment, with loops, long idle stretches and output on
/// the way.
fn shuffler(seed: u64) -> Program {
    let mut random = stream(seed, 0);
    let mut code = vec![DATA];
    for _ in 0..60 {
        let size = random.random_range(0..3);
        let register = random.random_range(18..24);
        let offset = random.random_range(1..3) * 256 + random.random_range(0..8) - 4;
        match random.random_range(0..10) {
            0..3 => code.push(load(size, register, S0, offset as i32)),
            3..6 => code.push(store(size, register, S0, offset)),
            6 => code
                .extend([bnez(register, 2), store(size, random.random_range(18..24), S0, offset)]),
            7 => code.extend(print(offset as i32, 2)),
            _ => code.extend([addi(T1, 0, 20), addi(T1, T1, -1), bnez(T1, -1)]),
        }
    }
    let data: Vec<u32> = (0..132).map(|_| random.random::<u32>() & 0x0100_0101).collect();
    code.extend(EXIT);
    // Every third lies in RAM, where its code is hit too.
    let (start, flags, memory) =
        if seed % 3 == 2 { (0xf000, 7, 0x1000 + 600) } else { (0x1000, 5, 600) };
    Program::load(&elf_of(&[(start, flags, &code), (0x10000, 6, &data)]), memory).unwrap()
}

#[test]
fn fast_and_plain_agree_at_any_spacing_of_checkpoints() {
    let mut seen = Vec::new();
    for seed in 0..12 {
        let program = shuffler(seed);
        let clean = clean(&program);
        let faults = mixed_faults(&clean, 60);
        let plain = plain::outcomes(&clean, &faults);
        for interval in [1, 7, 40] {
            let history = History::every(interval, &clean).unwrap();
            let mut injector = Injector::new(&clean, &history);
            assert_same(
                &faults,
                &faults.iter().map(|&fault| injector.outcome(fault)).collect::<Vec<_>>(),
                &plain,
            );
        }
        seen.extend(plain);
    }
    for outcome in [
        FaultEffect::Fatal,
        FaultEffect::Silent,
        FaultEffect::Late,
        FaultEffect::Deadlock,
        FaultEffect::NoEffect,
    ] {
        assert!(seen.contains(&outcome), "{outcome:?} was never tried");
    }
}

/// Four transactions, then all of the first three words is printed.
fn overwriter() -> Program {
    let code =
        [DATA, store(2, 0, S0, 0), store(0, 0, S0, 4), load(2, T0, S0, 8), store(2, T0, S0, 8)];
    program(&[&code, &print(0, 12), &EXIT], &[1, 2, 3])
}

#[test]
fn propagation_is_the_share_of_all_flips_that_are_read() {
    let program = overwriter();
    let clean = clean(&program);
    let plan = Plan::draw(&clean, &scope("memory"), 4000, 0).unwrap();
    // Of the four moments, a flip is read from 3 in word 0, 2 in byte 4, 4 in bytes 5 to 7, and 3
    // in word 2.
    let moments = [3, 3, 3, 3, 2, 4, 4, 4, 3, 3, 3, 3];
    assert_eq!(plan.propagation, Some(38.0 / (4.0 * 64.0)));
    assert_eq!((plan.reads, plan.writes), (1, 3));

    // Here every flip that is read is printed, so running them all counts them too.
    let flips =
        |cycle| (0..64).map(move |offset| Fault { cycle, site: Site::Memory { offset, bit: 0 } });
    let all: Vec<Fault> = plain::transaction_cycles(&clean).into_iter().flat_map(flips).collect();
    assert_eq!(
        plain::outcomes(&clean, &all)
            .iter()
            .filter(|&&outcome| outcome == FaultEffect::Silent)
            .count(),
        38
    );

    assert!(
        campaign::outcomes(&clean, &plan.faults, &|_| ())
            .iter()
            .all(|&outcome| outcome == FaultEffect::Silent)
    );
    for (byte, moments) in moments.into_iter().enumerate() {
        let hits = plan
            .faults
            .iter()
            .filter(|f| matches!(f.site, Site::Memory { offset, .. } if offset == byte as u32));
        let expected = 4000.0 * f64::from(moments) / 38.0;
        assert!((hits.count() as f64 - expected).abs() < 4.0 * expected.sqrt(), "byte {byte}");
    }
}

#[test]
fn window_and_trigger_pick_the_moments() {
    let program = overwriter();
    let clean = clean(&program);
    let cycles = |target, window, trigger| {
        let plan = Plan::draw(&clean, &Scope { window, trigger, ..scope(target) }, 200, 0)?;
        let cycles: std::collections::BTreeSet<u64> =
            plan.faults.iter().map(|fault| fault.cycle).collect();
        Ok::<_, CampaignError>(Vec::from_iter(cycles))
    };
    assert_eq!(cycles("bus", 0.0..1.0, None).unwrap(), [1, 2, 3, 4]);
    assert_eq!(cycles("registers", 3.0 / 13.0..6.0 / 13.0, None).unwrap(), [3, 4, 5]);
    assert_eq!(cycles("bus", 0.0..1.0, Some(0x1000b..0x1000c)).unwrap(), [3, 4]);
    assert_eq!(cycles("registers", 0.0..1.0, Some(0x10004..0x10005)).unwrap(), [2, 9]);
    assert_eq!(cycles("bus", 0.0..1.0, Some(0x1000..0x1008)).unwrap(), [1]);
    let what = "load or store";
    let empty = |why| Err(CampaignError::NoInstant(why));
    assert_eq!(cycles("bus", 0.5..1.0, None), empty(EmptyScope::Window { what }));
    assert_eq!(
        cycles("memory", 0.0..1.0, Some(0x10020..0x10024)),
        empty(EmptyScope::Trigger { what })
    );

    // Just before the store to byte 4, the other 11 printed bytes are open to a flip.
    let triggered = Scope { trigger: Some(0x10004..0x10005), ..scope("memory") };
    assert_eq!(Plan::draw(&clean, &triggered, 1, 0).unwrap().propagation, Some(11.0 / 64.0));
}

#[test]
fn every_line_of_the_bus_is_hit() {
    let program = overwriter();
    let clean = clean(&program);
    let lines = |target| {
        let faults = Plan::draw(&clean, &scope(target), 1000, 0).unwrap().faults;
        faults.iter().fold((0, 0, 0), |(address, size, data), fault| {
            let Site::Bus(glitch) = fault.site else { panic!("{fault:?}") };
            assert_eq!(
                glitch.address.count_ones() + glitch.size.count_ones() + glitch.data.count_ones(),
                1
            );
            (address | glitch.address, size | glitch.size, data | glitch.data)
        })
    };
    assert_eq!(
        ["bus", "bus.address", "bus.size", "bus.data"].map(lines),
        [(!0, 7, !0), (!0, 0, 0), (0, 7, 0), (0, 0, !0)]
    );
}

#[test]
fn a_run_depends_only_on_the_seed_and_its_number() {
    let program = shuffler(0);
    let clean = clean(&program);
    for (target, _) in Target::NAMED {
        let faults = |runs, seed| Plan::draw(&clean, &scope(target), runs, seed).unwrap().faults;
        assert_eq!(faults(50, 3)[..20], faults(20, 3));
        assert_ne!(faults(20, 3), faults(20, 4));
    }
}
