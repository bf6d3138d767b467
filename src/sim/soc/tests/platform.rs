//! Loading, clean runs, and single faults whose outcome can be told by reading the program.

use std::f64::consts::TAU;

use rand::RngExt;
use sha2::{Digest, Sha256};

use super::super::bus::Glitch;
use super::super::error::{CampaignError, CodeAddress};
use super::super::fault::FaultEffect::{self, *};
use super::super::fault::{Fault, Site};
use super::super::plan::{Plan, Scope, Target};
use super::super::program::LoadError;
use super::super::trap::Trap;
use super::super::{campaign, plain};
use super::assembler::*;
use super::*;
use crate::math::random::stream;

fn output_words(name: &str) -> Vec<i32> {
    let program = workload(name);
    clean(&program)
        .output
        .bytes
        .as_chunks()
        .0
        .iter()
        .map(|&word| i32::from_le_bytes(word))
        .collect()
}

fn xorshift() -> impl Iterator<Item = u32> {
    let next = |&x: &u32| Some(x ^ (x << 13)).map(|x| x ^ (x >> 17)).map(|x| x ^ (x << 5));
    std::iter::successors(Some(1), next).skip(1)
}

fn small_numbers(count: usize) -> Vec<i32> {
    xorshift().take(count).map(|x| (x % 2001) as i32 - 1000).collect()
}

#[test]
fn quicksort_sorts() {
    let mut expected: Vec<i32> = xorshift().take(3000).map(|x| x as i32).collect();
    expected.sort_unstable();
    assert_eq!(output_words("quicksort"), expected);
}

#[test]
fn matrix_gives_the_product() {
    let input = small_numbers(5000);
    let cell = |at: usize| {
        (0..50).map(|k| input[2 * (at / 50 * 50 + k)] * input[2 * (k * 50 + at % 50) + 1]).sum()
    };
    assert_eq!(output_words("matrix"), (0..2500).map(cell).collect::<Vec<i32>>());
}

#[test]
fn fft_agrees_with_the_definition() {
    let input = small_numbers(256);
    let output = output_words("fft");
    assert_eq!(output.len(), 512);
    for (index, bits) in output.into_iter().enumerate() {
        let wave = if index % 2 == 0 { f64::cos } else { f64::sin };
        let exact: f64 = (0..256)
            .map(|n| f64::from(input[n]) * wave(-TAU * (n * (index / 2)) as f64 / 256.0))
            .sum();
        // The values are near 10^4, and single precision loses a few digits in the twiddle factors.
        assert!((f64::from(f32::from_bits(bits as u32)) - exact).abs() < 0.2, "{index}");
    }
}

#[test]
fn jpeg_gives_the_file_that_qemu_gives() {
    let program = workload("jpeg");
    assert_eq!(
        Sha256::digest(&clean(&program).output.bytes)[..8],
        0xa8e0_eedd_ab74_200b_u64.to_be_bytes()
    );
}

fn refusal(file: &[u8], memory: u64) -> Result<(), CampaignError> {
    let scope = Scope { target: Target::Registers, window: 0.0..1.0, trigger: None };
    let program = Program::load(file, memory)?;
    Plan::draw(&CleanRun::<Rv32>::new(&program, 1000)?, &scope, 1, 0).map(drop)
}

