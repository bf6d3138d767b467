//! What each instruction does.

use super::super::bus::Port;
use super::super::cpu::Event;
use super::super::trap::Trap;
use super::op::{Mnemonic, Op};

pub(super) const A0: usize = 10;
const A1: usize = 11;
const A2: usize = 12;
const A7: usize = 17;

// The numbers of Linux's system calls.
const WRITE: u32 = 64;
const EXIT: u32 = 93;
const EXIT_GROUP: u32 = 94;

/// The registers that a system call may read.
pub(super) const CALL_READS: u64 = (1 << A0) | (1 << A1) | (1 << A2) | (1 << A7);

/// Where the program goes on.
pub(super) enum NextPc {
    Next,
    /// At the op's own target.
    Taken,
    /// At an address from a register.
    Jump(u32),
    /// Behind a system call, which is still to be made.
    Call,
}

/// Runs one instruction on the registers `x`. `mnemonic` is that of `op`, and is passed apart so
/// that it can be a constant: then only its own arm is compiled in.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn execute(
    mnemonic: Mnemonic,
    op: &Op,
    x: &mut [u32; 256],
    port: &mut impl Port,
) -> Result<NextPc, Trap> {
    use Mnemonic::*;
    let a = x[usize::from(op.rs1)];
    let b = || x[usize::from(op.rs2)];
    let address = || a.wrapping_add(op.imm);
    let branch = |taken| Ok(if taken { NextPc::Taken } else { NextPc::Next });
    let signed = |value: u32| i64::from(value as i32);
    x[usize::from(op.rd)] = match mnemonic {
        Add => a.wrapping_add(b()),
        Sub => a.wrapping_sub(b()),
        Sll => a.wrapping_shl(b()),
        Slt => u32::from(signed(a) < signed(b())),
        Sltu => u32::from(a < b()),
        Xor => a ^ b(),
        Srl => a.wrapping_shr(b()),
        Sra => (a as i32).wrapping_shr(b()) as u32,
        Or => a | b(),
        And => a & b(),
        Addi => a.wrapping_add(op.imm),
        Slli => a.wrapping_shl(op.imm),
        Slti => u32::from(signed(a) < signed(op.imm)),
        Sltiu => u32::from(a < op.imm),
        Xori => a ^ op.imm,
        Srli => a.wrapping_shr(op.imm),
        Srai => (a as i32).wrapping_shr(op.imm) as u32,
        Ori => a | op.imm,
        Andi => a & op.imm,
        Mul => a.wrapping_mul(b()),
        Mulh => ((signed(a) * signed(b())) >> 32) as u32,
        Mulhsu => ((signed(a) * i64::from(b())) >> 32) as u32,
        Mulhu => ((u64::from(a) * u64::from(b())) >> 32) as u32,
        Div if b() == 0 => u32::MAX,
        Div => (a as i32).wrapping_div(b() as i32) as u32,
        Divu => a.checked_div(b()).unwrap_or(u32::MAX),
        Rem if b() == 0 => a,
        Rem => (a as i32).wrapping_rem(b() as i32) as u32,
        Remu => a.checked_rem(b()).unwrap_or(a),
        Lb => port.load::<0>(address())? as i8 as u32,
        Lh => port.load::<1>(address())? as i16 as u32,
        Lw => port.load::<2>(address())?,
        Lbu => port.load::<0>(address())?,
        Lhu => port.load::<1>(address())?,
        Sb => return port.store::<0>(address(), b()).map(|()| NextPc::Next),
        Sh => return port.store::<1>(address(), b()).map(|()| NextPc::Next),
        Sw => return port.store::<2>(address(), b()).map(|()| NextPc::Next),
        Beq => return branch(a == b()),
        Bne => return branch(a != b()),
        Blt => return branch(signed(a) < signed(b())),
        Bge => return branch(signed(a) >= signed(b())),
        Bltu => return branch(a < b()),
        Bgeu => return branch(a >= b()),
        Jal => {
            x[usize::from(op.rd)] = op.next;
            return Ok(NextPc::Taken);
        }
        Jalr => {
            x[usize::from(op.rd)] = op.next;
            return Ok(NextPc::Jump(address() & !1));
        }
        Ecall => return Ok(NextPc::Call),
        Ebreak => return Err(Trap::Breakpoint),
        Illegal => return Err(Trap::IllegalInstruction(op.imm)),
    };
    Ok(NextPc::Next)
}

/// Linux's `write`, `exit` and `exit_group`.
pub(super) fn system_call(x: &mut [u32; 256]) -> Event {
    match x[A7] {
        WRITE => {
            let event = Event::Write { descriptor: x[A0], address: x[A1], bytes: x[A2] };
            x[A0] = x[A2];
            event
        }
        EXIT | EXIT_GROUP => Event::Exit(x[A0] as u8),
        number => Event::Trap(Trap::UnknownCall(number)),
    }
}
