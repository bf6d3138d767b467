//! The 16-bit instructions of the C extension.

use super::decode::{Kind, Op, bits, sign_extend};

const RA: u32 = 1;
const SP: u32 = 2;

/// The instruction `half` at `pc`, unless it is illegal or reserved.
pub(super) fn decode(half: u32, pc: u32) -> Option<Op> {
    use Kind::*;
    let field = |high, low| bits(half, high, low);
    let bit = |index| bits(half, index, index);
    let (rd, rs2) = (field(11, 7), field(6, 2));
    // The three-bit fields name x8 to x15.
    let (upper, lower) = (8 + field(9, 7), 8 + field(4, 2));
    let immediate = sign_extend((bit(12) << 5) | rs2, 6);
    let word_offset = (bit(5) << 6) | (field(12, 10) << 3) | (bit(6) << 2);
    Some(match (field(1, 0), field(15, 13)) {
        (0, 0) if field(12, 5) != 0 => Op::new(
            Addi,
            lower,
            SP,
            0,
            (field(10, 7) << 6) | (field(12, 11) << 4) | (bit(5) << 3) | (bit(6) << 2),
        ),
        (0, 2) => Op::new(Lw, lower, upper, 0, word_offset),
        (0, 6) => Op::new(Sw, 0, upper, lower, word_offset),
        (1, 0) => Op::new(Addi, rd, rd, 0, immediate),
        (1, funct3 @ (1 | 5)) => {
            let high = (bit(12) << 11)
                | (bit(8) << 10)
                | (field(10, 9) << 8)
                | (bit(6) << 7)
                | (bit(7) << 6);
            let offset = high | (bit(2) << 5) | (bit(11) << 4) | (field(5, 3) << 1);
            Op::new(
                Jal,
                if funct3 == 1 { RA } else { 0 },
                0,
                0,
                pc.wrapping_add(sign_extend(offset, 12)),
            )
        }
        (1, 2) => Op::new(Addi, rd, 0, 0, immediate),
        (1, 3) if immediate == 0 => return None,
        (1, 3) if rd == SP => {
            let amount =
                (bit(12) << 9) | (field(4, 3) << 7) | (bit(5) << 6) | (bit(2) << 5) | (bit(6) << 4);
            Op::new(Addi, SP, SP, 0, sign_extend(amount, 10))
        }
        (1, 3) => Op::new(Addi, rd, 0, 0, immediate << 12),
        (1, 4) => match (field(11, 10), bit(12)) {
            (0, 0) => Op::new(Srli, upper, upper, 0, rs2),
            (1, 0) => Op::new(Srai, upper, upper, 0, rs2),
            (2, _) => Op::new(Andi, upper, upper, 0, immediate),
            (3, 0) => Op::new([Sub, Xor, Or, And][field(6, 5) as usize], upper, upper, lower, 0),
            _ => return None,
        },
        (1, funct3 @ (6 | 7)) => {
            let offset = (bit(12) << 8)
                | (field(6, 5) << 6)
                | (bit(2) << 5)
                | (field(11, 10) << 3)
                | (field(4, 3) << 1);
            Op::new(
                if funct3 == 6 { Beq } else { Bne },
                0,
                upper,
                0,
                pc.wrapping_add(sign_extend(offset, 9)),
            )
        }
        (2, 0) if bit(12) == 0 => Op::new(Slli, rd, rd, 0, rs2),
        (2, 2) if rd != 0 => {
            Op::new(Lw, rd, SP, 0, (field(3, 2) << 6) | (bit(12) << 5) | (field(6, 4) << 2))
        }
        (2, 4) => match (bit(12), rd, rs2) {
            (0, 0, 0) => return None,
            (0, _, 0) => Op::new(Jalr, 0, rd, 0, 0),
            (0, _, _) => Op::new(Addi, rd, rs2, 0, 0),
            (_, 0, 0) => Op::new(Ebreak, 0, 0, 0, 0),
            (_, _, 0) => Op::new(Jalr, RA, rd, 0, 0),
            _ => Op::new(Add, rd, rd, rs2, 0),
        },
        (2, 6) => Op::new(Sw, 0, SP, rs2, (field(8, 7) << 6) | (field(12, 9) << 2)),
        _ => return None,
    })
}
