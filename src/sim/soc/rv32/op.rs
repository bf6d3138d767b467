//! The decoded form of an instruction, which the 32-bit and the compressed ones share.

/// An operation of RV32IM. LUI, AUIPC and FENCE have none, because they decode to `Addi`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[rustfmt::skip]
pub(super) enum Mnemonic {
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
    pub(super) mnemonic: Mnemonic,
    pub(super) rd: u8,
    pub(super) rs1: u8,
    pub(super) rs2: u8,
    /// The immediate. For a branch or JAL it is the address that it goes to, and for an illegal
    /// instruction its bits.
    pub(super) imm: u32,
    /// The address of the next instruction.
    pub(super) next: u32,
}

impl Op {
    fn new(mnemonic: Mnemonic, rd: u32, rs1: u32, rs2: u32, imm: u32) -> Self {
        let rd = if rd == 0 { SINK } else { rd as u8 };
        Self { mnemonic, rd, rs1: rs1 as u8, rs2: rs2 as u8, imm, next: 0 }
    }

    /// The R format: two registers give a third.
    pub(super) fn with_registers(mnemonic: Mnemonic, rd: u32, rs1: u32, rs2: u32) -> Self {
        Self::new(mnemonic, rd, rs1, rs2, 0)
    }

    /// The I, U and J formats: a register and an immediate give a register.
    pub(super) fn with_immediate(mnemonic: Mnemonic, rd: u32, rs1: u32, imm: u32) -> Self {
        Self::new(mnemonic, rd, rs1, 0, imm)
    }

    /// The S and B formats: two registers are read, and none is written.
    pub(super) fn with_sources(mnemonic: Mnemonic, rs1: u32, rs2: u32, imm: u32) -> Self {
        Self::new(mnemonic, 0, rs1, rs2, imm)
    }

    /// An instruction without operands.
    pub(super) fn bare(mnemonic: Mnemonic) -> Self {
        Self::new(mnemonic, 0, 0, 0, 0)
    }
}

/// Bits `high` down to `low` of `word`.
pub(super) fn bits(word: u32, high: u32, low: u32) -> u32 {
    (word >> low) & ((1 << (high - low + 1)) - 1)
}

/// Puts a scattered immediate together. Each piece `(high, low, to)` moves the bits `high` down to
/// `low` of `word`, so that they start at bit `to`.
#[inline(always)]
pub(super) fn gather<const N: usize>(word: u32, pieces: [(u32, u32, u32); N]) -> u32 {
    pieces.into_iter().fold(0, |value, (high, low, to)| value | (bits(word, high, low) << to))
}

/// Reads the low `width` bits of `value` as a signed number.
pub(super) fn sign_extend(value: u32, width: u32) -> u32 {
    ((value << (32 - width)) as i32 >> (32 - width)) as u32
}
