//! Just enough to write small programs in tests. Code lies at 0x1000, data at 0x10000.

use super::super::program::Program;

pub(super) const SP: u32 = 2;
pub(super) const T0: u32 = 5;
pub(super) const T1: u32 = 6;
pub(super) const S0: u32 = 8;
pub(super) const A0: u32 = 10;
pub(super) const A1: u32 = 11;
pub(super) const A2: u32 = 12;
pub(super) const A7: u32 = 17;
pub(super) const ECALL: u32 = 0x73;
pub(super) const NOP: u32 = 0x13;
/// Points `S0` at the data.
pub(super) const DATA: u32 = lui(S0, 0x10);
pub(super) const EXIT: [u32; 2] = [addi(A7, 0, 93), ECALL];

const fn immediate(opcode: u32, funct3: u32, rd: u32, rs1: u32, value: i32) -> u32 {
    ((value as u32) << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | opcode
}

pub(super) const fn addi(rd: u32, rs1: u32, value: i32) -> u32 {
    immediate(0x13, 0, rd, rs1, value)
}

pub(super) const fn lui(rd: u32, value: u32) -> u32 {
    (value << 12) | (rd << 7) | 0x37
}

pub(super) fn jump(base: u32) -> u32 {
    immediate(0x67, 0, 0, base, 0)
}

/// `size` is the binary logarithm of the bytes.
pub(super) fn load(size: u32, rd: u32, base: u32, offset: i32) -> u32 {
    immediate(0x03, size, rd, base, offset)
}

pub(super) fn store(size: u32, value: u32, base: u32, offset: u32) -> u32 {
    ((offset >> 5) << 25)
        | (value << 20)
        | (base << 15)
        | (size << 12)
        | ((offset & 31) << 7)
        | 0x23
}

/// Goes `instructions` ahead unless `register` is zero.
pub(super) fn bnez(register: u32, instructions: i32) -> u32 {
    let offset = (4 * instructions) as u32;
    let scattered = (((offset >> 12) & 1) << 31)
        | (((offset >> 5) & 63) << 25)
        | ((offset & 30) << 7)
        | (((offset >> 11) & 1) << 7);
    scattered | (register << 15) | (1 << 12) | 0x63
}

/// Writes `bytes` of the data from `offset`, and leaves the exit code zero.
pub(super) fn print(offset: i32, bytes: i32) -> [u32; 6] {
    [
        addi(A0, 0, 1),
        addi(A1, S0, offset),
        addi(A2, 0, bytes),
        addi(A7, 0, 64),
        ECALL,
        addi(A0, 0, 0),
    ]
}

/// An executable with segments `(address, flags, words)` that starts at the first.
pub(super) fn elf_of(segments: &[(u32, u32, &[u32])]) -> Vec<u8> {
    let count = segments.len() as u32;
    let mut words = vec![
        0x464c_457f,
        0x01_0101,
        0,
        0,
        (243 << 16) | 2,
        1,
        segments[0].0,
        52,
        0,
        0,
        (32 << 16) | 52,
        count,
        0,
    ];
    let mut offset = 52 + 32 * count;
    for &(address, flags, content) in segments {
        let size = 4 * content.len() as u32;
        words.extend([1, offset, address, address, size, size, flags, 4]);
        offset += size;
    }
    words.extend(segments.iter().flat_map(|segment| segment.2));
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

pub(super) fn elf(code: &[&[u32]], data: &[u32]) -> Vec<u8> {
    elf_of(&[(0x1000, 5, &code.concat()), (0x10000, 6, data)])
}

/// The program on 64 bytes of RAM.
pub(super) fn program(code: &[&[u32]], data: &[u32]) -> Program {
    Program::load(&elf(code, data), 64).unwrap()
}