#[test]
fn a_file_that_cannot_run_is_refused_with_the_cause() {
    let good = elf(&[&EXIT], &[1, 2]);
    let patched = |at: usize, value| [&good[..at], &[value], &good[at + 1..]].concat();
    for (file, cause) in [
        (b"int main() {}".to_vec(), LoadError::NotElf),
        (patched(4, 2), LoadError::Elf64),
        (patched(5, 2), LoadError::BigEndian),
        (patched(16, 1), LoadError::NotExecutable),
        (patched(18, 40), LoadError::OtherArchitecture(object::Architecture::Arm)),
        (patched(52, 3), LoadError::DynamicallyLinked),
        (good[..good.len() - 1].to_vec(), LoadError::DamagedSegment { address: 0x10000 }),
        (elf(&[&EXIT], &[0; 17]), LoadError::DataTooLarge { needed: 68, memory: 64 }),
        (
            elf_of(&[(0x10020, 5, &EXIT), (0x10000, 6, &[0])]),
            LoadError::RamOverlapsRom { base: 0x10000, memory: 64, rom: 0x10020 },
        ),
        (
            elf_of(&[(0x1000, 5, &EXIT), (0xffff_fff0, 6, &[0])]),
            LoadError::PastAddressSpace { base: 0xffff_fff0, memory: 64 },
        ),
    ] {
        assert_eq!(refusal(&file, 64), Err(cause.into()));
    }
    let at = |pc| CodeAddress { pc, symbol: None };
    let trapped = |cycle, pc, trap| CampaignError::Trapped { cycle, at: at(pc), trap };
    for (file, cause) in [
        (
            elf(&[&[NOP, 0xffff_ffff]], &[0]),
            trapped(2, 0x1004, Trap::IllegalInstruction(0xffff_ffff)),
        ),
        (elf(&[&[NOP]], &[0]), trapped(2, 0x1004, Trap::NoCode)),
        (elf(&[&[DATA, jump(S0)]], &EXIT), trapped(3, 0x10000, Trap::NoCode)),
        (elf(&[&[NOP, load(2, T0, 0, 8)]], &[0]), trapped(2, 0x1004, Trap::BusError(8))),
        (
            elf(&[&[lui(T0, 1), store(2, 0, T0, 0)]], &[0]),
            trapped(2, 0x1004, Trap::StoreToRom(0x1000)),
        ),
        (elf(&[&[addi(A7, 0, 56), ECALL]], &[0]), trapped(2, 0x1004, Trap::UnknownCall(56))),
        (elf(&[&[bnez(SP, 0)]], &[0]), CampaignError::Endless { cycles: 1000, at: at(0x1000) }),
        (elf(&[&[addi(SP, SP, -48)], &EXIT], &[0, 0]), CampaignError::StackOverflow { bytes: 8 }),
    ] {
        assert_eq!(refusal(&file, 64), Err(cause));
    }
    assert!(matches!(
        refusal(&elf(&[&[DATA], &print(60, 8)], &[0]), 64),
        Err(CampaignError::Trapped { trap: Trap::BusError(0x10040), .. })
    ));
    assert_eq!(
        trapped(2, 0x1004, Trap::BusError(8)).to_string(),
        "its clean run traps in cycle 2 at 0x1004: a bus error, as there is no memory at 0x8"
    );
}

#[test]
fn no_damage_to_a_file_panics() {
    let good = elf(&[&[DATA, load(2, T0, S0, 0)], &print(0, 4), &EXIT], &[7]);
    let mut ran = 0;
    // The top bytes of the code's size in memory are left out: they only make for megabytes of
    // zeros.
    for at in (0..good.len()).filter(|at| !(74..76).contains(at)) {
        for value in [0, 1, 0x80, 0xff] {
            let file = [&good[..at], &[value], &good[at + 1..]].concat();
            ran += Program::load(&file, 64)
                .is_ok_and(|program| CleanRun::<Rv32>::new(&program, 100).is_ok())
                as usize;
        }
        assert!(Program::load(&good[..at], 64).is_err());
    }
    assert!(ran > 0);
}

#[test]
fn no_damage_to_sections_or_symbols_panics() {
    let good = std::fs::read(workload_path("quicksort")).unwrap();
    let mut loaded = 0;
    for seed in 0..1000 {
        let mut random = stream(seed, 0);
        let mut file = good.clone();
        for _ in 0..4 {
            file[random.random_range(0..good.len())] = random.random();
        }
        // Megabytes of zeros that a damaged size adds would only take time.
        let is_small = |program: &Program| program.rom.iter().all(|rom| rom.size < 1 << 16);
        if let Some(program) = Program::load(&file, 16 << 10).ok().filter(is_small) {
            assert!(CleanRun::<Rv32>::new(&program, 100).map_or(true, |clean| clean.cycles <= 100));
            loaded += 1;
        }
    }
    assert!((100..1000).contains(&loaded), "{loaded}");
}

