//! The 16-bit instructions of the C extension, each expanded to the 32-bit one that it stands for.
//!
//! The low two bits choose a quadrant of the opcode map, and the top three (funct3) an entry in it.

use super::op::Mnemonic::*;
use super::op::{Op, bits, gather, sign_extend};

const ZERO: u32 = 0;
const RA: u32 = 1;
const SP: u32 = 2;

/// The instruction `half` at `pc`, unless it is illegal or reserved.
pub(super) fn decode(half: u32, pc: u32) -> Option<Op> {
    let funct3 = bits(half, 15, 13);
    match bits(half, 1, 0) {
        0 => quadrant_0(half, funct3),
        1 => quadrant_1(half, funct3, pc),
        2 => quadrant_2(half, funct3),
        _ => None,
    }
}

/// The register in the three bits from `low` up, which name x8 to x15.
fn short_register(half: u32, low: u32) -> u32 {
    8 + bits(half, low + 2, low)
}

/// The six-bit immediate of the CI and CB formats, with its sign.
fn immediate(half: u32) -> u32 {
    sign_extend(gather(half, [(12, 12, 5), (6, 2, 0)]), 6)
}

fn quadrant_0(half: u32, funct3: u32) -> Option<Op> {
    let base = short_register(half, 7);
    let register = short_register(half, 2);
    let offset = gather(half, [(5, 5, 6), (12, 10, 3), (6, 6, 2)]);
    Some(match funct3 {
        // C.ADDI4SPN, which is reserved with an immediate of 0
        0 if bits(half, 12, 5) != 0 => {
            let amount = gather(half, [(10, 7, 6), (12, 11, 4), (5, 5, 3), (6, 6, 2)]);
            Op::with_immediate(Addi, register, SP, amount)
        }
        // C.LW
        2 => Op::with_immediate(Lw, register, base, offset),
        // C.SW
        6 => Op::with_sources(Sw, base, register, offset),
        _ => return None,
    })
}

fn quadrant_1(half: u32, funct3: u32, pc: u32) -> Option<Op> {
    let rd = bits(half, 11, 7);
    let immediate = immediate(half);
    Some(match funct3 {
        // C.ADDI, and C.NOP
        0 => Op::with_immediate(Addi, rd, rd, immediate),
        // C.JAL
        1 => Op::with_immediate(Jal, RA, ZERO, jump_target(half, pc)),
        // C.LI
        2 => Op::with_immediate(Addi, rd, ZERO, immediate),
        // The next two are reserved with an immediate of 0.
        3 if immediate == 0 => return None,
        // C.ADDI16SP
        3 if rd == SP => {
            let amount = gather(half, [(12, 12, 9), (4, 3, 7), (5, 5, 6), (2, 2, 5), (6, 6, 4)]);
            Op::with_immediate(Addi, SP, SP, sign_extend(amount, 10))
        }
        // C.LUI
        3 => Op::with_immediate(Addi, rd, ZERO, immediate << 12),
        4 => arithmetic(half)?,
        // C.J
        5 => Op::with_immediate(Jal, ZERO, ZERO, jump_target(half, pc)),
        // C.BEQZ
        6 => Op::with_sources(Beq, short_register(half, 7), ZERO, branch_target(half, pc)),
        // C.BNEZ
        _ => Op::with_sources(Bne, short_register(half, 7), ZERO, branch_target(half, pc)),
    })
}

/// The MISC-ALU entry of quadrant 1. But for C.ANDI, an encoding with bit 12 set is not RV32's.
fn arithmetic(half: u32) -> Option<Op> {
    let rd = short_register(half, 7);
    let shift = bits(half, 6, 2);
    Some(match (bits(half, 11, 10), bits(half, 12, 12)) {
        // C.SRLI
        (0, 0) => Op::with_immediate(Srli, rd, rd, shift),
        // C.SRAI
        (1, 0) => Op::with_immediate(Srai, rd, rd, shift),
        // C.ANDI
        (2, _) => Op::with_immediate(Andi, rd, rd, immediate(half)),
        // C.SUB, C.XOR, C.OR and C.AND
        (3, 0) => {
            let mnemonic = [Sub, Xor, Or, And][bits(half, 6, 5) as usize];
            Op::with_registers(mnemonic, rd, rd, short_register(half, 2))
        }
        _ => return None,
    })
}

fn quadrant_2(half: u32, funct3: u32) -> Option<Op> {
    let rd = bits(half, 11, 7);
    let rs2 = bits(half, 6, 2);
    let bit_12 = bits(half, 12, 12);
    Some(match funct3 {
        // C.SLLI
        0 if bit_12 == 0 => Op::with_immediate(Slli, rd, rd, rs2),
        // C.LWSP, which is reserved for x0
        2 if rd != ZERO => {
            Op::with_immediate(Lw, rd, SP, gather(half, [(3, 2, 6), (12, 12, 5), (6, 4, 2)]))
        }
        4 => match (bit_12, rd, rs2) {
            // Reserved
            (0, ZERO, ZERO) => return None,
            // C.JR
            (0, _, ZERO) => Op::with_immediate(Jalr, ZERO, rd, 0),
            // C.MV
            (0, _, _) => Op::with_immediate(Addi, rd, rs2, 0),
            // C.EBREAK
            (_, ZERO, ZERO) => Op::bare(Ebreak),
            // C.JALR
            (_, _, ZERO) => Op::with_immediate(Jalr, RA, rd, 0),
            // C.ADD
            _ => Op::with_registers(Add, rd, rd, rs2),
        },
        // C.SWSP
        6 => Op::with_sources(Sw, SP, rs2, gather(half, [(8, 7, 6), (12, 9, 2)])),
        _ => return None,
    })
}

/// Where an instruction of the CJ format goes.
fn jump_target(half: u32, pc: u32) -> u32 {
    let high = gather(half, [(12, 12, 11), (8, 8, 10), (10, 9, 8), (6, 6, 7), (7, 7, 6)]);
    let low = gather(half, [(2, 2, 5), (11, 11, 4), (5, 3, 1)]);
    pc.wrapping_add(sign_extend(high | low, 12))
}

/// Where an instruction of the CB format goes.
fn branch_target(half: u32, pc: u32) -> u32 {
    let offset = gather(half, [(12, 12, 8), (6, 5, 6), (2, 2, 5), (11, 10, 3), (4, 3, 1)]);
    pc.wrapping_add(sign_extend(offset, 9))
}
