//! Fetches an instruction, and decodes the 32-bit ones of RV32IM.

use super::super::trap::Trap;
use super::compressed;
use super::op::Mnemonic::{self, *};
use super::op::{Op, bits, gather, sign_extend};

// The major opcodes, in bits 6 to 0, under their names in the RISC-V opcode map.
const LOAD: u32 = 0x03;
const MISC_MEM: u32 = 0x0f;
const OP_IMM: u32 = 0x13;
const AUIPC: u32 = 0x17;
const STORE: u32 = 0x23;
const OP: u32 = 0x33;
const LUI: u32 = 0x37;
const BRANCH: u32 = 0x63;
const JALR: u32 = 0x67;
const JAL: u32 = 0x6f;
const SYSTEM: u32 = 0x73;

// The values of funct7.
const BASE: u32 = 0x00;
const MULDIV: u32 = 0x01;
const ALTERNATE: u32 = 0x20;

// Whole instructions.
const ECALL: u32 = 0x0000_0073;
const EBREAK: u32 = 0x0010_0073;

/// The instruction at `pc`. `half` reads the 16 bits at an address.
pub(super) fn fetch(pc: u32, half: impl Fn(u32) -> Result<u16, Trap>) -> Result<Op, Trap> {
    let mut word = u32::from(half(pc)?);
    let is_compressed = bits(word, 1, 0) != 0b11;
    let (op, length) = if is_compressed {
        (compressed::decode(word, pc), 2)
    } else {
        word |= u32::from(half(pc.wrapping_add(2))?) << 16;
        (decode(word, pc), 4)
    };
    let op = op.unwrap_or(Op { imm: word, ..Op::bare(Illegal) });
    Ok(Op { next: pc.wrapping_add(length), ..op })
}

/// The instruction `word` at `pc`, unless it is illegal.
fn decode(word: u32, pc: u32) -> Option<Op> {
    let rd = bits(word, 11, 7);
    let rs1 = bits(word, 19, 15);
    let rs2 = bits(word, 24, 20);
    let funct3 = bits(word, 14, 12) as usize;
    let funct7 = bits(word, 31, 25);
    let immediate = sign_extend(bits(word, 31, 20), 12);
    let upper_immediate = bits(word, 31, 12) << 12;
    let by_funct3 = |table: [Mnemonic; 8]| match table[funct3] {
        Illegal => None,
        mnemonic => Some(mnemonic),
    };
    Some(match bits(word, 6, 0) {
        LUI => Op::with_immediate(Addi, rd, 0, upper_immediate),
        AUIPC => Op::with_immediate(Addi, rd, 0, pc.wrapping_add(upper_immediate)),
        JAL => {
            let offset = gather(word, [(31, 31, 20), (19, 12, 12), (20, 20, 11), (30, 21, 1)]);
            Op::with_immediate(Jal, rd, 0, pc.wrapping_add(sign_extend(offset, 21)))
        }
        JALR if funct3 == 0 => Op::with_immediate(Jalr, rd, rs1, immediate),
        BRANCH => {
            let mnemonic = by_funct3([Beq, Bne, Illegal, Illegal, Blt, Bge, Bltu, Bgeu])?;
            let offset = gather(word, [(31, 31, 12), (7, 7, 11), (30, 25, 5), (11, 8, 1)]);
            Op::with_sources(mnemonic, rs1, rs2, pc.wrapping_add(sign_extend(offset, 13)))
        }
        LOAD => {
            let mnemonic = by_funct3([Lb, Lh, Lw, Illegal, Lbu, Lhu, Illegal, Illegal])?;
            Op::with_immediate(mnemonic, rd, rs1, immediate)
        }
        STORE => {
            let mnemonic = by_funct3([Sb, Sh, Sw, Illegal, Illegal, Illegal, Illegal, Illegal])?;
            let offset = gather(word, [(31, 25, 5), (11, 7, 0)]);
            Op::with_sources(mnemonic, rs1, rs2, sign_extend(offset, 12))
        }
        // A shift has its amount in the place of rs2.
        OP_IMM => match (funct3, funct7) {
            (1, BASE) => Op::with_immediate(Slli, rd, rs1, rs2),
            (5, BASE) => Op::with_immediate(Srli, rd, rs1, rs2),
            (5, ALTERNATE) => Op::with_immediate(Srai, rd, rs1, rs2),
            _ => {
                let mnemonic = by_funct3([Addi, Illegal, Slti, Sltiu, Xori, Illegal, Ori, Andi])?;
                Op::with_immediate(mnemonic, rd, rs1, immediate)
            }
        },
        OP => {
            let mnemonic = match (funct7, funct3) {
                (BASE, _) => [Add, Sll, Slt, Sltu, Xor, Srl, Or, And][funct3],
                (MULDIV, _) => [Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu][funct3],
                (ALTERNATE, 0) => Sub,
                (ALTERNATE, 5) => Sra,
                _ => return None,
            };
            Op::with_registers(mnemonic, rd, rs1, rs2)
        }
        // FENCE and FENCE.I do nothing: with one core and no cache, there is nothing to order.
        MISC_MEM if funct3 < 2 => Op::bare(Addi),
        SYSTEM if word == ECALL => Op::bare(Ecall),
        SYSTEM if word == EBREAK => Op::bare(Ebreak),
        _ => return None,
    })
}