fn outcome(program: &Program, cycle: u64, site: Site) -> FaultEffect {
    let clean = clean(program);
    let faults = [Fault { cycle, site }];
    let outcomes = campaign::outcomes(&clean, &faults, &|_| ());
    assert_eq!(outcomes, plain::outcomes(&clean, &faults));
    outcomes[0]
}

#[test]
fn a_glitch_lasts_one_transaction() {
    // Copies word 0 to word 2 and prints the copy. Word 1 equals word 0, and word 4 does not.
    let copy = [DATA, load(2, T0, S0, 0), store(2, T0, S0, 8)];
    let program = program(&[&copy, &print(8, 4), &EXIT], &[0x1234, 0x1234, 0, 0, 5]);
    let on_load =
        |address, size, data| outcome(&program, 1, Site::Bus(Glitch { address, size, data }));
    assert_eq!([4, 16, 64].map(|line| on_load(line, 0, 0)), [NoEffect, Silent, Fatal]);
    // A word's size is 0b010: the lines give eight bytes, one byte, and 64 bytes.
    assert_eq!([1, 2, 4].map(|line| on_load(0, line, 0)), [Fatal, Silent, Fatal]);
    assert_eq!(on_load(0, 0, 1 << 31), Silent);
    assert_eq!(outcome(&program, 2, Site::Bus(Glitch { address: 4, size: 0, data: 0 })), Silent);
}

#[test]
fn a_byte_load_ignores_the_other_data_lines() {
    let program =
        program(&[&[DATA, load(0, T0, S0, 0), store(2, T0, S0, 0)], &print(0, 4), &EXIT], &[1]);
    let flipped = |data| outcome(&program, 1, Site::Bus(Glitch { data, ..Glitch::default() }));
    assert_eq!([1 << 7, 1 << 8].map(flipped), [Silent, NoEffect]);
}

#[test]
fn deadlock_begins_over_one_and_a_half_times_the_cycles() {
    // Counts down from 3, in `padding` + 10 cycles. Bit 2 makes that 7, which takes 8 cycles more.
    let flip = |padding, bit| {
        let countdown = [DATA, load(2, T0, S0, 0), addi(T0, T0, -1), bnez(T0, -1)];
        outcome(
            &program(&[&countdown, &vec![NOP; padding], &EXIT], &[3]),
            0,
            Site::Memory { offset: 0, bit },
        )
    };
    assert_eq!([flip(6, 2), flip(5, 2)], [Late, Deadlock]);
    assert_eq!(flip(6, 0), Late, "an early end is at the wrong time too");
}

#[test]
fn the_exit_code_and_the_descriptor_are_output() {
    let program = program(&[&[DATA], &print(0, 4), &EXIT], &[0]);
    let flip = |cycle, bit| outcome(&program, cycle, Site::Register { number: A0 as u8, bit });
    assert_eq!(
        [flip(2, 1), flip(6, 0), flip(7, 7), flip(7, 8)],
        [Silent, NoEffect, Silent, NoEffect]
    );
}

#[test]
fn a_program_may_rewrite_its_code() {
    // The first store dirties the page, so that the second could take the shortcut. It replaces the
    // first `addi`.
    let rewrite = [lui(S0, 1), load(2, T0, S0, 28), store(2, T0, S0, 32), store(2, T0, S0, 16)];
    let code = [&rewrite[..], &[addi(A0, 0, 1)], &EXIT, &[addi(A0, 0, 2)]].concat();
    assert_eq!(clean(&Program::load(&elf_of(&[(0x1000, 7, &code)]), 64).unwrap()).exit_code, 2);
}

#[test]
fn code_in_a_writable_segment_gets_faults() {
    let code = [addi(A0, 0, 0), EXIT[0], EXIT[1]];
    let program = Program::load(&elf_of(&[(0x1000, 7, &code)]), 64).unwrap();
    let flip = |cycle, offset, bit| outcome(&program, cycle, Site::Memory { offset, bit });
    assert_eq!([flip(0, 2, 4), flip(1, 2, 4), flip(0, 8, 7)], [Silent, NoEffect, Fatal]);
}
