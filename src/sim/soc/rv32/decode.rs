//! 32-bit instructions, and the decoded form that they share with the compressed ones.

use super::super::cpu::Trap;
use super::compressed;

#[derive(Clone, Copy, PartialEq, Eq)]
#[rustfmt::skip]
pub(super) enum Kind {
    Add, Sub, Sll, Slt, Sltu, Xor, Srl, Sra, Or, And,
    Addi, Slli, Slti, Sltiu, Xori, Srli, Srai, Ori, Andi,
    Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu,
    Lb, Lh, Lw, Lbu, Lhu, Sb, Sh, Sw,
    Beq, Bne, Blt, Bge, Bltu, Bgeu, Jal, Jalr,
    Ecall, Ebreak, Illegal,
}

/// Takes what is written to `x0`, which therefore stays zero.
const SINK: u8 = 32;

/// A decoded instruction. A register that it does not use is `x0`.
#[derive(Clone, Copy)]
pub(super) struct Op {
    pub(super) kind: Kind,
    pub(super) rd: u8,
    pub(super) rs1: u8,
    pub(super) rs2: u8,
    /// The immediate; for a branch or `jal`, the address that it goes to.
    pub(super) imm: u32,
    /// The address of the next instruction.
    pub(super) next: u32,
}

impl Op {
    pub(super) fn new(kind: Kind, rd: u32, rs1: u32, rs2: u32, imm: u32) -> Self {
        let rd = if rd == 0 { SINK } else { rd as u8 };
        Self { kind, rd, rs1: rs1 as u8, rs2: rs2 as u8, imm, next: 0 }
    }
}

/// Bits `high` down to `low` of `word`.
pub(super) fn bits(word: u32, high: u32, low: u32) -> u32 {
    (word >> low) & ((1 << (high - low + 1)) - 1)
}

pub(super) fn sign_extend(value: u32, width: u32) -> u32 {
    ((value << (32 - width)) as i32 >> (32 - width)) as u32
}

/// The instruction at `pc`. `half` reads the 16 bits at an address.
pub(super) fn fetch(pc: u32, half: impl Fn(u32) -> Result<u16, Trap>) -> Result<Op, Trap> {
    let low = u32::from(half(pc)?);
    let (op, word, length) = if low & 3 == 3 {
        let word = low | (u32::from(half(pc.wrapping_add(2))?) << 16);
        (decode(word, pc), word, 4)
    } else {
        (compressed::decode(low, pc), low, 2)
    };
    Ok(Op { next: pc.wrapping_add(length), ..op.unwrap_or(Op::new(Kind::Illegal, 0, 0, 0, word)) })
}

/// The instruction `word` at `pc`, unless it is illegal.
fn decode(word: u32, pc: u32) -> Option<Op> {
    use Kind::*;
    let field = |high, low| bits(word, high, low);
    let (rd, rs1, rs2) = (field(11, 7), field(19, 15), field(24, 20));
    let (funct3, funct7) = (field(14, 12) as usize, field(31, 25));
    let immediate = sign_extend(field(31, 20), 12);
    let pick = |kinds: [Kind; 8]| Some(kinds[funct3]).filter(|&kind| kind != Illegal);
    Some(match field(6, 0) {
        0x37 => Op::new(Addi, rd, 0, 0, word & !0xfff),
        0x17 => Op::new(Addi, rd, 0, 0, pc.wrapping_add(word & !0xfff)),
        0x6f => {
            let offset = (field(31, 31) << 20)
                | (field(19, 12) << 12)
                | (field(20, 20) << 11)
                | (field(30, 21) << 1);
            Op::new(Jal, rd, 0, 0, pc.wrapping_add(sign_extend(offset, 21)))
        }
        0x67 if funct3 == 0 => Op::new(Jalr, rd, rs1, 0, immediate),
        0x63 => {
            let offset = (field(31, 31) << 12)
                | (field(7, 7) << 11)
                | (field(30, 25) << 5)
                | (field(11, 8) << 1);
            let kind = pick([Beq, Bne, Illegal, Illegal, Blt, Bge, Bltu, Bgeu])?;
            Op::new(kind, 0, rs1, rs2, pc.wrapping_add(sign_extend(offset, 13)))
        }
        0x03 => {
            Op::new(pick([Lb, Lh, Lw, Illegal, Lbu, Lhu, Illegal, Illegal])?, rd, rs1, 0, immediate)
        }
        0x23 => {
            Op::new(*[Sb, Sh, Sw].get(funct3)?, 0, rs1, rs2, sign_extend((funct7 << 5) | rd, 12))
        }
        0x13 => match (funct3, funct7) {
            (1, 0) => Op::new(Slli, rd, rs1, 0, rs2),
            (5, 0) => Op::new(Srli, rd, rs1, 0, rs2),
            (5, 0x20) => Op::new(Srai, rd, rs1, 0, rs2),
            _ => Op::new(
                pick([Addi, Illegal, Slti, Sltiu, Xori, Illegal, Ori, Andi])?,
                rd,
                rs1,
                0,
                immediate,
            ),
        },
        0x33 => {
            let kind = match (funct7, funct3) {
                (0, _) => [Add, Sll, Slt, Sltu, Xor, Srl, Or, And][funct3],
                (1, _) => [Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu][funct3],
                (0x20, 0) => Sub,
                (0x20, 5) => Sra,
                _ => return None,
            };
            Op::new(kind, rd, rs1, rs2, 0)
        }
        // With one core and no cache, a fence has nothing to order.
        0x0f if funct3 < 2 => Op::new(Addi, 0, 0, 0, 0),
        0x73 if word == 0x73 => Op::new(Ecall, 0, 0, 0, 0),
        0x73 if word == 0x10_0073 => Op::new(Ebreak, 0, 0, 0, 0),
        _ => return None,
    })
}
